//! The loop around the kernel: stages, stops, the trace and the samples.

use super::calibration::{self, Activity, STAGES};
use super::{Samples, Schedule, Thinning, Trace, TracePoint, Walk, step};
use crate::{Result, Rng, Status, Stop, Watch};

/// What the loop must know of a problem's size.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// The budget when the caller sets none.
    pub steps: u64,
    /// About how many different moves a state has.
    pub neighbours: u64,
    /// The shares of uphill steps between which annealing does its useful work.
    pub hot_share: f64,
    pub cold_share: f64,
    /// How many steps are sure to be quick, and so can run between looks at the clock.
    pub batch: u64,
}

/// A walk that [`run`] can drive and report on.
pub trait Annealable: Walk {
    type State;
    /// What a sample is written in.
    type Item;

    fn state(&mut self) -> Self::State;

    /// The cost of [`Self::state`], known or estimated.
    fn value(&mut self) -> f64;

    /// Appends the chain's own state to `items`, and returns the cost that it is weighted by.
    fn sample(&mut self, items: &mut Vec<Self::Item>) -> f64;

    /// How many accepted moves only wrote the same state another way.
    fn restatements(&self) -> u64 {
        0
    }

    fn pace(&self) -> Pace;
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub schedule: Schedule,
    pub steps: Option<u64>,
    /// Stop after this many steps in a row without a change of cost.
    pub patience: Option<u64>,
    /// If the run is cut short, answer with the best traced state. Only sound on known costs.
    pub keep_best: bool,
    pub thinning: Option<Thinning>,
}

/// What a run tells of its chain, beside the answer.
#[derive(Debug)]
pub struct Record<T> {
    /// The steps that led to another state.
    pub accepted: u64,
    pub samples: Option<Samples<T>>,
}

#[derive(Clone, Debug)]
pub struct Outcome<S> {
    pub state: S,
    pub value: f64,
    pub steps: u64,
    pub stop: Stop,
    pub trace: Trace,
}

impl<S> Outcome<S> {
    /// A run that took no steps.
    pub fn immediate(state: S, value: f64, stop: Stop) -> Self {
        let mut trace = Trace::new(0);
        trace.record(TracePoint { step: 0, beta: f64::NAN, value });
        Self { state, value, steps: 0, stop, trace }
    }

    pub fn map<T>(self, convert: impl FnOnce(S) -> T) -> Outcome<T> {
        let Self { state, value, steps, stop, trace } = self;
        Outcome { state: convert(state), value, steps, stop, trace }
    }
}

/// The step budget and the patience, with the defaults filled in.
fn limits(plan: &Plan, pace: &Pace) -> (u64, u64) {
    let settled = pace.neighbours.saturating_mul(30).max(1000);
    let (steps, patience) = match (plan.steps, &plan.schedule) {
        (Some(steps), _) => (steps, u64::MAX),
        (None, Schedule::Explicit { ends, .. }) => (ends[ends.len() - 1], u64::MAX),
        (None, Schedule::Geometric { length, .. }) => (u64::MAX, settled.max(*length)),
        (None, Schedule::Calibrated) => (pace.steps, settled.max(pace.steps / 20)),
    };
    (steps, plan.patience.unwrap_or(patience))
}

#[derive(Default)]
struct Counters {
    steps: u64,
    accepted: u64,
    last_change: u64,
    /// Kept only for a schedule that calibrates itself.
    activity: Option<Activity>,
}

#[inline(never)]
fn advance<W: Walk>(
    walk: &mut W,
    beta: f64,
    until: u64,
    counters: &mut Counters,
    rng: &mut Rng,
) -> Result<()> {
    // A local copy stays in registers.
    let (mut local, mut outcome) = (rng.clone(), (until, Ok(())));
    let mut done = counters.steps;
    loop {
        done += walk.skip_rejections(beta, until - done, &mut local);
        if done == until {
            break;
        }
        match step(walk, beta, &mut local) {
            Ok(Some(delta)) => {
                counters.accepted += 1;
                if delta != 0.0 {
                    counters.last_change = done + 1;
                    if let Some(activity) = &mut counters.activity {
                        activity.record(delta, beta);
                    }
                }
            }
            Ok(None) => {}
            Err(error) => {
                outcome = (done, Err(error));
                break;
            }
        }
        done += 1;
    }
    (*rng, counters.steps) = (local, outcome.0);
    outcome.1
}

/// Runs any of the paper's four algorithms. An error ends the run and is left in `watch`.
pub fn run<W: Annealable>(
    walk: &mut W,
    plan: &Plan,
    rng: &mut Rng,
    watch: &mut Watch,
) -> (Outcome<W::State>, Record<W::Item>) {
    let pace = walk.pace();
    let (budget, patience) = limits(plan, &pace);
    let calibrated = plan.schedule.stage(0).is_none();
    let stage_length = (budget / STAGES).max(4);
    // A schedule that only stops on freezing also ends once β has overflowed.
    let mut budget = budget;
    let (mut stage_end, mut beta) = plan.schedule.stage(0).unwrap_or((stage_length.min(500), 0.0));
    let (mut stage, mut stage_start, mut stage_clock) = (0, 0, 0.0);
    let mut counters =
        Counters { activity: calibrated.then(Activity::default), ..Counters::default() };
    let mut trace =
        Trace::new(if watch.share_used().is_some() { 0 } else { budget.min(pace.steps) });
    let mut best: Option<(f64, W::State)> = None;
    let mut samples = plan.thinning.map(Samples::new);
    let mut sample_due = samples.as_ref().map_or(u64::MAX, Samples::due);
    // A run with no budget is refused only once its samples have filled the room.
    if budget < u64::MAX
        && let Some(Err(error)) = samples.as_ref().map(|samples| samples.check_room(budget))
    {
        watch.fail(error);
    }

    let stop = loop {
        let steps = counters.steps;
        if steps == sample_due
            && let Some(samples) = &mut samples
        {
            if let Err(error) = samples.take(walk) {
                watch.fail(error);
                break Stop::Error;
            }
            sample_due = samples.due();
        }
        if steps >= trace.due() {
            let value = walk.value();
            trace.record(TracePoint { step: steps, beta, value });
            watch.status.value = value;
            if plan.keep_best && best.as_ref().is_none_or(|best| value < best.0) {
                best = Some((value, walk.state()));
            }
        }
        watch.status =
            Status { steps, budget: (budget < u64::MAX).then_some(budget), ..watch.status };
        if steps >= budget {
            break watch.stop().unwrap_or(Stop::Steps);
        }
        if steps - counters.last_change >= patience {
            break Stop::Frozen;
        }
        if watch.expired() {
            break watch.stop().unwrap_or(Stop::TimeLimit);
        }

        // When the clock runs ahead of the steps it sets the pace, so that the run still ends cold.
        let by_steps = steps as f64 / budget as f64;
        let clock = watch.share_used().filter(|&clock| calibrated && clock > by_steps + 0.02);
        let hurried = clock.is_some_and(|clock| clock >= stage_clock + 1.0 / STAGES as f64);
        if steps >= stage_end || (hurried && steps > stage_start) {
            stage += 1;
            (stage_end, beta) = plan.schedule.stage(stage).unwrap_or_else(|| {
                let progress = clock.unwrap_or(by_steps);
                let next = calibration::next_beta(
                    beta,
                    counters.activity.replace(Activity::default()).unwrap_or_default(),
                    steps - stage_start,
                    &pace,
                    progress,
                );
                (steps.saturating_add(stage_length), next)
            });
            (stage_start, stage_clock) = (steps, clock.unwrap_or(0.0));
            if beta == f64::INFINITY && budget == u64::MAX {
                budget = steps.saturating_add(patience);
            }
        }

        let frozen_at = counters.last_change.saturating_add(patience);
        let due = trace.due().min(sample_due);
        let until = budget.min(stage_end).min(due).min(frozen_at).min(steps + pace.batch);
        if let Err(error) = advance(walk, beta, until, &mut counters, rng) {
            watch.fail(error);
        }
    };

    let value = walk.value();
    trace.record(TracePoint { step: counters.steps, beta, value });
    let cut_short = !matches!(stop, Stop::Steps | Stop::Frozen);
    let (value, state) =
        best.filter(|best| cut_short && best.0 < value).unwrap_or_else(|| (value, walk.state()));
    // The walk, unlike the counters, has seen the move of a step that an error cut short.
    let accepted = counters.accepted.saturating_sub(walk.restatements());
    (Outcome { state, value, steps: counters.steps, stop, trace }, Record { accepted, samples })
}
