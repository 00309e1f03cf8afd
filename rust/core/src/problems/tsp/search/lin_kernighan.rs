//! Lin-Kernighan chains that touch the tour only once they have found a gain.
//!
//! A chain is an alternating path: remove a tour edge, add a candidate, and so on, while the sum
//! gained stays positive. Each stretch tries every way to go a few edges deeper, which covers
//! 2-opt and Or-opt; if none closes with a gain, the best that could close is kept and the next
//! stretch starts from it.

use super::candidates::Candidates;
use super::exchange::{Cuts, sequential};
use super::graph::{Graph, TIED};
use super::tour::Tour;

/// The most edges that one chain removes.
pub(super) const MOST_EDGES: usize = 29;
/// The edges that one stretch removes.
const STRETCH: usize = 2;

pub(super) struct LinKernighan<'a> {
    graph: &'a Graph<'a>,
    candidates: &'a Candidates,
    pub ends: [u32; 2 * MOST_EDGES],
    /// The part of the path that earlier stretches have settled, located in the tour.
    settled: Cuts,
    cuts: Cuts,
    /// The ways in which this stretch could end, with the gain so far.
    endings: Vec<(i64, [u32; 2 * STRETCH])>,
    /// How many path ends have been tried.
    pub work: u64,
    /// The most edges that a chain removes.
    depth: usize,
}

#[inline]
fn mark(tour: &mut Tour, edges: &[u32], cut: bool) {
    for edge in edges.chunks_exact(2) {
        for (node, other) in [(edge[0], edge[1]), (edge[1], edge[0])] {
            let links = &mut tour.links[node as usize];
            links.cut[links.side_of(other)] = cut;
        }
    }
}

impl<'a> LinKernighan<'a> {
    pub fn new(graph: &'a Graph, candidates: &'a Candidates, depth: usize) -> Self {
        Self {
            graph,
            candidates,
            ends: [0; 2 * MOST_EDGES],
            settled: Cuts::default(),
            cuts: Cuts::default(),
            endings: Vec::new(),
            work: 0,
            depth,
        }
    }

    /// Finds a sequential exchange that shortens the tour and removes an edge at `node`. Returns
    /// how many of `ends` it takes.
    pub fn improve(&mut self, tour: &mut Tour, node: u32, side: usize) -> Option<usize> {
        let links = tour.links[node as usize];
        let mut gain = links.costs[side];
        if gain <= self.candidates.cheapest[node as usize] {
            return None;
        }
        self.ends[..2].copy_from_slice(&[links.nodes[side], node]);
        self.settled.clear();
        let mut count = 2;
        let mut marked = 0;
        let found = loop {
            mark(tour, &self.ends[marked..count], true);
            marked = count;
            self.settled.add(&tour.sequence, tour.links.len(), &self.ends[..count]);
            let found = self.stretch(tour, count, gain);
            count += 2 * STRETCH;
            if found.is_some() || count >= 2 * self.depth {
                break found;
            }
            let Some(gained) = self.best_ending(tour, count) else { break None };
            gain = gained;
        };
        mark(tour, &self.ends[..marked], false);
        found
    }

    fn closes(&mut self, tour: &Tour, count: usize) -> bool {
        self.work += 3;
        self.cuts.locate_after(
            &self.settled,
            &tour.sequence,
            tour.links.len(),
            &self.ends[..count],
        );
        self.cuts.follow(sequential(count), |_| {})
    }

    /// Extends the path to `count` ends by the most gainful ending that gives a tour.
    fn best_ending(&mut self, tour: &Tour, count: usize) -> Option<i64> {
        loop {
            let best = (0..self.endings.len()).max_by_key(|&index| self.endings[index].0)?;
            let (gain, ends) = self.endings.swap_remove(best);
            self.ends[count - ends.len()..count].copy_from_slice(&ends);
            if self.closes(tour, count) {
                return Some(gain);
            }
        }
    }

    /// Calls `visit(self, from, to, gain)` for each tour edge that the path could remove after
    /// reaching `last`, until it returns something.
    #[inline(always)]
    fn each_step(
        &mut self,
        tour: &Tour,
        last: u32,
        gain: i64,
        mut visit: impl FnMut(&mut Self, u32, u32, i64) -> Option<usize>,
    ) -> Option<usize> {
        let (candidates, neighbours) = (self.candidates, tour.links[last as usize].nodes);
        for candidate in candidates.lists[last].iter().take_while(|candidate| candidate.cost < gain)
        {
            if (neighbours[0] == candidate.node) | (neighbours[1] == candidate.node) {
                continue;
            }
            let links = &tour.links[candidate.node as usize];
            self.work += 1;
            for side in 0..2 {
                let (next, gain) = (links.nodes[side], gain - candidate.cost + links.costs[side]);
                // Otherwise no edge from `next` could keep the gain positive.
                let promising = (gain > candidates.cheapest[next as usize])
                    & !links.cut[side]
                    & (links.costs[side] != TIED);
                if promising && let Some(found) = visit(self, candidate.node, next, gain) {
                    return Some(found);
                }
            }
        }
        None
    }

    /// Whether joining `last` to the start of the path would leave some of `gain`.
    #[inline(always)]
    fn gains(&self, last: u32, gain: i64) -> bool {
        last != self.ends[0] && self.graph.is_cheaper(last, self.ends[0], gain)
    }

    /// Tries two more edges after the first `count` ends. Returns the count of ends that gains.
    fn stretch(&mut self, tour: &Tour, count: usize, gain: i64) -> Option<usize> {
        self.endings.clear();
        self.each_step(
            tour,
            self.ends[count - 1],
            gain,
            #[inline(always)]
            |search, a, b, gain| {
                (search.ends[count], search.ends[count + 1]) = (a, b);
                if search.gains(b, gain) && search.closes(tour, count + 2) {
                    return Some(count + 2);
                }
                search.each_step(
                    tour,
                    b,
                    gain,
                    #[inline(always)]
                    |search, c, d, gain| {
                        if (c == a) & (d == b) {
                            return None;
                        }
                        if search.gains(d, gain) {
                            (search.ends[count + 2], search.ends[count + 3]) = (c, d);
                            return search.closes(tour, count + 4).then_some(count + 4);
                        }
                        search.endings.push((gain, [a, b, c, d]));
                        None
                    },
                )
            },
        )
    }
}
