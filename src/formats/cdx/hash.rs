//! Hashes, written as `algorithm:hex`.

use std::collections::HashMap;

use sha2::digest::DynDigest;
use sha2::{Sha256, Sha384, Sha512};
use sha3::{Sha3_256, Sha3_512};

use crate::archive::Archive;
use crate::base::error::Result;
use crate::base::json::Cursor;
use crate::base::words::{excerpt, hex};

/// The algorithms that the format allows.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) enum Algorithm {
    Sha256,
    Sha384,
    Sha512,
    Sha3_256,
    Sha3_512,
    Blake3,
}

impl Algorithm {
    const ALL: [Self; 6] =
        [Self::Sha256, Self::Sha384, Self::Sha512, Self::Sha3_256, Self::Sha3_512, Self::Blake3];

    /// The algorithm of a hash. A malformed one gets the default, for `pack` to replace it with.
    pub fn of(hash: &str) -> Self {
        let name = hash.split_once(':').map(|(name, _)| name);
        Self::ALL
            .into_iter()
            .find(|algorithm| Some(algorithm.name()) == name)
            .unwrap_or(Self::Sha256)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Sha256 => "sha256",
            Self::Sha384 => "sha384",
            Self::Sha512 => "sha512",
            Self::Sha3_256 => "sha3-256",
            Self::Sha3_512 => "sha3-512",
            Self::Blake3 => "blake3",
        }
    }

    pub fn hasher(self) -> Hasher {
        match self {
            Self::Sha256 => Hasher::Sha(Box::new(Sha256::default())),
            Self::Sha384 => Hasher::Sha(Box::new(Sha384::default())),
            Self::Sha512 => Hasher::Sha(Box::new(Sha512::default())),
            Self::Sha3_256 => Hasher::Sha(Box::new(Sha3_256::default())),
            Self::Sha3_512 => Hasher::Sha(Box::new(Sha3_512::default())),
            Self::Blake3 => Hasher::Blake3(Box::default()),
        }
    }

    pub fn format(self, digest: &[u8]) -> String {
        format!("{}:{}", self.name(), hex(digest))
    }

    /// The digest of the parts, one after another.
    pub fn digest_of(self, parts: &[&[u8]]) -> Vec<u8> {
        let mut hasher = self.hasher();
        for part in parts {
            hasher.update(part);
        }
        hasher.finish()
    }
}

pub(super) enum Hasher {
    Sha(Box<dyn DynDigest>),
    Blake3(Box<blake3::Hasher>),
}

impl Hasher {
    pub fn update(&mut self, bytes: impl AsRef<[u8]>) {
        match self {
            Self::Sha(hasher) => hasher.update(bytes.as_ref()),
            Self::Blake3(hasher) => _ = hasher.update(bytes.as_ref()),
        }
    }

    pub fn finish(self) -> Vec<u8> {
        match self {
            Self::Sha(hasher) => hasher.finalize().into(),
            Self::Blake3(hasher) => hasher.finalize().as_bytes().into(),
        }
    }
}

/// A wrong length is left to show as a mismatch, as the format's own schema does.
pub(super) fn is_well_formed(hash: &str) -> bool {
    hash.split_once(':').is_some_and(|(name, digits)| {
        Algorithm::of(hash).name() == name
            && !digits.is_empty()
            && digits.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'))
    })
}

/// Reads a hash, and reports one that is malformed.
pub(super) fn read(cursor: &Cursor<'_>) -> Option<String> {
    let hash = cursor.string()?;
    if !is_well_formed(hash) {
        let found = excerpt(hash);
        cursor.error(
            "bad-hash",
            format!(
                "expected an algorithm and lower-case hex, as in `sha256:9f86…`, but \
                found \"{found}\""
            ),
        );
    }
    Some(hash.to_owned())
}

/// Hashes each entry once, however often it is referred to.
#[derive(Default)]
pub(super) struct EntryHashes(HashMap<(String, Algorithm), Result<String>>);

impl EntryHashes {
    pub fn get(
        &mut self,
        archive: &mut Archive,
        entry: &str,
        algorithm: Algorithm,
    ) -> Result<String> {
        let known = self.0.entry((entry.to_owned(), algorithm));
        known.or_insert_with(|| hash_entry(archive, entry, algorithm)).clone()
    }
}

fn hash_entry(archive: &mut Archive, entry: &str, algorithm: Algorithm) -> Result<String> {
    let mut hasher = algorithm.hasher();
    archive.stream(entry, |chunk| {
        hasher.update(chunk);
        Ok(())
    })?;
    Ok(algorithm.format(&hasher.finish()))
}
