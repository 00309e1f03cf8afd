//! The warp z = g(y) from costs to the scale on which they are Gaussian (Snelson, Rasmussen and
//! Ghahramani, "Warped Gaussian processes", 2003).
//!
//! g = Σ softmax(λ)_k g_k, where the g_k are the identity, a logarithm that draws in the dear tail,
//! one that draws in the cheap tail, and an arcsinh that draws in both. Each is standardised over
//! the readings, so units and shifts cancel. g is straight between the readings and beyond them: it
//! has an exact inverse, and leaves two-valued costs as they are.

use serde::{Deserialize, Serialize};

use super::params::PARAMS;
use crate::learning::numerics::Normal;

pub const BASES: usize = 4;

pub fn prior() -> [(f64, f64); BASES] {
    std::array::from_fn(|k| (if k == 0 { PARAMS.linearity } else { 0.0 }, PARAMS.kind_doubt))
}

pub fn softmax(logits: &[f64]) -> [f64; BASES] {
    let weights: [f64; BASES] = std::array::from_fn(|k| logits[k].exp());
    weights.map(|weight| weight / weights.iter().sum::<f64>())
}

pub fn mix(weights: &[f64; BASES], bases: &[f64; BASES]) -> f64 {
    weights.iter().zip(bases).map(|(weight, basis)| weight * basis).sum()
}

/// The g_k at each distinct reading.
pub struct Bases {
    costs: Vec<f64>,
    values: Vec<[f64; BASES]>,
}

impl Bases {
    /// There must be at least one reading.
    pub fn new(mut readings: Vec<f64>) -> Self {
        readings.sort_unstable_by(f64::total_cmp);
        let mut costs = readings.clone();
        costs.dedup();
        let [low, lower, middle, upper, high] =
            [0, 1, 2, 3, 4].map(|q| costs[(costs.len() - 1) * q / 4]);
        // Each bends within half the width of its side. The last term keeps that from being 0.
        let knee = |width: f64| width / 2.0 + 1e-3 * (high - low);
        let raw = |cost: f64| {
            [
                (cost - low) / (high - low),
                ((cost - low) / knee(middle - low)).ln_1p(),
                -((high - cost) / knee(high - middle)).ln_1p(),
                ((cost - middle) / knee(upper - lower)).asinh(),
            ]
        };
        let mut bases = Self { values: costs.iter().map(|&cost| raw(cost)).collect(), costs };
        let places: Vec<usize> = readings.iter().map(|&cost| bases.place(cost)).collect();
        for k in 0..BASES {
            let own = || places.iter().map(|&place| bases.values[place][k]);
            let mean = own().sum::<f64>() / places.len() as f64;
            let deviation =
                (own().map(|z| (z - mean).powi(2)).sum::<f64>() / places.len() as f64).sqrt();
            for value in &mut bases.values {
                value[k] = if deviation > 0.0 { (value[k] - mean) / deviation } else { 0.0 };
            }
        }
        bases
    }

    fn place(&self, cost: f64) -> usize {
        self.costs.partition_point(|&other| other < cost)
    }

    /// The g_k at one of the readings, and their slopes there up to a common factor.
    pub fn at(&self, cost: f64) -> ([f64; BASES], [f64; BASES]) {
        let place = self.place(cost);
        let below = self.values[place.saturating_sub(1)];
        let above = self.values[(place + 1).min(self.values.len() - 1)];
        (self.values[place], std::array::from_fn(|k| (above[k] - below[k]).max(1e-100)))
    }

    /// A value that different settings share is a step of a coarse scale, such as yes or no. Equal
    /// readings of it may differ unseen, with a variance of the step's square over 12.
    pub fn hidden_squares(&self, sites: &[Vec<f64>]) -> Vec<f64> {
        let mut sharers = vec![0; self.costs.len()];
        sites.iter().for_each(|own| sharers[self.place(own[0])] += 1);
        let squares = |own: &Vec<f64>| {
            let place = self.place(own[0]);
            if sharers[place] == 1 || own.iter().any(|&cost| cost != own[0]) {
                return 0.0;
            }
            let sides = if (1..self.costs.len() - 1).contains(&place) { 2.0 } else { 1.0 };
            (own.len() - 1) as f64 * (self.at(own[0]).1[0] / sides).powi(2) / 12.0
        };
        sites.iter().map(squares).collect()
    }

    pub fn warp(&self, logits: &[f64]) -> Warp {
        let weights = softmax(logits);
        let warped = self.values.iter().map(|bases| mix(&weights, bases));
        let mut knots: Vec<[f64; 2]> =
            self.costs.iter().zip(warped).map(|(&y, z)| [y, z]).collect();
        // Rounding must not set the slope beyond the ends.
        knots.dedup_by(|next, last| next[1] - last[1] < 1e-9);
        Warp { knots }
    }
}

/// Gauss-Hermite nodes and weights for a standard normal, on one side of 0.
const QUADRATURE: [(f64, f64); 5] = [
    (0.484_935_707_515_497_6, 0.344_642_334_932_019_1),
    (1.465_989_094_391_158_2, 0.135_483_702_980_267_7),
    (2.484_325_841_638_954_6, 0.019_111_580_500_770_3),
    (3.581_823_483_551_927, 0.000_758_070_934_312_2),
    (4.859_462_828_332_312, 0.000_004_310_652_630_7),
];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Warp {
    /// (y, z), rising.
    knots: Vec<[f64; 2]>,
}

impl Warp {
    /// Whether all readings were equal, so that costs have no scale yet.
    pub fn is_flat(&self) -> bool {
        self.knots.len() < 2
    }

    fn interpolate(&self, from: usize, value: f64) -> f64 {
        if self.is_flat() {
            return self.knots[0][1 - from];
        }
        let above =
            self.knots.partition_point(|knot| knot[from] < value).clamp(1, self.knots.len() - 1);
        let (a, b) = (self.knots[above - 1], self.knots[above]);
        a[1 - from] + (value - a[from]) / (b[from] - a[from]) * (b[1 - from] - a[1 - from])
    }

    pub fn forward(&self, cost: f64) -> f64 {
        self.interpolate(0, cost)
    }

    /// E[g⁻¹(z)]
    pub fn mean_cost(&self, z: Normal) -> f64 {
        let (deviation, centre) = (z.variance.sqrt(), self.interpolate(1, z.mean));
        let gap = |node: f64| self.interpolate(1, z.mean + node * deviation) - centre;
        centre
            + QUADRATURE
                .iter()
                .map(|&(node, weight)| weight * (gap(node) + gap(-node)))
                .sum::<f64>()
    }
}
