//! The Merkle root: a hash of the top-level blocks, made by hashing their hashes in pairs.

use serde_json::Value;
use serde_json::value::RawValue;

use super::Dialect;
use super::hash::Algorithm;
use super::identity::canonical;
use crate::base::json;

/// The name of the only tree that CDX defines.
pub(super) const CONSTRUCTION: &str = "cdx-bmt-1";

/// `None` without blocks, or when one has no canonical form.
pub(super) fn root(blocks: &[&RawValue], dialect: Dialect, algorithm: Algorithm) -> Option<String> {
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
