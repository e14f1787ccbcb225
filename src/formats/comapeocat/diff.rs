//! Compares two sets by meaning, whatever their layouts. Names are those of the released layout.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::model::{Category, CategorySet, Field, Layout, Message, TagValue, Translation};
use super::translation::{Owners, Targets};
use super::{icon, write};
use crate::base::difference::{Difference, DifferenceOp, pair_by_key};
use crate::base::json::Unknown;

pub(super) fn between(old: &CategorySet, new: &CategorySet) -> Vec<Difference> {
    let mut found = Vec::new();
    let formats =
        [old, new].map(|it| json!({ "layout": it.layout.name(), "version": it.version.0 }));
    found.extend(compare("format", "comapeocat", formats.map(Some)));
    let metadata = [old, new].map(|set| Some(write::metadata(&set.metadata)));
    found.extend(compare("metadata", &new.metadata.name, metadata));
    for (id, old, new) in pair_by_key(&old.categories, &new.categories) {
        let name = new.or(old).map(|it| &it.name);
        found.extend(compare("category", id, categories([old, new])).map(|it| it.named(name)));
    }
    for (id, old, new) in pair_by_key(&old.fields, &new.fields) {
        let name = new.or(old).map(|it| &it.label);
        found.extend(compare("field", id, fields([old, new])).map(|it| it.named(name)));
    }
    for scope in old.selection.keys().chain(new.selection.keys()).collect::<BTreeSet<_>>() {
        let lists = [old, new].map(|set| Some(json!(set.offered(scope))));
        found.extend(compare("selection", scope.name(Layout::Released), lists));
    }
    for (key, old, new) in pair_by_key(&old.selection_unknown, &new.selection_unknown) {
        found.extend(Difference::between("selection", key, old, new));
    }
    let [old_owners, new_owners] =
        [old, new].map(|set| Owners::new(Some(&set.categories), Some(&set.fields), set.layout));
    for (tag, old, new) in pair_by_key(&old.translations, &new.translations) {
        let texts = [old.map(|it| texts(it, &old_owners)), new.map(|it| texts(it, &new_owners))];
        found.extend(compare("translation", tag, texts));
    }
    for (id, old, new) in pair_by_key(&old.icons, &new.icons) {
        let op = match (old, new) {
            (None, _) => DifferenceOp::Added,
            (_, None) => DifferenceOp::Removed,
            (Some(old), Some(new)) if icon::same(old, new) => continue,
            _ => DifferenceOp::Changed,
        };
        found.push(Difference::new(op, "icon", id));
    }
    found
}

fn compare(subject: &'static str, id: &str, [old, new]: [Option<Value>; 2]) -> Option<Difference> {
    Difference::between(subject, id, old.as_ref(), new.as_ref())
}

/// Tags are compared as they take effect. Those that follow their default on both sides are left
/// out, so that one edit is shown once.
fn categories(sides: [Option<&Category>; 2]) -> [Option<Value>; 2] {
    let own_added = sides.iter().flatten().any(|it| *it.tags_added() != it.tags);
    let own_removed = sides.iter().flatten().any(|it| it.tags_removed() != it.tags_added());
    sides.map(|side| side.map(|category| flat_category(category, own_added, own_removed)))
}

fn flat_category(category: &Category, own_added: bool, own_removed: bool) -> Value {
    let mut value = write::category(category, Layout::Released);
    let scopes: BTreeSet<_> = category.applies_to.iter().collect();
    value["appliesTo"] = scopes.iter().map(|scope| scope.name(Layout::Released)).collect();
    value["tags"] = tags(&category.tags);
    value["addTags"] = json!(own_added.then(|| tags(category.tags_added())));
    value["removeTags"] = json!(own_removed.then(|| tags(category.tags_removed())));
    value["color"] = json!(category.color.as_deref().map(long_color));
    value
}

/// A tag whose value is `null` differs from no tag, so it is compared as a list of that one value.
fn tags(tags: &BTreeMap<String, TagValue>) -> Value {
    tags.iter()
        .map(|(key, value)| {
            (key, if *value == TagValue::Null { json!([null]) } else { json!(value) })
        })
        .collect()
}

/// `#39F` and `#3399ffff` as `#3399ff`.
fn long_color(color: &str) -> String {
    let digits = color.trim_start_matches('#').to_ascii_lowercase();
    let digits = if digits.len() <= 4 {
        digits.chars().flat_map(|digit| [digit; 2]).collect()
    } else {
        digits
    };
    format!("#{}", digits.strip_suffix("ff").filter(|opaque| opaque.len() == 6).unwrap_or(&digits))
}

/// Options are matched by value, and their order counts among those on both sides.
fn fields(sides: [Option<&Field>; 2]) -> [Option<Value>; 2] {
    let values = sides.map(|side| {
        let choices = side.and_then(|field| field.kind.choices()).unwrap_or_default();
        choices.iter().map(|choice| choice.value.json()).collect::<BTreeSet<_>>()
    });
    let shared = &values[0] & &values[1];
    sides.map(|side| side.map(|field| flat_field(field, &shared)))
}

/// The field with each option under keys of its own. `shared` are the values on both sides.
fn flat_field(field: &Field, shared: &BTreeSet<String>) -> Value {
    let mut value = write::field(field);
    let Some(choices) = field.kind.choices() else { return value };
    value["options"].take();
    let (mut order, mut seen) = (Vec::new(), BTreeMap::new());
    for choice in choices {
        let key = choice.value.json();
        let name = match seen.entry(key.clone()).and_modify(|repeats| *repeats += 1).or_insert(1) {
            1 => format!("options[value={key}]"),
            repeats => format!("options[value={key}]#{repeats}"),
        };
        value[format!("{name}.label")] = json!(choice.label);
        for (key, unknown) in &choice.unknown {
            value[format!("{name}.{key}")] = unknown.clone();
        }
        if shared.contains(&key) {
            order.push(&choice.value);
        }
    }
    value["order of options"] = json!((!order.is_empty()).then_some(order));
    value
}

/// Every text under one key, so that each added or removed one gets a line.
fn texts(translation: &Translation, owners: &Owners) -> Value {
    let mut texts = translation.unknown.clone();
    let sections = [
        ("category", &translation.categories, &owners.categories),
        ("field", &translation.fields, &owners.fields),
    ];
    for (noun, section, owners) in sections {
        for (id, messages) in section {
            let targets = owners.get(id);
            add_texts(&mut texts, &format!("{noun}.{id}"), messages, targets);
        }
    }
    texts.into()
}

fn add_texts(texts: &mut Unknown, owner: &str, messages: &[Message], targets: Option<&Targets>) {
    for Message { property, text, unknown } in messages {
        let key = format!(
            "{owner}.{}",
            targets.and_then(|targets| targets.resolve(property)).unwrap_or(property)
        );
        texts.extend(unknown.iter().map(|(name, value)| (format!("{key}.{name}"), value.clone())));
        match texts.entry(key).or_insert(Value::Null) {
            // The draft's lists can have several texts for one property.
            Value::String(earlier) => *earlier += &format!(",{text}"),
            slot => *slot = json!(text),
        }
    }
}
