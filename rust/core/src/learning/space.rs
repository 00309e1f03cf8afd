//! What a learner chooses among, and how it finds the cheapest choice under given costs.

use std::collections::BTreeMap;

use crate::costs::Part;
use crate::search::Effort;
use crate::steiner::{self, Network};
use crate::tsp::{self, Metric, Route};
use crate::{Error, NONE, Result, Rng, Watch};

pub enum Space {
    /// `missing` says by part id where there is no road; it may be empty.
    Tours {
        route: Route,
        missing: Vec<bool>,
    },
    Trees {
        network: Network,
        edges: Vec<[u32; 2]>,
    },
    Actions(usize),
}

/// A part from `nodes[0]` to `nodes[1]` and, unless `ids[1]` is `NONE`, the one that goes back.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub nodes: [u32; 2],
    pub ids: [u32; 2],
}

impl Pair {
    /// Each part's side and id.
    #[inline]
    pub fn parts(self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (0..1 + usize::from(self.ids[1] != NONE)).map(move |side| (side, self.ids[side] as usize))
    }
}

/// Costs under which only the actions with the fewest pending trials can be chosen.
pub(super) fn untaken_first(costs: Vec<f64>, awaited: &[u32]) -> Vec<f64> {
    let fewest = awaited.iter().min();
    costs
        .into_iter()
        .zip(awaited)
        .map(|(cost, count)| if Some(count) == fewest { cost } else { f64::INFINITY })
        .collect()
}

impl Space {
    /// The number of part ids.
    pub(super) fn parts(&self) -> usize {
        match self {
            Self::Tours { route, .. } => route.cities * route.cities,
            Self::Trees { edges, .. } => edges.len(),
            Self::Actions(actions) => *actions,
        }
    }

    /// The number of nodes that parts can have in common: none for actions.
    pub(super) fn nodes(&self) -> usize {
        match self {
            Self::Tours { route, .. } => route.cities,
            Self::Trees { network, .. } => network.nodes,
            Self::Actions(_) => 0,
        }
    }

    pub(super) fn is_directed(&self) -> bool {
        match self {
            Self::Tours { route, .. } => !route.symmetric,
            Self::Trees { network, .. } => network.directed,
            Self::Actions(_) => false,
        }
    }

    /// Every part that exists, with its opposite where that is another part.
    pub(super) fn pairs(&self) -> Vec<Pair> {
        let mut pairs: Vec<Pair> = Vec::new();
        match self {
            Self::Tours { route, missing } => {
                let id = |tail, head| {
                    Some(route.part(tail, head).id)
                        .filter(|&id| missing.get(id) != Some(&true))
                        .map_or(NONE, |id| id as u32)
                };
                for a in 0..route.cities as u32 {
                    for b in a + 1..route.cities as u32 {
                        match [id(a, b), if route.symmetric { NONE } else { id(b, a) }] {
                            [NONE, NONE] => {}
                            [NONE, back] => pairs.push(Pair { nodes: [b, a], ids: [back, NONE] }),
                            ids => pairs.push(Pair { nodes: [a, b], ids }),
                        }
                    }
                }
            }
            Self::Trees { network, edges } => {
                let mut unmatched: BTreeMap<[u32; 2], usize> = BTreeMap::new();
                for (&[tail, head], id) in
                    edges.iter().zip(0..).filter(|(edge, _)| edge[0] != edge[1])
                {
                    if network.directed
                        && let Some(index) = unmatched.remove(&[head, tail])
                    {
                        pairs[index].ids[1] = id;
                    } else {
                        unmatched.insert([tail, head], pairs.len());
                        pairs.push(Pair { nodes: [tail, head], ids: [id, NONE] });
                    }
                }
            }
            Self::Actions(actions) => pairs
                .extend((0..*actions as u32).map(|id| Pair { nodes: [NONE; 2], ids: [id, NONE] })),
        }
        pairs
    }

    /// Anneals on `costs`, by part id, for `effort` times a first ask's steps.
    pub(super) fn cheapest(
        &self,
        costs: &[f64],
        start: Option<&[Part]>,
        effort: f64,
        rng: &mut Rng,
        watch: &mut Watch,
    ) -> Result<Vec<Part>> {
        // A tour is improved at every city before its steps begin; a tree has only its steps.
        let effort = if matches!(self, Self::Trees { .. }) { effort.max(2.0) } else { effort };
        let steps = |steps: usize| Effort {
            steps: Some((steps as f64 * effort).ceil() as u64),
            threads: 1,
        };
        match self {
            Self::Tours { route, .. } => {
                let cities = route.cities as u32;
                let cost =
                    |tail, head| if tail == head { 0.0 } else { costs[route.part(tail, head).id] };
                let matrix: Vec<f64> = (0..cities)
                    .flat_map(|tail| (0..cities).map(move |head| cost(tail, head)))
                    .collect();
                let metric = Metric::Matrix { costs: &matrix, cities: route.cities };
                let start: Option<Vec<u32>> =
                    start.filter(|parts| !parts.is_empty()).map(|parts| {
                        parts
                            .iter()
                            .map(|part| part.tail)
                            .chain([parts[parts.len() - 1].head])
                            .take(route.cities)
                            .collect()
                    });
                let mut outcome = tsp::solve(
                    *route,
                    metric,
                    start.as_deref(),
                    steps(4 + route.cities / 4),
                    rng,
                    watch,
                );
                if outcome.value == f64::INFINITY {
                    outcome = tsp::solve(
                        *route,
                        metric,
                        None,
                        Effort { steps: None, threads: 1 },
                        rng,
                        watch,
                    );
                }
                if outcome.value == f64::INFINITY {
                    return Err(Error::Invalid(tsp::NO_TOUR.into()));
                }
                Ok(route.parts(&outcome.state).collect())
            }
            Self::Trees { network, .. } => {
                let costs: Vec<f64> = costs.iter().map(|cost| cost.max(0.0)).collect();
                let start: Option<Vec<[u32; 2]>> =
                    start.map(|parts| parts.iter().map(|part| [part.tail, part.head]).collect());
                Ok(steiner::solve(
                    network,
                    &costs,
                    start.as_deref(),
                    steps(600 + 3 * network.nodes.min(2000)),
                    rng,
                    watch,
                )
                .state
                .tree)
            }
            Self::Actions(actions) => {
                // Starting anywhere breaks ties at random.
                let first = rng.below(*actions);
                let action = (first..*actions)
                    .chain(0..first)
                    .min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
                Ok(action.into_iter().map(Part::single).collect())
            }
        }
    }
}
