//! Learning from few observations: a belief about every part's mean cost, and many annealing steps
//! on that belief between one observation and the next.
//!
//! A learner's state depends on its seed and its list of events (asks, tells and abandons) alone.
//! Everything that is slow or can be interrupted works on copies, so replaying the events rebuilds
//! the same learner.

mod belief;
mod ensemble;
mod evidence;
mod exploration;
mod gaussian;
mod layout;
mod margins;
mod model;
mod positions;
mod sampler;
mod scale;
mod space;
mod steadying;

use serde::{Deserialize, Serialize};

use self::belief::Belief;
pub use self::belief::Estimate;
use self::ensemble::Ensemble;
use self::evidence::Evidence;
use self::space::Pair;
pub use self::space::Space;
use self::steadying::Record;
use crate::costs::{Moments, Part};
use crate::{Error, Result, Rng, Watch};

/// Raise this with any change to [`State`] or its meaning: older snapshots are then ignored, and
/// the study is rebuilt from its events.
const SNAPSHOT_VERSION: u32 = 1;

/// How often a repeat of a pending solution is searched for anew, under ever more blurred costs.
const ATTEMPTS: u32 = 24;
/// The steps behind a recommendation, as a multiple of those behind a first ask.
const ANSWER_EFFORT: f64 = 30.0;

#[derive(Clone, Serialize, Deserialize)]
struct State {
    events: u64,
    told: u64,
    records: Vec<Record>,
    ensemble: Ensemble,
    /// The ensemble as the last ask left it. It takes over when new evidence arrives.
    next_ensemble: Option<Ensemble>,
    /// Asked for, and neither told nor abandoned.
    pending: Vec<Vec<Part>>,
    /// Where the next search starts.
    last_asked: Option<Vec<Part>>,
}

/// A fit to the evidence as it now stands.
struct Fit {
    ensemble: Ensemble,
    belief: Belief,
    /// By part id; empty unless this is a quick fit on a tour without a map.
    break_even: Vec<f64>,
}

pub struct Learner {
    space: Space,
    pairs: Vec<Pair>,
    prior: Option<Vec<f64>>,
    seed: u64,
    state: State,
    /// The quick fit behind asks and the thorough one behind answers. A tell outdates both.
    quick: Option<Fit>,
    thorough: Option<Fit>,
}

fn same(a: &[Part], b: &[Part]) -> bool {
    let sorted = |parts: &[Part]| {
        let mut ids: Vec<usize> = parts.iter().map(|part| part.id).collect();
        ids.sort_unstable();
        ids
    };
    a.len() == b.len() && sorted(a) == sorted(b)
}

impl Learner {
    /// `prior` is a guess at each part's cost, in any units.
    pub fn new(space: Space, prior: Option<Vec<f64>>, seed: u64) -> Self {
        let records = vec![Record::default(); space.parts()];
        let state = State {
            events: 0,
            told: 0,
            records,
            ensemble: Ensemble::new(space.nodes()),
            next_ensemble: None,
            pending: Vec::new(),
            last_asked: None,
        };
        Self { pairs: space.pairs(), space, prior, seed, state, quick: None, thorough: None }
    }

    pub fn events(&self) -> u64 {
        self.state.events
    }

    pub fn told(&self) -> u64 {
        self.state.told
    }

    pub fn pending(&self) -> &[Vec<Part>] {
        &self.state.pending
    }

    pub fn moments(&self) -> impl Iterator<Item = Moments> {
        self.state.records.iter().map(|record| record.costs)
    }

    fn stream(&self, purpose: u64, turn: u64) -> Rng {
        Rng::new(Rng::new(self.seed ^ purpose).bits() ^ turn)
    }

    fn fit(&self, thorough: bool, watch: &mut Watch) -> Result<Fit> {
        let evidence =
            Evidence::new(&self.space, &self.pairs, &self.state.records, self.prior.as_deref());
        let mut rng = self.stream(1, evidence.costs);
        let ensemble = self
            .state
            .ensemble
            .sample(&evidence, thorough, &mut rng, watch)
            .ok_or_else(|| watch.interruption())?;
        let belief = Belief::new(&self.pairs, evidence, ensemble.draws.clone(), watch)
            .ok_or_else(|| watch.interruption())?;
        let is_blind = belief.evidence.costs > 0 && !belief.has_telling_map();
        let break_even = match &self.space {
            Space::Tours { route, .. } if is_blind && !thorough => {
                let costs = belief.ranking_costs();
                margins::break_even_costs(
                    &self.pairs,
                    route.cities,
                    !route.symmetric,
                    &costs,
                    watch,
                )
                .ok_or_else(|| watch.interruption())?
            }
            _ => Vec::new(),
        };
        Ok(Fit { ensemble, belief, break_even })
    }

    fn search(
        &self,
        costs: &[f64],
        effort: f64,
        rng: &mut Rng,
        watch: &mut Watch,
    ) -> Result<Vec<Part>> {
        let solution =
            self.space.cheapest(costs, self.state.last_asked.as_deref(), effort, rng, watch);
        if watch.stop().is_some() { Err(watch.interruption()) } else { solution }
    }

    fn quick_fit(&mut self, watch: &mut Watch) -> Result<Fit> {
        self.quick.take().map_or_else(|| self.fit(false, watch), Ok)
    }

    /// The solution to try next. It becomes an event only through [`Self::record_ask`].
    pub fn propose(&mut self, watch: &mut Watch) -> Result<Vec<Part>> {
        let fit = self.quick_fit(watch)?;
        let mut rng = self.stream(2, self.state.events);
        let mut awaited = vec![0; self.space.parts()];
        self.state.pending.iter().flatten().for_each(|part| awaited[part.id] += 1);
        // As the belief settles, the last ask is ever nearer to the next.
        let effort = (15.0 / (self.state.told + 1) as f64).clamp(0.15, 1.0);
        let mut attempt = 0;
        let solution = loop {
            let blur = if attempt == 0 { 0.0 } else { 0.02 * 1.4f64.powi(attempt as i32) };
            let costs = exploration::hopeful_costs(
                &fit.belief,
                &fit.break_even,
                &self.pairs,
                &awaited,
                self.state.told,
                blur,
                &mut rng,
            );
            let solution = match self.space {
                // Ruling the pending actions out is simpler than blurring.
                Space::Actions(_) => {
                    self.search(&space::untaken_first(costs, &awaited), effort, &mut rng, watch)
                }
                _ => self.search(&costs, effort, &mut rng, watch),
            };
            attempt += 1;
            let is_repeat =
                |found: &Vec<Part>| self.state.pending.iter().any(|other| same(other, found));
            if attempt == ATTEMPTS || !solution.as_ref().is_ok_and(is_repeat) {
                break solution;
            }
        };
        self.quick = Some(fit);
        solution
    }

    pub fn record_ask(&mut self, solution: Vec<Part>, watch: &mut Watch) -> Result<()> {
        let fit = self.quick_fit(watch)?;
        self.state.next_ensemble = Some(fit.ensemble.clone());
        self.quick = Some(fit);
        self.state.last_asked = Some(solution.clone());
        self.state.pending.push(solution);
        self.state.events += 1;
        Ok(())
    }

    /// Costs of single parts, as in a log. NaN is a part that went unmeasured.
    pub fn record_costs(&mut self, parts: &[Part], costs: &[f64]) {
        for (part, &cost) in parts.iter().zip(costs).filter(|pair| !pair.1.is_nan()) {
            self.state.records[part.id].add(cost);
        }
        if let Some(next) = self.state.next_ensemble.take() {
            self.state.ensemble = next;
        }
        (self.quick, self.thorough) = (None, None);
        self.state.events += 1;
    }

    pub fn record_tell(&mut self, solution: &[Part], costs: &[f64]) {
        self.release(solution);
        self.state.told += 1;
        self.record_costs(solution, costs);
    }

    pub fn record_abandon(&mut self, solution: &[Part]) {
        self.release(solution);
        self.state.events += 1;
    }

    fn release(&mut self, solution: &[Part]) {
        if let Some(index) = self.state.pending.iter().position(|other| same(other, solution)) {
            self.state.pending.remove(index);
        }
    }

    fn answer<T>(
        &mut self,
        watch: &mut Watch,
        read: impl FnOnce(&Self, &Belief, &mut Watch) -> Result<T>,
    ) -> Result<T> {
        let fit = self.thorough.take().map_or_else(|| self.fit(true, watch), Ok)?;
        let answer = read(self, &fit.belief, watch);
        self.thorough = Some(fit);
        answer
    }

    /// The solution with the lowest expected cost.
    pub fn best(&mut self, watch: &mut Watch) -> Result<Vec<Part>> {
        self.answer(watch, |learner, belief, watch| {
            let mut rng = learner.stream(3, learner.state.told);
            learner.search(&belief.ranking_costs(), ANSWER_EFFORT, &mut rng, watch)
        })
    }

    /// What the total mean cost of these parts is believed to be.
    pub fn estimate(&mut self, parts: &[Part], watch: &mut Watch) -> Result<Estimate> {
        self.answer(watch, |learner, belief, _| Ok(belief.total(&learner.pairs, parts)))
    }

    /// The expected cost of each part, by id.
    pub fn part_estimates(&mut self, watch: &mut Watch) -> Result<Vec<f64>> {
        self.answer(watch, |_, belief, _| Ok(belief.expected_costs()))
    }

    pub fn snapshot(&self) -> Result<Vec<u8>> {
        postcard::to_stdvec(&(SNAPSHOT_VERSION, &self.state))
            .map_err(|error| Error::Invalid(error.to_string()))
    }

    /// Takes up a snapshot of this same study. False, with nothing changed, if it is of no use.
    pub fn restore(&mut self, snapshot: &[u8]) -> bool {
        let Ok((SNAPSHOT_VERSION, rest)) = postcard::take_from_bytes::<u32>(snapshot) else {
            return false;
        };
        let Ok(state) = postcard::from_bytes::<State>(rest) else { return false };
        let fits = state.records.len() == self.space.parts();
        if fits {
            (self.state, self.quick, self.thorough) = (state, None, None);
        }
        fits
    }
}
