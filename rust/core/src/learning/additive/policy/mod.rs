//! Policies: the prices on which the next trial is chosen.
//!
//! Both here are the online knowledge gradient (Ryzhov, Powell and Frazier, 2012): a trial may be
//! dearer than the best by what its lesson is expected to save in the trials that remain. So there
//! is no width to set. [`PartIndices`] values each part's own readings, and [`SolutionGradient`] a
//! total.

mod index;
mod params;
mod part_indices;
mod solution_gradient;
#[cfg(test)]
mod tests;

pub use params::Horizon;
pub(super) use part_indices::PartIndices;
pub(super) use solution_gradient::SolutionGradient;

use super::belief::{PARTS_BETWEEN_CHECKS, Posterior};
use super::{Choice, Demand, Pending};
use crate::costs::Part;
use crate::{Result, Rng};

/// What a policy knows when it chooses.
pub(super) struct Round<'a> {
    pub posterior: &'a dyn Posterior,
    /// Those of today's problem. Prices are listed in this order.
    pub parts: &'a [Part],
    /// The trials that remain, this one included.
    pub remaining: f64,
    pub demand: &'a Demand,
    pub pending: &'a Pending,
}

/// The oracle, as a policy meets it.
pub(super) trait Solve {
    /// A trial that is cheap under `prices`.
    fn trial(&mut self, prices: &[f64]) -> Result<Choice>;

    /// Later searches get only this share of the effort.
    fn hurry(&mut self, _share: f64) {}

    /// An error if the caller wants to stop.
    fn heed(&mut self) -> Result<()>;
}

/// The price of each part.
fn priced(
    parts: &[Part],
    solve: &mut dyn Solve,
    mut price: impl FnMut(Part) -> f64,
) -> Result<Vec<f64>> {
    let mut prices = Vec::with_capacity(parts.len());
    for chunk in parts.chunks(PARTS_BETWEEN_CHECKS) {
        solve.heed()?;
        prices.extend(chunk.iter().map(|&part| price(part)));
    }
    Ok(prices)
}

pub(super) trait Policy {
    /// One of the answers of `solve`. In the last trial it is the one that is believed cheapest.
    fn choose(&mut self, round: &Round, solve: &mut dyn Solve, rng: &mut Rng) -> Result<Choice>;
}

fn normal_cdf(x: f64) -> f64 {
    libm::erfc(-x / std::f64::consts::SQRT_2) / 2.0
}

/// E[max(x - Z, 0)] for a standard normal Z.
fn normal_shortfall(x: f64) -> f64 {
    x * normal_cdf(x) + (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt()
}
