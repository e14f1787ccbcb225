//! Reads a translation in any of its shapes, and works out what each reference names.

use std::collections::{BTreeMap, BTreeSet};

use oxilangtag::LanguageTag;
use serde_json::Value;

use super::model::{Category, Field, Layout, Message, TagValue, Translation};
use super::schema::{Defined, each, non_empty, tag_value, text};
use crate::base::finding::Finding;
use crate::base::json::{Cursor, Members, Unknown};
use crate::base::words::excerpt;

/// Private and grandfathered tags, such as `x-ours`, name no language that a reader could use.
fn parse_language(tag: &str) -> Option<LanguageTag<&str>> {
    LanguageTag::parse(tag).ok().filter(|tag| !tag.primary_language().contains('-'))
}

/// Whether readers take the translation of this name.
pub(super) fn is_language(tag: &str) -> bool {
    parse_language(tag).is_some()
}

pub(super) fn check_language(tag: &str, layout: Layout) -> Option<Finding> {
    let Some(parsed) = parse_language(tag) else {
        let message = "the name is not a BCP 47 language tag, so readers ignore the file. \
            Name it like pt-BR.json.";
        return Some(Finding::warning("invalid-language", message));
    };
    let plain_length =
        parsed.primary_language().len() + parsed.region().map_or(0, |region| region.len() + 1);
    let message = if layout.is_released() && parsed.primary_language().len() > 3 {
        "readers may ignore a language that is not an ISO 639 code. Use its code of two or \
         three letters."
    } else if tag.len() > plain_length {
        "the name should have only a language and a region, like pt-BR.json, unless more is needed"
    } else {
        return None;
    };
    Some(Finding::warning("language-subtags", message))
}

/// The older layout whose shape this translation has, if it has any texts to tell by.
pub(super) fn shape(translation: &Value) -> Option<Layout> {
    let mut owners =
        ["preset", "field"].into_iter().filter_map(|key| translation[key].as_object()).flatten();
    owners.find_map(|(_, messages)| match messages {
        Value::Array(_) => Some(Layout::Draft),
        Value::Object(_) => Some(Layout::PreRelease),
        _ => None,
    })
}

/// What the texts of one category or field can translate.
pub(super) struct Targets<'a> {
    properties: Vec<&'static str>,
    unknown: &'a Unknown,
    terms: usize,
    /// Each option's reference by value: in order, and for look-up.
    options: Vec<String>,
    values: BTreeSet<String>,
}

impl<'a> Targets<'a> {
    fn of_category(category: &'a Category) -> Self {
        let (unknown, terms) = (&category.unknown, category.terms.len());
        Self {
            properties: vec!["name", "terms"],
            unknown,
            terms,
            options: Vec::new(),
            values: BTreeSet::new(),
        }
    }

    fn of_field(field: &'a Field, layout: Layout) -> Self {
        let mut properties = vec!["label"];
        if field.placeholder.is_some() {
            properties.push("placeholder");
        }
        if field.helper_text.is_some() {
            properties.push("helperText");
        }
        // The draft lists it, though no field has one.
        if !layout.is_released() {
            properties.push("name");
        }
        let choices = field.kind.choices().unwrap_or_default();
        let options: Vec<_> = choices.iter().map(|it| option_reference(&it.value)).collect();
        let values = options.iter().cloned().collect();
        Self { properties, unknown: &field.unknown, terms: 0, options, values }
    }

    /// The reference as the released layout writes it, or `None` if it names nothing.
    pub fn resolve<'r>(&'r self, reference: &'r str) -> Option<&'r str> {
        if let Some(index) = option_index(reference) {
            return self.options.get(index).map(String::as_str);
        }
        if let Some(value) = option_value(reference) {
            return self.values.get(&option_reference(&value)).map(String::as_str);
        }
        let exists = self.properties.contains(&reference)
            || self.unknown.contains_key(reference.split(['.', '[']).next()?)
            || reference
                .strip_prefix("terms.")
                .and_then(index)
                .is_some_and(|index| index < self.terms);
        exists.then_some(reference)
    }
}

/// The draft's text has `options.0`, and its tool wrote `options.0.label`.
fn option_index(reference: &str) -> Option<usize> {
    index(reference.strip_suffix(".label").unwrap_or(reference).strip_prefix("options.")?)
}

fn index(digits: &str) -> Option<usize> {
    if digits.starts_with('+') { None } else { digits.parse().ok() }
}

fn option_value(reference: &str) -> Option<TagValue> {
    let json = reference.strip_prefix("options[value=")?.strip_suffix("].label")?;
    tag_value(&serde_json::from_str(json).ok()?)
}

pub(super) fn option_reference(value: &TagValue) -> String {
    format!("options[value={}].label", value.json())
}

/// The targets of every category and field of a set, worked out once for all its languages.
pub(super) struct Owners<'a> {
    pub categories: Section<'a>,
    pub fields: Section<'a>,
}

/// By id. `None` when the definitions are unreadable.
pub(super) struct Section<'a>(Option<BTreeMap<&'a str, Targets<'a>>>);

impl<'a> Section<'a> {
    fn new<T>(defined: Defined<'a, T>, targets: impl Fn(&'a T) -> Targets<'a>) -> Self {
        Self(
            defined
                .map(|all| all.iter().map(|(id, owner)| (id.as_str(), targets(owner))).collect()),
        )
    }

    pub fn get(&self, id: &str) -> Option<&Targets<'a>> {
        self.0.as_ref()?.get(id)
    }
}

impl<'a> Owners<'a> {
    pub fn new(
        categories: Defined<'a, Category>,
        fields: Defined<'a, Field>,
        layout: Layout,
    ) -> Self {
        Self {
            categories: Section::new(categories, Targets::of_category),
            fields: Section::new(fields, |field| Targets::of_field(field, layout)),
        }
    }
}

pub(super) fn read(root: &Cursor, layout: Layout, owners: &Owners) -> Option<Translation> {
    let mut members = root.object()?;
    let categories = section(&mut members, layout.noun(), layout, &owners.categories);
    let fields = section(&mut members, "field", layout, &owners.fields);
    if layout.is_released() {
        for (_, at) in members.rest() {
            let message = "CoMapeo takes only `category` and `field` here. Rename or remove it.";
            at.warning("unknown-section", message);
        }
    }
    Some(Translation { categories, fields, unknown: members.unknown() })
}

/// The texts of each category, or of each field.
fn section(
    members: &mut Members,
    noun: &'static str,
    layout: Layout,
    owners: &Section,
) -> BTreeMap<String, Vec<Message>> {
    let at = if layout == Layout::Draft { members.required(noun) } else { members.optional(noun) };
    let mut texts = BTreeMap::new();
    for (id, at) in at.and_then(|at| at.object()).iter().flat_map(Members::rest) {
        let targets = owners.get(id);
        if id.is_empty() {
            at.error("empty", "an id must not be empty");
        } else if owners.0.is_some() && targets.is_none() {
            let message = format!("there is no {noun} `{}`. Remove its texts.", excerpt(id));
            at.warning("unused-translation", message);
        }
        texts.insert(id.to_owned(), messages(at, layout, targets).unwrap_or_default());
    }
    texts
}

fn messages(at: Cursor, layout: Layout, targets: Option<&Targets>) -> Option<Vec<Message>> {
    if layout == Layout::Draft {
        return Some(each(Some(at), |at| {
            let mut members = at.object()?;
            let property = members
                .required("propertyRef")
                .and_then(|at| non_empty(&at).inspect(|it| check_reference(&at, it, targets)));
            let text = members.required("message").and_then(|at| text(&at));
            Some(Message { property: property?, text: text?, unknown: members.unknown() })
        }));
    }
    let message = |(reference, at): (&str, Cursor)| {
        check_reference(&at, reference, targets);
        Some(Message { property: reference.to_owned(), text: text(&at)?, unknown: Unknown::new() })
    };
    Some(at.object()?.rest().filter_map(message).collect())
}

fn check_reference(at: &Cursor, reference: &str, targets: Option<&Targets>) {
    if reference.is_empty() {
        at.error("empty", "a property reference must not be empty");
    } else if targets.is_some_and(|targets| targets.resolve(reference).is_none()) {
        let message =
            format!("there is no `{}` to translate. Correct or remove it.", excerpt(reference));
        at.warning("unused-translation", message);
    }
}
