//! A Gaussian process, conditioned on noisy targets (Rasmussen and Williams, "Gaussian Processes
//! for Machine Learning", 2006, chapters 2 and 5).
//!
//! With K + N = L Lᵀ, W = L⁻¹ and α = Wᵀ W z, the mean at x is k(x)ᵀ α and the variance is
//! k(x, x) - |W k(x)|². One more target adds one row to W.

use faer::Mat;

use super::kernel::{Columns, Kernel, Row};
use super::stages::Stages;
use crate::learning::vectors::{add_scaled, dot, widest};

/// A variance below this share of the prior's is worked out again in double precision.
const SINGLE_PRECISION: f64 = 1e-4;
use crate::learning::numerics::{Normal, whitener};

/// The upper triangle of K + N. `each` is shown every setting's row to those up to itself.
#[inline(always)]
pub fn covariance_matrix(
    kernel: &Kernel,
    columns: &Columns,
    noises: impl ExactSizeIterator<Item = f64>,
    mut each: impl FnMut(usize, &Row),
) -> Mat<f64> {
    let mut matrix = Mat::zeros(noises.len(), noises.len());
    let (mut row, mut coordinates) = (Row::default(), vec![0; columns.len()]);
    for (index, noise) in noises.enumerate() {
        coordinates.iter_mut().zip(columns).for_each(|(own, column)| *own = column[index]);
        kernel.measure(&coordinates, columns, index + 1, &mut row);
        kernel.covariances(&row, matrix.col_as_slice_mut(index));
        matrix[(index, index)] += noise;
        each(index, &row);
    }
    matrix
}

/// A setting, as one process sees it.
#[derive(Clone, Default)]
pub struct Probe {
    row: Row,
    covariances: Vec<f64>,
}

#[derive(Clone)]
pub struct Process {
    pub kernel: Kernel,
    columns: Columns,
    /// z, and the diagonal of N.
    targets: Vec<Normal>,
    /// The rows of W up to the diagonal, end to end.
    whitener: Vec<f64>,
    rounded: Stages,
    alpha: Vec<f64>,
}

impl Process {
    pub fn new(kernel: Kernel, columns: Columns, mut targets: Vec<Normal>) -> Self {
        let transposed = loop {
            let noises = targets.iter().map(|target| target.variance);
            let matrix = widest(
                #[inline(always)]
                || covariance_matrix(&kernel, &columns, noises, |_, _| {}),
            );
            match whitener(&matrix) {
                Some(transposed) => break transposed,
                None => targets.iter_mut().for_each(|target| target.variance *= 10.0),
            }
        };
        let means: Vec<f64> = targets.iter().map(|target| target.mean).collect();
        let (mut whitener, mut alpha) = (Vec::new(), vec![0.0; targets.len()]);
        let mut rounded = Stages::default();
        for index in 0..targets.len() {
            let row = &transposed.col_as_slice(index)[..=index];
            add_scaled(&mut alpha, dot(row, &means), row);
            whitener.extend_from_slice(row);
            rounded.push(row);
        }
        Self { kernel, columns, targets, whitener, rounded, alpha }
    }

    pub fn len(&self) -> usize {
        self.targets.len()
    }

    pub fn targets(&self) -> &[Normal] {
        &self.targets
    }

    #[inline(always)]
    fn whitener_row(&self, index: usize) -> &[f64] {
        &self.whitener[index * (index + 1) / 2..][..=index]
    }

    pub fn probe(&self, coordinates: &[u32]) -> Probe {
        let mut probe = Probe { row: Row::default(), covariances: vec![0.0; self.len()] };
        widest(
            #[inline(always)]
            || {
                self.kernel.measure(coordinates, &self.columns, self.len(), &mut probe.row);
                self.kernel.covariances(&probe.row, &mut probe.covariances);
            },
        );
        probe
    }

    /// Makes `moved` the probe at `new`, from `probe` at `old`.
    pub fn shift(&self, probe: &Probe, old: &[u32], new: &[u32], moved: &mut Probe) {
        moved.row.copy_from(&probe.row);
        moved.covariances.resize(self.len(), 0.0);
        widest(
            #[inline(always)]
            || {
                self.kernel.shift(old, new, &self.columns, &mut moved.row);
                self.kernel.covariances(&moved.row, &mut moved.covariances);
            },
        );
    }

    pub fn mean(&self, probe: &Probe) -> f64 {
        widest(
            #[inline(always)]
            || dot(&probe.covariances, &self.alpha),
        )
    }

    /// W k(x)
    fn whitened(&self, probe: &Probe) -> Vec<f64> {
        let mut whitened = vec![0.0; self.len()];
        widest(
            #[inline(always)]
            || {
                for (index, out) in whitened.iter_mut().enumerate() {
                    *out = dot(self.whitener_row(index), &probe.covariances);
                }
            },
        );
        whitened
    }

    fn variance_left(&self, whitened: &[f64]) -> f64 {
        (self.kernel.variance() - dot(whitened, whitened)).max(f64::EPSILON)
    }

    /// The variance, or else the first bound on it that `is_too_low`. Each row of W can only take
    /// from it, and the first rows are the shortest.
    pub fn variance_unless(&self, probe: &Probe, is_too_low: impl Fn(f64) -> bool) -> f64 {
        let mut variance = self.kernel.variance();
        let lost_in_rounding = SINGLE_PRECISION * variance;
        for squares in self.rounded.squares(&probe.covariances) {
            variance -= squares;
            if variance < lost_in_rounding {
                return self.variance_left(&self.whitened(probe));
            }
            if is_too_low(variance) {
                break;
            }
        }
        variance
    }

    pub fn predict(&self, coordinates: &[u32]) -> Normal {
        let probe = self.probe(coordinates);
        Normal { mean: self.mean(&probe), variance: self.variance_left(&self.whitened(&probe)) }
    }

    /// (K + N)⁻¹ k(x)
    fn solved(&self, whitened: &[f64]) -> Vec<f64> {
        let mut solved = vec![0.0; self.len()];
        widest(
            #[inline(always)]
            || {
                for (index, &factor) in whitened.iter().enumerate() {
                    add_scaled(&mut solved, factor, self.whitener_row(index));
                }
            },
        );
        solved
    }

    /// Conditions on one more target, which `target` makes from the prediction of it.
    pub fn append(&mut self, coordinates: &[u32], target: impl FnOnce(Normal) -> Normal) {
        let probe = self.probe(coordinates);
        let whitened = self.whitened(&probe);
        let forecast = Normal { mean: self.mean(&probe), variance: self.variance_left(&whitened) };
        let target = target(forecast);
        let deviation = (forecast.variance + target.variance).sqrt();
        let mut row = self.solved(&whitened);
        row.push(-1.0);
        row.iter_mut().for_each(|entry| *entry /= -deviation);
        self.alpha.push(0.0);
        add_scaled(&mut self.alpha, (target.mean - forecast.mean) / deviation, &row);
        self.rounded.push(&row);
        self.whitener.extend(row);
        self.columns.iter_mut().zip(coordinates).for_each(|(column, &own)| column.push(own));
        self.targets.push(target);
    }

    /// The posterior mean at each target's setting.
    pub fn fitted(&self) -> impl Iterator<Item = f64> {
        self.targets
            .iter()
            .zip(&self.alpha)
            .map(|(target, alpha)| target.mean - target.variance * alpha)
    }

    /// The posterior at each target's setting, from all the other targets.
    pub fn leave_one_out(&self) -> Vec<Normal> {
        let mut precisions = vec![0.0; self.len()];
        for row in (0..self.len()).map(|index| self.whitener_row(index)) {
            precisions.iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry * entry);
        }
        (self.targets.iter().zip(&self.alpha).zip(precisions))
            .map(|((target, alpha), precision)| Normal {
                mean: target.mean - alpha / precision,
                variance: (precision.recip() - target.variance).max(0.0),
            })
            .collect()
    }
}
