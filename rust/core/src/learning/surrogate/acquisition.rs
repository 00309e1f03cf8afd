//! What a trial is worth, as a logarithm.
//!
//! With the warped cost believed to be N(μ, s²), the least mean of a tried setting μ*, the noise σ²
//! and the chance of failure p, the gain is the augmented expected improvement (Huang and others,
//! "Global optimization of stochastic black-box systems via sequential kriging meta-models", 2006):
//!
//! G = E[max(μ* - μ - B s Z, 0)] · (1 - σ / √(σ² + s²)) · (1 - p)^R
//!
//! The second factor makes a repeat worth little once the noise has been averaged out. The boldness
//! B and the risk aversion R are tuned. If H trials remain and what they cost matters, a trial is
//! worth H G - (μ - μ*), as in the online knowledge gradient (Ryzhov, Powell and Frazier, 2012).
//!
//! Once the optimum is known, G is astronomically small wherever trials succeed, and no power of
//! 1 - p would keep them there. So a setting less than half as likely to succeed as the best one
//! ranks below all others.

use std::f64::consts::{SQRT_2, TAU};

use super::params::PARAMS;
use crate::learning::numerics::Normal;

/// ln E[max(x - Z, 0)] for a standard normal Z. Far out it is the leading terms of the asymptotic
/// series, so that it keeps a slope to climb (Ament and others, "Unexpected improvements to
/// expected improvement for Bayesian optimization", 2023).
fn log_shortfall(x: f64) -> f64 {
    let log_density = -0.5 * (x * x + TAU.ln());
    if x > -20.0 {
        (x * libm::erfc(-x / SQRT_2) / 2.0 + log_density.exp()).ln()
    } else {
        log_density - (x * x + 3.0).ln()
    }
}

pub struct Acquisition {
    /// μ*
    pub incumbent: f64,
    /// σ²
    pub noise: f64,
    /// p at the best tried setting.
    pub usual_risk: f64,
    /// H
    pub trials_left: Option<u64>,
}

impl Acquisition {
    pub fn worth(&self, latent: Normal, risk: f64) -> f64 {
        if 1.0 - risk < (1.0 - self.usual_risk) / 2.0 {
            return risk * f64::from(f32::MIN);
        }
        let (spread, lead) =
            (PARAMS.boldness * latent.variance.sqrt(), self.incumbent - latent.mean);
        let informative = 1.0 - (self.noise / (self.noise + latent.variance)).sqrt();
        let safety = PARAMS.risk_aversion * (1.0 - risk).max(f64::EPSILON).ln();
        let gain = spread.ln()
            + log_shortfall(lead / spread)
            + informative.max(f64::EPSILON).ln()
            + safety;
        match self.trials_left {
            None => gain,
            // The arcsinh is a logarithm that takes either sign. A failure costs one deviation.
            Some(left) => (left as f64 * gain.exp() + lead - risk).asinh(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortfall_agrees_with_quadrature_on_both_sides_of_the_switch() {
        for x in [3.0, 0.0, -4.0, -19.9, -20.1, -30.0] {
            let gaps = (0..400_000).map(|step| (f64::from(step) + 0.5) * 5e-5);
            let sum: f64 = gaps.map(|gap| gap * (-0.5 * f64::powi(x - gap, 2)).exp() * 5e-5).sum();
            assert!((log_shortfall(x) - (sum / TAU.sqrt()).ln()).abs() < 1e-4, "{x}");
        }
    }
}
