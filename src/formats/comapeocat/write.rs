//! The model as the files of its layout.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::MAX_JSON_BYTES;
use super::model::{
    Category, CategorySet, Choice, FIELDS, Field, FieldKind, Layout, METADATA, Message, Metadata,
    Translation, VERSION, icon_file, translation_file,
};
use crate::base::json::{self, Unknown};

pub(super) fn entries(set: &CategorySet) -> BTreeMap<String, Cow<'_, [u8]>> {
    let layout = set.layout;
    let lists = layout.scopes().iter().map(|it| (it.name(layout), json!(set.offered(it))));
    let mut documents = vec![
        (METADATA.into(), metadata(&set.metadata)),
        (layout.categories_file().into(), by_id(&set.categories, |it| category(it, layout))),
        (layout.selection_file().into(), object(lists, &set.selection_unknown)),
    ];
    documents.extend((!set.fields.is_empty()).then(|| (FIELDS.into(), by_id(&set.fields, field))));
    documents.extend(
        set.translations.iter().map(|(tag, it)| (translation_file(tag), translation(it, layout))),
    );

    let mut entries: BTreeMap<_, _> =
        set.other_files.iter().map(|(name, it)| (name.clone(), it.into())).collect();
    entries.insert(VERSION.into(), set.version.0.as_bytes().into());
    entries.extend(set.icons.iter().map(|(id, svg)| (icon_file(id), svg.as_bytes().into())));
    entries.extend(
        documents.into_iter().map(|(name, value)| (name, text(&value).into_bytes().into())),
    );
    entries
}

/// Indented, unless that would take it past the size that CoMapeo reads.
fn text(value: &Value) -> String {
    let indented = json::pretty(value);
    if indented.len() as u64 > MAX_JSON_BYTES { value.to_string() } else { indented }
}

pub(super) fn metadata(metadata: &Metadata) -> Value {
    let known = [
        ("name", json!(metadata.name)),
        ("version", json!(metadata.version)),
        ("builderName", json!(metadata.builder_name)),
        ("builderVersion", json!(metadata.builder_version)),
        ("buildDateValue", json!(metadata.build_date)),
    ];
    object(known, &metadata.unknown)
}

pub(super) fn category(category: &Category, layout: Layout) -> Value {
    let known = [
        ("name", json!(category.name)),
        (layout.scope_key(), category.applies_to.iter().map(|scope| scope.name(layout)).collect()),
        ("tags", json!(category.tags)),
        ("addTags", json!(category.add_tags)),
        ("removeTags", json!(category.remove_tags)),
        ("fields", json!(category.fields)),
        ("icon", json!(category.icon)),
        ("terms", json!(category.terms)),
        ("color", json!(category.color)),
    ];
    object(known, &category.unknown)
}

pub(super) fn field(field: &Field) -> Value {
    let appearance = match field.kind {
        FieldKind::Text => Some("multiline"),
        FieldKind::TextLine => Some("singleline"),
        _ => None,
    };
    let known = [
        ("tagKey", json!(field.tag_key)),
        ("label", json!(field.label)),
        ("placeholder", json!(field.placeholder)),
        ("helperText", json!(field.helper_text)),
        ("type", json!(field.kind.name())),
        ("appearance", json!(appearance)),
        (
            "options",
            field
                .kind
                .choices()
                .map_or(Value::Null, |choices| choices.iter().map(choice).collect()),
        ),
    ];
    object(known, &field.unknown)
}

fn choice(choice: &Choice) -> Value {
    let mut option = object([("label", json!(choice.label))], &choice.unknown);
    // Set apart, because `null` is a value here.
    option["value"] = json!(choice.value);
    option
}

fn translation(translation: &Translation, layout: Layout) -> Value {
    let listed = |it: &Message| {
        object([("propertyRef", json!(it.property)), ("message", json!(it.text))], &it.unknown)
    };
    let messages = |messages: &Vec<Message>| match layout {
        Layout::Draft => messages.iter().map(listed).collect(),
        _ => messages.iter().map(|message| (&message.property, message.text.as_str())).collect(),
    };
    let known = [(layout.noun(), &translation.categories), ("field", &translation.fields)];
    object(known.map(|(key, section)| (key, by_id(section, messages))), &translation.unknown)
}

fn by_id<T>(table: &BTreeMap<String, T>, write: impl Fn(&T) -> Value) -> Value {
    table.iter().map(|(id, item)| (id, write(item))).collect()
}

/// The known members that are not `null`, and then the unknown ones.
fn object(known: impl IntoIterator<Item = (&'static str, Value)>, unknown: &Unknown) -> Value {
    let mut members: Unknown = known
        .into_iter()
        .filter(|(_, it)| !it.is_null())
        .map(|(key, it)| (key.into(), it))
        .collect();
    for (key, value) in unknown {
        members.entry(key).or_insert_with(|| value.clone());
    }
    members.into()
}
