//! What is reported: the posterior, averaged over what the hyperparameters may be.
//!
//! The most probable ones serve for asks, but they fit some of the noise, and a search for the best
//! setting finds just that. Under them alone, its interval would be too narrow.

use std::sync::Arc;

use super::fit::Fit;
use super::posterior::Costs;
use super::terms::Terms;
use super::trials::Trials;
use crate::{Result, Rng, Watch};

#[derive(Clone)]
pub struct Ensemble {
    /// How many trials it has taken in.
    told: usize,
    members: Vec<Costs>,
}

impl Ensemble {
    pub fn new(
        terms: &Arc<Terms>,
        trials: &Trials,
        fit: &Fit,
        rng: &mut Rng,
        watch: &mut Watch,
    ) -> Result<Self> {
        let fits = fit.plausible_costs(terms, trials, rng, watch)?;
        let members = fits.iter().map(|own| Costs::new(terms, trials, fit, &own.law, own.fences));
        Ok(Self { told: fit.told, members: members.collect() })
    }

    /// Brought up to date.
    pub fn members(&mut self, terms: &Terms, trials: &Trials) -> &[Costs] {
        self.members.iter_mut().for_each(|member| member.catch_up(terms, trials, self.told));
        self.told = trials.log.len();
        &self.members
    }
}
