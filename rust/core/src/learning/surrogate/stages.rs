//! A lower triangular matrix in single precision, laid out for quick products with a vector.
//!
//! Most of an ask goes on such products. At half the size the matrix stays in the processor's cache,
//! and the rows of a *stage* are summed side by side in its vector registers.

use crate::learning::vectors::widest;

const ROWS: usize = 32;

#[derive(Clone, Default)]
pub struct Stages {
    /// For each stage, its columns.
    stages: Vec<Vec<[f32; ROWS]>>,
}

impl Stages {
    /// Adds the next row, up to its diagonal.
    pub fn push(&mut self, row: &[f64]) {
        let index = row.len() - 1;
        self.stages.resize_with(index / ROWS + 1, Vec::new);
        let columns = &mut self.stages[index / ROWS];
        columns.resize(row.len(), [0.0; ROWS]);
        for (column, &entry) in columns.iter_mut().zip(row) {
            column[index % ROWS] = entry as f32;
        }
    }

    /// For each stage in turn, the sum of squares of its rows' products with `vector`.
    pub fn squares(&self, vector: &[f64]) -> impl Iterator<Item = f64> {
        self.stages.iter().map(move |columns| {
            widest(
                #[inline(always)]
                || {
                    let mut sums = [0.0; ROWS];
                    for (column, &factor) in columns.iter().zip(vector) {
                        for row in 0..ROWS {
                            sums[row] += column[row] * factor as f32;
                        }
                    }
                    sums
                },
            )
            .iter()
            .map(|&sum| f64::from(sum).powi(2))
            .sum()
        })
    }
}
