//! Compares two documents by meaning.
//!
//! Values stay loose JSON here, so that unknown properties and block types are compared too.
//! Hashes, sizes and counts are left out: they follow from the files, and change with spacing.

use std::collections::BTreeSet;

use serde_json::Value;

use super::items::{ASSETS, BLOCKS};
use super::manifest::hashed_files;
use super::package::Package;
use super::{DUBLIN_CORE, MANIFEST, MAX_CONTENT_BYTES, MAX_JSON_BYTES, State, terms};
use crate::archive::{Archive, entry_differences};
use crate::base::difference::Difference;
use crate::base::error::Result;

pub(super) fn diff(old: &mut Archive, new: &mut Archive) -> Result<Vec<Difference>> {
    let packages = [Package::open(old)?, Package::open(new)?];
    let mut pair =
        BothDocuments { archives: [old, new], compared: BTreeSet::new(), differences: Vec::new() };
    let [first, second] = &packages;

    let are_drafts = packages.iter().all(|package| package.manifest.state == Some(State::Draft));
    pair.compare(MANIFEST, MAX_JSON_BYTES, |texts| manifest_differences(texts, are_drafts));
    let dublin_core = first.manifest.dublin_core.as_deref().unwrap_or(DUBLIN_CORE);
    pair.compare(dublin_core, MAX_JSON_BYTES, |texts| metadata_differences(dublin_core, texts));
    let content = first.content_entry();
    pair.compare(content, MAX_CONTENT_BYTES, |texts| BLOCKS.differences(content, texts));
    for index in first.indexes.iter().chain(&second.indexes) {
        pair.compare(&index.entry, MAX_JSON_BYTES, |texts| ASSETS.differences(&index.entry, texts));
    }
    let BothDocuments { archives: [old, new], compared, mut differences } = pair;
    differences.extend(entry_differences(old, new, |name| !compared.contains(name))?);
    Ok(differences)
}

struct BothDocuments<'a> {
    archives: [&'a mut Archive; 2],
    compared: BTreeSet<String>,
    differences: Vec<Difference>,
}

impl BothDocuments<'_> {
    /// Has `by_meaning` compare both versions of an entry. If it cannot, that is left to be done as
    /// for any file.
    fn compare(
        &mut self,
        entry: &str,
        max_bytes: u64,
        by_meaning: impl FnOnce(&[String; 2]) -> Option<Vec<Difference>>,
    ) {
        if !self.compared.contains(entry)
            && let [Ok((old, _)), Ok((new, _))] =
                self.archives.each_mut().map(|it| it.read_text(entry, max_bytes))
            && let Some(differences) =
                if old == new { Some(Vec::new()) } else { by_meaning(&[old, new]) }
        {
            self.differences.extend(differences);
            self.compared.insert(entry.to_owned());
        }
    }
}

fn trees([old, new]: &[String; 2]) -> Option<[Value; 2]> {
    Some([serde_json::from_str(old).ok()?, serde_json::from_str(new).ok()?])
}

fn manifest_differences(texts: &[String; 2], are_drafts: bool) -> Option<Vec<Difference>> {
    let [mut old, mut new] = trees(texts)?;
    drop_derived(&mut old, are_drafts);
    drop_derived(&mut new, are_drafts);
    Some(Vec::from_iter(Difference::changed("document", MANIFEST, &old, &new)))
}

fn metadata_differences(entry: &str, texts: &[String; 2]) -> Option<Vec<Difference>> {
    let [mut old, mut new] = trees(texts)?;
    let [old_terms, new_terms] = [&mut old, &mut new].map(|it| listed_terms(remove(it, "terms")));
    let of_terms = Difference::changed("metadata", entry, &old_terms, &new_terms);
    Some(of_terms.into_iter().chain(Difference::changed("file", entry, &old, &new)).collect())
}

fn drop_derived(manifest: &mut Value, id_too: bool) {
    for file in hashed_files(manifest) {
        remove(file, "hash");
    }
    if let Some(content) = manifest.get_mut("content") {
        for key in ["compression", "merkleRoot", "blockCount"] {
            remove(content, key);
        }
    }
    if let Some(Value::Object(categories)) = manifest.get_mut("assets") {
        for category in categories.values_mut() {
            remove(category, "count");
            remove(category, "totalSize");
        }
    }
    if id_too {
        remove(manifest, "id");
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
