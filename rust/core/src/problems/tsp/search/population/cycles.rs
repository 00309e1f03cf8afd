//! AB-cycles: closed walks that alternate between edges of one tour alone and of another alone.

use crate::{NONE, Rng};

pub(super) struct Cycles {
    /// At each node, the edges still to be walked: the first tour's, then the second's.
    unused: Vec<[[u32; 2]; 2]>,
    starts: Vec<u32>,
    path: Vec<u32>,
    /// Where the path meets each node, at an even place and at an odd one.
    places: Vec<[u32; 2]>,
    /// The latest cycle's edges, of the first tour and of the second.
    pub edges: [Vec<[u32; 2]>; 2],
}

/// The neighbours in `links` that `other` lacks, with any `NONE` last.
#[inline]
fn own(links: [u32; 2], other: [u32; 2]) -> [u32; 2] {
    let [a, b] =
        links.map(|node| if (node == other[0]) | (node == other[1]) { NONE } else { node });
    [a.min(b), a.max(b)]
}

impl Cycles {
    pub fn new(nodes: usize) -> Self {
        Self {
            unused: vec![[[NONE; 2]; 2]; nodes],
            starts: Vec::new(),
            path: Vec::new(),
            places: vec![[NONE; 2]; nodes],
            edges: Default::default(),
        }
    }

    /// Starts on two tours. The last two must have been walked to the end.
    pub fn compare(&mut self, first: &[[u32; 2]], second: &[[u32; 2]]) {
        let word = |links: &[u32; 2]| u64::from(links[0]) | u64::from(links[1]) << 32;
        self.starts.resize(first.len(), 0);
        let mut count = 0;
        for ((ours, theirs), node) in first.iter().zip(second).zip(0..) {
            self.starts[count] = node;
            count += usize::from(word(ours) != word(theirs));
        }
        self.starts.truncate(count);
        for &node in &self.starts {
            let (ours, theirs) = (first[node as usize], second[node as usize]);
            self.unused[node as usize] = [own(ours, theirs), own(theirs, ours)];
        }
    }

    #[inline]
    fn use_up(&mut self, node: u32, tour: usize, other: u32) {
        let edges = &mut self.unused[node as usize][tour];
        *edges = [edges[usize::from(edges[0] == other)], NONE];
    }

    /// Puts the next cycle in `edges`, choosing at random where there are two ways on.
    pub fn advance(&mut self, rng: &mut Rng) -> bool {
        loop {
            if self.path.len() <= 1 {
                if let Some(start) = self.path.pop() {
                    self.places[start as usize][0] = NONE;
                }
                while self.starts.pop_if(|node| self.unused[*node as usize][0][0] == NONE).is_some()
                {
                }
                let Some(&start) = self.starts.last() else { return false };
                self.places[start as usize][0] = 0;
                self.path.push(start);
            }
            let place = self.path.len();
            let (node, tour) = (self.path[place - 1], (place - 1) & 1);
            let ways = self.unused[node as usize][tour];
            let next = ways[usize::from((ways[1] != NONE) & (rng.bits() & 1 == 1))];
            self.use_up(node, tour, next);
            self.use_up(next, tour, node);
            self.path.push(next);
            let earlier = self.places[next as usize][place & 1];
            if earlier == NONE {
                self.places[next as usize][place & 1] = place as u32;
                continue;
            }
            self.edges.iter_mut().for_each(Vec::clear);
            for index in earlier as usize..place {
                self.edges[index & 1].push([self.path[index], self.path[index + 1]]);
                self.places[self.path[index] as usize][index & 1] = NONE;
            }
            self.places[next as usize][place & 1] = earlier;
            self.path.truncate(earlier as usize + 1);
            return true;
        }
    }
}
