//! The graph under search, and the reductions that need no bound.

use crate::adjacency::Adjacency;
use crate::costs::Part;
use crate::problems::steiner::Network;
use crate::{NONE, Rng, Watch};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Arc {
    pub tail: u32,
    pub head: u32,
    pub cost: f64,
    /// The cost of the opposite arc; infinite if there is none.
    pub back: f64,
}

impl Arc {
    /// An integer that sorts as the cost does.
    #[inline]
    fn order(&self) -> u64 {
        self.cost.abs().to_bits()
    }

    #[inline]
    pub fn reversed(self) -> Self {
        Self { tail: self.head, head: self.tail, cost: self.back, back: self.cost }
    }
}

#[derive(Clone)]
pub(super) struct Graph<'a> {
    pub network: &'a Network,
    /// Every required node, the root included.
    pub terminals: Vec<u32>,
    /// Sorted by head, then by cost, with no two in parallel.
    pub arcs: Vec<Arc>,
    starts: Vec<u32>,
    /// Indices into `arcs`.
    pub leaving: Adjacency<u32>,
    /// The least by which two trees' costs can differ, if that is known; else 0.
    pub grain: f64,
}

impl<'a> Graph<'a> {
    /// Keeps the nodes of the tree `kept` whatever the reductions say. `None` if the watch expired.
    pub fn new(
        network: &'a Network,
        costs: &[f64],
        kept: &[Part],
        watch: &mut Watch,
    ) -> Option<Self> {
        let mut arcs: Vec<Arc> = Vec::with_capacity(network.arcs.len());
        let mut places = vec![0; network.nodes];
        for head in 0..network.nodes as u32 {
            if watch.expired_at(head as usize) {
                return None;
            }
            let first = arcs.len();
            let place_of = |arcs: &[Arc], place: usize, tail: u32| {
                (place >= first && arcs.get(place).is_some_and(|arc| arc.tail == tail))
                    .then_some(place)
            };
            let part = |&arc: &u32| network.arcs[arc as usize];
            let outward =
                network.leaving[head].iter().map(part).map(|part| (part.head, costs[part.id]));
            // Dual ascent may take any terminal of an undirected graph as its root.
            let into_root = outward.clone().filter(|_| head == network.root && !network.directed);
            for (tail, cost) in network.entering[head]
                .iter()
                .map(part)
                .map(|part| (part.tail, costs[part.id]))
                .chain(into_root)
            {
                let place = place_of(&arcs, places[tail as usize], tail).unwrap_or_else(|| {
                    arcs.push(Arc { tail, head, cost, back: f64::INFINITY });
                    arcs.len() - 1
                });
                places[tail as usize] = place;
                arcs[place].cost = arcs[place].cost.min(cost);
            }
            if network.directed {
                for (tail, cost) in outward {
                    if let Some(place) = place_of(&arcs, places[tail as usize], tail) {
                        arcs[place].back = arcs[place].back.min(cost);
                    }
                }
            } else {
                arcs[first..].iter_mut().for_each(|arc| arc.back = arc.cost);
            }
            arcs[first..].sort_unstable_by_key(Arc::order);
        }
        let terminals =
            (0..network.nodes as u32).filter(|&node| network.required[node as usize]).collect();
        let whole = arcs.iter().all(|arc| arc.cost == arc.cost as u32 as f64);
        let mut graph = Self {
            network,
            terminals,
            arcs,
            starts: Vec::new(),
            leaving: Adjacency::default(),
            grain: f64::from(whole),
        };
        if watch.expired() {
            return None;
        }
        graph.index();
        let mut parents = vec![NONE; network.nodes];
        kept.iter().for_each(|arc| parents[arc.head as usize] = arc.tail);
        graph.drop_dead_ends(&parents);
        Some(graph)
    }

    pub fn nodes(&self) -> usize {
        self.network.nodes
    }

    #[inline]
    pub fn is_required(&self, node: u32) -> bool {
        self.network.required[node as usize]
    }

    /// The indices of the arcs into `node`, cheapest first.
    #[inline]
    pub fn entering(&self, node: u32) -> std::ops::Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }

    pub fn arc(&self, tail: u32, head: u32) -> Option<Arc> {
        self.arcs[self.entering(head)].iter().copied().find(|arc| arc.tail == tail)
    }

    /// A node that a tree can be grown from. In an undirected graph any terminal will do.
    pub fn any_root(&self, rng: &mut Rng) -> u32 {
        if self.network.directed { self.network.root } else { rng.pick(&self.terminals) }
    }

    /// The subgraph on the nodes that are `used`, which hold the tree `parents`.
    pub fn among(&self, used: &[bool], parents: &[u32]) -> Self {
        let heads = (0..self.nodes() as u32).filter(|&head| used[head as usize]);
        let entering = heads.flat_map(|head| &self.arcs[self.entering(head)]);
        let mut graph = Self {
            terminals: self.terminals.clone(),
            arcs: entering.filter(|arc| used[arc.tail as usize]).copied().collect(),
            starts: Vec::new(),
            leaving: Adjacency::default(),
            ..*self
        };
        graph.index();
        graph.drop_dead_ends(parents);
        graph
    }

    fn index(&mut self) {
        self.starts = vec![0; self.nodes() + 1];
        self.arcs.iter().for_each(|arc| self.starts[arc.head as usize + 1] += 1);
        (0..self.nodes()).for_each(|node| self.starts[node + 1] += self.starts[node]);
        self.leaving = Adjacency::new(self.nodes(), self.arcs.iter().map(|arc| arc.tail).zip(0..));
        let mut keyed = Vec::new();
        for node in 0..self.nodes() as u32 {
            let leaving = &mut self.leaving[node];
            keyed.clear();
            keyed.extend(leaving.iter().map(|&arc| (self.arcs[arc as usize].order(), arc)));
            keyed.sort_unstable_by_key(|pair| pair.0);
            leaving.iter_mut().zip(&keyed).for_each(|(arc, pair)| *arc = pair.1);
        }
    }

    /// Keeps the arcs that `keep` names by index.
    pub fn retain(&mut self, keep: impl Fn(usize, &Arc) -> bool) {
        let (before, mut index) = (self.arcs.len(), 0..);
        self.arcs.retain(|arc| index.next().is_some_and(|index| keep(index, arc)));
        if self.arcs.len() < before {
            self.index();
        }
    }

    /// Removes, again and again, Steiner nodes that no path can pass through. Those of the tree
    /// `parents` stay.
    pub fn drop_dead_ends(&mut self, parents: &[u32]) {
        let all = 0..self.nodes() as u32;
        let mut degrees: Vec<[usize; 2]> =
            all.clone().map(|node| [self.entering(node).len(), self.leaving[node].len()]).collect();
        let (mut dead, mut suspects) = (vec![false; self.nodes()], all.collect::<Vec<_>>());
        let fewest = if self.network.directed { 1 } else { 2 };
        while let Some(node) = suspects.pop() {
            let place = node as usize;
            if dead[place]
                || self.is_required(node)
                || parents[place] != NONE
                || degrees[place].iter().all(|&degree| degree >= fewest)
            {
                continue;
            }
            dead[place] = true;
            let tails = self.entering(node).map(|arc| (self.arcs[arc].tail, 1));
            for (other, side) in
                tails.chain(self.leaving[node].iter().map(|&arc| (self.arcs[arc as usize].head, 0)))
            {
                degrees[other as usize][side] -= 1;
                suspects.push(other);
            }
        }
        self.retain(|_, arc| !dead[arc.tail as usize] && !dead[arc.head as usize]);
    }
}
