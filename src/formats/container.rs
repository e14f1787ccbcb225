//! An archive together with its format, and what all archive formats have in common.

use std::collections::HashSet;
use std::path::Path;

use super::{ArchiveFormat, Kind, Options, archive_format};
use crate::archive::{self, Archive, NameRepairs, Rezipping};
use crate::base::difference::Difference;
use crate::base::error::{ErrorKind, Result};
use crate::base::finding::{Finding, Level};
use crate::base::summary::{Datum, Summary};
use crate::base::words::short_list;
use crate::kind::{archives, unknown_kind};

const BACKSLASH_IN_NAME: &str = "backslash-in-name";
const DOT_PREFIX: &str = "dot-prefix";

pub(super) struct Container {
    pub archive: Archive,
    pub kind: Option<Kind>,
    format: Option<&'static dyn ArchiveFormat>,
}

impl Container {
    pub fn new(mut archive: Archive, kind: Option<Kind>, options: &Options) -> Self {
        archive.report_to(&options.progress);
        Self { archive, kind, format: archive_format(kind) }
    }

    /// `fallback` is the kind to assume when the content does not tell.
    pub fn open(path: &Path, fallback: Option<Kind>, options: &Options) -> Result<Self> {
        let (archive, kind) = archives::open(path, fallback)?;
        Ok(Self::new(archive, kind, options))
    }

    pub fn check(&mut self) -> Result<Vec<Finding>> {
        if let Err(error) = self.archive.expect_unnested() {
            return Ok(vec![Finding::from_error("nested-archive", &error)]);
        }
        let mut findings = self.repairs();
        match self.format {
            Some(format) => findings.extend(format.check(&mut self.archive)?),
            None => findings
                .push(Finding::from_error("unknown-kind", &unknown_kind(self.archive.path()))),
        }
        let reported: HashSet<_> =
            findings.iter().map(|found| (found.entry.clone(), found.message.clone())).collect();
        for error in self.archive.verify() {
            if error.kind() == ErrorKind::Io {
                return Err(error);
            }
            let finding = Finding::from_error("damaged-entry", &error);
            if !reported.contains(&(finding.entry.clone(), finding.message.clone())) {
                findings.push(finding);
            }
        }
        Ok(findings)
    }

    /// What was put right in reading the archive, and what `pack` leaves out of a copy.
    fn repairs(&self) -> Vec<Finding> {
        let Some(format) = self.format else { return Vec::new() };
        if self.archive.is_folder() {
            return Vec::new();
        }
        let mut findings = Vec::new();
        let mut report = |level, code, fault: String| {
            let message = format!("{fault}. `tapdiff pack` writes a clean copy.");
            findings.push(Finding::new(level, code, message));
        };
        // Litter harms no reader, but a wrapper hides every file from most.
        let Rezipping { wrapper, litter } = self.archive.rezipping();
        if let Some(wrapper) = wrapper
            && !format.allows_wrapper()
        {
            let fault = format!(
                "everything is inside the folder `{wrapper}`, where other programs will not look"
            );
            report(Level::Warning, "wrapping-folder", fault);
        }
        if !litter.is_empty() {
            let fault = format!("ignored {}, left by a file manager", short_list(litter));
            report(Level::Info, "litter", fault);
        }
        let NameRepairs { with_backslashes, with_dot_prefix, code_page } =
            self.archive.name_repairs();
        if !with_backslashes.is_empty() {
            let fault = format!(
                "expected `/` between folders, but found a backslash in {}",
                short_list(with_backslashes)
            );
            report(format.backslash_level(), BACKSLASH_IN_NAME, fault);
        }
        if !with_dot_prefix.is_empty() {
            let fault = format!("names start with `./`: {}", short_list(with_dot_prefix));
            report(format.dot_prefix_level(), DOT_PREFIX, fault);
        }
        if let Some(code_page) = code_page {
            let fault = format!("some names are not UTF-8, and were read as {code_page}");
            report(Level::Info, "name-encoding-guessed", fault);
        }
        findings
    }

    /// Whether `pack` may put this error right. It is refused later if it is still there.
    pub fn packing_mends(&self, finding: &Finding) -> bool {
        [BACKSLASH_IN_NAME, DOT_PREFIX].contains(&finding.code)
            || self.format.is_some_and(|format| format.packing_mends(finding))
    }

    /// The format, for work that cannot be done without one.
    pub fn known_format(&self) -> Result<(Kind, &'static dyn ArchiveFormat)> {
        self.archive.expect_unnested()?;
        self.kind.zip(self.format).ok_or_else(|| unknown_kind(self.archive.path()))
    }

    pub fn inspect(&mut self) -> Result<Summary> {
        let archive = &mut self.archive;
        if let Some(format) = self.format {
            archive.expect_unnested()?;
            return format.inspect(archive);
        }
        let summary = Summary::new(if archive.is_folder() {
            "A folder of no known format"
        } else {
            "A ZIP of no known format"
        })
        .fact("size", Datum::Bytes(archive.size()))
        .fact("comment", archive.comment())
        .fact("wrappingFolder", archive.rezipping().wrapper.clone())
        .fact("nesting", archive.expect_unnested().err().map(|error| error.reason().to_owned()));
        Ok(with_entries(summary, archive))
    }

    pub fn diff(&mut self, new: &mut Self) -> Result<Vec<Difference>> {
        match self.format {
            Some(format) => {
                self.archive.expect_unnested()?;
                new.archive.expect_unnested()?;
                format.diff(&mut self.archive, &mut new.archive)
            }
            None => archive::entry_differences(&mut self.archive, &mut new.archive, |_| true),
        }
    }
}

/// Adds the table `entries`.
pub(crate) fn with_entries(summary: Summary, archive: &Archive) -> Summary {
    let rows = archive.entries().map(|entry| {
        let [size, compressed] = [entry.size, entry.compressed_size].map(Datum::Bytes);
        [entry.name.as_str().into(), size, compressed, entry.method.name().into()]
    });
    summary.table("entries", ["name", "size", "compressedSize", "method"], rows)
}
