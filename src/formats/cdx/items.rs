//! Compares the blocks of the content, or the assets of an index, item by item.
//!
//! A tree of JSON takes many times the memory of its text, so only one item is parsed at a time.

use std::collections::{BTreeMap, HashMap};

use indexmap::IndexMap;
use serde_json::value::RawValue;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::MAX_JSON_BYTES;
use super::identity::canonical;
use crate::base::difference::Difference;
use crate::base::words::excerpt;

/// The array that a file is about.
pub(super) struct List {
    key: &'static str,
    subject: &'static str,
    /// The members of an item that follow from its file.
    derived: &'static [&'static str],
    is_ordered: bool,
}

pub(super) const BLOCKS: List =
    List { key: "blocks", subject: "block", derived: &[], is_ordered: true };
pub(super) const ASSETS: List =
    List { key: "assets", subject: "asset", derived: &["hash", "size"], is_ordered: false };

struct ListItem<'a> {
    /// Its id, or else its position.
    label: String,
    text: &'a RawValue,
}

/// By the digest of the id, or of the content where there is none. Repeats are numbered.
type Items<'a> = IndexMap<([u8; 32], usize), ListItem<'a>>;

impl List {
    /// The items' differences, then those of their order and of the rest of the file. `None` when
    /// a version has no such list, or has a piece that cannot be parsed.
    pub fn differences(&self, entry: &str, [old, new]: &[String; 2]) -> Option<Vec<Difference>> {
        let ((old, old_rest), (new, new_rest)) = (self.split(old)?, self.split(new)?);
        let mut differences = Vec::new();
        for key in old.keys().chain(new.keys().filter(|key| !old.contains_key(*key))) {
            let (old, new) = (old.get(key), new.get(key));
            if old.map(|it| it.text.get()) != new.map(|it| it.text.get()) {
                let was = if let Some(old) = old { Some(self.value(old.text)?) } else { None };
                let is = if let Some(new) = new { Some(self.value(new.text)?) } else { None };
                differences.extend(self.difference(&new.or(old)?.label, was, is));
            }
        }
        // An item without an id is labelled by its old position on both sides.
        let labels = |side: &Items, other: &Items| {
            let shared = side.keys().filter(|key| other.contains_key(*key));
            shared.map(|key| &old[key].label).collect::<Vec<_>>()
        };
        let orders = [labels(&old, &new), labels(&new, &old)];
        if self.is_ordered && orders[0] != orders[1] {
            let [old, new] = orders.map(|order| json!({ "order": order }));
            differences.extend(Difference::changed("content", entry, &old, &new));
        }
        differences.extend(Difference::changed("file", entry, &old_rest, &new_rest));
        Some(differences)
    }

    /// The items, and the file's other members.
    fn split<'a>(&self, file: &'a str) -> Option<(Items<'a>, Value)> {
        let mut members: BTreeMap<String, &RawValue> = serde_json::from_str(file).ok()?;
        let texts: Vec<&RawValue> = serde_json::from_str(members.remove(self.key)?.get()).ok()?;
        let (mut items, mut repeats) = (Items::with_capacity(texts.len()), HashMap::new());
        for (position, text) in (1..).zip(texts) {
            let value = self.value(text)?;
            let id = value.get("id").filter(|id| id.is_string());
            let digest: [u8; 32] = Sha256::digest(canonical(id.unwrap_or(&value)).ok()?).into();
            let repeat = *repeats.entry(digest).and_modify(|seen| *seen += 1).or_insert(0);
            let label =
                id.and_then(Value::as_str).map_or_else(|| format!("#{position}"), Into::into);
            items.insert((digest, repeat), ListItem { label, text });
        }
        let rest = members.into_iter().map(|(key, text)| Some((key, tree(text)?)));
        Some((items, rest.collect::<Option<_>>()?))
    }

    fn value(&self, item: &RawValue) -> Option<Value> {
        let mut value = tree(item)?;
        self.drop_derived(&mut value);
        Some(value)
    }

    fn drop_derived(&self, item: &mut Value) {
        let Some(members) = item.as_object_mut() else { return };
        members.retain(|key, _| !self.derived.contains(&key.as_str()));
        if let Some(Value::Array(variants)) = members.get_mut("variants") {
            for variant in variants {
                self.drop_derived(variant);
            }
        }
    }

    fn difference(
        &self,
        label: &str,
        mut old: Option<Value>,
        mut new: Option<Value>,
    ) -> Option<Difference> {
        let texts = [&old, &new].map(|side| side.as_ref().map(text_of).unwrap_or_default());
        let mut name = None;
        match (&mut old, &mut new) {
            (Some(_), Some(_)) if texts[0] == texts[1] => {}
            // A change of wording reads better as text than as a tree.
            (Some(old), Some(new)) => {
                for (members, text) in
                    [old, new].into_iter().filter_map(Value::as_object_mut).zip(texts)
                {
                    members.shift_remove("children");
                    members.entry("text").or_insert(text.into());
                }
            }
            _ => name = texts.iter().find(|it| !it.is_empty()).map(|it| excerpt(it).into_owned()),
        }
        Some(Difference::between(self.subject, label, old.as_ref(), new.as_ref())?.named(name))
    }
}

fn tree(text: &RawValue) -> Option<Value> {
    if text.get().len() as u64 > MAX_JSON_BYTES {
        return None;
    }
    serde_json::from_str(text.get()).ok()
}

fn text_of(block: &Value) -> String {
    match block["children"].as_array() {
        Some(children) if children.iter().all(|child| child["type"] == "text") => {
            children.iter().map(text_of).collect()
        }
        Some(children) => children.iter().map(text_of).collect::<Vec<_>>().join(" "),
        None if block["type"] == "text" => block["value"].as_str().unwrap_or_default().to_owned(),
        None => String::new(),
    }
}
