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

/// Says when to stop. Once it has said so, it keeps saying so.
pub struct Watch<'a> {
    pub status: Status,
    started: Instant,
    limit: Option<Duration>,
    monitor: Option<Monitor<'a>>,
    next_call: Duration,
    stop: Option<Stop>,
    error: Option<Error>,
}

impl<'a> Watch<'a> {
    pub fn new(seconds: Option<f64>, monitor: Option<Monitor<'a>>) -> Self {
        Self {
            status: Status { steps: 0, budget: None, value: f64::NAN },
            started: Instant::now(),
            limit: seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok()),
            monitor,
            next_call: Duration::ZERO,
            stop: None,
            error: None,
        }
    }

    pub fn unlimited() -> Self {
        Self::new(None, None)
    }

    pub fn expired(&mut self) -> bool {
        if self.stop.is_some() {
            return true;
        }
        let elapsed = self.started.elapsed();
        if self.limit.is_some_and(|limit| elapsed >= limit) {
            self.stop = Some(Stop::TimeLimit);
        } else if elapsed >= self.next_call
            && let Some(monitor) = &mut self.monitor
        {
            match monitor(self.status) {
                Ok(stop) => self.stop = stop.then_some(Stop::Callback),
                Err(error) => self.fail(error),
            }
            self.next_call = self.started.elapsed() + MONITOR_PERIOD;
        }
        self.stop.is_some()
    }

    /// [`Self::expired`] for tight loops: looks at the clock on every 256th `turn`.
    #[inline]
    pub fn expired_at(&mut self, turn: usize) -> bool {
        turn.is_multiple_of(256) && self.expired()
    }

    /// The share of the time limit that is used up, if there is a limit.
    pub fn share_used(&self) -> Option<f64> {
        self.limit.map(|limit| self.started.elapsed().div_duration_f64(limit).min(1.0))
    }

    pub fn seconds_left(&self) -> Option<f64> {
        self.limit.map(|limit| limit.saturating_sub(self.started.elapsed()).as_secs_f64())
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
