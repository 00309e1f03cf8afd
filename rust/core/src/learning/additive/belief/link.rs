//! The link between a cost and its *level*, the scale on which everything is modelled.
//!
//! It is a shifted logarithm, chosen so that noise is about equally large at every level.
//! Multiplicative noise gives a small shift, additive noise a large one, and negative costs force
//! one. Everything is taken from the data, so units do not matter.

use serde::{Deserialize, Serialize};

use super::journal::Journal;
use super::params::{PRIORS, flukes_among};
use crate::learning::numerics::{Normal, median, ranked};

/// Candidate shifts, as multiples of a typical cost.
const SHIFTS: [f64; 8] = [0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0];
/// The most pairs of readings that the choice among them looks at.
const MOST_PAIRS: usize = 1500;
/// Bounds that keep every square and exponential finite.
const MOST_EXCESS: f64 = 1e60;
const MOST_EXPONENT: f64 = 50.0;

/// (exp(rate · x) - 1) / rate, and its limit at rate 0.
#[inline]
pub(crate) fn expm1_over(rate: f64, x: f64) -> f64 {
    let exponent = (rate * x).clamp(-MOST_EXPONENT, MOST_EXPONENT);
    if exponent.abs() < 1e-5 { x * (1.0 + exponent / 2.0) } else { (exponent.exp() - 1.0) / rate }
}

/// With the *standard* cost u = (cost - centre) / size, the level is ln(1 + curvature · u) /
/// curvature. A curvature of 1 is a plain logarithm, and 0 is no transformation at all.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Link {
    pub centre: f64,
    pub size: f64,
    pub curvature: f64,
}

impl Default for Link {
    fn default() -> Self {
        Self { centre: 1.0, size: 1.0, curvature: 1.0 }
    }
}

/// The lowest cost that is no fluke. A few may lie below it, but not most of one part's.
fn lowest(journal: &Journal, costs: &mut [f64]) -> f64 {
    let low = ranked(costs, flukes_among(costs.len()).min(costs.len() / 2));
    let mut below = vec![0; journal.series.len()];
    let rare = || journal.readings.iter().filter(|reading| reading.cost < low);
    rare().for_each(|reading| below[reading.series as usize] += 1);
    let is_usual = |series: usize| {
        below[series] > PRIORS.flukes.max(journal.series[series].moments.count as usize / 2)
    };
    rare().filter(|r| is_usual(r.series as usize)).map(|r| r.cost).fold(low, f64::min)
}

/// The log likelihood of "differences are Laplace, in proportion to cost + shift".
fn log_likelihood(pairs: &[[f64; 2]], shift: f64, typical: f64) -> f64 {
    let (mut relative, mut logs) = (0.0, 0.0);
    for &[a, b] in pairs {
        let size = (a + b) / 2.0 + shift;
        relative += (a - b).abs() / size;
        logs += (size / typical).ln();
    }
    if relative > 0.0 { -logs - pairs.len() as f64 * relative.ln() } else { 0.0 }
}

fn best_shift(journal: &Journal, low: f64, typical: f64) -> f64 {
    // Negative costs tell of additive noise, which a shift near them would blow up.
    let least =
        if low <= 0.0 { -PRIORS.surprise * low + PRIORS.least_guess * typical } else { 0.0 };
    let pairs: Vec<[f64; 2]> = journal
        .repeats()
        .step_by(1 + journal.readings.len() / MOST_PAIRS)
        .map(|pair| pair.map(|reading| journal.readings[reading].cost))
        .filter(|&[a, b]| a != b && a.min(b) >= low)
        .collect();
    let scored = SHIFTS.iter().zip(0..).map(|(share, rank)| {
        let shift = least + share * typical;
        (log_likelihood(&pairs, shift, typical) - PRIORS.occam * f64::from(rank), shift)
    });
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(least, |best| best.1)
}

impl Link {
    pub fn fitted(journal: &Journal, linear: bool) -> Self {
        let mut costs: Vec<f64> = journal.readings.iter().map(|reading| reading.cost).collect();
        let has_readings = !costs.is_empty();
        if !has_readings {
            costs.extend(journal.totals.iter().map(|sum| sum.value / sum.parts.len() as f64));
        }
        let Some(centre) = median(costs.iter().copied()) else {
            return Self { curvature: f64::from(!linear), ..Self::default() };
        };
        let size_about = |origin: f64| {
            median(costs.iter().map(|cost| (cost - origin).abs()).filter(|&size| size > 1e-290))
        };
        let typical = size_about(0.0).unwrap_or(1.0);
        // Totals vary less than their parts do, and a few readings say little of how all vary.
        let is_telling = has_readings && (linear || costs.len() > 2 * PRIORS.flukes);
        let range =
            size_about(centre).filter(|_| is_telling).map_or(typical, |size| PRIORS.range * size);
        if linear {
            return Self { centre, size: range, curvature: 0.0 };
        }
        let low = lowest(journal, &mut costs);
        let width = centre + best_shift(journal, low, typical);
        let size = range.min(width);
        Self { centre, size, curvature: size / width }
    }

    /// Whether it is so like `other` that changing over is not worth a new fit.
    pub fn resembles(&self, other: &Self) -> bool {
        let near = |a: f64, b: f64, factor: f64| a.abs() <= factor * b.abs() && a * b >= 0.0;
        let alike = |a: f64, b: f64, factor: f64| near(a, b, factor) && near(b, a, factor);
        let shift = |link: &Self| link.size / link.curvature - link.centre;
        alike(self.size, other.size, 2.0)
            && (self.centre - other.centre).abs() < self.size
            && (self.curvature == 0.0 || alike(shift(self), shift(other), 2.0))
    }

    #[inline]
    pub fn standard(&self, cost: f64) -> f64 {
        ((cost - self.centre) / self.size).clamp(-MOST_EXCESS, MOST_EXCESS)
    }

    #[inline]
    pub fn cost(&self, standard: f64) -> f64 {
        self.centre + self.size * standard
    }

    /// A cost below the logarithm's range gets a level that can only be an outlier.
    #[inline]
    pub fn level(&self, standard: f64) -> f64 {
        let bent = self.curvature * standard;
        if bent.abs() < 1e-5 {
            standard * (1.0 - bent / 2.0)
        } else if bent > -1.0 {
            (1.0 + bent).ln() / self.curvature
        } else {
            -MOST_EXPONENT / self.curvature
        }
    }

    #[inline]
    pub fn standard_at(&self, level: f64) -> f64 {
        expm1_over(self.curvature, level)
    }

    /// The derivative of the standard cost by the level.
    #[inline]
    pub fn gain(&self, standard: f64) -> f64 {
        (1.0 + self.curvature * standard).max(1e-12)
    }

    /// A lognormal with more variance than this would have a mean that only its far tail holds up.
    #[inline]
    pub fn most_variance(&self) -> f64 {
        PRIORS.surprise / (self.curvature.powi(2) + 1e-300)
    }

    /// The variance of the level of a lognormal standard cost with these moments.
    #[inline]
    pub fn level_variance(&self, standard: Normal) -> f64 {
        let relative = standard.variance / self.gain(standard.mean).powi(2);
        let bent = self.curvature.powi(2) * relative;
        if bent < 1e-3 { relative } else { relative * (1.0 + bent).ln() / bent }
    }

    /// The mean standard cost of a normal level.
    #[inline]
    pub fn expected(&self, level: Normal) -> f64 {
        self.standard_at(
            level.mean + self.curvature * level.variance.min(self.most_variance()) / 2.0,
        )
    }
}
