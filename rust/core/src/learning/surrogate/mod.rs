//! Learns any noisy cost on a space. A Gaussian process stands in for the paper's table of means,
//! and the Metropolis kernel anneals on what a trial would be worth.
//!
//! # The model
//!
//! A trial of the setting x fails with a chance p(x), or else reads y, where
//!
//! g(y) = f(x) + ε,    ε ~ N(0, σ² exp(κ f(x))),    f ~ GP(0, k),
//!
//! k(x, x') = 1 + Σ a_t (1 - d_t) + b exp(-Σ θ_t d_t) + τ² [x = x'].
//!
//! The cost of x is the mean of y. The d_t are the ways in which two settings can differ (`terms`).
//! The weights have a hierarchical prior (`kernel`), and g is a rising function (`warp`). A rare
//! reading is wild, and counts for little (`wild`). p is a second such model, of 1 for a failure.
//!
//! # The inference
//!
//! - Only so many sites are modelled (`window`), which bounds the work of an ask.
//! - Now and then a `fit` finds the most probable hyperparameters (`law`, `evidence`). In the noise,
//!   f at a site is taken to be what the other sites forecast of it.
//! - Between fits, each trial adds one row to a factor (`posterior`, `process`).
//! - An ask (`policy`) anneals (`search`) on the expected improvement (`acquisition`).
//! - The best setting (`answer`) and all estimates average over hyperparameters (`ensemble`), and
//!   allow for the `optimism` that cross-validation shows.
//!
//! Every tuned number is in `params`.

mod acquisition;
mod answer;
mod beliefs;
mod descent;
mod ensemble;
mod evidence;
mod fit;
mod kernel;
mod langevin;
mod law;
mod optimism;
mod params;
mod pending;
mod policy;
mod posterior;
mod process;
mod search;
mod stages;
mod terms;
#[cfg(test)]
mod tests;
mod trials;
mod warp;
mod wild;
mod window;

use std::collections::VecDeque;
use std::sync::Arc;

use self::beliefs::Beliefs;
use self::ensemble::Ensemble;
use self::fit::Fit;
use self::pending::Pending;
use self::policy::Cap;
use self::posterior::Posterior;
use self::terms::Terms;
use self::trials::Trials;
use crate::costs::Moments;
use crate::problems::space::{Constraint, Point, Space};
use crate::{Error, Result, Rng, Watch};

/// Raise this with any change to a fit or its meaning: older snapshots are then ignored.
const SNAPSHOT_VERSION: u32 = 2;

/// A table of more estimates than this is made from the most probable hyperparameters alone.
const MOST_AVERAGED: usize = 2048;

/// Each has random numbers of its own, so that no call changes what another gives.
enum Stream {
    Ask,
    Answer,
    Ensemble,
}

/// What is wanted of the next trial.
#[derive(Clone, Copy, Default)]
pub struct Wish {
    /// How many trials there will be in all, if what they cost matters too.
    pub horizon: Option<u64>,
    /// The share by which it may be believed dearer than the best.
    pub max_extra: Option<f64>,
}

#[derive(Clone)]
pub struct Surrogate {
    seed: u64,
    terms: Arc<Terms>,
    trials: Trials,
    pending: Pending,
    asks: usize,
    /// Only an ask renews the fit for good, so no other call changes what is asked later.
    fit: Fit,
    /// How many trials had been told at each ask that the fit has not yet been tested against.
    untested: VecDeque<usize>,
    cached: Option<Cached>,
}

/// The last posterior that was made.
#[derive(Clone)]
struct Cached {
    /// How many trials the fit before its own was of.
    after: usize,
    posterior: Posterior,
    ensemble: Option<Ensemble>,
}

impl Cached {
    /// Whether its fit is the one that follows `fit` after so many trials.
    fn follows(&self, fit: &Fit, told: usize) -> bool {
        (self.after, self.posterior.fit.told) == (fit.told, told)
    }
}

impl Surrogate {
    pub fn new(space: Space, seed: u64) -> Self {
        let (trials, pending, fit, untested) = Default::default();
        Self {
            seed,
            terms: Arc::new(Terms::new(space)),
            trials,
            pending,
            asks: 0,
            fit,
            untested,
            cached: None,
        }
    }

    pub fn space(&self) -> &Space {
        &self.terms.space
    }

    pub fn record_ask(&mut self, point: Point) {
        self.pending.add(point);
        self.asks += 1;
        self.untested.push_back(self.trials.log.len());
    }

    /// A trial is pending no more.
    pub fn release(&mut self, point: &[u32]) {
        self.pending.remove(point);
    }

    /// A cost of NaN is a failure.
    pub fn observe(&mut self, point: Point, cost: f64) {
        self.trials.add(point, cost);
    }

    /// The fit that follows the present one after so many trials.
    fn next_fit(&self, told: usize, watch: &mut Watch) -> Result<Fit> {
        if let Some(cached) = self.cached.as_ref().filter(|own| own.follows(&self.fit, told)) {
            return Ok(cached.posterior.fit.clone());
        }
        let window = window::next(&self.terms, &self.trials, &self.fit, told);
        self.fit.next(&self.terms, &self.trials, told, window, watch)
    }

    /// Makes the fits that past asks have called for.
    pub fn settle(&mut self, watch: &mut Watch) -> Result<()> {
        while let Some(&told) = self.untested.front() {
            if told > self.fit.told && self.fit.is_stale(&self.trials, told) {
                let fit = self.next_fit(told, watch)?;
                self.cached.take_if(|cached| !cached.follows(&self.fit, told));
                self.fit = fit;
            }
            self.untested.pop_front();
        }
        Ok(())
    }

    /// Brings the posterior up to date and, if it is wanted, the ensemble.
    fn update(&mut self, with_ensemble: bool, watch: &mut Watch) -> Result<Beliefs<'_>> {
        self.settle(watch)?;
        let told = self.trials.log.len();
        let is_stale = self.fit.is_stale(&self.trials, told);
        let wanted = if is_stale { told } else { self.fit.told };
        let cached = match self.cached.take() {
            Some(cached) if cached.posterior.fit.told == wanted => cached,
            _ => {
                let fit = if is_stale { self.next_fit(told, watch)? } else { self.fit.clone() };
                let posterior = Posterior::new(&self.terms, &self.trials, fit);
                Cached { after: self.fit.told, posterior, ensemble: None }
            }
        };
        let mut rng = self.rng(Stream::Ensemble, wanted);
        let (terms, trials) = (&self.terms, &self.trials);
        let Cached { posterior, ensemble, .. } = self.cached.insert(cached);
        posterior.catch_up(terms, trials);
        if with_ensemble && ensemble.is_none() {
            *ensemble = Some(Ensemble::new(terms, trials, &posterior.fit, &mut rng, watch)?);
        }
        let members = match ensemble {
            Some(ensemble) if with_ensemble => ensemble.members(terms, trials),
            _ => posterior.costs.as_slice(),
        };
        Ok(Beliefs { terms, trials, pending: &self.pending, posterior, members })
    }

    fn rng(&self, stream: Stream, turn: usize) -> Rng {
        Rng::keyed(self.seed, [stream as u64, turn as u64])
    }

    /// The setting to try next.
    pub fn propose(
        &mut self,
        wish: Wish,
        is_feasible: Constraint,
        watch: &mut Watch,
    ) -> Result<Point> {
        let best = wish.max_extra.map(|_| self.best(is_feasible, watch)).transpose()?;
        let mut rng = self.rng(Stream::Ask, self.asks);
        let beliefs = self.update(best.is_some(), watch)?;
        let cap = wish.max_extra.zip(best).filter(|_| !beliefs.members.is_empty());
        let cap = cap.map(|(extra, fallback)| {
            let [least, ..] = beliefs.estimate(&fallback, 0.0);
            Cap { most: least + extra * least.abs(), fallback }
        });
        policy::propose(beliefs, wish.horizon, cap, is_feasible, &mut rng, watch)
    }

    /// The setting that is believed to be best.
    pub fn best(&mut self, is_feasible: Constraint, watch: &mut Watch) -> Result<Point> {
        let mut rng = self.rng(Stream::Answer, self.trials.log.len());
        answer::best(self.update(true, watch)?, is_feasible, &mut rng, watch)
    }

    /// Each setting's expected cost, and its quantiles at so many deviations either side. `None`
    /// before any reading.
    pub fn estimates(
        &mut self,
        points: &[Point],
        deviations: f64,
        watch: &mut Watch,
    ) -> Result<Option<Vec<[f64; 3]>>> {
        let beliefs = self.update(points.len() <= MOST_AVERAGED, watch)?;
        let each = points.iter().enumerate().map(|(turn, point)| {
            if watch.expired_at(turn) {
                return Err(watch.interruption());
            }
            Ok(beliefs.estimate(point, deviations))
        });
        (!beliefs.members.is_empty()).then(|| each.collect()).transpose()
    }

    /// Each setting that was tried, with the moments of its readings.
    pub fn tallies(&self) -> impl Iterator<Item = (&Point, Moments)> {
        let mut moments = vec![Moments::default(); self.trials.points.len()];
        self.trials
            .log
            .iter()
            .filter(|trial| !trial.1.is_nan())
            .for_each(|&(site, cost)| moments[site].add(cost));
        self.trials.points.iter().zip(moments)
    }

    /// The fit. The rest is quickly rebuilt from a study's events.
    pub fn snapshot(&mut self, watch: &mut Watch) -> Result<Vec<u8>> {
        self.settle(watch)?;
        postcard::to_stdvec(&(SNAPSHOT_VERSION, &self.fit))
            .map_err(|error| Error::Invalid(error.to_string()))
    }

    /// Takes up a snapshot of this same study, once the events before it have been recorded. False,
    /// with nothing changed, if it is of no use.
    pub fn restore(&mut self, snapshot: &[u8]) -> bool {
        let Ok((SNAPSHOT_VERSION, fit)) = postcard::from_bytes::<(u32, Fit)>(snapshot) else {
            return false;
        };
        (self.fit, self.cached) = (fit, None);
        self.untested.clear();
        true
    }
}
