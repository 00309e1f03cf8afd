//! Lists of items by node, packed into one array.

use std::ops::{Index, IndexMut};

#[derive(Clone, Debug, Default)]
pub struct Adjacency<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Adjacency<T> {
    /// Groups `(node, item)` pairs by node, keeping their order.
    pub fn new(nodes: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0u32; nodes + 1];
        pairs.clone().for_each(|(node, _)| starts[node as usize + 1] += 1);
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let mut items = vec![T::default(); starts[nodes] as usize];
        let mut next = starts.clone();
        pairs.for_each(|(node, item)| {
            items[next[node as usize] as usize] = item;
            next[node as usize] += 1;
        });
        Self { starts, items }
    }

    /// Which nodes can be reached from `start`, where an item leads to `far_end(item)`.
    pub fn reach(&self, start: u32, far_end: impl Fn(T) -> u32) -> Vec<bool> {
        let mut reached = vec![false; self.starts.len() - 1];
        reached[start as usize] = true;
        let mut stack = vec![start];
        while let Some(node) = stack.pop() {
            for next in self[node].iter().map(|&item| far_end(item)) {
                if !std::mem::replace(&mut reached[next as usize], true) {
                    stack.push(next);
                }
            }
        }
        reached
    }
}

impl<T> Index<u32> for Adjacency<T> {
    type Output = [T];

    #[inline]
    fn index(&self, node: u32) -> &[T] {
        &self.items[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

impl<T> IndexMut<u32> for Adjacency<T> {
    fn index_mut(&mut self, node: u32) -> &mut [T] {
        &mut self.items
            [self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}
