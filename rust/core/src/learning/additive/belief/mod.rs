//! The belief: observations in; means, doubts and totals out.
//!
//! `docs/model.md` has the one generative model behind it, and each approximation. In short, a
//! reading of the part p on day t has the level
//!
//! z = θ_p + δ_pt + w_t + e,    θ_p = m_p + r_p.
//!
//! | Term | Is | Inferred in |
//! | --- | --- | --- |
//! | z | a shifted logarithm of the cost | `link` |
//! | m, r | what parts have in common, and what is a part's own | `regression` |
//! | δ, w, e | change, the trial's pace, and noise with spikes | `tracking` |
//!
//! A total is a sum of such readings (`totals`). The `record` of past forecasts says how far all
//! this is to be trusted. `posterior` puts them together, and `schedule` says when each is renewed.

mod covariates;
mod distributions;
mod journal;
mod link;
mod marginal;
mod params;
mod posterior;
mod record;
mod regression;
mod schedule;
mod totals;
mod tracking;
mod unobserved;

pub use covariates::{Covariates, Point};
pub use schedule::{Belief, State};
use serde::{Deserialize, Serialize};

use crate::costs::Part;
use crate::{Result, Rng};

/// A pass over the parts, of which there may be millions, can be stopped after each so many.
pub(super) const PARTS_BETWEEN_CHECKS: usize = 4096;

/// What was seen of some parts at one time. Time is the order of the observations.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Observation {
    pub parts: Vec<Part>,
    /// One for each part; NaN where it went unmeasured.
    pub costs: Vec<f64>,
    /// The sum over all the parts, measured or not.
    pub total: Option<f64>,
    /// Whether the parts were tried together, and so shared a pace. The rows of a log were not.
    pub is_trial: bool,
}

/// What is believed of one part's mean cost in the next trial.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    pub mean: f64,
    /// A part that may have changed has two regimes. This is the one that may be cheaper.
    pub prospect: Prospect,
    /// How many trials it is expected to take for what is learned of it to go out of date.
    pub lifetime: f64,
}

/// A shifted lognormal belief, which holds with some chance.
#[derive(Clone, Copy, Debug)]
pub struct Prospect {
    pub chance: f64,
    pub mean: f64,
    /// The deviation of the logarithm; 0 makes the belief normal.
    pub skew: f64,
    /// `skew` times the distance from the lower bound to the mean: to first order, the deviation.
    pub spread: f64,
    /// The variance of one observation over that of the belief.
    pub noise_ratio: f64,
}

impl Prospect {
    /// The cost at `deviations` above the median, on the scale where the belief is normal.
    pub fn quantile(&self, deviations: f64) -> f64 {
        self.mean + self.spread * link::expm1_over(self.skew, deviations - self.skew / 2.0)
    }
}

/// How much work to put into a posterior.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Care {
    /// Enough to choose a trial.
    Quick,
    /// Enough for a recommendation and its interval.
    Thorough,
}

pub trait Posterior {
    /// Finite for any part, seen or not. Before any observation it is in no particular units, and
    /// ranks parts as the prior does.
    fn forecast(&self, part: Part) -> Forecast;

    /// The belief about the sum of these parts' means. `None` before any observation.
    fn total(&self, parts: &[Part]) -> Option<Prospect>;

    /// The joint belief, if it is sums that have been observed of late.
    fn joint(&self) -> Option<&dyn Joint> {
        None
    }
}

/// Sums tie parts together: the total of a solution can be sure while each of its parts is not.
pub trait Joint {
    /// Draws of the mean costs of `parts`, with the doubt scaled by each of `widths`. It calls
    /// `heed` now and then, and stops at its first error.
    fn draws(
        &self,
        parts: &[Part],
        widths: &[f64],
        rng: &mut Rng,
        heed: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Vec<Vec<f64>>>;

    fn compare(&self, solutions: &[Vec<Part>]) -> Comparison;
}

/// The belief about some solutions' totals, in a unit of its own.
#[derive(Default)]
pub struct Comparison {
    pub means: Vec<f64>,
    pub covariances: Vec<Vec<f64>>,
    /// The variance of one observed total.
    pub noises: Vec<f64>,
}
