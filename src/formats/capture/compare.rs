//! How two captured maps differ, whether they are bundles or archives.

use std::collections::BTreeMap;

use super::assemble::Capture;
use super::grid::Zxy;
use super::manifest::Manifest;
use super::style::Style;
use crate::base::difference::{Difference, DifferenceOp, pair_by_key};
use crate::base::words::count;

/// A map, with a digest standing for each tile and file.
pub(super) struct Outline {
    pub manifest: Manifest,
    pub style: Style,
    /// By source, then by tile id.
    pub tiles: BTreeMap<String, Vec<(u64, u128)>>,
    pub files: BTreeMap<String, u128>,
}

impl From<Capture> for Outline {
    fn from(Capture { manifest, style, sets, files, .. }: Capture) -> Self {
        let tiles = sets
            .into_iter()
            .map(|set| (set.name, set.tiles.iter().map(|(id, body)| (*id, body.digest)).collect()));
        let files = files.into_iter().map(|(path, body)| (path, body.digest)).collect();
        Self { manifest, style, tiles: tiles.collect(), files }
    }
}

pub(super) fn differences(mut old: Outline, mut new: Outline) -> Vec<Difference> {
    let mut found = Vec::new();
    found.extend(Difference::between(
        "capture",
        "page",
        Some(&old.manifest.page),
        Some(&new.manifest.page),
    ));
    found.extend(Difference::between(
        "capture",
        "viewport",
        Some(&old.manifest.viewport),
        Some(&new.manifest.viewport),
    ));
    for (name, old, new) in pair_by_key(&old.style.sources, &new.style.sources) {
        found.extend(Difference::between("source", name, old, new));
    }
    let [old_layers, new_layers] = [&old, &new].map(|side| {
        side.style
            .layers
            .iter()
            .map(|layer| (&layer.id, layer))
            .collect::<indexmap::IndexMap<_, _>>()
    });
    let [old_order, new_order] =
        [(&old_layers, &new_layers), (&new_layers, &old_layers)].map(|(side, other)| {
            side.keys()
                .filter(|id| other.contains_key(*id))
                .map(|id| (*id).clone())
                .collect::<Vec<_>>()
        });
    for (id, old, new) in pair_by_key(old_layers, new_layers) {
        found.extend(Difference::between("layer", id, old, new));
    }
    old.style.rest.insert("layerOrder".into(), old_order.into());
    new.style.rest.insert("layerOrder".into(), new_order.into());
    found.extend(Difference::between(
        "capture",
        "style",
        Some(&old.style.rest),
        Some(&new.style.rest),
    ));
    for (path, old, new) in pair_by_key(old.files, new.files) {
        found.extend(op(old, new).map(|op| Difference::new(op, "file", path)));
    }
    for (source, old, new) in pair_by_key(old.tiles, new.tiles) {
        found.extend(by_zoom(&source, old.unwrap_or_default(), new.unwrap_or_default()));
    }
    found
}

fn op(old: Option<u128>, new: Option<u128>) -> Option<DifferenceOp> {
    match (old, new) {
        _ if old == new => None,
        (None, _) => Some(DifferenceOp::Added),
        (_, None) => Some(DifferenceOp::Removed),
        _ => Some(DifferenceOp::Changed),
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
