//! How often a part is wanted at all, where the problem changes from day to day.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::costs::Part;

/// So many of the latest solutions are kept, to tell whether today's problem is theirs.
const RECENT: usize = 8;
/// A solver may miss the cheapest solution by this share.
const SLACK: f64 = 0.05;

/// Which problem an ask was for.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum Novelty {
    /// The study's own.
    #[default]
    Usual,
    /// One with this fingerprint.
    Named(u64),
    /// One that is unlike the latest.
    Novel,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Demand {
    asks: u64,
    /// Those on another problem than the study's own or the last, and how many of them met each node.
    changed_asks: u64,
    visits: FxHashMap<u64, u64>,
    last: Novelty,
    recent: VecDeque<Vec<usize>>,
}

/// A part with no ends counts as a node of its own.
fn nodes(part: Part) -> impl Iterator<Item = u64> {
    let ends = [part.tail, part.head].map(u64::from);
    let (keys, count) = if part.has_ends() { (ends, 2) } else { ([part.id as u64; 2], 1) };
    keys.into_iter().take(count)
}

impl Demand {
    pub fn add(&mut self, solution: &[Part], novelty: Novelty) {
        self.asks += 1;
        self.recent.truncate(RECENT - 1);
        self.recent.push_front(solution.iter().map(|part| part.id).collect());
        let last = std::mem::replace(&mut self.last, novelty);
        if novelty == Novelty::Novel || ![Novelty::Usual, last].contains(&novelty) {
            self.changed_asks += 1;
            let met: FxHashSet<u64> = solution.iter().flat_map(|&part| nodes(part)).collect();
            met.into_iter().for_each(|node| *self.visits.entry(node).or_default() += 1);
        }
    }

    /// Whether a recent solution would have been cheaper than the solver's, and so is not feasible.
    /// That is all that can be known of a problem that is only a solver.
    pub fn is_undercut(&self, chosen: &[Part], prices: &FxHashMap<usize, f64>) -> bool {
        let price = |id: &usize| prices.get(id).copied().unwrap_or(f64::INFINITY);
        let paid: f64 = chosen.iter().map(|part| price(&part.id)).sum();
        self.recent.iter().any(|ids| ids.iter().map(price).sum::<f64>() < paid - SLACK * paid.abs())
    }

    pub fn asks(&self) -> u64 {
        self.asks
    }

    /// The share of future problems in which both ends will be met. Today counts as one of them.
    #[inline]
    pub fn share(&self, part: Part) -> f64 {
        if self.changed_asks == 0 {
            return 1.0;
        }
        let absences = |node| self.changed_asks - self.visits.get(&node).copied().unwrap_or(0);
        nodes(part).map(|node| 1.0 - absences(node) as f64 / (self.asks + 1) as f64).product()
    }
}
