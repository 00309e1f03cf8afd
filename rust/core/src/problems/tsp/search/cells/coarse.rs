//! A tour that is right in the large, for cells to put right in the small: a sample of the cities
//! is solved, and each brings along its neighbours on the curve (multilevel, after Walshaw 2002).

use super::super::space::{self, Point};
use super::super::{Goal, curve, search};
use crate::problems::tsp::{Metric, Route};
use crate::search::Run;

/// One city in this many is sampled.
const STRIDE: usize = 8;
/// The share of the effort that the sample takes. It never gets more than a step for each city.
const SHARE: f64 = 0.03;

/// For cities numbered along the curve. `None` if the watch expired.
pub(super) fn order(route: Route, metric: &Metric, run: &mut Run) -> Option<Vec<u32>> {
    if run.watch.expired() {
        return None;
    }
    let ends = route.first.into_iter().chain(route.last);
    let mut sample: Vec<u32> = (0..route.cities as u32).step_by(STRIDE).chain(ends).collect();
    sample.sort_unstable();
    sample.dedup();
    let index = |city: u32| sample.partition_point(|&other| other < city) as u32;
    let (first, last) = (route.first.map(index), route.last.map(index));
    let mut coordinates = Vec::new();
    let goal = Goal {
        route: Route { cities: sample.len(), first, last, ..route },
        metric: metric.of_cities(&sample, &mut coordinates),
        start: None,
    };
    let (coarse, _) = run.lap(SHARE, |run| {
        let budget = run.progress.steps_left().min(sample.len() as u64);
        run.aside(Some(budget), |run| search(goal, run))
    });
    if run.watch.expired() {
        return None;
    }
    let (points, _) = space::embed(metric)?;
    // Between two sampled cities, the curve is cut at its longest edge.
    let leg = |&city: &usize| points[city - 1].distance(&points[city]);
    let cuts = sample.windows(2).filter_map(|pair| {
        (pair[0] as usize + 1..=pair[1] as usize).max_by(|a, b| leg(a).total_cmp(&leg(b)))
    });
    let cuts: Vec<usize> = [0].into_iter().chain(cuts).chain([points.len()]).collect();
    let mut path: Vec<Point> = Vec::with_capacity(points.len());
    for (place, &index) in coarse.iter().enumerate() {
        let block = &points[cuts[index as usize]..cuts[index as usize + 1]];
        let next = points[sample[coarse[(place + 1) % coarse.len()] as usize] as usize];
        let (head, tail) = (block[0], block[block.len() - 1]);
        let previous = path.last().unwrap_or(&head);
        let detour = |a: &Point, b: &Point| previous.distance(a) + b.distance(&next);
        if detour(&head, &tail) <= detour(&tail, &head) {
            path.extend(block);
        } else {
            path.extend(block.iter().rev());
        }
    }
    curve::straighten::<8>(&mut path, run.watch);
    Some(route.with_ends(path.iter().map(|point| point.city)))
}
