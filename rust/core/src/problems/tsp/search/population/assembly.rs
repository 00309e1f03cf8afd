//! Edge assembly crossover (Nagata and Kobayashi 2013): a member takes one AB-cycle from another,
//! and any subtours are joined by the cheapest exchange of two edges.

use super::super::candidates::Candidates;
use super::super::exchange::Cuts;
use super::super::graph::{Graph, TIED};
use super::super::sequence::Piece;
use super::census::{Census, Price};
use super::cycles::Cycles;
use super::member::Member;
use crate::{NONE, Rng};

/// Joining takes time in proportion to size, so a larger subtour is only tried now and then.
const LARGE_SUBTOUR: f64 = 1000.0;

#[derive(Clone, Copy)]
struct Subtour {
    size: u32,
    node: u32,
}

pub(super) struct Assembler<'a> {
    graph: &'a Graph<'a>,
    candidates: &'a Candidates,
    pub census: Census,
    /// The edges that members have lost and gained since this was last emptied.
    pub changes: Vec<([u32; 2], i32)>,
    pub temperature: f64,
    pub tried: u64,
    rng: Rng,
    cycles: Cycles,
    removed: Vec<[u32; 2]>,
    added: Vec<[u32; 2]>,
    cuts: Cuts,
    mates: Vec<u32>,
    free_ends: Vec<[u32; 2]>,
    pieces: Vec<Piece>,
    /// The subtour of the piece after each cut.
    owners: Vec<u32>,
    subtours: Vec<Subtour>,
    inside: Vec<u32>,
    marks: Vec<u32>,
    stamp: u32,
}

fn cancel(edges: &mut Vec<[u32; 2]>, [a, b]: [u32; 2]) -> bool {
    let place = edges.iter().position(|&edge| edge == [a, b] || edge == [b, a]);
    place.map(|place| edges.swap_remove(place)).is_some()
}

impl<'a> Assembler<'a> {
    pub fn new(graph: &'a Graph, candidates: &'a Candidates, census: Census, rng: Rng) -> Self {
        Self {
            graph,
            candidates,
            census,
            rng,
            changes: Vec::new(),
            temperature: 0.0,
            tried: 0,
            cycles: Cycles::new(graph.nodes()),
            removed: Vec::new(),
            added: Vec::new(),
            cuts: Cuts::default(),
            mates: Vec::new(),
            free_ends: vec![[NONE; 2]; graph.nodes()],
            pieces: Vec::new(),
            owners: Vec::new(),
            subtours: Vec::new(),
            inside: Vec::new(),
            marks: vec![0; graph.nodes()],
            stamp: 0,
        }
    }

    /// Offers `member` each AB-cycle of the two, and keeps those that lower the free energy.
    pub fn cross(&mut self, member: &mut Member, donor: &Member) {
        self.cycles.compare(&member.links, &donor.links);
        while self.cycles.advance(&mut self.rng) {
            self.tried += 1;
            let [removed, added] = &mut self.cycles.edges;
            // An earlier cycle's repair may have changed these edges.
            if !removed.iter().all(|&edge| member.holds(edge))
                || added.iter().any(|&edge| member.holds(edge))
            {
                continue;
            }
            std::mem::swap(&mut self.removed, removed);
            std::mem::swap(&mut self.added, added);
            self.attempt(member);
        }
    }

    /// How much the change could cost beyond `price`, and still be kept. No member grows longer.
    fn slack(&self, price: Price) -> f64 {
        let length = price.length as f64;
        -(length + self.temperature * price.crowding.max(0.0))
    }

    fn attempt(&mut self, member: &mut Member) {
        let mut price = self.census.price(self.graph, &self.removed, &self.added);
        if self.slack(price) <= 0.0 {
            return;
        }
        self.locate(member);
        self.find_subtours();
        member.relink(&self.removed, &self.added);
        let is_split = self.subtours.len() > 1;
        for _ in 1..self.subtours.len() {
            if self.join_smallest(member, self.slack(price)).is_none() {
                return member.relink(&self.added, &self.removed);
            }
            price = self.census.price(self.graph, &self.removed, &self.added);
        }
        if self.slack(price) <= 0.0 {
            return member.relink(&self.added, &self.removed);
        }
        if is_split {
            self.locate(member);
        }
        self.pieces.clear();
        let is_tour =
            self.cuts.follow(|end| self.mates[end] as usize, |piece| self.pieces.push(piece));
        debug_assert!(is_tour);
        member.sequence.rearrange(self.cuts.positions(), &self.pieces);
        member.length += price.length;
        for (edges, change) in [(&self.removed, -1), (&self.added, 1)] {
            for &edge in edges {
                self.census.count(self.graph, edge, change);
                self.changes.push((edge, change));
            }
        }
    }

    /// Finds the removed edges in the member's old order, and the mate of each of their ends.
    fn locate(&mut self, member: &Member) {
        let ends = self.removed.as_flattened();
        self.cuts.locate(&member.sequence, member.links.len(), ends);
        for (&node, end) in ends.iter().zip(0..) {
            self.free_ends[node as usize] = [end, self.free_ends[node as usize][0]];
        }
        self.mates.resize(ends.len(), NONE);
        for edge in &self.added {
            let [a, b] = edge.map(|node| {
                self.free_ends[node as usize].reverse();
                self.free_ends[node as usize][1]
            });
            (self.mates[a as usize], self.mates[b as usize]) = (b, a);
        }
    }

    fn find_subtours(&mut self) {
        self.owners.clear();
        self.owners.resize(self.removed.len(), NONE);
        self.subtours.clear();
        for first in 0..self.removed.len() {
            if self.owners[first] != NONE {
                continue;
            }
            let node = self.removed.as_flattened()[self.cuts.end_before(first) ^ 1];
            let mut size = 0;
            self.cuts.follow_from(
                first,
                |end| self.mates[end] as usize,
                |piece| {
                    self.owners[piece.after as usize] = self.subtours.len() as u32;
                    size += self.cuts.length_after(piece.after as usize, self.marks.len());
                },
            );
            self.subtours.push(Subtour { size, node });
        }
    }

    /// Joins the smallest subtour to another, if that can be done for less than `slack`.
    fn join_smallest(&mut self, member: &mut Member, slack: f64) -> Option<()> {
        let living = (0..self.subtours.len()).filter(|&index| self.subtours[index].size > 0);
        let smallest = living.min_by_key(|&index| self.subtours[index].size)?;
        let Subtour { size, node } = self.subtours[smallest];
        if f64::from(size) * self.rng.unit() > LARGE_SUBTOUR {
            return None;
        }
        self.stamp = self.stamp.wrapping_add(1);
        if self.stamp == 0 {
            self.marks.fill(0);
            self.stamp = 1;
        }
        self.inside.clear();
        let (mut previous, mut current) = (member.links[node as usize][0], node);
        for _ in 0..size {
            self.inside.push(current);
            self.marks[current as usize] = self.stamp;
            let links = member.links[current as usize];
            (previous, current) = (current, links[0] ^ links[1] ^ previous);
        }
        let graph = self.graph;
        let (mut least, mut best) = (slack as i64, None);
        for &a in &self.inside {
            let mut own_costs = None;
            for candidate in &self.candidates.lists[a] {
                let c = candidate.node;
                if self.marks[c as usize] == self.stamp {
                    continue;
                }
                let (ours, theirs) = (member.links[a as usize], member.links[c as usize]);
                let own_costs = *own_costs.get_or_insert_with(|| ours.map(|b| graph.cost(a, b)));
                // One of the two new edges nearly always brings half of the gain.
                if candidate.cost - own_costs[0].max(own_costs[1])
                    >= least / 2 + self.candidates.regret as i64
                {
                    break;
                }
                for d in theirs {
                    let their_cost = graph.cost(c, d);
                    for (b, own_cost) in ours.into_iter().zip(own_costs) {
                        let so_far = candidate.cost - own_cost - their_cost;
                        if own_cost != TIED
                            && their_cost != TIED
                            && graph.can_join(b, d)
                            && graph.is_cheaper(b, d, least.saturating_sub(so_far))
                        {
                            (least, best) = (so_far + graph.cost(b, d), Some([a, b, c, d]));
                        }
                    }
                }
            }
        }
        let [a, b, c, d] = best?;
        member.relink(&[[a, b], [c, d]], &[[a, c], [b, d]]);
        for edge in [[a, b], [c, d]] {
            if !cancel(&mut self.added, edge) {
                self.removed.push(edge);
            }
        }
        for edge in [[a, c], [b, d]] {
            if !cancel(&mut self.removed, edge) {
                self.added.push(edge);
            }
        }
        let other = self.owners[self.cuts.piece_at(member.sequence.position(c))];
        self.owners
            .iter_mut()
            .filter(|owner| **owner == smallest as u32)
            .for_each(|owner| *owner = other);
        self.subtours[other as usize].size += std::mem::take(&mut self.subtours[smallest].size);
        Some(())
    }
}
