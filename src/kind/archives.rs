//! The signs of the archives. They are lenient, so that `check` can say what a faulty one lacks.

use std::io::{Read, Seek};
use std::path::Path;

use serde_json::Value;

use super::Kind;
use crate::archive::{Archive, Limits};
use crate::base::error::Result;

type Sign = fn(&mut Archive) -> bool;

/// The first that fits gets the archive.
const SIGNS: [(Kind, Sign); 5] = [
    (Kind::Tapmap, is_backup),
    (Kind::Cdx, is_cdx),
    (Kind::Comapeocat, is_comapeocat),
    (Kind::MapArchive, is_map_archive),
    (Kind::Apt, is_apt),
];

/// Three of the formats have one.
const MANIFEST: &str = "manifest.json";
/// An Aptomar manifest may hold an image.
const MAX_MANIFEST_BYTES: u64 = 100_000_000;

/// Opens an archive or a folder, tells its kind, and holds it to that kind's limits. `fallback` is
/// the kind to assume when the content does not tell.
pub(crate) fn open(path: &Path, fallback: Option<Kind>) -> Result<(Archive, Option<Kind>)> {
    let mut archive = Archive::open(path, Limits::DEFAULT)?;
    let signs = || SIGNS.into_iter().filter(|(kind, _)| kind.is_built_in());
    let by_content = signs().find(|(_, fits)| fits(&mut archive));
    let found = by_content.or_else(|| signs().find(|(kind, _)| Some(*kind) == fallback));
    let Some((kind, _)) = found else { return Ok((archive, None)) };
    archive.enforce(limits(kind))?;
    Ok((archive, Some(kind)))
}

pub(crate) const fn limits(kind: Kind) -> Limits {
    match kind {
        // The count is the specification's. The size is this program's: a set is held in memory.
        Kind::Comapeocat => Limits { entries: 10_000, total_bytes: 500_000_000, ..Limits::DEFAULT },
        _ => Limits::DEFAULT,
    }
}

pub(super) fn is_backup(archive: &mut Archive<impl Read + Seek>) -> bool {
    const MAX_METADATA_BYTES: u64 = 16 << 20;
    archive.entries().any(|entry| entry.name.ends_with("/userdefaults.json"))
        || archive
            .read_text("metadata.json", MAX_METADATA_BYTES)
            .is_ok_and(|(text, _)| text.contains("tapresolver.backup"))
}

fn is_cdx(archive: &mut Archive) -> bool {
    if archive.contains("content/document.json") && archive.contains("metadata/dublin-core.json") {
        return true;
    }
    let manifest = json_or_null(archive, MANIFEST, MAX_MANIFEST_BYTES);
    manifest.get("codex").is_some() || manifest.get("cdx").is_some()
}

/// Any two of its files will do, of any layout.
fn is_comapeocat(archive: &mut Archive) -> bool {
    const FILES: [&str; 7] = [
        "VERSION",
        "metadata.json",
        "fields.json",
        "categories.json",
        "categorySelection.json",
        "presets.json",
        "defaults.json",
    ];
    FILES.iter().filter(|name| archive.contains(name)).count() >= 2 || is_mapeo(archive)
}

/// Mapeo has the defaults inside `presets.json`. CoMapeo's draft has them in a file of their own.
pub(crate) fn is_mapeo(archive: &mut Archive) -> bool {
    const MAX_PRESETS_BYTES: u64 = 4_000_000;
    if archive.contains("defaults.json") || !archive.contains("presets.json") {
        return false;
    }
    archive.contains("translations.json")
        || json_or_null(archive, "presets.json", MAX_PRESETS_BYTES)["presets"].is_object()
}

fn is_map_archive(archive: &mut Archive) -> bool {
    match [archive.contains("viewer.html"), archive.contains("style.json")] {
        [true, true] => true,
        [false, false] => false,
        _ => {
            let manifest = json_or_null(archive, MANIFEST, MAX_MANIFEST_BYTES);
            manifest["format"] == "tapdiff-map-archive" && manifest["version"].is_u64()
        }
    }
}

/// Two signs of three will do, since any one key may be the fault to report.
fn is_apt(archive: &mut Archive) -> bool {
    const PAYLOADS: [&str; 6] = ["asset", "image", "video", "point", "route", "area"];
    let Ok((text, _)) = archive.read_text(MANIFEST, MAX_MANIFEST_BYTES) else { return false };
    let Ok(manifest) = serde_json::from_str::<Value>(&text) else {
        return text.contains("manifest_version") && text.contains("generator");
    };
    let has = |key| manifest.get(key).is_some();
    let signs = [has("manifest_version"), has("generator"), PAYLOADS.into_iter().any(has)];
    signs.into_iter().filter(|sign| *sign).count() >= 2
}

fn json_or_null(archive: &mut Archive, name: &str, max_bytes: u64) -> Value {
    archive.read_json(name, max_bytes).unwrap_or_default()
}
