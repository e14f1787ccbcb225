//! Keeps keys out of the bytes that `convert` writes: it masks them in the tiles and files that are
//! copied, and searches the finished archive, whatever wrote it.

use super::body::{Store, StoredBody, gunzip};
use super::body_kind::{BodyKind, TileFormat};
use super::manifest::{MapManifest, VIEWER};
use super::spellings::{Occurrence, Spellings};
use super::{image, map_archive};
use crate::archive::Archive;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::{Finding, Level};
use crate::base::text;
use crate::base::words::count;

/// Reads bodies as the archive is to hold them.
pub(super) struct MaskingReader<'a> {
    store: &'a Store,
    keys: &'a Spellings,
    masked: usize,
}

impl<'a> MaskingReader<'a> {
    pub fn new(store: &'a Store, keys: &'a Spellings) -> Self {
        Self { store, keys, masked: 0 }
    }

    pub fn read(&mut self, body: &StoredBody) -> Result<Vec<u8>> {
        let mut bytes = self.store.read(body.data)?;
        if body.kind == BodyKind::Json {
            bytes = text::decode(bytes.clone()).map_or(bytes, |decoded| decoded.text.into());
        }
        if self.keys.is_empty() {
            return Ok(bytes);
        }
        if body.kind == BodyKind::Tile(TileFormat::Pbf) {
            let mut plain = gunzip(&bytes).unwrap_or_default();
            if self.keys.mask(&mut plain) {
                self.masked += 1;
                return self.store.writer().gzip_tile(&plain);
            }
        } else if self.keys.mask(&mut bytes) {
            self.masked += 1;
            if body.kind == BodyKind::Tile(TileFormat::Png) {
                image::renew_png_checksums(&mut bytes);
            }
        }
        Ok(bytes)
    }

    /// Tells of the bodies that had a key since the last call. `noun` is what one of them is.
    pub fn report(&mut self, noun: &str, entry: &str) -> Option<Finding> {
        let masked = std::mem::take(&mut self.masked);
        let message = format!("a key is overwritten in {}", count(masked, noun));
        (masked > 0).then(|| Finding::new(Level::Info, "redacted", message).in_entry(entry))
    }
}

/// Fails if a key is in the archive. One that may be an ordinary word is a warning.
pub(super) fn check(
    archive: &mut Archive,
    manifest: &MapManifest,
    keys: &Spellings,
) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for name in archive.names() {
        let mut found = keys.find(name.as_bytes());
        match manifest.sources.iter().find(|source| source.path == name) {
            Some(source) => {
                map_archive::tiles(archive, source, &mut |plain| found.extend(keys.find(plain)))?;
            }
            None => found.extend(search(archive, &name, keys)?),
        }
        let mut shown = name.clone().into_bytes();
        keys.mask(&mut shown);
        let shown = String::from_utf8_lossy(&shown);
        if found.iter().any(|key| key.is_unmistakable) {
            let cause = format!("not converted, because {shown} would hold a key of the recording");
            let remedy = "Replace the key in the recording by another text, and convert that.";
            return Err(Error::new(ErrorKind::Blocked, cause, remedy));
        }
        // The viewer's scripts have every common word, and all its data is in the other entries.
        if !found.is_empty() && name != VIEWER {
            let message = "this has a word or a number that the recording also uses as a key. \
                           Look at it before you share the archive.";
            findings.push(Finding::warning("possible-key", message).in_entry(shown));
        }
    }
    Ok(findings)
}

fn search(archive: &mut Archive, name: &str, keys: &Spellings) -> Result<Vec<Occurrence>> {
    /// The length of `\u0041` in a link.
    const MAX_ESCAPE_BYTES: usize = 8;
    let (overlap, mut window, mut found) = (keys.longest() * MAX_ESCAPE_BYTES, vec![], vec![]);
    archive.stream(name, |chunk| {
        window.drain(..window.len().saturating_sub(overlap));
        window.extend(chunk);
        found.extend(keys.find(&window));
        Ok(())
    })?;
    Ok(found)
}
