//! The stages of a search on one graph: a greedy tour, candidates, a descent, populations where
//! the run can afford them, and chains of kicks for the rest.

use super::candidates::Candidates;
use super::chain::{self, KickChain};
use super::descent::Descent;
use super::graph::{Edge, Graph};
use super::population::{self, Population};
use super::tour::Tour;
use crate::problems::tsp::Metric;
use crate::search::{self, Run};
use crate::{Rng, Stop, Watch};

/// Below this many cities, kicks find the optimum sooner than a population does.
const FEWEST_TO_BREED: usize = 60;
/// The size of the one population of a run without limits, and of the first under a limit.
const UNLIMITED_SIZE: usize = 50;
const FIRST_SIZE: usize = 300;
/// The share of the effort that a population leaves for kicks on its best tour.
const POLISH: f64 = 0.08;
/// If a greedy tour of points took this share of the time, better candidates would leave too little.
const HURRIED: f64 = 0.12;

pub(super) struct Start {
    pub cycle: Vec<u32>,
    /// Whether it is worth improving, rather than only a tour to have.
    pub is_warm: bool,
}

/// What the search proper starts from.
struct Ready {
    candidates: Candidates,
    tour: Tour,
    /// How many more tours like this one the time that is left would make.
    time_for: f64,
}

fn prepare(
    graph: &mut Graph,
    edges: Vec<Edge>,
    start: &Start,
    steps: u64,
    rng: &mut Rng,
    watch: &mut Watch,
) -> Option<Ready> {
    // The set-up should not outweigh a small budget.
    let is_hurried = graph.is_spatial() && watch.share_used() > Some(HURRIED);
    let rounds = if is_hurried { 0 } else { 10 + (steps / 4).min(1000) as usize };
    let candidates = Candidates::new(graph, edges, &start.cycle, rounds, watch)?;
    let (mut tour, before) = (Tour::new(graph, &start.cycle), watch.share_used());
    if !start.is_warm {
        if !is_hurried
            && let Some(guided) = candidates.greedy_cycle(graph, 0.0, |_| 0.0, rng, watch)
        {
            tour = std::cmp::min_by_key(tour, Tour::new(graph, &guided), |tour| tour.length);
        }
        let mut descent = Descent::shallow(graph, &candidates);
        descent.wake(0..graph.nodes() as u32);
        descent.finish(&mut tour, || watch.expired());
    }
    let shares = before.zip(watch.share_used());
    let time_for = shares.map_or(f64::INFINITY, |(before, now)| (1.0 - now) / (now - before));
    Some(Ready { candidates, tour, time_for })
}

/// A cycle no longer than the start, and why the search ended.
pub(super) fn search(
    graph: &mut Graph,
    edges: Vec<Edge>,
    start: Start,
    run: &mut Run,
) -> (Vec<u32>, Stop) {
    // Beside reading a matrix, this takes little time.
    let is_owed = matches!(graph.metric(), Metric::Matrix { .. });
    let steps = run.progress.steps_left();
    let prepare = |watch: &mut Watch| prepare(graph, edges, &start, steps, run.rng, watch);
    let ready = if is_owed { run.watch.overtime(prepare) } else { prepare(run.watch) };
    let Some(Ready { candidates, tour: mut best, time_for }) = ready else {
        return (start.cycle, run.watch.stop().unwrap_or(Stop::TimeLimit));
    };
    let (graph, candidates) = (&*graph, &candidates);
    if graph.route.cities >= FEWEST_TO_BREED
        && !graph.is_flat
        && population::affords(time_for * run.team.size() as f64)
    {
        run.lap(1.0 - POLISH, |run| breed(graph, candidates, &mut best, run));
    }
    let first = best.clone();
    let stop = search::run(|| KickChain::new(graph, candidates, first.clone()), &mut best, run);
    (best.order(), stop)
}

/// Anneals ever larger populations, until there is no effort for another or no more progress.
fn breed(graph: &Graph, candidates: &Candidates, best: &mut Tour, run: &mut Run) {
    let mut size = if run.is_limited() { FIRST_SIZE } else { UNLIMITED_SIZE };
    run.progress.note(graph.value(best.length), f64::NAN, run.watch);
    while let Some(population) = Population::found(graph, candidates, best, size, run) {
        population.anneal(best, run);
        let [_, patience] = chain::patience(graph, best);
        if !run.is_limited() || run.progress.stop(patience / 2, run.watch).is_some() {
            return;
        }
        size = size.saturating_mul(2);
    }
}
