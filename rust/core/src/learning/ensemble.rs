//! Draws from the model's posterior. One chain runs through the whole study, a few sweeps a round.
//! While the evidence is still growing quickly, fresh chains challenge it: their draws count if
//! they explain the evidence about as well, and the best one carries on.

use super::evidence::Evidence;
use super::layout;
use super::model::Model;
use super::sampler::Sampler;
use crate::search::param;
use crate::{Rng, Watch};

struct Chain {
    /// The last draw is the chain's state.
    draws: Vec<Model>,
    /// About minus the log of the marginal likelihood.
    score: f64,
    mapped: bool,
}

fn run(
    mut model: Model,
    evidence: &Evidence,
    [settling, draws, spacing]: [usize; 3],
    rng: &mut Rng,
    watch: &mut Watch,
) -> Option<Chain> {
    let mapped = model.mapped;
    let mut sampler = Sampler::new(&mut model, evidence, rng);
    (0..settling).try_for_each(|_| sampler.sweep(watch))?;
    let mut chain =
        Chain { draws: Vec::new(), score: if mapped { param("OCCAM", 3.0) } else { 0.0 }, mapped };
    for _ in 0..draws {
        (0..spacing).try_for_each(|_| sampler.sweep(watch))?;
        chain.score += sampler.score / draws as f64;
        chain.draws.push(sampler.model.clone());
    }
    Some(chain)
}

/// The model to carry on from, and the draws. `growth` is the log of the factor by which the
/// number of observations has grown since `model` was fitted. More data get fewer sweeps, so the
/// work does not grow with the study.
pub(super) fn sample(
    model: &Model,
    evidence: &Evidence,
    growth: f64,
    thorough: bool,
    rng: &mut Rng,
    watch: &mut Watch,
) -> Option<(Model, Vec<Model>)> {
    let nodes = model.nodes.len();
    let sweeps = (param("SWEEPS", 100.0) as usize * nodes.max(20)
        / (evidence.data.len() + 2 * nodes).max(1))
    .clamp(4, 16);
    let settling = (param("SETTLE", 60.0) * growth.min(1.0)) as usize;
    let plan = if thorough {
        [settling, 24, sweeps / 3]
    } else {
        [settling, sweeps.min(6), sweeps.div_ceil(8)]
    };
    let mut chains = vec![run(model.clone(), evidence, plan, rng, watch)?];
    // With fewer edges than this, any map fits.
    if nodes > 0 && evidence.data.len() >= param("DENSE", 4.0) as usize * nodes {
        let wanted = (param("CHAL", 6.0) * growth).min(param("CHALMAX", 2.0))
            + rng.unit()
            + if thorough { param("CHALBEST", 4.0) } else { 0.0 };
        if model.mapped && wanted >= 1.0 {
            chains.push(run(Model::new(nodes), evidence, [12, 6, 1], rng, watch)?);
        }
        for _ in 0..wanted as usize {
            let fresh = layout::fresh_model(evidence, nodes, rng, watch)?;
            chains.push(run(fresh, evidence, [param("BURN", 16.0) as usize, 6, 2], rng, watch)?);
        }
    }
    if param("DEBUG", 0.0) > 0.0 && thorough {
        for c in &chains {
            let m = c.draws.last().unwrap();
            eprintln!(
                "n {} score {:.1} coef {:.2?} soft {:.2} ext {:.2?} eff {:.2?} tau {:.3} rho {:.2} shift {:.3} spread {:.2} cv {:.2}",
                evidence.observed,
                c.score,
                m.coefficients,
                m.softening,
                m.extents,
                m.effect_sizes,
                m.residual.variance.sqrt(),
                m.residual.correlation,
                evidence.scale.shift / evidence.scale.typical,
                evidence.scale.spread,
                evidence.scale.noise.sqrt()
            );
        }
    }
    chains.sort_by(|a, b| a.score.total_cmp(&b.score));
    let (next, limit) =
        (chains[0].draws.last()?.clone(), chains[0].score + param("MARGIN", 0.4) * nodes as f64);
    chains.retain(|chain| chain.score <= limit && chain.mapped == next.mapped);
    Some((next, chains.into_iter().flat_map(|chain| chain.draws).collect()))
}
