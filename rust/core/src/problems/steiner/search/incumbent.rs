//! A tree that is kept for later.

use super::graph::{Arc, Graph};
use crate::NONE;

#[derive(Clone, Debug)]
pub(super) struct Incumbent {
    /// `NONE` for the root and for nodes outside the tree.
    pub parents: Vec<u32>,
    pub value: f64,
}

impl Default for Incumbent {
    fn default() -> Self {
        Self { parents: Vec::new(), value: f64::INFINITY }
    }
}

/// A sum that keeps small terms beside a huge one (Neumaier 1974).
#[derive(Clone, Copy, Default)]
pub(super) struct Sum {
    high: f64,
    low: f64,
}

impl Sum {
    pub fn of(terms: impl IntoIterator<Item = f64>) -> f64 {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum.value()
    }

    pub fn add(&mut self, term: f64) {
        let (sum, large, small) = (self.high + term, self.high.max(term), self.high.min(term));
        self.low += small - (sum - large);
        self.high = sum;
    }

    pub fn value(self) -> f64 {
        if self.high.is_finite() { self.high + self.low } else { self.high }
    }
}

impl Incumbent {
    pub fn of(graph: &Graph, arcs: &[Arc]) -> Self {
        let mut parents = vec![NONE; graph.nodes()];
        arcs.iter().for_each(|arc| parents[arc.head as usize] = arc.tail);
        Self { parents, value: Sum::of(arcs.iter().map(|arc| arc.cost)) }
    }

    /// `None` if the graph has lost one of them.
    pub fn arcs(&self, graph: &Graph) -> Option<Vec<Arc>> {
        let pairs = self.parents.iter().zip(0..).filter(|pair| *pair.0 != NONE);
        pairs.map(|(&tail, head)| graph.arc(tail, head)).collect()
    }

    pub fn members(&self) -> usize {
        1 + self.parents.iter().filter(|&&parent| parent != NONE).count()
    }
}

/// The mean cost of a tree's arcs, in which a few huge ones count as merely large.
pub(super) fn typical_cost(arcs: &[Arc]) -> f64 {
    let mut costs: Vec<f64> = arcs.iter().map(|arc| arc.cost).filter(|&cost| cost > 0.0).collect();
    let Some(middle) = costs.len().checked_sub(1).map(|last| last / 2) else { return 0.0 };
    let most = 100.0 * *costs.select_nth_unstable_by(middle, f64::total_cmp).1;
    costs.iter().map(|cost| cost.min(most)).sum::<f64>() / (arcs.len() + 1) as f64
}
