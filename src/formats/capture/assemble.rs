//! From a bundle as it was written to the map that an archive holds.

use std::path::Path;

use foldhash::HashSet;
use indexmap::IndexMap;

use super::base_style::{BaseStyle, StyleOrigin};
use super::body::Store;
use super::body_kind::BodyKind;
use super::bundle::{RawCapture, Response, Responses};
use super::findings::Findings;
use super::manifest::{self, MapManifest, SourceEntry};
use super::matching::{self, OrderOfHost, unused_name};
use super::omissions::{self, Kept};
use super::recording::{Recording, ResourceFiles};
use super::redact::Redactor;
use super::secrets::Secrets;
use super::spellings::Spellings;
use super::style::MapStyle;
use super::tileset::{Dropped, LocatedTiles, TileFilter, TileSet};
use super::{datasets, mapbox, placement, plain, stream};
use crate::base::error::Result;
use crate::base::finding::Finding;
use crate::base::progress::Progress;

/// A captured map with nothing in it that points outside.
pub(super) struct Capture {
    pub manifest: MapManifest,
    pub style: MapStyle,
    pub sets: Vec<TileSet>,
    pub files: ResourceFiles,
    /// The recording's keys. The tiles and the files may still have them.
    pub keys: Spellings,
    pub findings: Vec<Finding>,
    /// Those of the findings that are not about one tile or one response.
    pub structural_faults: Vec<Finding>,
}

impl Capture {
    pub fn read(
        path: &Path,
        store: &Store,
        order: OrderOfHost,
        progress: &Progress,
    ) -> Result<Self> {
        let bundle = stream::read(path, store, progress);
        let capture = bundle.and_then(|bundle| Self::assemble(bundle, store, order));
        capture.map_err(|error| error.in_file(path))
    }

    fn assemble(bundle: RawCapture, store: &Store, order: OrderOfHost) -> Result<Self> {
        let RawCapture { mut page, view, style, resources, responses, faults } = bundle;
        let Responses { tiles, har, unreadable_tiles, mut findings, mut credentials, .. } =
            responses;
        let recording = Recording::new(&har, &resources, store)?;
        let BaseStyle { mut style, origin, data_addresses } =
            BaseStyle::new(style, &page.url, &recording, store)?;

        let requests = tiles.iter().chain(&har).map(Response::url);
        let others = resources.iter().map(|resource| &resource.name).chain(style.urls());
        for url in requests.chain(others.chain([&page.url]).map(String::as_str)) {
            credentials.learn_url(url);
        }
        credentials.learn_metadata(&style);
        let mut secrets = Secrets::new(credentials.known, credentials.suspected);
        report_origin(origin, &mut secrets, &mut findings);
        let mut redactor = Redactor::new(&secrets);
        redactor.urls_in_names(&mut style);
        redactor.report(&mut findings);
        mapbox::remove_extensions(&mut style, &mut findings);

        let assigned = matching::assign(&tiles, &har, &style.sources, order, &mut findings)?;
        let mut filter = TileFilter::new(&har, &secrets.keys, &mut findings);
        let mut sets = build_sets(&assigned, &mut filter, &secrets, store)?;
        let dropped =
            Dropped { errors: filter.dropped.errors + unreadable_tiles, ..filter.dropped };
        findings.extend(dropped.finding());
        let tile_urls = sets.iter().filter_map(|set| set.first_url.as_deref());
        for url in tile_urls.chain(style.urls().map(String::as_str)) {
            secrets.learn_from_map_request(url);
        }
        let mut kept = Kept::of_tiles(&sets, assigned);

        style
            .sources
            .retain(|name, source| !source.is_added || sets.iter().any(|set| set.name == *name));
        let added = datasets::find(&recording, &data_addresses, store, &secrets, &mut findings)?;
        let extents = added.iter().filter_map(|dataset| dataset.bounds);
        placement::check_grids(&mut sets, view, &style, extents, &har, order, &mut findings);
        let mut files = ResourceFiles::new();
        localise_sources(&mut style, &sets, &recording, &mut files, &mut findings);
        localise_symbols(&mut style, &recording, &mut files, &mut findings);
        kept.add_documents(&recording, origin, &files);
        omissions::report(&har, &kept, &secrets, &mut findings);
        plain::add_tile_sets(&mut style, origin, &sets, &har, &mut findings);
        plain::add_datasets(&mut style, added, &mut findings);
        let mut redactor = Redactor::new(&secrets);
        redactor.keys_in_names(&mut style, &mut sets);
        redactor.page(&mut page);
        redactor.style(&mut style);
        redactor.report(&mut findings);

        findings.extend(style.is_empty().then(manifest::empty_map));
        let manifest = MapManifest {
            format: manifest::FORMAT.into(),
            version: manifest::VERSION,
            page,
            viewport: placement::choose_view(view, &sets, &style, &mut findings),
            sources: sets.iter().map(|set| entry(set, &style)).collect(),
            dropped,
            viewer: None,
        };
        let (mut findings, mut structural_faults) = (findings.into_vec(), faults);
        for finding in findings.iter_mut().chain(&mut structural_faults) {
            finding.message = secrets.redact_known(&finding.message);
        }
        Ok(Self { manifest, style, sets, files, keys: secrets.keys, findings, structural_faults })
    }
}

fn report_origin(origin: StyleOrigin, secrets: &mut Secrets, findings: &mut Findings) {
    match origin {
        StyleOrigin::Bundle => {}
        StyleOrigin::Har(response) => {
            secrets.learn_from_map_request(response.url());
            let url = secrets.quote(response.url());
            let message = format!("there is no style, so {url} from the HAR is used");
            findings.note("style-from-har", message);
        }
        StyleOrigin::Missing => {
            let message = "there is no style, here or in the HAR, so a plain one is made";
            findings.note("plain-style", message);
        }
    }
}

fn report_not_captured(what: &str, result: &str, findings: &mut Findings) {
    let remedy = "Record again, and reload the page meanwhile.";
    findings.warn("not-captured", format!("{what} was not recorded, so {result}. {remedy}"));
}

fn build_sets(
    assigned: &IndexMap<String, LocatedTiles>,
    filter: &mut TileFilter,
    secrets: &Secrets,
    store: &Store,
) -> Result<Vec<TileSet>> {
    // In lower case, because a Mac's disk does not tell `Roads` from `roads`.
    let (mut sets, mut taken) = (Vec::new(), HashSet::default());
    for (name, tiles) in assigned.iter().filter(|(_, tiles)| !tiles.is_empty()) {
        let plain = |c: char| if c.is_ascii_alphanumeric() || c == '_' { c } else { '-' };
        let stem: String = secrets.redact_data(name).chars().take(64).map(plain).collect();
        let stem = unused_name(&stem, |stem| taken.contains(&stem.to_lowercase()));
        taken.insert(stem.to_lowercase());
        sets.extend(filter.build_set(name, format!("tiles/{stem}.pmtiles"), tiles, store)?);
    }
    Ok(sets)
}

/// Points each source at its file. One that was not recorded keeps its layers, and loses its URLs.
fn localise_sources(
    style: &mut MapStyle,
    sets: &[TileSet],
    recording: &Recording,
    files: &mut ResourceFiles,
    findings: &mut Findings,
) {
    let set_named = |name: &str| sets.iter().find(|set| set.name == name);
    // Terrain and its shading are often two sources of one URL, and only one has the tiles.
    let mut by_urls = IndexMap::new();
    for (name, source) in &style.sources {
        if let Some(set) = set_named(name)
            && (source.url.is_some() || !source.tiles.is_empty())
        {
            by_urls.entry((source.url.clone(), source.tiles.clone())).or_insert(set);
        }
    }
    for (index, (name, source)) in style.sources.iter_mut().enumerate() {
        let urls = (source.url.take(), std::mem::take(&mut source.tiles));
        source.rest.shift_remove("urls");
        if let Some(set) = set_named(name).or(by_urls.get(&urls).copied()) {
            source.point_at(&set.path);
            if set.format.is_vector() != (source.kind == "vector") && !source.is_added {
                let message = format!(
                    "the style has `{name}` as {}, and cannot draw its {} tiles. Correct its \
                     `type`.",
                    source.kind,
                    set.format.name()
                );
                findings.warn("wrong-source-type", message);
            }
        } else if source.kind == "image"
            && let Some(body) = urls.0.and_then(|url| recording.body_of(&url))
            && let BodyKind::Tile(format) = body.kind
        {
            let path = format!("images/{index}.{}", format.name());
            source.url = Some(path.clone());
            files.insert(path, *body);
        } else if source.data.is_none() {
            let what = format!("the source `{name}`");
            report_not_captured(&what, "its layers are not drawn", findings);
        }
    }
}

/// Points the style at the sprites and glyphs that were recorded.
fn localise_symbols(
    style: &mut MapStyle,
    recording: &Recording,
    files: &mut ResourceFiles,
    findings: &mut Findings,
) {
    for id in recording.take_sprites(style, files) {
        let what = format!("the sprite sheet `{id}`");
        report_not_captured(&what, "its icons are not drawn", findings);
    }
    let names_glyphs = style.glyphs.is_some();
    if !recording.take_glyphs(style, files) && names_glyphs {
        report_not_captured("the style's font", "labels use the browser's own", findings);
    }
}

fn entry(set: &TileSet, style: &MapStyle) -> SourceEntry {
    let bounds = set.bounds();
    SourceEntry {
        name: set.name.clone(),
        path: set.path.clone(),
        format: set.format,
        tiles: set.tiles.len(),
        min_zoom: set.coordinates().map(|tile| tile.z as u8).min().unwrap_or_default(),
        max_zoom: set.coordinates().map(|tile| tile.z as u8).max().unwrap_or_default(),
        bounds: [bounds.x0, bounds.y0, bounds.x1, bounds.y1],
        layers: set.layers.keys().cloned().collect(),
        attribution: style.sources.get(&set.name).and_then(|source| source.attribution.clone()),
    }
}
