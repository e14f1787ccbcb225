//! Plans, findings, summaries and differences, as text for people.

pub(crate) mod differences;
pub(crate) mod findings;
pub(crate) mod page;
pub(crate) mod plan;
pub(crate) mod summary;
pub(crate) mod wording;
