//! Shortest paths between a few stops of a large road graph, by Dijkstra's algorithm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::NONE;
use crate::adjacency::Adjacency;

/// A graph, and the state of the last search in it. No cost may be negative or NaN.
pub struct Roads {
    leaving: Adjacency<(u32, f64)>,
    distances: Vec<f64>,
    parents: Vec<u32>,
    is_wanted: Vec<bool>,
    /// What the next search must reset, so that a short leg costs little in a large graph.
    touched: Vec<u32>,
    /// The bits of non-negative floats sort as the floats do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Roads {
    pub fn new(nodes: usize, arcs: &[[u32; 2]], costs: &[f64]) -> Self {
        let pairs = arcs.iter().zip(costs).map(|(&[tail, head], &cost)| (tail, (head, cost)));
        Self {
            leaving: Adjacency::new(nodes, pairs),
            distances: vec![f64::INFINITY; nodes],
            parents: vec![NONE; nodes],
            is_wanted: vec![false; nodes],
            touched: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    /// From `source` to each of `targets`; infinity where there is no way.
    pub fn distances(&mut self, source: u32, targets: &[u32]) -> Vec<f64> {
        self.search(source, targets);
        targets.iter().map(|&target| self.distances[target as usize]).collect()
    }

    /// The nodes of a shortest path, with both ends; none if there is no way.
    pub fn path(&mut self, source: u32, target: u32) -> Vec<u32> {
        self.search(source, &[target]);
        if self.distances[target as usize] == f64::INFINITY {
            return Vec::new();
        }
        let parent = |&node: &u32| Some(self.parents[node as usize]).filter(|&it| it != NONE);
        let mut path: Vec<u32> = std::iter::successors(Some(target), parent).collect();
        path.reverse();
        path
    }

    fn search(&mut self, source: u32, targets: &[u32]) {
        let Self { leaving, distances, parents, is_wanted, touched, queue } = self;
        queue.clear();
        touched.drain(..).for_each(|node| distances[node as usize] = f64::INFINITY);
        let mut waiting = 0;
        for &target in targets {
            waiting += usize::from(!std::mem::replace(&mut is_wanted[target as usize], true));
        }
        (distances[source as usize], parents[source as usize]) = (0.0, NONE);
        touched.push(source);
        queue.push(Reverse((0, source)));
        while waiting > 0
            && let Some(Reverse((bits, node))) = queue.pop()
        {
            let distance = f64::from_bits(bits);
            if distance > distances[node as usize] {
                continue;
            }
            waiting -= usize::from(std::mem::take(&mut is_wanted[node as usize]));
            for &(next, cost) in &leaving[node] {
                let known = &mut distances[next as usize];
                if distance + cost < *known {
                    if *known == f64::INFINITY {
                        touched.push(next);
                    }
                    *known = distance + cost;
                    parents[next as usize] = node;
                    queue.push(Reverse((known.to_bits(), next)));
                }
            }
        }
        targets.iter().for_each(|&target| is_wanted[target as usize] = false);
    }
}
