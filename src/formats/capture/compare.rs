//! How two captured maps differ, whether they are bundles or archives.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde_json::Value;

use super::assemble::Capture;
use super::body::digest;
use super::geojson::GeoJsonText;
use super::grid::Zxy;
use super::manifest::MapManifest;
use super::style::{MapStyle, StyleLayer};
use crate::base::difference::{Difference, DifferenceOp, pair_by_key};
use crate::base::json;
use crate::base::words::count;

/// A map, with a digest standing for each tile and file.
pub(super) struct MapDigests {
    pub manifest: MapManifest,
    pub style: MapStyle,
    /// By source, then by tile id.
    pub tiles: BTreeMap<String, Vec<(u64, u128)>>,
    pub files: BTreeMap<String, u128>,
}

impl From<Capture> for MapDigests {
    fn from(Capture { manifest, style, sets, files, .. }: Capture) -> Self {
        let tiles = sets
            .into_iter()
            .map(|set| (set.name, set.tiles.iter().map(|(id, body)| (*id, body.digest)).collect()));
        let files = files.into_iter().map(|(path, body)| (path, body.digest)).collect();
        Self { manifest, style, tiles: tiles.collect(), files }
    }
}

pub(super) fn differences(mut old: MapDigests, mut new: MapDigests) -> Vec<Difference> {
    let mut found = Vec::new();
    let (before, after) = (&old.manifest, &new.manifest);
    found.extend(Difference::changed("capture", "page", &before.page, &after.page));
    found.extend(Difference::changed("capture", "viewport", &before.viewport, &after.viewport));
    for (name, mut old, mut new) in pair_by_key(old.style.sources, new.style.sources) {
        let [old_data, new_data] = [&mut old, &mut new].map(|side| side.as_mut()?.data.take());
        found.extend(Difference::between("source", &name, old.as_ref(), new.as_ref()));
        found.extend(by_feature(&name, old_data, new_data));
    }
    let [old_layers, new_layers] = [&old.style.layers, &new.style.layers]
        .map(|layers| layers.iter().map(|layer| (&layer.id, layer)).collect::<Layers>());
    old.style.rest.insert("layerOrder".into(), shared_order(&old_layers, &new_layers));
    new.style.rest.insert("layerOrder".into(), shared_order(&new_layers, &old_layers));
    for (id, old, new) in pair_by_key(old_layers, new_layers) {
        found.extend(Difference::between("layer", id, old, new));
    }
    found.extend(Difference::changed("capture", "style", &old.style.rest, &new.style.rest));
    for (path, old, new) in pair_by_key(old.files, new.files) {
        found.extend(op(old, new).map(|op| Difference::new(op, "file", path)));
    }
    for (source, old, new) in pair_by_key(old.tiles, new.tiles) {
        found.extend(by_zoom(&source, old.unwrap_or_default(), new.unwrap_or_default()));
    }
    found
}

type Layers<'a> = IndexMap<&'a String, &'a StyleLayer>;

/// The ids of the layers that the other side has too.
fn shared_order(side: &Layers, other: &Layers) -> Value {
    side.keys().filter(|id| other.contains_key(*id)).map(|id| id.as_str()).collect()
}

fn op(old: Option<u128>, new: Option<u128>) -> Option<DifferenceOp> {
    match (old, new) {
        _ if old == new => None,
        (None, _) => Some(DifferenceOp::Added),
        (_, None) => Some(DifferenceOp::Removed),
        _ => Some(DifferenceOp::Changed),
    }
}

/// The features that were added, removed and changed, as a group each.
fn by_feature(
    source: &str,
    old: Option<GeoJsonText>,
    new: Option<GeoJsonText>,
) -> impl Iterator<Item = Difference> {
    let [old, new] = [old, new].map(|data| data.as_ref().map(feature_digests).unwrap_or_default());
    let mut groups = [DifferenceOp::Added, DifferenceOp::Removed, DifferenceOp::Changed]
        .map(|op| (op, Vec::new()));
    for (_, old, new) in pair_by_key(old, new) {
        // Several features may share an identity. Those that are on both sides cancel out.
        let (mut removed, mut added) = (Vec::new(), Vec::new());
        for (_, old, new) in pair_by_key(old.unwrap_or_default(), new.unwrap_or_default()) {
            let [old, new] = [old, new].map(Option::unwrap_or_default);
            let common = old.len().min(new.len());
            removed.extend(old.into_iter().skip(common));
            added.extend(new.into_iter().skip(common));
        }
        let changed = removed.len().min(added.len());
        groups[0].1.extend(added.drain(changed..));
        groups[1].1.extend(removed.drain(changed..));
        groups[2].1.extend(added);
    }
    groups.into_iter().filter(|(_, members)| !members.is_empty()).map(move |(op, mut members)| {
        members.sort();
        let name = format!("{} of {source}", count(members.len(), "feature"));
        Difference { members, ..Difference::new(op, "features", source).named(Some(name)) }
    })
}

/// The labels of the features, by the digest of their identity and then of their content. The
/// identity is the `id`, or else the geometry.
fn feature_digests(data: &GeoJsonText) -> BTreeMap<u128, BTreeMap<u128, Vec<String>>> {
    let digest_of = |value: &Value| digest(json::compact(value).as_bytes());
    let mut features = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    for (index, text) in data.features().into_iter().enumerate() {
        let feature = canonical(serde_json::from_str(text.get()).unwrap_or_default());
        let label = match (&feature["properties"]["name"], &feature["id"]) {
            (Value::String(name), _) | (_, Value::String(name)) => name.clone(),
            (_, Value::Number(id)) => id.to_string(),
            _ => format!("[{index}]"),
        };
        let identity = feature.get("id").filter(|id| !id.is_null()).unwrap_or(&feature["geometry"]);
        let alike = features.entry(digest_of(identity)).or_default();
        alike.entry(digest_of(&feature)).or_default().push(label);
    }
    features
}

/// So that the order of members, and `1` against `1.0`, are no differences.
fn canonical(value: Value) -> Value {
    match value {
        Value::Number(number) if number.is_f64() => match number.as_f64() {
            Some(float) if float == float as i64 as f64 => Value::from(float as i64),
            _ => Value::Number(number),
        },
        Value::Array(items) => items.into_iter().map(canonical).collect(),
        Value::Object(mut members) => {
            members.sort_keys();
            members.into_iter().map(|(key, member)| (key, canonical(member))).collect()
        }
        other => other,
    }
}

fn by_zoom(
    source: &str,
    old: Vec<(u64, u128)>,
    new: Vec<(u64, u128)>,
) -> impl Iterator<Item = Difference> {
    let mut groups = BTreeMap::<_, (DifferenceOp, Vec<Zxy>)>::new();
    for (op, tile) in
        pair_by_key(old, new).filter_map(|(id, old, new)| op(old, new).zip(Zxy::from_id(id)))
    {
        groups.entry((tile.z, op as u8)).or_insert((op, Vec::new())).1.push(tile);
    }
    groups.into_iter().map(move |((zoom, _), (op, mut tiles))| {
        tiles.sort_by_key(|tile| (tile.x, tile.y));
        let name = format!("{} of {source} at zoom {zoom}", count(tiles.len(), "tile"));
        let group = Difference::new(op, "tiles", format!("{source}/{zoom}")).named(Some(name));
        Difference { members: tiles.iter().map(Zxy::to_string).collect(), ..group }
    })
}
