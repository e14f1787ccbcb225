//! An archive together with its format, and what all archive formats have in common.

use std::collections::HashSet;
use std::path::Path;

use super::kind::unknown_kind;
use super::{ARCHIVE_FORMATS, ArchiveFormat, Kind, Options};
use crate::archive::{self, Archive, Limits, Rezipping};
use crate::base::difference::Difference;
use crate::base::error::{ErrorKind, Result};
use crate::base::finding::{Finding, Level};
use crate::base::summary::{Datum, Summary};
use crate::base::words::short_list;

pub(super) struct Container {
    pub archive: Archive,
    pub format: Option<&'static dyn ArchiveFormat>,
}

impl Container {
    /// `fallback` is the kind to assume when the content does not tell.
    pub fn open(path: &Path, fallback: Option<Kind>, options: &Options) -> Result<Self> {
        let mut archive = Archive::open(path, Limits::DEFAULT)?;
        let by_content = ARCHIVE_FORMATS.iter().find(|format| format.recognises(&mut archive));
        let format = by_content
            .or_else(|| ARCHIVE_FORMATS.iter().find(|format| Some(format.kind()) == fallback));
        if let Some(format) = format {
            archive.enforce(format.limits())?;
        }
        archive.report_to(&options.progress);
        Ok(Self { archive, format: format.copied() })
    }

    pub fn kind(&self) -> Option<Kind> {
        self.format.map(|format| format.kind())
    }

    pub fn check(&mut self) -> Result<Vec<Finding>> {
        let mut findings = self.rezipping();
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

    /// Litter harms no reader, but a wrapper hides every file from most.
    fn rezipping(&self) -> Vec<Finding> {
        let Some(format) = self.format.filter(|_| !self.archive.is_folder()) else {
            return Vec::new();
        };
        let Rezipping { wrapper, litter } = self.archive.rezipping();
        let remedy = "`tapdiff pack` writes a clean copy.";
        let wrapped = wrapper.as_ref().filter(|_| !format.allows_wrapper()).map(|wrapper| {
            let fault = format!(
                "everything is inside the folder `{wrapper}`, where other programs will not look"
            );
            Finding::warning("wrapping-folder", format!("{fault}. {remedy}"))
        });
        let littered = (!litter.is_empty()).then(|| {
            Finding::new(
                Level::Info,
                "litter",
                format!("ignored {}, left by a file manager. {remedy}", short_list(litter)),
            )
        });
        wrapped.into_iter().chain(littered).collect()
    }

    pub fn inspect(&mut self) -> Result<Summary> {
        let archive = &mut self.archive;
        if let Some(format) = self.format {
            return format.inspect(archive);
        }
        let summary = Summary::new(if archive.is_folder() {
            "A folder of no known format"
        } else {
            "A ZIP of no known format"
        })
        .fact("size", Datum::Bytes(archive.size()))
        .fact("comment", archive.comment())
        .fact("wrappingFolder", archive.rezipping().wrapper.clone());
        Ok(with_entries(summary, archive))
    }

    pub fn diff(&mut self, new: &mut Self) -> Result<Vec<Difference>> {
        match self.format {
            Some(format) => format.diff(&mut self.archive, &mut new.archive),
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
