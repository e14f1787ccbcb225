//! Plans, findings, summaries and differences, for people to read.

pub(crate) mod differences;
pub(crate) mod entries;
pub(crate) mod findings;
pub(crate) mod hints;
#[cfg(feature = "review")]
pub(crate) mod html;
pub(crate) mod page;
pub(crate) mod plan;
pub(crate) mod summary;
pub(crate) mod wording;
