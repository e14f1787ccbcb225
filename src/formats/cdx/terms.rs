//! Reads the Dublin Core file.

use serde_json::Value;

use crate::base::json::{Cursor, Unknown};

/// The terms that are part of the document's id.
const IDENTIFYING: [&str; 5] = ["title", "creator", "subject", "description", "language"];

/// The terms that may be one string or a list of them.
pub(super) const REPEATABLE: [&str; 4] = ["creator", "subject", "contributor", "language"];

#[derive(Default)]
pub(super) struct Terms {
    pub title: Option<String>,
    pub creators: Vec<String>,
    pub subjects: Vec<String>,
    pub description: Option<String>,
    pub languages: Vec<String>,
    /// As written, since the id is computed from them. `None` when there are no terms to read.
    pub identifying: Option<Unknown>,
}

impl Terms {
    pub fn read(root: &Cursor<'_>) -> Option<Self> {
        let mut file = root.object()?;
        file.required_string("version");
        let terms = file.required("terms")?;
        let mut members = terms.object()?;
        let title = members.required("title").and_then(|it| title(&it));
        let creators = members.required("creator").and_then(|it| creators(&it));
        let mut list = |key| members.given(key).and_then(|it| strings(&it)).unwrap_or_default();
        let (subjects, languages) = (list("subject"), list("language"));
        let written = |key: &str| Some((key.to_owned(), terms.value().get(key)?.clone()));
        Some(Self {
            title,
            creators: creators.unwrap_or_default(),
            subjects,
            description: members.given_string("description").map(str::to_owned),
            languages,
            identifying: Some(IDENTIFYING.into_iter().filter_map(written).collect()),
        })
    }
}

fn title(cursor: &Cursor<'_>) -> Option<String> {
    let title = cursor.string()?;
    if title.is_empty() {
        cursor.error("empty-value", "the title is empty. Give the document one.");
        return None;
    }
    Some(title.to_owned())
}

fn creators(cursor: &Cursor<'_>) -> Option<Vec<String>> {
    let creators = strings(cursor)?;
    if creators.iter().all(String::is_empty) {
        cursor.error("empty-value", "there is no creator. Name one at least.");
    }
    Some(creators)
}

fn strings(cursor: &Cursor<'_>) -> Option<Vec<String>> {
    match cursor.value() {
        Value::String(one) => Some(vec![one.clone()]),
        Value::Array(_) => {
            let items: Vec<_> =
                cursor.items()?.iter().map(|item| item.string().map(str::to_owned)).collect();
            items.into_iter().collect()
        }
        _ => cursor.expected("a string or an array of strings"),
    }
}
