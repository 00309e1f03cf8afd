//! What can go wrong in the core.

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Invalid(String),
    /// Carries the index, so that the caller can name the node by its own label.
    #[error("node {0} cannot be reached from the root")]
    Unreachable(u32),
    /// Raised by the caller's own code, and handed back untouched.
    #[error(transparent)]
    External(Box<dyn std::error::Error + Send + Sync>),
}

pub type Result<T> = std::result::Result<T, Error>;
