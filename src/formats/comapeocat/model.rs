//! One model for all layouts, and the names of their entries.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use crate::base::finding::Finding;
use crate::base::json::Unknown;

/// The contents of a `.comapeocat` archive.
///
/// Properties and files that this library does not know are kept, and written back. The default
/// is an empty set in the released layout.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CategorySet {
    /// Its name, version and build date.
    pub metadata: Metadata,
    /// The categories, by id. The older layouts call them presets.
    pub categories: BTreeMap<String, Category>,
    /// The form fields, by id.
    pub fields: BTreeMap<String, Field>,
    /// The ids of the categories that the app offers for each scope, in the order shown.
    pub selection: BTreeMap<Scope, Vec<String>>,
    /// The SVG text of each icon, by id.
    pub icons: BTreeMap<String, String>,
    /// The translations, by BCP 47 language tag.
    pub translations: BTreeMap<String, Translation>,
    pub(super) layout: Layout,
    pub(super) version: FormatVersion,
    pub(super) selection_unknown: Unknown,
    pub(super) other_files: BTreeMap<String, Vec<u8>>,
    /// What this model could not hold of a Mapeo configuration.
    pub(super) reading_losses: Vec<Finding>,
}

impl CategorySet {
    pub(super) fn offered(&self, scope: &Scope) -> &[String] {
        self.selection.get(scope).map_or(&[], Vec::as_slice)
    }
}

/// How an archive names its files and keys.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub enum Layout {
    /// `presets.json` and `defaults.json`, with translations as lists.
    Draft,
    /// The draft's files, with translations as objects.
    PreRelease,
    /// `categories.json` and `categorySelection.json`: the only layout that CoMapeo opens.
    #[default]
    Released,
    /// What mapeo-settings-builder wrote, as a `.mapeosettings` tar or a ZIP: one `presets.json`
    /// with presets, fields and defaults. It can be read and upgraded, but not written.
    Mapeo,
}

impl Layout {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Draft => "draft",
            Self::PreRelease => "pre-release",
            Self::Released => "released",
            Self::Mapeo => "mapeo",
        }
    }

    pub(super) fn is_released(self) -> bool {
        self == Self::Released
    }

    pub(super) fn categories_file(self) -> &'static str {
        if self.is_released() { "categories.json" } else { "presets.json" }
    }

    pub(super) fn selection_file(self) -> &'static str {
        if self.is_released() { "categorySelection.json" } else { "defaults.json" }
    }

    pub(super) fn scope_key(self) -> &'static str {
        if self.is_released() { "appliesTo" } else { "geometry" }
    }

    /// What it calls a category, in the keys of translations too.
    pub(super) fn noun(self) -> &'static str {
        if self.is_released() { "category" } else { "preset" }
    }

    pub(super) fn scopes(self) -> &'static [Scope] {
        if self.is_released() {
            &[Scope::Observation, Scope::Track]
        } else {
            &[Scope::Observation, Scope::Track, Scope::Area]
        }
    }
}

// The entries whose names do not depend on the layout.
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

/// What `VERSION` says.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct FormatVersion(pub String);

impl Default for FormatVersion {
    fn default() -> Self {
        Self("1.0".into())
    }
}

/// What a category can describe.
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
#[non_exhaustive]
pub enum Scope {
    /// `observation`, or `point` in the older layouts.
    Observation,
    /// `track`, or `line` in the older layouts.
    Track,
    /// `area`, which only the older layouts have.
    Area,
    /// A name that the layout does not define.
    Other(String),
}

impl Scope {
    pub(super) fn name(&self, layout: Layout) -> &str {
        match (self, layout.is_released()) {
            (Self::Observation, true) => "observation",
            (Self::Observation, false) => "point",
            (Self::Track, true) => "track",
            (Self::Track, false) => "line",
            (Self::Area, _) => "area",
            (Self::Other(name), _) => name,
        }
    }
}

/// What `metadata.json` says of the set.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Metadata {
    /// Its name for people.
    pub name: String,
    /// The version of the set, in any scheme.
    pub version: Option<String>,
    /// The tool that built the archive.
    pub builder_name: Option<String>,
    /// That tool's version.
    pub builder_version: Option<String>,
    /// When it was built, in milliseconds since 1970.
    pub build_date: u64,
    pub(super) unknown: Unknown,
}

/// A kind of thing that can be mapped.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Category {
    /// Its name in the default language.
    pub name: String,
    /// What it can describe.
    pub applies_to: Vec<Scope>,
    /// The tags by which a map feature is matched to it.
    pub tags: Tags,
    /// `addTags` as written; empty stands for the default. See [`Category::tags_added`].
    pub add_tags: Tags,
    /// `removeTags` as written; empty stands for the default. See [`Category::tags_removed`].
    pub remove_tags: Tags,
    /// The ids of the fields of its form, in order.
    pub fields: Vec<String>,
    /// The id of its icon.
    pub icon: Option<String>,
    /// Other words by which a search finds it.
    pub terms: Vec<String>,
    /// Its colour in hexadecimal, such as `#228B22`.
    pub color: Option<String>,
    pub(super) unknown: Unknown,
}

impl Category {
    /// The tags that a feature gets with this category: `add_tags`, or else `tags`.
    pub fn tags_added(&self) -> &Tags {
        if self.add_tags.is_empty() { &self.tags } else { &self.add_tags }
    }

    /// The tags that a feature loses with this category: `remove_tags`, or else those added.
    pub fn tags_removed(&self) -> &Tags {
        if self.remove_tags.is_empty() { self.tags_added() } else { &self.remove_tags }
    }
}

type Tags = BTreeMap<String, TagValue>;

/// The value of a tag, or of a [`Choice`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum TagValue {
    /// `null`.
    #[default]
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A number, as precise as JavaScript has it.
    Number(f64),
    /// A string.
    Text(String),
    /// Several values. Only the tags of the draft layout may have them.
    List(Vec<TagValue>),
}

impl TagValue {
    /// The value as JSON, which is the same text for equal values.
    pub(super) fn json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub(super) fn is_fraction(&self) -> bool {
        matches!(self, Self::Number(number) if number.fract() != 0.0)
    }
}

impl Serialize for TagValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Bool(flag) => flag.serialize(serializer),
            // Translations name an option by its value as JavaScript writes it: `2`, never `2.0`.
            Self::Number(number) if (*number as i64) as f64 == *number => {
                (*number as i64).serialize(serializer)
            }
            Self::Number(number) => number.serialize(serializer),
            Self::Text(text) => text.serialize(serializer),
            Self::List(values) => values.serialize(serializer),
        }
    }
}

/// One question of a category's form.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// The key of the tag that holds the answer.
    pub tag_key: String,
    /// Its label in the default language.
    pub label: String,
    /// How it is answered.
    pub kind: FieldKind,
    /// What it shows while it is empty.
    pub placeholder: Option<String>,
    /// A hint shown with it.
    pub helper_text: Option<String>,
    pub(super) unknown: Unknown,
}

/// How a [`Field`] is answered.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum FieldKind {
    /// Text of several lines.
    #[default]
    Text,
    /// Text of one line.
    TextLine,
    /// A number.
    Number,
    /// One of the choices.
    SelectOne(Vec<Choice>),
    /// Any of the choices.
    SelectMultiple(Vec<Choice>),
    /// A date, which CoMapeo's reader knows from version 1.2.
    Date,
}

impl FieldKind {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Text | Self::TextLine => "text",
            Self::Number => "number",
            Self::SelectOne(_) => "selectOne",
            Self::SelectMultiple(_) => "selectMultiple",
            Self::Date => "date",
        }
    }

    pub(super) fn choices(&self) -> Option<&[Choice]> {
        match self {
            Self::SelectOne(choices) | Self::SelectMultiple(choices) => Some(choices),
            _ => None,
        }
    }
}

/// One option of a select field.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// Its label in the default language.
    pub label: String,
    /// What is stored when it is chosen.
    pub value: TagValue,
    pub(super) unknown: Unknown,
}

/// The texts of one language.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Translation {
    /// The texts of each category, by its id.
    pub categories: BTreeMap<String, Vec<Message>>,
    /// The texts of each field, by its id.
    pub fields: BTreeMap<String, Vec<Message>>,
    pub(super) unknown: Unknown,
}

/// One translated text.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// What it translates, such as `label`, `options.0` or `options[value="oak"].label`.
    pub property: String,
    /// The text.
    pub text: String,
    pub(super) unknown: Unknown,
}
