//! The covariance of the warped cost at two settings, and the prior of its hyperparameters.
//!
//! k(x, x') = 1 + Σ a_t (1 - d_t) + b exp(-Σ θ_t d_t) + τ² [x = x']
//!
//! The second part is additive. The third is the heat kernel of the space, which holds interactions
//! of every order (Kondor and Lafferty, "Diffusion kernels on graphs and other discrete input
//! spaces", 2002; Doumont and others, arXiv 2510.26633). The last is what a setting shares with no
//! other. With w_t the term's weight before any trial,
//!
//! ln a_t = ln w_t + A + view(t) + unit(t) + group_a(t)
//! ln θ_t = ln w_t + Θ + view(t) + unit(t) + group_θ(t)
//!
//! and each symbol on the right has a normal prior. So have ln b and ln τ², and ln σ² and κ of the
//! noise, whose variance at the warped cost f is σ² exp(κ f).

use std::sync::Arc;

use super::params::PARAMS;
use super::terms::{Terms, VIEWS};
use crate::learning::vectors::{add_scaled, decay, dot};

/// Where each hyperparameter lies in their vector. Views, groups and units follow.
const NOISE: usize = 0;
const TILT: usize = 1;
const NUGGET: usize = 2;
const HEAT: usize = 3;
const ADDITIVE: usize = 4;
const RATE: usize = 5;
const FIRST_VIEW: usize = 6;

/// Keeps the covariance matrix positive definite in rounded arithmetic.
const LEAST_NOISE: f64 = 1e-7;
/// Settings are the same below the first distance, and no rate is below the second.
const SAME: f64 = 1e-11;
const LEAST_RATE: f64 = 1e-9;

/// The mean and the deviation of each hyperparameter.
pub fn prior(terms: &Terms) -> Vec<(f64, f64)> {
    let (kind, relevance, detail) =
        (PARAMS.kind_doubt, PARAMS.relevance_doubt, PARAMS.detail_doubt);
    let mut prior = vec![
        (PARAMS.noise.ln(), kind),
        (0.0, detail),
        (PARAMS.nugget.ln(), relevance),
        (PARAMS.signal.ln(), relevance),
        (PARAMS.signal.ln(), relevance),
        (0.0, relevance),
    ];
    prior.extend([(0.0, kind); VIEWS]);
    prior.extend(vec![(0.0, detail); 2 * terms.groups]);
    prior.extend(vec![(0.0, relevance); terms.units]);
    prior
}

/// The hyperparameters that add up to a term's ln a and ln θ.
fn sources(terms: &Terms, term: usize) -> [[usize; 4]; 2] {
    let (term, first_group) = (&terms.list[term], FIRST_VIEW + VIEWS);
    let (view, unit) = (FIRST_VIEW + term.view, first_group + 2 * terms.groups + term.unit);
    let group = first_group + 2 * term.group;
    [[ADDITIVE, view, unit, group], [RATE, view, unit, group + 1]]
}

/// The noise's trend is not followed beyond the readings, which are standardised.
fn bounded(level: f64) -> f64 {
    level.clamp(-PARAMS.surprise, PARAMS.surprise)
}

/// Settings, with a vector for each coordinate.
pub type Columns = Vec<Vec<u32>>;

/// From one setting to each of several: Σ a_t d_t and Σ θ_t d_t. A move changes few terms.
#[derive(Clone, Default)]
pub struct Row {
    additive: Vec<f64>,
    heat: Vec<f64>,
}

impl Row {
    pub fn copy_from(&mut self, other: &Self) {
        self.additive.clone_from(&other.additive);
        self.heat.clone_from(&other.heat);
    }
}

#[derive(Clone)]
pub struct Kernel {
    pub terms: Arc<Terms>,
    /// a_t and θ_t.
    weights: Vec<[f64; 2]>,
    /// 1 + Σ a_t
    constant: f64,
    /// b
    heat: f64,
    /// τ²
    nugget: f64,
    /// σ² and κ
    noise: f64,
    tilt: f64,
}

/// The derivatives of some function of the covariances, as they are summed up.
pub struct Slopes {
    /// By a_t and θ_t.
    weights: Vec<[f64; 2]>,
    constant: f64,
    heat: f64,
    nugget: f64,
    /// By ln σ² and κ.
    noise: [f64; 2],
}

impl Kernel {
    pub fn new(terms: Arc<Terms>, hyperparameters: &[f64]) -> Self {
        let value =
            |sources: &[usize]| sources.iter().map(|&at| hyperparameters[at]).sum::<f64>().exp();
        let weights: Vec<[f64; 2]> = (terms.list.iter().enumerate())
            .map(|(index, term)| sources(&terms, index).map(|own| term.weight * value(&own)))
            .map(|[additive, rate]| [additive, rate.max(LEAST_RATE)])
            .collect();
        Self {
            constant: 1.0 + weights.iter().map(|weight| weight[0]).sum::<f64>(),
            heat: value(&[HEAT]),
            nugget: value(&[NUGGET]),
            noise: value(&[NOISE]),
            tilt: hyperparameters[TILT],
            terms,
            weights,
        }
    }

    /// The variance of one reading, where the warped cost is about `level`.
    pub fn noise_at(&self, level: f64) -> f64 {
        LEAST_NOISE + self.noise * (self.tilt * bounded(level)).exp()
    }

    /// Adds a derivative by that variance.
    pub fn add_noise_slope(&self, level: f64, slope: f64, slopes: &mut Slopes) {
        let by_logarithm = slope * (self.noise_at(level) - LEAST_NOISE);
        add_scaled(&mut slopes.noise, by_logarithm, &[1.0, bounded(level)]);
    }

    /// k(x, x)
    pub fn variance(&self) -> f64 {
        self.constant + self.heat + self.nugget
    }

    #[inline(always)]
    fn add_term(&self, term: usize, sign: f64, value: u32, columns: &Columns, row: &mut Row) {
        let (own, [additive, rate]) = (&self.terms.list[term], self.weights[term]);
        let (additive, rate) = (sign * additive, sign * rate);
        let sums = row.additive.iter_mut().zip(&mut row.heat);
        own.metric.distances(value, &columns[own.coordinate], sums, |distance, sums| {
            *sums.0 += additive * distance;
            *sums.1 += rate * distance;
        });
    }

    /// The row from these coordinates to the first `count` of `columns`.
    #[inline(always)]
    pub fn measure(&self, coordinates: &[u32], columns: &Columns, count: usize, row: &mut Row) {
        for sums in [&mut row.additive, &mut row.heat] {
            sums.clear();
            sums.resize(count, 0.0);
        }
        for (index, term) in self.terms.list.iter().enumerate() {
            self.add_term(index, 1.0, coordinates[term.coordinate], columns, row);
        }
    }

    /// Turns the row from `old` into that from `new`.
    #[inline(always)]
    pub fn shift(&self, old: &[u32], new: &[u32], columns: &Columns, row: &mut Row) {
        if 2 * old.iter().zip(new).filter(|(old, new)| old != new).count() > new.len() {
            return self.measure(new, columns, row.heat.len(), row);
        }
        for (index, term) in self.terms.list.iter().enumerate() {
            if old[term.coordinate] != new[term.coordinate] {
                self.add_term(index, -1.0, old[term.coordinate], columns, row);
                self.add_term(index, 1.0, new[term.coordinate], columns, row);
            }
        }
    }

    #[inline(always)]
    pub fn covariances(&self, row: &Row, out: &mut [f64]) {
        for ((out, &additive), &heat) in out.iter_mut().zip(&row.additive).zip(&row.heat) {
            let own = if heat < SAME { self.nugget } else { 0.0 };
            *out = self.constant - additive + self.heat * decay(heat) + own;
        }
    }

    /// The heat kernel's part of the covariances, over b.
    #[inline(always)]
    pub fn decays(&self, row: &Row, out: &mut [f64]) {
        for (out, &heat) in out.iter_mut().zip(&row.heat) {
            *out = decay(heat);
        }
    }

    pub fn no_slopes(&self) -> Slopes {
        let weights = vec![[0.0; 2]; self.weights.len()];
        Slopes { weights, constant: 0.0, heat: 0.0, nugget: 0.0, noise: [0.0; 2] }
    }

    /// Adds the derivatives of Σ_j factors_j k(x_i, x_j), over distinct settings with j ≤ i.
    /// `decays` is used up.
    #[inline(always)]
    pub fn add_slopes(
        &self,
        columns: &Columns,
        factors: &[f64],
        decays: &mut [f64],
        slopes: &mut Slopes,
    ) {
        let own = factors.len() - 1;
        decays.iter_mut().zip(factors).for_each(|(decay, factor)| *decay *= factor);
        slopes.constant += factors.iter().sum::<f64>();
        slopes.heat += decays.iter().sum::<f64>();
        slopes.nugget += factors[own];
        let mut distances = vec![0.0; own];
        for (term, [additive, rate]) in self.terms.list.iter().zip(&mut slopes.weights) {
            let column = &columns[term.coordinate];
            term.metric.distances(column[own], column, distances.iter_mut(), |distance, out| {
                *out = distance
            });
            *additive -= dot(&distances, factors);
            *rate -= self.heat * dot(&distances, decays);
        }
    }

    /// Adds the same derivatives by each hyperparameter.
    pub fn chain(&self, slopes: &Slopes, gradient: &mut [f64]) {
        gradient[NOISE] += slopes.noise[0];
        gradient[TILT] += slopes.noise[1];
        gradient[NUGGET] += slopes.nugget * self.nugget;
        gradient[HEAT] += slopes.heat * self.heat;
        for (term, (weight, slope)) in self.weights.iter().zip(&slopes.weights).enumerate() {
            let [additive, rate] = sources(&self.terms, term);
            additive
                .iter()
                .for_each(|&at| gradient[at] += (slope[0] + slopes.constant) * weight[0]);
            rate.iter().for_each(|&at| gradient[at] += slope[1] * weight[1]);
        }
    }
}
