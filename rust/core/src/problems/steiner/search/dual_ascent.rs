//! Wong's dual ascent: a lower bound, and reduced costs that rule arcs out.
//!
//! Every tree enters each node set that holds a terminal but not the root. So the cheapest reduced
//! cost into such a set can be added to the bound, and taken off every arc into it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::frontier::Frontier;
use super::graph::Graph;
use super::incumbent::Sum;
use crate::{Rng, Watch};

/// The ascent stops, with a weaker bound, after this many visits to each arc.
const MOST_PASSES: u64 = 1000;

pub(super) struct Dual {
    root: u32,
    pub bound: f64,
    /// By arc.
    pub reduced: Vec<f64>,
    pub work: u64,
}

/// The nodes that reach a terminal at no reduced cost, and the arcs into them.
struct Cut {
    marks: Vec<u64>,
    stamp: u64,
    arcs: Vec<(u32, u32)>,
    stack: Vec<u32>,
}

impl Cut {
    /// Takes in the stack and all that reaches it for free. False on meeting a node in `stops`.
    fn grow(&mut self, graph: &Graph, dual: &mut Dual, terminal: u32, stops: &[bool]) -> bool {
        while let Some(node) = self.stack.pop() {
            if std::mem::replace(&mut self.marks[node as usize], self.stamp) == self.stamp {
                continue;
            }
            if stops[node as usize] && node != terminal {
                return false;
            }
            dual.work += graph.entering(node).len() as u64;
            for arc in graph.entering(node) {
                let tail = graph.arcs[arc].tail;
                if self.marks[tail as usize] == self.stamp {
                } else if dual.reduced[arc] == 0.0 {
                    self.stack.push(tail);
                } else {
                    self.arcs.push((arc as u32, tail));
                }
            }
        }
        dual.work += self.arcs.len() as u64;
        self.arcs.retain(|arc| self.marks[arc.1 as usize] != self.stamp);
        !self.arcs.is_empty()
    }
}

impl Dual {
    /// Raises small cuts first, which gives the best bounds. It is valid wherever it stops.
    pub fn ascend(graph: &Graph, root: u32, rng: &mut Rng, watch: &mut Watch) -> Self {
        let reduced = graph.arcs.iter().map(|arc| arc.cost).collect();
        let mut dual = Self { root, bound: 0.0, reduced, work: 0 };
        // The root, and the terminals whose cuts can still be raised.
        let mut stops = graph.network.required.clone();
        let waiting = graph.terminals.iter().filter(|&&terminal| terminal != root);
        let mut queue: BinaryHeap<_> =
            waiting.map(|&terminal| Reverse((0, rng.bits(), terminal))).collect();
        let mut cut =
            Cut { marks: vec![0; graph.nodes()], stamp: 0, arcs: Vec::new(), stack: Vec::new() };
        let (slack, mut next_look, mut bound) = (1.0 + 0.25 * rng.unit(), 0, Sum::default());
        while let Some(Reverse((_, _, terminal))) = queue.pop() {
            let rival = queue.peek().map_or(f64::INFINITY, |next| slack * next.0.0 as f64);
            cut.stamp += 1;
            cut.arcs.clear();
            cut.stack.clear();
            cut.stack.push(terminal);
            loop {
                if dual.work >= next_look {
                    next_look = dual.work + 20_000;
                    if dual.work > MOST_PASSES * graph.arcs.len() as u64 || watch.is_due() {
                        return dual;
                    }
                }
                if !cut.grow(graph, &mut dual, terminal, &stops) {
                    stops[terminal as usize] = false;
                    break;
                }
                if cut.arcs.len() as f64 > rival {
                    queue.push(Reverse((cut.arcs.len(), rng.bits(), terminal)));
                    break;
                }
                let rise = cut
                    .arcs
                    .iter()
                    .map(|arc| dual.reduced[arc.0 as usize])
                    .fold(f64::INFINITY, |least, cost| if cost < least { cost } else { least });
                bound.add(rise);
                dual.bound = bound.value();
                for &(arc, tail) in &cut.arcs {
                    dual.reduced[arc as usize] -= rise;
                    if dual.reduced[arc as usize] == 0.0 {
                        cut.stack.push(tail);
                    }
                }
            }
        }
        dual
    }

    /// Shortest reduced distances from `sources`, or to them, as far as `reach`.
    fn distances(
        &self,
        graph: &Graph,
        sources: impl Iterator<Item = u32>,
        forward: bool,
        reach: f64,
        watch: &mut Watch,
    ) -> Option<Frontier> {
        let mut frontier = Frontier::new(graph.nodes());
        sources.for_each(|source| _ = frontier.offer(source, 0.0));
        for turn in 0.. {
            let Some((node, distance)) = frontier.pop() else { break };
            if watch.expired_at(turn) {
                return None;
            }
            let mut relax = |arc: usize, next: u32| {
                if distance + self.reduced[arc] <= reach {
                    frontier.offer(next, distance + self.reduced[arc]);
                }
            };
            if forward {
                graph.leaving[node]
                    .iter()
                    .for_each(|&arc| relax(arc as usize, graph.arcs[arc as usize].head));
            } else {
                graph.entering(node).for_each(|arc| relax(arc, graph.arcs[arc].tail));
            }
        }
        Some(frontier)
    }

    /// Removes the arcs that no tree cheaper than `value` can hold. The tree `parents`, which has
    /// that value, stays, so the optimum does not change.
    pub fn eliminate(
        &self,
        graph: &mut Graph,
        parents: &[u32],
        value: f64,
        watch: &mut Watch,
    ) -> Option<()> {
        let reach = value * (1.0 + 1e-9) - graph.grain - self.bound;
        let leaves = graph.terminals.iter().copied().filter(|&terminal| terminal != self.root);
        let from_root = self.distances(graph, [self.root].into_iter(), true, reach, watch)?;
        let to_leaf = self.distances(graph, leaves, false, reach, watch)?;
        let useful = graph.arcs.iter().zip(&self.reduced).map(|(arc, reduced)| {
            parents[arc.head as usize] == arc.tail
                || from_root.distance(arc.tail) + reduced + to_leaf.distance(arc.head) <= reach
        });
        let mut keep: Vec<bool> = useful.collect();
        if !graph.network.directed {
            // An edge stays if either of its arcs does.
            let mut marks = vec![usize::MAX; graph.nodes()];
            for node in 0..graph.nodes() {
                for &arc in graph.leaving[node as u32].iter().filter(|&&arc| keep[arc as usize]) {
                    marks[graph.arcs[arc as usize].head as usize] = node;
                }
                graph
                    .entering(node as u32)
                    .for_each(|arc| keep[arc] |= marks[graph.arcs[arc].tail as usize] == node);
            }
        }
        if watch.expired() {
            return None;
        }
        graph.retain(|index, _| keep[index]);
        graph.drop_dead_ends(parents);
        Some(())
    }
}
