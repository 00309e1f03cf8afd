//! The Metropolis kernel, and the loop that runs it under a schedule.

mod calibration;
mod run;
mod schedule;
mod trace;

pub use run::{Annealable, Outcome, Pace, Plan, run};
pub use schedule::Schedule;
pub use trace::{Trace, TracePoint};

use crate::{Result, Rng};

#[derive(Clone, Copy, Debug)]
pub struct Proposal {
    /// The new cost minus the current one.
    pub delta: f64,
    /// ln Q(current | new) - ln Q(new | current).
    pub log_hastings: f64,
}

impl Proposal {
    #[inline]
    pub fn symmetric(delta: f64) -> Self {
        Self { delta, log_hastings: 0.0 }
    }

    /// A symmetric proposal between two costs. Equal ones tie even if they are infinite, as those
    /// of two untried actions with no prior are.
    #[inline]
    pub fn between(old: f64, new: f64) -> Self {
        Self::symmetric(if new == old { 0.0 } else { new - old })
    }
}

/// A state with its moves, priced by some cost source.
pub trait Walk {
    /// Draws a move and prices it. `None` is a move that is infeasible or goes nowhere.
    fn propose(&mut self, rng: &mut Rng) -> Result<Option<Proposal>>;

    /// Exactly one of `accept` and `reject` follows each proposal.
    fn accept(&mut self);

    fn reject(&mut self) {}

    /// Ends the step. Where costs are learned, this observes the state the step ended in.
    fn observe(&mut self) -> Result<()> {
        Ok(())
    }
}

/// The Metropolis-Hastings rule: true with probability min(1, Q ratio · exp(-β Δ)).
#[inline(always)]
pub fn accepts(proposal: Proposal, beta: f64, rng: &mut Rng) -> bool {
    let (mut barrier, unit) = (beta * proposal.delta, rng.unit());
    // Most proposals fail even against the start of the exponential's series.
    let rise = barrier - proposal.log_hastings;
    if unit * (1.0 + rise + rise * rise * (0.5 + rise * (1.0 / 6.0))) > 1.0 {
        return false;
    }
    if barrier.is_nan() {
        // 0 · ∞: a tie at β = ∞ is still a tie, and β = 0 still never takes a missing edge.
        barrier = if proposal.delta.is_finite() { 0.0 } else { proposal.delta };
    }
    barrier <= proposal.log_hastings || unit < (proposal.log_hastings - barrier).exp()
}

/// One step of Metropolis or, if the walk learns, of Macau. Returns Δ if the state moved.
#[inline(always)]
pub fn step<W: Walk>(walk: &mut W, beta: f64, rng: &mut Rng) -> Result<Option<f64>> {
    let mut moved = None;
    if let Some(proposal) = walk.propose(rng)? {
        if accepts(proposal, beta, rng) {
            walk.accept();
            moved = Some(proposal.delta);
        } else {
            walk.reject();
        }
    }
    walk.observe()?;
    Ok(moved)
}
