//! Reads a TapResolver floor map edited in Illustrator, plans the changes for review, and
//! applies them.

mod base;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod report;

pub use base::error::{Error, ErrorKind, Result};
pub use base::finding::{Finding, Level};
