//! The polygons: those that the plan touches, before and after, and the faint rest.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use kurbo::Point;
use serde::Serialize;

use super::frame::Frame;
use super::marks::Symbol;
use crate::map::geometry::{Ring, cell, edges, round_position, svg_points, xy};
use crate::map::{Map, PolygonId, PolygonKind, Table};
use crate::plan::{Addition, Change, Edit, Outcome, Plan};

/// A polygon that the plan touches. The rings are as SVG's `points`, and empty where there is none.
#[derive(Serialize)]
pub(super) struct Outline {
    #[serde(skip)]
    id: PolygonId,
    kind: PolygonKind,
    /// Of the first change to it, which gives it its colour.
    symbol: Option<Symbol>,
    now: String,
    /// The old edges as SVG path data.
    dashes: String,
    pub history: History,
}

/// From this the script redraws an outline for the changes that are ticked.
#[derive(Serialize)]
pub(super) struct History {
    was: String,
    steps: Vec<Step>,
}

/// What one change does to an outline. A later step overrides an earlier one.
#[derive(Serialize)]
struct Step {
    change: usize,
    #[serde(flatten)]
    effect: Effect,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Effect {
    Corner {
        corner: usize,
        #[serde(with = "xy")]
        to: Point,
    },
    Whole {
        ring: String,
    },
    Relabelled {},
}

pub(super) fn touched(plan: &Plan, outcome: &Outcome<'_>) -> Vec<Outline> {
    let before = outcome.before;
    let mut steps: Table<&PolygonId, Vec<Step>> = Table::default();
    let mut add = |id, change, effect| steps.entry(id).or_default().push(Step { change, effect });

    // A move names only the polygons that follow it, but unticking a split adds to those.
    let moves: HashMap<_, _> = (plan.changes().iter())
        .filter_map(|change| match &change.edit {
            Edit::Move { point, to, .. } => Some((&point.id, (change.number, *to))),
            _ => None,
        })
        .collect();
    for (id, polygon) in before.polygons() {
        for (corner, point) in polygon.points().iter().enumerate() {
            moves.get(point).into_iter().for_each(|&(change, to)| {
                add(id, change, Effect::Corner { corner, to: round_position(to) })
            });
        }
    }
    for &Change { number, ref edit, .. } in plan.changes() {
        match edit {
            Edit::Move { .. } => {}
            Edit::Split(departure) | Edit::Attach(departure) => {
                for polygon in &departure.polygons {
                    let points =
                        before.polygon(&polygon.id).into_iter().flat_map(|old| old.points());
                    for (corner, _) in
                        points.enumerate().filter(|(_, point)| **point == departure.point.id)
                    {
                        add(
                            &polygon.id,
                            number,
                            Effect::Corner { corner, to: round_position(departure.to.position) },
                        );
                    }
                }
            }
            Edit::Add(Addition { polygon, corners, .. }) | Edit::Reshape { polygon, corners } => {
                let ring: Ring = corners.iter().map(|corner| corner.position).collect();
                add(&polygon.id, number, Effect::Whole { ring: svg_points(&ring) });
            }
            Edit::Delete { polygon } => {
                add(&polygon.id, number, Effect::Whole { ring: String::new() })
            }
            Edit::Rename { polygon, .. } | Edit::Regroup { polygon, .. } => {
                add(&polygon.id, number, Effect::Relabelled {});
            }
        }
    }

    let symbols: HashMap<_, _> = plan
        .changes()
        .iter()
        .map(|change| (change.number, Symbol::of_change(change.op())))
        .collect();
    let outline = |(id, steps): (&PolygonId, Vec<Step>)| {
        let was = before.polygon(id).map(|old| before.ring(old)).unwrap_or_default();
        Outline {
            id: id.clone(),
            kind: id.kind,
            symbol: steps.first().and_then(|step| symbols.get(&step.change).copied()),
            now: outcome.points(id).map(|new| svg_points(&outcome.ring(new))).unwrap_or_default(),
            dashes: undirected_edges(&was).map(segment).collect(),
            history: History { was: svg_points(&was), steps },
        }
    };
    let mut outlines: Vec<_> = steps.into_iter().map(outline).collect();
    outlines.sort_by_key(|outline| outline.kind == PolygonKind::Zone);
    outlines
}

/// The polygons that the plan leaves alone, as SVG path data.
#[derive(Serialize)]
pub(super) struct Mesh {
    triangles: Vec<String>,
    zones: Vec<String>,
}

impl Mesh {
    pub fn around(outlines: &[Outline], map: &Map, frame: &Frame) -> Self {
        /// A path for each tile lets the browser pass over those that are out of view.
        const TILES_ACROSS: f64 = 12.0;
        let touched: HashSet<_> = outlines.iter().map(|outline| &outline.id).collect();
        let tiled = |kind| {
            let rings = map
                .of_kind(kind)
                .filter(|(id, _)| !touched.contains(id))
                .map(|(_, polygon)| map.ring(polygon));
            let (mut drawn, mut tiles) = (HashSet::default(), BTreeMap::<_, String>::new());
            for ring in rings {
                // A shared edge that was drawn twice would come out darker.
                for edge @ [start, _] in
                    undirected_edges(&ring).filter(|edge| drawn.insert(edge.map(cell)))
                {
                    let tile = [start.y, start.x]
                        .map(|along| (along / frame.longer_side() * TILES_ACROSS) as i64);
                    *tiles.entry(tile).or_default() += &segment(edge);
                }
            }
            tiles.into_values().collect()
        };
        Self { triangles: tiled(PolygonKind::Triangle), zones: tiled(PolygonKind::Zone) }
    }
}

/// Neighbours give the edge that they share in one direction, so that their dashes coincide
/// instead of filling each other's gaps.
fn undirected_edges(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    edges(ring).map(|(a, b)| if cell(a) <= cell(b) { [a, b] } else { [b, a] })
}

fn segment(edge: [Point; 2]) -> String {
    format!("M{}", svg_points(&edge))
}

/// Where a polygon lies after the plan or, if that deletes it, before.
pub(super) fn last_ring(id: &PolygonId, outcome: &Outcome<'_>) -> Ring {
    let before = || outcome.before.polygon(id).map(|old| outcome.before.ring(old));
    outcome.points(id).map(|points| outcome.ring(points)).or_else(before).unwrap_or_default()
}
