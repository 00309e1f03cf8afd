//! Steadier sample means under heavy tails.
//!
//! One huge observation throws a sample mean far off, while the mean of the logs hardly moves. So
//! a part's mean is first taken to be its geometric mean times the factor that parts have in
//! common. Its own factor takes over as it is observed more, and sooner the more that parts are
//! seen to differ. In the end the mean decides, not the median.

use serde::{Deserialize, Serialize};

use super::scale::POOLING;
use crate::costs::Moments;

/// Parts' own factors are never assumed to differ by less than this, on the log scale.
const LEAST_DIFFERENCE: f64 = 0.03;

/// All that is kept of a part's observations.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Record {
    pub costs: Moments,
    /// Of the logs of those that are positive.
    logs: Moments,
}

impl Record {
    pub fn add(&mut self, cost: f64) {
        self.costs.add(cost);
        if cost > 0.0 {
            self.logs.add(cost.ln());
        }
    }

    fn is_positive(&self) -> bool {
        self.logs.count == self.costs.count && self.logs.count > 0
    }

    /// By how much the log of the mean exceeds what a lognormal with these logs would have.
    fn excess(&self) -> f64 {
        self.costs.mean.ln() - self.logs.mean - self.logs.squares / (2.0 * self.logs.count as f64)
    }
}

/// What the parts' tails have in common.
pub(super) struct Tails {
    log_variance: f64,
    excess: f64,
    /// The variance of the excess: between parts, and by chance in one observation.
    between: f64,
    chance: f64,
}

impl Tails {
    /// `None` if tails are light, so that plain means are best.
    pub fn new<'a>(records: impl Iterator<Item = &'a Record> + Clone) -> Option<Self> {
        let repeated = records.filter(|record| record.costs.count >= 4);
        let weight = |record: &Record| (record.costs.count as f64 - 1.0).min(100.0);
        let total: f64 = repeated.clone().map(weight).sum();
        if total < 100.0 || !repeated.clone().all(Record::is_positive) {
            return None;
        }
        let pooled = |value: &dyn Fn(&Record) -> f64| {
            repeated.clone().map(|record| weight(record) * value(record)).sum::<f64>() / total
        };
        let log_variance = pooled(&|record| record.logs.variance());
        let chance = pooled(&|record| (record.costs.variance().sqrt() / record.costs.mean).powi(2))
            - log_variance;
        // Averaging the logs would understate the factor, as one part's sample mean does.
        let excess = pooled(&|record| record.excess().exp()).ln();
        let between = pooled(&|record| {
            (record.excess() - excess).powi(2) - chance / record.costs.count as f64
        });
        (chance > 0.0).then_some(Self {
            log_variance,
            excess,
            between: between.max(LEAST_DIFFERENCE.powi(2)),
            chance,
        })
    }

    /// Moments with the steadier mean, and a scatter that matches how sure it is.
    pub fn steadied(&self, record: &Record) -> Moments {
        if !record.is_positive() {
            return record.costs;
        }
        let count = record.costs.count as f64;
        let own = count * self.between / (count * self.between + self.chance);
        let log_variance =
            (record.logs.squares + POOLING * self.log_variance) / (count - 1.0 + POOLING);
        let shared = record.logs.mean + log_variance * (count - 1.0) / (2.0 * count) + self.excess;
        let mean = (own * record.costs.mean.ln() + (1.0 - own) * shared).exp();
        let plain = (record.costs.squares.sqrt() / record.costs.mean).powi(2);
        Moments {
            count: record.costs.count,
            mean,
            squares: mean * mean * (own * plain + (1.0 - own) * record.logs.squares),
        }
    }
}
