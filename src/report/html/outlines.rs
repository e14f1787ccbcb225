//! The polygons that a plan touches, before and after.

use foldhash::HashMap;
use kurbo::Point;
use serde::Serialize;

use super::symbol::Symbol;
use crate::map::geometry::{Ring, cell, edges, svg_points};
use crate::map::{PointId, PolygonId, PolygonKind, Table};
use crate::plan::{Change, Effect, Outcome, Plan};

/// A polygon that the plan touches. Rings are as SVG's `points`, and empty where there is none.
#[derive(Serialize)]
pub(super) struct TouchedPolygon {
    #[serde(skip)]
    pub id: PolygonId,
    kind: PolygonKind,
    /// Of the first change to it, which gives it its colour.
    symbol: Symbol,
    now: String,
    is_unchanged: bool,
    /// The old edges as SVG path data.
    dashes: String,
    #[serde(skip)]
    pub variants: Variants,
}

/// A polygon's outline for every set of ticks, for the script to choose from.
#[derive(Serialize)]
pub(super) struct Variants {
    /// The numbers of the changes that touch it.
    changes: Vec<usize>,
    /// Its corners, each as `x,y`.
    ring: Alternatives<Vec<Alternatives<String>>>,
}

/// Values, each with the number of a change. The first whose change is ticked holds. The last has
/// no change: it is the value as it was.
type Alternatives<T> = Vec<(Option<usize>, T)>;

/// What the changes do to one polygon's own ring.
struct Alterations<'a> {
    first: &'a Change,
    changes: Vec<usize>,
    /// A change, and the ring that it gives the polygon.
    rings: Vec<(usize, Ring)>,
    /// A change, the point that it takes from the polygon, and where it puts that corner.
    corners: Vec<(usize, &'a PointId, Point)>,
}

impl<'a> Alterations<'a> {
    fn by<'t>(
        change: &'a Change,
        polygon: &'a PolygonId,
        table: &'t mut Table<&'a PolygonId, Self>,
    ) -> &'t mut Self {
        let none = || Self { first: change, changes: vec![], rings: vec![], corners: vec![] };
        let alterations = table.entry(polygon).or_insert_with(none);
        if !alterations.changes.contains(&change.number()) {
            alterations.changes.push(change.number());
        }
        alterations
    }
}

/// Triangles first, so that the zones are drawn over them.
pub(super) fn touched(plan: &Plan, outcome: &Outcome<'_>) -> Vec<TouchedPolygon> {
    let before = outcome.before;
    let mut altered = Table::default();
    let mut moves = HashMap::default();
    for (change, _) in plan.numbered() {
        for effect in plan.effects_of(change) {
            match effect {
                Effect::MakePoint { .. } | Effect::RemovePoint { .. } => {}
                Effect::MovePoint { point, after, .. } => {
                    moves.insert(&point.id, (change, after));
                }
                Effect::SetCorner { polygon, before: (point, _), after } => {
                    let corner = (change.number(), &point.id, after.position);
                    Alterations::by(change, &polygon.id, &mut altered).corners.push(corner);
                }
                Effect::SetRing { polygon, after, .. } => {
                    let ring = after.unwrap_or_default().iter().map(|corner| corner.position);
                    let ring = (change.number(), ring.collect());
                    Alterations::by(change, &polygon.id, &mut altered).rings.push(ring);
                }
                Effect::SetLabel { polygon, .. } => {
                    Alterations::by(change, &polygon.id, &mut altered);
                }
            }
        }
    }
    // A move names only the polygons that follow it, but unticking a split adds to those.
    for (id, polygon) in before.polygons() {
        for (change, _) in polygon.points().iter().filter_map(|point| moves.get(point)) {
            Alterations::by(change, id, &mut altered);
        }
    }

    let mut touched = Vec::new();
    for (id, Alterations { first, changes, rings, corners }) in altered {
        let old_points = before.polygon(id).map(|old| old.points()).unwrap_or_default();
        let old_ring = before.polygon(id).map(|old| before.ring(old)).unwrap_or_default();
        let corner = |(point, position): (&PointId, &Point)| {
            let departures = corners.iter().filter(|(_, left, _)| *left == point);
            let departures = departures.map(|(number, _, to)| (Some(*number), *to));
            let moved = moves.get(point).map(|(change, to)| (Some(change.number()), *to));
            let places = departures.chain(moved).chain([(None, *position)]);
            places.map(|(number, place)| (number, svg_points(&[place]))).collect()
        };
        let fixed = |place: &Point| vec![(None, svg_points(&[*place]))];
        let replaced = rings.iter().map(|(n, ring)| (Some(*n), ring.iter().map(fixed).collect()));
        let kept = (None, old_points.iter().zip(&old_ring).map(corner).collect());
        let new_ring = outcome.points(id).map(|new| outcome.ring(new)).unwrap_or_default();
        touched.push(TouchedPolygon {
            id: id.clone(),
            kind: id.kind,
            symbol: Symbol::of_change(first.op()),
            now: svg_points(&new_ring),
            is_unchanged: new_ring == old_ring,
            dashes: undirected_edges(&old_ring).map(segment).collect(),
            variants: Variants { changes, ring: replaced.chain([kept]).collect() },
        });
    }
    touched.sort_by_key(|polygon| polygon.kind == PolygonKind::Zone);
    touched
}

/// Neighbours give the edge that they share in one direction, so that their dashes coincide
/// instead of filling each other's gaps.
pub(super) fn undirected_edges(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    edges(ring).map(|(a, b)| if cell(a) <= cell(b) { [a, b] } else { [b, a] })
}

/// An edge as SVG path data.
pub(super) fn segment(edge: [Point; 2]) -> String {
    format!("M{}", svg_points(&edge))
}

/// Where a polygon lies after the plan or, if that deletes it, before.
pub(super) fn last_ring(id: &PolygonId, outcome: &Outcome<'_>) -> Ring {
    let before = || outcome.before.polygon(id).map(|old| outcome.before.ring(old));
    outcome.points(id).map(|points| outcome.ring(points)).or_else(before).unwrap_or_default()
}
