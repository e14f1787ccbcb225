//! The options that all formats share.

use super::progress::Progress;

/// How to do the work. Start from [`Options::default`] and set what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Hears how far long work has come.
    pub progress: Progress,
    /// How to compress what is written. `None` is what the format recommends.
    pub compression: Option<Compression>,
    /// The date to write where one is needed, in seconds since 1970, as in `SOURCE_DATE_EPOCH`.
    pub source_date: Option<i64>,
}

impl Options {
    /// In seconds since 1970.
    #[cfg(any(feature = "tapmap", feature = "apt"))]
    pub(crate) fn date_or_now(&self) -> i64 {
        self.source_date.unwrap_or_else(|| jiff::Timestamp::now().as_second())
    }
}

/// How to compress an archive's entries.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Compression {
    /// Not at all.
    Store,
    /// With Deflate, which every ZIP reader knows.
    Deflate,
    /// With Zstandard, which only Codex documents may use.
    Zstd,
}
