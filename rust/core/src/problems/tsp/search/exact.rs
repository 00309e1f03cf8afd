//! The Held-Karp dynamic programme, for problems too small to be worth a search.

use crate::problems::tsp::{Metric, Route};

pub(super) const MOST_CITIES: usize = 12;

type Row = [f64; MOST_CITIES];

const UNREACHED: Row = [f64::INFINITY; MOST_CITIES];

pub(super) fn best_order(route: Route, metric: &Metric) -> Vec<u32> {
    let n = route.cities;
    let mut costs = [UNREACHED; MOST_CITIES];
    for (from, row) in (0..n as u32).zip(&mut costs) {
        row.iter_mut().zip(metric.row(from)).for_each(|(entry, cost)| *entry = cost);
    }
    let first = if route.closed { Some(0) } else { route.first };
    // The cheapest path through a set of cities, and then on to each city outside it.
    let mut onward = vec![UNREACHED; 1 << n];
    for city in (0..n).filter(|&city| first.is_none_or(|first| first as usize == city)) {
        onward[0][city] = 0.0;
    }
    for set in (1..1usize << n).filter(|set| first.is_none_or(|first| set >> first & 1 == 1)) {
        let mut least = UNREACHED;
        for last in members(set) {
            let path = onward[set ^ 1 << last][last];
            for (least, step) in least.iter_mut().zip(&costs[last]) {
                *least = if path + step < *least { path + step } else { *least };
            }
        }
        onward[set] = least;
    }
    let (mut set, mut order) = ((1 << n) - 1, vec![0; n]);
    let mut next = route.closed.then_some(0);
    for (at, stop) in order.iter_mut().enumerate().rev() {
        let total = |last: usize| {
            onward[set ^ 1 << last][last] + next.map_or(0.0, |next: usize| costs[last][next])
        };
        let may_end = |city: usize| at + 1 < n || route.last.is_none_or(|end| end as usize == city);
        let ends = members(set).filter(|&city| may_end(city) && total(city).is_finite());
        let Some(city) = ends.min_by(|&a, &b| total(a).total_cmp(&total(b))) else {
            return route.with_ends(0..n as u32);
        };
        (*stop, set, next) = (city as u32, set ^ 1 << city, Some(city));
    }
    order
}

fn members(mut set: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set > 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}
