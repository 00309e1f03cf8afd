//! The kernel's laws. Each statistical check is also shown to fail on a sampler that is wrong.

use crate::common::{as_set, cheapest_spanning};
use ergodic_core::Rng;
use ergodic_core::chain::{Annealable, Proposal, Walk, step};
use ergodic_core::costs::{CostSource, Estimates, Known, Law, Noise, Prior, Simulator};
use ergodic_core::problems::actions::{ActionWalk, ProposalMatrix};
use ergodic_core::problems::steiner::{Network, NodeSetWalk};

/// Total variation between counts and the softmax of minus the costs.
fn distance(counts: &[f64], costs: &[f64], beta: f64) -> f64 {
    let weights: Vec<f64> = costs.iter().map(|cost| (-beta * cost).exp()).collect();
    let (visits, total) = (counts.iter().sum::<f64>(), weights.iter().sum::<f64>());
    counts
        .iter()
        .zip(&weights)
        .map(|(count, weight)| (count / visits - weight / total).abs())
        .sum::<f64>()
        / 2.0
}

/// Forgets the Hastings ratio.
struct Careless<W>(W);

impl<W: Walk> Walk for Careless<W> {
    fn propose(&mut self, rng: &mut Rng) -> ergodic_core::Result<Option<Proposal>> {
        Ok(self.0.propose(rng)?.map(|proposal| Proposal::symmetric(proposal.delta)))
    }

    fn accept(&mut self) {
        self.0.accept();
    }
}

#[test]
fn transitions_are_in_detailed_balance() {
    let (costs, beta) = ([0.0, 0.7, 1.5], 1.3);
    let moves: Vec<[u32; 2]> = (0..9).map(|entry| [entry / 3, entry % 3]).collect();
    let matrix =
        ProposalMatrix::new(3, &moves, &[0.1, 0.8, 0.1, 0.2, 0.2, 0.6, 0.7, 0.2, 0.1]).unwrap();
    let imbalance = |careful: bool| {
        let (mut flows, mut rng) = ([[0.0; 3]; 3], Rng::new(0));
        for from in (0..3).cycle().take(600_000) {
            let mut walk = Careless(ActionWalk::new(3, Some(&matrix), from, Known(&costs)));
            if careful {
                step(&mut walk.0, beta, &mut rng)
            } else {
                step(&mut walk, beta, &mut rng)
            }
            .unwrap();
            flows[from][walk.0.state()] += f64::exp(-beta * costs[from]);
        }
        [(0, 1), (0, 2), (1, 2)]
            .map(|(a, b)| (flows[a][b] / flows[b][a]).ln().abs())
            .into_iter()
            .fold(0.0, f64::max)
    };
    // The rarest transition occurs about 10,000 times, so 0.05 is five standard errors.
    assert!(imbalance(true) < 0.05);
    assert!(imbalance(false) > 0.05);
}

const BETA: f64 = 1.0;
const COSTS: [f64; 9] = [1.0, 1.4, 0.6, 0.5, 1.9, 0.9, 0.4, 1.2, 0.8];
/// Its last arc closes a cycle. The terminal is node 4.
const EDGES: [[u32; 2]; 9] =
    [[0, 1], [0, 2], [1, 3], [2, 3], [1, 4], [3, 4], [1, 2], [2, 4], [3, 1]];

/// The distance from the softmax of the states at `steps` in `chains` runs or, if there is only one
/// chain, of all its states.
fn node_set_distance<C: CostSource>(
    arcs: usize,
    directed: bool,
    beta: f64,
    [chains, steps]: [usize; 2],
    mut costs: impl FnMut(Rng) -> C,
) -> f64 {
    let network = Network::new(5, &EDGES[..arcs], directed, 0, &[4]).unwrap();
    let mut exact = cheapest_spanning(&EDGES[..arcs], &COSTS, directed);
    exact[..16].fill(f64::INFINITY);
    let (mut counts, mut rng) = (vec![0.0; 32], Rng::new(1));
    for _ in 0..chains {
        let mut walk = NodeSetWalk::new(&network, None, costs(rng.fork()));
        for done in 1..=steps {
            step(&mut walk, beta, &mut rng).unwrap();
            counts[as_set(walk.chosen())] += f64::from(chains == 1 || done == steps);
        }
    }
    distance(&counts, &exact, BETA)
}

#[test]
fn node_sets_follow_the_softmax_under_metropolis_and_macau() {
    let learned = |rng| {
        let noise = Noise::Parametric { law: Law::Uniform, means: &COSTS, sds: &[0.02; 9] };
        Estimates::new(
            Simulator { noise, sign: 1.0, rng },
            Prior { costs: vec![0.0; 9], stated: false },
        )
    };
    for (arcs, directed) in [(8, true), (9, true), (8, false)] {
        // The ergodic conjecture, then the asymptotic one. Sampling error is about a third of the tolerance.
        for (size, tolerance) in [([1, 200_000], 0.012), ([4000, 150], 0.04)] {
            for beta in [BETA, 2.0 * BETA] {
                let known = node_set_distance(arcs, directed, beta, size, |_| Known(&COSTS));
                for distance in [known, node_set_distance(arcs, directed, beta, size, learned)] {
                    assert_eq!(
                        distance < tolerance,
                        beta == BETA,
                        "{arcs} {directed} {size:?} {beta}: {distance}"
                    );
                }
            }
        }
    }
}
