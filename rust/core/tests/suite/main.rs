//! One program for all tests, since each would be built and linked apart.

mod beliefs;
mod common;
mod laws;
mod moves;
mod oracles;
mod search;
