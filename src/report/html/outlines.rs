//! The polygons that a plan touches, and which of their edges go, come and stay.

use foldhash::{HashMap, HashSet};
use kurbo::Point;
use serde::{Serialize, Serializer};

use super::symbol::Symbol;
use crate::map::geometry::{Ring, cell, edges, svg_points};
use crate::map::{Map, PointId, PolygonId, PolygonKind, Table};
use crate::plan::{Change, Effect, Notice, Outcome, Plan};

/// A polygon that the plan touches. Edges are SVG path data.
#[derive(Serialize)]
pub(super) struct TouchedPolygon {
    #[serde(skip)]
    pub id: PolygonId,
    kind: PolygonKind,
    /// Of the first change to it.
    symbol: Symbol,
    /// A change that gives it another name or group. That shows as a tint, since no edge changes.
    relabelled_by: Option<usize>,
    is_relabelling_skipped: bool,
    /// As SVG's `points`, and empty if it is deleted.
    now: String,
    is_unchanged: bool,
    /// The old edges that go.
    going: String,
    /// The old edges that stay, though other ticks would take them away.
    staying: String,
    /// The new edges that each of its changes brings.
    coming: Vec<(Symbol, String)>,
    /// The old edges that stay whatever is ticked. They are drawn with the mesh.
    #[serde(skip)]
    pub fixed: Vec<Edge>,
    #[serde(skip)]
    pub variants: Variants,
}

pub(super) type Edge = [Point; 2];

/// A polygon's outline for every set of ticks, for the script to choose from.
#[derive(Serialize)]
pub(super) struct Variants {
    /// The numbers of the changes that touch it.
    changes: Vec<usize>,
    ring: Alternatives<Vec<Alternatives<Vertex>>>,
    /// The indices of the old edges that some change may take away.
    loose: Vec<usize>,
}

/// It is written as `x,y`.
struct Vertex(Point);

impl Serialize for Vertex {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&svg_points(&[self.0]))
    }
}

/// Values, each with the number of a change. The first whose change is ticked holds. The last has
/// no change: it is the value as it was.
type Alternatives<T> = Vec<(Option<usize>, T)>;

/// What the changes do to one polygon's own ring.
struct Alterations<'a> {
    first: &'a Change,
    changes: Vec<(usize, Symbol)>,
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
        let entry = (change.number(), Symbol::of_change(change.op()));
        if !alterations.changes.contains(&entry) {
            alterations.changes.push(entry);
        }
        alterations
    }
}

/// The change that moves each point, and where to.
type Moves<'a> = HashMap<&'a PointId, (&'a Change, Point)>;

/// Triangles first, so that the zones are drawn over them.
pub(super) fn touched(plan: &Plan, outcome: &Outcome<'_>) -> Vec<TouchedPolygon> {
    let (altered, moves) = alterations(plan, outcome.before);
    let kept: HashSet<_> = plan.changes().iter().map(Change::number).collect();
    let mut touched = Vec::new();
    for (id, alterations) in altered {
        let variants = Variants::of(id, &alterations, &moves, outcome.before);
        touched.push(TouchedPolygon::new(id, &alterations, variants, &kept, outcome));
    }
    touched.sort_by_key(|polygon| polygon.kind == PolygonKind::Zone);
    touched
}

fn alterations<'a>(
    plan: &'a Plan,
    before: &'a Map,
) -> (Table<&'a PolygonId, Alterations<'a>>, Moves<'a>) {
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
    (altered, moves)
}

impl TouchedPolygon {
    /// `kept` has the numbers of the ticked changes, and `outcome` is theirs.
    fn new(
        id: &PolygonId,
        alterations: &Alterations<'_>,
        variants: Variants,
        kept: &HashSet<usize>,
        outcome: &Outcome<'_>,
    ) -> Self {
        let before = outcome.before;
        let old_ring = before.polygon(id).map(|old| before.ring(old)).unwrap_or_default();
        let old_edges: Vec<_> = undirected_edges(&old_ring).collect();
        let new_edges = variants.edges(kept);
        let (mut fixed, mut staying, mut going) = (Vec::new(), String::new(), String::new());
        for (index, old) in old_edges.iter().enumerate() {
            if !variants.loose.contains(&index) {
                fixed.push(*old);
            } else if new_edges.iter().any(|(_, new)| is_same(old, new)) {
                staying += &segment(*old);
            } else {
                going += &segment(*old);
            }
        }
        let mut coming = Vec::new();
        for &(number, symbol) in &alterations.changes {
            let mut brought = String::new();
            for (by, new) in &new_edges {
                if *by == Some(number) && !old_edges.iter().any(|old| is_same(old, new)) {
                    brought += &segment(*new);
                }
            }
            coming.push((symbol, brought));
        }
        let relabelling = alterations.changes.iter().find(|(_, symbol)| *symbol == Symbol::Relabel);
        let new_ring = outcome.points(id).map(|new| outcome.ring(new)).unwrap_or_default();
        Self {
            id: id.clone(),
            kind: id.kind,
            symbol: relabelling.map_or(Symbol::of_change(alterations.first.op()), |(_, it)| *it),
            relabelled_by: relabelling.map(|(number, _)| *number),
            is_relabelling_skipped: relabelling.is_some_and(|(number, _)| !kept.contains(number)),
            now: svg_points(&new_ring),
            is_unchanged: new_ring == old_ring,
            going,
            staying,
            coming,
            fixed,
            variants,
        }
    }
}

impl Variants {
    fn of(id: &PolygonId, alterations: &Alterations<'_>, moves: &Moves<'_>, before: &Map) -> Self {
        // A corner goes where it departs to, or else where its point moves, or else stays.
        let mut own = Vec::new();
        for id in before.polygon(id).map(|old| old.points()).unwrap_or_default() {
            let Some(point) = before.point(id) else { continue };
            let mut places = Vec::new();
            for &(number, left, to) in &alterations.corners {
                if left == id {
                    places.push((Some(number), Vertex(to)));
                }
            }
            places.extend(moves.get(id).map(|(change, to)| (Some(change.number()), Vertex(*to))));
            places.push((None, Vertex(point.position)));
            own.push(places);
        }
        let is_replaced = !alterations.rings.is_empty();
        let may_move = |corner: usize| is_replaced || own[corner % own.len()].len() > 1;
        let loose = (0..own.len()).filter(|&edge| may_move(edge) || may_move(edge + 1)).collect();

        let mut ring = Vec::new();
        for (number, given) in &alterations.rings {
            let corners = given.iter().map(|place| vec![(None, Vertex(*place))]);
            ring.push((Some(*number), corners.collect()));
        }
        ring.push((None, own));
        let changes = alterations.changes.iter().map(|(number, _)| *number).collect();
        Self { changes, ring, loose }
    }

    /// The edges with these changes ticked, each with the last change that put it where it is.
    fn edges(&self, ticked: &HashSet<usize>) -> Vec<(Option<usize>, Edge)> {
        let Some((ring_by, corners)) = pick(&self.ring, ticked) else { return Vec::new() };
        let corners = corners.iter().filter_map(|corner| pick(corner, ticked));
        let (by, ring): (Vec<_>, Ring) = corners.map(|(by, Vertex(at))| (*by, *at)).unzip();
        let edge_by = |index: usize| by[index].max(by[(index + 1) % by.len()]).max(*ring_by);
        undirected_edges(&ring).enumerate().map(|(index, edge)| (edge_by(index), edge)).collect()
    }
}

fn pick<'a, T>(
    alternatives: &'a Alternatives<T>,
    ticked: &HashSet<usize>,
) -> Option<&'a (Option<usize>, T)> {
    alternatives.iter().find(|(change, _)| change.is_none_or(|number| ticked.contains(&number)))
}

fn is_same(a: &Edge, b: &Edge) -> bool {
    a.map(cell) == b.map(cell)
}

/// Neighbours give the edge that they share in one direction, so that their dashes coincide
/// instead of filling each other's gaps.
pub(super) fn undirected_edges(ring: &[Point]) -> impl Iterator<Item = Edge> {
    edges(ring).map(|(a, b)| if cell(a) <= cell(b) { [a, b] } else { [b, a] })
}

/// An edge as SVG path data.
pub(super) fn segment(edge: Edge) -> String {
    format!("M{}", svg_points(&edge))
}

/// Where a polygon lies after the plan or, if that deletes it, before.
pub(super) fn last_ring(id: &PolygonId, outcome: &Outcome<'_>) -> Ring {
    let before = || outcome.before.polygon(id).map(|old| outcome.before.ring(old));
    outcome.points(id).map(|points| outcome.ring(points)).or_else(before).unwrap_or_default()
}

/// What a notice is about: its shape as that was drawn, or else its polygons.
pub(super) fn noticed_rings(notice: &Notice, outcome: &Outcome<'_>) -> Vec<Ring> {
    if let Some(sketch) = &notice.sketch {
        return sketch.rings.clone();
    }
    let rings = notice.polygons.iter().map(|id| last_ring(id, outcome));
    rings.filter(|ring| !ring.is_empty()).collect()
}
