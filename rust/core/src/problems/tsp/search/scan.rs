//! Without a k-d tree: each city's cheapest roads, and roads that join the clusters these form.
//! A large matrix is read once, at about the speed of memory.

use std::collections::BTreeMap;

use wide::{CmpLt, f64x2};

use super::graph::Graph;
use crate::Watch;
use crate::disjoint_sets::DisjointSets;
use crate::problems::tsp::{Metric, Route};

/// How many roads are kept from each city, and into each if they are one-way.
const CHEAPEST: usize = 12;
/// How many are kept from one cluster to another.
const BRIDGES: usize = 3;
/// The minima of this many interleaved lanes of a row bound its few cheapest costs.
const LANES: usize = 24;
/// Columns are copied out this many at a time: a cache line of each row.
const COLUMNS: usize = 8;

pub(super) struct Scan {
    /// From one city to another. Some come twice.
    pub roads: Vec<[u32; 2]>,
    /// The largest finite cost of all.
    pub dearest: f64,
    /// If not, there is no tour.
    pub is_connected: bool,
}

/// Calls `visit` with each city and the costs from it or, if `inward`, those to it.
fn each_line(
    metric: &Metric,
    inward: bool,
    watch: &mut Watch,
    mut visit: impl FnMut(u32, &[f64]),
) -> Option<()> {
    let (cities, mut lines) = (metric.cities(), Vec::new());
    for first in (0..cities).step_by(COLUMNS) {
        if watch.expired() {
            return None;
        }
        let last = cities.min(first + COLUMNS);
        let lines = match *metric {
            Metric::Matrix { costs, .. } if !inward => &costs[first * cities..last * cities],
            Metric::Matrix { costs, .. } => {
                lines.resize((last - first) * cities, 0.0);
                for (from, row) in costs.chunks(cities).enumerate() {
                    for (column, &cost) in row[first..last].iter().enumerate() {
                        lines[column * cities + from] = cost;
                    }
                }
                &lines
            }
            Metric::Points { .. } => {
                lines.clear();
                (first..last).for_each(|city| lines.extend(metric.row(city as u32)));
                &lines
            }
        };
        lines.chunks(cities).zip(first as u32..).for_each(|(line, city)| visit(city, line));
    }
    Some(())
}

/// Leaves the cheapest finite entries in `found`, and returns the dearest.
fn select(line: &[f64], own: u32, found: &mut Vec<(f64, u32)>) -> f64 {
    let infinity = f64x2::splat(f64::INFINITY);
    let (mut minima, mut dearest) = ([infinity; LANES / 2], [f64x2::ZERO; 2]);
    let (chunks, rest) = line.as_chunks::<LANES>();
    let mut padded = [f64::INFINITY; LANES];
    padded[..rest.len()].copy_from_slice(rest);
    let pairs = |chunk: &[f64; LANES]| -> [f64x2; LANES / 2] {
        std::array::from_fn(|pair| f64x2::new([chunk[2 * pair], chunk[2 * pair + 1]]))
    };
    for chunk in chunks.iter().chain([&padded]) {
        for (lane, costs) in pairs(chunk).into_iter().enumerate() {
            minima[lane] = costs.fast_min(minima[lane]);
            dearest[lane % 2] = (costs & costs.cmp_lt(infinity)).fast_max(dearest[lane % 2]);
        }
    }
    let mut minima = minima.map(f64x2::to_array);
    let bound = *minima.as_flattened_mut().select_nth_unstable_by(CHEAPEST, f64::total_cmp).1;
    found.clear();
    for (chunk, first) in chunks.iter().chain([&padded]).zip((0..).step_by(LANES)) {
        let below = pairs(chunk).map(|costs| costs.cmp_lt(f64x2::splat(bound)));
        if below.into_iter().fold(f64x2::ZERO, |any, below| any | below).none() {
            continue;
        }
        let mut lanes = below.iter().rev().fold(0, |lanes, below| lanes << 2 | below.move_mask());
        while lanes != 0 {
            let lane = lanes.trailing_zeros();
            found.extend((first + lane != own).then_some((chunk[lane as usize], first + lane)));
            lanes &= lanes - 1;
        }
    }
    if found.len() > CHEAPEST {
        found.select_nth_unstable_by(CHEAPEST, |a, b| a.0.total_cmp(&b.0));
        found.truncate(CHEAPEST);
    } else if bound < f64::INFINITY && found.len() < CHEAPEST - 2 {
        // Starting after the city spreads ties out, instead of sending everyone to city 0.
        let others = (own + 1..line.len() as u32).chain(0..own);
        let tied = others.filter(|&city| line[city as usize] == bound);
        let missing = CHEAPEST - found.len();
        found.extend(tied.take(missing).map(|city| (bound, city)));
    }
    dearest.into_iter().flat_map(f64x2::to_array).fold(0.0, f64::max)
}

/// Adds the cheapest roads out of each cluster, until there is one, as in Borůvka's algorithm.
/// Returns whether that can be done.
fn bridge(metric: &Metric, roads: &mut Vec<[u32; 2]>, watch: &mut Watch) -> Option<bool> {
    let cities = metric.cities();
    let (mut clusters, mut joined, mut count) = (DisjointSets::new(cities), 0, cities);
    loop {
        let joins = roads[joined..].iter().filter(|road| clusters.join(road[0], road[1])).count();
        (joined, count) = (roads.len(), count - joins);
        if count == 1 || joins == 0 {
            return Some(count == 1);
        }
        let labels: Vec<u32> = (0..cities as u32).map(|city| clusters.find(city)).collect();
        let mut bridges: BTreeMap<[u32; 2], Vec<(f64, [u32; 2])>> = BTreeMap::new();
        each_line(metric, false, watch, |from, line| {
            let (own, mut nearest) = (labels[from as usize], (f64::INFINITY, from));
            for ((&cost, &label), to) in line.iter().zip(&labels).zip(0..) {
                if (cost < nearest.0) & (label != own) {
                    nearest = (cost, to);
                }
            }
            let (cost, to) = nearest;
            if to != from {
                bridges.entry([own, labels[to as usize]]).or_default().push((cost, [from, to]));
            }
        })?;
        for mut ways in bridges.into_values() {
            ways.sort_by(|a, b| a.0.total_cmp(&b.0));
            roads.extend(ways.iter().take(BRIDGES).map(|way| way.1));
        }
    }
}

/// `offsets` are added to the costs into each city and to those out of it. They may be empty.
fn scan(route: Route, metric: &Metric, offsets: &[Vec<f64>; 2], watch: &mut Watch) -> Option<Scan> {
    let roads = Vec::with_capacity(CHEAPEST * route.cities);
    let mut scan = Scan { roads, dearest: 0.0, is_connected: false };
    let (mut found, mut shifted) = (Vec::new(), Vec::new());
    for (inward, offsets) in [false, true].into_iter().zip(offsets) {
        if inward && route.symmetric {
            break;
        }
        each_line(metric, inward, watch, |city, line| {
            shifted.clear();
            shifted.extend(line.iter().zip(offsets).map(|(cost, offset)| cost + offset));
            let line = if offsets.is_empty() { line } else { &shifted };
            scan.dearest = scan.dearest.max(select(line, city, &mut found));
            let road =
                |&(_, other): &(f64, u32)| if inward { [other, city] } else { [city, other] };
            scan.roads.extend(found.iter().map(road));
        })?;
    }
    scan.is_connected = bridge(metric, &mut scan.roads, watch)?;
    Some(scan)
}

/// `None` if the watch expired.
pub(super) fn plain(route: Route, metric: &Metric, watch: &mut Watch) -> Option<Scan> {
    scan(route, metric, &Default::default(), watch)
}

/// The roads that are cheapest once the graph's penalties count.
pub(super) fn under_penalties(graph: &Graph, watch: &mut Watch) -> Option<Vec<[u32; 2]>> {
    let offsets = [1, 0].map(|end| {
        let nodes = (0..graph.route.cities as u32).map(|city| graph.ends([city, city])[end]);
        nodes.map(|node| graph.unscaled(graph.penalties[node as usize] as f64)).collect()
    });
    Some(scan(graph.route, graph.metric(), &offsets, watch)?.roads)
}
