//! The largest cost that must be told apart from larger ones. People write 1e300 for "no road",
//! and scaling to that would round every real cost to 0.

use super::scan::Scan;
use crate::disjoint_sets::DisjointSets;
use crate::problems::tsp::Metric;

/// A cost that is this many times the next lower one is of another kind.
const GAP: f64 = 1e9;

/// By the triangle inequality, no distance is larger.
pub(super) fn of_points(metric: &Metric) -> f64 {
    let furthest = metric.row(0).fold(0.0, f64::max);
    2.0 * furthest * (1.0 + 1e-9) + 1.0f64.min(2.0 * furthest)
}

/// More than any tour costs that keeps to the kinds of cost that connect the cities, and to those
/// up to `needed`.
pub(super) fn of_scan(metric: &Metric, scan: &Scan, needed: f64) -> f64 {
    let cities = metric.cities();
    let cost = |&[from, to]: &[u32; 2]| metric.between(from, to);
    let (mut occurs, mut needed) = ([0u64; 32], needed);
    for cost in scan.roads.iter().map(cost) {
        let exponent = cost.abs().to_bits() >> 52;
        occurs[exponent as usize / 64] |= 1 << (exponent % 64);
        needed = needed.max(-cost);
    }
    let exponents = (0..32).filter(|&word| occurs[word] != 0).flat_map(|word| {
        (0..64).filter(move |bit| occurs[word] >> bit & 1 == 1).map(move |bit| 64 * word + bit)
    });
    let tops: Vec<f64> = exponents.map(|power| f64::from_bits((power as u64 + 1) << 52)).collect();
    let connects = |top: f64| {
        let mut clusters = DisjointSets::new(cities);
        let within = scan.roads.iter().filter(|road| cost(road) <= top);
        within.filter(|road| clusters.join(road[0], road[1])).count() == cities - 1
    };
    let before_gaps = tops.windows(2).filter(|pair| pair[1] > GAP * pair[0]).map(|pair| pair[0]);
    let mut enough = before_gaps.filter(|&top| top >= needed && connects(top));
    let top = enough.next().or(tops.last().copied()).unwrap_or(0.0);
    // With nothing but zeros to go by, no cost can be called too large.
    let top = if top > f64::MIN_POSITIVE { top } else { scan.dearest };
    (2.0 * cities as f64 * top.max(needed)).min(scan.dearest.max(needed))
}
