//! A first tour of points in next to no time: along Hilbert's space-filling curve (Platzman and
//! Bartholdi 1989), and then straightened by moves among neighbours in that order.

use super::space::{self, Point};
use crate::Watch;
use crate::problems::tsp::Metric;

/// The curve runs through at most this many of the axes.
const MOST_AXES: usize = 8;
/// How many points are keyed side by side, for the sake of vector instructions.
const BATCH: usize = 64;

/// Each point's place on the curve, from `bits` for each axis, by Skilling's (2004) transform.
fn keys(axes: &mut [[u32; BATCH]], bits: usize) -> [u32; BATCH] {
    let mut keys = [0; BATCH];
    let Some((first, others)) = axes.split_first_mut() else { return keys };
    for level in (0..bits).rev() {
        let lower = (1 << level) - 1;
        for (key, x) in keys.iter_mut().zip(&mut *first) {
            let bit = *x >> level & 1;
            *key = *key << 1 | bit;
            *x ^= lower & bit.wrapping_neg();
        }
        for axis in others.iter_mut() {
            for ((key, x), y) in keys.iter_mut().zip(&mut *first).zip(axis) {
                let bit = *y >> level & 1;
                *key = *key << 1 | bit;
                // Either reflect the first axis, or exchange it with this one.
                let exchanged = (*x ^ *y) & lower & bit.wrapping_sub(1);
                *x ^= (lower & bit.wrapping_neg()) | exchanged;
                *y ^= exchanged;
            }
        }
    }
    keys.map(|gray| [1, 2, 4, 8, 16].into_iter().fold(gray, |key, shift| key ^ key >> shift))
}

/// Sorts `cities` along a curve through their bounding cube, and again within any crowded spot.
fn sort(cities: &mut [u32], at: &impl Fn(u32, usize) -> f64, dimensions: usize, watch: &mut Watch) {
    let range = |axis| {
        let places = cities.iter().map(|&city| at(city, axis));
        let [low, high] = places.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], at| {
            [if at < low { at } else { low }, if at > high { at } else { high }]
        });
        (axis, low, high - low)
    };
    let mut axes: Vec<_> = (0..dimensions).map(range).collect();
    axes.sort_by(|a, b| b.2.total_cmp(&a.2));
    axes.truncate(MOST_AXES);
    let widest = axes[0].2;
    axes.retain(|axis| axis.2 > 0.0);
    if axes.is_empty() || !widest.is_finite() {
        return;
    }
    let bits = (32 / axes.len()).min(16);
    let (mut keyed, mut cells) = (Vec::with_capacity(cities.len()), vec![[0; BATCH]; axes.len()]);
    for (turn, batch) in cities.chunks(BATCH).enumerate() {
        if watch.expired_at(turn + 1) {
            return;
        }
        for (cells, &(axis, low, width)) in cells.iter_mut().zip(&axes) {
            // A curve fits a box that is not much longer than wide better than a cube around it.
            let width = if 1.5 * width > widest { width } else { widest };
            let last = ((1 << bits) - 1) as f64;
            for (cell, &city) in cells.iter_mut().zip(batch) {
                *cell = ((at(city, axis) - low) / width * last + 0.5) as u32;
            }
        }
        let keys = keys(&mut cells, bits).into_iter().zip(batch);
        keyed.extend(keys.map(|(key, &city)| u64::from(key) << 32 | u64::from(city)));
    }
    keyed.sort_unstable();
    cities.iter_mut().zip(&keyed).for_each(|(city, &keyed)| *city = keyed as u32);
    let mut start = 0;
    for spot in keyed.chunk_by(|a, b| a >> 32 == b >> 32) {
        if spot.len() > 3 {
            sort(&mut cities[start..start + spot.len()], at, dimensions, watch);
        }
        start += spot.len();
    }
}

/// One sweep of 2-opt and one-city Or-opt moves between places at most `REACH` apart.
pub(super) fn straighten<const REACH: usize>(path: &mut [Point], watch: &mut Watch) {
    let mut legs: Vec<f64> = path.windows(2).map(|leg| leg[0].distance(&leg[1])).collect();
    for start in 0..path.len().saturating_sub(REACH + 2) {
        if watch.expired_at(start + 1) {
            return;
        }
        let (part, legs) = (&mut path[start..][..REACH + 3], &mut legs[start..][..REACH + 2]);
        let from = |end: usize| -> [f64; REACH] {
            std::array::from_fn(|far| part[end].distance(&part[far + 2 + end]))
        };
        let (from_first, from_second) = (from(0), from(1));
        let (mut most, mut best) = (0.0, (0, 0));
        for far in 2..REACH + 2 {
            let (first, second) = (from_first[far - 2], from_second[far - 2]);
            let across = if far == 2 { legs[1] } else { from_second[far - 3] };
            let gap = part[far - 1].distance(&part[far + 1]);
            let cut = legs[0] + legs[far];
            let gains = [
                cut - first - second,
                cut + legs[1] - from_first[0] - across - second,
                cut + legs[far - 1] - gap - first - across,
            ];
            for (kind, gain) in gains.into_iter().enumerate() {
                (most, best) =
                    std::hint::select_unpredictable(gain > most, (gain, (kind, far)), (most, best));
            }
        }
        match best {
            (_, 0) => continue,
            (0, far) => part[1..=far].reverse(),
            (1, far) => part[1..=far].rotate_left(1),
            (_, far) => part[1..=far].rotate_right(1),
        }
        for (index, leg) in legs[..=best.1].iter_mut().enumerate() {
            *leg = part[index].distance(&part[index + 1]);
        }
    }
}

/// `None` for a matrix. It overruns a time limit rather than give less than the curve.
pub(super) fn order(metric: &Metric, watch: &mut Watch) -> Option<Vec<u32>> {
    let Metric::Points { coordinates, dimensions, .. } = *metric else { return None };
    let mut cities: Vec<u32> = (0..metric.cities() as u32).collect();
    let at = |city: u32, axis: usize| coordinates[city as usize * dimensions + axis];
    watch.overtime(|watch| sort(&mut cities, &at, dimensions, watch));
    let mut space = Vec::new();
    if let Some((mut path, _)) = space::embed(&metric.of_cities(&cities, &mut space)) {
        path.iter_mut().zip(&cities).for_each(|(point, &city)| point.city = city);
        watch.overtime(|watch| straighten::<2>(&mut path, watch));
        cities = path.iter().map(|point| point.city).collect();
    }
    Some(cities)
}
