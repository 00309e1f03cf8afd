//! A tour of the population, in a third of the memory of one under local search.

use super::super::sequence::Sequence;
use super::super::tour::Tour;

#[derive(Clone)]
pub(super) struct Member {
    /// Each node's neighbours, the lower first, so that two members compare quickly.
    pub links: Vec<[u32; 2]>,
    pub sequence: Sequence,
    pub length: i128,
}

#[inline]
fn sorted([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl Member {
    pub fn new(tour: Tour) -> Self {
        let links = tour.links.iter().map(|links| sorted(links.nodes)).collect();
        Self { links, sequence: tour.sequence, length: tour.length }
    }

    #[inline]
    pub fn holds(&self, [a, b]: [u32; 2]) -> bool {
        let links = self.links[a as usize];
        (links[0] == b) | (links[1] == b)
    }

    /// Swaps edges in `links` alone, which may then make several subtours.
    #[inline]
    pub fn relink(&mut self, removed: &[[u32; 2]], added: &[[u32; 2]]) {
        for &[a, b] in removed {
            for (node, other) in [(a, b), (b, a)] {
                let links = &mut self.links[node as usize];
                *links = [links[usize::from(links[0] == other)], crate::NONE];
            }
        }
        for &[a, b] in added {
            for (node, other) in [(a, b), (b, a)] {
                let links = &mut self.links[node as usize];
                *links = sorted([links[0], other]);
            }
        }
    }
}
