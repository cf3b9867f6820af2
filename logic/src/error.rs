//! What can go wrong in this crate.

/// Why a formula cannot be read or worked on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is not in the language. The message has the file, line and column, and shows the place.
    #[error("{0}")]
    Syntax(String),
    /// The input or the result is past a limit.
    #[error("{0}")]
    TooLarge(String),
    /// The method or its settings do not fit this formula.
    #[error("{0}")]
    Unsuitable(String),
    /// The caller asked for the work to stop.
    #[error("the work was stopped")]
    Stopped,
}
