//! What `diff` says of two files of one kind, and the comparisons that every kind shares.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::Value;

/// One thing that was added, removed or changed between two files.
///
/// It serialises as an item of `differences` in the JSON of `tapdiff diff`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// What happened to it.
    pub op: DifferenceOp,
    /// What sort of thing it is, such as `point` or `category`.
    pub subject: &'static str,
    /// Its id in the file.
    pub id: String,
    /// Its name for people, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// How far it moved, in metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meters: Option<f64>,
    /// The things it stands for, when it is a group such as the tiles of one zoom.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<String>,
    pub(crate) properties: Vec<PropertyChange>,
}

/// What happened to the subject of a [`Difference`].
#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DifferenceOp {
    /// It is only in the new file.
    Added,
    /// It is only in the old file.
    Removed,
    /// It is in both, and differs.
    Changed,
}

/// Values are loose JSON because unknown properties are compared too.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct PropertyChange {
    pub property: String,
    pub old: Value,
    pub new: Value,
}

impl Difference {
    pub(crate) fn new(op: DifferenceOp, subject: &'static str, id: impl Into<String>) -> Self {
        Self {
            op,
            subject,
            id: id.into(),
            name: None,
            meters: None,
            members: Vec::new(),
            properties: Vec::new(),
        }
    }

    /// Compares two versions of one thing, either of which may be absent, property by property.
    /// Key order, `1` against `1.0`, and `null` against a missing key are no differences.
    pub(crate) fn between<T: Serialize>(
        subject: &'static str,
        id: impl Into<String>,
        old: Option<&T>,
        new: Option<&T>,
    ) -> Option<Self> {
        match (old, new) {
            (None, None) => None,
            (None, Some(_)) => Some(Self::new(DifferenceOp::Added, subject, id)),
            (Some(_), None) => Some(Self::new(DifferenceOp::Removed, subject, id)),
            (Some(old), Some(new)) => Self::changed(subject, id, old, new),
        }
    }

    /// Like [`between`](Self::between), for a thing that both files have.
    pub(crate) fn changed<T: Serialize>(
        subject: &'static str,
        id: impl Into<String>,
        old: &T,
        new: &T,
    ) -> Option<Self> {
        let [old, new] = [old, new].map(|side| serde_json::to_value(side).unwrap_or_default());
        let mut properties = Vec::new();
        compare("", &old, &new, &mut properties);
        if properties.is_empty() {
            return None;
        }
        Some(Self { properties, ..Self::new(DifferenceOp::Changed, subject, id) })
    }

    pub(crate) fn named(self, name: Option<impl Into<String>>) -> Self {
        Self { name: name.map(Into::into), ..self }
    }

    pub(crate) fn moved(self, meters: Option<f64>) -> Self {
        Self { meters, ..self }
    }
}

/// Lines up two collections by key: every key in order, with its old and its new value.
pub(crate) fn pair_by_key<K: Ord, V>(
    old: impl IntoIterator<Item = (K, V)>,
    new: impl IntoIterator<Item = (K, V)>,
) -> impl Iterator<Item = (K, Option<V>, Option<V>)> {
    let mut pairs: BTreeMap<_, _> =
        old.into_iter().map(|(key, value)| (key, (Some(value), None))).collect();
    for (key, value) in new {
        pairs.entry(key).or_insert((None, None)).1 = Some(value);
    }
    pairs.into_iter().map(|(key, (old, new))| (key, old, new))
}

fn compare(property: &str, old: &Value, new: &Value, changes: &mut Vec<PropertyChange>) {
    if let (Value::Object(old_members), Value::Object(new_members)) = (old, new) {
        for key in old_members.keys().chain(new_members.keys()).collect::<BTreeSet<_>>() {
            let nested =
                if property.is_empty() { key.clone() } else { format!("{property}.{key}") };
            compare(&nested, &old[key], &new[key], changes);
        }
    } else if !same_value(old, new) {
        changes.push(PropertyChange {
            property: property.to_owned(),
            old: old.clone(),
            new: new.clone(),
        });
    }
}

fn same_value(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Number(a), Value::Number(b)) if a.is_f64() || b.is_f64() => {
            a.as_f64() == b.as_f64()
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_value(a, b))
        }
        (Value::Object(a), Value::Object(b)) => a
            .keys()
            .chain(b.keys().filter(|key| !a.contains_key(*key)))
            .all(|key| same_value(&old[key], &new[key])),
        _ => old == new,
    }
}
