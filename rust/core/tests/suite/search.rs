//! `solve` against brute force.

use crate::common::{cheapest_spanning, close, random_graph, random_matrix, seeded};
use ergodic_core::problems::steiner::{self, Network};
use ergodic_core::problems::tsp::{self, Distance, Metric, Route};
use ergodic_core::search::Effort;
use ergodic_core::{Rng, Stop, Watch};
use proptest::prelude::*;

/// By dynamic programming over the cities visited and the last of them.
fn shortest(route: Route, metric: &Metric) -> f64 {
    let (n, first) = (route.cities, if route.closed { Some(0) } else { route.first });
    let mut best = vec![f64::INFINITY; n << n];
    for set in 1..1usize << n {
        for last in (0..n).filter(|last| set >> last & 1 == 1) {
            let rest = set ^ 1 << last;
            let ways = (0..n)
                .map(|before| best[rest * n + before] + metric.between(before as u32, last as u32));
            let alone =
                if first.is_none_or(|first| first == last as u32) { 0.0 } else { f64::INFINITY };
            best[set * n + last] =
                if rest == 0 { alone } else { ways.fold(f64::INFINITY, f64::min) };
        }
    }
    let ends = (0..n as u32).filter(|&city| route.last.is_none_or(|last| last == city));
    ends.map(|end| {
        best[best.len() - n + end as usize]
            + if route.closed { metric.between(end, 0) } else { 0.0 }
    })
    .fold(f64::INFINITY, f64::min)
}

proptest! {
    #![proptest_config(seeded(250))]

    /// From 13 cities on, the annealing search is at work.
    #[test]
    fn small_tours_are_optimal(seed: u64, cities in 11..16usize, kind in 0..8usize, ends in 0..7u8, threads in 1..3usize) {
        let (mut rng, symmetric) = (Rng::new(seed), kind % 2 == 0 || kind > 5);
        let mut numbers = random_matrix(cities, symmetric, &mut rng);
        for cost in &mut numbers {
            *cost = match kind {
                2 | 3 if *cost > 0.45 => f64::INFINITY,
                4 | 5 if *cost > 0.8 => 1e100,
                4 | 5 | 7 => (*cost * 5.0).floor() - 1.0,
                _ => *cost,
            };
        }
        let metric = if kind < 6 {
            Metric::Matrix { costs: &numbers, cities }
        } else {
            let dimensions = 1 + rng.below(4);
            Metric::Points { coordinates: &numbers[..cities * dimensions], dimensions, distance: rng.pick(&[Distance::Euclidean, Distance::Rounded]) }
        };
        let closed = ends > 3;
        let route = Route { cities, symmetric, closed, first: (!closed && ends & 1 == 1).then_some(3), last: (!closed && ends & 2 == 2).then_some(7) };
        let found = tsp::solve(route, metric, None, Effort { steps: None, threads }, &mut rng, &mut Watch::unlimited());
        let mut order = found.state;
        prop_assert!(close(found.value, shortest(route, &metric)), "{} against {}", found.value, shortest(route, &metric));
        prop_assert!(route.first.is_none_or(|city| city == order[0]) && route.last.is_none_or(|city| city == order[cities - 1]));
        order.sort_unstable();
        prop_assert!(order.into_iter().eq(0..cities as u32));
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    /// The cities lie on a line, at most `reach` places apart where there is a road. A road costs
    /// the square of its length, so the optimum is known.
    #[test]
    fn populations_keep_to_the_route(seed: u64, cities in 60..90usize, symmetric: bool, closed: bool, reach in 4..200usize, threads in 1..4usize) {
        let mut rng = Rng::new(seed);
        let mut order: Vec<u32> = (0..cities as u32).collect();
        rng.shuffle(&mut order);
        let tolls: Vec<f64> = (0..cities).map(|_| if symmetric { 0.0 } else { rng.unit() }).collect();
        let mut costs = vec![0.0; cities * cities];
        for (from, to) in (0..cities).flat_map(|from| (0..cities).map(move |to| (from, to))) {
            let gap = from.abs_diff(to);
            let cost = if gap > reach { f64::INFINITY } else { (gap * gap) as f64 + tolls[from] };
            costs[order[from] as usize * cities + order[to] as usize] = cost;
        }
        let (first, last) = ((!closed).then_some(order[0]), (!closed).then_some(order[1]));
        let route = Route { cities, symmetric, closed, first, last };
        let effort = Effort { steps: Some(2000), threads };
        let found = tsp::solve(route, Metric::Matrix { costs: &costs, cities }, None, effort, &mut rng, &mut Watch::unlimited());
        // Out on every other city, and back on the rest.
        let home = if closed { 0.0 } else { 1.0 + tolls[1] };
        let optimum = (4 * cities - 6) as f64 + tolls.iter().sum::<f64>() - home;
        prop_assert!(close(found.value, optimum), "{} against {optimum}", found.value);
        prop_assert_eq!(found.steps, 2000);
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn small_trees_are_optimal_and_their_bounds_hold(seed: u64, nodes in 2..14usize, acyclic: bool, directed: bool, threads in 1..3usize) {
        let mut rng = Rng::new(seed);
        let (edges, costs) = random_graph(nodes, acyclic, &mut rng);
        let terminals: Vec<u32> = (0..nodes as u32).filter(|_| rng.below(5) < 2).collect();
        let needed: usize = terminals.iter().map(|terminal| 1 << terminal).sum();
        let sets = cheapest_spanning(&edges, &costs, directed).into_iter().enumerate();
        let optimum = sets.filter(|(set, _)| set & needed == needed).map(|(_, cost)| cost).fold(f64::INFINITY, f64::min);
        let network = Network::new(nodes, &edges, directed, 0, &terminals).unwrap();
        let found = steiner::solve(&network, &costs, None, Effort { steps: None, threads }, &mut rng, &mut Watch::unlimited());
        let mut reached = 1;
        for arc in &found.state.tree {
            prop_assert!(edges[arc.id] == [arc.tail, arc.head] || (!directed && edges[arc.id] == [arc.head, arc.tail]));
            prop_assert!(reached >> arc.tail & 1 == 1 && reached >> arc.head & 1 == 0);
            prop_assert!(terminals.contains(&arc.head) || found.state.tree.iter().any(|next| next.tail == arc.head));
            reached |= 1 << arc.head;
        }
        prop_assert_eq!(reached & needed, needed);
        prop_assert!(close(found.state.tree.iter().map(|arc| costs[arc.id]).sum(), found.value));
        prop_assert!(close(found.value, optimum) && found.state.lower_bound <= optimum + 1e-9);
        prop_assert_eq!(found.stop == Stop::Optimal, close(found.state.lower_bound, optimum));
    }
}
