//! Reads `translations.json`, which holds every language.
//!
//! The builder nests a text by splitting its key at every dot, also inside an id or an option's
//! value: `size.options.Under 0.5 m` lies at `size`, `options`, `Under 0`, `5 m`. So the keys on
//! the way to each text are joined again, and then split where the definitions say.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde_json::Value;

use crate::base::json::Unknown;
use crate::formats::comapeocat::losses::{Losses, Part};
use crate::formats::comapeocat::model::{CategorySet, Field, Message, TagValue, Translation};
use crate::formats::comapeocat::translation::{is_language, option_reference};

/// The languages that have any text. The upgrade reports each text that translates nothing.
pub(super) fn read(
    languages: &Unknown,
    set: &CategorySet,
    losses: &mut Losses,
) -> BTreeMap<String, Translation> {
    let mut translations = BTreeMap::new();
    for (name, language) in languages {
        losses.of(Part::Translation(name));
        // The first builders put all sections inside another `presets`.
        let is_nested = language["presets"]["presets"].is_object();
        let sections = if is_nested { &language["presets"] } else { language };
        let translation = Translation {
            categories: section(&sections["presets"], &set.categories, |_| None),
            fields: section(&sections["fields"], &set.fields, |field| Some(field)),
            ..Translation::default()
        };
        let tag = name.replace('_', "-");
        if translation == Translation::default() {
            continue;
        } else if !is_language(&tag) || translations.contains_key(&tag) {
            losses.dropped(&[], "its name is no BCP 47 language tag of its own");
        } else {
            translations.insert(tag, translation);
        }
    }
    translations
}

fn section<T>(
    nested: &Value,
    owners: &BTreeMap<String, T>,
    as_field: fn(&T) -> Option<&Field>,
) -> BTreeMap<String, Vec<Message>> {
    let mut texts = IndexMap::new();
    flatten(nested, &mut Vec::new(), &mut texts);
    let mut section = BTreeMap::<_, Vec<_>>::new();
    for (key, text) in &texts {
        let (id, property) = split_id(key, owners);
        let field = owners.get(id).and_then(as_field);
        let property = match property.strip_prefix("options.") {
            Some(key) => option(field, key),
            // Later builders renamed the field's property, and wrote either name or both here.
            None if property == "placeholder"
                && field.is_some_and(|it| it.placeholder.is_none()) =>
            {
                if texts.contains_key(&format!("{id}.helperText")) {
                    continue;
                }
                "helperText".into()
            }
            None => property.into(),
        };
        let message = Message { property, text: text.clone(), ..Message::default() };
        section.entry(id.into()).or_default().push(message);
    }
    section
}

/// Collects each text that is not empty, by the keys that lead to it.
fn flatten(value: &Value, keys: &mut Vec<String>, texts: &mut IndexMap<String, String>) {
    let text = match value {
        Value::String(text) => text.clone(),
        Value::Array(terms) if keys.last().is_some_and(|key| key == "terms") => {
            terms.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(",")
        }
        _ => {
            for (key, member) in members(value) {
                keys.push(key);
                flatten(member, keys, texts);
                keys.pop();
            }
            return;
        }
    };
    if !text.is_empty() {
        texts.insert(keys.join("."), text);
    }
}

/// The builder wrote an object whose keys are all numbers as an array.
fn members(value: &Value) -> Vec<(String, &Value)> {
    match value {
        Value::Object(members) => members.iter().map(|(key, it)| (key.clone(), it)).collect(),
        Value::Array(items) => (0..).map(|index: usize| index.to_string()).zip(items).collect(),
        _ => Vec::new(),
    }
}

/// The longest id that is defined, or else the key's first part; and the property after it.
fn split_id<'a, T>(key: &'a str, owners: &BTreeMap<String, T>) -> (&'a str, &'a str) {
    for (dot, _) in key.rmatch_indices('.') {
        if owners.contains_key(&key[..dot]) {
            return (&key[..dot], &key[dot + 1..]);
        }
    }
    key.split_once('.').unwrap_or((key, ""))
}

/// The reference to an option. Its key is its value, as JSON or bare, or else its label. The text
/// may lie one level down, in `label`.
fn option(field: Option<&Field>, key: &str) -> String {
    let choices = field.and_then(|field| field.kind.choices()).unwrap_or_default();
    let shorter = key.strip_suffix(".label").unwrap_or(key);
    for key in [key, shorter] {
        let bare = TagValue::Text(key.into());
        let by_value = choices.iter().find(|it| it.value == bare || it.value.json() == key);
        if let Some(choice) = by_value.or_else(|| choices.iter().find(|it| it.label == key)) {
            return option_reference(&choice.value);
        }
    }
    option_reference(&TagValue::Text(shorter.into()))
}
