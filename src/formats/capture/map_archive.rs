//! Checking, inspecting, comparing and packing the archive that `convert` writes.

use std::collections::BTreeMap;
use std::io::Write;

use foldhash::HashSet;
use serde::Deserialize;

use super::body::digest;
use super::compare::{self, MapDigests};
use super::manifest::{
    FORMAT, MANIFEST, MapManifest, STYLE, SourceEntry, VERSION, VIEWER, empty_map, needs_network,
};
use super::style::MapStyle;
use super::{matching, pmtiles_file};
use crate::archive::{Archive, Method, Writer};
use crate::base::difference::Difference;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::Finding;
use crate::base::summary::Summary;
use crate::formats::{ArchiveFormat, Options};

/// A style may have GeoJSON in it.
const MAX_FILE_BYTES: u64 = 1 << 30;
const REMEDY: &str = "Convert the bundle again.";

pub(crate) struct MapArchive;

#[derive(Deserialize)]
struct ManifestHead {
    format: String,
    version: u32,
}

impl ArchiveFormat for MapArchive {
    fn allows_wrapper(&self) -> bool {
        true
    }

    fn check(&self, archive: &mut Archive) -> Result<Vec<Finding>> {
        let manifest = manifest(archive);
        let style = archive.read_json::<MapStyle>(STYLE, MAX_FILE_BYTES);
        let mut findings = Vec::new();
        if let Err(error) = &manifest {
            findings.push(archive.finding("invalid-manifest", error));
        }
        if let Err(error) = &style {
            findings.push(archive.finding("invalid-style", error));
        }
        for source in manifest.iter().flat_map(|manifest| &manifest.sources) {
            match tiles(archive, source, &mut |_| {}) {
                Err(error) if error.kind() == ErrorKind::Io => return Err(error),
                Err(error) => findings.push(archive.finding("invalid-pmtiles", &error)),
                Ok(_) => {}
            }
        }
        let mut reported: HashSet<_> =
            findings.iter().filter_map(|found| found.entry.clone()).collect();
        for name in style.iter().flat_map(named_files).chain([VIEWER.into()]) {
            if !archive.contains(&name) && reported.insert(name.clone()) {
                let message = format!("this file is missing. {REMEDY}");
                findings.push(Finding::error("missing-entry", message).in_entry(name));
            }
        }
        if style.is_ok_and(|style| style.is_empty()) {
            findings.push(empty_map());
        }
        if let Ok(MapManifest { viewer: Some(viewer), .. }) = manifest
            && !viewer.embeds_libraries
        {
            findings.push(needs_network());
        }
        Ok(findings)
    }

    fn inspect(&self, archive: &mut Archive) -> Result<Summary> {
        let (manifest, style) = (manifest(archive)?, archive.read_json(STYLE, MAX_FILE_BYTES)?);
        let files: Vec<_> = archive.entries().map(|entry| entry.name.as_str()).collect();
        Ok(manifest.summary(&style, &files))
    }

    fn diff(&self, old: &mut Archive, new: &mut Archive) -> Result<Vec<Difference>> {
        Ok(compare::differences(digests(old)?, digests(new)?))
    }

    fn pack(&self, source: &mut Archive, output: &mut Writer, options: &Options) -> Result<()> {
        source.names().iter().try_for_each(|name| output.copy(source, name, method(name, options)))
    }
}

/// Tiles are compressed already.
pub(super) fn method(name: &str, options: &Options) -> Method {
    if name.ends_with(".pmtiles") {
        Method::Store
    } else {
        Method::DEFLATE.unless_chosen(options.compression).unless_compressed(name)
    }
}

fn manifest(archive: &mut Archive) -> Result<MapManifest> {
    let ManifestHead { format, version } = archive.read_json(MANIFEST, MAX_FILE_BYTES)?;
    if (format.as_str(), version) != (FORMAT, VERSION) {
        let cause = format!(
            "expected version {VERSION} of {FORMAT}, but found version {version} of {format}"
        );
        return Err(Error::invalid(cause, "A newer tapdiff may read it.")
            .in_entry(MANIFEST)
            .in_file(archive.path()));
    }
    let manifest: MapManifest = archive.read_json(MANIFEST, MAX_FILE_BYTES)?;
    matching::check_source_count(manifest.sources.len()).map_err(|it| it.in_entry(MANIFEST))?;
    Ok(manifest)
}

/// Reads from a copy, because an entry can only be streamed and PMTiles has its leaves last.
pub(super) fn tiles(
    archive: &mut Archive,
    source: &SourceEntry,
    see: &mut dyn FnMut(&[u8]),
) -> Result<Vec<(u64, u128)>> {
    let failed = |error| Error::writing(&std::env::temp_dir(), &error);
    let mut copy = tempfile::tempfile().map_err(failed)?;
    archive.stream(&source.path, |chunk| copy.write_all(chunk).map_err(failed))?;
    pmtiles_file::read(&copy, source, see).map_err(|cause| {
        Error::invalid(cause, REMEDY).in_entry(&source.path).in_file(archive.path())
    })
}

fn named_files(style: &MapStyle) -> Vec<String> {
    let sources = style.sources.values().filter_map(|source| source.url.as_deref());
    let mut files: Vec<_> =
        sources.map(|url| url.trim_start_matches("pmtiles://").into()).collect();
    for url in style.sprite_urls() {
        files.extend([format!("{url}.json"), format!("{url}.png")]);
    }
    files
}

fn digests(archive: &mut Archive) -> Result<MapDigests> {
    let (manifest, style) = (manifest(archive)?, archive.read_json(STYLE, MAX_FILE_BYTES)?);
    let (mut sets, mut files) = (BTreeMap::new(), BTreeMap::new());
    for source in &manifest.sources {
        sets.insert(source.name.clone(), tiles(archive, source, &mut |_| {})?);
    }
    for name in archive.names() {
        if name.contains('/') && !name.ends_with(".pmtiles") {
            files.insert(name.clone(), digest(&archive.read(&name, MAX_FILE_BYTES)?));
        }
    }
    Ok(MapDigests { manifest, style, tiles: sets, files })
}
