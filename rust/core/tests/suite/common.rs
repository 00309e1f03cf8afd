//! Brute force, and small random instances to apply it to.

use ergodic_core::Rng;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-9 * (1.0 + a.abs())
}

pub fn random_matrix(cities: usize, symmetric: bool, rng: &mut Rng) -> Vec<f64> {
    let drawn: Vec<f64> = (0..cities * cities).map(|_| rng.unit()).collect();
    let mirrored = |(row, column): (usize, usize)| {
        if symmetric { (row.min(column), row.max(column)) } else { (row, column) }
    };
    (0..cities * cities)
        .map(|id| mirrored((id / cities, id % cities)))
        .map(|(row, column)| drawn[row * cities + column])
        .collect()
}

/// Node 0 reaches every node. Loops, parallel edges, ties and free edges all occur.
pub fn random_graph(nodes: usize, acyclic: bool, rng: &mut Rng) -> (Vec<[u32; 2]>, Vec<f64>) {
    let mut edges: Vec<[u32; 2]> =
        (1..nodes).map(|head| [rng.below(head) as u32, head as u32]).collect();
    for _ in 0..rng.below(2 * nodes) {
        let (a, b) = (rng.below(nodes) as u32, rng.below(nodes) as u32);
        edges.push(if acyclic { [a.min(b), a.max(b)] } else { [a, b] });
    }
    let whole = rng.below(2) == 0;
    let costs =
        edges.iter().map(|_| if whole { rng.below(5) as f64 } else { rng.unit() }).collect();
    (edges, costs)
}

/// The cheapest way to reach every chosen node from node 0 through chosen nodes. Some node is
/// always joined last, so this is a dynamic programme over the set joined so far.
pub fn cheapest_spanning(edges: &[[u32; 2]], costs: &[f64], directed: bool) -> Vec<f64> {
    let nodes = edges.iter().flatten().max().map_or(1, |last| last + 1);
    let mut best = vec![f64::INFINITY; 1 << nodes];
    best[1] = 0.0;
    for set in 1..best.len() {
        for (&[a, b], cost) in edges.iter().zip(costs) {
            for [tail, head] in [[a, b], [b, a]].into_iter().take(if directed { 1 } else { 2 }) {
                if set >> tail & 1 == 1 && set >> head & 1 == 0 {
                    best[set | 1 << head] = best[set | 1 << head].min(best[set] + cost);
                }
            }
        }
    }
    best
}

pub fn as_set(chosen: &[bool]) -> usize {
    chosen.iter().enumerate().map(|(node, &is_in)| usize::from(is_in) << node).sum()
}
