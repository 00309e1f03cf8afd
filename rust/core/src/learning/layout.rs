//! Fresh guesses at the hidden map, to get the sampler out of folded ones.
//!
//! Each observed edge in turn pulls its ends towards its length, less and less hard (stochastic
//! gradient descent on the stress). It starts in all dimensions and squeezes the spare ones away.

use super::evidence::{Datum, Evidence};
use super::model::{AXES, Model, Position, distance};
use crate::{Rng, Watch};

const EPOCHS: usize = 80;
/// The deviation of log distance between points in a square.
const PLANAR_SPREAD: f64 = 0.7;
/// The mean distance under the model's prior.
const MEAN_LENGTH: f64 = 1.7;

#[derive(Clone, Copy)]
struct Rod {
    nodes: [usize; 2],
    length: f64,
    /// The precision of the length's logarithm.
    weight: f64,
}

fn rods(evidence: &Evidence, spread: f64) -> Vec<Rod> {
    let rod = |datum: &Datum| {
        let weights = datum.variances.map(|variance| (variance + 0.05).recip());
        let weight = weights[0] + weights[1];
        let reading = (weights[0] * datum.readings[0] + weights[1] * datum.readings[1]) / weight;
        Rod {
            nodes: datum.nodes.map(|node| node as usize),
            length: (spread * reading.clamp(-6.0, 6.0)).exp(),
            weight,
        }
    };
    evidence.data.iter().map(rod).collect()
}

/// A map, and its stress on the log scale.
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
        let pull = 2.0 * 0.01f64.powf(progress) / typical;
        if epoch % 4 == 0 {
            rng.shuffle(rods);
        }
        for rod in rods.iter() {
            let [a, b] = rod.nodes.map(|node| map[node]);
            let share = (pull * rod.weight / rod.length).min(1.0)
                * (1.0 - rod.length / (distance(&a, &b) + 1e-9))
                / 2.0;
            map[rod.nodes[0]] = std::array::from_fn(|axis| a[axis] - share * (a[axis] - b[axis]));
            map[rod.nodes[1]] = std::array::from_fn(|axis| b[axis] + share * (a[axis] - b[axis]));
        }
        let squeeze = (1.0 - 1.5 * (progress - 0.25)).clamp(0.0, 1.0);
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

/// A model on the better of two fresh maps. `None` if the watch expired.
pub(super) fn fresh_model(
    evidence: &Evidence,
    nodes: usize,
    rng: &mut Rng,
    watch: &mut Watch,
) -> Option<Model> {
    // Either costs are about proportional to distance, or they only rise with it.
    let spread =
        if rng.below(2) == 0 { evidence.scale.spread.clamp(0.3, 2.0) } else { PLANAR_SPREAD };
    let kept = if rng.below(4) == 0 { 3 } else { 2 };
    let mut rods = rods(evidence, spread);
    let maps: Option<Vec<_>> = (0..2).map(|_| relax(&mut rods, nodes, kept, rng, watch)).collect();
    let (map, _) = maps?.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let centre: Position = std::array::from_fn(|axis| {
        map.iter().map(|position| position[axis]).sum::<f64>() / nodes as f64
    });
    let radius = map.iter().map(|position| distance(position, &centre)).sum::<f64>() / nodes as f64;
    let zoom = MEAN_LENGTH / (1.4 * radius + 1e-9);
    let mut model = Model { mapped: true, ..Model::new(nodes) };
    model.extents = std::array::from_fn(|axis| if axis < kept { 1.0 } else { 0.1 });
    for (node, position) in model.nodes.iter_mut().zip(map) {
        node.position = std::array::from_fn(|axis| {
            if axis < kept { zoom * (position[axis] - centre[axis]) } else { 0.1 * rng.normal() }
        });
    }
    model.coefficients = [-zoom.ln() / spread, spread.recip(), 0.0];
    model.residual.variance = 0.1;
    Some(model)
}
