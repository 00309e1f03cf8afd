//! Local search: Lin-Kernighan chains from each node whose edges have changed, until none gains.

use std::collections::VecDeque;

use super::candidates::Candidates;
use super::exchange::sequential;
use super::graph::Graph;
use super::lin_kernighan::{LinKernighan, MOST_EDGES};
use super::tour::Tour;

pub(super) struct Descent<'a> {
    graph: &'a Graph<'a>,
    pub search: LinKernighan<'a>,
    queue: Queue,
}

pub(super) enum Step<'a> {
    /// By the sequential exchange of these ends.
    Gained(&'a [u32]),
    Stayed,
    Done,
}

struct Queue {
    nodes: VecDeque<u32>,
    held: Vec<bool>,
}

impl Queue {
    fn extend(&mut self, nodes: impl IntoIterator<Item = u32>) {
        let is_new = |&node: &u32| !std::mem::replace(&mut self.held[node as usize], true);
        self.nodes.extend(nodes.into_iter().filter(is_new));
    }

    fn pop(&mut self) -> Option<u32> {
        self.nodes.pop_front().inspect(|&node| self.held[node as usize] = false)
    }
}

impl<'a> Descent<'a> {
    pub fn deep(graph: &'a Graph, candidates: &'a Candidates) -> Self {
        Self::new(graph, candidates, MOST_EDGES)
    }

    /// Several times quicker, and its optima differ more. Moves that reverse nothing take more edges.
    pub fn shallow(graph: &'a Graph, candidates: &'a Candidates) -> Self {
        Self::new(graph, candidates, if graph.route.symmetric { 3 } else { 7 })
    }

    fn new(graph: &'a Graph, candidates: &'a Candidates, depth: usize) -> Self {
        let queue = Queue { nodes: VecDeque::new(), held: vec![false; graph.nodes()] };
        Self { graph, search: LinKernighan::new(graph, candidates, depth), queue }
    }

    pub fn wake(&mut self, nodes: impl IntoIterator<Item = u32>) {
        self.queue.extend(nodes);
    }

    /// Forgets the nodes that are still waiting.
    pub fn rest(&mut self) {
        while self.queue.pop().is_some() {}
    }

    /// Looks for a gain at the next node, from those of its edges that are `suspect`.
    #[inline]
    pub fn step(&mut self, tour: &mut Tour, suspect: impl Fn([u32; 2]) -> bool) -> Step<'_> {
        let Some(node) = self.queue.pop() else { return Step::Done };
        let others = tour.links[node as usize].nodes;
        let mut sides = (0..2).filter(|&side| suspect([node, others[side]]));
        let Some(count) = sides.find_map(|side| self.search.improve(tour, node, side)) else {
            return Step::Stayed;
        };
        let ends = &self.search.ends[..count];
        tour.exchange(self.graph, ends, sequential(count));
        self.queue.extend(ends.iter().copied());
        Step::Gained(ends)
    }

    /// Goes on to a local optimum, unless `halt` says otherwise.
    pub fn finish(&mut self, tour: &mut Tour, mut halt: impl FnMut() -> bool) {
        for turn in 0u64.. {
            if (turn % 16 == 0 && halt()) || matches!(self.step(tour, |_| true), Step::Done) {
                return;
            }
        }
    }
}
