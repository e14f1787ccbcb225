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
mod operations;
#[cfg(feature = "archive")]
mod packing;
#[cfg(feature = "tapmap")]
mod tapmap;

use std::path::Path;

#[cfg(feature = "cli")]
pub(crate) use floor::{FloorComparison, unapplied_changes};
#[cfg(feature = "cli")]
pub(crate) use operations::holds_a_floor;
pub use operations::{Checked, check, compare, inspect};
#[cfg(feature = "archive")]
pub use packing::{Transfer, pack, unpack};

#[cfg(feature = "archive")]
use crate::archive::{Archive, Writer};
use crate::base::difference::Difference;
use crate::base::error::Result;
use crate::base::finding::Finding;
#[cfg(feature = "archive")]
use crate::base::finding::Level;
pub use crate::base::options::{Compression, Options};
use crate::base::summary::Summary;
pub use crate::kind::{Kind, identify, identify_reader};
#[cfg(feature = "tapmap")]
pub use crate::state::backup::{BackupLocation, Survey, backup_locations};
pub use crate::state::{FloorChoice, State};

#[cfg(feature = "archive")]
fn archive_format(kind: Option<Kind>) -> Option<&'static dyn ArchiveFormat> {
    match kind? {
        #[cfg(feature = "tapmap")]
        Kind::Tapmap => Some(&tapmap::TapmapFormat),
        #[cfg(feature = "cdx")]
        Kind::Cdx => Some(&cdx::Cdx),
        #[cfg(feature = "comapeocat")]
        Kind::Comapeocat => Some(&comapeocat::Comapeocat),
        #[cfg(feature = "capture")]
        Kind::MapArchive => Some(&capture::MapArchive),
        #[cfg(feature = "apt")]
        Kind::Apt => Some(&apt::Apt),
        _ => None,
    }
}

fn file_format(kind: Option<Kind>) -> Option<&'static dyn FileFormat> {
    match kind? {
        Kind::Svg => Some(&floor::SvgFormat),
        Kind::Plan => Some(&floor::PlanFormat),
        Kind::State => Some(&floor::StateFormat),
        #[cfg(feature = "tapmap")]
        Kind::Survey => Some(&tapmap::SurveyFormat),
        #[cfg(feature = "capture")]
        Kind::Capture => Some(&capture::CaptureBundle),
        _ => None,
    }
}

/// A format whose files are ZIP archives.
#[cfg(feature = "archive")]
pub(crate) trait ArchiveFormat {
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
    /// Every fault. The caller turns an `Invalid` or `Limit` error into a finding.
    fn check(&self, path: &Path, options: &Options) -> Result<Vec<Finding>>;

    fn inspect(&self, path: &Path, options: &Options) -> Result<Summary>;

    fn diff(&self, old: &Path, new: &Path, options: &Options) -> Result<Vec<Difference>>;
}
