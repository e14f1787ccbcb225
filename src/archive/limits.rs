//! How much an archive may hold. Sizes are the declared ones, to which reading holds each entry.

use super::Entry;
use crate::base::error::{Error, Result};
use crate::base::words::bytes;

/// A format tightens these with `Limits { entries: 10_000, ..Limits::DEFAULT }`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub entries: usize,
    /// Of all entries together, uncompressed.
    pub total_bytes: u64,
    /// Uncompressed bytes for each compressed one, in an entry and in the whole archive.
    pub ratio: u64,
}

impl Limits {
    pub const DEFAULT: Self = Self { entries: 100_000, total_bytes: 64_000_000_000, ratio: 200 };

    /// Small files of one repeated byte are ordinary and harmless, so the ratio counts from here.
    const RATIO_FROM_BYTES: u64 = 50_000_000;

    /// `compressed` is the archive's own size. The entries' add up to more when links repeat them.
    pub(super) fn enforce<'a>(
        self,
        entries: impl Iterator<Item = &'a Entry>,
        compressed: u64,
    ) -> Result<()> {
        let mut size = 0u64;
        let mut largest: Option<&Entry> = None;
        for (index, entry) in entries.enumerate() {
            size = size.saturating_add(entry.size);
            largest = largest.filter(|largest| largest.size >= entry.size).or(Some(entry));
            self.allow_entries(index + 1)
                .and_then(|()| self.allow_ratio("it", entry.size, entry.compressed_size))
                .and_then(|()| self.allow_size(size))
                .map_err(|error| error.in_entry(&entry.name))?;
        }
        let Some(largest) = largest else { return Ok(()) };
        self.allow_ratio("the archive", size, compressed)
            .map_err(|error| error.in_entry(&largest.name))
    }

    pub(super) fn allow_entries(self, count: usize) -> Result<()> {
        if count <= self.entries {
            return Ok(());
        }
        Err(Error::limit(
            format!("the archive has more entries than the limit of {}", self.entries),
            "Remove the files that are not needed.",
        ))
    }

    fn allow_size(self, size: u64) -> Result<()> {
        if size <= self.total_bytes {
            return Ok(());
        }
        Err(Error::limit(
            format!(
                "with it, the archive unpacks to more than the limit of {}",
                bytes(self.total_bytes)
            ),
            "Remove or shrink the largest files.",
        ))
    }

    fn allow_ratio(self, what: &str, size: u64, compressed: u64) -> Result<()> {
        if size <= Self::RATIO_FROM_BYTES.max(compressed.saturating_mul(self.ratio)) {
            return Ok(());
        }
        Err(Error::limit(
            format!(
                "{what} inflates from {} to {}, more than the limit of {} times",
                bytes(compressed),
                bytes(size),
                self.ratio
            ),
            "It may be a decompression bomb. If you trust it, unzip it with another program, and \
             use the folder.",
        ))
    }
}
