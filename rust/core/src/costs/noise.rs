//! Observation models that need no callback.

use super::{Observer, Part};
use crate::{Result, Rng};

/// A family of distributions, each member given by its mean and standard deviation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    Normal,
    LogNormal,
    Gamma,
    Uniform,
    /// 0 or 1, so the mean fixes the deviation.
    Bernoulli,
}

impl Law {
    #[inline]
    fn draw(self, mean: f64, sd: f64, rng: &mut Rng) -> f64 {
        match self {
            Self::Normal => mean + sd * rng.normal(),
            Self::Uniform => mean + sd * 3f64.sqrt() * (2.0 * rng.unit() - 1.0),
            Self::Bernoulli => f64::from(rng.unit() < mean),
            Self::LogNormal | Self::Gamma => {
                let relative_variance = (sd / mean).powi(2);
                if !relative_variance.is_normal() {
                    mean
                } else if self == Self::Gamma {
                    mean * relative_variance * rng.gamma(relative_variance.recip())
                } else {
                    let variance = relative_variance.ln_1p();
                    mean * (variance.sqrt() * rng.normal() - variance / 2.0).exp()
                }
            }
        }
    }
}

/// How each part's cost is drawn, by part id.
#[derive(Clone, Copy, Debug)]
pub enum Noise<'a> {
    Parametric {
        law: Law,
        means: &'a [f64],
        sds: &'a [f64],
    },
    /// Part `i` draws from `samples[starts[i]..starts[i + 1]]`, with replacement.
    Replay {
        starts: &'a [u64],
        samples: &'a [f64],
    },
}

impl Noise<'_> {
    #[inline]
    pub fn draw(&self, id: usize, rng: &mut Rng) -> f64 {
        match *self {
            Self::Parametric { law, means, sds } => law.draw(means[id], sds[id], rng),
            Self::Replay { starts, samples } => {
                rng.pick(&samples[starts[id] as usize..starts[id + 1] as usize])
            }
        }
    }
}

pub struct Simulator<'a> {
    pub noise: Noise<'a>,
    /// -1 turns payoffs into costs.
    pub sign: f64,
    pub rng: Rng,
}

impl Observer for Simulator<'_> {
    fn observe(&mut self, parts: &[Part], costs: &mut Vec<f64>) -> Result<()> {
        costs.extend(parts.iter().map(|part| self.sign * self.noise.draw(part.id, &mut self.rng)));
        Ok(())
    }

    fn is_quick(&self) -> bool {
        true
    }
}
