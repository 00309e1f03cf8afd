//! What parts have in common. On the model's scale, the mean cost from node i to node j is
//!
//! level + slope · f(|x_i - x_j|) + (u_i + u_j) + (p_i - p_j) + trust · hint + residual,
//!
//! with hidden positions x, node effects u and p, and the caller's prior as the hint. Residuals
//! have heavy tails, and those of opposite arcs are correlated. The size of every term is inferred
//! too, so a term that predicts nothing shrinks to nothing.

use serde::{Deserialize, Serialize};

/// Spare dimensions let a folded map unfold; those that are not needed shrink away.
pub(super) const AXES: usize = 4;

pub(super) type Position = [f64; AXES];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Node {
    pub position: Position,
    /// u and p.
    pub effects: [f64; 2],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Model {
    pub nodes: Vec<Node>,
    /// Whether positions play any part.
    pub mapped: bool,
    /// Level, slope and trust.
    pub coefficients: [f64; 3],
    /// f is like a logarithm when this is small, and like a straight line when it is large.
    pub softening: f64,
    /// Prior deviations of positions along each axis, and of the two effects.
    pub extents: Position,
    pub effect_sizes: [f64; 2],
    pub residual: Residual,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Residual {
    pub variance: f64,
    pub correlation: f64,
    /// Extra variance at distance 1. It falls with the square of the distance, since a small error
    /// in a position is a large one in a short edge.
    pub blur: f64,
}

#[inline]
pub(super) fn distance(a: &Position, b: &Position) -> f64 {
    (0..AXES).map(|axis| (a[axis] - b[axis]) * (a[axis] - b[axis])).sum::<f64>().sqrt()
}

/// f, scaled to have value 0 and gradient 1 at distance 1 whatever the softening.
#[inline]
pub(super) fn remoteness(distance: f64, softening: f64) -> f64 {
    (1.0 + softening) * ((softening + distance) / (1.0 + softening)).ln()
}

impl Residual {
    /// The residual of one pair, from its [`Model::closeness`].
    #[inline]
    pub fn at(self, closeness: f64) -> Self {
        Self { variance: self.variance + (self.blur * closeness).min(4.0), ..self }
    }

    /// The inverse covariance of a pair's two readings: the diagonal, then the off-diagonal.
    #[inline]
    pub fn precision(self, variances: [f64; 2]) -> [f64; 3] {
        let (a, b, shared) = (
            self.variance + variances[0],
            self.variance + variances[1],
            self.variance * self.correlation,
        );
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
    /// A model without a map.
    pub fn new(nodes: usize) -> Self {
        Self {
            nodes: vec![Node { position: [0.0; AXES], effects: [0.0; 2] }; nodes],
            mapped: false,
            coefficients: [0.0; 3],
            softening: 0.03,
            extents: [1.0; AXES],
            effect_sizes: [0.1; 2],
            residual: Residual { variance: 0.6, correlation: 0.5, blur: 1e-3 },
        }
    }

    #[inline]
    pub fn remoteness(&self, [a, b]: [u32; 2]) -> f64 {
        if !self.mapped {
            return 0.0;
        }
        remoteness(
            distance(&self.nodes[a as usize].position, &self.nodes[b as usize].position),
            self.softening,
        )
    }

    /// Whether distance explains a fair share of how costs differ.
    pub fn has_telling_map(&self) -> bool {
        self.mapped && self.coefficients[1] > 0.8
    }

    /// Costs rise with distance, but by the triangle inequality no faster than in proportion. A
    /// steeper slope would let tight clusters spread out on the map.
    pub fn steepest_slope(&self, spread: f64) -> f64 {
        1.1 / (spread * (1.0 + self.softening))
    }

    /// About one over the squared distance, at this remoteness.
    #[inline]
    pub fn closeness(&self, remoteness: f64) -> f64 {
        if self.mapped { (-2.0 * remoteness / (1.0 + self.softening)).exp() } else { 0.0 }
    }

    /// The prediction for both directions of a pair, given its remoteness.
    #[inline]
    pub fn predict(&self, [a, b]: [u32; 2], remoteness: f64, hints: [f64; 2]) -> [f64; 2] {
        let [level, slope, trust] = self.coefficients;
        let [a, b] =
            [a, b].map(|node| self.nodes.get(node as usize).map_or([0.0; 2], |node| node.effects));
        let (both, onward) = (level + slope * remoteness + a[0] + b[0], a[1] - b[1]);
        [both + onward + trust * hints[0], both - onward + trust * hints[1]]
    }
}
