//! Cost sources. Known costs make the kernel Metropolis; running estimates make it Macau.

mod deferred;
mod estimates;
mod moments;
mod noise;

pub use deferred::DeferredNormal;
pub use estimates::{Estimates, Observer, Prior, Statistics};
pub use moments::Moments;
pub use noise::{Law, Noise, Simulator};

use serde::{Deserialize, Serialize};

use crate::{NONE, Result};

/// Something that has a cost of its own: an edge, or an action.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    /// Its row in tables of costs. Both directions of an undirected edge share one.
    pub id: usize,
    pub tail: u32,
    pub head: u32,
}

impl Part {
    /// A part that is not an edge.
    pub fn single(id: usize) -> Self {
        Self { id, tail: id as u32, head: id as u32 }
    }

    /// A part that shares nothing with others through its ends, as a belief takes it.
    pub fn without_ends(id: usize) -> Self {
        Self { id, tail: NONE, head: NONE }
    }

    #[inline]
    pub fn has_ends(self) -> bool {
        self.tail != NONE
    }
}

pub trait CostSource {
    /// Whether an observation can change costs.
    const LEARNS: bool = false;

    /// The cost of a part that the current state does not hold.
    fn cost(&self, part: Part) -> f64;

    /// The cost of a part that the current state holds.
    #[inline]
    fn held_cost(&mut self, part: Part) -> f64 {
        self.cost(part)
    }

    /// Names the parts of the starting state.
    fn begin(&mut self, _parts: &[Part]) {}

    /// The state takes a part. Those that it drops were all read through `held_cost` in this step.
    #[inline]
    fn take(&mut self, _part: Part) {}

    /// Observes the current state. `list` appends its parts, and is called only if they are needed.
    #[inline]
    fn observe(&mut self, _list: impl FnOnce(&mut Vec<Part>)) -> Result<()> {
        Ok(())
    }

    /// Whether [`Self::idle`] can stand in for observing.
    const CAN_IDLE: bool = !Self::LEARNS;

    /// The most that [`Self::held_cost`] could say.
    #[inline]
    fn most_held(&self, part: Part) -> f64 {
        self.cost(part)
    }

    /// Lets steps pass in which the state stays as it is.
    #[inline]
    fn idle(&mut self, _steps: u64) {}

    /// How many steps may pass between looks at the clock, for states of about `parts` parts.
    fn batch(&self, _parts: usize) -> u64 {
        u64::MAX
    }

    /// What was learned, if anything.
    fn statistics(&mut self) -> Option<Statistics> {
        None
    }
}

/// Known costs, by part id.
pub struct Known<'a>(pub &'a [f64]);

impl CostSource for Known<'_> {
    #[inline]
    fn cost(&self, part: Part) -> f64 {
        self.0[part.id]
    }
}
