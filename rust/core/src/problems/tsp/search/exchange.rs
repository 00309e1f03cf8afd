//! Whether swapping some tour edges for others gives a single tour again, and in what order.
//!
//! An exchange lists `ends`, where `ends[2i]` and `ends[2i + 1]` are a tour edge to remove, and a
//! `mate` function: a new edge joins `ends[i]` to `ends[mate(i)]`.

use super::sequence::{Piece, Sequence};

/// The mates of a Lin-Kernighan move on `count` ends: each new edge starts where the last cut did end.
#[inline]
pub(super) fn sequential(count: usize) -> impl Fn(usize) -> usize + Copy {
    move |end| match end {
        0 => count - 1,
        _ if end == count - 1 => 0,
        _ => ((end - 1) ^ 1) + 1,
    }
}

/// The removed edges of an exchange, in tour order.
#[derive(Clone, Debug, Default)]
pub(super) struct Cuts {
    /// The position of an edge's first node in the high half, and that end's index in the low.
    sorted: Vec<u64>,
    /// For each end, twice the rank of its cut, plus one if it lies after the cut.
    sides: Vec<u32>,
}

impl Cuts {
    #[inline]
    fn key(sequence: &Sequence, nodes: usize, ends: &[u32], edge: usize) -> u64 {
        let (a, b) = (sequence.position(ends[2 * edge]), sequence.position(ends[2 * edge + 1]));
        let forward = (b == a + 1) | (b + nodes as u32 == a + 1);
        (u64::from(if forward { a } else { b }) << 32) | (2 * edge as u64 + u64::from(!forward))
    }

    pub fn locate(&mut self, sequence: &Sequence, nodes: usize, ends: &[u32]) {
        self.sorted.clear();
        self.sorted.extend((0..ends.len() / 2).map(|edge| Self::key(sequence, nodes, ends, edge)));
        self.sorted.sort_unstable();
        self.number_sides();
    }

    pub fn clear(&mut self) {
        self.sorted.clear();
    }

    /// Sorts in the edges of `ends` that come after those already here.
    #[inline]
    pub fn add(&mut self, sequence: &Sequence, nodes: usize, ends: &[u32]) {
        for edge in self.sorted.len()..ends.len() / 2 {
            let mut key = Self::key(sequence, nodes, ends, edge);
            for other in &mut self.sorted {
                (*other, key) = (key.min(*other), key.max(*other));
            }
            self.sorted.push(key);
        }
    }

    /// [`Self::locate`], for ends that begin with those that `known` holds.
    #[inline]
    pub fn locate_after(&mut self, known: &Self, sequence: &Sequence, nodes: usize, ends: &[u32]) {
        self.sorted.clone_from(&known.sorted);
        self.add(sequence, nodes, ends);
        self.number_sides();
    }

    #[inline]
    fn number_sides(&mut self) {
        if self.sides.len() < 2 * self.sorted.len() {
            self.sides.resize(2 * self.sorted.len(), 0);
        }
        for (&key, rank) in self.sorted.iter().zip(0..) {
            let end = key as u32 as usize;
            (self.sides[end], self.sides[end ^ 1]) = (2 * rank, 2 * rank + 1);
        }
    }

    pub fn positions(&self) -> impl Iterator<Item = u32> {
        self.sorted.iter().map(|key| (key >> 32) as u32)
    }

    /// The index of the end just before cut number `rank`.
    pub fn end_before(&self, rank: usize) -> usize {
        self.sorted[rank] as u32 as usize
    }

    /// How many nodes the piece after cut number `rank` has.
    pub fn length_after(&self, rank: usize, nodes: usize) -> u32 {
        let position = |key: &u64| (key >> 32) as u32;
        let end =
            self.sorted.get(rank + 1).map_or(position(&self.sorted[0]) + nodes as u32, position);
        end - position(&self.sorted[rank])
    }

    /// The cut that the piece which holds `position` comes after.
    pub fn piece_at(&self, position: u32) -> usize {
        let before = self.sorted.partition_point(|key| ((key >> 32) as u32) < position);
        before.checked_sub(1).unwrap_or(self.sorted.len() - 1)
    }

    /// Follows the new edges once around, showing each piece to `visit`. True if it met them all.
    #[inline]
    pub fn follow(&self, mate: impl Fn(usize) -> usize, visit: impl FnMut(Piece)) -> bool {
        self.follow_from(self.sorted.len() - 1, mate, visit)
    }

    /// [`Self::follow`], from the piece after cut number `rank`.
    #[inline]
    pub fn follow_from(
        &self,
        rank: usize,
        mate: impl Fn(usize) -> usize,
        mut visit: impl FnMut(Piece),
    ) -> bool {
        let (first, last) = (2 * rank as u32 + 1, 2 * self.sorted.len() as u32 - 1);
        let (mut side, mut pieces) = (first, 0);
        loop {
            let reversed = side & 1 == 0;
            let far = if reversed {
                side.checked_sub(1).unwrap_or(last)
            } else if side == last {
                0
            } else {
                side + 1
            };
            visit(Piece { after: if reversed { far / 2 } else { side / 2 }, reversed });
            pieces += 1;
            side = self.sides[mate(self.end_before(far as usize / 2) ^ (far as usize & 1))];
            if side == first {
                return pieces == self.sorted.len();
            }
        }
    }
}
