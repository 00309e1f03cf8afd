//! Large tours, cell by cell. A cell is a problem of its own, in which each path outside it is a
//! tie. It fits in the cache, and threads need share nothing. The seams get passes of their own.

mod coarse;
mod partition;
mod ring;

use self::partition::Partition;
use self::ring::{Ring, Visits};
use super::{Goal, among_points};
use crate::problems::tsp::{Metric, Route};
use crate::search::{Progress, Run, Team};
use crate::{Rng, Stop, Watch};

/// A problem of more cities than this is divided.
pub(super) const MOST_UNDIVIDED: usize = 25_000;
/// The effort for a city on a seam, as a share of that for a city in a cell.
const SEAM_EFFORT: f64 = 0.6;
/// A cell with fewer cities that can move is left alone.
const SMALLEST: usize = 16;
/// How often in a pass the cells' tours are put together, at most.
const BATCHES: usize = 4;
/// Steps for each city in a run without limits.
const UNLIMITED_STEPS: f64 = 3.0;

/// One thread's cells, and those that it has improved, before and after.
struct Worker {
    cells: Vec<(Visits, Rng)>,
    found: Vec<[Visits; 2]>,
    steps_left: Option<u64>,
    steps: u64,
}

impl Worker {
    fn work(&mut self, metric: &Metric, is_warm: bool, watch: &mut Watch) {
        let mut cities: usize = self.cells.iter().map(|cell| cell.0.cities.len()).sum();
        for (visits, mut rng) in self.cells.drain(..) {
            if watch.expired() {
                return;
            }
            let share = visits.cities.len() as f64 / cities as f64;
            cities -= visits.cities.len();
            let budget = self.steps_left.map(|left| ((left - self.steps) as f64 * share) as u64);
            let (team, progress) = (Team::new(1, watch), Progress::of_part(budget));
            let mut run = Run { team, progress, rng: &mut rng, watch };
            let lap = run.watch.start_lap(share);
            self.found.extend(improve_cell(metric, visits, is_warm, &mut run));
            run.watch.end_lap(lap);
            self.steps += run.progress.steps;
        }
    }
}

/// The cell as it was and in a better order, if the search finds one.
fn improve_cell(
    metric: &Metric,
    visits: Visits,
    is_warm: bool,
    run: &mut Run,
) -> Option<[Visits; 2]> {
    let mut coordinates = Vec::new();
    let local = metric.of_cities(&visits.cities, &mut coordinates);
    let order: Vec<u32> = (0..visits.cities.len() as u32).collect();
    let (route, ties) = (Route::closed(order.len(), true), visits.ties());
    let goal = Goal { route, metric: local, start: is_warm.then_some(&order) };
    let found = visits.reordered(&among_points(goal, &ties, run)?.0);
    (found.length(metric) < visits.length(metric)).then_some([visits, found])
}

fn count(cells: &[Vec<u32>]) -> f64 {
    cells.iter().map(Vec::len).sum::<usize>() as f64
}

/// Improves each of `cells`, with all of the run's effort.
fn pass(ring: &mut Ring, cells: &[Vec<u32>], is_warm: bool, run: &mut Run) {
    let threads = run.team.size();
    let mut left = count(cells);
    for batch in cells.chunks(cells.len().div_ceil(BATCHES).next_multiple_of(threads).max(1)) {
        if run.watch.expired() {
            return;
        }
        let mut visits = ring.visits(batch);
        visits.retain(|visits| visits.cities.len() >= SMALLEST);
        run.lap(count(batch) / left, |run| {
            let steps = (!run.is_limited()).then_some((UNLIMITED_STEPS * count(batch)) as u64);
            let steps = run.progress.budget.map(|_| run.progress.steps_left()).or(steps);
            let busy = threads.min(visits.len());
            let worker = |_| Worker {
                cells: Vec::new(),
                found: Vec::new(),
                steps_left: steps.map(|steps| steps / busy as u64),
                steps: 0,
            };
            let mut workers: Vec<_> = (0..busy).map(worker).collect();
            for (index, visits) in visits.into_iter().enumerate() {
                workers[index % busy].cells.push((visits, run.rng.fork()));
            }
            let metric = ring.metric;
            run.team.each(&mut workers, run.watch, |worker, watch| {
                worker.work(&metric, is_warm, watch);
            });
            run.progress.add_steps(workers.iter().map(|worker| worker.steps).sum());
            ring.adopt(workers.iter().flat_map(|worker| &worker.found));
        });
        run.progress.note(ring.length, f64::NAN, run.watch);
        left -= count(batch);
    }
}

/// The seams come first, since a cell cannot change the edges that leave it, and again last.
fn round(ring: &mut Ring, is_warm: bool, run: &mut Run) -> Option<()> {
    let partition = Partition::new(&ring.metric, run)?;
    let seams = partition.seams(&ring.order, run)?;
    let (all, each) = (ring.order.len() as f64, SEAM_EFFORT * count(&seams));
    run.lap(each / (all + 2.0 * each), |run| pass(ring, &seams, is_warm, run));
    run.lap(all / (all + each), |run| pass(ring, &partition.cells, is_warm, run));
    pass(ring, &partition.seams(&ring.order, run)?, true, run);
    Some(())
}

/// `curve` lists the cities so that those close in the list are close in space.
pub(super) fn search(goal: Goal, curve: &[u32], run: &mut Run) -> (Vec<u32>, Stop) {
    let mut coordinates = Vec::new();
    let metric = goal.metric.of_cities(curve, &mut coordinates);
    let mut places = vec![0; curve.len()];
    curve.iter().zip(0..).for_each(|(&city, place)| places[city as usize] = place);
    let place = |city: u32| places[city as usize];
    let (first, last) = (goal.route.first.map(place), goal.route.last.map(place));
    let route = Route { first, last, ..goal.route };
    let ring = |order: Vec<u32>| Ring::new(metric, order, route.closed);
    let along_curve = ring(route.with_ends(0..curve.len() as u32));
    let given = goal.start.map(|start| ring(start.iter().copied().map(place).collect()));
    let given = given.filter(|given| given.length < along_curve.length);
    let mut is_warm = given.is_some();
    let mut best = given.unwrap_or(along_curve);
    run.progress.note(best.length, f64::NAN, run.watch);
    let coarse = (!is_warm).then(|| coarse::order(route, &metric, run)).flatten().map(ring);
    // Cells cannot mend the curve's long edges, so it is only kept for want of time.
    let mut ring = coarse.unwrap_or_else(|| best.clone());
    let stop = loop {
        let before = ring.length;
        round(&mut ring, is_warm, run);
        is_warm = true;
        if let Some(stop) = run.progress.stop(u64::MAX, run.watch) {
            break stop;
        } else if run.progress.budget.is_some() {
            // What is left is the rounding of the cells' shares.
            run.progress.add_steps(u64::MAX);
            break Stop::Steps;
        } else if !run.is_limited() || ring.length >= before {
            break Stop::Frozen;
        }
    };
    if ring.length < best.length {
        best = ring;
    }
    (best.order.iter().map(|&place| curve[place as usize]).collect(), stop)
}
