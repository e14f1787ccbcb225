//! Plain layers, for the tiles and the GeoJSON that no style says how to draw.

use serde_json::{Value, json};

use super::base_style::StyleOrigin;
use super::body::digest;
use super::bundle::Response;
use super::datasets::Dataset;
use super::findings::Findings;
use super::grid;
use super::matching::unused_name;
use super::style::{MapStyle, StyleLayer, StyleSource};
use super::tileset::TileSet;

/// Draws the sets that the style lacks, stacked in the order of their first request.
pub(super) fn add_tile_sets(
    style: &mut MapStyle,
    origin: StyleOrigin,
    sets: &[TileSet],
    har: &[Response],
    findings: &mut Findings,
) {
    let has_style = !matches!(origin, StyleOrigin::Missing);
    let mut ordered: Vec<_> = sets.iter().map(|set| (stacking_key(set, har), set)).collect();
    ordered.sort_by_key(|(key, _)| *key);
    // Images that were requested before anything of the style lie under it.
    let mut is_under_style = has_style;
    let is_background = |layer: &&StyleLayer| layer.kind() == Some("background");
    let mut bottom = style.layers.iter().take_while(is_background).count();
    for ((_, position), set) in ordered {
        let is_styled = has_style && style.sources.contains_key(&set.name);
        let follows_style = matches!(origin, StyleOrigin::Har(style) if style.index < position);
        is_under_style &= !is_styled && !follows_style;
        if is_styled {
            continue;
        } else if has_style {
            let message = format!("`{}` is not in the style, so it is drawn plainly", set.name);
            findings.note("source-not-in-style", message);
        }
        let source = style.sources.entry(set.name.clone()).or_default();
        source.point_at(&set.path);
        if set.format.is_vector() {
            source.kind = "vector".into();
            style.layers.extend(vector_layers(set));
            continue;
        }
        source.kind = "raster".into();
        source.rest.entry("tileSize").or_insert(256.into());
        let members = json!({"type": "raster", "source": set.name});
        let place = if is_under_style { bottom } else { style.layers.len() };
        style.layers.insert(place, layer(format!("plain/{}", set.name), members));
        bottom += 1;
    }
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
    for (Dataset { name, url, data }, colour) in datasets.into_iter().zip(COLOURS.iter().cycle()) {
        let name = unused_name(&name, |name| style.sources.contains_key(name));
        if data.bounds().is_some_and(|bounds| !grid::are_degrees(bounds)) {
            let message = format!(
                "{url} is kept as `{name}`, but not drawn: it is not in longitude and latitude"
            );
            findings.warn("data-not-drawn", message);
        } else {
            let message = format!("the page added GeoJSON from {url}, drawn plainly as `{name}`");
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
