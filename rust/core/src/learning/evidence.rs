//! What has been observed, on the model's scale.

use super::scale::Scale;
use super::space::{Pair, Space};
use super::steadying::{Record, Tails};
use crate::adjacency::Adjacency;
use crate::costs::Moments;

/// The variance of a reading that was never taken.
pub(super) const UNSEEN: f64 = 1e30;

/// A pair of which at least one side has been observed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Datum {
    pub pair: u32,
    pub nodes: [u32; 2],
    pub readings: [f64; 2],
    pub variances: [f64; 2],
    pub hints: [f64; 2],
    pub counts: [f64; 2],
    /// The variance of one more observation.
    pub noises: [f64; 2],
}

pub(super) struct Evidence {
    pub scale: Scale,
    /// In the order of the pairs.
    pub data: Vec<Datum>,
    /// Indices into `data`.
    pub by_node: Adjacency<u32>,
    /// The caller's prior as a standardised predictor, by part id; empty if there is none.
    pub hints: Vec<f64>,
    /// The deviation of its logarithm, before it was standardised.
    pub hint_spread: f64,
    pub directed: bool,
    pub parts: usize,
    /// How many costs have been observed.
    pub costs: u64,
}

/// Puts the prior on a scale like that of the costs, whatever its units.
fn hints(prior: &[f64], pairs: &[Pair], scale: &Scale, linear: bool) -> (Vec<f64>, f64) {
    let ids = || pairs.iter().flat_map(|pair| pair.parts()).map(|(_, id)| id);
    let lowest = ids().map(|id| prior[id]).fold(0.0, f64::min);
    let size = ids().map(|id| prior[id] - lowest).collect::<Moments>().mean;
    let shift = size * (scale.shift / scale.typical).max(0.003) - lowest;
    let mut hints = vec![0.0; prior.len()];
    if size > 0.0 || linear {
        ids().for_each(|id| hints[id] = if linear { prior[id] } else { (prior[id] + shift).ln() });
    }
    let moments: Moments = ids().map(|id| hints[id]).collect();
    let deviation = moments.variance().sqrt();
    if !deviation.is_normal() {
        return (Vec::new(), 0.0);
    }
    ids().for_each(|id| hints[id] = (hints[id] - moments.mean) / deviation);
    (hints, if linear { scale.spread } else { deviation })
}

impl Evidence {
    pub fn new(space: &Space, pairs: &[Pair], records: &[Record], prior: Option<&[f64]>) -> Self {
        let seen: Vec<(u32, Pair)> = (0..)
            .zip(pairs.iter().copied())
            .filter(|(_, pair)| pair.parts().any(|(_, id)| records[id].costs.count > 0))
            .collect();
        let observed = seen
            .iter()
            .flat_map(|(_, pair)| pair.parts())
            .map(|(_, id)| &records[id])
            .filter(|record| record.costs.count > 0);
        let tails = Tails::new(observed.clone());
        let moments =
            |record: &Record| tails.as_ref().map_or(record.costs, |tails| tails.steadied(record));
        let observed: Vec<Moments> = observed.map(moments).collect();
        let linear = space.nodes() == 0;
        let scale = Scale::new(&observed, linear);
        let (hints, hint_spread) =
            prior.map(|prior| hints(prior, pairs, &scale, linear)).unwrap_or_default();
        let pooled = scale.variance(scale.noise, 1.0);
        let datum = |&(index, pair): &(u32, Pair)| {
            let mut datum = Datum {
                pair: index,
                nodes: pair.nodes,
                readings: [0.0; 2],
                variances: [UNSEEN; 2],
                hints: [0.0; 2],
                counts: [0.0; 2],
                noises: [pooled; 2],
            };
            for (side, id) in pair.parts() {
                let part = &moments(&records[id]);
                datum.hints[side] = hints.get(id).copied().unwrap_or(0.0);
                if part.count > 0 {
                    let noise = scale.noise_of(part);
                    datum.counts[side] = part.count as f64;
                    datum.noises[side] = scale.variance(noise, 1.0);
                    datum.variances[side] = scale.variance(noise, part.count as f64);
                    datum.readings[side] = scale.reading(part, datum.variances[side]);
                }
            }
            datum
        };
        let data: Vec<Datum> = seen.iter().map(datum).collect();
        let ends = data
            .iter()
            .zip(0..)
            .filter(|_| !linear)
            .flat_map(|(datum, index)| datum.nodes.map(|node| (node, index)));
        let by_node = Adjacency::new(space.nodes(), ends);
        Self {
            scale,
            data,
            by_node,
            hints,
            hint_spread,
            directed: space.is_directed(),
            parts: records.len(),
            costs: observed.iter().map(|part| part.count).sum(),
        }
    }
}
