//! Learning from few observations, as a combinatorial bandit. It has three parts that know nothing
//! of each other:
//!
//! - an [`Oracle`] finds the cheapest solution under given prices;
//! - a [`belief`] turns observations into means, doubts and totals;
//! - a policy turns those into the prices on which the next trial is chosen.
//!
//! A learner's state depends on its seed and on what was recorded alone, so replaying a study's
//! events rebuilds the same learner.

pub mod belief;
mod demand;
mod oracle;
mod pending;
mod policy;
mod solver;
mod view;

use serde::{Deserialize, Serialize};

use self::belief::{Belief, Care, Covariates, Observation, Posterior, Prospect};
use self::demand::Demand;
pub use self::demand::Novelty;
pub use self::oracle::{Oracle, Query};
use self::pending::Pending;
pub use self::policy::Horizon;
use self::policy::{PartIndices, Policy, Round, SolutionGradient};
use self::solver::{Cap, Solver};
pub use self::view::{Choice, Renumbering, View};
use crate::costs::{Moments, Part};
use crate::{Error, Result, Rng, Watch};

/// Raise this with any change to the state or its meaning: older snapshots are then ignored, and
/// the study is rebuilt from its events.
const SNAPSHOT_VERSION: u32 = 8;

/// The oracle's effort behind a recommendation, and behind a trial that has no solution to start
/// from.
const BEST_EFFORT: f64 = 30.0;
const COLD_EFFORT: f64 = 1.0;
/// As the belief settles, each trial is nearer to the last. After so many the effort starts to
/// fall, down to the least.
const SETTLING_TRIALS: f64 = 15.0;
const LEAST_EFFORT: f64 = 0.15;

/// The keys of a learner's random streams. The belief has the lower ones.
const ASK_STREAM: u64 = 10;
const BEST_STREAM: u64 = 11;

#[derive(Clone, Default, Serialize, Deserialize)]
struct History {
    trials: u64,
    has_negative: bool,
    pending: Pending,
    demand: Demand,
}

/// What is wanted of the next trial.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub view: &'a View,
    /// A solution of the view's problem, from which searches start.
    pub start: Option<&'a [Part]>,
    /// Whether to find out if that problem differs from the latest.
    pub may_be_novel: bool,
    pub horizon: Horizon,
    /// The share by which it may be believed dearer than the best.
    pub max_extra: Option<f64>,
}

#[derive(Clone)]
pub struct Learner {
    seed: u64,
    belief: Belief,
    history: History,
    indices: PartIndices,
}

fn means(posterior: &dyn Posterior, parts: &[Part], watch: &mut Watch) -> Result<Vec<f64>> {
    let each = parts.iter().enumerate().map(|(at, &part)| {
        if watch.expired_at(at) {
            Err(watch.interruption())
        } else {
            Ok(posterior.forecast(part).mean)
        }
    });
    each.collect()
}

impl Learner {
    pub fn new(covariates: Covariates, seed: u64) -> Self {
        let history = History { has_negative: covariates.linear, ..History::default() };
        Self {
            seed,
            belief: Belief::new(covariates, seed),
            history,
            indices: PartIndices::default(),
        }
    }

    /// Takes covariates that add to the old ones: new parts, new nodes, or more coordinates.
    pub fn extend(&mut self, covariates: Covariates, watch: &mut Watch) -> Result<()> {
        self.belief.extend(covariates, watch)
    }

    pub fn record_ask(&mut self, parts: &[Part], novelty: Novelty) {
        self.history.pending.add(parts);
        self.history.demand.add(parts, novelty);
    }

    /// A trial is pending no more.
    pub fn release(&mut self, parts: &[Part]) {
        self.history.pending.remove(parts);
    }

    pub fn observe(&mut self, observation: Observation) {
        let mut values = observation.costs.iter().chain(&observation.total);
        self.history.has_negative |= values.any(|&value| value < 0.0);
        if observation.is_trial {
            self.history.trials += 1;
        }
        self.belief.observe(observation);
    }

    /// Takes in what was observed now, and not when it is next needed.
    pub fn settle(&mut self, watch: &mut Watch) -> Result<()> {
        self.belief.catch_up(watch).ok_or_else(|| watch.interruption())
    }

    /// The solution to try next, and whether its problem proved novel. It is pending only once it is recorded.
    pub fn propose(&mut self, request: Request, watch: &mut Watch) -> Result<(Choice, bool)> {
        let Request { view, start, may_be_novel, horizon, max_extra } = request;
        let cap = match max_extra {
            Some(extra) => {
                let (means, best) = self.recommend(view, start, watch)?;
                Some(Cap::new(view, means, best, extra))
            }
            None => None,
        };
        let History { trials, has_negative, ref pending, ref demand } = self.history;
        let posterior = self.belief.posterior(Care::Quick, watch)?;
        let mut rng = Rng::keyed(self.seed, [ASK_STREAM, demand.asks()]);
        let warm_effort = (SETTLING_TRIALS / (trials + 1) as f64).clamp(LEAST_EFFORT, COLD_EFFORT);
        let mut solver = Solver {
            view,
            start,
            effort: if start.is_some() { warm_effort } else { COLD_EFFORT },
            allows_negative: has_negative,
            pending,
            cap,
            demand: may_be_novel.then_some(demand),
            is_novel: false,
            rng: rng.fork(),
            watch,
        };
        let remaining = horizon.remaining(trials);
        let round =
            Round { posterior: &*posterior, parts: view.parts(), remaining, demand, pending };
        let policy: &mut dyn Policy = match posterior.joint() {
            Some(_) => &mut SolutionGradient,
            None => &mut self.indices,
        };
        Ok((policy.choose(&round, &mut solver, &mut rng)?, solver.is_novel))
    }

    /// The mean of each of the view's parts, and the solution that is cheapest under those.
    fn recommend(
        &mut self,
        view: &View,
        start: Option<&[Part]>,
        watch: &mut Watch,
    ) -> Result<(Vec<f64>, Choice)> {
        let means = self.means(view.parts(), watch)?;
        let mut solver = Solver {
            view,
            start,
            effort: BEST_EFFORT,
            allows_negative: self.history.has_negative,
            pending: &self.history.pending,
            cap: None,
            demand: None,
            is_novel: false,
            rng: Rng::keyed(self.seed, [BEST_STREAM, self.history.trials]),
            watch,
        };
        let best = solver.plain(&means)?;
        Ok((means, best))
    }

    /// The solution with the lowest expected cost.
    pub fn best(
        &mut self,
        view: &View,
        start: Option<&[Part]>,
        watch: &mut Watch,
    ) -> Result<Choice> {
        Ok(self.recommend(view, start, watch)?.1)
    }

    /// The expected cost of each part. Before any observation it is in no particular units.
    pub fn means(&mut self, parts: &[Part], watch: &mut Watch) -> Result<Vec<f64>> {
        means(&*self.belief.posterior(Care::Thorough, watch)?, parts, watch)
    }

    /// The belief about the sum of these parts' means. `None` before any observation.
    pub fn total(&mut self, parts: &[Part], watch: &mut Watch) -> Result<Option<Prospect>> {
        Ok(self.belief.posterior(Care::Thorough, watch)?.total(parts))
    }

    /// The moments of each measured part's readings, with its id.
    pub fn moments(&mut self, watch: &mut Watch) -> Result<Vec<(usize, Moments)>> {
        self.belief.moments(watch)
    }

    pub fn snapshot(&self) -> Result<Vec<u8>> {
        postcard::to_stdvec(&(SNAPSHOT_VERSION, &self.history, self.belief.state()))
            .map_err(|error| Error::Invalid(error.to_string()))
    }

    /// Takes up a snapshot of this same study, with the covariates that it had then. False, with
    /// nothing changed, if it is of no use.
    pub fn restore(&mut self, snapshot: &[u8], covariates: Covariates) -> bool {
        let Ok((SNAPSHOT_VERSION, rest)) = postcard::take_from_bytes::<u32>(snapshot) else {
            return false;
        };
        let Ok((history, state)) = postcard::from_bytes(rest) else { return false };
        self.history = history;
        self.belief.restore(state, covariates);
        true
    }
}
