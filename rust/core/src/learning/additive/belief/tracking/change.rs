//! How fast the world changes.
//!
//! A *change* draws a part's state anew. It strikes each part at a steady hazard h, and a share of
//! all parts on the rare day of a *shock*. Levels also diffuse. All three rates are inferred, and
//! fall towards 0 for as long as nothing happens.

use serde::{Deserialize, Serialize};

use crate::learning::additive::belief::params::PRIORS;
use crate::learning::numerics::Normal;

/// A shock strikes any share of all parts. These are the midpoints of four equal ranges.
const SHOCKS: [f64; 4] = [0.125, 0.375, 0.625, 0.875];

/// The likeliest of a few rates of diffusion, about the present one. `None` if a score is.
pub(super) fn likeliest_diffusion(
    present: f64,
    noise: f64,
    days: usize,
    mut log_likelihood: impl FnMut(f64) -> Option<f64>,
) -> Option<f64> {
    // About the least that so many days could show: a level moves by a surprise of their mean.
    let least = PRIORS.surprise.powi(3) * noise / (days * days) as f64;
    if least > noise {
        return Some(0.0);
    }
    let rates = if present > 0.0 {
        vec![0.0, present / 3.0, present, present * 3.0]
    } else {
        vec![0.0, least]
    };
    let mut best = (f64::NEG_INFINITY, 0.0);
    for rate in rates {
        let score = log_likelihood(rate)? - if rate > 0.0 { PRIORS.occam } else { 0.0 };
        if score > best.0 {
            best = (score, rate);
        }
    }
    Some(best.1)
}

/// What a repeated reading says of the gap since the one before.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub from: u32,
    /// The likelihood of a change in it, over that of none.
    pub ratio: f64,
    /// The share of changes that would have shown.
    pub visibility: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Changes {
    hazard: f64,
    /// The variance that a level gains in a day.
    pub diffusion: f64,
    /// The size of a disturbance.
    pub jump: Normal,
    shock_rate: f64,
    /// By day: the chance that it had a shock, and the hazard of all shocks so far.
    shocks: Vec<(f64, f64)>,
}

impl Default for Changes {
    fn default() -> Self {
        Self {
            hazard: 0.0,
            diffusion: 0.0,
            jump: Normal { mean: -PRIORS.jump.powi(2) / 2.0, variance: PRIORS.jump.powi(2) },
            shock_rate: PRIORS.shock_days.recip(),
            shocks: Vec::new(),
        }
    }
}

impl Changes {
    fn exposure(&self, from: u32, to: u32) -> f64 {
        let shocks = |day: u32| {
            let known = self.shocks.get(day as usize).or(self.shocks.last());
            known.map_or(0.0, |shock| shock.1)
        };
        self.hazard * f64::from(to - from) + (shocks(to) - shocks(from)).max(0.0)
    }

    /// The chance of a change after day `from`, up to day `to`.
    pub fn chance(&self, from: u32, to: u32) -> f64 {
        let ahead = (to as usize + 1).saturating_sub(self.shocks.len().max(from as usize + 1));
        let exposure = self.exposure(from, to) + ahead as f64 * self.shock_hazard();
        if exposure < 1e-3 { exposure } else { 1.0 - (-exposure).exp() }
    }

    fn shock_hazard(&self) -> f64 {
        self.shock_rate * SHOCKS.iter().sum::<f64>() / SHOCKS.len() as f64
    }

    /// Changes for each part and day, from now on.
    pub fn rate(&self) -> f64 {
        self.hazard + self.shock_hazard()
    }

    /// The chance that `day` had a shock.
    pub fn shock(&self, day: usize) -> f64 {
        self.shocks.get(day).map_or(0.0, |shock| shock.0)
    }

    /// Weighs a shock on `day`, and forgets any on later days. Returns its chance.
    pub fn weigh_shock(&mut self, day: u32, gaps: impl Iterator<Item = Gap>) -> f64 {
        self.shocks.truncate(day as usize);
        let (mut odds, mut is_watched) =
            ([self.shock_rate / SHOCKS.len() as f64; SHOCKS.len()], false);
        for gap in gaps.filter(|gap| gap.from < day) {
            let exposure = self.exposure(gap.from, day);
            let (before, excess) =
                (exposure / (1.0 + exposure), gap.visibility * (gap.ratio - 1.0));
            let gain = (1.0 - before) * excess / (1.0 + before * excess);
            for (odds, share) in odds.iter_mut().zip(SHOCKS) {
                *odds = (*odds * (1.0 + share * gain)).clamp(1e-200, 1e200);
            }
            is_watched = true;
        }
        if !is_watched {
            odds.fill(0.0);
        }
        let total = 1.0 + odds.iter().sum::<f64>();
        let share: f64 = odds.iter().zip(SHOCKS).map(|(odds, share)| share * odds / total).sum();
        let so_far = self.shocks.last().map_or(0.0, |shock| shock.1);
        self.shocks.push((1.0 - total.recip(), so_far - (1.0 - share).ln()));
        1.0 - total.recip()
    }

    /// One step of expectation maximisation, from every gap with the day that ended it.
    pub fn refit_rates(&mut self, gaps: impl Iterator<Item = (Gap, u32)>) {
        let (mut changes, mut exposed) = (0.0, 0.0);
        for (gap, day) in gaps.filter(|(gap, day)| gap.from < *day) {
            let (days, exposure) = (f64::from(day - gap.from), self.exposure(gap.from, day));
            let chance = gap.visibility * exposure / (1.0 + exposure);
            let changed = chance * gap.ratio / (1.0 + chance * (gap.ratio - 1.0));
            changes += changed * self.hazard * days / (exposure + 1e-300);
            exposed += gap.visibility * days / (1.0 + exposure);
        }
        if exposed > 0.0 {
            self.hazard = (changes + PRIORS.rare_weight)
                / (exposed + PRIORS.rare_weight * PRIORS.change_days);
        }
        let shocks: f64 = self.shocks.iter().map(|shock| shock.0).sum();
        self.shock_rate = (shocks + PRIORS.rare_weight)
            / (self.shocks.len() as f64 + PRIORS.rare_weight * PRIORS.shock_days);
    }

    /// From the disturbances that hold now, each with its chance.
    pub fn refit_jump(&mut self, jumps: &[(f64, f64)]) {
        let clipped = || {
            jumps
                .iter()
                .map(|&(chance, size)| (chance, size.clamp(-PRIORS.surprise, PRIORS.surprise)))
        };
        let weight = PRIORS.weight + clipped().map(|jump| jump.0).sum::<f64>();
        // Under the prior, a disturbance leaves the mean cost as it was.
        let neutral = PRIORS.weight * Self::default().jump.mean;
        let mean = (neutral + clipped().map(|(chance, size)| chance * size).sum::<f64>()) / weight;
        let squares: f64 = clipped().map(|(chance, size)| chance * (size - mean).powi(2)).sum();
        let variance = (squares + PRIORS.weight * PRIORS.jump.powi(2)) / weight;
        self.jump = Normal { mean, variance };
    }
}
