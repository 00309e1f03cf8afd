//! Optimism: the costs on which the next trial is chosen.
//!
//! Each part is taken to be some deviations cheaper than it is believed to be. A part that is
//! known well gains little, so doubtful parts get tried when, and only when, they might be good.

use super::belief::{Belief, Posterior, with_data};
use super::scale::Scale;
use super::space::Pair;
use crate::Rng;

/// Extra deviations for a first look, which also tests the model.
const FIRST_LOOK: f64 = 2.0;
/// Doubt is worth only as much of it as about this many more observations could clear up.
const HORIZON: f64 = 100.0;
/// The most, in log cost, that hope is worth before eagerness: a part that could be very cheap
/// could be very dear too. It is more where costs range over orders of magnitude.
const MOST_HOPE: f64 = 1.4;
/// The same for a tour without a map. It has no remote part that it could leave unexplored, as a
/// tree has, so every edge is worth a first look before any gets a second.
const MOST_BLIND_HOPE: f64 = 2.5;
/// The variance added each round to parts that were never seen, so that a wrong model cannot hide
/// one for good.
const GROWING_DOUBT: f64 = 5e-5;
/// What this many looks at an edge would save is counted as if it were saved in so many trials.
const LOOKS: f64 = 10.0;
const CURIOSITY: f64 = 30.0;

/// Exploring costs more where noise is large, and less where a map rules most edges out.
fn eagerness(belief: &Belief) -> f64 {
    let scale = &belief.evidence.scale;
    let cv = scale.noise.sqrt() * (1.0 + scale.shift / scale.typical);
    let by_noise = if scale.linear { 1.3 } else { (0.55 / cv).powf(0.7).clamp(1.0, 1.7) };
    by_noise * if belief.has_telling_map() { 1.4 } else { 1.0 }
}

/// What a few more observations of a part are expected to save, by showing it to lie on the other
/// side of its break-even cost. It is next to nothing for a part that is surely in, or surely out.
fn worth_of_knowing(scale: &Scale, belief: Posterior, noise: f64, break_even: f64) -> f64 {
    let shifted = break_even + scale.shift;
    let movement = belief.variance / (belief.variance + noise / LOOKS).sqrt();
    let distance = ((shifted.ln() - scale.centre) / scale.spread - belief.mean).abs() / movement;
    if distance < 4.0 {
        // A close fit to the normal loss function.
        shifted * scale.spread * movement * 0.4 * (-distance * (1.25 + 0.33 * distance)).exp()
    } else {
        0.0
    }
}

/// By part id, blurred at random by `blur` deviations of the costs. `awaited` counts each part's
/// observations that are still to come, and `told` the trials so far. `break_even` is empty but
/// for a tour without a map, where each edge has only its own observations to go by.
pub(super) fn hopeful_costs(
    belief: &Belief,
    break_even: &[f64],
    pairs: &[Pair],
    awaited: &[u32],
    told: u64,
    blur: f64,
    rng: &mut Rng,
) -> Vec<f64> {
    let (scale, eagerness) = (&belief.evidence.scale, eagerness(belief));
    let pooled = scale.variance(scale.noise, 1.0);
    let deviations = 0.55 + 0.18 * (told as f64).ln_1p();
    let most_hope = if break_even.is_empty() { MOST_HOPE } else { MOST_BLIND_HOPE };
    let most_hope = most_hope * (scale.spread / 1.25).max(1.0).powi(2) / scale.spread;
    let mut costs = vec![f64::INFINITY; belief.posteriors.len()];
    for (pair, datum) in with_data(pairs, &belief.evidence) {
        for (side, id) in pair.parts() {
            let Posterior { mean, mut variance } = belief.posteriors[id];
            let (noise, count) =
                datum.map_or((pooled, 0.0), |datum| (datum.noises[side], datum.counts[side]));
            let awaited = f64::from(awaited[id]);
            variance += GROWING_DOUBT * told as f64 / (1.0 + count).powi(2);
            variance *= noise / (noise + variance * awaited);
            let learnable = variance * (HORIZON / (variance * HORIZON + noise)).sqrt();
            let hope = learnable * (deviations + FIRST_LOOK / (1.0 + count + awaited).powi(3));
            let chance = if blur > 0.0 { blur * rng.normal() } else { 0.0 };
            costs[id] =
                scale.shifted_cost(mean - eagerness * hope.min(most_hope) + chance) - scale.shift;
            if let Some(&break_even) = break_even.get(id) {
                let doubted = Posterior { mean, variance };
                costs[id] -= CURIOSITY * worth_of_knowing(scale, doubted, noise, break_even);
            }
        }
    }
    costs
}
