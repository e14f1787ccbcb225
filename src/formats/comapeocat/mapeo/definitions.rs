//! Rewrites the fields, presets and defaults of `presets.json` to the draft's rules.
//!
//! A value of the wrong type is left as it is, for the draft's reader to report.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::base::json::Unknown;
use crate::base::words::{excerpt, short_list};
use crate::formats::comapeocat::losses::{Losses, Part};
use crate::formats::comapeocat::model::PRESETS;
use crate::formats::comapeocat::schema::is_color;

const FIELD_KEYS: [&str; 7] =
    ["tagKey", "label", "type", "appearance", "options", "placeholder", "helperText"];
const PRESET_KEYS: [&str; 9] =
    ["name", "geometry", "tags", "addTags", "removeTags", "fields", "icon", "terms", "color"];

pub(super) fn rewrite(root: &mut Unknown, losses: &mut Losses) {
    let fields = root.entry("fields").or_insert(json!({}));
    losses.of(Part::Fields);
    for (id, field) in objects(fields) {
        rewrite_field(id, field, losses);
    }
    report_ignored(fields, &FIELD_KEYS, losses);
    let field_ids = objects(fields).map(|(id, _)| id.clone()).collect();

    let Some(presets) = root.get_mut("presets") else { return };
    losses.of(Part::Categories);
    for (id, preset) in objects(presets) {
        rewrite_preset(id, preset, &field_ids, losses);
    }
    report_ignored(presets, &PRESET_KEYS, losses);

    let defaults = rewrite_defaults(root, losses.of(Part::Selection));
    root.insert("defaults".into(), defaults.into());
    for (key, value) in root.iter() {
        if !["fields", "presets", "defaults"].contains(&key.as_str()) && is_set(value) {
            losses.of(Part::File(PRESETS)).dropped(&[key], "CoMapeo has no such section");
        }
    }
}

fn objects(table: &mut Value) -> impl Iterator<Item = (&String, &mut Unknown)> {
    let rows = table.as_object_mut().into_iter().flatten();
    rows.filter_map(|(id, row)| Some((id, row.as_object_mut()?)))
}

/// The builder writes an empty or false value for a property that the author left out.
fn is_set(value: &Value) -> bool {
    ![json!(null), json!(false), json!(""), json!([]), json!({})].contains(value)
}

fn rewrite_field(id: &str, field: &mut Unknown, losses: &mut Losses) {
    let key = field.shift_remove("key").filter(Value::is_string);
    for (name, fallback) in [("tagKey", key), ("label", None)] {
        if !field.get(name).is_some_and(is_set) {
            let value = fallback.unwrap_or_else(|| {
                losses.changed(&[id], format!("a field needs a `{name}`, so it is the id"));
                id.into()
            });
            field.insert(name.into(), value);
        }
    }
    let mut options = options(field);
    let old = field.get("type").and_then(Value::as_str).unwrap_or("text").to_owned();
    let new = match (old.as_str(), options.is_empty()) {
        ("text" | "textarea" | "localized", _) => "text",
        ("number", _) => "number",
        ("select_one" | "selectOne" | "radio", false) => "selectOne",
        ("select_multiple" | "selectMultiple", false) => "selectMultiple",
        (other, has_no_options) => {
            let new = match (other, has_no_options) {
                ("check" | "defaultCheck", true) => {
                    options = vec![option("Yes", "yes".into()), option("No", "no".into())];
                    "selectOne"
                }
                // `date` too, which only the newest readers know.
                (_, true) => "text",
                ("multiCombo" | "semiCombo", false) => "selectMultiple",
                (_, false) => "selectOne",
            };
            losses.changed(&[id, "type"], format!("`{}` is now `{new}`", excerpt(other)));
            new
        }
    };
    field.insert("type".into(), new.into());
    if new.starts_with("select") {
        field.insert("options".into(), options.into());
    } else if !options.is_empty() {
        losses.dropped(&[id, "options"], &format!("a `{new}` field has no options"));
    }
}

/// Takes out the options. Each was a bare value, a label and a value, or a label in `strings`.
fn options(field: &mut Unknown) -> Vec<Value> {
    let strings = field.shift_remove("strings").unwrap_or_default();
    let labels = strings["options"].as_object().cloned().unwrap_or_default();
    let values = match field.shift_remove("options") {
        Some(Value::Array(values)) => values,
        _ => labels.keys().map(|value| value.as_str().into()).collect(),
    };
    values.into_iter().filter(|value| value != "").map(|value| with_label(value, &labels)).collect()
}

fn with_label(value: Value, labels: &Unknown) -> Value {
    if value.is_object() {
        return value;
    }
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    option(labels.get(&text).and_then(Value::as_str).unwrap_or(&text), value)
}

fn option(label: &str, value: Value) -> Value {
    json!({"label": label, "value": value})
}

fn rewrite_preset(id: &str, preset: &mut Unknown, fields: &BTreeSet<String>, losses: &mut Losses) {
    // The upgrade reports an empty name and empty tags.
    preset.entry("name").or_insert(json!(""));
    preset.entry("tags").or_insert(json!({}));
    if let Value::Array(listed) = preset.entry("fields").or_insert(json!([])) {
        let is_undefined =
            |field: &mut Value| field.as_str().is_some_and(|it| !fields.contains(it));
        for field in listed.extract_if(.., is_undefined) {
            losses.dropped(&[id, "fields"], &format!("there is no field {field}"));
        }
    }
    if preset.get("color").is_some_and(|color| !color.as_str().is_some_and(is_color)) {
        preset.shift_remove("color");
        losses.dropped(&[id, "color"], "CoMapeo takes only a colour such as #228B22");
    }
}

/// Such properties stay in the file, but no longer do anything.
fn report_ignored(table: &mut Value, known: &[&str], losses: &mut Losses) {
    let mut owners = BTreeMap::<String, Vec<&str>>::new();
    for (id, row) in objects(table) {
        row.retain(|key, value| known.contains(&key.as_str()) || !value.is_null());
        for (key, value) in row.iter().filter(|(key, _)| !known.contains(&key.as_str())) {
            if is_set(value) {
                owners.entry(key.clone()).or_default().push(id);
            }
        }
    }
    for (key, ids) in owners {
        let message = format!("CoMapeo ignores `{}`, set in {}", excerpt(&key), short_list(&ids));
        losses.add("ignored", &[], message);
    }
}

/// Defaults were a shortlist beside a search, but CoMapeo offers only what is listed. So the
/// other presets of a geometry follow its defaults, by `sort` and then by name.
fn rewrite_defaults(root: &Unknown, losses: &mut Losses) -> Unknown {
    let section = |key: &str| root.get(key).and_then(Value::as_object).cloned().unwrap_or_default();
    let (presets, old) = (section("presets"), section("defaults"));
    let rank = |id: &str| presets[id]["sort"].as_f64().unwrap_or(f64::MAX);
    let name = |id: &str| presets[id]["name"].as_str();

    let mut defaults = Unknown::from_iter([("area".into(), json!([]))]);
    for geometry in ["point", "line"] {
        let fits = |id: &str| {
            let geometries = presets.get(id).and_then(|preset| preset["geometry"].as_array());
            geometries.is_some_and(|geometries| geometries.contains(&geometry.into()))
        };
        let listed = old.get(geometry).and_then(Value::as_array).into_iter().flatten();
        let (mut ids, unfit): (Vec<_>, Vec<_>) =
            listed.filter_map(Value::as_str).partition(|id| fits(id));
        for id in unfit {
            losses.dropped(&[geometry], &format!("`{}` is no {geometry} preset", excerpt(id)));
        }
        let listed: BTreeSet<_> = ids.iter().copied().collect();
        let is_offered = |id: &str| fits(id) && presets[id]["searchable"] != false;
        let mut rest: Vec<_> = presets.keys().map(String::as_str).collect();
        rest.retain(|id| is_offered(id) && !listed.contains(id));
        rest.sort_by(|a, b| rank(a).total_cmp(&rank(b)).then(name(a).cmp(&name(b))));
        if !rest.is_empty() {
            let why = "CoMapeo offers only what is listed";
            losses.changed(&[geometry], format!("{why}, so it now has {} too", short_list(&rest)));
        }
        ids.extend(rest);
        defaults.insert(geometry.into(), ids.into());
    }
    for (geometry, ids) in &old {
        if !["point", "line"].contains(&geometry.as_str()) && is_set(ids) {
            losses.dropped(&[geometry], "CoMapeo has lists only for points and lines");
        }
    }
    defaults
}
