//! One chain on tours. It makes runs of compound moves, each from a new tour that is much like the
//! best one, so that the two differ in separate regions and can be merged.

use super::candidates::Candidates;
use super::descent::{Descent, Step};
use super::exchange::sequential;
use super::graph::Graph;
use super::kick::Kick;
use super::merge;
use super::tour::Tour;
use crate::chain::{Proposal, Walk};
use crate::search::Chain;
use crate::{Result, Rng, Watch};

/// The most nodes that one repair looks at, so that no step is long.
const REPAIR_LIMIT: usize = 1000;
/// In units of the candidates' regret.
const TEMPERATURE: f64 = 0.1;
/// Kicks for each city: in the first run, and without a gain before any run ends.
const FIRST_RUN: f64 = 0.15;
const STALE_RUN: f64 = 0.5;
/// Work for each node. Merging after each epoch takes linear time, so this keeps it minor.
const EPOCH: u64 = 200;
/// Up to this many nodes, merging takes too little time to matter to a time limit.
const QUICK_MERGE: usize = 20_000;

pub(super) struct KickChain<'a> {
    graph: &'a Graph<'a>,
    candidates: &'a Candidates,
    tour: Tour,
    descent: Descent<'a>,
    kick: Kick,
    /// The exchanges that have followed the kick: all their ends, and where each one's begin.
    journal: Vec<u32>,
    entries: Vec<usize>,
    due_at: u64,
    /// This run's best tour, its kicks, and how many it had made when that tour last improved.
    run_best: Tour,
    kicks: u64,
    improved_at: u64,
    runs: u64,
}

impl<'a> KickChain<'a> {
    pub fn new(graph: &'a Graph, candidates: &'a Candidates, tour: Tour) -> Self {
        let mut descent = Descent::deep(graph, candidates);
        descent.wake(0..graph.nodes() as u32);
        Self {
            graph,
            candidates,
            run_best: tour.clone(),
            tour,
            descent,
            kick: Kick::default(),
            journal: Vec::new(),
            entries: Vec::new(),
            due_at: 0,
            kicks: 0,
            improved_at: 0,
            runs: 1,
        }
    }

    fn restart(&mut self, best: &Tour, rng: &mut Rng, watch: &mut Watch) {
        // Later runs stray further now and then, in case the best tour is wrong as a whole.
        let noise = 1.5 * (self.runs as f64).min(30.0).powf(rng.unit().powi(3));
        let favour = |[a, b]: [u32; 2]| f64::from(best.links[a as usize].nodes.contains(&b));
        if let Some(cycle) = self.candidates.greedy_cycle(self.graph, noise, favour, rng, watch) {
            self.tour = Tour::new(self.graph, &cycle);
            self.run_best = self.tour.clone();
            self.descent.wake(cycle);
            (self.kicks, self.improved_at, self.runs) = (0, 0, self.runs + 1);
        }
    }
}

impl Walk for KickChain<'_> {
    fn propose(&mut self, rng: &mut Rng) -> Result<Option<Proposal>> {
        let before = self.tour.length;
        self.descent.search.work += 50;
        self.kicks += 1;
        if !self.kick.make(self.graph, self.candidates, &mut self.tour, rng) {
            return Ok(None);
        }
        self.descent.wake(self.kick.ends.iter().copied());
        // Only edges that the run's best tour lacks are worth starting from.
        let is_new = |[a, b]: [u32; 2]| !self.run_best.links[a as usize].nodes.contains(&b);
        for _ in 0..REPAIR_LIMIT {
            // The same length nearly always means the same tour, which has no gain to give.
            if self.tour.length == before {
                break;
            }
            match self.descent.step(&mut self.tour, is_new) {
                Step::Gained(ends) => {
                    self.entries.push(self.journal.len());
                    self.journal.extend(ends);
                }
                Step::Stayed => {}
                Step::Done => break,
            }
        }
        self.descent.rest();
        Ok(Some(Proposal::symmetric(self.graph.unscaled((self.tour.length - before) as f64))))
    }

    fn accept(&mut self) {
        self.journal.clear();
        self.entries.clear();
    }

    fn reject(&mut self) {
        while let Some(start) = self.entries.pop() {
            // Shifted by one, a sequential exchange removes what it added and adds what it removed.
            let ends = &mut self.journal[start..];
            ends.rotate_left(1);
            self.tour.exchange(self.graph, ends, sequential(ends.len()));
            self.journal.truncate(start);
        }
        self.kick.undo(self.graph, &mut self.tour);
    }
}

impl Chain for KickChain<'_> {
    type Best = Tour;

    fn prepare(&mut self, best: &Tour, rng: &mut Rng, watch: &mut Watch) -> f64 {
        let share = |kicks: u64| kicks as f64 / self.graph.route.cities as f64;
        if share(self.kicks) > FIRST_RUN * (self.runs as f64).sqrt()
            || share(self.kicks - self.improved_at) > STALE_RUN
        {
            self.restart(best, rng, watch);
        }
        self.descent.finish(&mut self.tour, || watch.is_due());
        self.due_at = self.descent.search.work + EPOCH * self.graph.nodes() as u64;
        self.graph.unscaled(TEMPERATURE * self.candidates.regret).recip()
    }

    fn is_due(&self) -> bool {
        self.descent.search.work >= self.due_at
    }

    fn share(&mut self, best: &mut Tour, hurried: bool) {
        if hurried && self.graph.nodes() > QUICK_MERGE {
            if self.tour.length < best.length {
                std::mem::swap(best, &mut self.tour);
            }
            return;
        }
        let before = self.run_best.length;
        merge::absorb(self.graph, &mut self.run_best, &self.tour);
        if self.run_best.length < before {
            self.improved_at = self.kicks;
        }
        merge::absorb(
            self.graph,
            best,
            if self.improved_at == self.kicks { &self.run_best } else { &self.tour },
        );
    }

    fn value(&self, best: &Tour) -> f64 {
        self.graph.value(best.length)
    }

    fn is_optimal(&self, _best: &Tour) -> bool {
        self.graph.is_flat
    }

    fn patience(&self, best: &Tour) -> [u64; 2] {
        patience(self.graph, best)
    }
}

/// How many idle steps end a search that has no limit, and one that has time left.
pub(super) fn patience(graph: &Graph, best: &Tour) -> [u64; 2] {
    let cities = graph.route.cities as u64;
    let [unlimited, limited] = [(40 * cities).min(40_000), (20 * cities * cities).max(10_000)];
    if graph.value(best.length).is_finite() {
        [unlimited, limited]
    } else {
        // A sparse graph may have only a few tours.
        [limited.min(100_000), limited.saturating_mul(100)]
    }
}
