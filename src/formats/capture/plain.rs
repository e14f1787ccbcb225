//! Plain layers, for the tiles and the GeoJSON that no style says how to draw.

use kurbo::Rect;
use serde_json::{Value, json};

use super::address::Address;
use super::base_style::StyleOrigin;
use super::body::digest;
use super::body_kind::TileFormat;
use super::bundle::Response;
use super::datasets::Dataset;
use super::findings::Findings;
use super::grid;
use super::matching::unused_name;
use super::style::{MapStyle, StyleLayer, StyleSource};
use super::tileset::{Cover, TileSet};

/// Draws the sets that the style lacks, so that none of them hides another.
pub(super) fn add_tile_sets(
    style: &mut MapStyle,
    origin: StyleOrigin,
    sets: &[TileSet],
    har: &[Response],
    findings: &mut Findings,
) {
    const WORLD: Rect = Rect::new(-180.0, -90.0, 180.0, 90.0);
    let (under, over) = stack(style, origin, sets, har);
    let is_background = |layer: &&StyleLayer| layer.kind() == Some("background");
    let backgrounds = style.layers.iter().take_while(is_background).count();
    let styled = style.layers.split_off(backgrounds);
    let mut painter = Painter { style, origin, findings, drawn: Vec::new() };
    for set in under {
        painter.add(set);
    }
    if !styled.is_empty() {
        painter.drawn.push(("the style".into(), WORLD));
    }
    painter.style.layers.extend(styled);
    for set in over {
        painter.add(set);
    }
}

/// The sets that go under the style and those that go over it, each from the bottom up: the opaque
/// ones first, and otherwise in the order of their first request.
fn stack<'a>(
    style: &MapStyle,
    origin: StyleOrigin,
    sets: &'a [TileSet],
    har: &[Response],
) -> (Vec<&'a TileSet>, Vec<&'a TileSet>) {
    let is_styled = |set: &TileSet| style.sources.get(&set.name).is_some_and(|own| !own.is_added);
    let is_styled_picture =
        |set: &TileSet| is_styled(set) && style.sources[&set.name].kind == "raster";
    let mut ordered: Vec<_> = sets.iter().map(|set| (stacking_key(set, har), set)).collect();
    ordered.sort_by_key(|(key, _)| *key);
    // Images that were requested before anything of the style lie under it, if they show there.
    let mut is_under_style = !matches!(origin, StyleOrigin::Missing)
        && !sets.iter().any(|set| is_styled_picture(set) && set.cover() != Cover::Clear);
    let (mut under, mut over) = (Vec::new(), Vec::new());
    for ((_, position), set) in ordered {
        let follows_style = matches!(origin, StyleOrigin::Har(style) if style.index < position);
        is_under_style &= !is_styled(set) && !follows_style;
        if is_under_style && !set.format.is_vector() {
            under.push(set);
        } else if !is_styled(set) {
            over.push(set);
        }
    }
    under.sort_by_cached_key(|set| set.cover());
    over.sort_by_cached_key(|set| set.cover());
    (under, over)
}

/// Adds sets to a style, from the bottom up.
struct Painter<'a> {
    style: &'a mut MapStyle,
    origin: StyleOrigin<'a>,
    findings: &'a mut Findings,
    /// What is drawn so far, and its bounds.
    drawn: Vec<(String, Rect)>,
}

impl Painter<'_> {
    fn add(&mut self, set: &TileSet) {
        let (name, bounds) = (&set.name, set.bounds());
        let source = self.style.sources.entry(name.clone()).or_default();
        source.point_at(&set.path);
        if set.format.is_vector() {
            source.kind = "vector".into();
            self.style.layers.extend(vector_layers(set));
        } else if holds_heights(set, source) {
            source.kind = "raster-dem".into();
            source.rest.entry("tileSize").or_insert(tile_size(set).into());
            let message = format!("`{name}` is kept, but not drawn: its tiles seem to be heights");
            return self.findings.warn("data-not-drawn", message);
        } else {
            source.kind = "raster".into();
            source.rest.entry("tileSize").or_insert(tile_size(set).into());
            let mut members = json!({"type": "raster", "source": name});
            if set.cover() != Cover::Clear
                && let Some((hidden, _)) =
                    self.drawn.iter().rfind(|(_, other)| grid::share_area(bounds, *other))
            {
                members["paint"] = json!({"raster-opacity": 0.5});
                let message = format!(
                    "`{name}` would hide {hidden}, so it is drawn half transparent. To see it \
                     alone, turn the other layers off in the viewer."
                );
                self.findings.warn("opaque-layer", message);
            }
            self.style.layers.push(layer(format!("plain/{name}"), members));
        }
        if !matches!(self.origin, StyleOrigin::Missing) {
            let message = format!("`{name}` is not in the style, so it is drawn plainly");
            self.findings.note("source-not-in-style", message);
        }
        self.drawn.push((format!("`{name}`"), bounds));
    }
}

/// Whether the colours of the tiles encode terrain, as their TileJSON or their URL says.
fn holds_heights(set: &TileSet, source: &StyleSource) -> bool {
    // `terrain` alone is the name of many a picture of hills.
    const NAMES: &str = "terrarium terrain-rgb terrainrgb terrain-tiles mapterhorn dem dem5a dtm \
        elevation";
    const PICTURES: [&str; 4] = ["hillshad", "relief", "slope", "color"];
    let Address { host, path, .. } = Address::new(set.url());
    let url = format!("-{host}{path}-").to_lowercase().replace(['.', '/', '_'], "-");
    let is_named = NAMES.split(' ').any(|name| url.contains(&format!("-{name}-")))
        && !PICTURES.iter().any(|name| url.contains(name));
    // JPEG would blur the numbers.
    let is_exact = set.format != TileFormat::Jpg;
    source.rest.contains_key("encoding") || (is_named && is_exact)
}

/// The side of a tile on the page. `@2x` has two pixels for each of the page's.
fn tile_size(set: &TileSet) -> u16 {
    let is_dense = set.url().contains("@2x") || set.url().contains("%402x");
    let width = set.tiles.first().map_or(0, |(_, body)| body.image.width);
    let side = if is_dense { width / 2 } else { width };
    if matches!(side, 512 | 1024) { side } else { 256 }
}

/// Sorts sets by first request. Tiles without URLs are no record of requests, so among those,
/// images go under vectors.
fn stacking_key(set: &TileSet, har: &[Response]) -> (bool, usize) {
    let request = har.iter().find(|response| response.url == set.first_url);
    let position = request.map_or(set.first_index, |response| response.index);
    (set.first_url.is_none() && set.format.is_vector(), position)
}

/// Draws the datasets on top. A page often fetches one before the base map that would hide it.
pub(super) fn add_datasets(style: &mut MapStyle, datasets: Vec<Dataset>, findings: &mut Findings) {
    const COLOURS: [&str; 5] = ["#d7263d", "#1b6ac9", "#7b2fbe", "#e07000", "#00806b"];
    for (dataset, colour) in datasets.into_iter().zip(COLOURS.iter().cycle()) {
        let Dataset { name, url, data, bounds, was_polled } = dataset;
        let name = unused_name(&name, |name| style.sources.contains_key(name));
        if bounds.is_some_and(|bounds| !grid::are_degrees(bounds)) {
            let message = format!(
                "{url} is kept as `{name}`, but not drawn: it is not in longitude and latitude"
            );
            findings.warn("data-not-drawn", message);
        } else {
            let mut message =
                format!("the page added GeoJSON from {url}, drawn plainly as `{name}`");
            if was_polled {
                message += ". It changed during the recording, and its last state is kept.";
            }
            findings.note("source-not-in-style", message);
            style.layers.extend(dataset_layers(&name, colour));
        }
        let source = StyleSource { kind: "geojson".into(), data: Some(data), ..<_>::default() };
        style.sources.insert(name, source);
    }
}

fn dataset_layers(source: &str, colour: &str) -> [StyleLayer; 3] {
    let dot =
        json!({"circle-color": colour, "circle-stroke-color": "#fff", "circle-stroke-width": 1});
    [
        ("fill", ["==", "$type", "Polygon"], json!({"fill-color": colour, "fill-opacity": 0.25})),
        ("line", ["!=", "$type", "Point"], json!({"line-color": colour, "line-width": 2})),
        ("circle", ["==", "$type", "Point"], dot),
    ]
    .map(|(kind, filter, paint)| {
        let members = json!({"type": kind, "source": source, "filter": filter, "paint": paint});
        layer(format!("plain/{source}/{kind}"), members)
    })
}

fn vector_layers(set: &TileSet) -> Vec<StyleLayer> {
    let mut layers = Vec::new();
    for (kind, geometry, opacity) in
        [("fill", "Polygon", 0.06), ("line", "LineString", 0.9), ("circle", "Point", 0.9)]
    {
        for name in set.layers.keys() {
            // Fills are faint because land cover lies in many sheets. Blue is kept for water.
            let (hue, opacity) = if name.contains("water") {
                (205, 0.6)
            } else {
                (digest(name.as_bytes()) % 150, opacity)
            };
            let colour = format!("hsl({hue}, 50%, 45%)");
            let mut paint =
                json!({format!("{kind}-color"): colour, format!("{kind}-opacity"): opacity});
            if kind == "circle" {
                paint["circle-radius"] = 3.into();
            }
            let members = json!({
                "type": kind,
                "source": set.name,
                "source-layer": name,
                "filter": ["==", "$type", geometry],
                "paint": paint,
            });
            layers.push(layer(format!("plain/{}/{name}/{kind}", set.name), members));
        }
    }
    layers
}

fn layer(id: String, members: Value) -> StyleLayer {
    StyleLayer { id, rest: serde_json::from_value(members).unwrap_or_default() }
}
