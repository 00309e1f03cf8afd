//! Cities as points in up to three dimensions, where nearer points have cheaper edges.

use crate::problems::tsp::{Distance, Metric};

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub at: [f64; 3],
    pub city: u32,
}

/// Lower and upper corners.
pub(super) type Bounds = [[f64; 3]; 2];

impl Point {
    #[inline]
    pub fn squared_distance(&self, other: &Self) -> f64 {
        let gap = |axis: usize| self.at[axis] - other.at[axis];
        gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)
    }

    #[inline]
    pub fn distance(&self, other: &Self) -> f64 {
        self.squared_distance(other).sqrt()
    }
}

pub(super) fn fits(metric: &Metric) -> bool {
    matches!(metric, Metric::Points { dimensions: ..=3, .. })
}

/// The points, and how many axes they use. `None` for a matrix or for more than three dimensions.
pub(super) fn embed(metric: &Metric) -> Option<(Vec<Point>, usize)> {
    let Metric::Points { coordinates, dimensions: dimensions @ ..=3, distance } = *metric else {
        return None;
    };
    let spherical = matches!(distance, Distance::GreatCircle | Distance::Geo);
    let place = |point: &[f64]| {
        if !spherical {
            return [0, 1, 2].map(|axis| point.get(axis).copied().unwrap_or(0.0));
        }
        let [latitude, longitude] = distance.radians(point);
        [latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin()]
    };
    let points = coordinates.chunks(dimensions).zip(0..);
    let points = points.map(|(point, city)| Point { at: place(point), city }).collect();
    Some((points, if spherical { 3 } else { dimensions }))
}

pub(super) fn bounds(points: &[Point]) -> Bounds {
    let [mut low, mut high] = [points[0].at; 2];
    for point in points {
        for (axis, &at) in point.at.iter().enumerate() {
            low[axis] = if at < low[axis] { at } else { low[axis] };
            high[axis] = if at > high[axis] { at } else { high[axis] };
        }
    }
    [low, high]
}

/// Puts first the `count` points that are lowest along the widest axis, which it returns.
pub(super) fn divide(points: &mut [Point], count: usize, [low, high]: Bounds) -> usize {
    let width = |axis: usize| high[axis] - low[axis];
    let axis = (0..3).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
    points.select_nth_unstable_by(count, |a, b| a.at[axis].total_cmp(&b.at[axis]));
    axis
}
