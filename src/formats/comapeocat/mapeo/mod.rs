//! Reads a Mapeo configuration, as mapeo-settings-builder wrote it.
//!
//! It has no specification, and changed with each version of the builder. Its `presets.json` is
//! rewritten in memory to the draft's rules, and then read like a draft. Whatever that changes is
//! kept as a loss, for the upgrade to report.

mod definitions;
mod icons;
mod texts;

use jiff::Timestamp;
use serde_json::Value;

use super::losses::{Losses, Part};
use super::model::{CategorySet, Layout, METADATA, Metadata, PRESETS, TRANSLATIONS};
use super::{MAX_TEXT_BYTES, schema};
use crate::archive::Archive;
use crate::base::finding::Finding;
use crate::base::json::{Document, Unknown};

/// It holds every language.
const MAX_TRANSLATIONS_BYTES: u64 = 50_000_000;

/// Whether the set holds what the file says. The PNG files are renderings of the icons.
pub(super) fn is_known_file(name: &str) -> bool {
    [METADATA, PRESETS, TRANSLATIONS, icons::SPRITE, "icons.png", "icons.json"].contains(&name)
        || name.starts_with("icons/")
}

pub(super) fn read(archive: &mut Archive, set: &mut CategorySet, findings: &mut Vec<Finding>) {
    let mut object = |name: &str, max_bytes| {
        archive.entry(name)?;
        archive.check_json(name, max_bytes, findings, |root, _, _| Some(root.object()?.unknown()))
    };
    let metadata = object(METADATA, MAX_TEXT_BYTES).unwrap_or_default();
    let translations = object(TRANSLATIONS, MAX_TRANSLATIONS_BYTES).unwrap_or_default();
    let Some(mut root) = object(PRESETS, MAX_TEXT_BYTES) else { return };

    let mut losses = Losses::new(Layout::Mapeo);
    set.metadata = read_metadata(metadata, losses.of(Part::Metadata));
    if let Some(Value::Object(presets)) = root.get_mut("presets") {
        set.icons = icons::read(archive, presets, &mut losses);
    }
    definitions::rewrite(&mut root, &mut losses);
    read_definitions(root, set, findings);
    set.translations = texts::read(&translations, set, &mut losses);
    set.reading_losses = losses.findings;
}

fn read_definitions(root: Unknown, set: &mut CategorySet, findings: &mut Vec<Finding>) {
    let document = Document::new(root.into(), Some(PRESETS));
    if let Some(mut members) = document.root().object() {
        let fields = members.required("fields").and_then(|at| schema::fields(&at, Layout::Draft));
        let categories = members
            .required("presets")
            .and_then(|at| schema::categories(&at, Layout::Draft, fields.as_ref(), &set.icons));
        if let Some(defaults) = members.required("defaults") {
            schema::selection(&defaults, categories.as_ref(), set);
        }
        (set.fields, set.categories) = (fields.unwrap_or_default(), categories.unwrap_or_default());
    }
    findings.extend(document.into_findings());
}

fn read_metadata(mut members: Unknown, losses: &mut Losses) -> Metadata {
    /// 1980-01-01, in milliseconds: the earliest date that a ZIP can hold.
    const UNDATED: u64 = 315_532_800_000;
    let mut take = |key, max_length| take_text(&mut members, key, max_length, losses);
    let name = take("name", 100).or_else(|| take("dataset_id", 100));
    let version = take("version", 20);
    let built = take("buildDate", 100).and_then(|time| time.parse::<Timestamp>().ok());
    let built = built.and_then(|time| u64::try_from(time.as_millisecond()).ok());

    let name = name.unwrap_or_else(|| {
        losses.changed(&["name"], "CoMapeo needs a name, so it is `Mapeo configuration`");
        "Mapeo configuration".into()
    });
    let build_date = built.filter(|milliseconds| *milliseconds > 0).unwrap_or_else(|| {
        losses.changed(&["buildDate"], "CoMapeo needs a build date, so it is 1980-01-01");
        UNDATED
    });
    // `projectKey` among them is a secret, and category files are passed around.
    for key in members.keys().filter(|key| *key != "fileVersion") {
        losses.dropped(&[key], "it is a setting of a Mapeo project, and no part of its categories");
    }
    Metadata { name, version, build_date, ..Metadata::default() }
}

/// Takes out a member that is text, unless it is empty.
fn take_text(
    members: &mut Unknown,
    key: &str,
    max_length: usize,
    losses: &mut Losses,
) -> Option<String> {
    let Value::String(mut text) = members.shift_remove(key)? else { return None };
    // CoMapeo counts as JavaScript does.
    let mut length = 0;
    let past_the_limit = text.char_indices().find(|(_, letter)| {
        length += letter.len_utf16();
        length > max_length
    });
    if let Some((end, _)) = past_the_limit {
        losses.changed(&[key], format!("it is cut to CoMapeo's {max_length} characters"));
        text.truncate(end);
    }
    (!text.is_empty()).then_some(text)
}
