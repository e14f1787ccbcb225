//! Checking, inspecting, comparing and packing the archive that `convert` writes.

use std::collections::BTreeMap;
use std::io::Write;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::body::digest;
use super::compare::{self, Outline};
use super::manifest::{FORMAT, MANIFEST, Manifest, STYLE, SourceEntry, VERSION, VIEWER};
use super::style::Style;
use super::{matching, pyramid};
use crate::archive::{Archive, Method, Writer};
use crate::base::difference::Difference;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::Finding;
use crate::base::json;
use crate::base::summary::Summary;
use crate::formats::{ArchiveFormat, Kind, Options};

/// A style may have GeoJSON in it.
const MAX_FILE_BYTES: u64 = 1 << 30;
const REMEDY: &str = "Convert the bundle again.";

pub(crate) struct MapArchive;

#[derive(Deserialize)]
struct Stamp {
    format: String,
    version: u32,
}

impl ArchiveFormat for MapArchive {
    fn kind(&self) -> Kind {
        Kind::MapArchive
    }

    fn allows_wrapper(&self) -> bool {
        true
    }

    fn recognises(&self, archive: &mut Archive) -> bool {
        let is_stamped = |archive: &mut Archive| {
            read::<Stamp>(archive, MANIFEST).is_ok_and(|stamp| stamp.format == FORMAT)
        };
        match [VIEWER, STYLE].map(|name| archive.contains(name)) {
            [true, true] => true,
            [false, false] => false,
            _ => is_stamped(archive),
        }
    }

    fn check(&self, archive: &mut Archive) -> Result<Vec<Finding>> {
        let mut findings = Vec::new();
        let manifest = manifest(archive)
            .map_err(|error| findings.push(archive.finding("invalid-manifest", &error)))
            .ok();
        let style = read::<Style>(archive, STYLE)
            .map_err(|error| findings.push(archive.finding("invalid-style", &error)))
            .ok();
        for source in manifest.iter().flat_map(|manifest| &manifest.sources) {
            match tiles(archive, source) {
                Err(error) if error.kind() == ErrorKind::Io => return Err(error),
                Err(error) => findings.push(archive.finding("invalid-pmtiles", &error)),
                Ok(_) => {}
            }
        }
        for name in style
            .iter()
            .flat_map(named_files)
            .chain([VIEWER.into()])
            .filter(|name| !archive.contains(name))
        {
            if !findings
                .iter()
                .take(matching::MAX_SOURCES)
                .any(|finding| finding.entry.as_ref() == Some(&name))
            {
                findings.push(
                    Finding::error("missing-entry", format!("this file is missing. {REMEDY}"))
                        .in_entry(name),
                );
            }
        }
        if manifest
            .and_then(|manifest| manifest.viewer)
            .is_some_and(|viewer| !viewer.embeds_libraries)
        {
            findings.push(super::needs_network());
        }
        Ok(findings)
    }

    fn inspect(&self, archive: &mut Archive) -> Result<Summary> {
        let (manifest, style) = (manifest(archive)?, read::<Style>(archive, STYLE)?);
        Ok(manifest.summary(
            style.layers.len(),
            &archive.entries().map(|entry| entry.name.as_str()).collect::<Vec<_>>(),
        ))
    }

    fn diff(&self, old: &mut Archive, new: &mut Archive) -> Result<Vec<Difference>> {
        Ok(compare::differences(outline(old)?, outline(new)?))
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
        options.method(Method::DEFLATE).unless_compressed(name)
    }
}

fn read<T: DeserializeOwned>(archive: &mut Archive, name: &str) -> Result<T> {
    let (text, _) = archive.read_text(name, MAX_FILE_BYTES)?;
    json::parse(&text).map_err(|error| error.in_entry(name).in_file(archive.path()))
}

fn manifest(archive: &mut Archive) -> Result<Manifest> {
    let Stamp { format, version } = read(archive, MANIFEST)?;
    if (format.as_str(), version) != (FORMAT, VERSION) {
        let cause = format!(
            "expected version {VERSION} of {FORMAT}, but found version {version} of {format}"
        );
        return Err(Error::invalid(cause, "A newer tapdiff may read it.")
            .in_entry(MANIFEST)
            .in_file(archive.path()));
    }
    let manifest: Manifest = read(archive, MANIFEST)?;
    matching::allow(manifest.sources.len())
        .map(|()| manifest)
        .map_err(|error| error.in_entry(MANIFEST))
}

/// An entry can only be streamed, and a PMTiles file has its leaves last, so it is read from a copy.
fn tiles(archive: &mut Archive, source: &SourceEntry) -> Result<Vec<(u64, u128)>> {
    let failed = |error| Error::writing(&std::env::temp_dir(), &error);
    let mut copy = tempfile::tempfile().map_err(failed)?;
    archive.stream(&source.path, |chunk| copy.write_all(chunk).map_err(failed))?;
    pyramid::read(&copy, source).map_err(|cause| {
        Error::invalid(cause, REMEDY).in_entry(&source.path).in_file(archive.path())
    })
}

fn named_files(style: &Style) -> Vec<String> {
    let sprites = style
        .sprite_urls()
        .into_iter()
        .flat_map(|url| [".json", ".png"].map(|ending| format!("{url}{ending}")));
    let sources = style.sources.values().filter_map(|source| source.url.as_deref());
    sources.map(|url| url.trim_start_matches("pmtiles://").to_owned()).chain(sprites).collect()
}

fn outline(archive: &mut Archive) -> Result<Outline> {
    let (manifest, style) = (manifest(archive)?, read(archive, STYLE)?);
    let sets =
        manifest.sources.iter().map(|source| Ok((source.name.clone(), tiles(archive, source)?)));
    let (tiles, mut files) = (sets.collect::<Result<_>>()?, BTreeMap::new());
    for name in
        archive.names().into_iter().filter(|name| name.contains('/') && !name.ends_with(".pmtiles"))
    {
        files.insert(name.clone(), digest(&archive.read(&name, MAX_FILE_BYTES)?));
    }
    Ok(Outline { manifest, style, tiles, files })
}
