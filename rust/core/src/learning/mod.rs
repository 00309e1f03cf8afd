//! Models that stand in for the paper's table of means where it cannot be filled. Neither knows of
//! the other. In each, the state depends on the seed and on what was recorded alone, so replaying
//! a study's events rebuilds it.

pub mod additive;
mod numerics;
pub mod surrogate;
mod vectors;
