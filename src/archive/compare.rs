//! Compares entries by their content, however they are compressed.

use std::io::{Read, Seek};

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::Archive;
use crate::base::difference::{Difference, DifferenceOp, pair_by_key};
use crate::base::error::Result;
use crate::base::words::hex;

/// Larger JSON entries are compared as bytes.
const MAX_JSON_BYTES: u64 = 20_000_000;

/// Stands for an entry's content in a comparison.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
pub(crate) struct Fingerprint {
    pub size: u64,
    /// In lower-case hex.
    pub sha256: String,
}

impl<R: Read + Seek> Archive<R> {
    pub fn fingerprint(&mut self, name: &str) -> Result<Fingerprint> {
        let sha256 = hex(&self.digest::<Sha256>(name)?);
        Ok(Fingerprint { size: self.require(name)?.size, sha256 })
    }

    pub fn digest<D: Digest>(&mut self, name: &str) -> Result<Vec<u8>> {
        let mut hasher = D::new();
        self.stream(name, |chunk| {
            hasher.update(chunk);
            Ok(())
        })?;
        Ok(hasher.finalize().to_vec())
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
    let (before, after) = (old.fingerprint(name)?, new.fingerprint(name)?);
    if before != after
        && name.ends_with(".json")
        && let Ok((old, _)) = old.read_json(name, MAX_JSON_BYTES)
        && let Ok((new, _)) = new.read_json(name, MAX_JSON_BYTES)
    {
        return Ok(Difference::between(
            "file",
            name,
            Some(old.root().value()),
            Some(new.root().value()),
        ));
    }
    Ok(Difference::between("file", name, Some(&before), Some(&after)))
}
