//! What every other module stands on: errors, findings, text, JSON, XML and safe writes.

pub(crate) mod atomic;
#[cfg(feature = "cli")]
pub(crate) mod batch;
pub(crate) mod date;
pub(crate) mod difference;
pub(crate) mod disjoint_sets;
pub(crate) mod error;
pub(crate) mod finding;
pub(crate) mod input;
pub(crate) mod json;
pub(crate) mod options;
pub(crate) mod progress;
pub(crate) mod setting;
pub(crate) mod summary;
pub(crate) mod text;
pub(crate) mod words;
pub(crate) mod xml;
