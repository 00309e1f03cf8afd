//! How far a search has come: its steps, its trace, and whether it is over.

use crate::chain::{Outcome, Trace, TracePoint};
use crate::{Status, Stop, Watch};

/// A smaller relative gain than this does not count as progress.
const PROGRESS: f64 = 2e-5;

pub(crate) struct Progress {
    pub steps: u64,
    pub budget: Option<u64>,
    /// The step at which the work in hand should end.
    pub(super) end: Option<u64>,
    /// Whether this is a search of one part of a problem, whose values mean nothing to the caller.
    is_partial: bool,
    trace: Trace,
    latest: TracePoint,
    /// The step and the value of the last real gain.
    milestone: (u64, f64),
}

impl Progress {
    pub fn new(budget: Option<u64>) -> Self {
        let latest = TracePoint { step: 0, beta: f64::NAN, value: f64::NAN };
        let (trace, milestone) = (Trace::new(0), (0, f64::INFINITY));
        Self { steps: 0, budget, end: budget, is_partial: false, trace, latest, milestone }
    }

    pub fn of_part(budget: Option<u64>) -> Self {
        Self { is_partial: true, ..Self::new(budget) }
    }

    pub fn add_steps(&mut self, steps: u64) {
        self.steps += steps.min(self.steps_left());
    }

    pub fn steps_left(&self) -> u64 {
        self.end.unwrap_or(u64::MAX).saturating_sub(self.steps)
    }

    /// Notes the best value so far, for the trace and for the caller's monitor.
    pub fn note(&mut self, value: f64, beta: f64, watch: &mut Watch) {
        let value = value.min(self.latest.value);
        if !self.is_partial {
            watch.status = Status { steps: self.steps, budget: self.budget, value };
        }
        if value + PROGRESS * value.abs() < self.milestone.1 {
            self.milestone = (self.steps, value);
        }
        self.latest = TracePoint { step: self.steps, beta, value };
        if self.steps >= self.trace.due() {
            self.trace.record(self.latest);
        }
    }

    /// For when costs are measured anew, so that the values so far no longer compare.
    pub fn forget_values(&mut self) {
        (self.latest.value, self.milestone) = (f64::NAN, (self.steps, f64::INFINITY));
    }

    /// Why the search should end, if it should. Without a budget, `patience` idle steps end it.
    pub fn stop(&self, patience: u64, watch: &mut Watch) -> Option<Stop> {
        let stop = if self.steps_left() == 0 {
            Some(Stop::Steps)
        } else if self.budget.is_none() && self.steps - self.milestone.0 >= patience {
            Some(Stop::Frozen)
        } else {
            watch.is_due().then_some(Stop::TimeLimit)
        };
        watch.stop().or(stop)
    }

    pub fn outcome<S>(mut self, state: S, stop: Stop) -> Outcome<S> {
        self.trace.record(self.latest);
        Outcome { state, value: self.latest.value, steps: self.steps, stop, trace: self.trace }
    }
}
