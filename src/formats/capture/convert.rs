//! Writes the archive.

use std::io::{Read, Seek};
use std::path::Path;

use serde::Serialize;

use super::assemble::Capture;
use super::body::{Store, StoredBody};
use super::leaks::{self, MaskingReader};
use super::libraries::ViewerLibraries;
use super::manifest::{MANIFEST, STYLE, VIEWER, ViewerEntry, needs_network};
use super::map_archive::method;
use super::template::TileOrder;
use super::tileset::Dropped;
use super::{pmtiles_file, viewer};
use crate::archive::{Limits, Writer};
use crate::base::atomic::{folder_of, protect_inputs};
use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::base::finding::{Finding, Level, refuse_errors};
use crate::base::json;
use crate::base::words::bytes;
use crate::formats::Options;

/// How to convert a bundle. Start from [`Conversion::default`] and set what you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conversion {
    /// What the viewer draws with. With `None`, it loads them from the network when it is opened.
    pub libraries: Option<ViewerLibraries>,
    /// Up to this many bytes of tiles are also copied into the viewer, 32 MB by default. With
    /// more, a viewer that is opened from disk asks for its folder.
    pub embed_limit: u64,
    /// Writes what can be used of a bundle whose errors go beyond single tiles, instead of
    /// refusing it.
    pub skip_invalid: bool,
    /// How to read the paths of tiles for which the capture has no URL template.
    pub tile_order: TileOrder,
    /// If there are any, `tile_order` holds only for these hosts and their subdomains.
    pub tile_order_hosts: Vec<String>,
}

impl Default for Conversion {
    fn default() -> Self {
        Self {
            libraries: None,
            embed_limit: 32_000_000,
            skip_invalid: false,
            tile_order: TileOrder::Zxy,
            tile_order_hosts: Vec::new(),
        }
    }
}

impl Conversion {
    fn order_of(&self, host: &str) -> TileOrder {
        let hosts = &self.tile_order_hosts;
        let is_named = hosts.is_empty() || hosts.iter().any(|domain| is_in_domain(host, domain));
        if is_named { self.tile_order } else { TileOrder::Zxy }
    }
}

fn is_in_domain(host: &str, domain: &str) -> bool {
    let subdomain = host.strip_suffix(&domain.to_ascii_lowercase());
    subdomain.is_some_and(|subdomain| subdomain.is_empty() || subdomain.ends_with('.'))
}

/// What [`convert`] wrote.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Converted {
    /// The number of PMTiles files.
    pub sources: usize,
    /// The number of tiles in them.
    pub tiles: usize,
    /// The number of GeoJSON features.
    pub features: usize,
    /// The tiles that were left out.
    pub dropped: Dropped,
    /// The bundle's faults, and what the archive lacks.
    pub findings: Vec<Finding>,
}

/// Turns a capture bundle or a HAR into a ZIP of PMTiles with a viewer. It never uses the network,
/// and the same input gives the same bytes.
///
/// # Errors
/// When a file cannot be read or written, the bundle has errors that go beyond single tiles and
/// responses, or a key of the recording cannot be kept out. Nothing is written then.
pub fn convert(
    bundle: impl AsRef<Path>,
    archive: impl AsRef<Path>,
    conversion: &Conversion,
    options: &Options,
) -> Result<Converted> {
    let (bundle, archive) = (bundle.as_ref(), archive.as_ref());
    protect_inputs(archive, [bundle])?;
    let mut zip = Writer::create(archive)?;
    zip.set_date(options.source_date.unwrap_or_default());
    // The disk that takes the archive has room for its parts, and the system's may be in memory.
    let store = Store::new(folder_of(archive), true)?;
    let mut capture =
        Capture::read(bundle, &store, &|host| conversion.order_of(host), &options.progress)?;
    if !conversion.skip_invalid {
        refuse_unusable(&capture).map_err(|error| error.in_file(bundle))?;
    }
    let mut findings = std::mem::take(&mut capture.findings);
    for finding in &mut findings {
        finding.level = finding.level.min(Level::Warning);
    }

    let failed = |error| Error::writing(archive, &error);
    let mut bodies = MaskingReader::new(&store, &capture.keys);
    let tiles = capture.sets.iter().flat_map(|set| &set.tiles);
    let total = tiles.map(|(_, body)| u64::from(body.data.length)).sum();
    let (mut done, mut size, mut embedded) = (0, 0, Vec::new());
    for (set, entry) in capture.sets.iter().zip(&capture.manifest.sources) {
        let mut file = tempfile::tempfile_in(folder_of(archive)).map_err(failed)?;
        let content = |body: &StoredBody| {
            done += u64::from(body.data.length);
            options.progress.report(done, total);
            bodies.read(body)
        };
        pmtiles_file::write(&file, set, entry, content).map_err(failed)?;
        findings.extend(bodies.report("tile", &set.path));
        let length = file.metadata().map_err(failed)?.len();
        file.rewind().map_err(failed)?;
        zip.add_reader(&set.path, &file, length, method(&set.path, options))?;
        size += length;
        if size <= conversion.embed_limit {
            let mut content = Vec::new();
            file.rewind().and_then(|()| file.read_to_end(&mut content)).map_err(failed)?;
            embedded.push((set.path.as_str(), content));
        }
    }
    let embeds_tiles = size <= conversion.embed_limit;
    if !embeds_tiles {
        embedded.clear();
        let message = format!(
            "the tiles are {}, too much to copy into the viewer. Opened from disk, it asks for \
             its folder.",
            bytes(size)
        );
        findings.push(Finding::new(Level::Info, "viewer-asks-for-folder", message));
    }
    for (path, body) in &capture.files {
        let content = bodies.read(body)?;
        findings.extend(bodies.report("file", path));
        zip.add_bytes(path, &content, method(path, options))?;
        embedded.push((path, content));
    }
    findings.extend(conversion.libraries.is_none().then(needs_network));

    let mut manifest = capture.manifest;
    manifest.viewer =
        Some(ViewerEntry { embeds_libraries: conversion.libraries.is_some(), embeds_tiles });
    for (name, text) in [(STYLE, json::pretty(&capture.style)), (MANIFEST, json::pretty(&manifest))]
    {
        zip.add_bytes(name, text.as_bytes(), method(name, options))?;
    }
    // The size only decides on ZIP64, and by then the files in base64 are nearly all of it.
    let max_bytes = embedded.iter().map(|(_, content)| 2 * content.len() as u64).sum();
    let page = zip.start(VIEWER, max_bytes, method(VIEWER, options))?;
    viewer::write(page, &manifest, &capture.style, &embedded, conversion.libraries.as_ref())
        .map_err(failed)?;
    let written = zip.close()?;
    if !capture.keys.is_empty() {
        let limits = Limits { entries: usize::MAX, total_bytes: u64::MAX, ratio: u64::MAX };
        let leaks = leaks::check(&mut written.open(limits)?, &manifest, &capture.keys);
        findings.extend(leaks.map_err(|error| error.in_file(bundle))?);
    }
    written.commit()?;
    Ok(Converted {
        sources: manifest.sources.len(),
        tiles: manifest.tiles(),
        features: capture.style.features(),
        dropped: manifest.dropped,
        findings,
    })
}

/// A recording has the odd bad tile, which is dropped and counted. That stops the work only when
/// no tile is left.
fn refuse_unusable(capture: &Capture) -> Result<()> {
    let faults =
        if capture.sets.is_empty() { &capture.findings } else { &capture.structural_faults };
    // The tiles make up for a viewport that is missing or wrong.
    let faults = faults
        .iter()
        .filter(|it| !it.path.as_deref().unwrap_or_default().starts_with("$.viewport"));
    let remedy = "Correct the bundle, or skip what is invalid to convert the rest.";
    refuse_errors(faults, ErrorKind::Blocked, "not converted, because it has", remedy)
        .map_err(|error| error.suggesting(Setting::SkipInvalid))
}
