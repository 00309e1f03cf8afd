//! The walk for any network: it exchanges key paths and key nodes (Uchoa and Werneck 2010).

mod moves;
mod tree;

use self::moves::{Mover, Workshop};
use self::tree::Tree;
use super::graph::{Arc, Graph};
use super::incumbent::Incumbent;
use crate::Rng;

pub(super) struct PathWalk {
    tree: Tree,
    shop: Workshop,
    value: f64,
    /// The best tree so far, and the value of the current one if that is better and yet to be copied.
    best: Incumbent,
    unsaved: Option<f64>,
}

impl PathWalk {
    pub fn new(graph: &Graph, arcs: Vec<Arc>) -> Self {
        let tree = Tree::new(graph.nodes(), graph.network.root, arcs);
        let (shop, value) = (Workshop::new(graph.nodes()), tree.value());
        Self { tree, shop, value, best: Incumbent::default(), unsaved: Some(value) }
    }

    pub fn work(&self) -> u64 {
        self.shop.work
    }

    fn save(&mut self) {
        if let Some(value) = self.unsaved.take() {
            self.tree.write_parents(&mut self.best.parents);
            self.best.value = value;
        }
    }

    /// Makes a random move, and returns what it adds to the cost.
    pub fn propose(&mut self, graph: &Graph, temperature: f64, rng: &mut Rng) -> Option<f64> {
        let allowance = 6.0 * temperature + 1e-12 * self.value;
        let (tree, shop, value) = (&mut self.tree, &mut self.shop, self.value);
        if (Mover { graph, tree, shop, rng, allowance, value }).make().is_none() {
            self.tree.undo();
            return None;
        }
        Some(self.tree.change)
    }

    pub fn accept(&mut self) {
        if self.tree.change > 0.0 {
            self.save();
        }
        self.value += self.tree.change;
        if self.value < self.unsaved.unwrap_or(self.best.value) {
            self.unsaved = Some(self.value);
        }
        self.tree.commit();
    }

    pub fn reject(&mut self) {
        self.tree.undo();
    }

    pub fn best(&mut self) -> &Incumbent {
        self.save();
        // Sums of changes drift.
        self.value = self.tree.value();
        &self.best
    }
}
