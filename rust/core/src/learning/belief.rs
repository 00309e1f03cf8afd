//! The posterior of each part's mean cost: the model's prediction, moved towards what was observed.

use super::evidence::{Datum, Evidence};
use super::model::{Model, Residual, product};
use super::sampler::TAILS;
use super::scale::median;
use super::space::Pair;
use crate::Watch;
use crate::costs::{Moments, Part};

/// A mean cost, and the standard deviation of the belief about it.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub mean: f64,
    pub sd: f64,
}

/// The model is never quite right, and is wrong in the same way about similar parts. This much of
/// the doubt that rests on it is taken to be common to all parts of a solution.
const COMMON_ERROR: f64 = 0.25;
/// Data hardly say which way a tight cluster faces, yet the draws agree on it, since they move one
/// node at a time. So on a map, what a part costs beyond this many median parts of its solution is
/// in doubt by this share, until its own data take over.
const BRIDGE: f64 = 4.0;
const BRIDGE_ERROR: f64 = 0.12;

const UNKNOWN: Estimate = Estimate { mean: f64::NAN, sd: f64::INFINITY };

/// A Gaussian on the model's scale.
#[derive(Clone, Copy)]
pub(super) struct Posterior {
    pub mean: f64,
    pub variance: f64,
}

pub(super) struct Belief {
    pub evidence: Evidence,
    samples: Vec<Model>,
    /// By part id; NaN where there is no such part.
    pub posteriors: Vec<Posterior>,
}

/// Each pair with its datum, if it has one.
pub(super) fn with_data<'a>(
    pairs: &'a [Pair],
    evidence: &'a Evidence,
) -> impl Iterator<Item = (Pair, Option<&'a Datum>)> {
    let mut data = evidence.data.iter().peekable();
    pairs
        .iter()
        .zip(0..)
        .map(move |(&pair, index)| (pair, data.next_if(|datum| datum.pair == index)))
}

/// A pair's remoteness under one draw of the model, and the prediction for both its sides.
#[inline]
fn predict(model: &Model, evidence: &Evidence, pair: Pair) -> (f64, [f64; 2]) {
    let hints = pair.ids.map(|id| evidence.hints.get(id as usize).copied().unwrap_or(0.0));
    let remoteness = model.remoteness(pair.nodes);
    (remoteness, model.predict(pair.nodes, remoteness, hints))
}

/// Both sides of a pair, given a prediction and how far off that may be.
#[inline]
fn conditional(
    predicted: [f64; 2],
    mut residual: Residual,
    datum: Option<&Datum>,
) -> [Posterior; 2] {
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
        let average = |of: fn(&Residual) -> f64| {
            share * samples.iter().map(|model| of(&model.residual)).sum::<f64>()
        };
        let residual = Residual {
            variance: average(|r| r.variance),
            correlation: average(|r| r.correlation),
            blur: average(|r| r.blur),
        };
        for (turn, (pair, datum)) in with_data(pairs, &evidence).enumerate() {
            if watch.expired_at(turn) {
                return None;
            }
            if evidence.costs == 0 {
                // The prior alone ranks solutions, and a few draws of the model would only blur it.
                let hint = |id: usize| {
                    evidence
                        .hints
                        .get(id)
                        .map_or(0.0, |hint| hint * evidence.hint_spread / evidence.scale.spread)
                };
                pair.parts().for_each(|(_, id)| {
                    posteriors[id] = Posterior { mean: hint(id), variance: 1.0 }
                });
                continue;
            }
            let (mut remoteness, mut sums) = (0.0, [[0.0; 2]; 2]);
            for model in &samples {
                let (remote, predicted) = predict(model, &evidence, pair);
                remoteness += share * remote;
                for (sums, value) in sums.iter_mut().zip(predicted) {
                    *sums = [sums[0] + share * value, sums[1] + share * value * value];
                }
            }
            let residual = residual.at(samples[0].closeness(remoteness));
            let sides = conditional(sums.map(|sums| sums[0]), residual, datum);
            for (side, id) in pair.parts() {
                let (Posterior { mean, variance }, [predicted, square]) = (sides[side], sums[side]);
                // The draws' disagreement matters as far as the part's own data leave room for it.
                let room = (variance / residual.variance).min(1.0);
                posteriors[id] = Posterior {
                    mean,
                    variance: variance + room * room * (square - predicted * predicted).max(0.0),
                };
            }
        }
        Some(Self { evidence, samples, posteriors })
    }

    pub fn has_telling_map(&self) -> bool {
        self.samples[0].has_telling_map()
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
            .map(|&part| if self.evidence.costs == 0 { f64::NAN } else { self.estimate(part).mean })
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
        if self.evidence.costs == 0 && !parts.is_empty() {
            return UNKNOWN;
        }
        let mut wanted = vec![false; self.posteriors.len()];
        parts.iter().for_each(|part| wanted[part.id] = true);
        let (mut totals, mut within, mut common) = (vec![0.0; self.samples.len()], 0.0, 0.0);
        // How far the belief is from the sample means depends on the noise, which is in doubt too.
        let (scale, mut shrinkage) = (&self.evidence.scale, 0.0);
        let size = |id: usize| scale.shifted_cost(self.posteriors[id].mean);
        let bridge = median(parts.iter().map(|part| size(part.id)).collect())
            .filter(|_| self.has_telling_map())
            .map_or(f64::INFINITY, |usual| BRIDGE * usual);
        for (pair, datum) in with_data(pairs, &self.evidence) {
            for (side, id) in pair.parts().filter(|part| wanted[part.1]) {
                let own_data =
                    datum.map_or(0.0, |datum| self.posteriors[id].variance / datum.variances[side]);
                if let Some(datum) = datum.filter(|datum| datum.counts[side] > 0.0) {
                    let seen = scale.shifted_cost(
                        datum.readings[side] - scale.spread * datum.variances[side] / 2.0,
                    ) - scale.shift;
                    shrinkage += self.estimate(self.posteriors[id]).mean - seen;
                }
                common += (1.0 - own_data).max(0.0)
                    * (COMMON_ERROR * self.estimate(self.posteriors[id]).sd
                        + BRIDGE_ERROR * (size(id) - bridge).max(0.0));
                for (total, model) in totals.iter_mut().zip(&self.samples) {
                    let (remoteness, predicted) = predict(model, &self.evidence, pair);
                    let residual = model.residual.at(model.closeness(remoteness));
                    let part = self.estimate(conditional(predicted, residual, datum)[side]);
                    *total += part.mean;
                    within += part.sd * part.sd / self.samples.len() as f64;
                }
            }
        }
        let mean = parts.iter().map(|part| self.estimate(self.posteriors[part.id]).mean).sum();
        Estimate {
            mean,
            sd: (within
                + common * common
                + (2.0 * scale.noise_doubt * shrinkage).powi(2)
                + totals.into_iter().collect::<Moments>().variance())
            .sqrt(),
        }
    }
}
