//! Checks the data that the manifest names.
//!
//! A file that is not there is an error. A fault in its content is a warning, because Aptomar's
//! validator does not look inside, and its own examples hold placeholders.

use std::collections::HashSet;

use super::model::{Layer, Manifest};
use super::reference::Reference;
use super::shapes::{self, Shapefile};
use super::{MANIFEST, ewkt, style};
use crate::archive::Archive;
use crate::base::error::{Error, Result};
use crate::base::finding::{Finding, Level};
use crate::base::json;
use crate::base::words::excerpt;

pub(super) fn check(manifest: &Manifest, archive: &mut Archive) -> Vec<Finding> {
    let file_names =
        archive.entries().map(|entry| style::file_name(&entry.name).to_owned()).collect();
    let mut checker = Checker {
        archive,
        file_names,
        read_files: HashSet::new(),
        read_shapefiles: HashSet::new(),
        findings: Vec::new(),
    };
    for reference in manifest.references() {
        checker.presence(reference);
    }
    for (key, layer) in manifest.layers() {
        checker.shapefile(key, layer);
        for reference in layer.style() {
            checker.style(reference);
        }
    }
    for (kind, item) in &manifest.items {
        for (expected, reference) in kind.wkt_type().into_iter().cycle().zip(item.data()) {
            checker.text(reference, "invalid-geometry", |text| ewkt::parse(text, expected));
        }
        for reference in item.world_files() {
            checker.text(reference, "invalid-world-file", ewkt::world_file);
        }
    }
    checker.findings
}

struct Checker<'a> {
    archive: &'a mut Archive,
    /// Of all entries, without their folders.
    file_names: HashSet<String>,
    /// Layers share files. Each is read, and each kind of fault in it reported, once.
    read_files: HashSet<(&'static str, String)>,
    read_shapefiles: HashSet<Shapefile>,
    findings: Vec<Finding>,
}

impl Checker<'_> {
    fn presence(&mut self, reference: &Reference) {
        let Some(name) = reference.file() else { return };
        if !self.archive.contains(name) {
            let message =
                format!("`{}` is not in the archive. Add it, or correct the name.", excerpt(name));
            self.findings.push(reference.locate(Finding::error("missing-entry", message)));
        } else if !self.has_content(name) && self.read_files.insert(("empty-file", name.into())) {
            self.findings.push(
                Finding::warning("empty-file", "the file is empty. Export it again.")
                    .in_entry(name),
            );
        }
    }

    fn has_content(&self, name: &str) -> bool {
        self.archive.entry(name).is_some_and(|entry| entry.size > 0)
    }

    fn shapefile(&mut self, key: &str, layer: &Layer) {
        match Shapefile::of(layer, self.archive) {
            Ok(shapefile) => self.features(&shapefile),
            // An inline or remote reference may be any part, and an empty list has its own finding.
            Err(_)
                if layer.geometry().is_empty()
                    || layer.geometry().iter().any(|part| part.file().is_none()) => {}
            Err(error) => {
                let path = json::path(&["asset", "layers", key, "geometry", "data"]);
                self.findings
                    .push(self.finding("shapefile-parts", &error).in_entry(MANIFEST).at_path(path));
            }
        }
    }

    fn features(&mut self, shapefile: &Shapefile) {
        let is_whole = shapefile.required_parts().iter().all(|name| self.has_content(name));
        if !is_whole || !self.read_shapefiles.insert(shapefile.clone()) {
            return;
        }
        match shapefile.crs(self.archive).and_then(|crs| shapefile.read(self.archive, &crs, drop)) {
            Ok(findings) => self.findings.extend(findings),
            Err(error) => self.findings.push(self.finding(shapes::INVALID, &error)),
        }
    }

    fn style(&mut self, reference: &Reference) {
        let Some(style) = self.text(reference, "invalid-style", style::parse) else { return };
        let mut seen = HashSet::new();
        for image in &style.images {
            if self.file_names.contains(image) || !seen.insert(image) {
                continue;
            }
            let message = format!(
                "the style draws `{}`, which is not in the archive. Add it.",
                excerpt(image)
            );
            self.findings.push(reference.locate(Finding::warning("missing-resource", message)));
        }
    }

    fn text<T>(
        &mut self,
        reference: &Reference,
        code: &'static str,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Option<T> {
        let is_due = match reference.file() {
            Some(name) => self.has_content(name) && self.read_files.insert((code, name.into())),
            None => reference.url().is_none(),
        };
        if !is_due {
            return None;
        }
        let error = match reference.parse_text(self.archive, parse) {
            Ok(parsed) => return Some(parsed),
            Err(error) => error,
        };
        let finding = self.finding(code, &error);
        self.findings.push(if finding.entry.is_some() {
            finding
        } else {
            reference.locate(Finding { line: None, ..finding })
        });
        None
    }

    fn finding(&self, code: &'static str, error: &Error) -> Finding {
        let finding = match error.entry() {
            Some(_) => self.archive.finding(code, error),
            None => Finding::from_error(code, error),
        };
        if finding.code == "damaged-entry" {
            finding
        } else {
            Finding { level: Level::Warning, ..finding }
        }
    }
}
