//! Wild readings: a slip of the hand, a stalled machine.
//!
//! A reading beyond the *fences* has no say in the warp or the hyperparameters until a second one
//! of the same setting bears it out. Any reading that is far from its forecast gets the extra
//! variance that makes it plausible (after Ament and others, "Robust Gaussian processes via
//! relevance pursuit", 2024), except a cheap one within the fences: that is what is sought.

use serde::{Deserialize, Serialize};

use super::params::PARAMS;
use crate::learning::numerics::{Normal, median};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Fences {
    low: f64,
    high: f64,
}

impl Fences {
    /// From each site's readings, of which there must be some.
    ///
    /// The range of the central readings, and of those that another bears out, takes in one reading
    /// after another until the next lies several of its widths away.
    pub fn new(sites: &[Vec<f64>]) -> Self {
        let mut sorted = sites.concat();
        sorted.sort_unstable_by(f64::total_cmp);
        let trimmed = (sorted.len() + 3) / 8;
        let (mut low, mut high) = (sorted[trimmed], sorted[sorted.len() - 1 - trimmed]);
        for readings in sites.iter().filter(|readings| readings.len() > 1) {
            let mut own = readings.clone();
            own.sort_unstable_by(f64::total_cmp);
            // Most of the site's readings lie at or beyond each of these.
            (low, high) = (low.min(own[own.len() / 2]), high.max(own[(own.len() - 1) / 2]));
        }
        loop {
            let below = sorted[..sorted.partition_point(|&cost| cost < low)].last();
            let above = sorted.get(sorted.partition_point(|&cost| cost <= high));
            let gaps = [below.map(|cost| low - cost), above.map(|cost| cost - high)];
            let reach = if low < high { PARAMS.surprise * (high - low) } else { f64::MAX };
            match (below, above, gaps.map(|gap| gap.unwrap_or(f64::INFINITY))) {
                (Some(&cost), _, [down, up]) if down <= reach.min(up) => low = cost,
                (_, Some(&cost), [_, up]) if up <= reach => high = cost,
                _ => return Self { low: low - reach, high: high + reach },
            }
        }
    }

    pub fn holds(self, cost: f64) -> bool {
        (self.low..=self.high).contains(&cost)
    }

    pub fn is_too_good(self, cost: f64) -> bool {
        cost < self.low
    }

    pub fn clamp(self, cost: f64) -> f64 {
        cost.clamp(self.low, self.high)
    }
}

/// The variance to add to a reading that is `residual` from a forecast of this variance.
pub fn extra_variance(residual: f64, variance: f64) -> f64 {
    ((residual / PARAMS.surprise).powi(2) - variance).max(0.0)
}

/// One target for a site's warped readings, given the forecast from all other sites.
pub fn pooled(warped: &[f64], forecast: Normal, noise: f64) -> Normal {
    let (mut sum, mut precision) = (0.0, 0.0);
    // The forecast breaks a tie between two readings.
    let mut votes = warped.to_vec();
    votes.extend(warped.len().is_multiple_of(2).then_some(forecast.mean));
    let centre = median(votes).unwrap_or_default();
    for &z in warped {
        let variance = noise + extra_variance(z - centre, 2.0 * noise);
        (sum, precision) = (sum + z / variance, precision + variance.recip());
    }
    Normal { mean: sum / precision, variance: precision.recip() }
}
