//! One state of the regression's Markov chain.

use std::array::from_fn;
use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

use serde::{Deserialize, Serialize};
use wide::f32x8;

use super::clusters::Clusters;
use super::evidence::Evidence;
use crate::learning::additive::belief::params::{EFFORT, PRIORS};
use crate::learning::numerics::Normal;

/// Spare dimensions let a folded layout unfold; those that are not needed shrink away.
pub(super) const AXES: usize = 4;

pub(super) type Position = [f64; AXES];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Geometry {
    /// Positions play no part.
    Absent,
    /// They are inferred from costs alone.
    Latent,
    /// They are the nodes' coordinates, plus a displacement that is smooth in space.
    Anchored,
}

impl Geometry {
    /// Whether a part's cost follows its length. With no map, a loop may be worker 3 on job 3.
    #[inline]
    pub fn has_length(self, is_loop: bool) -> bool {
        self == Self::Anchored || (self == Self::Latent && !is_loop)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Model {
    pub geometry: Geometry,
    /// By site.
    pub positions: Vec<Position>,
    /// By site: u, which adds to all its parts, and v, which adds one way and subtracts the other.
    pub effects: Vec<[f64; 2]>,
    /// Of the evidence's regressors, and last of remoteness.
    pub coefficients: Vec<f64>,
    /// The prior variance of each feature's coefficient.
    pub relevances: Vec<f64>,
    /// Remoteness is like a logarithm when this is small, and like a line when it is large.
    pub softening: f64,
    /// Prior deviations: of displacements along each axis, and of the two effects.
    pub extents: Position,
    pub effect_sizes: [f64; 2],
    /// The deviation of each effect and coefficient given all the rest, as the last sweep found it.
    pub effect_doubts: Vec<[f64; 2]>,
    pub coefficient_doubts: Vec<f64>,
    /// The prior of latent positions.
    pub clusters: Clusters,
    pub residual: Residual,
}

/// The Student t that two opposite parts' residuals follow.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Residual {
    pub squared_scale: f64,
    pub correlation: f64,
}

/// The prior median of a latent layout's extent: it is a plane, with two axes to spare.
pub(super) fn usual_extent(axis: usize) -> f64 {
    if axis < 2 { 1.0 } else { PRIORS.softening }
}

pub(super) fn distance(a: &Position, b: &Position) -> f64 {
    (0..AXES).map(|axis| (a[axis] - b[axis]) * (a[axis] - b[axis])).sum::<f64>().sqrt()
}

/// The logarithm of positive, finite values. `f32x8::ln` spends most of its time on others.
#[inline]
fn positive_ln(values: f32x8) -> f32x8 {
    let bits = values.to_array().map(|value| value.to_bits() as i32);
    // Each value is a power of 2 times a rest between √½ and √2.
    let powers = bits.map(|bits| (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23);
    let rest = f32x8::new(from_fn(|k| f32::from_bits((bits[k] - (powers[k] << 23)) as u32)));
    let ratio = (rest - 1.0) / (rest + 1.0);
    let square = ratio * ratio;
    let series = 2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0)));
    f32x8::new(powers.map(|power| power as f32)) * LN_2 + ratio * series
}

/// A soft logarithm, with value 0 and gradient 1 at distance 1 whatever the softening.
#[inline]
pub(super) fn remoteness(distance: f32x8, softening: f32x8) -> f32x8 {
    (1.0 + softening) * positive_ln((softening + distance) / (1.0 + softening))
}

impl Residual {
    pub(super) fn mean(all: impl ExactSizeIterator<Item = Self> + Clone) -> Self {
        let mean = |of: fn(Self) -> f64| all.clone().map(of).sum::<f64>() / all.len() as f64;
        Self {
            squared_scale: mean(|one| one.squared_scale),
            correlation: mean(|one| one.correlation),
        }
    }

    /// The inverse covariance of a pair's two readings, where the t's own variance is `stretch`
    /// times its squared scale: the diagonal, then the off-diagonal.
    #[inline]
    pub fn precision(self, stretch: f64, noises: [f64; 2]) -> [f64; 3] {
        let variance = stretch * self.squared_scale;
        let (a, b, shared) =
            (variance + noises[0], variance + noises[1], variance * self.correlation);
        let inverse = (a * b - shared * shared).recip();
        [b * inverse, a * inverse, -shared * inverse]
    }
}

/// aᵀ · precision · b.
#[inline]
pub(super) fn product(precision: [f64; 3], a: [f64; 2], b: [f64; 2]) -> f64 {
    precision[0] * a[0] * b[0]
        + precision[1] * a[1] * b[1]
        + precision[2] * (a[0] * b[1] + a[1] * b[0])
}

impl Model {
    /// At the centre of the prior.
    pub fn new(geometry: Geometry, evidence: &Evidence) -> Self {
        let mut model = Self {
            geometry,
            positions: Vec::new(),
            effects: Vec::new(),
            coefficients: Vec::new(),
            relevances: vec![PRIORS.feature.powi(2); evidence.features],
            softening: evidence.softening(),
            extents: match geometry {
                Geometry::Anchored => [PRIORS.displacement; AXES],
                _ => from_fn(usual_extent),
            },
            effect_sizes: [0.0; 2],
            clusters: Clusters::default(),
            effect_doubts: Vec::new(),
            coefficient_doubts: Vec::new(),
            residual: Residual { squared_scale: 0.0, correlation: PRIORS.correlation },
        };
        let [residual, effect] = model.usual_sizes(evidence);
        model.residual.squared_scale = residual * residual;
        model.effect_sizes = [effect, effect * f64::from(evidence.directed)];
        let priors = model.coefficient_priors(evidence);
        model.coefficients = priors.iter().map(|prior| prior.mean).collect();
        model.coefficient_doubts = priors.iter().map(|prior| prior.variance.sqrt()).collect();
        model.cover(evidence);
        model
    }

    /// Gives new sites what their neighbours have.
    pub fn cover(&mut self, evidence: &Evidence) {
        let field = evidence.field;
        self.clusters.homes.resize(field.len(), 0);
        self.effect_doubts.resize(field.len(), self.effect_sizes);
        for site in self.effects.len()..field.len() {
            let effect = |kind: usize| field.expected(site, |other| self.effects[other][kind]);
            self.effects.push([effect(0), effect(1)]);
            self.positions.push(from_fn(|axis| match self.geometry {
                Geometry::Anchored => {
                    let moved =
                        |other: usize| self.positions[other][axis] - field.anchors[other][axis];
                    field.anchors[site][axis] + field.expected(site, moved)
                }
                _ => 0.0,
            }));
        }
    }

    pub fn slope(&self) -> f64 {
        self.coefficients[self.coefficients.len() - 1]
    }

    /// The slope at which cost is in proportion to distance.
    pub fn proportional_slope(&self, evidence: &Evidence) -> f64 {
        (evidence.curvature * (1.0 + self.softening)).recip()
    }

    /// Costs rise with distance, but by the triangle inequality not much faster than in proportion.
    pub fn steepest_slope(&self, evidence: &Evidence) -> f64 {
        f64::from(self.geometry != Geometry::Absent)
            * PRIORS.steepest
            * self.proportional_slope(evidence)
    }

    /// The prior medians of the residual's scale and of the effects' sizes.
    pub fn usual_sizes(&self, evidence: &Evidence) -> [f64; 2] {
        let is_mapped = evidence.has_guesses || self.geometry != Geometry::Absent;
        let residual = if is_mapped { PRIORS.mapped_residual } else { PRIORS.blind_residual };
        [residual, PRIORS.effect_share * residual]
    }

    pub fn coefficient_priors(&self, evidence: &Evidence) -> Vec<Normal> {
        let normal = |mean: f64, deviation: f64| Normal { mean, variance: deviation * deviation };
        let has_positions = self.geometry != Geometry::Absent;
        // Where guesses and positions compete, neither is favoured.
        let exponent = if has_positions && evidence.has_guesses {
            normal(0.5, 0.5)
        } else {
            normal(if has_positions { 1.0 } else { PRIORS.exponent }, PRIORS.exponent_doubt)
        };
        let mut priors = vec![normal(0.0, 1.0)];
        priors.extend(evidence.has_guesses.then_some(exponent));
        priors.extend(self.relevances.iter().map(|&variance| Normal { mean: 0.0, variance }));
        let unit = self.proportional_slope(evidence);
        priors.push(normal(
            exponent.mean * unit * f64::from(has_positions),
            exponent.variance.sqrt() * unit,
        ));
        priors
    }

    /// Whether a guess or the positions account for a fair share of how costs differ.
    pub fn has_good_map(&self, evidence: &Evidence) -> bool {
        let is_tight = self.residual.squared_scale < EFFORT.poor_residual.powi(2);
        match self.geometry {
            Geometry::Absent => evidence.has_guesses && is_tight,
            Geometry::Anchored => is_tight && self.extents[0] < 1.0,
            Geometry::Latent => false,
        }
    }

    /// Writes the remoteness of each datum's ends.
    pub fn measure(&self, evidence: &Evidence, into: &mut Vec<f64>) {
        into.clear();
        if self.geometry != Geometry::Absent {
            for chunk in evidence.data.chunks(8) {
                let mut squares = [1.0; 8];
                for (square, datum) in squares.iter_mut().zip(chunk) {
                    if let Some([a, b]) = datum.ends()
                        && self.geometry.has_length(a == b)
                    {
                        let (a, b) = (&self.positions[a], &self.positions[b]);
                        *square = (0..AXES).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>() as f32;
                    }
                }
                let lanes = remoteness(f32x8::from(squares).sqrt(), (self.softening as f32).into());
                into.extend(lanes.to_array().map(f64::from));
            }
        }
        into.resize(evidence.data.len(), 0.0);
    }
}
