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
pub(super) fn torn_edges(outcome: &Outcome<'_>, title: Namer<'_>) -> Vec<Notice> {
    let map = outcome.before;
    // Only the edges of rewired triangles can tear. These hold the triangles on each.
    let mut before: HashMap<Edge<'_>, SmallVec<[&PolygonId; 2]>> = HashMap::default();
    let mut after: HashMap<Edge<'_>, usize> = HashMap::default();
    let mut ends = HashSet::default();
    for (id, new) in outcome.rewired.iter().filter(|(id, _)| id.kind == PolygonKind::Triangle) {
        if let Some((old, new)) = map.polygon(id).zip(new.as_ref()) {
            before.extend(edges_of(old.points()).map(|edge| (edge, SmallVec::new())));
            after.extend(edges_of(old.points()).chain(edges_of(new)).map(|edge| (edge, 0)));
            ends.extend(old.points().iter().chain(new));
        }
    }
    if before.is_empty() {
        return Vec::new();
    }
    let is_near = |points: &[PointId]| points.iter().filter(|id| ends.contains(id)).count() >= 2;
    for (id, triangle) in
        map.of_kind(PolygonKind::Triangle).filter(|(_, old)| is_near(old.points()))
    {
        for edge in edges_of(triangle.points()) {
            before.entry(edge).and_modify(|triangles| triangles.push(id));
        }
    }
    for (id, points) in outcome.rings() {
        if id.kind == PolygonKind::Triangle && is_near(points) {
            for edge in edges_of(points) {
                after.entry(edge).and_modify(|triangles| *triangles += 1);
            }
        }
    }

    let line = |[a, b]: Edge<'_>| Some(Line::new(outcome.position(a)?, outcome.position(b)?));
    // What an edge of a triangle has become.
    let successor = |id, edge| {
        let slot = edges_of(map.polygon(id)?.points()).position(|other| other == edge)?;
        edges_of(outcome.points(id)?).nth(slot)
    };
    let tear = |edge, [a, b]: [_; 2]| {
        let (a, b) = (successor(a, edge)?, successor(b, edge)?);
        let is_open =
            after.get(&edge) < Some(&2) && [a, b].iter().any(|new| after.get(new) == Some(&1));
        let (a, b) = (line(a)?, line(b)?);
        // One that lies along the other is no gap: `corners_on_edges` speaks of it.
        let lies_on = |inner: Line, outer| is_on(inner.p0, outer) && is_on(inner.p1, outer);
        let is_flush = (lies_on(a, b) || lies_on(b, a)) && !(lies_on(a, b) && lies_on(b, a));
        (is_open && !is_flush).then(|| a.midpoint().midpoint(b.midpoint()))
    };
    let share_an_edge = |[a, b]: [&PolygonId; 2]| {
        let [a, b] = [a, b].map(|id| outcome.points(id).unwrap_or_default());
        a.iter().filter(|point| b.contains(point)).count() >= 2
    };
    let mut found = Vec::new();
    for (&edge, triangles) in &before {
        let &[a, b] = &triangles[..] else { continue };
        // The one that left comes first.
        let mut pair = [a, b];
        pair.sort_by_key(|&id| (successor(id, edge) == Some(edge), id));
        if let Some(at) = tear(edge, pair).filter(|_| !share_an_edge(pair)) {
            let [a, b] = pair;
            let message =
                format!("The mesh tears: {} and {} no longer share an edge.", title(a), title(b));
            found.push(Notice::warning(Code::TornEdge, message).at(at).about(a).about(b));
        }
    }
    found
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
    let notice = |((number, _), (owner, other, at))| {
        let message = format!(
            "A corner of {} lies on an edge of {}, which has no corner there.",
            title(owner),
            title(other)
        );
        Notice::info(Code::CornerOnEdge, message).at(at).about(owner).about(other).on_change(number)
    };
    found.into_iter().map(notice).collect()
}

fn is_on(point: Point, line: Line) -> bool {
    distance_to_segment(point, line.p0, line.p1) <= JITTER
}
