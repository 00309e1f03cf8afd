//! Boxes of equally many cities, and the cities that lie along the cuts between them.

use super::super::space::{self, Bounds, Point};
use crate::problems::tsp::Metric;
use crate::search::Run;

/// The most cities in a cell.
const CELL: usize = 10_000;
/// A city is on a seam if a cut is nearer than this many of the tour's edges around it.
const SEAM_DEPTH: f64 = 4.0;
/// How many edges on each side that length is averaged over.
const AROUND: usize = 6;
const EVERYWHERE: Bounds = [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]];

pub(super) struct Partition {
    pub cells: Vec<Vec<u32>>,
    /// By city.
    points: Vec<Point>,
    to_cut: Vec<f64>,
}

/// Shows `take` each cell and its box. `None` if the watch expired.
fn divide(
    mut points: Vec<Point>,
    run: &mut Run,
    mut take: impl FnMut(&[Point], Bounds),
) -> Option<()> {
    // As many for each thread, unless they would be too small for their seams.
    let count = points.len().div_ceil(CELL).next_multiple_of(run.team.size());
    let count = count.min(1 + 8 * points.len() / CELL);
    let mut stack = vec![(&mut points[..], count, EVERYWHERE)];
    while let Some((points, count, [low, high])) = stack.pop() {
        if run.watch.expired() {
            return None;
        }
        if count <= 1 {
            take(points, [low, high]);
            continue;
        }
        // Uneven at random, so that another round has other cuts.
        let first = (count as f64 * (0.4 + 0.2 * run.rng.unit())).round() as usize;
        let middle = points.len() * first / count;
        let axis = space::divide(points, middle, space::bounds(points));
        let (mut first_high, mut second_low) = (high, low);
        (first_high[axis], second_low[axis]) = (points[middle].at[axis], points[middle].at[axis]);
        let (lower, upper) = points.split_at_mut(middle);
        stack.extend([
            (upper, count - first, [second_low, high]),
            (lower, first, [low, first_high]),
        ]);
    }
    Some(())
}

fn cities(points: &[Point]) -> Vec<u32> {
    points.iter().map(|point| point.city).collect()
}

impl Partition {
    /// `None` if the watch expired.
    pub fn new(metric: &Metric, run: &mut Run) -> Option<Self> {
        if run.watch.expired() {
            return None;
        }
        let (points, _) = space::embed(metric)?;
        let (mut cells, mut to_cut) = (Vec::new(), vec![0.0; points.len()]);
        divide(points.clone(), run, |cell, [low, high]| {
            for Point { at, city } in cell {
                let gaps = (0..3).map(|axis| (at[axis] - low[axis]).min(high[axis] - at[axis]));
                to_cut[*city as usize] = gaps.fold(f64::INFINITY, f64::min);
            }
            cells.push(cities(cell));
        })?;
        Some(Self { cells, points, to_cut })
    }

    /// The cities on the seams of the tour `order`, in cells of their own.
    pub fn seams(&self, order: &[u32], run: &mut Run) -> Option<Vec<Vec<u32>>> {
        if run.watch.expired() {
            return None;
        }
        let point = |place: usize| self.points[order[place] as usize];
        let mut travelled = vec![0.0; order.len()];
        for place in 1..order.len() {
            travelled[place] = travelled[place - 1] + point(place - 1).distance(&point(place));
        }
        let is_on_seam = |&place: &usize| {
            let (from, to) = (place.saturating_sub(AROUND), (place + AROUND).min(order.len() - 1));
            let edge = (travelled[to] - travelled[from]) / (to - from) as f64;
            self.to_cut[order[place] as usize] < SEAM_DEPTH * edge
        };
        let (points, mut seams) = ((0..order.len()).filter(is_on_seam).map(point), Vec::new());
        divide(points.collect(), run, |cell, _| seams.push(cities(cell)))?;
        Some(seams)
    }
}
