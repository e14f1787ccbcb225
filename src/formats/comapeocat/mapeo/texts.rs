//! Reads `translations.json`, which holds every language.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::base::json::Unknown;
use crate::formats::comapeocat::losses::{Losses, Part};
use crate::formats::comapeocat::model::{Field, Message, TagValue, Translation};
use crate::formats::comapeocat::translation::{is_language, option_reference};

/// The languages that have any text. The upgrade reports each text that translates nothing.
pub(super) fn read(
    languages: &Unknown,
    fields: &BTreeMap<String, Field>,
    losses: &mut Losses,
) -> BTreeMap<String, Translation> {
    let mut translations = BTreeMap::new();
    for (name, language) in languages {
        losses.of(Part::Translation(name));
        // The first builders put all sections inside another `presets`.
        let is_nested = language["presets"]["presets"].is_object();
        let sections = if is_nested { &language["presets"] } else { language };
        let translation = Translation {
            categories: section(&sections["presets"], |_| None),
            fields: section(&sections["fields"], |id| fields.get(id)),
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

fn section<'a>(
    owners: &Value,
    field_of: impl Fn(&str) -> Option<&'a Field>,
) -> BTreeMap<String, Vec<Message>> {
    let mut section = BTreeMap::<_, Vec<_>>::new();
    for (id, texts) in members(owners) {
        let field = field_of(&id);
        let mut add = |property: String, text: &Value| {
            let parts: Vec<_> = match text {
                Value::Array(terms) => terms.iter().filter_map(Value::as_str).collect(),
                _ => text.as_str().or(text["label"].as_str()).into_iter().collect(),
            };
            let message = Message { property, text: parts.join(","), ..Message::default() };
            if !message.text.is_empty() {
                section.entry(id.clone()).or_default().push(message);
            }
        };
        for (property, text) in members(texts) {
            match property.as_str() {
                "options" => {
                    for (key, label) in members(text) {
                        add(option(field, &key), label);
                    }
                }
                // Later builders renamed the field's property, and wrote either name or both here.
                "placeholder" if field.is_some_and(|it| it.placeholder.is_none()) => {
                    if texts["helperText"].is_null() {
                        add("helperText".into(), text);
                    }
                }
                _ => add(property, text),
            }
        }
    }
    section
}

/// The builder wrote an object whose keys are all numbers as an array.
fn members(value: &Value) -> Vec<(String, &Value)> {
    match value {
        Value::Object(members) => members.iter().map(|(key, it)| (key.clone(), it)).collect(),
        Value::Array(items) => (0..).map(|index: usize| index.to_string()).zip(items).collect(),
        _ => Vec::new(),
    }
}

/// The reference to an option. Its key is its value, as JSON or bare, or else its label.
fn option(field: Option<&Field>, key: &str) -> String {
    let choices = field.and_then(|field| field.kind.choices()).unwrap_or_default();
    let bare = TagValue::Text(key.into());
    let by_value = choices.iter().find(|it| it.value == bare || it.value.json() == key);
    let choice = by_value.or_else(|| choices.iter().find(|it| it.label == key));
    option_reference(choice.map_or(&bare, |choice| &choice.value))
}
