//! Plans, findings, summaries and differences, as text for people.

pub(crate) mod differences;
pub(crate) mod findings;
pub(crate) mod page;
pub(crate) mod summary;
