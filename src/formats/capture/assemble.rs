//! From a bundle as it was written to the map that an archive holds.

use std::path::Path;

use foldhash::HashSet;
use indexmap::IndexMap;

use super::address::Address;
use super::body::{Content, Store};
use super::bundle::{Bundle, Page, Record, Records};
use super::findings::Findings;
use super::grid::{self, View};
use super::manifest::{self, Manifest, SourceEntry};
use super::matching::{self, Placed, unused_name};
use super::recording::{Files, Recording};
use super::secrets::Secrets;
use super::stream;
use super::style::{Source, Style};
use super::tileset::{Dropped, Sieve, TileSet};
use crate::base::error::Result;
use crate::base::finding::{Finding, Level};
use crate::base::progress::Progress;

/// A captured map with nothing in it that points outside.
pub(super) struct Capture {
    pub manifest: Manifest,
    pub style: Style,
    pub sets: Vec<TileSet>,
    pub files: Files,
    pub findings: Vec<Finding>,
    /// Those of the findings that are not about one tile or one response.
    pub faults_of_the_whole: Vec<Finding>,
}

impl Capture {
    pub fn read(path: &Path, store: &Store, progress: &Progress) -> Result<Self> {
        let bundle = stream::read(path, store, progress);
        bundle.and_then(|bundle| Self::assemble(bundle, store)).map_err(|error| error.in_file(path))
    }

    fn assemble(bundle: Bundle, store: &Store) -> Result<Self> {
        let Bundle { page, view, style, resources, records, faults } = bundle;
        let Records { tiles, responses, unreadable_tiles, mut findings } = records;
        let recording = Recording::new(&responses, &resources);
        let mut secrets = Secrets::default();
        let requests = tiles.iter().chain(&responses).filter_map(|record| record.url.as_deref());
        requests.chain([page.url.as_str()]).for_each(|url| secrets.learn(url));
        let (mut style, base, has_style) = match style {
            Some(style) => (style, page.url.as_str(), true),
            None if let Some((style, url)) = Style::find(&responses, store)? => {
                secrets.learn_from_map_request(url);
                findings.push(note(
                    "style-from-har",
                    format!("there is no style, so {} from the HAR is used", secrets.redact(url)),
                ));
                (style, url, true)
            }
            None => {
                findings.push(note(
                    "plain-style",
                    "there is no style, here or in the HAR, so a plain one is made",
                ));
                (
                    Style { sources: described_sources(&responses, store)?, ..Style::default() },
                    "",
                    false,
                )
            }
        };

        style.complete(base, &recording, store)?;

        let assigned =
            matching::assign(if tiles.is_empty() { &responses } else { &tiles }, &style.sources)?;
        let tile_urls = assigned.values().filter_map(|placed| placed.first()?.1.url.as_deref());
        tile_urls
            .chain(style.urls().map(String::as_str))
            .for_each(|url| secrets.learn_from_map_request(url));
        let mut sieve = Sieve::new(&responses, &mut findings);
        let sets = sift(assigned, &mut sieve, store)?;
        let dropped = Dropped { errors: sieve.dropped.errors + unreadable_tiles, ..sieve.dropped };
        findings.extend(dropped.finding());

        let mut files = Files::new();
        if !has_style {
            style.sources.retain(|name, _| sets.iter().any(|set| set.name == *name));
        }
        localise_sources(&mut style, &sets, &recording, &mut files, &mut findings);
        for set in &sets {
            if !has_style {
                style.add_plain(set);
            } else if !style.sources.contains_key(&set.name) {
                findings.push(note(
                    "source-not-in-style",
                    format!("`{}` is not in the style, so it is drawn plainly", set.name),
                ));
                style.add_plain(set);
            }
        }
        for id in recording.take_sprites(&mut style, &mut files) {
            findings
                .push(not_captured(format!("the sprite sheet `{id}`"), "its icons are not drawn"));
        }
        let names_glyphs = style.glyphs.is_some();
        if !recording.take_glyphs(&mut style, &mut files) && names_glyphs {
            findings.push(not_captured("the style's font".into(), "labels use the browser's own"));
        }
        style.redact(&secrets);

        let page =
            Page { title: secrets.redact(&page.title), url: secrets.redact(&page.url), ..page };
        let viewport = choose_view(view, &sets, &mut findings);
        let sources = sets.iter().map(|set| entry(set, &style)).collect();
        let manifest = Manifest {
            format: manifest::FORMAT.into(),
            version: manifest::VERSION,
            page,
            viewport,
            sources,
            dropped,
            viewer: None,
        };
        Ok(Self {
            manifest,
            style,
            sets,
            files,
            findings: findings.into_vec(),
            faults_of_the_whole: faults,
        })
    }
}

fn note(code: &'static str, message: impl Into<String>) -> Finding {
    Finding::new(Level::Info, code, message)
}

fn not_captured(what: String, result: &str) -> Finding {
    Finding::warning(
        "not-captured",
        format!(
            "{what} was not recorded, so {result}. Record again, and reload the page meanwhile."
        ),
    )
}

/// Without a style, a TileJSON in the HAR still tells a set's URLs, scheme and attribution.
fn described_sources(responses: &[Record], store: &Store) -> Result<IndexMap<String, Source>> {
    let mut sources = IndexMap::<String, Source>::new();
    for response in responses.iter().filter(|response| response.status == 200) {
        let described = store.json::<Source>(&response.body)?;
        if let Some(url) = response
            .url
            .as_deref()
            .filter(|_| described.is_some_and(|source| !source.tiles.is_empty()))
        {
            matching::allow(sources.len())?;
            let name = unused_name(&Address::new(url).site(), |name| sources.contains_key(name));
            sources.insert(
                name,
                Source { kind: "vector".into(), url: Some(url.into()), ..Source::default() },
            );
        }
    }
    Ok(sources)
}

fn sift(
    assigned: IndexMap<String, Placed>,
    sieve: &mut Sieve,
    store: &Store,
) -> Result<Vec<TileSet>> {
    // In lower case, because a Mac's disk does not tell `Roads` from `roads`.
    let (mut sets, mut taken) = (Vec::new(), HashSet::default());
    for (name, placed) in assigned.into_iter().filter(|(_, placed)| !placed.is_empty()) {
        let plain = |c: char| if c.is_ascii_alphanumeric() || c == '_' { c } else { '-' };
        let stem = unused_name(&name.chars().take(64).map(plain).collect::<String>(), |stem| {
            taken.contains(&stem.to_lowercase())
        });
        taken.insert(stem.to_lowercase());
        sets.extend(sieve.sift(&name, format!("tiles/{stem}.pmtiles"), placed, store)?);
    }
    Ok(sets)
}

/// Points each source at its file. One that was not recorded keeps its layers, and loses its URLs.
fn localise_sources(
    style: &mut Style,
    sets: &[TileSet],
    recording: &Recording,
    files: &mut Files,
    findings: &mut Findings,
) {
    let recorded = style.sources.iter().filter_map(|(name, source)| {
        Some((source.url.clone(), source.tiles.clone(), sets.iter().find(|set| set.name == *name)?))
    });
    let recorded: Vec<_> = recorded.collect();
    for (index, (name, source)) in style.sources.iter_mut().enumerate() {
        let (url, templates) = (source.url.take(), std::mem::take(&mut source.tiles));
        source.rest.shift_remove("urls");
        // Terrain and its shading are often two sources of one URL.
        let twin = recorded.iter().find(|other| {
            (&other.0, &other.1) == (&url, &templates) && (url.is_some() || !templates.is_empty())
        });
        let image = url
            .as_deref()
            .filter(|_| source.kind == "image")
            .and_then(|url| recording.body_of(url));
        if let Some(set) = sets.iter().find(|set| set.name == *name).or(twin.map(|twin| twin.2)) {
            source.point_at(set);
            if set.format.is_vector() != (source.kind == "vector") {
                let message = format!(
                    "the style has `{name}` as {}, and cannot draw its {} tiles. Correct its `type`.",
                    source.kind,
                    set.format.name()
                );
                findings.push(Finding::warning("wrong-source-type", message));
            }
        } else if let Some(body) = image
            && let Content::Tile(format) = body.content
        {
            files.insert(
                source.url.insert(format!("images/{index}.{}", format.name())).clone(),
                *body,
            );
        } else if source.data.is_none() {
            findings.push(not_captured(format!("the source `{name}`"), "its layers are not drawn"));
        }
    }
}

fn choose_view(given: Option<View>, sets: &[TileSet], findings: &mut Findings) -> View {
    let covers_origin = |set: &TileSet| {
        set.places().any(|tile| tile.z >= 9 && tile.x == 1 << (tile.z - 1) && tile.y == tile.x)
    };
    let known = given.filter(|view| !view.is_placeholder() || sets.iter().any(covers_origin));
    known
        .or_else(|| {
            let view = View::of_tiles(sets.iter().max_by_key(|set| set.tiles.len())?.places())?;
            findings.push(note(
                "view-from-tiles",
                "the viewport is unknown, so the map opens on its tiles",
            ));
            Some(view)
        })
        .or(given)
        .unwrap_or_default()
}

fn entry(set: &TileSet, style: &Style) -> SourceEntry {
    SourceEntry {
        name: set.name.clone(),
        path: set.path.clone(),
        format: set.format,
        tiles: set.tiles.len(),
        min_zoom: set.places().map(|tile| tile.z as u8).min().unwrap_or_default(),
        max_zoom: set.places().map(|tile| tile.z as u8).max().unwrap_or_default(),
        bounds: grid::bounds(set.places()),
        layers: set.layers.keys().cloned().collect(),
        attribution: style.sources.get(&set.name).and_then(|source| source.attribution.clone()),
    }
}
