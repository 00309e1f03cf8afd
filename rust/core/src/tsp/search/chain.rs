//! The compound move on tours, and when a chain restarts.

use std::collections::VecDeque;

use super::candidates::Candidates;
use super::exchange::{Cuts, sequential};
use super::graph::{Graph, MISSING, TIED};
use super::lin_kernighan::LinKernighan;
use super::merge;
use super::tour::Tour;
use crate::chain::{Proposal, Walk};
use crate::search::{Chain, param};
use crate::{Result, Rng, Watch};

/// The most nodes that one repair looks at, so that no step is long.
const REPAIR_LIMIT: usize = 1000;

pub(super) struct KickChain<'a> {
    graph: &'a Graph<'a>,
    candidates: &'a Candidates,
    tour: Tour,
    search: LinKernighan<'a>,
    /// Nodes whose edges have changed since they were last looked at.
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// The move so far: the ends of each exchange, where each begins, and the kick's mates.
    journal: Vec<u32>,
    entries: Vec<usize>,
    kick_mates: [usize; 8],
    cuts: Cuts,
    due_at: u64,
    /// The best tour since the last fresh start, and the kicks since it improved.
    own_best: Tour,
    stale_kicks: u64,
    run_kicks: u64,
    cycle_kicks: u64,
    runs: u64,
    p: [f64; 15],
}

impl<'a> KickChain<'a> {
    pub fn new(graph: &'a Graph, candidates: &'a Candidates, tour: Tour) -> Self {
        let nodes = graph.nodes();
        Self {
            graph,
            candidates,
            own_best: tour.clone(),
            tour,
            search: LinKernighan::new(graph, candidates),
            queue: (0..nodes as u32).collect(),
            queued: vec![true; nodes],
            journal: Vec::new(),
            entries: Vec::new(),
            kick_mates: [0; 8],
            cuts: Cuts::default(),
            due_at: 0,
            stale_kicks: 0,
            run_kicks: 0,
            cycle_kicks: 0,
            runs: 0,
            p: [
                param("WALK", 20.0),
                param("T", 0.1),
                param("STALE", 0.5),
                param("CYCLE", 1.0),
                param("NOISE", 1.5),
                param("EPOCH", 200.0),
                param("FAR", 0.1),
                param("BOTH", 1.0),
                param("FOCUS", 10.0),
                param("WPOW", 0.0),
                param("TL", 0.0),
                param("NEWONLY", 1.0),
                param("BIAS", 1.0),
                param("RUN", 0.15),
                param("RUNG", 0.5),
            ],
        }
    }

    /// Notes an exchange, whose ends are at the back of the journal from `start` on.
    fn note(&mut self, start: usize) {
        self.entries.push(start);
        for &node in &self.journal[start..] {
            if !std::mem::replace(&mut self.queued[node as usize], true) {
                self.queue.push_back(node);
            }
        }
    }

    /// Looks for a gain at the next queued node. False once the queue is empty.
    fn repair_next(&mut self, kicked: bool) -> bool {
        let Some(node) = self.queue.pop_front() else { return false };
        self.queued[node as usize] = false;
        for side in 0..2 {
            if kicked
                && self.p[11] > 0.0
                && self.own_best.links[node as usize]
                    .nodes
                    .contains(&self.tour.links[node as usize].nodes[side])
            {
                continue;
            }
            if let Some(ends) = self.search.improve(&mut self.tour, node, side) {
                self.tour.exchange(self.graph, ends, sequential(ends.len()));
                let start = self.journal.len();
                self.journal.extend(ends);
                self.note(start);
                break;
            }
        }
        true
    }

    /// A double bridge on four edges that are a short random walk apart. No chain can undo it.
    fn kick(&mut self, rng: &mut Rng) -> bool {
        let nodes = self.graph.nodes();
        let lists = &self.candidates.lists;
        // Long edges are the likeliest to be wrong.
        let excess = |tour: &Tour, node: &u32| {
            let cheapest = lists[*node].first().map_or(0, |first| first.cost);
            tour.links[*node as usize].costs.into_iter().max().unwrap_or(0) - cheapest
        };
        let tries = (self.p[8].powf(rng.unit()) + 0.5) as usize;
        let mut node = (0..tries)
            .map(|_| rng.below(nodes) as u32)
            .max_by_key(|node| excess(&self.tour, node))
            .unwrap_or(0);
        let stride = if self.p[9] > 0.0 {
            (self.p[9] * (self.p[0] / self.p[9]).powf(rng.unit())) as usize
        } else {
            1 + rng.below(self.p[0] as usize)
        };
        let far = rng.unit() < self.p[6];
        for _ in 0..40 {
            let links = self.tour.links[node as usize];
            let side = if self.journal.is_empty() || links.costs.contains(&TIED) {
                usize::from(links.costs[1] > links.costs[0])
            } else {
                rng.below(2)
            };
            let edge = [node, links.nodes[side]];
            if links.costs[side] != TIED
                && !self.journal.chunks(2).any(|other| other == edge || other == [edge[1], edge[0]])
            {
                self.journal.extend(edge);
            }
            if self.journal.len() == 8 {
                self.cuts.locate(&self.tour.sequence, nodes, &self.journal);
                for rank in 0..4 {
                    let (before, after) =
                        (self.cuts.end_before(rank), self.cuts.end_before((rank + 2) % 4) ^ 1);
                    (self.kick_mates[before], self.kick_mates[after]) = (after, before);
                }
                self.tour.exchange(self.graph, &self.journal, |end| self.kick_mates[end]);
                self.note(0);
                return true;
            }
            if far {
                node = (0..tries)
                    .map(|_| rng.below(nodes) as u32)
                    .max_by_key(|node| excess(&self.tour, node))
                    .unwrap_or(0);
            }
            for _ in 0..stride {
                let (links, near) = (&self.tour.links[node as usize], &self.candidates.lists[node]);
                let choice = rng.below(near.len() + 2);
                node = near.get(choice).map_or(links.nodes[choice & 1], |candidate| candidate.node);
            }
        }
        false
    }

    fn forget_move(&mut self) {
        self.journal.clear();
        self.entries.clear();
    }
}

impl Walk for KickChain<'_> {
    fn propose(&mut self, rng: &mut Rng) -> Result<Option<Proposal>> {
        let before = self.tour.length;
        self.forget_move();
        self.search.work += 50;
        self.stale_kicks += 1;
        self.run_kicks += 1;
        self.cycle_kicks += 1;
        if !self.kick(rng) {
            return Ok(None);
        }
        for _ in 0..REPAIR_LIMIT {
            if self.tour.length == before || !self.repair_next(true) {
                break;
            }
        }
        self.queue.drain(..).for_each(|node| self.queued[node as usize] = false);
        Ok(Some(Proposal::symmetric(self.graph.unscaled((self.tour.length - before) as f64))))
    }

    fn accept(&mut self) {}

    fn reject(&mut self) {
        while let Some(start) = self.entries.pop().filter(|&start| start > 0) {
            // Shifted by one, a sequential exchange removes what it added and adds what it removed.
            let ends = &mut self.journal[start..];
            ends.rotate_left(1);
            self.tour.exchange(self.graph, ends, sequential(ends.len()));
            self.journal.truncate(start);
        }
        let mut order = [0; 8];
        for (pair, end) in (0..8).filter(|&end| end < self.kick_mates[end]).enumerate() {
            (order[2 * pair], order[2 * pair + 1]) = (end, self.kick_mates[end]);
        }
        let mate =
            |index: usize| order.iter().position(|&end| end == order[index] ^ 1).unwrap_or(index);
        self.tour.exchange(self.graph, &order.map(|end| self.journal[end]), mate);
    }
}

impl Chain for KickChain<'_> {
    type Best = Tour;

    fn prepare(&mut self, best: &Tour, rng: &mut Rng, watch: &mut Watch) -> f64 {
        let nodes = self.graph.nodes();
        let cities = self.graph.route.cities as f64;
        if self.stale_kicks as f64 > self.p[2] * cities
            || self.run_kicks as f64
                > self.p[13] * cities * (1.0 + self.runs as f64).powf(self.p[14])
        {
            if let Some(cycle) = self.candidates.greedy_cycle(
                self.graph,
                self.p[4],
                |[a, b]| self.p[12] * f64::from(best.links[a as usize].nodes.contains(&b)),
                rng,
                watch,
            ) {
                self.tour = Tour::new(self.graph, &cycle);
                self.own_best = self.tour.clone();
                let mut all: Vec<u32> = (0..nodes as u32).collect();
                rng.shuffle(&mut all);
                self.queue.extend(all);
                self.queued.fill(true);
                self.runs += 1;
                (self.stale_kicks, self.run_kicks, self.cycle_kicks) = (0, 0, 0);
            }
        } else if self.cycle_kicks as f64 > self.p[3] * cities {
            self.cycle_kicks = 0;
            self.tour.clone_from(&self.own_best);
        }
        while !watch.expired() && self.repair_next(false) {
            self.forget_move();
        }
        self.due_at = self.search.work + (self.p[5] as u64 * nodes as u64).max(50_000);
        1.0 / self.graph.unscaled(self.p[1] * self.candidates.regret)
    }

    fn is_due(&self) -> bool {
        self.search.work >= self.due_at
    }

    fn share(&mut self, best: &mut Tour) {
        let before = self.own_best.length;
        merge::absorb(self.graph, &mut self.own_best, &self.tour);
        if self.own_best.length < before {
            self.stale_kicks = 0;
            merge::absorb(self.graph, best, &self.own_best);
        } else if self.p[7] > 0.0 && self.runs > 0 {
            merge::absorb(self.graph, best, &self.tour);
        }
    }

    fn value(&self, best: &Tour) -> f64 {
        if best.length > i128::from(MISSING / 2) {
            f64::INFINITY
        } else {
            self.graph.unscaled(best.length as f64)
        }
    }

    fn is_optimal(&self, _best: &Tour) -> bool {
        false
    }

    fn patience(&self) -> [u64; 2] {
        let cities = self.graph.route.cities as u64;
        [(50 * cities).min(50_000), (20 * cities * cities).max(10_000)]
    }
}
