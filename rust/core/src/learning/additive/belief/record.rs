//! How far the model is to be trusted, by its record as a forecaster (Dawid, "Statistical theory:
//! the prequential approach", 1984).
//!
//! A policy picks the parts that the model overrates, so the model's errors do not cancel in a sum.
//! Where a part's level is believed to be N(μ, s²), it is taken to be off by c · s, with one c for
//! parts that were seen and another for the rest. Each trial's cost is forecast before it is told,
//! and its error is regressed on those two terms, under normal priors about 0. An interval's
//! variance gains the mean square of the *discrepancy* that this predicts for its parts.

use nalgebra::{Matrix2, Vector2};
use serde::{Deserialize, Serialize};

use super::Observation;
use super::marginal::{Marginal, Marginals};
use super::params::PRIORS;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Record {
    trials: f64,
    /// The normal equations of c.
    precision: [[f64; 2]; 2],
    pull: [f64; 2],
}

/// What the two c are multiplied by, in a part's level.
#[inline]
pub(super) fn terms(part: &Marginal) -> Vector2<f64> {
    Vector2::new(f64::from(part.is_seen), f64::from(!part.is_seen)) * part.level.variance.sqrt()
}

impl Record {
    /// Its mean square, for a sum of terms. Trials say nothing of the parts that no policy would try, so
    /// those that were not seen keep the prior of their c besides.
    pub fn squared_discrepancy(&self, terms: Vector2<f64>) -> f64 {
        let precision =
            Matrix2::from(self.precision) + Matrix2::identity() / PRIORS.discrepancy.powi(2);
        let pulled = precision.try_inverse().unwrap_or_default() * terms;
        pulled.dot(&Vector2::from(self.pull)).powi(2)
            + pulled.dot(&terms)
            + (PRIORS.discrepancy * terms[1]).powi(2)
    }

    /// Scores a trial against the forecast that was made without it. Spikes are left out of both.
    pub fn scored(&self, trial: &Observation, forecasts: &Marginals) -> Self {
        let (link, [noise, pace]) = (forecasts.link(), forecasts.tracker.noises());
        let pace = pace + forecasts.trend.variance;
        let (mut error, mut variance, mut gains, mut sum) = (0.0, 1e-300, 0.0, Vector2::zeros());
        for (&part, &cost) in trial.parts.iter().zip(&trial.costs).filter(|own| !own.1.is_nan()) {
            let (forecast, cost) = (forecasts.of(part), link.standard(cost));
            let (mean, spread) = (link.expected(forecast.level), forecast.level.variance + noise);
            let miss = link.level(cost) + link.curvature * noise / 2.0 - forecast.level.mean;
            let (gain, chance) =
                (link.gain(mean), forecasts.tracker.ordinary_chance(miss, spread + pace));
            error +=
                (chance * (cost - mean)).clamp(-PRIORS.surprise * gain, PRIORS.surprise * gain);
            variance += chance * gain * gain * spread;
            gains += chance * gain;
            sum += chance * gain * terms(&forecast);
        }
        variance += gains * gains * pace;
        // The model mends itself as it goes, so the t-th trial is given the weight t.
        let kept = self.trials / (self.trials + 1.0);
        Self {
            trials: self.trials + 1.0,
            precision: (Matrix2::from(self.precision) * kept + sum * sum.transpose() / variance)
                .into(),
            pull: (Vector2::from(self.pull) * kept + sum * error / variance).into(),
        }
    }
}
