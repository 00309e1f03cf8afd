//! Fresh guesses at latent positions, to get the sampler out of folded layouts.
//!
//! Each observed edge in turn pulls its ends towards its length, less and less hard (stochastic
//! gradient descent on the stress). It starts in all dimensions and squeezes the spare ones away.

use super::clusters::Clusters;
use super::evidence::{Datum, Evidence};
use super::model::{AXES, Geometry, Model, Position, distance};
use crate::costs::Moments;
use crate::learning::additive::belief::params::{EFFORT, PRIORS};
use crate::{Rng, Watch};

/// These only shape a proposal: whether it is believed is up to the model.
pub(super) const EPOCHS: usize = 80;
/// The deviation of log distance between points in a square.
const PLANAR_SPREAD: f64 = 0.7;

#[derive(Clone, Copy)]
struct Rod {
    nodes: [usize; 2],
    length: f64,
    /// The precision of the length's logarithm.
    weight: f64,
    /// That over the length.
    stiffness: f64,
}

/// A length for each datum, whose logarithm is `steepness` times its level above `centre`.
fn rods(evidence: &Evidence, centre: f64, steepness: f64) -> Vec<Rod> {
    let rod = |datum: &Datum| {
        let weights = datum
            .noises
            .map(|noise| (noise * steepness * steepness + PRIORS.mapped_residual.powi(2)).recip());
        let weight = weights[0] + weights[1];
        let level = (weights[0] * datum.levels[0] + weights[1] * datum.levels[1]) / weight;
        let nodes = datum.ends().filter(|ends| ends[0] != ends[1])?;
        let length = (steepness * (level - centre)).clamp(-6.0, 6.0).exp();
        Some(Rod { nodes, length, weight, stiffness: weight / length })
    };
    evidence.data.iter().filter_map(rod).collect()
}

/// A layout, and its stress on the log scale.
fn relax(
    rods: &mut [Rod],
    nodes: usize,
    kept: usize,
    rng: &mut Rng,
    watch: &mut Watch,
) -> Option<(Vec<Position>, f64)> {
    let mut map: Vec<Position> =
        (0..nodes).map(|_| [(); AXES].map(|_| 0.5 * rng.normal())).collect();
    let typical = rods.iter().map(|rod| rod.weight).sum::<f64>() / rods.len() as f64;
    for epoch in 0..EPOCHS {
        if watch.expired() {
            return None;
        }
        let progress = epoch as f64 / EPOCHS as f64;
        let pull = 2.0 * (EPOCHS as f64).powf(-progress) / typical;
        if epoch % 4 == 0 {
            rng.shuffle(rods);
        }
        for rod in rods.iter() {
            let [a, b] = rod.nodes.map(|node| map[node]);
            let share = (pull * rod.stiffness).min(1.0)
                * (1.0 - rod.length / (distance(&a, &b) + 1e-9))
                / 2.0;
            map[rod.nodes[0]] = std::array::from_fn(|axis| a[axis] - share * (a[axis] - b[axis]));
            map[rod.nodes[1]] = std::array::from_fn(|axis| b[axis] + share * (a[axis] - b[axis]));
        }
        let squeeze = 1.0 - progress * progress;
        map.iter_mut().flat_map(|position| &mut position[kept..]).for_each(|x| *x *= squeeze);
    }
    let misfit = |rod: &Rod| {
        rod.weight
            * ((distance(&map[rod.nodes[0]], &map[rod.nodes[1]]) + 1e-9) / rod.length)
                .ln()
                .powi(2)
                .min(2.0)
    };
    let stress = rods.iter().map(misfit).sum();
    Some((map, stress))
}

/// A model on the better of two fresh layouts. `None` if the watch expired.
pub(super) fn fresh_model(
    evidence: &Evidence,
    believed: &Model,
    rng: &mut Rng,
    watch: &mut Watch,
) -> Option<Model> {
    let levels: Moments = evidence.data.iter().map(|d| d.levels[0].clamp(-6.0, 6.0)).collect();
    let (sites, spread) =
        (evidence.field.len(), levels.variance().sqrt().max(PRIORS.mapped_residual));
    // Either costs are about proportional to distance, or they only rise with it.
    let wanted = if rng.below(2) == 0 { spread.clamp(0.3, 2.0) } else { PLANAR_SPREAD };
    let kept = 2 + usize::from(rng.below(AXES) == 0);
    let mut rods = rods(evidence, levels.mean, wanted / spread);
    let maps: Option<Vec<_>> = (0..2).map(|_| relax(&mut rods, sites, kept, rng, watch)).collect();
    let (map, _) = maps?.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let centre: Position = std::array::from_fn(|axis| {
        map.iter().map(|position| position[axis]).sum::<f64>() / sites as f64
    });
    // Under the prior, the mean square distance from the centre is 2.
    let squares: f64 = map.iter().map(|position| distance(position, &centre).powi(2)).sum();
    let zoom = (2.0 * sites as f64 / (squares + 1e-18)).sqrt();
    let mut model = Model::new(Geometry::Latent, evidence);
    model.extents = std::array::from_fn(|axis| if axis < kept { 1.0 } else { PRIORS.displacement });
    for (at, position) in model.positions.iter_mut().zip(map) {
        *at = std::array::from_fn(|axis| {
            if axis < kept {
                zoom * (position[axis] - centre[axis])
            } else {
                PRIORS.displacement * rng.normal()
            }
        });
    }
    model.clusters = Clusters::around(&model.positions, rng);
    model.coefficients.fill(0.0);
    model.coefficients[0] = levels.mean - zoom.ln() * spread / wanted;
    model.coefficients[evidence.width] = spread / wanted;
    model.residual.squared_scale = (PRIORS.effect_share * spread).powi(2);
    // Sizes take longer to settle than a fresh chain is given, and hardly depend on the fold.
    if believed.geometry == Geometry::Latent {
        (model.residual, model.effect_sizes) = (believed.residual, believed.effect_sizes);
        model.softening = believed.softening;
        if model.clusters.within < EFFORT.evident_clusters {
            model.clusters.within = model.clusters.within.min(believed.clusters.within);
        }
    }
    Some(model)
}
