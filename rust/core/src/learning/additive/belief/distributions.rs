//! The one-dimensional algebra of beliefs.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::link::expm1_over;
use super::params::PRIORS;
use crate::learning::numerics::Normal;

/// The prior of something that is usually near its prediction, but may be far off.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Student {
    pub centre: f64,
    pub squared_scale: f64,
    /// Degrees of freedom, above 2.
    pub freedom: f64,
}

impl Student {
    pub fn new(centre: f64, squared_scale: f64) -> Self {
        Self { centre, squared_scale, freedom: PRIORS.freedom }
    }

    /// The prior of a level where the regression has no say.
    pub fn vague() -> Self {
        Self::new(0.0, PRIORS.jump.powi(2) + PRIORS.blind_residual.powi(2))
    }

    /// The approximate density of a noisy reading, for whole degrees. The constant is Stirling's.
    pub fn density(self, value: f64, noise: f64) -> f64 {
        debug_assert_eq!(self.freedom.fract(), 0.0);
        let (freedom, scale) = (self.freedom, self.squared_scale + noise);
        let tail = 1.0 + (value - self.centre).powi(2) / (freedom * scale);
        (1.0 - 0.25 / freedom) / (tail.sqrt().powi(freedom as i32 + 1) * (TAU * scale).sqrt())
    }

    /// A t is a normal of random variance. This is that variance's expectation given `message`,
    /// after two steps towards its fixed point.
    #[inline]
    pub fn variance_given(self, message: Message) -> f64 {
        let mut variance = self.squared_scale * self.freedom / (self.freedom - 2.0);
        if message.precision > 0.0 {
            let (misfit, freedom) = ((message.mean - self.centre).powi(2), self.freedom);
            if misfit > PRIORS.surprise.powi(2) * (variance + message.precision.recip()) {
                variance = variance.max(misfit / freedom);
            }
            for _ in 0..2 {
                let left = (1.0 + message.precision * variance).recip();
                let square = (1.0 - left).powi(2) * misfit + left * variance;
                variance = (freedom * self.squared_scale + square) / (freedom - 1.0);
            }
        }
        variance
    }

    pub fn given(self, message: Message) -> Normal {
        message.updating(Normal { mean: self.centre, variance: self.variance_given(message) })
    }
}

/// A Gaussian likelihood: what some readings say of one level. The default says nothing.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Message {
    pub mean: f64,
    pub precision: f64,
}

impl Message {
    pub fn with(self, value: f64, precision: f64) -> Self {
        if precision <= 0.0 {
            return self;
        }
        let total = self.precision + precision;
        Self { mean: self.mean + (value - self.mean) * (precision / total), precision: total }
    }

    /// With one more reading, where this is of the level of a *mean cost*. Costs are averaged, and
    /// not their levels, so it tends to the truth whatever the law of the noise. The level of an
    /// average is too low by `curvature` times half its variance.
    #[inline]
    pub fn averaging(self, level: f64, precision: f64, curvature: f64) -> Self {
        let total = self.precision + precision;
        if self.precision == 0.0 {
            return Self { mean: level + curvature / (2.0 * total), precision: total };
        }
        let average = self.mean - curvature / (2.0 * self.precision);
        let step = precision / total * expm1_over(curvature, level - average);
        let step =
            if curvature > 0.0 { (curvature * step).max(-0.999).ln_1p() / curvature } else { step };
        Self { mean: average + step + curvature / (2.0 * total), precision: total }
    }

    /// What is left of it once the level has wandered by `variance`.
    pub fn aged(self, variance: f64) -> Self {
        Self { mean: self.mean, precision: self.precision / (1.0 + self.precision * variance) }
    }

    pub fn updating(self, prior: Normal) -> Normal {
        let left = (1.0 + self.precision * prior.variance).recip();
        // From the nearer end, so that exact readings come back exactly.
        let mean = if left < 0.5 {
            self.mean + left * (prior.mean - self.mean)
        } else {
            prior.mean + (1.0 - left) * (self.mean - prior.mean)
        };
        Normal { mean, variance: left * prior.variance }
    }
}

/// The most probable variance of `count` normal values with this sum of squares, under a lognormal
/// prior with this median. `known` values have already gone into that prior.
pub(super) fn likeliest_variance(squares: f64, count: f64, median: f64, known: f64) -> f64 {
    // No variance is quite 0, so that precisions stay finite.
    const LEAST: f64 = 1e-20;
    let weight = known + 0.5 / PRIORS.size_doubt.powi(2);
    let ratio = (squares / median).max(LEAST);
    // The root of ratio · exp(-x) = count + weight · x, by Newton's steps from its left.
    let mut x = (ratio / (count + weight)).ln().min(0.0).max(-count / weight);
    x = x.max((ratio / (count + weight * (1.0 + ratio.ln().max(0.0)))).ln());
    for _ in 0..12 {
        let pull = ratio * (-x).exp();
        x += (pull - count - weight * x) / (pull + weight);
    }
    (median * x.exp()).max(LEAST)
}
