//! Every fault of a document: its container, its description, its hashes and its id.

use std::collections::{BTreeSet, HashMap};

use super::hash::{self, Algorithm, EntryHashes};
use super::identity::{Content, merkle_root};
use super::manifest::FileReference;
use super::package::{Package, read_part};
use super::{Dialect, MANIFEST, MAX_CONTENT_BYTES, MAX_JSON_BYTES, State, blocks, container};
use crate::archive::Archive;
use crate::base::error::Result;
use crate::base::finding::{Finding, Level};
use crate::base::json::repeats::repeated_keys;

pub(super) fn check(archive: &mut Archive) -> Vec<Finding> {
    let mut package = Package::read(archive);
    let mut findings = container::check(archive, &package.manifest);
    findings.append(&mut package.findings);
    let mut checker =
        Checker { archive, package: &package, hashes: EntryHashes::default(), findings };
    for file in &package.manifest.references {
        checker.file_hash(MANIFEST, file);
    }
    checker.assets();
    checker.content();
    checker.presentations();
    checker.repeats();
    checker.signatures();
    checker.findings
}

struct Checker<'a> {
    archive: &'a mut Archive,
    package: &'a Package,
    hashes: EntryHashes,
    findings: Vec<Finding>,
}

impl Checker<'_> {
    /// A file is not as described: an edit in a draft, but tampering once the document is signed.
    fn mismatch(&mut self, code: &'static str, holder: &str, path: String, fault: &str) {
        let (level, advice) = match self.package.manifest.state {
            Some(State::Draft) => (Level::Warning, "`tapdiff pack` refreshes it."),
            Some(state) if state.is_signed() => {
                (Level::Error, "The document was changed after it was signed.")
            }
            _ => (Level::Warning, "Correct it, or make the document a draft and pack it."),
        };
        self.findings.push(
            Finding::new(level, code, format!("{fault}. {advice}")).in_entry(holder).at_path(path),
        );
    }

    fn file_hash(&mut self, holder: &str, file: &FileReference) {
        // A malformed hash and a missing or damaged file are each reported elsewhere.
        if let Some(stated) = file.hash.as_deref().filter(|stated| hash::is_well_formed(stated))
            && let Ok(actual) = self.hashes.get(self.archive, &file.entry, Algorithm::of(stated))
            && actual != stated
        {
            let fault = format!("this is not the hash of `{}`, which is {actual}", file.entry);
            self.mismatch("hash-mismatch", holder, format!("{}.hash", file.path), &fault);
        }
    }

    fn assets(&mut self) {
        let Package { manifest, indexes, .. } = self.package;
        let counts: HashMap<_, _> = indexes.iter().map(|it| (&it.entry, it.count)).collect();
        for category in &manifest.categories {
            if let Some(stated) = category.count
                && let Some(&actual) = counts.get(&category.index)
                && stated != actual
            {
                let message =
                    format!("the count is {stated}, but `{}` lists {actual}", category.index);
                self.in_manifest(
                    format!("{}.count", category.path),
                    Finding::warning("count-mismatch", message),
                );
            }
        }
        for index in indexes {
            for listed in index.originals() {
                self.asset_file(&index.entry, &listed.file, Some(listed.asset.size));
            }
            for variant in &index.variants {
                self.asset_file(&index.entry, &variant.file, variant.size);
            }
        }
    }

    fn asset_file(&mut self, index: &str, file: &FileReference, stated_size: Option<u64>) {
        let entry = &file.entry;
        if let Some(stated) = stated_size
            && let Some(actual) = self.archive.entry(entry).map(|it| it.size)
            && actual != stated
        {
            let fault = format!("the size is {stated}, but that of `{entry}` is {actual}");
            self.mismatch("size-mismatch", index, format!("{}.size", file.path), &fault);
        }
        self.file_hash(index, file);
    }

    fn content(&mut self) {
        let entry = self.package.content_entry();
        if self.package.manifest.is_encrypted {
            return self.not_verified(
                "$.security.encryption",
                "the content is encrypted, so neither it nor the id is",
            );
        }
        if !self.archive.contains(entry) {
            return;
        }
        if let Err(error) = self.read_content(entry) {
            self.findings.push(self.archive.finding("invalid-json", &error.in_entry(entry)));
        }
    }

    fn read_content(&mut self, entry: &str) -> Result<()> {
        let (text, _) = self.archive.read_text(entry, MAX_CONTENT_BYTES)?;
        let content = Content::parse(&text)?;
        self.repeats_in(entry, &text);
        self.findings.extend(blocks::check(&content, entry)?);
        self.tree(&content);
        self.id(&content);
        Ok(())
    }

    fn tree(&mut self, content: &Content<'_>) {
        const PATH: &str = "$.content.merkleRoot";
        let manifest = &self.package.manifest;
        let Some(blocks) = content.blocks() else { return };
        if let Some(stated) = manifest.block_count.filter(|count| *count != blocks.len() as u64) {
            let message = format!("the count is {stated}, but the content has {}", blocks.len());
            self.in_manifest("$.content.blockCount", Finding::warning("count-mismatch", message));
        }
        let stated = manifest.merkle_root.as_deref();
        let Some(stated) = stated.filter(|root| hash::is_well_formed(root)) else { return };
        let actual = match merkle_root(&blocks, manifest.dialect, Algorithm::of(stated)) {
            Some(actual) if !manifest.has_foreign_tree => actual,
            _ => return self.not_verified(PATH, "the Merkle root is not"),
        };
        if actual == stated {
            return;
        }
        let fault = format!("this is not the Merkle root of the blocks, which is {actual}");
        match manifest.dialect {
            Dialect::Cdx => self.mismatch("hash-mismatch", MANIFEST, PATH.into(), &fault),
            // Codex does not say whether two hashes are joined as bytes or as text.
            Dialect::Codex => self.in_manifest(PATH, Finding::warning("hash-mismatch", fault)),
        }
    }

    /// A presentation may record the content that it was made from.
    fn presentations(&mut self) {
        let (manifest, entry) = (&self.package.manifest, self.package.content_entry());
        for (path, stated) in &manifest.presented_content {
            let actual = self.hashes.get(self.archive, entry, Algorithm::of(stated));
            if actual.is_ok_and(|actual| actual != *stated) {
                let message = "this presentation was made from other content. Generate it again.";
                self.in_manifest(path, Finding::warning("stale-presentation", message));
            }
        }
    }

    /// In the manifest and the JSON files that it names. The content has been searched already.
    fn repeats(&mut self) {
        let named = self.package.manifest.references.iter().map(|file| file.entry.as_str());
        let mut entries: BTreeSet<_> = named.filter(|entry| entry.ends_with(".json")).collect();
        entries.insert(MANIFEST);
        entries.remove(self.package.content_entry());
        for entry in entries {
            if let Ok((text, _)) = self.archive.read_text(entry, MAX_JSON_BYTES) {
                self.repeats_in(entry, &text);
            }
        }
    }

    fn repeats_in(&mut self, entry: &str, text: &str) {
        let message = "the key is used twice, and readers differ on which counts. Remove one.";
        for repeat in repeated_keys(text) {
            let finding = Finding::error("duplicate-key", message);
            self.findings.push(finding.in_entry(entry).at_path(repeat.path()));
        }
    }

    fn id(&mut self, content: &Content<'_>) {
        let Package { manifest, terms, indexes, .. } = self.package;
        let Some(stated) = manifest.id.as_deref().filter(|id| hash::is_well_formed(id)) else {
            return;
        };
        if manifest.dialect == Dialect::Cdx {
            return self.not_verified("$.id", "the id of a CDX document is not");
        }
        let Some(terms) = &terms.identifying else { return };
        let assets = indexes.iter().flat_map(|index| &index.assets);
        let asset_hashes = assets
            .filter_map(|it| Some((it.asset.id.as_str(), it.file.hash.as_deref()?)))
            .collect();
        // The specification leaves room for other readings, so a wrong id is never an error.
        let message = match content.id(terms, &asset_hashes, Algorithm::of(stated)) {
            Ok(actual) if actual == stated => return,
            Ok(actual) => {
                format!("this is not the id of the content, metadata and assets, which is {actual}")
            }
            Err(error) => format!("the content has no id to compare this with: {}", error.reason()),
        };
        self.in_manifest("$.id", Finding::warning("id-mismatch", message));
    }

    fn signatures(&mut self) {
        let manifest = &self.package.manifest;
        let count = match &manifest.signatures {
            Some(file) => read_part(self.archive, &file.entry, &mut self.findings, |root, _| {
                Some(root.object()?.required("signatures")?.items()?.len())
            }),
            None => Some(0),
        };
        match (count, manifest.state.filter(|state| state.is_signed())) {
            (Some(0), Some(state)) => {
                let message = format!(
                    "a {} document must be signed. Sign it, or make it a draft.",
                    state.name()
                );
                self.in_manifest(
                    "$.security.signatures",
                    Finding::error("missing-signatures", message),
                );
            }
            (Some(1..), _) => self.not_verified("$.security.signatures", "the signatures are not"),
            _ => {}
        }
    }

    fn in_manifest(&mut self, path: impl Into<String>, finding: Finding) {
        self.findings.push(finding.in_entry(MANIFEST).at_path(path));
    }

    fn not_verified(&mut self, path: &str, what: &str) {
        self.in_manifest(
            path,
            Finding::new(Level::Info, "not-verified", format!("{what} verified")),
        );
    }
}
