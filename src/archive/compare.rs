//! Compares entries by their content, however they are compressed.

use serde::Serialize;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::Archive;
use crate::base::difference::{Difference, DifferenceOp, pair_by_key};
use crate::base::error::Result;
use crate::base::words::hex;

/// Larger JSON entries are compared as bytes.
const MAX_JSON_BYTES: u64 = 20_000_000;

/// Stands for an entry's content in a comparison.
#[derive(PartialEq, Serialize)]
struct Fingerprint {
    size: u64,
    /// In lower-case hex.
    sha256: String,
}

impl Fingerprint {
    fn of(archive: &mut Archive, name: &str) -> Result<Self> {
        let mut hasher = Sha256::new();
        archive.stream(name, |chunk| {
            hasher.update(chunk);
            Ok(())
        })?;
        Ok(Self { size: archive.require(name)?.size, sha256: hex(&hasher.finalize()) })
    }
}

/// The differences between the entries that `chosen` picks by name, each with the subject `file`.
/// JSON entries are compared by meaning, and the rest as bytes.
pub(crate) fn entry_differences(
    old: &mut Archive,
    new: &mut Archive,
    chosen: impl Fn(&str) -> bool,
) -> Result<Vec<Difference>> {
    let [old_names, new_names] = [&old, &new].map(|archive| {
        let chosen = archive.entries.iter().filter(|(_, entry)| chosen(&entry.name));
        chosen.map(|(key, _)| (key.clone(), ())).collect::<Vec<_>>()
    });
    let mut differences = Vec::new();
    for (name, in_old, in_new) in pair_by_key(old_names, new_names) {
        differences.extend(match (in_old, in_new) {
            (None, _) => Some(Difference::new(DifferenceOp::Added, "file", name)),
            (_, None) => Some(Difference::new(DifferenceOp::Removed, "file", name)),
            _ => changed(old, new, &name)?,
        });
    }
    Ok(differences)
}

fn changed(old: &mut Archive, new: &mut Archive, name: &str) -> Result<Option<Difference>> {
    let (before, after) = (Fingerprint::of(old, name)?, Fingerprint::of(new, name)?);
    if before != after
        && name.ends_with(".json")
        && let Ok(old) = old.read_json::<Value>(name, MAX_JSON_BYTES)
        && let Ok(new) = new.read_json::<Value>(name, MAX_JSON_BYTES)
    {
        return Ok(Difference::changed("file", name, &old, &new));
    }
    Ok(Difference::changed("file", name, &before, &after))
}
