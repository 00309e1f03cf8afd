//! How far the model overrates what it finds most promising.
//!
//! Real costs level off towards their best, where a process expects its gains to go on adding up.
//! That shows in cross-validation. With N(m, s²) the forecast of a site from all the others, and
//! w(m) rising from 0 to 1 across the most promising of those forecasts,
//!
//! reading = m + c s w(m) + error,    c ~ N(0, doubt²),
//!
//! and the same term, with the posterior of c, is added to each estimate. It vanishes where s does.

use super::params::PARAMS;
use super::process::Process;
use crate::learning::numerics::Normal;

#[derive(Clone, Debug)]
pub struct Optimism {
    /// The forecasts at which w is 1 and 0.
    promising: [f64; 2],
    /// c
    deviations: Normal,
}

impl Optimism {
    pub fn of(process: &Process) -> Self {
        let forecasts = process.leave_one_out();
        let mut means: Vec<f64> = forecasts.iter().map(|forecast| forecast.mean).collect();
        means.sort_unstable_by(f64::total_cmp);
        let promising = [means[0], means[(PARAMS.promising * means.len() as f64) as usize]];
        let mut found = Self { promising, deviations: Normal::default() };
        let (mut precision, mut pull) = (PARAMS.kind_doubt.powi(-2), 0.0);
        for (&forecast, target) in forecasts.iter().zip(process.targets()) {
            let (lever, variance) = (found.lever(forecast), forecast.variance + target.variance);
            precision += lever * lever / variance;
            pull += lever * (target.mean - forecast.mean) / variance;
        }
        found.deviations = Normal { mean: pull / precision, variance: precision.recip() };
        found
    }

    /// s w(m)
    fn lever(&self, forecast: Normal) -> f64 {
        let [best, least] = self.promising;
        let promise = if best < least { (least - forecast.mean) / (least - best) } else { 0.0 };
        forecast.variance.sqrt() * promise.clamp(0.0, 1.0)
    }

    pub fn corrected(&self, forecast: Normal) -> Normal {
        let lever = self.lever(forecast);
        Normal {
            mean: forecast.mean + lever * self.deviations.mean,
            variance: forecast.variance + lever * lever * self.deviations.variance,
        }
    }
}
