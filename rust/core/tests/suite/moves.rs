//! Every move's delta equals a full recomputation, and Edmonds equals brute force.

use crate::common::{as_set, cheapest_spanning, close, random_graph, random_matrix, seeded};
use ergodic_core::chain::{Annealable, step};
use ergodic_core::costs::Known;
use ergodic_core::problems::steiner::{Network, NodeSetWalk, minimum_arborescence};
use ergodic_core::problems::tsp::{Moves, Route, TourWalk};
use ergodic_core::{Error, Rng, Watch};
use proptest::prelude::*;

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn tour_deltas_are_exact(seed: u64, cities in 2..12usize, symmetric: bool, ends in 0..5u8, kind in 0..3usize) {
        let mut rng = Rng::new(seed);
        let costs = random_matrix(cities, symmetric, &mut rng);
        let route = Route { cities, symmetric, closed: ends == 4, first: (ends & 1 == 1).then_some(1), last: (ends & 2 == 2).then_some(0) };
        let length = |order: &[u32]| {
            let legs = order.iter().zip(order.iter().cycle().skip(1)).take(cities - usize::from(!route.closed));
            legs.map(|(&a, &b)| costs[a as usize * cities + b as usize]).sum::<f64>()
        };
        let moves = [Moves::Reversal, Moves::Insertion, Moves::Both][kind];
        let mut walk = TourWalk::new(route, moves, &route.random_order(&mut rng), Known(&costs));
        for _ in 0..100 {
            let before = length(&walk.state());
            let delta = step(&mut walk, 2.0, &mut rng).unwrap().unwrap_or(0.0);
            let mut order = walk.state();
            prop_assert!(close(length(&order), before + delta));
            prop_assert!(route.first.is_none_or(|city| city == order[0]) && route.last.is_none_or(|city| city == order[cities - 1]));
            order.sort_unstable();
            prop_assert!(order.into_iter().eq(0..cities as u32));
        }
    }

    #[test]
    fn node_set_deltas_are_exact(seed: u64, nodes in 2..10usize, acyclic: bool, directed: bool) {
        let mut rng = Rng::new(seed);
        let (edges, costs) = random_graph(nodes, acyclic, &mut rng);
        let exact = cheapest_spanning(&edges, &costs, directed);
        let network = Network::new(nodes, &edges, directed, 0, &[nodes as u32 - 1]).unwrap();
        let mut walk = NodeSetWalk::new(&network, None, Known(&costs));
        for _ in 0..100 {
            let before = exact[as_set(walk.chosen())];
            let delta = step(&mut walk, 0.5, &mut rng).unwrap().unwrap_or(0.0);
            prop_assert!(close(exact[as_set(walk.chosen())], before + delta));
        }
    }

    #[test]
    fn edmonds_equals_brute_force(seed: u64, nodes in 2..11usize, skipped in 0..3usize) {
        let (edges, costs) = random_graph(nodes, false, &mut Rng::new(seed));
        // Dropping the first arcs can cut nodes off, and the loop keeps the last node in the graph.
        let edges = [&edges[skipped.min(edges.len())..], &[[nodes as u32 - 1; 2]]].concat();
        let costs: Vec<f64> = costs.iter().cycle().take(edges.len()).map(|cost| cost - 0.5).collect();
        let exact = cheapest_spanning(&edges, &costs, true);
        match minimum_arborescence(nodes, &edges, &costs, 0, &mut Watch::unlimited()) {
            Ok(rows) => {
                let (tree, prices): (Vec<_>, Vec<_>) = rows.iter().map(|&row| (edges[row as usize], costs[row as usize])).unzip();
                prop_assert!(close(prices.iter().sum(), exact[exact.len() - 1]));
                prop_assert!(tree.len() == nodes - 1 && cheapest_spanning(&tree, &prices, true)[exact.len() - 1].is_finite());
            }
            Err(Error::Unreachable(node)) => prop_assert!((0..exact.len()).all(|set| set >> node & 1 == 0 || exact[set].is_infinite())),
            Err(other) => panic!("{other}"),
        }
    }
}
