//! The statistics and algebra that both models use.

use std::f64::consts::TAU;

use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Mat, Par, Side};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Normal {
    pub mean: f64,
    pub variance: f64,
}

impl Normal {
    pub fn density(self, value: f64) -> f64 {
        let exponent = (value - self.mean).powi(2) / (2.0 * self.variance);
        if exponent > 200.0 { 0.0 } else { (-exponent).exp() / (TAU * self.variance).sqrt() }
    }

    pub fn widened(self, variance: f64) -> Self {
        Self { mean: self.mean, variance: self.variance + variance }
    }
}

/// The value that `rank` others lie below. It reorders `values`, which must not be empty.
pub fn ranked(values: &mut [f64], rank: usize) -> f64 {
    *values.select_nth_unstable_by(rank.min(values.len() - 1), f64::total_cmp).1
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| ranked(&mut values, middle))
}

/// Wᵀ, where W K Wᵀ = I, from the upper triangle of K. `None` if rounding has left K indefinite.
pub fn whitener(covariances: &Mat<f64>) -> Option<Mat<f64>> {
    let factor = covariances.llt(Side::Upper).ok()?;
    let mut transposed = Mat::zeros(covariances.nrows(), covariances.ncols());
    invert_lower_triangular(transposed.as_mut().transpose_mut(), factor.L(), Par::Seq);
    Some(transposed)
}
