//! Plans, findings, summaries and differences, for people to read.

#[cfg(feature = "cli")]
pub(crate) mod differences;
pub(crate) mod entries;
#[cfg(feature = "cli")]
pub(crate) mod findings;
pub(crate) mod hints;
#[cfg(feature = "review")]
#[cfg_attr(
    not(feature = "tapmap"),
    allow(dead_code, unused_imports, reason = "some is for `live`")
)]
pub(crate) mod html;
pub(crate) mod page;
pub(crate) mod plan;
pub(crate) mod summary;
pub(crate) mod wording;
