//! Reads an archive into the model, and finds every fault on the way.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{CategorySet, FIELDS, FormatVersion, Layout, METADATA, VERSION, icon_file};
use super::translation::{self, Owners};
use super::{MAX_JSON_BYTES, MAX_TEXT_BYTES, icon, lints, mapeo, refuse, schema};
use crate::archive::{Archive, Encoding, Method};
use crate::base::error::{ErrorKind, Result};
use crate::base::finding::Finding;
use crate::base::json::{self, Cursor, Document};
use crate::base::words::excerpt;
use crate::kind::archives::is_mapeo;

const MAX_ICON_BYTES: u64 = 2_000_000;
/// The released reader's limit.
const MAX_VERSION_BYTES: u64 = 100;
/// Thousands of translations, each full of faults, must not use up the memory.
const MAX_FINDINGS: usize = 100_000;

/// What an entry is to the format.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum EntryKind<'a> {
    Version,
    Definitions,
    Icon(&'a str),
    Translation(&'a str),
    Other,
}

impl<'a> EntryKind<'a> {
    pub fn of(name: &'a str, layout: Layout) -> Self {
        if name == VERSION {
            Self::Version
        } else if layout == Layout::Mapeo {
            if mapeo::is_known_file(name) { Self::Definitions } else { Self::Other }
        } else if [METADATA, FIELDS, layout.categories_file(), layout.selection_file()]
            .contains(&name)
        {
            Self::Definitions
        } else if let Some(id) = between(name, "icons/", ".svg") {
            Self::Icon(id)
        } else {
            language(name)
                .filter(|tag| translation::is_language(tag))
                .map_or(Self::Other, Self::Translation)
        }
    }
}

fn between<'a>(name: &'a str, folder: &str, extension: &str) -> Option<&'a str> {
    name.strip_prefix(folder)?.strip_suffix(extension).filter(|stem| !stem.is_empty())
}

fn language(name: &str) -> Option<&str> {
    between(name, "translations/", ".json")
}

/// As much of a set as could be read, without the files that the format does not know.
#[derive(Default)]
pub(super) struct Reading {
    pub set: CategorySet,
    pub findings: Vec<Finding>,
    /// Icon files whose accents are composed otherwise than in the categories, and their right
    /// names.
    pub renamed_icons: BTreeMap<String, String>,
}

impl Reading {
    pub fn of(archive: &mut Archive) -> Self {
        let mut reading = Self::default();
        reading.set.layout = layout(archive);
        if reading.set.layout == Layout::Mapeo {
            mapeo::read(archive, &mut reading.set, &mut reading.findings);
        } else if reading.version(archive) {
            reading.entries(archive);
            reading.definitions(archive);
        }
        reading
    }

    /// The set, unless a fault has left something out of it.
    pub fn whole(self, archive: &Archive) -> Result<CategorySet> {
        const LOSSY: [&str; 10] = [
            "missing-entry",
            "damaged-entry",
            "over-limit",
            "unreadable-text",
            "invalid-json",
            "invalid-version",
            "unsupported-version",
            "missing-key",
            "wrong-type",
            "wrong-value",
        ];
        let lossy = self.findings.iter().filter(|finding| LOSSY.contains(&finding.code));
        refuse(
            ErrorKind::Invalid,
            "it cannot be read whole, because it has",
            lossy,
            archive.path(),
        )?;
        Ok(self.set)
    }

    /// Whether the rest can be checked: a later major version may have other rules.
    fn version(&mut self, archive: &mut Archive) -> bool {
        let Some(text) = self.text(archive, VERSION, MAX_VERSION_BYTES) else { return true };
        let version = text.trim();
        self.set.version = FormatVersion(version.into());
        let is_number =
            |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let parts =
            version.split_once('.').filter(|(major, minor)| is_number(major) && is_number(minor));
        let (major, shown) =
            (parts.map(|(major, _)| major.trim_start_matches('0')), excerpt(version));
        let finding = match major {
            None => Finding::error(
                "invalid-version",
                format!("expected a version such as 1.0, but found `{shown}`"),
            ),
            Some("") => Finding::warning("version-form", "major versions start at 1. Write 1.0."),
            Some("1") if version == text => return true,
            Some("1") => Finding::warning(
                "version-form",
                "white space is around the version. `pack` leaves it out.",
            ),
            Some(_) => Finding::error(
                "unsupported-version",
                format!(
                    "this is version {shown} of the format, and only 1.x is known. Use a \
                     newer tapdiff."
                ),
            ),
        };
        self.findings.push(finding.in_entry(VERSION));
        matches!(major, None | Some("" | "1"))
    }

    /// The rules for each entry by itself.
    fn entries(&mut self, archive: &mut Archive) {
        for entry in archive.entries().cloned().collect::<Vec<_>>() {
            let (name, mut found) = (entry.name.as_str(), Vec::new());
            if name.split('/').any(|part| part != part.trim()) {
                found.push(Finding::error(
                    "invalid-name",
                    "a name starts or ends with white space. Rename it.",
                ));
            }
            for (folder, extension) in [("icons/", ".svg"), ("translations/", ".json")] {
                // A hidden file, such as `.gitkeep`, is not meant as an icon or a translation.
                if name.starts_with(folder) && !name.ends_with(extension) && !name.contains("/.") {
                    let message =
                        format!("files in {folder} must end in {extension}. Convert or move it.");
                    found.push(Finding::error("invalid-name", message));
                }
            }
            if entry.method == Method::Zstd {
                found.push(Finding::error(
                    "compression",
                    "readers know only Deflate. Unpack it, and pack it again.",
                ));
            }
            found.extend(
                language(name).and_then(|tag| translation::check_language(tag, self.set.layout)),
            );
            if let EntryKind::Icon(id) = EntryKind::of(name, self.set.layout) {
                if !entry.name_is_utf8 {
                    let message = "CoMapeo will miss it, as its name is not marked as UTF-8. \
                        `pack` marks it.";
                    found.push(Finding::warning("name-not-utf8", message));
                }
                let svg = self.text(archive, name, MAX_ICON_BYTES);
                found.extend(svg.iter().flat_map(|svg| icon::check(svg)));
                self.set.icons.insert(id.into(), svg.unwrap_or_default());
            }
            self.findings.extend(found.into_iter().map(|finding| finding.in_entry(name)));
        }
    }

    /// The JSON files, each after those to which it refers.
    fn definitions(&mut self, archive: &mut Archive) {
        let layout = self.set.layout;
        let metadata = self.json(archive, METADATA, |_, _, root| schema::metadata(root, layout));
        let fields = if archive.contains(FIELDS) {
            self.json(archive, FIELDS, |_, _, root| schema::fields(root, layout))
        } else {
            Some(BTreeMap::new())
        };
        let categories = self.json(archive, layout.categories_file(), |this, archive, root| {
            this.rename_icons(archive, root);
            schema::categories(root, layout, fields.as_ref(), &this.set.icons)
        });
        self.json(archive, layout.selection_file(), |this, _, root| {
            schema::selection(root, categories.as_ref(), &mut this.set)
        });
        let owners = Owners::new(categories.as_ref(), fields.as_ref(), layout);
        for name in archive.names() {
            if let EntryKind::Translation(tag) = EntryKind::of(&name, layout) {
                if self.findings.len() > MAX_FINDINGS {
                    let message = format!(
                        "checking stops here, after over {MAX_FINDINGS} findings. Mend those first."
                    );
                    self.findings.push(Finding::error("over-limit", message).in_entry(&name));
                    break;
                }
                let translation = self
                    .json(archive, &name, |_, _, root| translation::read(root, layout, &owners));
                self.set.translations.insert(tag.into(), translation.unwrap_or_default());
            }
        }
        self.set.metadata = metadata.unwrap_or_default();
        self.set.fields = fields.unwrap_or_default();
        if let Some(categories) = categories {
            self.set.categories = categories;
            self.findings.extend(lints::check(&self.set));
        }
    }

    /// A Mac may decompose the accents of a file's name, and CoMapeo compares names exactly.
    fn rename_icons(&mut self, archive: &Archive, categories: &Cursor) {
        let categories = categories.value().as_object().into_iter().flatten();
        let wanted: BTreeSet<_> =
            categories.filter_map(|(_, category)| category["icon"].as_str()).collect();
        for id in &wanted {
            if let Some(entry) = archive.entry(&icon_file(id))
                && let Some(stored) =
                    between(&entry.name, "icons/", ".svg").filter(|stored| !wanted.contains(stored))
                && let Some(svg) = self.set.icons.remove(stored)
            {
                self.set.icons.insert((*id).into(), svg);
                self.renamed_icons.insert(entry.name.clone(), icon_file(id));
                if !archive.is_folder() {
                    let message = "CoMapeo will miss it, as its accents are encoded in \
                        another way. `pack` mends that.";
                    self.findings
                        .push(Finding::warning("icon-name", message).in_entry(&entry.name));
                }
            }
        }
    }

    fn json<T>(
        &mut self,
        archive: &mut Archive,
        name: &str,
        read: impl FnOnce(&mut Self, &Archive, &Cursor) -> Option<T>,
    ) -> Option<T> {
        let max_bytes = if self.set.layout.is_released() { MAX_JSON_BYTES } else { MAX_TEXT_BYTES };
        let document = match json::parse(&self.text(archive, name, max_bytes)?) {
            Ok(value) => Document::new(value, Some(name)),
            Err(error) => {
                self.findings.push(Finding::from_error("invalid-json", &error).in_entry(name));
                return None;
            }
        };
        let value = read(self, archive, &document.root());
        self.findings.extend(document.into_findings());
        value
    }

    /// A text that is too large, or is not UTF-8, is reported and still read.
    fn text(&mut self, archive: &mut Archive, name: &str, max_bytes: u64) -> Option<String> {
        let (text, encoding) = match archive.read_text(name, MAX_TEXT_BYTES) {
            Ok(read) => read,
            Err(error) => {
                self.findings.push(archive.finding("unreadable-text", &error));
                return None;
            }
        };
        let size = archive.entry(name)?.size;
        if size > max_bytes {
            let message =
                format!("expected at most {max_bytes} bytes, but found {size}. Make it smaller.");
            self.findings.push(Finding::error("too-large", message).in_entry(name));
        }
        if encoding == Encoding::Other {
            let message = "the text must be UTF-8. Save it as that.";
            self.findings.push(Finding::error("not-utf8", message).in_entry(name));
        } else if encoding == Encoding::Utf8WithBom && name.ends_with(".json") {
            let message = "CoMapeo refuses a byte-order mark. `pack` leaves it out.";
            self.findings.push(Finding::warning("byte-order-mark", message).in_entry(name));
        }
        Some(text)
    }
}

/// File names tell the released layout from the older ones, and the shape of the JSON tells those
/// apart.
fn layout(archive: &mut Archive) -> Layout {
    let by_file = |file: fn(Layout) -> &'static str| {
        [Layout::Released, Layout::Draft].into_iter().find(|layout| archive.contains(file(*layout)))
    };
    if by_file(Layout::categories_file).or_else(|| by_file(Layout::selection_file))
        != Some(Layout::Draft)
    {
        return Layout::Released;
    }
    if is_mapeo(archive) {
        return Layout::Mapeo;
    }
    let mut names = archive.names();
    names.retain(|name| matches!(EntryKind::of(name, Layout::Draft), EntryKind::Translation(_)));
    names.sort();
    let shape = |name: &String| translation::shape(&archive.read_json(name, MAX_TEXT_BYTES).ok()?);
    names.iter().find_map(shape).unwrap_or(Layout::Draft)
}
