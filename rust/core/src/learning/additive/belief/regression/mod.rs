//! What parts have in common. The usual level of the part from node i to node j is θ = m + r, where
//!
//! m = β₀ + β₁ guess + β · features + γ remoteness(|x_i - x_j|) + (u_i + u_j) + (v_i - v_j).
//!
//! This is a latent-position model (Hoff, Raftery and Handcock, "Latent space approaches to social
//! network analysis", 2002). Given coordinates, the positions x are those plus a displacement, and
//! displacements and the node effects u and v are smooth in space. The residuals r are Student t,
//! and correlated between opposite parts. The size of every term is inferred too, so a term that
//! predicts nothing shrinks to nothing.
//!
//! One Markov chain runs through the whole study. A folded layout seldom unfolds, so unless the map
//! is good, other chains restart from fresh layouts. Laplace's approximation to the marginal
//! likelihood picks among them, and among geometries.

mod clusters;
mod draws;
mod effects;
mod evidence;
mod field;
mod layout;
mod memo;
mod model;
mod positions;
mod residuals;
mod sampler;
mod shape;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use self::draws::{Block, LANES};
pub(super) use self::draws::{Prediction, Predictor, Shared};
use self::evidence::Evidence;
pub(super) use self::evidence::Sources;
use self::field::Field;
use self::memo::Memo;
pub(super) use self::model::Residual;
use self::model::{Geometry, Model};
use self::sampler::Sampler;
use super::distributions::Message;
use super::params::{EFFORT, PRIORS};
use super::{Care, Point};
use crate::{Rng, Watch};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Regression {
    field: Field,
    /// The believed chain's state, and then that of one of another geometry, if there is one.
    models: Vec<Model>,
    /// The newest first.
    blocks: Vec<Block>,
    /// How many readings it was fitted to; 0 if its draws are out of date.
    pub fitted: usize,
    #[serde(skip)]
    memo: Memo,
}

/// Where a chain ended, and what it drew on the way.
struct Run {
    model: Model,
    blocks: Vec<Block>,
    /// About minus the log of its geometry's posterior probability.
    score: f64,
}

#[derive(Clone, Copy)]
struct Length {
    settling: usize,
    blocks: usize,
    /// Sweeps between draws.
    thinning: usize,
    cluster_moves: usize,
}

fn run(
    model: Model,
    evidence: &Evidence,
    length: Length,
    rng: &mut Rng,
    watch: &mut Watch,
) -> Option<Run> {
    let mut sampler = Sampler::new(model, evidence, rng);
    sampler.cluster_moves = length.cluster_moves;
    (0..length.settling).try_for_each(|_| sampler.sweep(watch))?;
    let (mut blocks, mut score) = (Vec::new(), 0.0);
    for block in 0..length.blocks {
        let mut models = Vec::new();
        for lane in 0..LANES {
            sampler.complexity = (block + 1 == length.blocks && lane % 2 == 1).then_some(0.0);
            (0..length.thinning).try_for_each(|_| sampler.sweep(watch))?;
            score += sampler.complexity.map_or(0.0, |charge| charge + sampler.deviance());
            models.push(sampler.model.clone());
        }
        blocks.insert(0, Block::new(&models));
    }
    let score = score / (LANES / 2) as f64 - log_prior_odds(&sampler.model, evidence);
    Some(Run { model: sampler.model, blocks, score })
}

/// Of a model's geometry, against none. A layout that cost hardly follows is worse than none. A map
/// has up to twice the odds of a latent layout, which can be bent to fit a few days' readings.
fn log_prior_odds(model: &Model, evidence: &Evidence) -> f64 {
    let (places, sites) = (evidence.places() as f64, evidence.field.len() as f64);
    let exponent = model.slope() / model.proportional_slope(evidence);
    let followed = (2.0 * (exponent - PRIORS.least_exponent)).clamp(-1.0, 1.0);
    PRIORS.layout_odds
        * match model.geometry {
            Geometry::Absent => 0.0,
            Geometry::Latent if exponent > PRIORS.least_latent_exponent => places,
            Geometry::Latent => -sites,
            Geometry::Anchored => 2.0 * followed * places,
        }
}

impl Regression {
    pub fn new(points: &[Option<Point>]) -> Self {
        Self { field: Field::new(points), ..Self::default() }
    }

    /// Takes in the nodes that have gained coordinates.
    pub fn locate(&mut self, points: &[Option<Point>]) {
        if self.field.can_take(points) {
            self.field.locate(points);
            self.fitted = 0;
        } else {
            *self = Self::new(points);
        }
    }

    /// Moves every level by `change`, as a new link does, and outdates the draws.
    pub fn relevel(&mut self, change: f64) {
        self.models.iter_mut().for_each(|model| model.coefficients[0] += change);
        self.fitted = 0;
    }

    /// It needs a fit.
    pub fn predictor<'a>(&'a self, sources: Sources<'a>) -> Predictor<'a> {
        Predictor::new(self, sources)
    }

    /// The regression after a fit to what each series says of its `usual` level. With no data it
    /// is the centre of the prior. `None` if the watch expired.
    pub fn refitted(
        &self,
        sources: Sources,
        usual: &[Message],
        care: Care,
        rng: &mut Rng,
        watch: &mut Watch,
    ) -> Option<Self> {
        let mut field = self.field.clone();
        for part in sources.journal.series.iter().map(|series| series.part) {
            field.add(part.tail, None);
            field.add(part.head, None);
        }
        let evidence = Evidence::new(sources, usual, &field);
        let (mut models, fitted, memo) = (self.models.clone(), evidence.readings, Memo::default());
        if models.is_empty() || evidence.data.is_empty() {
            let geometry = if field.is_anchored() { Geometry::Anchored } else { Geometry::Absent };
            models = vec![Model::new(geometry, &evidence)];
        }
        if evidence.data.is_empty() {
            return Some(Self { blocks: vec![Block::new(&models)], field, models, fitted, memo });
        }
        let growth = ((fitted + 1) as f64 / (self.fitted + 1) as f64).ln();
        let (length, kept) = plan(&evidence, growth, care);
        let restarts = restarts(&evidence, &models[0], growth, care, rng);
        let mut runs = vec![run(models[0].clone(), &evidence, length, rng, watch)?];
        if let Some(other) = models.get(1).filter(|_| restarts > 0) {
            runs.push(run(other.clone(), &evidence, Length { blocks: 1, ..length }, rng, watch)?);
        }
        for _ in 0..restarts {
            let settling = EFFORT.settling_sweeps * multiple(care);
            let length = Length { settling, blocks: 1, thinning: 1, ..length };
            let fresh = layout::fresh_model(&evidence, &runs[0].model, rng, watch)?;
            runs.push(run(fresh, &evidence, length, rng, watch)?);
        }
        runs.sort_by(|a, b| a.score.total_cmp(&b.score));
        let (believed, least) = (runs[0].model.clone(), runs[0].score);
        let mut all = runs.iter().map(|run| &run.model).chain(&models);
        let other = all.find(|model| model.geometry != believed.geometry).cloned();
        // The score errs by about the root of the number of unknowns. Runs within that are pooled.
        let margin = multiple(care) as f64 * (field.len() as f64).sqrt();
        runs.retain(|run| run.model.geometry == believed.geometry && run.score <= least + margin);
        // The long chain has settled best, but must leave half of the draws to the others' modes.
        runs.sort_by_key(|run| Reverse(run.blocks.len()));
        let share = kept.saturating_sub(runs.len() - 1).max(kept.div_ceil(2));
        let mut blocks: Vec<Block> =
            runs.into_iter().flat_map(|run| run.blocks.into_iter().take(share)).collect();
        if believed.geometry == models[0].geometry && growth < EFFORT.growth {
            blocks.extend(self.blocks.iter().cloned());
        }
        blocks.truncate(kept);
        Some(Self {
            field,
            models: [believed].into_iter().chain(other).collect(),
            blocks,
            fitted,
            memo,
        })
    }
}

fn multiple(care: Care) -> usize {
    if care == Care::Thorough { EFFORT.thoroughness } else { 1 }
}

/// How long the believed chain runs, and how many blocks of draws are kept. The sweeps follow the
/// growth of the data, so the work does not grow with the study.
fn plan(evidence: &Evidence, growth: f64, care: Care) -> (Length, usize) {
    let wanted = match care {
        Care::Quick => (EFFORT.sweeps_per_growth * growth).min(EFFORT.most_sweeps),
        Care::Thorough => EFFORT.sweeps_per_growth * EFFORT.thoroughness as f64,
    };
    let affordable =
        EFFORT.most_work / (evidence.data.len() + model::AXES * evidence.field.len()) as f64;
    let sweeps = wanted.min(affordable) as usize;
    // Every block is worked out for every part of a problem, of which there may be sites².
    let crowd = (evidence.field.len() as f64 / EFFORT.crowded_sites).powi(2).max(1.0);
    let kept = ((EFFORT.blocks * multiple(care)) as f64 / crowd).max(1.0) as usize;
    let drawing = (sweeps as f64 * (1.0 - growth.min(0.5))) as usize;
    let blocks = (drawing / LANES).clamp(1, kept);
    let thinning = (drawing / (LANES * blocks)).max(1);
    let settling = sweeps.saturating_sub(LANES * blocks * thinning).max(2);
    let cluster_moves = if care == Care::Thorough { EFFORT.cluster_moves } else { 1 };
    (Length { settling, blocks, thinning, cluster_moves }, kept)
}

/// How many fresh layouts to try. They seldom win once each site has many readings.
fn restarts(
    evidence: &Evidence,
    believed: &Model,
    growth: f64,
    care: Care,
    rng: &mut Rng,
) -> usize {
    let (sites, pairs) = (evidence.field.len() as f64, evidence.data.len() as f64);
    // A hidden layout is to be expected among places with no map. Other sites need twice the data.
    let unmapped = if evidence.field.is_anchored() { 0 } else { evidence.places() };
    let needed = EFFORT.pairs_for_a_layout * (2.0 * sites - unmapped as f64);
    if sites == 0.0 || pairs < needed || believed.has_good_map(evidence) {
        return 0;
    }
    let youth = (EFFORT.youth * sites / evidence.readings as f64).min(1.0);
    let share =
        if care == Care::Thorough { multiple(care) as f64 } else { (growth * youth).min(0.5) };
    let each = pairs * (layout::EPOCHS * 2 + EFFORT.settling_sweeps * multiple(care)) as f64;
    ((EFFORT.restarts * share).min(EFFORT.most_work / each) + rng.unit()) as usize
}
