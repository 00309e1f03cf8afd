//! Annealing schedules {t_k, β_k}.

#[derive(Clone, Debug)]
pub enum Schedule {
    /// `betas[k]` holds while the step number is below `ends[k]`; the last one holds for good.
    Explicit { ends: Vec<u64>, betas: Vec<f64> },
    /// t_k = (k + 1) · length and β_k = (1 + ρ)^k · β_0.
    Geometric { beta0: f64, rho: f64, length: u64 },
    /// Found as the chain runs, from the moves it accepts.
    Calibrated,
}

impl Schedule {
    pub fn constant(beta: f64) -> Self {
        Self::Explicit { ends: vec![u64::MAX], betas: vec![beta] }
    }

    /// (t_k, β_k), where the schedule is fixed in advance.
    pub(super) fn stage(&self, k: u64) -> Option<(u64, f64)> {
        match self {
            Self::Explicit { ends, betas } => {
                let last = betas.len() - 1;
                let k = last.min(k as usize);
                Some((if k == last { u64::MAX } else { ends[k] }, betas[k]))
            }
            Self::Geometric { beta0, rho, length } => {
                Some((length.saturating_mul(k + 1), beta0 * (1.0 + rho).powf(k as f64)))
            }
            Self::Calibrated => None,
        }
    }
}
