//! How many members hold each edge, and what that adds to the edge's price.
//!
//! The population's free energy is its total length, less the temperature times the entropy of its
//! edges (Mori et al. 1995; the edge entropy is Nagata and Kobayashi's). So a common edge is dear.

use super::super::graph::Graph;
use super::member::Member;

#[derive(Clone, Copy)]
struct Entry {
    cost: i64,
    node: u32,
    holders: u32,
}

#[derive(Clone)]
pub(super) struct Census {
    /// Each edge is listed at its lower end.
    rows: Vec<Vec<Entry>>,
    /// By the number of holders: how much entropy one more takes away.
    crowding: Vec<f64>,
}

/// What an edge adds to the length, and what it takes from the entropy.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Price {
    pub length: i128,
    pub crowding: f64,
}

impl Census {
    pub fn new<'a>(graph: &Graph, members: impl ExactSizeIterator<Item = &'a Member>) -> Self {
        let term = |holders: usize| holders as f64 * (holders.max(1) as f64).ln();
        let crowding = (0..=members.len()).map(|held| term(held + 1) - term(held)).collect();
        let mut census = Self { rows: vec![Vec::new(); graph.nodes()], crowding };
        for member in members {
            for (&links, node) in member.links.iter().zip(0..) {
                for other in links.into_iter().filter(|&other| node < other) {
                    census.count(graph, [node, other], 1);
                }
            }
        }
        census
    }

    pub fn count(&mut self, graph: &Graph, [a, b]: [u32; 2], change: i32) {
        let (row, node) = (&mut self.rows[a.min(b) as usize], a.max(b));
        let Some(place) = row.iter().position(|entry| entry.node == node) else {
            return row.push(Entry { cost: graph.cost(a, b), node, holders: 1 });
        };
        row[place].holders = row[place].holders.wrapping_add_signed(change);
        if row[place].holders == 0 {
            row.swap_remove(place);
        }
    }

    #[inline]
    fn look_up(&self, graph: &Graph, [a, b]: [u32; 2]) -> (i64, usize) {
        match self.rows[a.min(b) as usize].iter().find(|entry| entry.node == a.max(b)) {
            Some(entry) => (entry.cost, entry.holders as usize),
            None => (graph.cost(a, b), 0),
        }
    }

    /// Of a member's giving up the edges `removed` for those `added`.
    #[inline]
    pub fn price(&self, graph: &Graph, removed: &[[u32; 2]], added: &[[u32; 2]]) -> Price {
        let mut price = Price::default();
        for (&old, &new) in removed.iter().zip(added) {
            let (old, new) = (self.look_up(graph, old), self.look_up(graph, new));
            price.length += i128::from(new.0 - old.0);
            price.crowding += self.crowding[new.1] - self.crowding[old.1 - 1];
        }
        price
    }
}
