//! CoMapeo categories, `.comapeocat`: the categories, form fields, icons and translations that
//! the CoMapeo mapping app offers.
//!
//! [`formats::check`](super::check) and its neighbours take these archives like any other. This
//! module has their model, which is the same for each [`Layout`].
//!
//! ```no_run
//! use tapdiff::formats::{Options, comapeocat::CategorySet};
//!
//! let mut set = CategorySet::read("old.comapeocat")?;
//! for loss in set.upgrade() {
//!     println!("{loss}");
//! }
//! set.metadata.version = Some("2.0".into());
//! set.write("new.comapeocat", &Options::default())?;
//! # Ok::<(), tapdiff::Error>(())
//! ```

#[cfg(feature = "cli")]
pub(crate) mod convert;
mod diff;
mod icon;
mod lints;
mod losses;
mod mapeo;
mod model;
mod read;
mod schema;
mod summary;
mod translation;
mod upgrade;
mod write;

use std::path::Path;

pub use model::{
    Category, CategorySet, Choice, Field, FieldKind, Layout, Message, Metadata, Scope, TagValue,
    Translation,
};
use read::{EntryKind, Reading};

use super::{ArchiveFormat, Kind, Options};
use crate::archive::{Archive, Limits, Method, Writer};
use crate::base::difference::Difference;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::{Finding, Level, refuse_errors};
use crate::base::summary::Summary;
use crate::kind::archives;

const LIMITS: Limits = archives::limits(Kind::Comapeocat);
/// The most that is read of one text file, whatever its own limit.
const MAX_TEXT_BYTES: u64 = 4_000_000;
/// The released reader's limit.
const MAX_JSON_BYTES: u64 = 1_000_000;
const USUAL_METHOD: Method = Method::Deflate(9);

impl CategorySet {
    /// Reads an archive, or an unpacked folder, of any layout.
    ///
    /// # Errors
    /// When it cannot be read whole. Faults that lose nothing, such as a reference to a missing
    /// field, are let through so that they can be mended.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let mut archive = Archive::open(path.as_ref(), LIMITS)?;
        Reading::of(&mut archive).whole(&archive)?.with_other_files(&mut archive)
    }

    /// The layout in which it was read, and will be written.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// Writes it as an archive, and gives the warnings that `check` has for that. The same set
    /// and options give the same bytes.
    ///
    /// # Errors
    /// [`ErrorKind::Blocked`] lists the errors of a set that is not valid, or is in
    /// [`Layout::Mapeo`]. After any error, the file at `path` is as it was.
    pub fn write(&self, path: impl AsRef<Path>, options: &Options) -> Result<Vec<Finding>> {
        let path = path.as_ref();
        if self.layout == Layout::Mapeo {
            let cause = "a Mapeo configuration cannot be written in its own layout";
            return Err(Error::new(ErrorKind::Blocked, cause, "Upgrade it first.").in_file(path));
        }
        let mut writer = Writer::create(path)?;
        writer.set_date(options.source_date.unwrap_or_default());
        for (name, content) in write::entries(self) {
            writer.add_bytes(&name, &content, USUAL_METHOD.unless_chosen(options.compression))?;
        }
        let staged = writer.close()?;
        let findings = Reading::of(&mut staged.open(LIMITS)?).findings;
        refuse(ErrorKind::Blocked, "not written, because it would have", &findings, path)?;
        staged.commit()?;
        Ok(findings)
    }

    fn with_other_files(mut self, archive: &mut Archive) -> Result<Self> {
        for name in archive
            .names()
            .into_iter()
            .filter(|name| EntryKind::of(name, self.layout) == EntryKind::Other)
        {
            let content = archive.read(&name, LIMITS.total_bytes)?;
            self.other_files.insert(name, content);
        }
        Ok(self)
    }
}

fn refuse<'a>(
    kind: ErrorKind,
    refusal: &str,
    findings: impl IntoIterator<Item = &'a Finding>,
    file: &Path,
) -> Result<()> {
    refuse_errors(findings, kind, refusal, "Mend what is listed, and try again.")
        .map_err(|error| error.in_file(file))
}

pub(super) struct Comapeocat;

impl ArchiveFormat for Comapeocat {
    /// CoMapeo looks for `VERSION`, and misses `./VERSION`.
    fn dot_prefix_level(&self) -> Level {
        Level::Warning
    }

    fn check(&self, archive: &mut Archive) -> Result<Vec<Finding>> {
        let Reading { set, mut findings, .. } = Reading::of(archive);
        let (level, what) = match set.layout {
            Layout::Released if archive.is_tar() => (Level::Warning, "a tar"),
            Layout::Released => return Ok(findings),
            Layout::Draft | Layout::PreRelease => (Level::Warning, "an older layout"),
            Layout::Mapeo => (Level::Error, "a Mapeo configuration"),
        };
        let message =
            format!("this is {what}, which CoMapeo does not open. `tapdiff convert` upgrades it.");
        findings.insert(0, Finding::new(level, "old-layout", message));
        Ok(findings)
    }

    fn inspect(&self, archive: &mut Archive) -> Result<Summary> {
        let reading = Reading::of(archive);
        if reading.set.categories.is_empty() {
            refuse(
                ErrorKind::Invalid,
                "it cannot be read, because it has",
                &reading.findings,
                archive.path(),
            )?;
        }
        Ok(summary::of(&reading, archive))
    }

    fn diff(&self, old: &mut Archive, new: &mut Archive) -> Result<Vec<Difference>> {
        let (before, after) = (Reading::of(old).whole(old)?, Reading::of(new).whole(new)?);
        let is_other = |name: &str| {
            [before.layout, after.layout]
                .iter()
                .all(|it| EntryKind::of(name, *it) == EntryKind::Other)
        };
        let mut differences = diff::between(&before, &after);
        differences.extend(crate::archive::entry_differences(old, new, is_other)?);
        Ok(differences)
    }

    /// Files keep their bytes, except for what an editor or a Mac adds and CoMapeo trips over.
    fn pack(&self, source: &mut Archive, output: &mut Writer, options: &Options) -> Result<()> {
        let Reading { set, renamed_icons, .. } = Reading::of(source);
        let (mut names, method) = (source.names(), USUAL_METHOD.unless_chosen(options.compression));
        names.sort();
        for name in &names {
            match EntryKind::of(name, set.layout) {
                EntryKind::Other => output.copy(source, name, method)?,
                EntryKind::Version => output.add_bytes(name, set.version.0.as_bytes(), method)?,
                _ => {
                    let (text, _) = source.read_text(name, MAX_TEXT_BYTES)?;
                    output.add_bytes(
                        renamed_icons.get(name).unwrap_or(name),
                        text.as_bytes(),
                        method,
                    )?;
                }
            }
        }
        Ok(())
    }
}
