//! Held-Karp subgradient ascent: node penalties under which the cheapest 1-tree looks like a tour.

use super::graph::{Edge, TIED};
use crate::Watch;
use crate::disjoint_sets::DisjointSets;

/// How much of its last direction a step keeps, and how far the steps' ceiling falls in all.
const INERTIA: f64 = 0.85;
const DECAY: f64 = 0.005;
/// The shares of a time limit between which the clock hurries the ascent to its end.
const FIRST_SHARE: f64 = 0.1;
pub(super) const LAST_SHARE: f64 = 0.3;

/// The node that a 1-tree leaves out of its spanning tree and joins by two edges: the last one,
/// which is the depot if there is one.
pub(super) fn is_special(edge: &Edge, nodes: usize) -> bool {
    edge.ends[1] as usize == nodes - 1
}

#[derive(Default)]
struct OneTree {
    degrees: Vec<i32>,
    /// Edges between groups: cost, the two groups, and the row in the edge list.
    open: Vec<(i64, [u32; 2], u32)>,
    cheapest: Vec<(i64, u32)>,
    labels: Vec<u32>,
}

impl OneTree {
    /// Finds the degrees by Borůvka's algorithm. Returns the Lagrangian bound, ties left out.
    fn solve(&mut self, edges: &[Edge], penalties: &[i64], watch: &mut Watch) -> Option<f64> {
        let nodes = penalties.len();
        let mut special = [(i64::MAX, 0); 2];
        self.open.clear();
        for (edge, row) in edges.iter().zip(0..) {
            let cost =
                edge.cost + penalties[edge.ends[0] as usize] + penalties[edge.ends[1] as usize];
            if !is_special(edge, nodes) {
                self.open.push((cost, edge.ends, row));
            } else if cost < special[1].0 {
                special = if cost < special[0].0 {
                    [(cost, row), special[0]]
                } else {
                    [special[0], (cost, row)]
                };
            }
        }
        self.degrees.clear();
        self.degrees.resize(nodes, -2);
        let mut length = 0.0;
        let mut take = |row: u32| {
            let edge = edges[row as usize];
            edge.ends.iter().for_each(|&node| self.degrees[node as usize] += 1);
            length += if edge.cost == TIED { 0.0 } else { edge.cost as f64 };
        };
        special.iter().for_each(|edge| take(edge.1));
        let mut groups = nodes - 1;
        while !self.open.is_empty() {
            if watch.expired() {
                return None;
            }
            self.cheapest.clear();
            self.cheapest.resize(groups, (i64::MAX, u32::MAX));
            for (&(cost, ends, _), index) in self.open.iter().zip(0..) {
                for group in ends {
                    let best = &mut self.cheapest[group as usize];
                    *best = std::hint::select_unpredictable(cost < best.0, (cost, index), *best);
                }
            }
            let mut merged = DisjointSets::new(groups);
            for &(_, [a, b], row) in
                self.cheapest.iter().filter_map(|best| self.open.get(best.1 as usize))
            {
                if merged.join(a, b) {
                    take(row);
                }
            }
            self.labels.clear();
            let mut count = 0;
            for group in 0..groups as u32 {
                // A set's leader is its lowest member, so it already has its label.
                let leader = merged.find(group);
                self.labels.push(if leader == group {
                    count
                } else {
                    self.labels[leader as usize]
                });
                count += u32::from(leader == group);
            }
            groups = count as usize;
            let mut kept = 0;
            for index in 0..self.open.len() {
                let (cost, ends, row) = self.open[index];
                let ends = ends.map(|group| self.labels[group as usize]);
                self.open[kept] = (cost, ends, row);
                kept += usize::from(ends[0] != ends[1]);
            }
            self.open.truncate(kept);
        }
        Some(
            length
                + penalties
                    .iter()
                    .zip(&self.degrees)
                    .map(|(&penalty, &excess)| penalty as f64 * excess as f64)
                    .sum::<f64>(),
        )
    }
}

/// The best penalties found. `edges` must hold a tour, and `step` is the first step's size.
pub(super) fn penalties(
    edges: &[Edge],
    nodes: usize,
    step: f64,
    rounds: usize,
    watch: &mut Watch,
) -> Vec<i64> {
    let mut tree = OneTree::default();
    let (mut current, mut direction) = (vec![0; nodes], vec![0.0; nodes]);
    let mut best = (f64::NEG_INFINITY, current.clone());
    let (mut size, mut previous) = (step / 4.0, f64::NEG_INFINITY);
    for round in 0..rounds {
        // Under a tight time limit the clock hurries the ascent, to leave time for the search.
        let by_clock = |used| (used - FIRST_SHARE) / (LAST_SHARE - FIRST_SHARE);
        let progress = (round as f64 / rounds as f64).max(watch.share_used().map_or(0.0, by_clock));
        let Some(bound) = tree.solve(edges, &current, watch) else { break };
        if bound > best.0 {
            best.0 = bound;
            best.1.copy_from_slice(&current);
        }
        if progress >= 1.0 || tree.degrees.iter().all(|&excess| excess == 0) {
            break;
        }
        // The step follows the bound's fortunes, under a ceiling that falls.
        size = (size * if bound > previous { 1.2 } else { 0.9 })
            .min(4.0 * step * DECAY.powf(progress));
        previous = bound;
        for node in 0..nodes {
            direction[node] =
                INERTIA * direction[node] + (1.0 - INERTIA) * tree.degrees[node] as f64;
            current[node] += (size * direction[node]) as i64;
        }
    }
    best.1
}
