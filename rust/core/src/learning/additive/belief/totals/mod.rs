//! Learning from sums.
//!
//! A total is the sum of its parts' readings, which went unseen. Readings alone give each part's
//! level a normal law, with the regression's unknowns as common factors (`design`). That is then
//! conditioned on the totals. They are linear in costs, and not in levels, so they are linearised
//! about the posterior, again with each total (García-Fernández and others, "Posterior linearization
//! filter", 2015):
//!
//! totals = J · factors + noise,    K = J Jᵀ + N = L Lᵀ,    R = L⁻¹ J.
//!
//! The factors then have the mean Rᵀ L⁻¹ totals, and the covariance I - Rᵀ R. With each step the
//! sizes of residuals, effects and noise move to their most probable values, by MacKay's updates.

mod conditioned;
mod design;
mod rows;
mod step;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub(super) use self::conditioned::Conditioned;
use self::design::SIZES;
use self::rows::Row;
use super::Care;
use super::journal::Total;
use super::marginal::Marginals;
use super::params::PRIORS;
use crate::Watch;
use crate::learning::numerics::Normal;

/// Linearisations for the first total. Later ones start nearer the end, and need fewer.
const MOST_STEPS: usize = 8;

/// All that one linearisation hands on to the next.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Totals {
    rows: Vec<Row>,
    /// By part id: the level about which to linearise.
    levels: FxHashMap<usize, Normal>,
    /// What the variances of the sizes, and that of the noise, are multiplied by.
    variances: [f64; SIZES],
    noise: f64,
    /// The days on which all levels changed.
    changes: Vec<f64>,
}

impl Default for Totals {
    fn default() -> Self {
        let (rows, levels, changes) = Default::default();
        Self { rows, levels, variances: [1.0; SIZES], noise: 1.0, changes }
    }
}

impl Totals {
    pub fn add(&mut self, total: &Total) {
        self.look_for_a_change();
        rows::make_room(&mut self.rows, self.changes.last().copied().unwrap_or_default());
        self.rows.push(Row::new(total));
    }

    /// Levels mean something else under a new link.
    pub fn forget_levels(&mut self) {
        self.levels.clear();
        self.rows.iter_mut().for_each(|row| row.outlier = None);
    }

    /// Outliers in a row, all on one side, are no flukes.
    fn look_for_a_change(&mut self) {
        let Some(first) = self.rows.len().checked_sub(PRIORS.flukes + 1) else { return };
        let (run, side) = (&mut self.rows[first..], |row: &Row| row.outlier.map(|own| own.1));
        if run.iter().all(|row| row.is_outlier() && side(row) == side(&run[0])) {
            self.changes.push(run[0].day);
            run.iter_mut().for_each(|row| row.outlier = Some((0.0, false)));
        }
    }

    /// `None` if the watch expired.
    pub fn conditioned(
        &self,
        marginals: &Marginals,
        care: Care,
        watch: &mut Watch,
    ) -> Option<Conditioned> {
        let mut found = step::linearised(self, marginals);
        let known = if self.levels.is_empty() { 1 } else { self.rows.len() };
        let is_odd = found.next.rows.last().is_some_and(Row::is_outlier);
        for _ in
            1..MOST_STEPS / known + usize::from(is_odd || care == Care::Thorough) * MOST_STEPS / 2
        {
            if watch.expired() {
                return None;
            }
            found = step::linearised(&found.next, marginals);
        }
        Some(found)
    }
}
