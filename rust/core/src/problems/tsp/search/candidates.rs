//! The few edges at each node that moves may add, chosen by Helsgaun's α-nearness: how much the
//! cheapest 1-tree would grow if it had to hold the edge.

use super::graph::{Edge, Graph, MISSING, TIED};
use super::{ascent, greedy, neighbours, scan};
use crate::adjacency::Adjacency;
use crate::{NONE, Rng, Watch};

const MOST_ROUNDS: usize = 250;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Candidate {
    pub cost: i64,
    pub node: u32,
}

pub(super) struct Candidates {
    /// Cheapest first.
    pub lists: Adjacency<Candidate>,
    /// The cost of each list's first edge.
    pub cheapest: Vec<i64>,
    /// The typical price of a second-best edge, which sets the temperature.
    pub regret: f64,
    /// The ties and the candidates, with α in place of cost.
    ranked: Vec<Edge>,
}

/// How much dearer a node's third edge typically is than its first. It ignores any constant that
/// is added to all costs, and a few wild ones.
fn typical_gap(nodes: usize, edges: &[Edge]) -> f64 {
    let mut cheapest = vec![[i64::MAX; 4]; nodes];
    for edge in edges.iter().filter(|edge| edge.cost != TIED && !ascent::is_special(edge, nodes)) {
        for list in edge.ends {
            let (list, mut cost) = (&mut cheapest[list as usize], edge.cost);
            for kept in list {
                (*kept, cost) = (cost.min(*kept), cost.max(*kept));
            }
        }
    }
    let mut gaps: Vec<i64> = cheapest
        .iter()
        .filter(|list| list[3] < MISSING / 2 && list[3] > list[0])
        .map(|list| list[3] - list[0])
        .collect();
    if gaps.is_empty() {
        return 0.0;
    }
    let middle = gaps.len() / 2;
    *gaps.select_nth_unstable(middle).1 as f64
}

/// Replaces each cost by α. Kruskal's algorithm builds a shallow forest in which the dearest link
/// between two nodes is the dearest edge on the tree's path between them.
fn rank(nodes: usize, mut edges: Vec<Edge>, watch: &mut Watch) -> Option<Vec<Edge>> {
    let (mut links, mut sizes) = (vec![(i64::MAX, NONE); nodes], vec![1u32; nodes]);
    let (mut ranked, mut special) = (Vec::with_capacity(edges.len()), Vec::new());
    greedy::in_order(&mut edges, watch, &mut |edge| {
        let ([mut a, mut b], mut dearest) = (edge.ends.map(|node| node as usize), edge.cost);
        if ascent::is_special(&edge, nodes) {
            special.extend((special.len() < 2).then_some(edge.cost));
            (a, dearest) = (b, special[special.len() - 1]);
        }
        while a != b {
            if links[a].0 > links[b].0 || (links[a].0 == links[b].0 && sizes[a] > sizes[b]) {
                (a, b) = (b, a);
            }
            if links[a].1 == NONE {
                (links[a], dearest) = ((edge.cost, b as u32), edge.cost);
                sizes[b] += sizes[a];
                break;
            }
            (dearest, a) = (links[a].0, links[a].1 as usize);
        }
        ranked.push(Edge {
            cost: if edge.cost == TIED { TIED } else { edge.cost - dearest },
            ..edge
        });
    })?;
    Some(ranked)
}

/// Adds the edges of `cycle` that are not there yet, so that the graph is sure to hold a tour.
fn include(graph: &Graph, edges: &mut Vec<Edge>, cycle: &[u32]) {
    let mut next = vec![NONE; cycle.len()];
    cycle
        .iter()
        .zip(cycle.iter().cycle().skip(1))
        .for_each(|(&node, &after)| next[node as usize] = after);
    for &Edge { ends: [a, b], .. } in edges.iter() {
        for (from, to) in [(a, b), (b, a)] {
            if next[from as usize] == to {
                next[from as usize] = NONE;
            }
        }
    }
    edges.extend(
        (0..).zip(next).filter(|pair| pair.1 != NONE).map(|(from, to)| graph.edge(from, to)),
    );
}

impl Candidates {
    /// Also sets the graph's penalties, in at most `rounds` of ascent. With none, the candidates
    /// are simply the cheapest edges. `None` if the watch expired.
    pub fn new(
        graph: &mut Graph,
        mut edges: Vec<Edge>,
        cycle: &[u32],
        rounds: usize,
        watch: &mut Watch,
    ) -> Option<Self> {
        let nodes = graph.nodes();
        // Penalties change which edges are cheapest, and a small matrix is quick to read again.
        let brief = rounds < 20;
        let passes = if graph.is_spatial() || nodes > 1000 || brief { 1 } else { 2 };
        let step = typical_gap(nodes, &edges);
        let rounds = rounds.min(MOST_ROUNDS).min(50 + 3_000_000 / nodes);
        for pass in 0..passes.min(rounds) {
            if pass > 0 {
                if watch.share_used() > Some(ascent::LAST_SHARE) {
                    break;
                }
                edges = neighbours::on_roads(graph, &scan::under_penalties(graph, watch)?);
            }
            include(graph, &mut edges, cycle);
            let penalties =
                ascent::penalties(&edges, nodes, step / (1 + pass) as f64, rounds, watch);
            if watch.expired() {
                return None;
            }
            graph
                .penalties
                .iter_mut()
                .zip(&penalties)
                .for_each(|(total, penalty)| *total += penalty);
            for edge in edges.iter_mut().filter(|edge| edge.cost != TIED) {
                edge.cost += penalties[edge.ends[0] as usize] + penalties[edge.ends[1] as usize];
            }
        }
        let (regret, mut ranked) = match rounds {
            0 => (step, edges),
            _ => (typical_gap(nodes, &edges), rank(nodes, edges, watch)?),
        };
        // Small problems can afford longer lists, and have fewer other ways to a missing edge.
        let wanted = if (!graph.route.symmetric || nodes <= 150) && !brief {
            9
        } else {
            5 + usize::from(brief)
        };
        let (far, gap) = (3, regret as i64);
        // For each node: how many candidates it has, and the dearest one's cost.
        let (mut taken, mut chosen, mut kept) =
            (vec![(0, i64::MIN); nodes], Vec::new(), Vec::new());
        greedy::in_order(&mut ranked, watch, &mut |edge| {
            let (before, cost) = (chosen.len(), graph.cost(edge.ends[0], edge.ends[1]));
            for [node, other] in [edge.ends, [edge.ends[1], edge.ends[0]]] {
                let (count, dearest) = &mut taken[node as usize];
                // A few long edges too: they join clusters, and only a large gain ever tries them.
                if cost != TIED
                    && (*count < wanted || (*count < wanted + far && cost > *dearest + gap))
                {
                    *dearest = if *count < wanted { cost.max(*dearest) } else { *dearest };
                    *count += 1;
                    chosen.push((node, Candidate { cost, node: other }));
                }
            }
            kept.extend((edge.cost == TIED || chosen.len() > before).then_some(edge));
        })?;
        let mut lists = Adjacency::new(nodes, chosen.iter().copied());
        (0..nodes as u32)
            .for_each(|node| lists[node].sort_unstable_by_key(|candidate| candidate.cost));
        let cheapest = (0..nodes as u32)
            .map(|node| lists[node].first().map_or(MISSING, |first| first.cost))
            .collect();
        (!watch.expired()).then_some(Self { lists, cheapest, regret, ranked: kept })
    }

    /// A greedy tour by α, blurred by `noise` times the regret.
    pub fn greedy_cycle(
        &self,
        graph: &Graph,
        noise: f64,
        bias: impl Fn([u32; 2]) -> f64,
        rng: &mut Rng,
        watch: &mut Watch,
    ) -> Option<Vec<u32>> {
        let blur = |edge: &Edge| {
            let cost = edge.cost + graph.cost(edge.ends[0], edge.ends[1]) / 16;
            Edge {
                cost: cost + (self.regret * (noise * rng.unit() - bias(edge.ends))) as i64,
                ..*edge
            }
        };
        greedy::cycle(graph, &mut self.ranked.iter().map(blur).collect::<Vec<_>>(), watch)
    }
}
