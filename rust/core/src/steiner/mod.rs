//! The Steiner tree problem, on directed and undirected graphs.

mod arborescence;
mod network;
mod search;
mod spanning;
mod walk;

pub use arborescence::minimum_arborescence;
pub use network::Network;
pub use search::{Bounded, solve};
pub use walk::NodeSetWalk;
