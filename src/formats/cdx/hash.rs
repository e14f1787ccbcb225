//! Hashes, written as `algorithm:hex`.

use std::collections::HashMap;
use std::convert::Infallible;

use sha2::{Digest, Sha256, Sha384, Sha512};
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

    /// The hash of all that `feed` passes to its argument.
    pub fn hash(self, feed: impl FnOnce(&mut dyn FnMut(&[u8])) -> Result<()>) -> Result<String> {
        Ok(self.format(&self.digest(feed)?))
    }

    pub fn format(self, digest: &[u8]) -> String {
        format!("{}:{}", self.name(), hex(digest))
    }

    /// The digest of the parts, one after another.
    pub fn digest_of(self, parts: &[&[u8]]) -> Vec<u8> {
        let feed = |write: &mut dyn FnMut(&[u8])| {
            for part in parts {
                write(part);
            }
            Ok::<_, Infallible>(())
        };
        let Ok(digest) = self.digest(feed);
        digest
    }

    fn digest<E>(
        self,
        feed: impl FnOnce(&mut dyn FnMut(&[u8])) -> Result<(), E>,
    ) -> Result<Vec<u8>, E> {
        fn run<D: Digest, E>(
            feed: impl FnOnce(&mut dyn FnMut(&[u8])) -> Result<(), E>,
        ) -> Result<Vec<u8>, E> {
            let mut hasher = D::new();
            feed(&mut |bytes| hasher.update(bytes))?;
            Ok(hasher.finalize().to_vec())
        }
        match self {
            Self::Sha256 => run::<Sha256, E>(feed),
            Self::Sha384 => run::<Sha384, E>(feed),
            Self::Sha512 => run::<Sha512, E>(feed),
            Self::Sha3_256 => run::<Sha3_256, E>(feed),
            Self::Sha3_512 => run::<Sha3_512, E>(feed),
            Self::Blake3 => {
                let mut hasher = blake3::Hasher::new();
                feed(&mut |bytes| _ = hasher.update(bytes))?;
                Ok(hasher.finalize().as_bytes().to_vec())
            }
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
        let compute = || {
            algorithm.hash(|update| {
                archive.stream(entry, |chunk| {
                    update(chunk);
                    Ok(())
                })
            })
        };
        self.0.entry((entry.to_owned(), algorithm)).or_insert_with(compute).clone()
    }
}
