//! What is known before any observation: a guess at costs, features, and where the nodes are.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::journal::Journal;
use super::link::Link;
use super::params::PRIORS;
use crate::costs::{Moments, Part};
use crate::learning::numerics::median;

const MOST_LEVEL: f64 = 50.0;

/// Coordinates, in any one unit.
pub type Point = [f64; 3];

#[derive(Clone, Default)]
pub struct Covariates {
    /// Whether the two directions between two nodes are different parts.
    pub directed: bool,
    /// Whether costs lack a natural zero, as payoffs do, so that a logarithm would mean nothing.
    pub linear: bool,
    /// A guess at each part's cost in any units, by id. It is NaN, or ends, where there is none.
    pub guesses: Arc<Vec<f64>>,
    /// `columns` standardised numbers for each part, by id. Parts past its end are average.
    pub features: Arc<Vec<f64>>,
    pub columns: usize,
    /// By node; the same holds as for guesses.
    pub points: Vec<Option<Point>>,
}

impl Covariates {
    pub(super) fn guess(&self, part: Part) -> Option<f64> {
        self.guesses.get(part.id).copied().filter(|guess| !guess.is_nan())
    }

    pub(super) fn features(&self, part: Part) -> &[f64] {
        let first = part.id.saturating_mul(self.columns);
        self.features.get(first..first.saturating_add(self.columns)).unwrap_or_default()
    }
}

/// Puts guesses on the scale of levels.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct GuessScale {
    link: Link,
    /// The mean and variance of the guesses' levels, which stand in for a missing one.
    pub mean: f64,
    pub variance: f64,
}

/// A guess of 1e100 for "never" must not overflow the draws, which are in single precision.
fn level_of(link: Link, guess: f64) -> f64 {
    link.level(link.standard(guess)).clamp(-MOST_LEVEL, MOST_LEVEL)
}

impl GuessScale {
    fn range(covariates: &Covariates) -> (f64, f64) {
        covariates.guesses.iter().fold((f64::MAX, f64::MIN), |(a, b), &x| (a.min(x), b.max(x)))
    }

    pub fn tells_apart(covariates: &Covariates) -> bool {
        let (low, high) = Self::range(covariates);
        low < high
    }

    /// The guess at a typical observed part gets level 0. `None` if guesses tell nothing apart.
    pub fn new(covariates: &Covariates, journal: &Journal, link: Link) -> Option<Self> {
        let all = || covariates.guesses.iter().copied().filter(|guess| !guess.is_nan());
        let some = || all().step_by(1 + covariates.guesses.len() / 10_007);
        let (low, high) = Self::range(covariates);
        if low >= high {
            return None;
        }
        let summed = journal.totals.iter().flat_map(|total| &total.parts);
        let seen = journal.series.iter().map(|series| &series.part).chain(summed);
        let usable = |guess: &f64| *guess > 0.0 || low < 0.0 || covariates.linear;
        let centre = median(seen.filter_map(|&part| covariates.guess(part)).filter(usable))
            .or_else(|| median(some().filter(usable)))
            .unwrap_or(high);
        let link = if low >= 0.0 && link.centre > 0.0 && link.curvature > 0.0 {
            // As if costs were in proportion to the guesses, but no guess is quite free.
            let width = (link.size / link.curvature / link.centre).max(1.0 + PRIORS.least_guess);
            Link { centre, size: link.curvature * width * centre, curvature: link.curvature }
        } else {
            let spread = some().map(|guess| guess / (high - low)).collect::<Moments>().variance();
            let size = if spread > 0.0 { 2.0 * spread.sqrt() } else { 1.0 } * (high - low);
            Link { centre, size, curvature: 0.0 }
        };
        let levels: Moments = some().map(|guess| level_of(link, guess)).collect();
        Some(Self { link, mean: levels.mean, variance: levels.variance().max(0.0) })
    }

    #[inline]
    pub fn level(&self, guess: Option<f64>) -> f64 {
        guess.map_or(self.mean, |guess| level_of(self.link, guess))
    }
}
