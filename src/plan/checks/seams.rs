//! Checks on how triangles meet: edge to edge, and corner to corner.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use kurbo::{Line, Point};
use smallvec::SmallVec;

use super::soundness::PlacedPolygon;
use crate::map::geometry::{JITTER, bounds, cell, distance_to_segment, edges, within};
use crate::map::spatial::Boxes;
use crate::map::{Edge, PointId, PolygonId, PolygonKind, edges_of};
use crate::plan::{Code, Notice, Outcome, Plan, Title};

type Namer<'a> = &'a dyn Fn(&PolygonId) -> Title;

/// Pairs of triangles that shared an edge, and between which the mesh is now open. A flipped
/// diagonal or a subdivision also parts neighbours, but leaves every edge with one on each side.
///
/// ```text
///  before       torn        flipped
///  A───B      A───B  E       A───B
///  │ ╱ │      │ ╱  ╱ │       │ ╲ │
///  C───D      C──────D       C───D
/// ```
pub(super) fn torn_edges(outcome: &Outcome<'_>, title: Namer<'_>) -> Vec<Notice> {
    let seams = Seams::of(outcome);
    let mut found = Vec::new();
    for (&edge, triangles) in &seams.before {
        let &[a, b] = &triangles[..] else { continue };
        if seams.share_an_edge(a, b) {
            continue;
        }
        // The one that left comes first.
        let mut pair = [a, b];
        pair.sort_by_key(|&id| (seams.successor(id, edge) == Some(edge), id));
        let [a, b] = pair;
        if let Some(at) = seams.gap(edge, a, b) {
            let message =
                format!("The mesh tears: {} and {} no longer share an edge.", title(a), title(b));
            found.push(Notice::warning(Code::TornEdge, message).at(at).about(a).about(b));
        }
    }
    found
}

/// The edges of the triangles that get other points, and had one that is parted. No other can tear.
struct Seams<'a> {
    outcome: &'a Outcome<'a>,
    /// The triangles that were on each old edge.
    before: HashMap<Edge<'a>, SmallVec<[&'a PolygonId; 2]>>,
    /// How many are on each old or new edge afterwards.
    after: HashMap<Edge<'a>, usize>,
}

impl<'a> Seams<'a> {
    fn of(outcome: &'a Outcome<'a>) -> Self {
        let mut seams = Self { outcome, before: HashMap::default(), after: HashMap::default() };
        let rewired = rewired_triangles(outcome);
        let (parted, mut ends) = (parted_points(outcome, &rewired), HashSet::default());
        for [old, new] in rewired {
            if !old.iter().any(|point| parted.contains(point)) {
                continue;
            }
            seams.before.extend(edges_of(old).map(|edge| (edge, SmallVec::new())));
            seams.after.extend(edges_of(old).chain(edges_of(new)).map(|edge| (edge, 0)));
            ends.extend(old.iter().chain(new));
        }
        if ends.is_empty() {
            return seams;
        }
        // Ordering the ends of an edge reads their text, so most triangles are passed over first.
        let is_near =
            |points: &[PointId]| points.iter().filter(|id| ends.contains(id)).count() >= 2;
        for (id, triangle) in outcome.before.of_kind(PolygonKind::Triangle) {
            if is_near(triangle.points()) {
                for edge in edges_of(triangle.points()) {
                    seams.before.entry(edge).and_modify(|triangles| triangles.push(id));
                }
            }
        }
        for (id, points) in outcome.rings() {
            if id.kind == PolygonKind::Triangle && is_near(points) {
                for edge in edges_of(points) {
                    seams.after.entry(edge).and_modify(|triangles| *triangles += 1);
                }
            }
        }
        seams
    }

    /// What an edge of a triangle has become.
    fn successor(&self, triangle: &PolygonId, edge: Edge<'_>) -> Option<Edge<'a>> {
        let old = self.outcome.before.polygon(triangle)?;
        let slot = edges_of(old.points()).position(|other| other == edge)?;
        edges_of(self.outcome.points(triangle)?).nth(slot)
    }

    fn share_an_edge(&self, a: &PolygonId, b: &PolygonId) -> bool {
        let [a, b] = [a, b].map(|id| self.outcome.points(id).unwrap_or_default());
        a.iter().filter(|point| b.contains(point)).count() >= 2
    }

    /// The middle of the gap between two triangles that were on an edge, if there is one.
    fn gap(&self, edge: Edge<'a>, a: &PolygonId, b: &PolygonId) -> Option<Point> {
        let (a, b) = (self.successor(a, edge)?, self.successor(b, edge)?);
        let is_open = self.after[&edge] < 2
            && (self.after.get(&a) == Some(&1) || self.after.get(&b) == Some(&1));
        let (a, b) = (self.line(a)?, self.line(b)?);
        // One that is a part of the other leaves no gap: `corners_on_edges` speaks of it.
        let is_flush = lies_on(a, b) != lies_on(b, a);
        (is_open && !is_flush).then(|| a.midpoint().midpoint(b.midpoint()))
    }

    fn line(&self, [from, to]: Edge<'_>) -> Option<Line> {
        Some(Line::new(self.outcome.position(from)?, self.outcome.position(to)?))
    }
}

/// The points before and after of each old triangle that gets others.
fn rewired_triangles<'a>(outcome: &'a Outcome<'_>) -> Vec<[&'a [PointId]; 2]> {
    let mut rewired = Vec::new();
    for (id, new) in outcome.new_rings().filter(|(id, _)| id.kind == PolygonKind::Triangle) {
        rewired.extend(outcome.before.polygon(id).map(|old| [old.points(), new]));
    }
    rewired
}

/// The points whose triangles do not all end up on one point.
fn parted_points<'a>(
    outcome: &'a Outcome<'_>,
    rewired: &[[&'a [PointId]; 2]],
) -> HashSet<&'a PointId> {
    let (mut successors, mut parted) = (HashMap::default(), HashSet::default());
    for (old, new) in rewired.iter().flat_map(|[old, new]| old.iter().zip(*new)) {
        if *successors.entry(old).or_insert(new) != new {
            parted.insert(old);
        }
    }
    successors.retain(|old, new| old != new);
    if successors.is_empty() {
        return parted;
    }
    for (id, triangle) in outcome.before.of_kind(PolygonKind::Triangle) {
        if !outcome.rewired.contains_key(id) {
            parted.extend(triangle.points().iter().filter(|it| successors.contains_key(it)));
        }
    }
    parted
}

/// T-junctions: corners that triangles gain, and that lie on another's edge between its ends.
pub(super) fn corners_on_edges(
    plan: &Plan,
    placed: &[PlacedPolygon<'_>],
    title: Namer<'_>,
) -> Vec<Notice> {
    // The box of a long thin triangle can hold every corner.
    const MAX_COMPARED: usize = 32;
    let mut corners = BTreeMap::new();
    for (change, effect) in plan.effects() {
        if let Some(triangle) = effect.polygon().filter(|it| it.id.kind == PolygonKind::Triangle) {
            for corner in effect.corners() {
                let owner = (change.number, &triangle.id, corner.position);
                corners.entry(&corner.point.id).or_insert(owner);
            }
        }
    }
    let corners = Boxes::of_positions(corners.into_values().map(|owner @ (.., at)| (at, owner)));

    let mut found = BTreeMap::new();
    for PlacedPolygon { id, ring, .. } in
        placed.iter().filter(|polygon| polygon.id.kind == PolygonKind::Triangle)
    {
        let near = corners.meeting(bounds(ring).inflate(JITTER, JITTER));
        for &(number, owner, at) in near.take(MAX_COMPARED) {
            let is_a_corner = ring.iter().any(|corner| within(*corner, at, JITTER));
            if !is_a_corner && edges(ring).any(|(a, b)| is_on(at, Line::new(a, b))) {
                found.entry((number, cell(at))).or_insert((owner, *id, at));
            }
        }
    }
    let mut notices = Vec::new();
    for ((number, _), (owner, other, at)) in found {
        let message = format!(
            "A corner of {} lies on an edge of {}, which has no corner there.",
            title(owner),
            title(other)
        );
        let notice = Notice::info(Code::CornerOnEdge, message);
        notices.push(notice.at(at).about(owner).about(other).on_change(number));
    }
    notices
}

fn lies_on(inner: Line, outer: Line) -> bool {
    is_on(inner.p0, outer) && is_on(inner.p1, outer)
}

fn is_on(point: Point, line: Line) -> bool {
    distance_to_segment(point, line.p0, line.p1) <= JITTER
}
