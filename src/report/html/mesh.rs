//! The edges that a plan leaves alone, which are drawn faintly.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use serde::Serialize;

use super::outlines::{Edge, TouchedPolygon, segment, undirected_edges};
use super::viewport::Viewport;
use crate::map::geometry::cell;
use crate::map::{Map, PolygonId, PolygonKind};

/// A path for each tile of the viewport lets the browser pass over those that are out of view.
const TILES_ACROSS: f64 = 12.0;

/// SVG path data, one for each tile.
#[derive(Serialize)]
pub(super) struct MeshPaths {
    triangles: Vec<String>,
    zones: Vec<String>,
}

impl MeshPaths {
    pub fn untouched(map: &Map, touched: &[TouchedPolygon], viewport: &Viewport) -> Self {
        let fixed: HashMap<_, _> = touched.iter().map(|it| (&it.id, &it.fixed)).collect();
        let tile_side = viewport.longer_side() / TILES_ACROSS;
        Self {
            triangles: paths(map, PolygonKind::Triangle, &fixed, tile_side),
            zones: paths(map, PolygonKind::Zone, &fixed, tile_side),
        }
    }
}

/// Of a polygon that the plan touches, only the `fixed` edges are drawn here.
fn paths(
    map: &Map,
    kind: PolygonKind,
    fixed: &HashMap<&PolygonId, &Vec<Edge>>,
    tile_side: f64,
) -> Vec<String> {
    let mut drawn = HashSet::default();
    let mut tiles = BTreeMap::<_, String>::new();
    for (id, polygon) in map.of_kind(kind) {
        let edges = match fixed.get(id) {
            Some(edges) => edges.to_vec(),
            None => undirected_edges(&map.ring(polygon)).collect(),
        };
        for edge @ [start, _] in edges {
            // A shared edge that was drawn twice would come out darker.
            if drawn.insert(edge.map(cell)) {
                let tile = [start.y, start.x].map(|along| (along / tile_side) as i64);
                *tiles.entry(tile).or_default() += &segment(edge);
            }
        }
    }
    tiles.into_values().collect()
}
