//! Reads the metadata, categories, fields and selection, and reports each fault of their shape.
//!
//! A faulty value is read as its default, so that the rest is still checked and whatever refers
//! to its owner is not reported as well.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::model::{
    Category, CategorySet, Choice, Field, FieldKind, Layout, Metadata, Scope, TagValue,
};
use crate::base::finding::Level;
use crate::base::json::{Cursor, Members};
use crate::base::words::{excerpt, list};

/// The ids that one file defines. `None` when it is unreadable, and references cannot be judged.
pub(super) type Defined<'a, T> = Option<&'a BTreeMap<String, T>>;

pub(super) fn metadata(root: &Cursor, layout: Layout) -> Option<Metadata> {
    let mut members = root.object()?;
    let name =
        members.required("name").and_then(|at| non_empty(&at).and_then(|_| at_most(&at, 100)));
    let mut optional = |key, max| {
        let at = members.optional(key)?;
        if layout.is_released() {
            non_empty(&at)?;
        }
        at_most(&at, max)
    };
    let version = optional("version", 20);
    let (builder_name, builder_version) = if layout.is_released() {
        (optional("builderName", 100), optional("builderVersion", 20))
    } else {
        (None, None)
    };
    let build_date = members.required("buildDateValue").and_then(|at| milliseconds(&at));
    Some(Metadata {
        name: name.unwrap_or_default(),
        version,
        builder_name,
        builder_version,
        build_date: build_date.unwrap_or_default(),
        unknown: members.unknown(),
    })
}

fn milliseconds(at: &Cursor) -> Option<u64> {
    let number = at.number()?;
    if number < 1.0 || number.fract() != 0.0 {
        at.error(
            "wrong-value",
            format!("expected whole milliseconds since 1970, but found {}", at.value()),
        );
    }
    Some(number as u64)
}

pub(super) fn categories(
    root: &Cursor,
    layout: Layout,
    fields: Defined<Field>,
    icons: &BTreeMap<String, String>,
) -> Option<BTreeMap<String, Category>> {
    let categories = table(root, |at| category(at, layout, fields, icons))?;
    for scope in layout.scopes() {
        if layout.is_released()
            && !categories.values().any(|category| category.applies_to.contains(scope))
        {
            let name = scope.name(layout);
            root.error("no-category", format!("no category applies to `{name}`. Add one."));
        }
    }
    Some(categories)
}

fn category(
    at: &Cursor,
    layout: Layout,
    fields: Defined<Field>,
    icons: &BTreeMap<String, String>,
) -> Option<Category> {
    let mut members = at.object()?;
    let name = members
        .required("name")
        .and_then(|at| if layout.is_released() { non_empty(&at) } else { text(&at) });
    let applies_to = members.required(layout.scope_key()).and_then(|at| scopes(&at, layout));
    let matched = members.required("tags").and_then(|at| {
        if layout.is_released() && at.value().as_object().is_some_and(|tags| tags.is_empty()) {
            at.error("empty", "CoMapeo refuses a category without tags. Add one.");
        }
        tags(&at, layout)
    });
    let [add_tags, remove_tags] = ["addTags", "removeTags"]
        .map(|key| members.optional(key).and_then(|at| tags(&at, layout)).unwrap_or_default());
    let field_ids = each(members.required("fields"), |at| field_id(at, fields));
    let icon = members.optional("icon").and_then(|at| icon_id(&at, icons));
    Some(Category {
        name: name.unwrap_or_default(),
        applies_to: applies_to.unwrap_or_default(),
        tags: matched.unwrap_or_default(),
        add_tags,
        remove_tags,
        fields: field_ids,
        icon,
        terms: each(members.optional("terms"), text),
        color: members.optional("color").and_then(|at| color(&at)),
        unknown: members.unknown(),
    })
}

fn field_id(at: &Cursor, fields: Defined<Field>) -> Option<String> {
    let id = non_empty(at)?;
    if fields.is_some_and(|fields| !fields.contains_key(&id)) {
        at.error(
            "unknown-field",
            format!("fields.json has no `{}`. Define it, or remove it here.", excerpt(&id)),
        );
    }
    Some(id)
}

fn icon_id(at: &Cursor, icons: &BTreeMap<String, String>) -> Option<String> {
    let id = non_empty(at)?;
    if !icons.contains_key(&id) {
        let remedy =
            if id.ends_with(".svg") { "Leave `.svg` out here" } else { "Add it, or remove `icon`" };
        at.error("unknown-icon", format!("there is no icons/{}.svg. {remedy}.", excerpt(&id)));
    }
    Some(id)
}

fn scopes(at: &Cursor, layout: Layout) -> Option<Vec<Scope>> {
    let known: Vec<_> = layout.scopes().iter().map(|it| format!("`{}`", it.name(layout))).collect();
    let known = list(&known);
    let (mut scopes, mut seen) = (Vec::new(), BTreeSet::new());
    for item in at.items()? {
        let Some(name) = item.string() else { continue };
        let Some(scope) = layout.scopes().iter().find(|it| it.name(layout) == name) else {
            item.warning(
                "unknown-scope",
                format!("`{}` is none of {known}, so readers ignore it", excerpt(name)),
            );
            scopes.push(Scope::Other(name.into()));
            continue;
        };
        if !seen.insert(name) {
            item.report(
                error_if_released(layout),
                "duplicate",
                format!("`{name}` is listed twice. Remove one."),
            );
        }
        scopes.push(scope.clone());
    }
    if seen.is_empty() {
        at.error("empty", format!("expected at least one of {known}"));
    }
    Some(scopes)
}

fn tags(at: &Cursor, layout: Layout) -> Option<BTreeMap<String, TagValue>> {
    let value = |at: Cursor| match at.value() {
        Value::Array(_) if layout == Layout::Draft => Some(TagValue::List(each(Some(at), scalar))),
        _ => scalar(&at),
    };
    Some(at.object()?.rest().filter_map(|(key, at)| Some((key.to_owned(), value(at)?))).collect())
}

fn scalar(at: &Cursor) -> Option<TagValue> {
    tag_value(at.value()).or_else(|| at.expected("a string, a number, true, false or null"))
}

pub(super) fn tag_value(value: &Value) -> Option<TagValue> {
    match value {
        Value::Null => Some(TagValue::Null),
        Value::Bool(flag) => Some(TagValue::Bool(*flag)),
        Value::Number(number) => number.as_f64().map(TagValue::Number),
        Value::String(text) => Some(TagValue::Text(text.clone())),
        Value::Array(_) | Value::Object(_) => None,
    }
}

pub(super) fn is_color(text: &str) -> bool {
    text.strip_prefix('#').is_some_and(|digits| {
        matches!(digits.len(), 3 | 4 | 6 | 8) && digits.bytes().all(|b| b.is_ascii_hexdigit())
    })
}

fn color(at: &Cursor) -> Option<String> {
    let color = text(at)?;
    if !is_color(&color) {
        at.error(
            "invalid-color",
            format!("expected a colour such as #228B22, but found \"{}\"", excerpt(&color)),
        );
    }
    Some(color)
}

pub(super) fn fields(root: &Cursor, layout: Layout) -> Option<BTreeMap<String, Field>> {
    table(root, |at| {
        let mut members = at.object()?;
        Some(Field {
            tag_key: members.required("tagKey").and_then(|at| non_empty(&at)).unwrap_or_default(),
            label: members.required("label").and_then(|at| non_empty(&at)).unwrap_or_default(),
            kind: field_kind(&mut members, layout).unwrap_or_default(),
            placeholder: members.optional("placeholder").and_then(|at| text(&at)),
            helper_text: members.optional("helperText").and_then(|at| text(&at)),
            unknown: members.unknown(),
        })
    })
}

fn field_kind(members: &mut Members, layout: Layout) -> Option<FieldKind> {
    let wrong = |at: &Cursor, expected: &str, found: &str| {
        at.error("wrong-value", format!("expected {expected}, but found \"{}\"", excerpt(found)));
        None
    };
    let at = members.required("type")?;
    match at.string()? {
        "text" => match members.optional("appearance") {
            None => Some(FieldKind::Text),
            Some(at) => match at.string()? {
                "multiline" => Some(FieldKind::Text),
                "singleline" => Some(FieldKind::TextLine),
                other => wrong(&at, "`singleline` or `multiline`", other),
            },
        },
        "number" => Some(FieldKind::Number),
        "selectOne" => Some(FieldKind::SelectOne(choices(members, layout))),
        "selectMultiple" => Some(FieldKind::SelectMultiple(choices(members, layout))),
        "date" => {
            let message =
                "CoMapeo's reader knows `date` from version 1.2, and older ones refuse it";
            at.report(Level::Info, "date-field", message);
            Some(FieldKind::Date)
        }
        other => wrong(&at, "`text`, `number`, `date`, `selectOne` or `selectMultiple`", other),
    }
}

fn choices(field: &mut Members, layout: Layout) -> Vec<Choice> {
    let mut seen = BTreeSet::new();
    each(field.required("options").inspect(|at| needs_items(at, "option")), |at| {
        let mut members = at.object()?;
        let label = members.required("label").and_then(|at| non_empty(&at)).unwrap_or_default();
        let value = members.required("value").and_then(|at| choice_value(&at, layout, &mut seen));
        Some(Choice { label, value: value.unwrap_or_default(), unknown: members.unknown() })
    })
}

/// `seen` has the values of the field's earlier options, as JSON.
fn choice_value(at: &Cursor, layout: Layout, seen: &mut BTreeSet<String>) -> Option<TagValue> {
    let value = scalar(at)?;
    if layout.is_released() && value.is_fraction() {
        at.error("fractional-option", "CoMapeo refuses a fraction here. Put it in quotes.");
    }
    if layout.is_released() && !seen.insert(value.json()) {
        let shown = excerpt(&value.json()).into_owned();
        at.error("duplicate", format!("an earlier option has the value {shown}. Change one."));
    }
    Some(value)
}

pub(super) fn selection(
    root: &Cursor,
    categories: Defined<Category>,
    set: &mut CategorySet,
) -> Option<()> {
    let (layout, mut members) = (set.layout, root.object()?);
    for scope in layout.scopes() {
        let listed = members.required(scope.name(layout));
        if let Some(at) = &listed
            && layout.is_released()
        {
            needs_items(at, "category");
        }
        set.selection.insert(scope.clone(), listed_ids(listed, scope, layout, categories));
    }
    set.selection_unknown = members.unknown();
    Some(())
}

/// The list for `scope`.
fn listed_ids(
    list: Option<Cursor>,
    scope: &Scope,
    layout: Layout,
    categories: Defined<Category>,
) -> Vec<String> {
    let Some(categories) = categories else { return each(list, non_empty) };
    // A category with no scope at all has been reported already.
    let lacks_scope = |it: &Category| !it.applies_to.is_empty() && !it.applies_to.contains(scope);
    let out_of_scope: BTreeSet<_> =
        categories.iter().filter(|(_, it)| lacks_scope(it)).map(|(id, _)| id).collect();
    let (name, key, file) = (scope.name(layout), layout.scope_key(), layout.categories_file());
    each(list, |at| {
        let id = non_empty(at)?;
        let shown = excerpt(&id);
        if !categories.contains_key(&id) {
            let message = format!("{file} has no `{shown}`. Define it, or remove it here.");
            at.report(error_if_released(layout), "unknown-category", message);
        } else if out_of_scope.contains(&id) {
            let message = format!(
                "`{shown}` lacks `{name}` in its `{key}`. Add it, or remove `{shown}` here."
            );
            at.error("wrong-scope", message);
        }
        Some(id)
    })
}

/// For what the draft discourages and the released reader refuses.
fn error_if_released(layout: Layout) -> Level {
    if layout.is_released() { Level::Error } else { Level::Warning }
}

/// An object whose keys are ids.
fn table<T: Default>(
    at: &Cursor,
    mut read: impl FnMut(&Cursor) -> Option<T>,
) -> Option<BTreeMap<String, T>> {
    let row = |(id, at): (&str, Cursor)| {
        if id.is_empty() {
            at.error("empty", "an id must not be empty");
        }
        (id.to_owned(), read(&at).unwrap_or_default())
    };
    Some(at.object()?.rest().map(row).collect())
}

/// The readable items of an array, which may be absent.
pub(super) fn each<T>(at: Option<Cursor>, read: impl FnMut(&Cursor) -> Option<T>) -> Vec<T> {
    at.and_then(|at| at.items()).iter().flatten().filter_map(read).collect()
}

fn needs_items(at: &Cursor, noun: &str) {
    if at.value().as_array().is_some_and(Vec::is_empty) {
        at.error("empty", format!("expected at least one {noun}"));
    }
}

pub(super) fn text(at: &Cursor) -> Option<String> {
    at.string().map(str::to_owned)
}

pub(super) fn non_empty(at: &Cursor) -> Option<String> {
    let text = text(at)?;
    if text.is_empty() {
        at.error("empty", "expected some text, but found an empty string");
        return None;
    }
    Some(text)
}

fn at_most(at: &Cursor, max: usize) -> Option<String> {
    let text = text(at)?;
    // As JavaScript counts them: an emoji is two.
    let length = text.encode_utf16().count();
    if length > max {
        at.error(
            "too-long",
            format!("expected at most {max} characters, but found {length}. Shorten it."),
        );
    }
    Some(text)
}
