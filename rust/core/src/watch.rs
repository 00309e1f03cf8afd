//! The clock and the caller's say in a long run.

use std::time::{Duration, Instant};

use crate::{Error, Result};

const MONITOR_PERIOD: Duration = Duration::from_millis(40);

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Steps,
    Frozen,
    Optimal,
    TimeLimit,
    Callback,
    Error,
}

impl Stop {
    pub fn name(self) -> &'static str {
        match self {
            Self::Steps => "steps",
            Self::Frozen => "frozen",
            Self::Optimal => "optimal",
            Self::TimeLimit => "time_limit",
            Self::Callback => "callback",
            Self::Error => "error",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Status {
    pub steps: u64,
    pub budget: Option<u64>,
    /// NaN until there is a solution.
    pub value: f64,
}

/// Called now and then on the caller's thread. It returns whether to stop.
pub type Monitor<'a> = &'a mut dyn FnMut(Status) -> Result<bool>;

/// When a run began, and how long it may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    started: Instant,
    limit: Option<Duration>,
    lap: Lap,
}

/// The start and the end of that part of a time limit which the work in hand should take.
type Lap = Option<[Duration; 2]>;

/// Says when to stop. Once it has said so, it keeps saying so.
pub struct Watch<'a> {
    pub status: Status,
    clock: Clock,
    monitor: Option<Monitor<'a>>,
    next_call: Duration,
    /// Whether only an error stops the work in hand.
    overtime: bool,
    stop: Option<Stop>,
    error: Option<Error>,
}

impl<'a> Watch<'a> {
    pub fn new(seconds: Option<f64>, monitor: Option<Monitor<'a>>) -> Self {
        let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok());
        let lap = limit.map(|limit| [Duration::ZERO, limit]);
        Self::on(Clock { started: Instant::now(), limit, lap }, monitor)
    }

    /// Another thread's watch on the same run.
    pub(crate) fn on(clock: Clock, monitor: Option<Monitor<'a>>) -> Self {
        Self {
            status: Status { steps: 0, budget: None, value: f64::NAN },
            clock,
            monitor,
            next_call: Duration::ZERO,
            overtime: false,
            stop: None,
            error: None,
        }
    }

    pub fn unlimited() -> Self {
        Self::new(None, None)
    }

    pub(crate) fn clock(&self) -> Clock {
        self.clock
    }

    pub fn expired(&mut self) -> bool {
        if self.stop.is_none() {
            let elapsed = self.clock.started.elapsed();
            if !self.overtime && self.clock.limit.is_some_and(|limit| elapsed >= limit) {
                self.stop = Some(Stop::TimeLimit);
            } else if elapsed >= self.next_call
                && let Some(monitor) = &mut self.monitor
            {
                match monitor(self.status) {
                    Ok(stop) => self.stop = stop.then_some(Stop::Callback),
                    Err(error) => self.fail(error),
                }
                self.next_call = self.clock.started.elapsed() + MONITOR_PERIOD;
            }
        }
        self.stop.is_some_and(|stop| !self.overtime || stop == Stop::Error)
    }

    /// For the work without which there is no decent answer. Only Ctrl-C or an error stops it.
    pub(crate) fn overtime<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.overtime, true);
        let result = work(self);
        self.overtime = before;
        result
    }

    /// Sets aside a share of the time that is left. The watch does not expire at its end, so that
    /// work which would be wasted if cut short can finish. Returns what `end_lap` needs.
    pub(crate) fn start_lap(&mut self, share: f64) -> Lap {
        let (outer, now) = (self.clock.lap, self.clock.started.elapsed());
        if share < 1.0 {
            self.clock.lap =
                outer.map(|[_, end]| [now, now + end.saturating_sub(now).mul_f64(share)]);
        } else {
            self.clock.lap = outer.map(|[_, end]| [now.min(end), end]);
        }
        outer
    }

    pub(crate) fn end_lap(&mut self, outer: Lap) {
        self.clock.lap = outer;
    }

    /// Whether the watch has expired or the lap is over.
    pub(crate) fn is_due(&mut self) -> bool {
        let is_lap = self.clock.lap.map(|[_, end]| end) != self.clock.limit;
        self.expired() || (is_lap && self.share_used() == Some(1.0))
    }

    /// [`Self::expired`] for tight loops: looks at the clock on every 256th `turn`.
    #[inline]
    pub fn expired_at(&mut self, turn: usize) -> bool {
        turn.is_multiple_of(256) && self.expired()
    }

    /// The share of the time limit, or of the lap, that is used up, if there is a limit.
    pub fn share_used(&self) -> Option<f64> {
        let [start, end] = self.clock.lap?;
        Some((self.clock.started.elapsed() - start).div_duration_f64(end - start).min(1.0))
    }

    pub fn fail(&mut self, error: Error) {
        self.stop = Some(Stop::Error);
        self.error.get_or_insert(error);
    }

    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// The error that ended the run. Runs still return what they had, so that nothing is lost.
    pub fn take_error(&mut self) -> Option<Error> {
        self.error.take()
    }

    /// Why the watch expired, for work that has no partial result.
    pub fn interruption(&mut self) -> Error {
        self.take_error().unwrap_or_else(|| Error::Invalid("interrupted".into()))
    }
}
