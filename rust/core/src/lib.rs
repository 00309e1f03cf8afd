//! One Metropolis kernel ([`chain`]). A problem gives it states and moves, a cost source
//! ([`costs`]) prices them, and a schedule gives β.
//!
//! Everything here minimises. Callers check shapes and ranges; this crate reports only what takes
//! an algorithm to find out, such as a terminal that cannot be reached.

pub mod chain;
pub mod costs;
pub mod learning;
pub mod problems;
pub mod roads;
pub mod search;

mod adjacency;
mod disjoint_sets;
mod error;
mod rng;
mod watch;

pub use error::{Error, Result};
pub use rng::Rng;
pub use watch::{Monitor, Status, Stop, Watch};

/// Stands for "no node" or "no arc" in index arrays.
pub(crate) const NONE: u32 = u32::MAX;
