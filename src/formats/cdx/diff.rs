//! Compares two documents by meaning.
//!
//! Values stay loose JSON here, so that unknown properties and block types are compared too.
//! Hashes, sizes and counts are left out: they follow from the files, and change with spacing.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::identity::canonical;
use super::package::Package;
use super::{DUBLIN_CORE, MANIFEST, MAX_JSON_BYTES, State, terms};
use crate::archive::{Archive, entry_differences};
use crate::base::difference::Difference;
use crate::base::error::Result;
use crate::base::words::excerpt;

pub(super) fn diff(old: &mut Archive, new: &mut Archive) -> Result<Vec<Difference>> {
    let packages = [Package::open(old)?, Package::open(new)?];
    let mut pair = Pair { archives: [old, new], compared: BTreeSet::new(), differences: Vec::new() };
    let [first, second] = &packages;

    if let Some(mut manifests) = pair.take(MANIFEST) {
        let are_drafts = packages.iter().all(|package| package.manifest.state == Some(State::Draft));
        manifests.iter_mut().for_each(|manifest| drop_derived(manifest, are_drafts));
        pair.compare("document", MANIFEST, &manifests);
    }
    let dublin_core = first.manifest.dublin_core.as_deref().unwrap_or(DUBLIN_CORE);
    if let Some(mut files) = pair.take(dublin_core) {
        pair.compare("metadata", dublin_core, &files.each_mut().map(|file| listed_terms(remove(file, "terms"))));
        pair.compare("file", dublin_core, &files);
    }
    if let Some(files) = pair.take(first.content_entry()) {
        pair.list("block", first.content_entry(), "blocks", files)?;
    }
    for index in first.indexes.iter().chain(&second.indexes) {
        if let Some(mut files) = pair.take(&index.entry) {
            for asset in files.iter_mut().filter_map(|file| file.get_mut("assets")?.as_array_mut()).flatten() {
                remove(asset, "hash");
                remove(asset, "size");
            }
            pair.list("asset", &index.entry, "assets", files)?;
        }
    }
    let Pair { archives: [old, new], compared, mut differences } = pair;
    differences.extend(entry_differences(old, new, |name| !compared.contains(name))?);
    Ok(differences)
}

struct Pair<'a> {
    archives: [&'a mut Archive; 2],
    compared: BTreeSet<String>,
    differences: Vec<Difference>,
}

impl Pair<'_> {
    /// Both versions of an entry that differs. Unless both are JSON, it is left to be compared as a file.
    fn take(&mut self, entry: &str) -> Option<[Value; 2]> {
        if self.compared.contains(entry) {
            return None;
        }
        let [old, new] = self.archives.each_mut().map(|archive| archive.fingerprint(entry).ok());
        if old? == new? {
            self.compared.insert(entry.to_owned());
            return None;
        }
        let [old, new] = self.archives.each_mut().map(|archive| archive.read_json(entry, MAX_JSON_BYTES).ok());
        let values = [old?, new?].map(|(document, _)| document.into_value());
        self.compared.insert(entry.to_owned());
        Some(values)
    }

    fn compare(&mut self, subject: &'static str, id: &str, [old, new]: &[Value; 2]) {
        self.differences.extend(Difference::between(subject, id, Some(old), Some(new)));
    }

    /// Compares the array `key` of a file item by item, then its order and the rest of the file.
    fn list(&mut self, subject: &'static str, entry: &str, key: &str, mut files: [Value; 2]) -> Result<()> {
        if files.iter().all(|file| file[key].is_array()) {
            let [old, new] = files.each_mut().map(|file| remove(file, key));
            let (old, new) = (keyed(&old)?, keyed(&new)?);
            let added = new.keys().filter(|key| !old.contains_key(*key));
            for key in old.keys().chain(added) {
                self.differences.extend(item_difference(subject, old.get(key), new.get(key)));
            }
            let common = [(&old, &new), (&new, &old)].map(|(list, other)| {
                list.keys().filter(|key| other.contains_key(*key)).map(|key| &old[key].label).collect::<Vec<_>>()
            });
            // The order of blocks is the order of the text. That of assets means nothing.
            if subject == "block" {
                self.compare("content", entry, &common.map(|order| json!({ "order": order })));
            }
        }
        self.compare("file", entry, &files);
        Ok(())
    }
}

struct Item<'a> {
    /// Its id, or else its position.
    label: String,
    value: &'a Value,
}

/// Items are matched by id, and those without one by their content. Repeats are numbered.
fn keyed(list: &Value) -> Result<IndexMap<(String, usize), Item<'_>>> {
    let (mut items, mut repeats) = (IndexMap::new(), HashMap::new());
    for (position, value) in list.as_array().into_iter().flatten().enumerate() {
        let id = value["id"].as_str();
        let key = id.map_or_else(|| canonical(value), |id| canonical(&id))?;
        let repeat = *repeats.entry(key.clone()).and_modify(|seen| *seen += 1).or_insert(0);
        items.insert((key, repeat), Item { label: id.map_or_else(|| format!("#{}", position + 1), Into::into), value });
    }
    Ok(items)
}

fn item_difference(subject: &'static str, old: Option<&Item<'_>>, new: Option<&Item<'_>>) -> Option<Difference> {
    let latest = new.or(old)?;
    let (Some(old), Some(new)) = (old, new) else {
        let difference = Difference::between(subject, &latest.label, old.map(|it| it.value), new.map(|it| it.value))?;
        let text = text_of(latest.value);
        return Some(difference.named((!text.is_empty()).then(|| excerpt(&text))));
    };
    let mut values = [old.value, new.value].map(Value::clone);
    let texts = [old.value, new.value].map(text_of);
    // A change of wording reads better as text than as a tree.
    if texts[0] != texts[1] {
        for (members, text) in values.iter_mut().filter_map(Value::as_object_mut).zip(texts) {
            members.shift_remove("children");
            members.entry("text").or_insert(text.into());
        }
    }
    Difference::between(subject, &latest.label, Some(&values[0]), Some(&values[1]))
}

fn text_of(block: &Value) -> String {
    match block["children"].as_array() {
        Some(children) if children.iter().all(|child| child["type"] == "text") => {
            children.iter().map(text_of).collect()
        }
        Some(children) => children.iter().map(text_of).collect::<Vec<_>>().join(" "),
        None => block["value"].as_str().filter(|_| block["type"] == "text").unwrap_or_default().to_owned(),
    }
}

fn drop_derived(manifest: &mut Value, id_too: bool) {
    let Some(members) = manifest.as_object_mut() else { return };
    for (key, value) in members.iter_mut() {
        let (holders, derived): (Vec<&mut Value>, &[&str]) = match (key.as_str(), value) {
            ("content", content) => (vec![content], &["hash", "compression"]),
            ("presentation", Value::Array(layers)) => (layers.iter_mut().collect(), &["hash"]),
            ("assets", Value::Object(categories)) => (categories.values_mut().collect(), &["count", "totalSize"]),
            _ => continue,
        };
        for holder in holders.into_iter().filter_map(Value::as_object_mut) {
            holder.retain(|key, _| !derived.contains(&key.as_str()));
        }
    }
    if id_too {
        members.shift_remove("id");
    }
}

/// One creator is the same as a list of one.
fn listed_terms(mut terms: Value) -> Value {
    for key in terms::REPEATABLE {
        if let Some(term) = terms.get_mut(key).filter(|term| term.is_string()) {
            *term = Value::Array(vec![term.take()]);
        }
    }
    terms
}

fn remove(object: &mut Value, key: &str) -> Value {
    object.as_object_mut().and_then(|members| members.shift_remove(key)).unwrap_or_default()
}
