//! The belief's state, and when each of its layers is brought up to date.
//!
//! Observations wait in a queue until a posterior is wanted. They are then taken in one at a time,
//! with work that depends on them alone, so the state does not depend on when it was consulted.
//! Each slow step works on a copy, so an interruption loses nothing.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::covariates::GuessScale;
use super::distributions::{Message, Student};
use super::journal::Journal;
use super::link::Link;
use super::marginal::Marginals;
use super::params::{EFFORT, PRIORS};
use super::posterior::Beliefs;
use super::record::Record;
use super::regression::{Regression, Sources};
use super::totals::{Conditioned, Totals};
use super::tracking::Tracker;
use super::unobserved::Unobserved;
use super::{Care, Covariates, Observation, Posterior};
use crate::costs::Moments;
use crate::{Result, Rng, Watch};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct State {
    unread: VecDeque<Observation>,
    journal: Journal,
    tracker: Tracker,
    regression: Regression,
    totals: Totals,
    record: Record,
    guesses: Option<GuessScale>,
    /// How many readings there were at the last review, and at the last thorough one.
    reviewed: usize,
    audited: usize,
    is_review_due: bool,
    is_refit_due: bool,
}

/// What has been worked out from the state, for one degree of care.
#[derive(Default)]
struct Cache {
    regression: Option<Regression>,
    totals: Option<Conditioned>,
}

pub struct Belief {
    covariates: Covariates,
    seed: u64,
    state: State,
    caches: [Cache; 2],
}

impl Clone for Belief {
    fn clone(&self) -> Self {
        let (covariates, state) = (self.covariates.clone(), self.state.clone());
        Self { covariates, seed: self.seed, state, caches: Default::default() }
    }
}

fn sources<'a>(state: &'a State, covariates: &'a Covariates) -> Sources<'a> {
    let curvature = state.tracker.link.curvature;
    Sources { journal: &state.journal, covariates, guesses: state.guesses, curvature }
}

impl Belief {
    pub fn new(covariates: Covariates, seed: u64) -> Self {
        let link = Link::fitted(&Journal::default(), covariates.linear);
        let state = State {
            tracker: Tracker::new(link),
            regression: Regression::new(&covariates.points),
            guesses: GuessScale::new(&covariates, &Journal::default(), link),
            is_refit_due: true,
            ..State::default()
        };
        Self { covariates, seed, state, caches: Default::default() }
    }

    /// Takes covariates that add to the old ones: new parts, new nodes, or more coordinates.
    pub fn extend(&mut self, covariates: Covariates, watch: &mut Watch) -> Result<()> {
        self.catch_up(watch).ok_or_else(|| watch.interruption())?;
        let state = &mut self.state;
        if state.guesses.is_none() {
            state.guesses = GuessScale::new(&covariates, &state.journal, state.tracker.link);
        }
        if GuessScale::tells_apart(&covariates) != GuessScale::tells_apart(&self.covariates)
            || covariates.columns != self.covariates.columns
        {
            state.regression = Regression::new(&covariates.points);
        } else if covariates.points != self.covariates.points {
            state.regression.locate(&covariates.points);
        }
        state.is_refit_due = state.regression.fitted == 0;
        (self.covariates, self.caches) = (covariates, Default::default());
        Ok(())
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// Takes up a state of this same study, with the covariates that it had then.
    pub fn restore(&mut self, state: State, covariates: Covariates) {
        (self.state, self.covariates, self.caches) = (state, covariates, Default::default());
    }

    /// The moments of each measured part's readings, with its id.
    pub fn moments(&mut self, watch: &mut Watch) -> Result<Vec<(usize, Moments)>> {
        self.catch_up(watch).ok_or_else(|| watch.interruption())?;
        Ok(self
            .state
            .journal
            .series
            .iter()
            .map(|series| (series.part.id, series.moments))
            .collect())
    }

    /// Takes in what is queued. `None` if the watch expired.
    pub fn catch_up(&mut self, watch: &mut Watch) -> Option<()> {
        loop {
            if self.state.is_review_due {
                self.review(watch)?;
            }
            if self.state.is_refit_due {
                self.state.regression = self.refitted(Care::Quick, watch)?;
                self.state.is_refit_due = false;
            }
            if self.state.unread.is_empty() {
                return Some(());
            }
            self.read(watch)?;
            if watch.expired() {
                return None;
            }
        }
    }

    /// Takes in the first observation of the queue, once it has been forecast.
    fn read(&mut self, watch: &mut Watch) -> Option<()> {
        if self.state.unread[0].total.is_some() {
            self.condition(Care::Quick, watch)?;
            if let Some(conditioned) = self.caches[Care::Quick as usize].totals.take() {
                self.state.totals = conditioned.next;
            }
        }
        let (observation, known) =
            (self.state.unread.pop_front()?, self.state.journal.totals.len());
        if observation.is_trial && self.state.regression.fitted > 0 {
            self.state.record = self.state.record.scored(&observation, &self.marginals(None));
        }
        self.state.journal.append(observation);
        self.state.journal.totals[known..].iter().for_each(|total| self.state.totals.add(total));
        self.caches = Default::default();
        let State { journal, reviewed, regression, .. } = &self.state;
        let readings = journal.readings.len();
        let has_grown = |since: usize, share: f64| {
            readings > since && (readings - since) as f64 >= share * since as f64
        };
        // While there are only totals, it is they that set the link.
        let mut is_review_due = has_grown(*reviewed, EFFORT.growth)
            || (readings == 0 && journal.totals.len().is_power_of_two());
        let mut is_refit_due = has_grown(regression.fitted, EFFORT.growth / 2.0);
        if !is_review_due {
            let priors = self.priors(self.state.tracker.tracks.len());
            let first = self.state.tracker.tracks.len();
            let shock =
                self.state.tracker.advance(&self.state.journal, |series| priors[series - first]);
            is_review_due = shock > PRIORS.rare_weight;
            is_refit_due |= is_review_due;
        }
        (self.state.is_review_due, self.state.is_refit_due) = (is_review_due, is_refit_due);
        Some(())
    }

    /// The regression's prior for each series from `first` on.
    fn priors(&self, first: usize) -> Vec<Student> {
        let (state, series) = (&self.state, &self.state.journal.series[first..]);
        if state.regression.fitted == 0 {
            return vec![Student::vague(); series.len()];
        }
        let predictor = state.regression.predictor(sources(state, &self.covariates));
        series.iter().map(|series| predictor.predict(series.part).prior()).collect()
    }

    fn review(&mut self, watch: &mut Watch) -> Option<()> {
        let State { journal, tracker: old, reviewed, audited, .. } = &self.state;
        let readings = journal.readings.len();
        let is_audit = readings as f64 >= (1.0 + 3.0 * EFFORT.growth) * *audited as f64;
        let link = is_audit.then(|| Link::fitted(journal, self.covariates.linear));
        let link = link.filter(|link| *reviewed == 0 || !link.resembles(&old.link));
        let priors = if link.is_some() {
            vec![Student::vague(); journal.series.len()]
        } else {
            self.priors(0)
        };
        let fresh = link.map(Tracker::new);
        let mut tracker =
            fresh.as_ref().unwrap_or(old).reviewed(journal, &priors, is_audit, watch)?;
        // The laws that a review fits are first used by the next one.
        let is_new = link.is_some() || readings > 2 * reviewed;
        for _ in 0..if is_new { 2 } else { 0 } {
            tracker = tracker.reviewed(journal, &priors, false, watch)?;
        }
        let state = &mut self.state;
        if let Some(link) = link {
            let old_centre = link.level(link.standard(state.tracker.link.centre));
            state.regression.relevel(if state.reviewed == 0 {
                0.0
            } else {
                old_centre.clamp(-PRIORS.surprise, PRIORS.surprise)
            });
            state.guesses = GuessScale::new(&self.covariates, &state.journal, link);
            state.totals.forget_levels();
            state.is_refit_due = true;
        }
        (state.tracker, state.reviewed, state.is_review_due) = (tracker, readings, false);
        state.audited = if is_audit { readings } else { state.audited };
        Some(())
    }

    fn refitted(&self, care: Care, watch: &mut Watch) -> Option<Regression> {
        let state = &self.state;
        let (day, series) = (state.journal.days.len(), 0..state.tracker.tracks.len());
        let usual: Vec<Message> = series.map(|series| state.tracker.usual(series, day)).collect();
        let mut rng = Rng::keyed(self.seed, [care as u64, state.journal.readings.len() as u64]);
        state.regression.refitted(sources(state, &self.covariates), &usual, care, &mut rng, watch)
    }

    fn marginals<'a>(&'a self, regression: Option<&'a Regression>) -> Marginals<'a> {
        let (state, covariates) = (&self.state, &self.covariates);
        let predictor =
            regression.unwrap_or(&state.regression).predictor(sources(state, covariates));
        Marginals::new(&state.journal, covariates, &state.tracker, predictor)
    }

    fn condition(&mut self, care: Care, watch: &mut Watch) -> Option<()> {
        let cache = &self.caches[care as usize];
        if !self.state.journal.totals.is_empty() && cache.totals.is_none() {
            let marginals = self.marginals(cache.regression.as_ref());
            self.caches[care as usize].totals =
                Some(self.state.totals.conditioned(&marginals, care, watch)?);
        }
        Some(())
    }

    fn prepare(&mut self, care: Care, watch: &mut Watch) -> Option<()> {
        self.catch_up(watch)?;
        if care == Care::Thorough && self.caches[care as usize].regression.is_none() {
            self.caches[care as usize].regression = Some(self.refitted(care, watch)?);
        }
        self.condition(care, watch)
    }

    pub fn observe(&mut self, observation: Observation) {
        self.state.unread.push_back(observation);
    }

    /// It depends on the observations alone, however often it was asked for on the way.
    pub fn posterior(&mut self, care: Care, watch: &mut Watch) -> Result<Box<dyn Posterior + '_>> {
        self.prepare(care, watch).ok_or_else(|| watch.interruption())?;
        if self.state.journal.is_empty() {
            return Ok(Box::new(Unobserved::new(&self.covariates)));
        }
        let cache = &self.caches[care as usize];
        Ok(Box::new(Beliefs {
            marginals: self.marginals(cache.regression.as_ref()),
            totals: cache.totals.as_ref(),
            record: &self.state.record,
        }))
    }
}
