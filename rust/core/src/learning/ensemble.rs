//! Draws from the model's posterior. Two chains run through the whole study, one with a map and one
//! without, and the one that explains the evidence better is believed. While the evidence is still
//! growing quickly, chains on fresh maps challenge them, since a folded map seldom unfolds.

use serde::{Deserialize, Serialize};

use super::evidence::Evidence;
use super::layout;
use super::model::Model;
use super::sampler::Sampler;
use super::scale::Scale;
use crate::{Rng, Watch};

/// With fewer observed pairs than this for each node, a map would fit anything.
const PAIRS_FOR_A_MAP: usize = 4;
/// Challengers for each e-fold growth of the evidence, and the most in one round.
const CHALLENGERS: f64 = 4.0;
const MOST_CHALLENGERS: f64 = 2.0;
/// Past this many observations for each node, challengers seldom win, and thin out.
const YOUTH: f64 = 20.0;
/// Draws serve until the evidence has grown, or its scale has moved, by these shares.
const STALE_GROWTH: f64 = 0.05;
const STALE_DRIFT: f64 = 0.03;
/// Chains that score within this much of the best, for each node, contribute their draws too.
const MARGIN: f64 = 0.4;
/// A young chain on a map has not yet settled and scores worse than it will, so a telling map gets
/// the benefit of this much doubt. A faint one must win by as much.
const MAP_ALLOWANCE: f64 = 12.0;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Ensemble {
    /// The believed model, then that of the other kind, if there is one.
    models: Vec<Model>,
    /// The number of observed costs that it was fitted to.
    fitted: u64,
    /// The centre and spread of the scale that it was fitted on.
    scale: [f64; 2],
    pub draws: Vec<Model>,
}

struct Chain {
    model: Model,
    draws: Vec<Model>,
    /// About minus the log of the marginal likelihood.
    score: f64,
}

/// Sweeps to settle, draws to take, and sweeps between them.
type Length = [usize; 3];

fn run(
    mut model: Model,
    evidence: &Evidence,
    [settling, count, spacing]: Length,
    rng: &mut Rng,
    watch: &mut Watch,
) -> Option<Chain> {
    let (mut draws, mut score) = (Vec::new(), 0.0);
    let mut sampler = Sampler::new(&mut model, evidence, rng);
    (0..settling).try_for_each(|_| sampler.sweep(watch))?;
    for _ in 0..count {
        (0..spacing).try_for_each(|_| sampler.sweep(watch))?;
        score += sampler.score / count as f64;
        draws.push(sampler.model.clone());
    }
    score += if model.has_telling_map() {
        -MAP_ALLOWANCE
    } else {
        f64::from(model.mapped) * MAP_ALLOWANCE
    };
    Some(Chain { model, draws, score })
}

impl Ensemble {
    pub fn new(nodes: usize) -> Self {
        Self { models: vec![Model::new(nodes)], fitted: 0, scale: [0.0; 2], draws: Vec::new() }
    }

    /// The ensemble after fitting to `evidence`. More data get fewer sweeps, so the work does
    /// not grow with the study. `None` if the watch expired.
    pub fn sample(
        &self,
        evidence: &Evidence,
        thorough: bool,
        rng: &mut Rng,
        watch: &mut Watch,
    ) -> Option<Self> {
        let (nodes, pairs) = (self.models[0].nodes.len(), evidence.data.len());
        let growth = ((evidence.costs + 1) as f64 / (self.fitted + 1) as f64).ln();
        let Scale { centre, spread, .. } = evidence.scale;
        let drift = ((centre - self.scale[0]).abs() + (spread - self.scale[1]).abs()) / spread;
        if !thorough && !self.draws.is_empty() && growth < STALE_GROWTH && drift < STALE_DRIFT {
            return Some(self.clone());
        }
        // One-way costs give twice the parts and more effects, and the chain mixes more slowly.
        let sides = 1 + usize::from(evidence.directed);
        let sweeps = (70 * sides * nodes.max(20) / (pairs + 2 * nodes).max(1)).clamp(4, 16);
        let settling = (60.0 * growth.min(1.0)) as usize;
        let length = if thorough {
            [settling, 24, sweeps / 3]
        } else {
            [settling, sweeps.min(6), sweeps.div_ceil(8)]
        };
        let youth = (YOUTH * nodes as f64 / evidence.costs.max(1) as f64).min(1.0);
        let wanted = (CHALLENGERS * sides as f64 * growth * youth).min(MOST_CHALLENGERS)
            + rng.unit()
            + if thorough { 4.0 } else { 0.0 };
        let challengers =
            if nodes > 0 && pairs >= PAIRS_FOR_A_MAP * nodes { wanted as usize } else { 0 };

        let mut chains = Vec::new();
        for model in self.models.iter().take(if challengers > 0 { 2 } else { 1 }) {
            chains.push(run(model.clone(), evidence, length, rng, watch)?);
        }
        for _ in 0..challengers {
            let fresh = layout::fresh_model(evidence, nodes, rng, watch)?;
            chains.push(run(fresh, evidence, [16, 6, 2], rng, watch)?);
        }
        chains.sort_by(|a, b| a.score.total_cmp(&b.score));
        let (believed, limit) = (chains[0].model.clone(), chains[0].score + MARGIN * nodes as f64);
        let mut all = chains.iter().map(|chain| &chain.model).chain(&self.models);
        let rival = all.find(|model| model.mapped != believed.mapped).cloned();
        chains.retain(|chain| chain.score <= limit && chain.model.mapped == believed.mapped);
        let draws = chains.into_iter().flat_map(|chain| chain.draws).collect();
        let models = [believed].into_iter().chain(rival).collect();
        Some(Self { models, fitted: evidence.costs, scale: [centre, spread], draws })
    }
}
