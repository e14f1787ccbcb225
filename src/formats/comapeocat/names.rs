//! The names of the entries. Two more depend on the [`Layout`](super::Layout).

pub(super) const VERSION: &str = "VERSION";
pub(super) const METADATA: &str = "metadata.json";
pub(super) const FIELDS: &str = "fields.json";

/// Mapeo has all its definitions in the one, and all its languages in the other.
pub(super) const PRESETS: &str = "presets.json";
pub(super) const TRANSLATIONS: &str = "translations.json";

pub(super) fn icon_file(id: &str) -> String {
    format!("icons/{id}.svg")
}

pub(super) fn translation_file(language: &str) -> String {
    format!("translations/{language}.json")
}
