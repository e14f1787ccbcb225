//! The rules of the container chapter that the archive layer does not enforce for every format.

use std::collections::{BTreeSet, HashMap};

use super::manifest::{KNOWN_EXTENSIONS, Manifest};
use super::{CONTENT, DUBLIN_CORE, Dialect, MANIFEST};
use crate::archive::{Archive, Entry};
use crate::base::finding::{Finding, Level};
use crate::base::words::{bytes, excerpt};

const RECOMMENDED_ARCHIVE_BYTES: u64 = 2_000_000_000;
const RECOMMENDED_FILE_BYTES: u64 = 500_000_000;
const RECOMMENDED_FILES: usize = 10_000;
const RECOMMENDED_PATH_CHARACTERS: usize = 255;

const STANDARD_FOLDERS: [&str; 7] =
    ["content", "presentation", "assets", "security", "metadata", "phantoms", "provenance"];

pub(super) fn check(archive: &Archive, manifest: &Manifest) -> Vec<Finding> {
    let mut findings = if archive.is_folder() { Vec::new() } else { zip_rules(archive, manifest) };
    let size = archive.size_on_disk();
    if size > RECOMMENDED_ARCHIVE_BYTES {
        findings.push(too_big("large-archive", format!("the archive is {}", bytes(size)), "2 GB"));
    }
    if archive.entries().len() > RECOMMENDED_FILES {
        findings.push(too_big(
            "many-entries",
            format!("there are {} files", archive.entries().len()),
            "10000",
        ));
    }
    let mut by_lower_case = HashMap::new();
    for entry in archive.entries() {
        let mut faults = entry_rules(entry);
        if let Some(other) = by_lower_case.insert(entry.name.to_lowercase(), &entry.name) {
            let level =
                if manifest.dialect == Dialect::Cdx { Level::Error } else { Level::Warning };
            let message = format!(
                "on most Macs and on Windows, this name is the same as `{other}`. Rename one."
            );
            faults.push(Finding::new(level, "names-differ-by-case", message));
        }
        findings.extend(faults.into_iter().map(|finding| finding.in_entry(&entry.name)));
    }
    findings.extend(custom_folders(archive, manifest));
    findings
}

/// An extension's own folder must be documented in the manifest, and should have a prefix. These
/// are warnings, because readers must ignore a folder that they do not know.
fn custom_folders(archive: &Archive, manifest: &Manifest) -> Vec<Finding> {
    let is_standard = |folder: &str| {
        STANDARD_FOLDERS.iter().chain(&KNOWN_EXTENSIONS).any(|it| it.eq_ignore_ascii_case(folder))
    };
    let folders = archive.entries().filter_map(|entry| Some(entry.name.split_once('/')?.0));
    let folders: BTreeSet<_> = folders.filter(|folder| !is_standard(folder)).collect();
    let mut findings = Vec::new();
    for folder in folders {
        let name = folder.strip_prefix("x-").unwrap_or(folder);
        let is_documented = manifest.mentions.contains(folder)
            || manifest.extensions.iter().any(|it| it.id.rsplit('.').next() == Some(name));
        let message = if !is_documented {
            "the manifest must document a custom folder. Declare its extension, or name its files."
        } else if !folder.contains(['-', '.']) {
            "a custom folder should have a prefix, such as `x-`. Rename it."
        } else {
            continue;
        };
        findings.push(Finding::warning("custom-folder", message).in_entry(format!("{folder}/")));
    }
    findings
}

/// What only a packed document can get wrong.
fn zip_rules(archive: &Archive, manifest: &Manifest) -> Vec<Finding> {
    let mut findings = Vec::new();
    if let Some(first) = archive.entries().next()
        && first.name != MANIFEST
        && archive.contains(MANIFEST)
    {
        // The successor's conformance cases only warn, and a file manager gives no choice of order.
        let is_excused = manifest.dialect == Dialect::Cdx || archive.rezipping().happened();
        let level = if is_excused { Level::Warning } else { Level::Error };
        let message = format!(
            "it must be the first file, but `{}` is. `tapdiff pack` puts it first.",
            first.name
        );
        findings.push(Finding::new(level, "manifest-not-first", message).in_entry(MANIFEST));
    }
    if archive.path().extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("cdx")) {
        findings.push(Finding::warning(
            "wrong-extension",
            "a Codex document's name must end in `.cdx`. Rename it.",
        ));
    }
    let comment = archive.comment();
    let claims_a_format =
        Dialect::ALL.iter().any(|dialect| comment.starts_with(&dialect.comment("")));
    if let Some(expected) =
        manifest.version.as_deref().map(|version| manifest.dialect.comment(version))
        && claims_a_format
        && comment.trim_end() != expected
    {
        let message = format!(
            "the ZIP comment is \"{}\", but the manifest means \"{expected}\"",
            excerpt(&comment)
        );
        findings.push(Finding::warning("wrong-comment", message));
    }
    findings
}

fn entry_rules(entry: &Entry) -> Vec<Finding> {
    let (name, mut findings) = (entry.name.as_str(), Vec::new());
    if !entry.name_is_utf8 {
        findings.push(Finding::error(
            "name-not-utf8",
            "the name is not marked as UTF-8. `tapdiff pack` marks it.",
        ));
    }
    let folder = name.split_once('/').map_or("", |(folder, _)| folder);
    let miscased =
        |found: &str, standard: &str| found != standard && found.eq_ignore_ascii_case(standard);
    if STANDARD_FOLDERS.iter().any(|standard| miscased(folder, standard))
        || [MANIFEST, CONTENT, DUBLIN_CORE].iter().any(|standard| miscased(name, standard))
    {
        findings.push(Finding::warning(
            "upper-case-path",
            "standard paths should be in lower case. Rename it.",
        ));
    }
    if folder == "assets" && !name.chars().all(|c| c.is_ascii_alphanumeric() || "-._~/".contains(c))
    {
        let message = "an asset's name should have only ASCII letters, digits and `-._~`, \
            which are safe in a URL";
        findings.push(Finding::warning("asset-name", message));
    }
    if entry.size > RECOMMENDED_FILE_BYTES {
        findings.push(too_big("large-entry", format!("it is {}", bytes(entry.size)), "500 MB"));
    }
    let length = name.chars().count();
    if length > RECOMMENDED_PATH_CHARACTERS {
        findings.push(too_big("long-path", format!("the path has {length} characters"), "255"));
    }
    findings
}

fn too_big(code: &'static str, fact: String, limit: &str) -> Finding {
    Finding::warning(code, format!("{fact}, and other readers may refuse more than {limit}"))
}
