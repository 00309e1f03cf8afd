//! The loop behind `solve`: chains of compound moves under the Metropolis rule, which meet after
//! each epoch to pool what they have found.
//!
//! Epochs are measured in work, not time, so a seed, a step budget and a number of chains fix the
//! result, however the threads are scheduled.

mod progress;
mod team;

pub(crate) use self::progress::Progress;
pub(crate) use self::team::Team;
use crate::chain::{Walk, step};
use crate::{Rng, Stop, Watch};

#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Moves, summed over the chains.
    pub steps: Option<u64>,
    pub threads: usize,
}

/// What every stage of one search shares.
pub(crate) struct Run<'a, 'w> {
    pub team: Team,
    pub progress: Progress,
    pub rng: &'a mut Rng,
    pub watch: &'a mut Watch<'w>,
}

impl<'a, 'w> Run<'a, 'w> {
    pub fn new(effort: Effort, rng: &'a mut Rng, watch: &'a mut Watch<'w>) -> Self {
        let (team, progress) = (Team::new(effort.threads, watch), Progress::new(effort.steps));
        Self { team, progress, rng, watch }
    }

    pub fn is_limited(&self) -> bool {
        self.progress.budget.is_some() || self.watch.share_used().is_some()
    }

    /// Runs `work` as a search of a part of the problem, or of a likeness of it. Its steps count,
    /// and its values do not.
    pub fn aside<T>(&mut self, budget: Option<u64>, work: impl FnOnce(&mut Self) -> T) -> T {
        let whole = std::mem::replace(&mut self.progress, Progress::of_part(budget));
        let result = work(self);
        let part = std::mem::replace(&mut self.progress, whole);
        self.progress.add_steps(part.steps);
        result
    }

    /// Gives `work` a share of the time and of the steps that are left.
    pub fn lap<T>(&mut self, share: f64, work: impl FnOnce(&mut Self) -> T) -> T {
        let (lap, end) = (self.watch.start_lap(share), self.progress.end);
        let allowed = (share * self.progress.steps_left() as f64).ceil() as u64;
        self.progress.end = end.map(|end| end.min(self.progress.steps.saturating_add(allowed)));
        let result = work(self);
        self.watch.end_lap(lap);
        self.progress.end = end;
        result
    }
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
    fn patience(&self, best: &Self::Best) -> [u64; 2];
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
            if self.chain.is_due() || watch.is_due() {
                break;
            }
            if let Err(error) = step(&mut self.chain, self.beta, &mut self.rng) {
                watch.fail(error);
            }
            self.steps += 1;
        }
    }
}

/// Runs one chain on each of the team's threads, until there is a reason to stop.
pub(crate) fn run<C: Chain>(
    mut chain: impl FnMut() -> C,
    best: &mut C::Best,
    Run { team, progress, rng, watch }: &mut Run,
) -> Stop {
    let mut workers = Vec::new();
    while workers.is_empty() || (workers.len() < team.size() && !watch.expired()) {
        workers.push(Worker {
            chain: chain(),
            rng: rng.fork(),
            beta: f64::NAN,
            steps: 0,
            allowance: 0,
        });
    }
    let count = workers.len() as u64;
    loop {
        progress.note(workers[0].chain.value(best), workers[0].beta, watch);
        if workers[0].chain.is_optimal(best) {
            return watch.stop().unwrap_or(Stop::Optimal);
        }
        let patience = workers[0].chain.patience(best)[usize::from(watch.share_used().is_some())];
        if let Some(stop) = progress.stop(patience, watch) {
            return stop;
        }
        let left = progress.steps_left();
        for (index, worker) in (0..).zip(&mut workers) {
            worker.allowance = left / count + u64::from(index < left % count);
        }
        team.each(&mut workers, watch, |worker, watch| worker.run_epoch(best, watch));
        let hurried = watch.is_due();
        for worker in &mut workers {
            worker.chain.share(best, hurried);
            progress.steps += std::mem::take(&mut worker.steps);
        }
    }
}
