//! Checking, inspecting, comparing, packing and unpacking every supported kind of file.
//!
//! A file's kind is told by its content. An unpacked folder stands for its archive.
//!
//! ```no_run
//! use tapdiff::formats::{self, Options};
//!
//! for finding in formats::check("report.cdx", &Options::default())?.findings {
//!     println!("{}: {finding}", finding.level);
//! }
//! # Ok::<(), tapdiff::Error>(())
//! ```

#[cfg(feature = "apt")]
pub mod apt;
#[cfg(feature = "capture")]
pub mod capture;
#[cfg(feature = "cdx")]
pub mod cdx;
#[cfg(feature = "comapeocat")]
pub mod comapeocat;
#[cfg(feature = "archive")]
mod container;
mod floor;
mod kind;
mod operations;
mod options;
#[cfg(feature = "archive")]
mod packing;
mod recognise;
mod state;
#[cfg(feature = "tapmap")]
mod tapmap;

use std::path::Path;

pub(crate) use floor::plan_between;
#[cfg(feature = "cli")]
pub(crate) use floor::{FloorComparison, unapplied_changes};
pub use kind::Kind;
pub(crate) use kind::describe;
#[cfg(feature = "cli")]
pub(crate) use operations::holds_a_floor;
pub use operations::{Checked, check, compare, identify, inspect};
pub use options::{Compression, Options};
#[cfg(feature = "archive")]
pub use packing::{Transfer, pack, unpack};
pub use recognise::identify_reader;
pub(crate) use recognise::starts_as_zip;
pub use state::{FloorChoice, State};
#[cfg(feature = "tapmap")]
pub use tapmap::{BackupLocation, Survey, backup_locations};

#[cfg(feature = "archive")]
use crate::archive::{Archive, Limits, Writer};
use crate::base::difference::Difference;
use crate::base::error::Result;
use crate::base::finding::Finding;
#[cfg(feature = "archive")]
use crate::base::finding::Level;
use crate::base::summary::Summary;

/// The first that recognises an archive gets it.
#[cfg(feature = "archive")]
const ARCHIVE_FORMATS: &[&dyn ArchiveFormat] = &[
    // One format a line, each behind its feature.
    #[cfg(feature = "tapmap")]
    &tapmap::TapmapFormat,
    #[cfg(feature = "cdx")]
    &cdx::Cdx,
    #[cfg(feature = "comapeocat")]
    &comapeocat::Comapeocat,
    #[cfg(feature = "capture")]
    &capture::MapArchive,
    #[cfg(feature = "apt")]
    &apt::Apt,
];

/// The first that recognises a file gets it.
const FILE_FORMATS: &[&dyn FileFormat] = &[
    // One format a line.
    &floor::SvgFormat,
    #[cfg(feature = "tapmap")]
    &tapmap::SurveyFormat,
    &floor::PlanFormat,
    &floor::StateFormat,
    #[cfg(feature = "capture")]
    &capture::CaptureBundle,
];

/// A format whose files are ZIP archives.
#[cfg(feature = "archive")]
pub(crate) trait ArchiveFormat {
    fn kind(&self) -> Kind;

    /// Enforced before any other method but `recognises` is called.
    fn limits(&self) -> Limits {
        Limits::DEFAULT
    }

    /// Whether the format's own readers cope with a wrapping folder. If not, `check` warns.
    fn allows_wrapper(&self) -> bool {
        false
    }

    /// How much it matters when a name has backslashes between its folders.
    fn backslash_level(&self) -> Level {
        Level::Info
    }

    /// How much it matters when a name starts with `./`.
    fn dot_prefix_level(&self) -> Level {
        Level::Info
    }

    /// Whether the content is this format's. The extension is tried afterwards, by the caller.
    fn recognises(&self, archive: &mut Archive) -> bool;

    /// Every fault. The caller tests the checksums of the entries that this leaves unread.
    fn check(&self, archive: &mut Archive) -> Result<Vec<Finding>>;

    /// Whether `pack` may put this error right. It is refused later if it is still there.
    fn packing_mends(&self, _finding: &Finding) -> bool {
        false
    }

    fn inspect(&self, archive: &mut Archive) -> Result<Summary>;

    fn diff(&self, old: &mut Archive, new: &mut Archive) -> Result<Vec<Difference>>;

    /// Adds the entries of `source`, which has passed `check`. The caller checks the result too.
    fn pack(&self, source: &mut Archive, output: &mut Writer, options: &Options) -> Result<()>;
}

/// A format whose files stand alone.
pub(crate) trait FileFormat {
    fn kind(&self) -> Kind;

    /// `head` is the file's first 64 KiB, gunzipped and decoded. It may stop anywhere.
    fn recognises(&self, head: &str) -> bool;

    /// Every fault. The caller turns an `Invalid` or `Limit` error into a finding.
    fn check(&self, path: &Path, options: &Options) -> Result<Vec<Finding>>;

    fn inspect(&self, path: &Path, options: &Options) -> Result<Summary>;

    fn diff(&self, old: &Path, new: &Path, options: &Options) -> Result<Vec<Difference>>;
}
