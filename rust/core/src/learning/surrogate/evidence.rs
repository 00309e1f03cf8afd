//! How improbable hyperparameters and a warp are, given the readings.
//!
//! Site s has n_s readings of noise σ_s², whose warped values have the mean z_s and the sum of
//! squares S_s about it. With C = K + diag(σ_s² / n_s), the energy is
//!
//! ½ zᵀ C⁻¹ z + ½ ln |C| + ½ Σ (S_s / σ_s² + (n_s - 1) ln σ_s²) - Σ ln g'(y) - ln prior,
//!
//! and its derivative by C is ½ (C⁻¹ - α αᵀ), with α = C⁻¹ z.

use std::sync::Arc;

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, Par};

use super::kernel::{self, Columns, Kernel};
use super::process::covariance_matrix;
use super::terms::Terms;
use super::warp::{self, BASES, Bases, mix, softmax};
use crate::learning::numerics::whitener;
use crate::learning::vectors::{add_scaled, dot, widest};

/// No hyperparameter strays more than this from its prior mean, so nothing overflows.
const FURTHEST: f64 = 25.0;

struct Site {
    /// The warp's bases at each of its readings.
    readings: Vec<[f64; BASES]>,
    /// The part of S_s that rounding hides.
    hidden_squares: f64,
    level: f64,
}

pub struct Evidence<'a> {
    terms: Arc<Terms>,
    columns: &'a Columns,
    sites: Vec<Site>,
    /// The bases' slopes at every reading.
    slopes: Vec<[f64; BASES]>,
    prior: Vec<(f64, f64)>,
}

impl<'a> Evidence<'a> {
    pub fn new(
        terms: Arc<Terms>,
        columns: &'a Columns,
        readings: &[Vec<f64>],
        levels: impl Iterator<Item = f64>,
        bases: &Bases,
    ) -> Self {
        let sites = readings.iter().zip(bases.hidden_squares(readings)).zip(levels);
        let site = |((own, hidden_squares), level): ((&Vec<f64>, f64), f64)| Site {
            readings: own.iter().map(|&cost| bases.at(cost).0).collect(),
            hidden_squares,
            level,
        };
        Self {
            sites: sites.map(site).collect(),
            slopes: readings.iter().flatten().map(|&cost| bases.at(cost).1).collect(),
            prior: Self::prior(&terms),
            terms,
            columns,
        }
    }

    /// The mean and deviation of the kernel's hyperparameters, and then of the warp's.
    pub fn prior(terms: &Terms) -> Vec<(f64, f64)> {
        [kernel::prior(terms), warp::prior().to_vec()].concat()
    }

    /// The energy and its gradient. `None` where they cannot be worked out.
    pub fn energy(&self, at: &[f64]) -> Option<(f64, Vec<f64>)> {
        let (mut energy, mut gradient) = (0.0, Vec::new());
        for (value, (mean, deviation)) in at.iter().zip(&self.prior) {
            ((value - mean).abs() < FURTHEST).then_some(())?;
            energy += 0.5 * ((value - mean) / deviation).powi(2);
            gradient.push((value - mean) / deviation.powi(2));
        }
        let (kernel, count) = (Kernel::new(self.terms.clone(), at), self.sites.len());
        let weights = softmax(&at[at.len() - BASES..]);
        let (mut slopes, mut by_weight) = (kernel.no_slopes(), [0.0; BASES]);

        let mut targets = Vec::with_capacity(count);
        for site in &self.sites {
            let (replicates, noise) = (site.readings.len() as f64, kernel.noise_at(site.level));
            let warped = site.readings.iter().map(|bases| mix(&weights, bases));
            let mean = warped.clone().sum::<f64>() / replicates;
            let mut squares = site.hidden_squares / noise;
            for (z, bases) in warped.zip(&site.readings) {
                squares += (z - mean).powi(2) / noise;
                add_scaled(&mut by_weight, (z - mean) / noise, bases);
            }
            energy += 0.5 * (squares + (replicates - 1.0) * noise.ln());
            kernel.add_noise_slope(
                site.level,
                0.5 * (replicates - 1.0 - squares) / noise,
                &mut slopes,
            );
            targets.push(mean);
        }
        for bases in &self.slopes {
            let slope = mix(&weights, bases);
            energy -= slope.ln();
            add_scaled(&mut by_weight, -slope.recip(), bases);
        }

        let noises =
            self.sites.iter().map(|site| kernel.noise_at(site.level) / site.readings.len() as f64);
        let mut decays = Mat::zeros(count, count);
        let mut matrix = widest(
            #[inline(always)]
            || {
                covariance_matrix(
                    &kernel,
                    self.columns,
                    noises,
                    #[inline(always)]
                    |site, row| {
                        kernel.decays(row, decays.col_as_slice_mut(site));
                    },
                )
            },
        );
        let (transposed, mut alpha) = (whitener(&matrix)?, vec![0.0; count]);
        for site in 0..count {
            let row = &transposed.col_as_slice(site)[..=site];
            let whitened = dot(row, &targets);
            energy += 0.5 * whitened * whitened - row[site].ln();
            add_scaled(&mut alpha, whitened, row);
        }
        let (upper, lower) = (BlockStructure::TriangularUpper, BlockStructure::TriangularLower);
        matmul(
            &mut matrix,
            upper,
            Accum::Replace,
            &transposed,
            upper,
            transposed.transpose(),
            lower,
            1.0,
            Par::Seq,
        );
        widest(
            #[inline(always)]
            || {
                for (site, Site { readings, level, .. }) in self.sites.iter().enumerate() {
                    // An entry off the diagonal stands for its mirror image too.
                    let factors = &mut matrix.col_as_slice_mut(site)[..=site];
                    add_scaled(factors, -alpha[site], &alpha);
                    factors[site] /= 2.0;
                    kernel.add_noise_slope(
                        *level,
                        factors[site] / readings.len() as f64,
                        &mut slopes,
                    );
                    let decays = &mut decays.col_as_slice_mut(site)[..=site];
                    kernel.add_slopes(self.columns, factors, decays, &mut slopes);
                    for bases in readings {
                        add_scaled(&mut by_weight, alpha[site] / readings.len() as f64, bases);
                    }
                }
            },
        );

        kernel.chain(&slopes, &mut gradient);
        for (k, slope) in gradient[at.len() - BASES..].iter_mut().enumerate() {
            *slope += weights[k] * (by_weight[k] - mix(&weights, &by_weight));
        }
        energy.is_finite().then_some((energy, gradient))
    }
}
