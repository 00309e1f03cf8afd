//! One chain on trees. It runs in cycles: raise a bound, prune the graph, build a tree, anneal it.

use std::borrow::Cow;
use std::collections::VecDeque;

use super::agenda::{Cycle, Moves, Origin, Record};
use super::construction;
use super::dual_ascent::Dual;
use super::graph::{Arc, Graph};
use super::incumbent::{Incumbent, typical_cost};
use super::paths::PathWalk;
use super::swaps::SwapWalk;
use crate::chain::{Proposal, Walk};
use crate::search::Chain;
use crate::{NONE, Result, Rng, Watch};

/// Each cycle cools over at least this many epochs.
const STAGES: u64 = 8;
const EPOCH_WORK: u64 = 400_000;
/// Where cycles start, and where one of swaps ends, as shares of the tree's typical edge cost.
const PATH_TEMPERATURE: f64 = 0.1;
const SWAP_TEMPERATURES: [f64; 2] = [0.3, 0.04];
/// Swaps move one node at a time, so they need a tree with few nodes for each terminal.
const MOST_MEMBERS_TO_SWAP: usize = 3;
/// How many of the latest cycles' trees are kept for their union.
const POOL: usize = 6;
/// The shares of a time limit after which swaps, if they lead, cool once and for all, and after
/// which only the union is searched.
const LAST_SHORT: f64 = 0.15;
const LAST_FRESH: f64 = 0.9;

#[derive(Clone, Debug)]
pub(super) struct Best {
    pub tree: Incumbent,
    pub bound: f64,
    record: Record,
    pool: VecDeque<Incumbent>,
}

impl Best {
    pub fn new(tree: Incumbent) -> Self {
        Self { tree, bound: 0.0, record: Record::default(), pool: VecDeque::new() }
    }
}

/// Whether they differ by no more than rounding.
fn meets(value: f64, bound: f64) -> bool {
    value <= bound * (1.0 + 8.0 * f64::EPSILON)
}

enum Walker {
    Paths(Box<PathWalk>),
    Swaps(Box<SwapWalk>),
}

pub(super) struct TreeChain<'a> {
    graph: Cow<'a, Graph<'a>>,
    /// In a cycle on a union, the part of `graph` that it searches.
    union: Option<Graph<'a>>,
    walker: Option<Walker>,
    own: Incumbent,
    bound: f64,
    cycle: Cycle,
    cycles: usize,
    cooling: Cooling,
    temperature: f64,
    /// These three are in units of work: by earlier walkers, by bounds, and to the epoch's end.
    walked: u64,
    bounding: u64,
    due_at: u64,
}

/// How a cycle's temperature falls.
#[derive(Default)]
struct Cooling {
    /// Chains agree on these, so that they all raise their bounds in the same epoch and none waits.
    epochs_done: u64,
    epochs: u64,
    epoch_work: u64,
    unit: f64,
    /// The share of the time limit at which the cycle began, and that at which it must end.
    times: Option<[f64; 2]>,
    is_over: bool,
}

impl Cooling {
    /// Starts an epoch, and returns how far the cycle has come.
    fn advance(&mut self, watch: &Watch) -> f64 {
        let times = self.times.zip(watch.share_used());
        let by_clock = times.map_or(0.0, |([start, end], now)| (now - start) / (end - start));
        let progress = (self.epochs_done as f64 / self.epochs as f64).max(by_clock).min(1.0);
        self.epochs_done += 1;
        self.is_over = self.epochs_done == self.epochs || progress == 1.0;
        progress
    }
}

impl Walker {
    fn work(&self) -> u64 {
        match self {
            Self::Paths(walk) => walk.work(),
            Self::Swaps(walk) => walk.work(),
        }
    }

    fn best(&mut self) -> &Incumbent {
        match self {
            Self::Paths(walk) => walk.best(),
            Self::Swaps(walk) => walk.best(),
        }
    }
}

impl<'a> TreeChain<'a> {
    pub fn new(graph: &'a Graph<'a>) -> Self {
        Self {
            graph: Cow::Borrowed(graph),
            union: None,
            walker: None,
            own: Incumbent::default(),
            bound: 0.0,
            cycle: Cycle::FIRST,
            cycles: 0,
            cooling: Cooling::default(),
            temperature: 0.0,
            walked: 0,
            bounding: 0,
            due_at: 0,
        }
    }

    fn offer(&mut self, arcs: &[Arc]) {
        let tree = Incumbent::of(&self.graph, arcs);
        if tree.value < self.own.value {
            self.own = tree;
        }
    }

    /// Raises a bound, builds a tree on the arcs that it used up, and prunes the graph: the union
    /// if there is one, whose bound says nothing of the whole. `None` if nothing there is better.
    fn bound(&mut self, share: f64, rng: &mut Rng, watch: &mut Watch) -> Option<Vec<Arc>> {
        let graph = self.union.as_ref().unwrap_or(&self.graph);
        let root = graph.any_root(rng);
        let lap = watch.start_lap(share);
        let dual = Dual::ascend(graph, root, rng, watch);
        watch.end_lap(lap);
        self.bounding += dual.work + 20 * graph.arcs.len() as u64;
        if self.union.is_none() {
            self.bound = self.bound.max(dual.bound);
        }
        let guided = |arc: usize| graph.arcs[arc].cost + 1000.0 * dual.reduced[arc];
        let arcs = construction::grow(graph, root, guided, watch)?;
        self.offer(&arcs);
        if meets(self.own.value, dual.bound) {
            return None;
        }
        let graph = self.union.as_mut().unwrap_or_else(|| self.graph.to_mut());
        dual.eliminate(graph, &self.own.parents, self.own.value, watch)?;
        Some(arcs)
    }

    /// Raises bounds for as long as they prune well and have not had more than their share of work.
    /// Returns the last one's tree, if any; and `None` if the search is over.
    fn prune(&mut self, rng: &mut Rng, watch: &mut Watch) -> Option<Option<Vec<Arc>>> {
        let earned = self.walked / if self.cycle.moves == Moves::Paths { 1 } else { 8 };
        let (mut guided, mut before) = (None, usize::MAX);
        loop {
            let size = self.graph.arcs.len();
            let is_affordable = self.bounding <= earned + 1000 * size.min(1000) as u64;
            if self.cycles == 0 || !is_affordable || size + size / 8 > before {
                return Some(guided);
            }
            // Bounds are slow on dense graphs, and do little there.
            let share = if size > 20 * self.graph.nodes() { 0.15 } else { 0.7 };
            (guided, before) = (Some(self.bound(share, rng, watch)?), size);
        }
    }

    fn first_tree(&mut self, best: &Best, rng: &mut Rng, watch: &mut Watch) -> Option<Vec<Arc>> {
        let guided = self.prune(rng, watch)?;
        if self.cycle.origin == Origin::Union {
            let trees = best.pool.iter().chain([&self.own]);
            let mut is_used = self.graph.network.required.clone();
            for (&parent, node) in trees.flat_map(|tree| tree.parents.iter().zip(0..)) {
                is_used[node] |= parent != NONE;
            }
            self.union = Some(self.graph.among(&is_used, &self.own.parents));
            if self.cycle.moves == Moves::Paths {
                self.bound(0.3, rng, watch)?;
            }
            self.own.arcs(&self.graph)
        } else if self.cycle.moves == Moves::Paths && guided.is_some() {
            guided
        } else if self.cycle.moves == Moves::Swaps
            && let Some(arcs) = self.own.arcs(&self.graph)
        {
            // It starts hot enough to forget this tree.
            Some(arcs)
        } else {
            let blur = 0.2 * f64::from(self.cycles > 0);
            let costs = self.graph.arcs.iter().map(|arc| arc.cost * (1.0 + blur * rng.unit()));
            let costs: Vec<f64> = costs.collect();
            let root = self.graph.any_root(rng);
            construction::grow(&self.graph, root, |arc| costs[arc], watch)
        }
    }

    fn restart(&mut self, best: &Best, rng: &mut Rng, watch: &mut Watch) -> Option<Walker> {
        if best.tree.value < self.own.value {
            // This chain's graph keeps every tree that beats its own best, so it has this one.
            self.own.clone_from(&best.tree);
        }
        let (graph, members, started) = (&self.graph, best.tree.members(), watch.share_used());
        let can_swap = !graph.network.directed
            && self.cycles > 0
            && members <= MOST_MEMBERS_TO_SWAP * graph.terminals.len();
        let is_late = started > Some(LAST_FRESH) && self.cycles > 2;
        self.cycle =
            if is_late { best.record.union() } else { best.record.next(self.cycles, can_swap) };
        let mut work = self.cycle.work(members);
        if self.cycles == 0 {
            // This one only gives the first bound a tree to compare with.
            work = work.min(EPOCH_WORK + graph.arcs.len() as u64);
        }
        let epochs = (work / EPOCH_WORK).max(STAGES);
        let mut cooling = Cooling { epochs, epoch_work: work / epochs, ..Cooling::default() };
        let is_long = self.cycle.moves == Moves::Swaps
            && self.cycle.origin == Origin::Fresh
            && best.record.leader() == Moves::Swaps
            && started > Some(LAST_SHORT);
        if is_long {
            // One slow cooling does more than several quick ones.
            cooling.epochs = u64::MAX;
        }
        self.union = None;
        let arcs = self.first_tree(best, rng, watch)?;
        let end = if is_long { LAST_FRESH } else { 1.0 };
        cooling.times = watch.share_used().map(|now| [now, end]);
        cooling.unit = if self.cycles == 0 { 0.0 } else { typical_cost(&arcs) };
        let graph = self.union.as_ref().unwrap_or(&self.graph);
        let walker = match self.cycle.moves {
            Moves::Paths => {
                cooling.unit *= (2.0 * rng.unit() - 1.0).exp();
                Walker::Paths(Box::new(PathWalk::new(graph, arcs)))
            }
            Moves::Swaps => Walker::Swaps(Box::new(SwapWalk::new(graph, &arcs, cooling.unit))),
        };
        self.cooling = cooling;
        Some(walker)
    }
}

impl Walk for TreeChain<'_> {
    fn propose(&mut self, rng: &mut Rng) -> Result<Option<Proposal>> {
        let graph = self.union.as_ref().unwrap_or(&self.graph);
        let change = match &mut self.walker {
            Some(Walker::Paths(walk)) => walk.propose(graph, self.temperature, rng),
            Some(Walker::Swaps(walk)) => walk.propose(graph, self.temperature, rng),
            None => None,
        };
        Ok(change.map(Proposal::symmetric))
    }

    fn accept(&mut self) {
        match &mut self.walker {
            Some(Walker::Paths(walk)) => walk.accept(),
            Some(Walker::Swaps(walk)) => walk.accept(&self.graph),
            None => {}
        }
    }

    fn reject(&mut self) {
        match &mut self.walker {
            Some(Walker::Paths(walk)) => walk.reject(),
            Some(Walker::Swaps(walk)) => walk.reject(),
            None => {}
        }
    }
}

impl Chain for TreeChain<'_> {
    type Best = Best;

    fn prepare(&mut self, best: &Best, rng: &mut Rng, watch: &mut Watch) -> f64 {
        if self.walker.is_none() {
            self.walker = self.restart(best, rng, watch);
            self.cycles += 1;
        }
        let Some(walker) = &self.walker else { return f64::INFINITY };
        let (progress, [hot, cold]) = (self.cooling.advance(watch), SWAP_TEMPERATURES);
        self.due_at = walker.work() + self.cooling.epoch_work;
        self.temperature = self.cooling.unit
            * match (self.cycle.moves, self.cycle.origin) {
                (Moves::Paths, _) => PATH_TEMPERATURE * (1.0 - progress),
                (Moves::Swaps, Origin::Fresh) => hot * (cold / hot).powf(progress),
                (Moves::Swaps, Origin::Union) => 0.5 * hot * (1.0 - progress),
            };
        self.temperature.recip()
    }

    fn is_due(&self) -> bool {
        self.walker.as_ref().is_none_or(|walker| walker.work() >= self.due_at)
    }

    fn share(&mut self, best: &mut Best, _hurried: bool) {
        if let Some(mut walker) = self.walker.take() {
            let found = walker.best();
            if found.value < self.own.value
                && let Some(arcs) = found.arcs(&self.graph)
            {
                self.offer(&arcs);
            }
            if self.cooling.is_over {
                best.record.note(self.cycle, found.value);
                if self.cycle.origin == Origin::Fresh {
                    best.pool.truncate(POOL - 1);
                    best.pool.push_front(found.clone());
                }
                self.walked += walker.work();
            } else {
                self.walker = Some(walker);
            }
        }
        best.bound = best.bound.max(self.bound);
        if self.own.value < best.tree.value {
            best.tree.clone_from(&self.own);
        }
    }

    fn value(&self, best: &Best) -> f64 {
        best.tree.value
    }

    fn is_optimal(&self, best: &Best) -> bool {
        meets(best.tree.value, best.bound)
    }

    fn patience(&self, _best: &Best) -> [u64; 2] {
        let size = (self.graph.nodes() + self.graph.arcs.len()) as u64;
        [(100 * size).clamp(5000, 300_000), (20 * size * size).max(20_000)]
    }
}
