//! The two hashes of the content in RFC 8785 form: the document id and the Merkle root.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::Dialect;
use super::hash::{Algorithm, Hasher};
use crate::base::error::{Error, Result};
use crate::base::json::{self, Unknown};
use crate::base::text::composed;

/// The name of the only Merkle tree that CDX defines.
pub(super) const MERKLE_CONSTRUCTION: &str = "cdx-bmt-1";

/// The members of the content file, unparsed. A tree of all of it would take ten times the text.
pub(super) struct Content<'a>(BTreeMap<String, &'a RawValue>);

impl<'a> Content<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        serde_json::from_str(text).map(Self).map_err(|error| json::describe(&error, None))
    }

    pub fn member(&self, key: &str) -> Option<&'a RawValue> {
        self.0.get(key).copied()
    }

    /// The top-level blocks, if the root has an array of them.
    pub fn blocks(&self) -> Option<Vec<&'a RawValue>> {
        serde_json::from_str(self.member("blocks")?.get()).ok()
    }

    /// The hash of the content, five terms and the assets' hashes.
    pub fn id(
        &self,
        terms: &Unknown,
        asset_hashes: &BTreeMap<&str, &str>,
        algorithm: Algorithm,
    ) -> Result<String> {
        let mut members: Vec<_> = self.0.iter().filter(|(key, _)| *key != "crdt").collect();
        members.sort_by(|(a, _), (b, _)| a.encode_utf16().cmp(b.encode_utf16()));
        let mut terms = Value::Object(terms.clone());
        normalise(&mut terms);
        // The outer object is written by hand, in sorted order, so that blocks go through one by
        // one.
        let mut hasher = algorithm.hasher();
        hasher.update(format!(r#"{{"assetHashes":{},"content":{{"#, canonical(asset_hashes)?));
        for (position, (key, raw)) in members.into_iter().enumerate() {
            hasher.update(if position > 0 { "," } else { "" });
            hasher.update(canonical(key)? + ":");
            hash_member(raw, &mut hasher)?;
        }
        hasher.update(format!(r#"}},"metadata":{},"version":"0.1"}}"#, canonical(&terms)?));
        Ok(algorithm.format(&hasher.finish()))
    }
}

fn hash_member(raw: &RawValue, hasher: &mut Hasher) -> Result<()> {
    let Ok(items) = serde_json::from_str::<Vec<&RawValue>>(raw.get()) else {
        hasher.update(normal_form(raw)?);
        return Ok(());
    };
    hasher.update("[");
    for (position, item) in items.into_iter().enumerate() {
        hasher.update(if position > 0 { "," } else { "" });
        hasher.update(normal_form(item)?);
    }
    hasher.update("]");
    Ok(())
}

fn normal_form(raw: &RawValue) -> Result<String> {
    let mut value = json::parse(raw.get())?;
    normalise(&mut value);
    canonical(&value)
}

/// Drops the state of collaborative editing, and composes accents.
fn normalise(value: &mut Value) {
    match value {
        Value::String(text) if let Cow::Owned(changed) = composed(text) => *text = changed,
        Value::Array(items) => items.iter_mut().for_each(normalise),
        Value::Object(members) => {
            members.shift_remove("crdt");
            members.values_mut().for_each(normalise);
        }
        _ => {}
    }
}

/// The hash of the top-level blocks, made by hashing their hashes in pairs.
///
/// `None` without blocks, or when one has no canonical form.
pub(super) fn merkle_root(
    blocks: &[&RawValue],
    dialect: Dialect,
    algorithm: Algorithm,
) -> Option<String> {
    // CDX starts a leaf and an inner node with different bytes, so that neither passes for the
    // other.
    let [leaf_tag, node_tag]: [&[u8]; 2] = match dialect {
        Dialect::Codex => [&[], &[]],
        Dialect::Cdx => [&[0], &[1]],
    };
    let mut level = Vec::new();
    for block in blocks {
        let text = canonical(&json::parse::<Value>(block.get()).ok()?).ok()?;
        level.push(algorithm.digest_of(&[leaf_tag, text.as_bytes()]));
    }
    let parent = |pair: &[Vec<u8>]| match (pair, dialect) {
        ([left, right], _) => algorithm.digest_of(&[node_tag, left, right]),
        ([last], Dialect::Codex) => algorithm.digest_of(&[last, last]),
        // CDX moves a node without a partner up unchanged.
        _ => pair.concat(),
    };
    while level.len() > 1 {
        level = level.chunks(2).map(parent).collect();
    }
    Some(algorithm.format(level.first()?))
}

pub(super) fn canonical(value: &impl Serialize) -> Result<String> {
    serde_json_canonicalizer::to_string(value).map_err(|error| {
        Error::invalid(format!("the JSON has no canonical form: {error}"), "Correct that value.")
    })
}
