//! The posterior of each part's mean cost: the model's prediction, moved towards what was observed.

use super::evidence::{Datum, Evidence};
use super::model::{Model, product};
use super::sampler::TAILS;
use super::space::Pair;
use crate::costs::{Moments, Part};
use crate::search::param;
use crate::{Rng, Watch};

/// A mean cost, and the standard deviation of the belief about it.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub mean: f64,
    pub sd: f64,
}

const UNKNOWN: Estimate = Estimate { mean: f64::NAN, sd: f64::INFINITY };

/// A Gaussian on the model's scale.
#[derive(Clone, Copy)]
struct Posterior {
    mean: f64,
    variance: f64,
}

pub(super) struct Belief {
    evidence: Evidence,
    samples: Vec<Model>,
    /// By part id; NaN where there is no such part.
    posteriors: Vec<Posterior>,
}

/// Each pair with its datum, if it has one.
fn with_data<'a>(
    pairs: &'a [Pair],
    evidence: &'a Evidence,
) -> impl Iterator<Item = (Pair, Option<&'a Datum>)> {
    let mut data = evidence.data.iter().peekable();
    pairs
        .iter()
        .zip(0..)
        .map(move |(&pair, index)| (pair, data.next_if(|datum| datum.pair == index)))
}

/// Both sides of a pair, under one draw of the model.
#[inline]
fn conditional(
    model: &Model,
    evidence: &Evidence,
    pair: Pair,
    datum: Option<&Datum>,
) -> [Posterior; 2] {
    let hints = pair.ids.map(|id| evidence.hints.get(id as usize).copied().unwrap_or(0.0));
    let predicted = model.predict(pair.nodes, model.remoteness(pair.nodes), hints);
    let mut residual = model.residual;
    let Some(datum) = datum else {
        return predicted
            .map(|mean| Posterior { mean, variance: residual.variance * TAILS / (TAILS - 2.0) });
    };
    let misfit = [0, 1].map(|side| datum.readings[side] - predicted[side]);
    // A surprise widens the residual. It widens the noise too, unless it keeps being repeated.
    let surprise =
        (TAILS + product(residual.precision(datum.variances), misfit, misfit)) / (TAILS - 1.0);
    residual.variance *= surprise;
    let precision = residual.precision([0, 1].map(|side| {
        datum.variances[side] * (1.0 + (surprise - 1.0) / datum.counts[side].max(1.0))
    }));
    let covariances = [[1.0, residual.correlation], [residual.correlation, 1.0]];
    [0, 1].map(|side| {
        let covariance = covariances[side].map(|share| share * residual.variance);
        let variance = (residual.variance - product(precision, covariance, covariance)).max(0.0);
        Posterior { mean: predicted[side] + product(precision, covariance, misfit), variance }
    })
}

impl Belief {
    /// `None` if the watch expired.
    pub fn new(
        pairs: &[Pair],
        evidence: Evidence,
        samples: Vec<Model>,
        watch: &mut Watch,
    ) -> Option<Self> {
        let mut posteriors = vec![Posterior { mean: f64::NAN, variance: f64::NAN }; evidence.parts];
        let share = (samples.len() as f64).recip();
        for (turn, (pair, datum)) in with_data(pairs, &evidence).enumerate() {
            if watch.expired_at(turn) {
                return None;
            }
            let mut sums = [[0.0; 3]; 2];
            for model in &samples {
                for (sums, part) in sums.iter_mut().zip(conditional(model, &evidence, pair, datum))
                {
                    *sums = [
                        sums[0] + part.mean,
                        sums[1] + part.mean * part.mean,
                        sums[2] + part.variance,
                    ];
                }
            }
            for (side, id) in pair.parts() {
                let [mean, square, within] = sums[side].map(|sum| sum * share);
                posteriors[id] =
                    Posterior { mean, variance: within + (square - mean * mean).max(0.0) };
            }
        }
        Some(Self { evidence, samples, posteriors })
    }

    fn estimate(&self, posterior: Posterior) -> Estimate {
        let scale = &self.evidence.scale;
        let shifted = scale.shifted_cost(posterior.mean + scale.spread * posterior.variance / 2.0);
        Estimate {
            mean: shifted - scale.shift,
            sd: shifted * (scale.spread.powi(2) * posterior.variance).exp_m1().sqrt(),
        }
    }

    /// NaN where there is no such part, or before any observation.
    pub fn expected_costs(&self) -> Vec<f64> {
        self.posteriors
            .iter()
            .map(
                |&part| {
                    if self.evidence.observed == 0 { f64::NAN } else { self.estimate(part).mean }
                },
            )
            .collect()
    }

    /// Expected costs; infinite where there is no such part. Before any observation they are in no
    /// particular units, but rank solutions as the prior does.
    pub fn ranking_costs(&self) -> Vec<f64> {
        self.posteriors
            .iter()
            .map(|&part| if part.mean.is_nan() { f64::INFINITY } else { self.estimate(part).mean })
            .collect()
    }

    /// Parts err together through the model, so the total is taken under each of its draws.
    pub fn total(&self, pairs: &[Pair], parts: &[Part]) -> Estimate {
        if self.evidence.observed == 0 && !parts.is_empty() {
            return UNKNOWN;
        }
        let mut wanted = vec![false; self.posteriors.len()];
        parts.iter().for_each(|part| wanted[part.id] = true);
        let (mut totals, mut within) = (vec![0.0; self.samples.len()], 0.0);
        for (pair, datum) in with_data(pairs, &self.evidence) {
            for (side, _) in pair.parts().filter(|part| wanted[part.1]) {
                for (total, model) in totals.iter_mut().zip(&self.samples) {
                    let part = self.estimate(conditional(model, &self.evidence, pair, datum)[side]);
                    *total += part.mean;
                    within += part.sd * part.sd / self.samples.len() as f64;
                }
            }
        }
        let mean = parts.iter().map(|part| self.estimate(self.posteriors[part.id]).mean).sum();
        Estimate { mean, sd: (within + totals.into_iter().collect::<Moments>().variance()).sqrt() }
    }

    /// Costs lowered by what trying each part could be worth, and blurred by `blur` deviations of
    /// the costs. `awaited` counts the observations of each part that are still to come.
    pub fn hopeful_costs(
        &self,
        pairs: &[Pair],
        awaited: &[u32],
        told: u64,
        blur: f64,
        rng: &mut Rng,
    ) -> Vec<f64> {
        let scale = &self.evidence.scale;
        let (pooled, rounds) = (scale.variance(scale.noise, 1.0), told as f64);
        let boldness = param("Z0", 0.7) + param("Z1", 0.17) * (1.0 + rounds).ln();
        let (horizon, jitter, doubt) =
            (param("HOR", 100.0), param("JIT", 0.0), param("DOUBT", 0.0) * rounds / 300.0);
        let (first, fade) = (param("ZU", 2.0), param("FADE", 8.0));
        let cv = scale.noise.sqrt() * (1.0 + scale.shift / scale.typical);
        let eagerness = if self.samples[0].nodes.is_empty() { param("AEAGER", 1.3) } else { (0.5 / cv).clamp(param("EMIN", 0.9), 1.8) };
        let cap = param("CAP", 1.4);
        let mut costs = vec![f64::INFINITY; self.posteriors.len()];
        for (pair, datum) in with_data(pairs, &self.evidence) {
            for (side, id) in pair.parts() {
                let Posterior { mean, mut variance } = self.posteriors[id];
                let (noise, count) =
                    datum.map_or((pooled, 0.0), |datum| (datum.noises[side], datum.counts[side]));
                variance += doubt / (1.0 + count).powi(2);
                variance *= noise / (noise + variance * f64::from(awaited[id]));
                // Doubt is worth only as much of it as a few observations could clear up.
                let learnable =
                    (variance * variance * horizon / (variance * horizon + noise)).sqrt();
                let chance = if blur > 0.0 || jitter > 0.0 {
                    rng.normal() * (blur + jitter * learnable)
                } else {
                    0.0
                };
                let hope = (boldness + first / (1.0 + count + f64::from(awaited[id])).powf(fade))
                    * learnable;
                costs[id] =
                    scale.shifted_cost(mean - eagerness * hope.min(cap / scale.spread) + chance) - scale.shift;
            }
        }
        costs
    }
}
