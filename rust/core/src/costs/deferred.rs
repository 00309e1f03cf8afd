//! Macau under normal noise at O(1) a step.
//!
//! A part held for k steps is owed k observations. Their sum is one normal draw, so they can wait
//! until the part is next read, and the law of the chain is unchanged. Their scatter about that
//! sum is an independent chi-square, which can wait until the very end.
//!
//! This suits tours, where a step reads few parts. In a tree any estimate can change the state.

use super::{CostSource, Moments, Part, Prior, Statistics};
use crate::{Result, Rng};

/// A normal draw exceeds this less often than 2^-53, the least chance that a uniform one resolves.
const WILDEST_DRAW: f64 = 8.3;

/// One cache line for each part.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Account {
    truth: f64,
    sd: f64,
    /// The clock when it was last settled.
    since: f64,
    /// The paper's C, and the sum of the errors of those samples, in units of `sd` for real ones.
    weight: f64,
    errors: f64,
    prior_error: f64,
    /// How many draws stood in for its observations, and the sum of their squares.
    draws: f64,
    squares: f64,
}

impl Account {
    #[inline]
    fn estimate(&self) -> f64 {
        self.truth + (self.sd * self.errors + self.prior_error) / self.weight
    }
}

pub struct DeferredNormal {
    /// Up to date for the parts that the state does not hold.
    estimates: Vec<f64>,
    /// What each estimate cannot exceed, however many observations are owed.
    ceilings: Vec<f64>,
    accounts: Vec<Account>,
    prior_is_stated: bool,
    first_parts: Vec<Part>,
    clock: f64,
    rng: Rng,
}

impl DeferredNormal {
    pub fn new(means: &[f64], sds: &[f64], prior: Prior, rng: Rng) -> Self {
        let accounts =
            means.iter().zip(sds).map(|(&truth, &sd)| Account { truth, sd, ..Account::default() });
        Self {
            ceilings: vec![f64::INFINITY; prior.costs.len()],
            estimates: prior.costs,
            accounts: accounts.collect(),
            prior_is_stated: prior.stated,
            first_parts: Vec::new(),
            clock: 0.0,
            rng,
        }
    }
}

impl CostSource for DeferredNormal {
    const LEARNS: bool = true;
    const CAN_IDLE: bool = true;

    #[inline]
    fn cost(&self, part: Part) -> f64 {
        self.estimates[part.id]
    }

    #[inline(always)]
    fn held_cost(&mut self, part: Part) -> f64 {
        let account = &mut self.accounts[part.id];
        let owed = self.clock - account.since;
        if owed == 0.0 {
            return self.estimates[part.id];
        }
        let draw = self.rng.normal();
        account.since = self.clock;
        account.weight += owed;
        account.errors += owed.sqrt() * draw;
        account.draws += 1.0;
        account.squares += draw * draw;
        let estimate = account.estimate();
        self.estimates[part.id] = estimate;
        // The k observations to come move it by a draw times sd √k / (weight + k) ≤ sd / 2√weight.
        let reach = WILDEST_DRAW / 2.0 * account.sd / account.weight.sqrt();
        self.ceilings[part.id] =
            reach + if estimate > account.truth { estimate } else { account.truth };
        estimate
    }

    #[inline]
    fn most_held(&self, part: Part) -> f64 {
        self.ceilings[part.id]
    }

    #[inline]
    fn idle(&mut self, steps: u64) {
        self.clock += steps as i64 as f64;
    }

    fn begin(&mut self, parts: &[Part]) {
        if self.prior_is_stated {
            self.first_parts = parts.to_vec();
            for part in parts {
                let account = &mut self.accounts[part.id];
                account.weight = 1.0;
                account.prior_error = self.estimates[part.id] - account.truth;
            }
        }
    }

    #[inline]
    fn take(&mut self, part: Part) {
        self.accounts[part.id].since = self.clock;
    }

    #[inline]
    fn observe(&mut self, _list: impl FnOnce(&mut Vec<Part>)) -> Result<()> {
        self.clock += 1.0;
        Ok(())
    }

    /// Reading the state's value first settles every part that it holds.
    fn statistics(&mut self) -> Option<Statistics> {
        let mut counts: Vec<f64> = self.accounts.iter().map(|account| account.weight).collect();
        self.first_parts.iter().for_each(|part| counts[part.id] -= 1.0);
        let moments = self.accounts.iter().zip(counts).map(|(account, count)| {
            if count == 0.0 {
                return Moments::default();
            }
            let within = 2.0 * self.rng.gamma((count - account.draws) / 2.0);
            let between = (account.squares - account.errors.powi(2) / count).max(0.0);
            Moments {
                count: count as u64,
                mean: account.truth + account.sd * account.errors / count,
                squares: account.sd.powi(2) * (within + between),
            }
        });
        Some(Statistics::new(self.estimates.clone(), moments))
    }
}
