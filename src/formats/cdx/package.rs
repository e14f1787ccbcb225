//! The files that describe a document, read as far as they are sound.

use std::collections::HashSet;

use serde_json::Value;

use super::assets::Index;
use super::manifest::Manifest;
use super::terms::Terms;
use super::{CONTENT, DUBLIN_CORE, MANIFEST, MAX_JSON_BYTES};
use crate::archive::{Archive, Encoding};
use crate::base::error::{Error, Result};
use crate::base::finding::Finding;
use crate::base::json::Cursor;

pub(super) struct Package {
    pub manifest: Manifest,
    pub terms: Terms,
    pub indexes: Vec<Index>,
    /// The faults of these files, and the files that they name in vain.
    pub findings: Vec<Finding>,
}

impl Package {
    /// Reads whatever there is.
    pub fn read(archive: &mut Archive) -> Self {
        let mut findings = Vec::new();
        let manifest =
            archive.check_json(MANIFEST, MAX_JSON_BYTES, &mut findings, |root, saved, _| {
                Some((Manifest::read(root), saved))
            });
        let (manifest, encoding) = manifest.unwrap_or((Manifest::default(), Encoding::Utf8));
        if encoding != Encoding::Utf8 {
            let message = "the manifest must be UTF-8 without a byte-order mark. Save it so.";
            findings.insert(0, Finding::error("manifest-encoding", message).in_entry(MANIFEST));
        }
        let dublin_core = manifest.dublin_core.as_deref().unwrap_or(DUBLIN_CORE);
        let terms = read_part(archive, dublin_core, &mut findings, |root, _| Terms::read(root));
        let terms = terms.unwrap_or_default();
        let (mut indexes, mut seen) = (Vec::new(), HashSet::new());
        for category in manifest.categories.iter().filter(|category| seen.insert(&category.index)) {
            indexes.extend(read_part(archive, &category.index, &mut findings, |root, archive| {
                Index::read(root, category, archive)
            }));
        }
        let mut package = Self { manifest, terms, indexes, findings };
        package.report_missing_files(archive);
        package
    }

    /// Like [`read`](Self::read), but refuses a document that the format forbids a reader to
    /// process.
    pub fn open(archive: &mut Archive) -> Result<Self> {
        archive.read_json::<Value>(MANIFEST, MAX_JSON_BYTES)?;
        let package = Self::read(archive);
        let forbids =
            |it: &&Finding| matches!(it.code, "unsupported-version" | "unknown-extension");
        if let Some(finding) = package.findings.iter().find(forbids) {
            let remedy = "`tapdiff unpack` still gives you its files.";
            let error = Error::invalid(&finding.message, remedy);
            return Err(error.in_entry(MANIFEST).in_file(archive.path()));
        }
        Ok(package)
    }

    pub fn content_entry(&self) -> &str {
        self.manifest.content.as_deref().unwrap_or(CONTENT)
    }

    fn report_missing_files(&mut self, archive: &Archive) {
        let required = [CONTENT, DUBLIN_CORE];
        for name in required.into_iter().filter(|name| !archive.contains(name)) {
            let message = "every Codex document must have this file. Add it.";
            self.findings.push(Finding::error("missing-entry", message).in_entry(name));
        }
        let by_manifest = self.manifest.references.iter().map(|file| (MANIFEST, file));
        let by_index = self
            .indexes
            .iter()
            .flat_map(|index| index.originals().map(|it| (&*index.entry, &it.file)));
        let mut reported = HashSet::from(required);
        for (holder, file) in by_manifest.chain(by_index) {
            if !archive.contains(&file.entry) && reported.insert(&file.entry) {
                let message =
                    format!("`{}` is not in the archive. Add it, or correct the path.", file.entry);
                self.findings.push(
                    Finding::error("missing-entry", message).in_entry(holder).at_path(&file.path),
                );
            }
        }
    }
}

/// Reads a JSON file, if it is there. A missing one is reported where it is named.
pub(super) fn read_part<T>(
    archive: &mut Archive,
    name: &str,
    findings: &mut Vec<Finding>,
    read: impl FnOnce(&Cursor<'_>, &Archive) -> Option<T>,
) -> Option<T> {
    archive.entry(name)?;
    archive.check_json(name, MAX_JSON_BYTES, findings, |root, _, archive| read(root, archive))
}
