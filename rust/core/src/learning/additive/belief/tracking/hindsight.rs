//! A reading beside its part's level, once all that part's readings are in.

use serde::{Deserialize, Serialize};

use super::spikes::SpikeLaw;
use crate::learning::additive::belief::link::Link;
use crate::learning::numerics::Normal;

#[derive(Clone, Copy, Debug)]
pub(super) struct Hindsight {
    pub series: usize,
    /// A part's first reading counts for 0: whether there was a second depended on it.
    pub weight: f64,
    /// The reading's level, less that which was to be expected.
    pub error: f64,
    /// The chance that it is a spike.
    pub responsibility: f64,
    /// Its error from the level that the other readings give, and that error's variance.
    pub left_out: Normal,
    /// What it adds to the mean cost if it is a spike, over the link's gain.
    pub excess: f64,
}

/// The sums over one part's readings, by their weights.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub count: f64,
    pub spikes: f64,
    pub excess: f64,
}

impl Hindsight {
    /// `reading` has the variance of the `noise`, and of what has happened since.
    pub fn new(
        series: usize,
        reading: Normal,
        level: Normal,
        noise: f64,
        law: SpikeLaw,
        link: &Link,
    ) -> Self {
        let error = reading.mean + link.curvature * noise / 2.0 - level.mean;
        let responsibility = law.responsibility(error, reading.variance);
        let unfitted = (1.0 - (1.0 - responsibility) * level.variance / reading.variance).max(1e-6);
        Self {
            series,
            weight: noise / reading.variance,
            error,
            responsibility,
            left_out: Normal { mean: error / unfitted, variance: reading.variance / unfitted },
            excess: link.standard_at(reading.mean - level.mean),
        }
    }
}
