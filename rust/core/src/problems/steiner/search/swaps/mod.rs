//! The walk for undirected networks whose trees are rich in terminals. Its state is a set of
//! Steiner nodes, and a move drops one, adds one, or swaps the two (Fu and Hao 2017).

mod forest;

use self::forest::{Forest, TOP};
use super::graph::{Arc, Graph};
use super::incumbent::Incumbent;
use crate::{NONE, Rng};

/// A tree's fine at first, and its rise with each step that the tree stays apart, in typical edges.
const FINE: f64 = 1.8;
const FINE_RISE: f64 = 0.02;
/// The share of their rise that fines lose in as many steps as there are nodes.
const FORGIVEN: f64 = 0.1;
/// The edges that are read in choosing a node to add.
const MOST_READ: usize = 600;
/// Its steps are this many times quicker than those of the walk on paths.
const QUICKNESS: u64 = 3;

pub(super) struct SwapWalk {
    forest: Forest,
    unit: f64,
    /// With the fines.
    value: f64,
    steps: usize,
    best: Incumbent,
    root: u32,
    /// For each top, the last candidate that was found to touch its tree.
    touched: Vec<u64>,
    candidates: u64,
    targets: Vec<u32>,
}

impl SwapWalk {
    /// `unit` is the cost of a typical edge.
    pub fn new(graph: &Graph, arcs: &[Arc], unit: f64) -> Self {
        let fine = FINE * unit;
        Self {
            forest: Forest::new(graph, arcs, fine),
            unit,
            value: arcs.iter().map(|arc| arc.cost).sum::<f64>() + fine,
            steps: 0,
            best: Incumbent::default(),
            root: graph.network.root,
            touched: vec![0; graph.nodes()],
            candidates: 0,
            targets: Vec::new(),
        }
    }

    pub fn work(&self) -> u64 {
        self.forest.work / QUICKNESS
    }

    /// About what adding `node` would save: the fines of the trees that it joins, and the edges of
    /// the neighbours that it serves better.
    fn promise(&mut self, graph: &Graph, node: u32, is_split: bool) -> f64 {
        let forest = &mut self.forest;
        self.candidates += 1;
        forest.work += graph.entering(node).len() as u64;
        let (mut saving, mut least_fine) = (0.0, f64::INFINITY);
        for arc in &graph.arcs[graph.entering(node)] {
            if !forest.contains(arc.tail) {
                continue;
            }
            let top =
                if is_split { forest.top_of(arc.tail) } else { forest.tops.nodes[0] } as usize;
            if std::mem::replace(&mut self.touched[top], self.candidates) != self.candidates {
                let fine = if is_split { forest.costs[top] } else { arc.cost + self.unit };
                saving += (fine - arc.cost).max(0.0);
                least_fine = least_fine.min(fine);
            } else if forest.parents[arc.tail as usize] != TOP {
                saving += (forest.costs[arc.tail as usize] - arc.cost).max(0.0);
            }
        }
        saving - least_fine
    }

    /// Adds the most promising of some neighbours of the targets, other than `banned`.
    fn add(&mut self, graph: &Graph, banned: u32, temperature: f64, rng: &mut Rng) -> Option<u32> {
        let forest = &mut self.forest;
        forest.start_labelling();
        let is_top = |&node: &u32| forest.parents[node as usize] == TOP;
        let is_split = forest.tops.nodes.len() > 1 || forest.orphans.iter().any(is_top);
        let (mut most, mut best, mut read) = (f64::NEG_INFINITY, None, 0);
        'targets: while let Some(target) = self.targets.pop() {
            let arcs = &graph.arcs[graph.entering(target)];
            let limit = 1.2 * self.forest.costs[target as usize];
            let reach = arcs.partition_point(|arc| arc.cost <= limit).max(arcs.len().min(12));
            let (later, sooner) = arcs[..reach].split_at(rng.below(reach));
            for node in sooner.iter().chain(later).map(|arc| arc.tail) {
                if self.forest.contains(node) || node == banned {
                    continue;
                }
                let promise = self.promise(graph, node, is_split) + temperature * rng.unit();
                if promise > most {
                    (most, best) = (promise, Some(node));
                }
                read += graph.entering(node).len();
                if read >= MOST_READ {
                    break 'targets;
                }
            }
        }
        self.forest.insert(graph, best?);
        best
    }

    /// Drops a Steiner node and, if that costs more than `limit`, adds one near what it served.
    fn drop_first(
        &mut self,
        graph: &Graph,
        limit: f64,
        temperature: f64,
        rng: &mut Rng,
    ) -> Option<()> {
        let forest = &mut self.forest;
        let node = rng.pick(&forest.steiner.nodes);
        forest.remove(graph, node);
        if forest.change < limit {
            return Some(());
        }
        let orphans = forest.orphans.iter().copied();
        self.targets.extend(orphans.clone().filter(|&node| forest.parents[node as usize] == TOP));
        if self.targets.is_empty() {
            self.targets.extend(orphans.filter(|&node| forest.contains(node)));
        }
        rng.shuffle(&mut self.targets);
        self.targets.truncate(2);
        self.add(graph, node, temperature, rng).map(drop)
    }

    /// Adds a node and, if that costs more than `limit`, drops one that it has relieved.
    fn add_first(
        &mut self,
        graph: &Graph,
        limit: f64,
        temperature: f64,
        rng: &mut Rng,
    ) -> Option<()> {
        let (tops, steiner) = (&self.forest.tops.nodes, &self.forest.steiner.nodes);
        self.targets.push(if tops.len() > 1 && rng.unit() < 0.7 {
            rng.pick(tops)
        } else {
            let index = rng.below(steiner.len() + graph.terminals.len());
            *steiner.get(index).unwrap_or_else(|| &graph.terminals[index - steiner.len()])
        });
        let (new, forest) = (self.add(graph, NONE, temperature, rng)?, &mut self.forest);
        if forest.change >= limit {
            let is_rival =
                |&node: &u32| node != new && forest.contains(node) && !graph.is_required(node);
            let rivals = forest.weakened.iter().copied().filter(is_rival);
            let rival =
                rivals.min_by_key(|&node| 256 * forest.child_count(node) + rng.below(512) as u32);
            forest.remove(graph, rival?);
        }
        Some(())
    }

    /// Fines rise for the trees that stay apart, and fall back slowly, as in clause weighting.
    fn adjust_fines(&mut self, rng: &mut Rng) {
        let forest = &mut self.forest;
        self.steps += 1;
        if forest.tops.nodes.len() > 1 {
            self.value += forest.raise_fine(rng.pick(&forest.tops.nodes), FINE_RISE * self.unit);
        }
        if self.steps.is_multiple_of(forest.fines.len()) {
            for node in 0..forest.fines.len() {
                let excess = forest.fines[node] - FINE * self.unit;
                self.value += forest.raise_fine(node as u32, -FORGIVEN * excess);
            }
        }
    }

    /// Makes a random move, and returns what it adds to the cost and the fines.
    pub fn propose(&mut self, graph: &Graph, temperature: f64, rng: &mut Rng) -> Option<f64> {
        self.adjust_fines(rng);
        self.forest.start_move();
        self.targets.clear();
        let limit = -temperature * (1.0 - rng.unit()).ln();
        let made = if rng.unit() < 0.5 && !self.forest.steiner.nodes.is_empty() {
            self.drop_first(graph, limit, temperature, rng)
        } else {
            self.add_first(graph, limit, temperature, rng)
        };
        if made.is_none() {
            self.forest.undo();
        }
        made.map(|()| self.forest.change)
    }

    pub fn accept(&mut self, graph: &Graph) {
        self.value += self.forest.change;
        self.forest.commit(graph);
        if let [top] = self.forest.tops.nodes[..] {
            let value = self.value - self.forest.costs[top as usize];
            if value + 1e-9 * self.unit < self.best.value {
                self.forest.write_parents(self.root, &mut self.best.parents);
                self.best.value = value;
            }
        }
    }

    pub fn reject(&mut self) {
        self.forest.undo();
    }

    /// Its value is infinite until the walk has moved to a connected state.
    pub fn best(&mut self) -> &Incumbent {
        self.value = self.forest.costs.iter().sum();
        &self.best
    }
}
