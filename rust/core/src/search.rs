//! The loop behind `solve`: chains of compound moves under the Metropolis rule, which meet after
//! each epoch to pool what they have found.
//!
//! Epochs are measured in work, not time, so a seed, a step budget and a number of chains fix the
//! result, however the threads are scheduled.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::chain::{Outcome, Trace, TracePoint, Walk, step};
use crate::{Error, Rng, Status, Stop, Watch};

/// A smaller relative gain than this does not count as progress.
const PROGRESS: f64 = 2e-5;

#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Moves, summed over the chains.
    pub steps: Option<u64>,
    pub threads: usize,
}

pub(crate) trait Chain: Walk + Send {
    /// The best solution that any chain has found.
    type Best: Sync;

    /// Gets ready for an epoch, restarting if it is time to. Returns the epoch's β.
    fn prepare(&mut self, best: &Self::Best, rng: &mut Rng, watch: &mut Watch) -> f64;

    /// Whether this epoch's share of work is done.
    fn is_due(&self) -> bool;

    /// Lets `best` take whatever is better here. `hurried` says that the run is over, and late.
    fn share(&mut self, best: &mut Self::Best, hurried: bool);

    fn value(&self, best: &Self::Best) -> f64;

    fn is_optimal(&self, best: &Self::Best) -> bool;

    /// How many steps without progress end a run that has no limit, and one that has time left.
    fn patience(&self) -> [u64; 2];
}

struct Worker<C> {
    chain: C,
    rng: Rng,
    beta: f64,
    steps: u64,
    /// The most steps that it may take in this epoch.
    allowance: u64,
}

impl<C: Chain> Worker<C> {
    fn run_epoch(&mut self, best: &C::Best, watch: &mut Watch) {
        self.beta = self.chain.prepare(best, &mut self.rng, watch);
        for _ in 0..self.allowance {
            if self.chain.is_due() || watch.expired() {
                break;
            }
            if let Err(error) = step(&mut self.chain, self.beta, &mut self.rng) {
                watch.fail(error);
            }
            self.steps += 1;
        }
    }
}

/// The first chain runs on the caller's thread, which alone can see Ctrl-C.
fn run_together<C: Chain>(
    pool: &ThreadPool,
    workers: &mut [Worker<C>],
    best: &C::Best,
    watch: &mut Watch,
) {
    let (halt, seconds) = (&AtomicBool::new(false), watch.seconds_left());
    let (running, finished) = mpsc::channel::<()>();
    let (first, others) = workers.split_at_mut(1);
    pool.in_place_scope(|scope| {
        for worker in others {
            let running = running.clone();
            scope.spawn(move |_| {
                let mut halted = |_| Ok(halt.load(Ordering::Relaxed));
                worker.run_epoch(best, &mut Watch::new(seconds, Some(&mut halted)));
                drop(running);
            });
        }
        drop(running);
        first[0].run_epoch(best, watch);
        while finished.recv_timeout(Duration::from_millis(2)) == Err(RecvTimeoutError::Timeout) {
            halt.store(watch.expired(), Ordering::Relaxed);
        }
    });
}

pub(crate) fn run<C: Chain>(
    mut chain: impl FnMut() -> C,
    mut best: C::Best,
    effort: Effort,
    rng: &mut Rng,
    watch: &mut Watch,
) -> Outcome<C::Best> {
    let mut workers = Vec::new();
    while workers.is_empty() || (workers.len() < effort.threads && !watch.expired()) {
        workers.push(Worker {
            chain: chain(),
            rng: rng.fork(),
            beta: f64::NAN,
            steps: 0,
            allowance: 0,
        });
    }
    let count = workers.len() as u64;
    // A pool of its own: the threads of a global one would be missing in a forked child.
    let pool = (count > 1)
        .then(|| ThreadPoolBuilder::new().num_threads(workers.len() - 1).build())
        .transpose();
    let pool = pool.unwrap_or_else(|error| {
        watch.fail(Error::Invalid(format!("could not start {count} threads: {error}")));
        None
    });
    let patience = workers[0].chain.patience()[usize::from(watch.share_used().is_some())];
    let (mut trace, mut milestone) = (Trace::new(0), (0, f64::INFINITY));
    loop {
        let (steps, value) =
            (workers.iter().map(|worker| worker.steps).sum(), workers[0].chain.value(&best));
        watch.status = Status { steps, budget: effort.steps, value };
        if value + PROGRESS * value.abs() < milestone.1 {
            milestone = (steps, value);
        }
        let stop = if workers[0].chain.is_optimal(&best) {
            Some(Stop::Optimal)
        } else if effort.steps.is_some_and(|budget| steps >= budget) {
            Some(Stop::Steps)
        } else if effort.steps.is_none() && steps - milestone.0 >= patience {
            Some(Stop::Frozen)
        } else {
            watch.expired();
            None
        };
        let stop = watch.stop().or(stop);
        if steps >= trace.due() || stop.is_some() {
            trace.record(TracePoint { step: steps, beta: workers[0].beta, value });
        }
        if let Some(stop) = stop {
            return Outcome { state: best, value, steps, stop, trace };
        }
        let left = effort.steps.unwrap_or(u64::MAX) - steps;
        for (index, worker) in (0..).zip(&mut workers) {
            worker.allowance = left / count + u64::from(index < left % count);
        }
        match &pool {
            Some(pool) => run_together(pool, &mut workers, &best, watch),
            None => workers[0].run_epoch(&best, watch),
        }
        let hurried = watch.stop().is_some();
        workers.iter_mut().for_each(|worker| worker.chain.share(&mut best, hurried));
    }
}
