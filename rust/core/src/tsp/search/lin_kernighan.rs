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
use crate::search::param;

const MOST_EDGES: usize = 50;

pub(super) struct LinKernighan<'a> {
    graph: &'a Graph<'a>,
    candidates: &'a Candidates,
    ends: [u32; 2 * MOST_EDGES],
    /// The part of the path that earlier stretches have settled, located in the tour.
    settled: Cuts,
    cuts: Cuts,
    /// The best way found to end this stretch.
    best_gain: i64,
    best_ends: Vec<u32>,
    stretch_start: usize,
    depths: [usize; 3],
    /// How many path ends have been tried.
    pub work: u64,
}

fn mark(tour: &mut Tour, edges: &[u32], cut: bool) {
    for edge in edges.chunks_exact(2) {
        for (node, other) in [(edge[0], edge[1]), (edge[1], edge[0])] {
            let links = &mut tour.links[node as usize];
            links.cut[links.side_of(other)] = cut;
        }
    }
}

impl<'a> LinKernighan<'a> {
    pub fn new(graph: &'a Graph, candidates: &'a Candidates) -> Self {
        let depths = if graph.route.symmetric {
            [param("D1", 2.0), param("D2", 2.0), param("DM", 15.0)]
        } else {
            [param("A1", 2.0), param("A2", 2.0), param("AM", 15.0)]
        }
        .map(|d| d as usize);
        Self {
            graph,
            candidates,
            ends: [0; 2 * MOST_EDGES],
            settled: Cuts::default(),
            cuts: Cuts::default(),
            best_gain: 0,
            best_ends: Vec::new(),
            stretch_start: 0,
            depths,
            work: 0,
        }
    }

    /// The ends of a sequential exchange that shortens the tour and removes an edge at `node`.
    pub fn improve(&mut self, tour: &mut Tour, node: u32, side: usize) -> Option<&[u32]> {
        let links = tour.links[node as usize];
        let mut gain = links.costs[side];
        if gain == TIED {
            return None;
        }
        self.ends[..2].copy_from_slice(&[links.nodes[side], node]);
        let (mut count, mut marked, mut found) = (2, 0, None);
        while found.is_none() && count < 2 * self.depths[2] {
            mark(tour, &self.ends[marked..count], true);
            self.settled.locate(&tour.sequence, tour.links.len(), &self.ends[..count]);
            (marked, self.stretch_start, self.best_gain) = (count, count, 0);
            found = self.extend(tour, count, gain, self.depths[usize::from(count > 2)]);
            if self.best_gain == 0 {
                break;
            }
            if found.is_none() {
                self.ends[count..count + self.best_ends.len()].copy_from_slice(&self.best_ends);
                (count, gain) = (count + self.best_ends.len(), self.best_gain);
            }
        }
        mark(tour, &self.ends[..marked], false);
        found.map(|count| &self.ends[..count])
    }

    #[inline]
    fn closes(&mut self, tour: &Tour, count: usize) -> bool {
        self.work += 2;
        self.cuts.locate_after(
            &self.settled,
            &tour.sequence,
            tour.links.len(),
            &self.ends[..count],
        );
        self.cuts.follow(sequential(count), |_| {})
    }

    /// Tries `depth` more edges after the first `count` ends. Returns the count that gains.
    fn extend(&mut self, tour: &mut Tour, count: usize, gain: i64, depth: usize) -> Option<usize> {
        let (lists, first, last) = (&self.candidates.lists, self.ends[0], self.ends[count - 1]);
        let neighbours = tour.links[last as usize].nodes;
        for candidate in lists[last].iter().take_while(|candidate| candidate.cost < gain) {
            if neighbours.contains(&candidate.node) {
                continue;
            }
            let links = tour.links[candidate.node as usize];
            for side in (0..2).filter(|&side| !links.cut[side] && links.costs[side] != TIED) {
                let (next, gain) = (links.nodes[side], gain - candidate.cost + links.costs[side]);
                self.work += 1;
                // No edge from `next` costs less than its first candidate, so it could not go on.
                if lists[next].first().is_some_and(|cheapest| cheapest.cost >= gain) {
                    continue;
                }
                (self.ends[count], self.ends[count + 1]) = (candidate.node, next);
                let gains =
                    next != first && (TIED + 1..gain).contains(&self.graph.cost(next, first));
                if (gains || (depth == 1 && gain > self.best_gain)) && self.closes(tour, count + 2)
                {
                    if gains {
                        return Some(count + 2);
                    }
                    self.best_gain = gain;
                    self.best_ends.clear();
                    self.best_ends.extend(&self.ends[self.stretch_start..count + 2]);
                }
                if depth > 1 {
                    mark(tour, &[candidate.node, next], true);
                    let found = self.extend(tour, count + 2, gain, depth - 1);
                    mark(tour, &[candidate.node, next], false);
                    if found.is_some() {
                        return found;
                    }
                }
            }
        }
        None
    }
}
