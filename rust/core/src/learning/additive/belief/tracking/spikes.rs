//! Spikes: readings that are far from their part's level.
//!
//! They have no say in the level, but those that recur are part of what a part costs. Part p has
//! them at the rate ρ_p ~ Gamma(α, α / ρ), so after n readings whose spikes added X in all, it has
//! the *excess*
//!
//! (α K + X) / (α / ρ + n),
//!
//! where K is a spike's mean size. This is the credibility estimate of Bühlmann and Straub. No
//! spike counts for more than a size that several have reached, so a fluke moves nothing.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::hindsight::{Hindsight, Tally};
use crate::learning::additive::belief::params::{PRIORS, flukes_among};
use crate::learning::numerics::{Normal, ranked};

/// Spikes are a minority, or they would be the level.
const MOST_RATE: f64 = 0.45;

/// Of a reading's error: a Cauchy, with some chance.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct SpikeLaw {
    pub rate: f64,
    centre: f64,
    scale: f64,
}

impl Default for SpikeLaw {
    fn default() -> Self {
        Self { rate: PRIORS.spike_rate, centre: 0.0, scale: PRIORS.spike_scale }
    }
}

impl SpikeLaw {
    /// The density of an error, times the rate.
    #[inline]
    pub fn density(&self, error: f64) -> f64 {
        self.rate * self.scale / (PI * (self.scale.powi(2) + (error - self.centre).powi(2)))
    }

    /// The chance that an error is a spike, and not ordinary noise of this variance.
    #[inline]
    pub fn responsibility(&self, error: f64, variance: f64) -> f64 {
        let ordinary = (1.0 - self.rate) * Normal { mean: 0.0, variance }.density(error);
        1.0 - ordinary / (ordinary + self.density(error) + 1e-300)
    }

    /// One step of expectation maximisation.
    fn reshape(&mut self, readings: &[Hindsight], noise: f64) {
        let (mut count, mut pulls, mut sum) = (PRIORS.weight, PRIORS.weight, 0.0);
        let mut squares = PRIORS.weight * PRIORS.spike_scale.powi(2);
        for reading in readings {
            let weight = reading.weight * reading.responsibility;
            let square = (reading.error - self.centre).powi(2);
            let pull = 2.0 * weight / (1.0 + square / self.scale.powi(2));
            (count, pulls) = (count + weight, pulls + pull);
            (sum, squares) = (sum + pull * reading.error, squares + pull * square);
        }
        (self.centre, self.scale) = (sum / pulls, (squares / count).max(noise).sqrt());
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Spikes {
    /// Its rate is ρ.
    pub(super) law: SpikeLaw,
    /// α
    shape: f64,
    cap: f64,
    /// K, and the mean square of a size.
    size: f64,
    square: f64,
    /// The variance of ρ K, which all parts share.
    pub pooled_variance: f64,
}

impl Default for Spikes {
    fn default() -> Self {
        let (law, shape) = (SpikeLaw::default(), PRIORS.spike_shape);
        Self { law, shape, cap: 0.0, size: 0.0, square: 0.0, pooled_variance: 0.0 }
    }
}

/// α, by how much more the parts' excesses scatter than independent spikes would. `squares` is the
/// spikes' sum of squares, and the prior is worth one part that expects one spike.
fn shape_by_moments(tallies: &[Tally], squares: f64) -> f64 {
    let sum = |of: &dyn Fn(&Tally) -> f64| tallies.iter().map(of).sum::<f64>() + 1e-100;
    let excess = sum(&|own| own.excess.abs());
    // In this unit, a sum of spikes of any sizes varies as a count does.
    let unit = (squares + 1e-100) / excess;
    let all = sum(&|own| own.count).max(1.0);
    let expected = |own: &Tally| excess / unit * own.count / all;
    // A part that has most of the readings sets the rate, and so cannot differ from it.
    let free = |own: &Tally| expected(own) * (1.0 - own.count / all);
    let scatter = sum(&|own| (own.excess.abs() / unit - expected(own)).powi(2) - free(own));
    let weight = sum(&|own| free(own).powi(2)) + 1.0;
    // No less than the estimate's own standard error.
    weight / (scatter + PRIORS.spike_shape.recip()).max(weight.sqrt())
}

impl Spikes {
    /// How many of a part's own readings the other parts are worth, in telling a spike. A part must
    /// be quick to own its spikes, or they would be taken for changes.
    #[inline]
    fn pooling(&self) -> f64 {
        (self.shape / self.law.rate).min(PRIORS.spike_shape / PRIORS.spike_rate)
    }

    /// The law of one part's errors.
    #[inline]
    pub(super) fn law_of(&self, own: &Tally) -> SpikeLaw {
        let pooling = self.pooling();
        let rate = (pooling * self.law.rate + own.spikes) / (pooling + own.count);
        SpikeLaw { rate: rate.min(MOST_RATE), ..self.law }
    }

    pub(super) fn count(&self, reading: &Hindsight, own: &mut Tally) {
        let spike = reading.weight * reading.responsibility;
        own.count += reading.weight;
        own.spikes += spike;
        own.excess += spike * reading.excess.clamp(-self.cap, self.cap);
    }

    /// Refits the law, and returns the tallies of so many series.
    pub(super) fn refit(
        &mut self,
        readings: &[Hindsight],
        series: usize,
        noise: f64,
    ) -> Vec<Tally> {
        self.law.reshape(readings, noise);
        let flukes = flukes_among(readings.len());
        let mut sizes: Vec<f64> = readings.iter().map(|one| -one.excess.abs()).collect();
        sizes.extend(vec![0.0; flukes + 1]);
        let [next, last] = [flukes, flukes - 1].map(|rank| -ranked(&mut sizes, rank));
        self.cap = if last < PRIORS.plausible_spike { last } else { next };
        let mut tallies = vec![Tally::default(); series];
        readings.iter().for_each(|one| self.count(one, &mut tallies[one.series]));
        let sum = |of: fn(&Tally) -> f64| tallies.iter().map(of).sum::<f64>();
        let square = |one: &Hindsight| {
            one.weight * one.responsibility * one.excess.abs().min(self.cap).powi(2)
        };
        let squares: f64 = readings.iter().map(square).sum();
        // The prior is worth one spike, so that a part's first reading is always open to doubt.
        let (count, spikes) = (sum(|own| own.count), sum(|own| own.spikes) + 1.0);
        self.law.rate = (spikes / (count + PRIORS.spike_rate.recip())).min(MOST_RATE);
        self.shape = shape_by_moments(&tallies, squares);
        let exposure = count + self.pooling();
        let expected = self.law.rate * exposure;
        (self.size, self.square) = (sum(|own| own.excess) / expected, squares / expected);
        // What was capped may yet prove to recur, unless it is beyond belief.
        let capped =
            |size: &f64| ((-size).min(PRIORS.plausible_spike.powi(2) / -size) - self.cap).max(0.0);
        let capped: f64 = sizes[..flukes].iter().map(capped).sum();
        // The next spike may be as large as the largest that counts.
        self.pooled_variance = (squares + (self.cap + capped).powi(2)) / exposure.powi(2);
        tallies
    }

    /// A part's excess, and the share of it that rests on the other parts.
    #[inline]
    pub fn excess_of(&self, own: &Tally) -> (Normal, f64) {
        let exposure = self.shape / self.law.rate + own.count;
        let mean = (self.shape * self.size + own.excess) / exposure;
        let variance = self.square * (self.shape + own.spikes) / (exposure * exposure);
        (Normal { mean, variance }, 1.0 - own.count / exposure)
    }

    /// The variance that spikes add to one reading of a part.
    #[inline]
    pub fn scatter(&self, own: &Tally) -> f64 {
        self.square * self.law_of(own).rate
    }
}
