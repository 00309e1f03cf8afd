//! Macau's running estimates: observe every step, and average.

use super::{CostSource, Moments, Part};
use crate::Result;

/// Gives one noisy cost for each part of a state.
pub trait Observer {
    fn observe(&mut self, parts: &[Part], costs: &mut Vec<f64>) -> Result<()>;

    /// Whether an observation takes only nanoseconds a part.
    fn is_quick(&self) -> bool {
        false
    }
}

/// The paper's u_0: what each part is taken to cost until it is observed.
#[derive(Clone, Debug)]
pub struct Prior {
    pub costs: Vec<f64>,
    /// The paper counts a stated prior as one sample of the starting state. A mere placeholder
    /// is never averaged in.
    pub stated: bool,
}

/// What Macau knows of each part. Counts and variances are of real observations alone.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub estimates: Vec<f64>,
    pub counts: Vec<u64>,
    pub variances: Vec<f64>,
}

impl Statistics {
    pub(super) fn new(estimates: Vec<f64>, moments: impl Iterator<Item = Moments>) -> Self {
        let (counts, variances) = moments.map(|part| (part.count, part.variance())).unzip();
        Self { estimates, counts, variances }
    }
}

pub struct Estimates<O> {
    pub observer: O,
    estimates: Vec<f64>,
    moments: Vec<Moments>,
    prior_is_stated: bool,
    /// Whether the prior is one of the samples behind a part's estimate.
    holds_prior: Vec<bool>,
    parts: Vec<Part>,
    observed: Vec<f64>,
}

impl<O> Estimates<O> {
    pub fn new(observer: O, prior: Prior) -> Self {
        let parts = prior.costs.len();
        Self {
            observer,
            estimates: prior.costs,
            moments: vec![Moments::default(); parts],
            prior_is_stated: prior.stated,
            holds_prior: vec![false; parts],
            parts: Vec::new(),
            observed: Vec::new(),
        }
    }

    /// Adds a part, for problems that only meet their parts as they run.
    pub fn push(&mut self, prior: f64) {
        self.estimates.push(prior);
        self.moments.push(Moments::default());
        self.holds_prior.push(false);
    }
}

impl<O: Observer> CostSource for Estimates<O> {
    const LEARNS: bool = true;

    #[inline]
    fn cost(&self, part: Part) -> f64 {
        self.estimates[part.id]
    }

    fn begin(&mut self, parts: &[Part]) {
        for part in parts {
            self.holds_prior[part.id] = self.prior_is_stated;
        }
    }

    fn observe(&mut self, list: impl FnOnce(&mut Vec<Part>)) -> Result<()> {
        self.parts.clear();
        self.observed.clear();
        list(&mut self.parts);
        self.observer.observe(&self.parts, &mut self.observed)?;
        for (part, &cost) in self.parts.iter().zip(&self.observed) {
            let (moments, estimate) = (&mut self.moments[part.id], &mut self.estimates[part.id]);
            moments.add(cost);
            if self.holds_prior[part.id] {
                *estimate += (cost - *estimate) / (moments.count + 1) as i64 as f64;
            } else {
                *estimate = moments.mean;
            }
        }
        Ok(())
    }

    fn batch(&self, parts: usize) -> u64 {
        if self.observer.is_quick() { (20_000 / parts.max(1) as u64).max(1) } else { 1 }
    }

    fn statistics(&mut self) -> Option<Statistics> {
        Some(Statistics::new(self.estimates.clone(), self.moments.iter().copied()))
    }
}
