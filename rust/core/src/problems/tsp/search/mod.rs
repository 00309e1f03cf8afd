//! The search behind `solve` on tours. It has a decent tour before anything else, and spends what
//! is left on the stages in `plan`: on the whole problem or, if that is large, on `cells` of it.

mod ascent;
mod assignment;
mod candidates;
mod ceiling;
mod cells;
mod chain;
mod curve;
mod descent;
mod exact;
mod exchange;
mod graph;
mod greedy;
mod kdtree;
mod kick;
mod lin_kernighan;
mod merge;
mod neighbours;
mod plan;
mod population;
mod scan;
mod sequence;
mod space;
mod tour;

use self::graph::Graph;
use self::kdtree::KdTree;
use self::plan::Start;
use super::{Metric, Route};
use crate::chain::Outcome;
use crate::search::{Effort, Run};
use crate::{Rng, Stop, Watch};

#[derive(Clone, Copy)]
struct Goal<'a> {
    route: Route,
    metric: Metric<'a>,
    start: Option<&'a [u32]>,
}

/// An order of the cities, and why the search for it ended.
type Found = (Vec<u32>, Stop);

/// Searches for the cheapest order of the cities. Its value is infinite if it found none that
/// avoids every missing road.
pub fn solve(
    route: Route,
    metric: Metric,
    start: Option<&[u32]>,
    effort: Effort,
    rng: &mut Rng,
    watch: &mut Watch,
) -> Outcome<Vec<u32>> {
    let mut outcome = if route.cities <= exact::MOST_CITIES {
        Outcome::immediate(exact::best_order(route, &metric), f64::NAN, Stop::Optimal)
    } else {
        let mut run = Run::new(effort, rng, watch);
        let (order, stop) = search(Goal { route, metric, start }, &mut run);
        run.progress.outcome(order, stop)
    };
    route.normalise(&mut outcome.state);
    outcome.value = route.cost(&metric, &outcome.state);
    outcome.trace.end_on(outcome.value);
    outcome
}

fn search(goal: Goal, run: &mut Run) -> Found {
    let Goal { route, metric, start } = goal;
    let curve = curve::order(&metric, run.watch);
    let found = match &curve {
        Some(curve)
            if space::fits(&metric)
                && curve.len() > cells::MOST_UNDIVIDED
                && !graph::is_flat(&metric) =>
        {
            return cells::search(goal, curve, run);
        }
        Some(_) if space::fits(&metric) => among_points(goal, &[], run),
        _ => by_scan(goal, run),
    };
    let (found, stop) = found.unzip();
    let known = [found, start.map(Vec::from), curve.map(|curve| route.with_ends(curve))];
    let priced = known.into_iter().flatten().map(|order| (route.cost(&metric, &order), order));
    let best = priced.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1);
    let stop = stop.or(run.watch.stop()).unwrap_or(Stop::TimeLimit);
    (best.unwrap_or_else(|| route.with_ends(0..route.cities as u32)), stop)
}

/// With the pairs of cities in `ties` next to each other. `None` if the watch expired first.
fn among_points(goal: Goal, ties: &[[u32; 2]], run: &mut Run) -> Option<Found> {
    let Goal { route, metric, start } = goal;
    let tree = KdTree::new(&metric, run.watch).filter(|_| !run.watch.expired())?;
    let mut graph = Graph::new(route, metric, tree.order(), ceiling::of_points(&metric));
    graph.tie(ties);
    let mut edges = neighbours::in_space(&graph, &tree, run.watch)?;
    drop(tree);
    let cycle = match start {
        Some(order) => graph.nodes_of(order),
        None => greedy::cycle(&graph, &mut edges, run.watch)?,
    };
    let start = Start { cycle, is_warm: start.is_some() };
    let (cycle, stop) = plan::search(&mut graph, edges, start, run);
    Some((graph.cities_of(&cycle), stop))
}

/// For a matrix, or for points in more dimensions than a k-d tree is good for.
fn by_scan(goal: Goal, run: &mut Run) -> Option<Found> {
    let Goal { route, metric, .. } = goal;
    let scan = match metric {
        // A matrix has no curve to fall back on.
        Metric::Matrix { .. } => run.watch.overtime(|watch| scan::plain(route, &metric, watch)),
        Metric::Points { .. } => scan::plain(route, &metric, run.watch),
    }?;
    if !scan.is_connected {
        return Some((route.with_ends(0..route.cities as u32), Stop::Frozen));
    }
    let (mut start, mut needed) = (goal.start.map(Vec::from), 0.0);
    loop {
        let ceiling = ceiling::of_scan(&metric, &scan, needed);
        let mut graph = Graph::new(route, metric, Vec::new(), ceiling);
        let mut roads = None;
        let assigned = assignment::relax(&mut graph, run.watch).inspect(|_| {
            roads = scan::under_penalties(&graph, run.watch);
        });
        let edges = neighbours::on_roads(&graph, roads.as_ref().unwrap_or(&scan.roads));
        let cycle = match &start {
            Some(order) => graph.nodes_of(order),
            None => {
                let mut preferred = [&assigned.unwrap_or_default()[..], &edges].concat();
                run.watch.overtime(|watch| greedy::cycle(&graph, &mut preferred, watch))?
            }
        };
        let clamped = |order: &[u32]| {
            let costs = route.parts(order).map(|part| metric.between(part.tail, part.head));
            costs.filter(|&cost| ceiling < cost && cost < f64::INFINITY).reduce(f64::max)
        };
        // If such a cost turns out to be needed, there must be time to search again.
        let share = if clamped(&graph.cities_of(&cycle)).is_some() { 0.5 } else { 1.0 };
        let first = Start { cycle, is_warm: start.is_some() };
        let (cycle, stop) = run.lap(share, |run| plan::search(&mut graph, edges, first, run));
        let order = graph.cities_of(&cycle);
        let is_cut_short = share < 1.0 && matches!(stop, Stop::Steps | Stop::TimeLimit);
        if let Some(stop) = run.progress.stop(u64::MAX, run.watch) {
            return Some((order, stop));
        }
        match clamped(&order) {
            Some(cost) => needed = cost,
            None if is_cut_short => {}
            None => return Some((order, stop)),
        }
        run.progress.forget_values();
        start = Some(order);
    }
}
