//! The geometric faults of polygons: no area, crossing edges, a reversed winding, and overlap.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use geo::{Area, BooleanOps, Centroid, Intersects};
use kurbo::{Affine, Point};

use super::overlap::{Triangle, Triangles, overlap};
use crate::base::finding::Level;
use crate::map::geometry::{
    JITTER, ROUNDING, Ring, centre, geo_coord, geo_polygon, perimeter, signed_area, within,
};
use crate::map::{Map, PointId, PolygonId, Scale};
use crate::plan::{Code, Notice, Outcome, Place, PolygonRef, Title, notice};

/// The geometric faults that a map has already, for `check`.
pub(crate) fn geometry_faults(map: &Map) -> Vec<Notice> {
    let placed = map.polygons().map(|(id, polygon)| PlacedPolygon {
        id,
        ring: map.ring(polygon),
        is_changed: true,
        before: None,
    });
    let whole: Vec<_> =
        placed.filter(|polygon| polygon.ring.len() == polygon.id.kind.corners()).collect();
    let title = |id: &PolygonId| PolygonRef::of(id, map).title(&Place::default());
    let mut found = faults(&whole, Affine::IDENTITY, &title, map.scale());
    notice::sort(&mut found);
    found
}

/// A quick test that misses none: the only errors among the checks are a changed polygon's defects.
pub(crate) fn may_find_errors(outcome: &Outcome<'_>) -> bool {
    let mut changed = outcome.polygons().filter(|(.., is_changed)| *is_changed);
    changed.any(|(_, points, _)| defect(&outcome.ring(points)).is_some())
}

/// A polygon with the positions of its corners.
pub(super) struct PlacedPolygon<'a> {
    pub id: &'a PolygonId,
    pub ring: Ring,
    pub is_changed: bool,
    /// Its outline before, if it is changed and not new.
    pub before: Option<Ring>,
}

impl<'a> PlacedPolygon<'a> {
    /// Every polygon that exists afterwards.
    pub fn all_of(outcome: &Outcome<'a>) -> Vec<Self> {
        let mut placed = Vec::with_capacity(outcome.before.polygons().len());
        for (id, points, is_changed) in outcome.polygons() {
            placed.push(if is_changed {
                Self::of(id, points, outcome)
            } else {
                Self { id, ring: outcome.ring(points), is_changed, before: None }
            });
        }
        placed
    }

    /// One that is changed, and has these points afterwards.
    pub fn of(id: &'a PolygonId, points: &[PointId], outcome: &Outcome<'_>) -> Self {
        let before = outcome.before.polygon(id).map(|old| outcome.before.ring(old));
        Self { id, ring: outcome.ring(points), is_changed: true, before }
    }

    pub fn triangle(&self) -> Option<Triangle> {
        if is_flat(&self.ring) { None } else { self.ring[..].try_into().ok() }
    }

    fn is_carried_by(&self, movement: Affine) -> bool {
        let mut corners = self.before.iter().flatten().zip(&self.ring);
        self.before.is_some()
            && corners.all(|(was, now)| within(movement * *was, *now, JITTER / 2.0))
    }

    fn triangle_before(&self) -> Option<Triangle> {
        if self.is_changed { self.before.as_deref()?.try_into().ok() } else { self.triangle() }
    }

    pub fn overlaps(&self, triangle: &Triangle) -> bool {
        self.ring[..].try_into().is_ok_and(|own| overlap(triangle, own))
    }

    fn overlapped(&self, other: &Self) -> bool {
        self.triangle_before().zip(other.triangle_before()).is_some_and(|(a, b)| overlap(&a, &b))
    }

    /// What is wrong with its outline, and was not before.
    pub fn new_fault(&self) -> Option<Fault> {
        let before = self.before.as_deref();
        match (defect(&self.ring), before.and_then(defect)) {
            (None, None) => {
                (signed_area(before?) * signed_area(&self.ring) < 0.0).then_some(Fault::Flipped)
            }
            (now, was) if now == was => None,
            (now, _) => now,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    Degenerate,
    SelfIntersecting,
    Flipped,
}

impl Fault {
    fn notice(self, polygon: &Title) -> Notice {
        let (level, code, what) = match self {
            Self::Degenerate => (
                Level::Error,
                Code::Degenerate,
                "has no area: its corners coincide or lie on one line",
            ),
            Self::SelfIntersecting => (
                Level::Error,
                Code::SelfIntersecting,
                "crosses itself: a corner lies beyond an opposite edge",
            ),
            Self::Flipped => (
                Level::Warning,
                Code::Flipped,
                "is turned inside out: its corners now run the other way round",
            ),
        };
        Notice::new(level, code, format!("{} {what}.", polygon.to_start_a_sentence()))
    }
}

/// `movement` is the one that carries the most polygons. It only saves time.
pub(super) fn faults(
    placed: &[PlacedPolygon<'_>],
    movement: Affine,
    title: &dyn Fn(&PolygonId) -> Title,
    scale: Option<Scale>,
) -> Vec<Notice> {
    let mut found = Vec::new();
    for polygon @ PlacedPolygon { id, ring, .. } in placed.iter().filter(|it| it.is_changed) {
        if let Some(fault) = polygon.new_fault() {
            found.push(fault.notice(&title(id)).at(centre(ring)).about(id));
        }
    }
    for pair in new_overlaps(placed, movement) {
        let [a, b] = pair.map(|index| &placed[index]);
        let shared = geo_polygon(&a.ring).intersection(&geo_polygon(&b.ring));
        let area = match scale {
            Some(scale) => format!("{:.2} m²", scale.meters(scale.meters(shared.unsigned_area()))),
            None => format!("{:.0} px²", shared.unsigned_area()),
        };
        let at = shared.centroid().map_or_else(|| centre(&a.ring), |at| Point::new(at.x(), at.y()));
        let message =
            format!("{} overlaps {} by {area}.", title(a.id).to_start_a_sentence(), title(b.id));
        found.push(Notice::warning(Code::Overlap, message).at(at).about(a.id).about(b.id));
    }
    found
}

/// The fault that a ring shows by itself.
fn defect(ring: &[Point]) -> Option<Fault> {
    let edge = |a, b| geo::Line::new(geo_coord(a), geo_coord(b));
    match *ring {
        _ if is_flat(ring) => Some(Fault::Degenerate),
        [a, b, c, d] if a == c || b == d => Some(Fault::Degenerate),
        // A zone with two neighbouring corners on one spot is a triangle, and has area.
        [a, b, c, d] if a == b || b == c || c == d || d == a => None,
        [a, b, c, d]
            if edge(a, b).intersects(&edge(c, d)) || edge(b, c).intersects(&edge(d, a)) =>
        {
            Some(Fault::SelfIntersecting)
        }
        _ => None,
    }
}

/// No thicker than rounding can make a line. The halves of a bow tie must not cancel out.
fn is_flat(ring: &[Point]) -> bool {
    let Some((&first, rest)) = ring.split_first() else { return true };
    let area: f64 = rest.windows(2).map(|pair| signed_area(&[first, pair[0], pair[1]]).abs()).sum();
    area <= ROUNDING * perimeter(ring) / 2.0
}

/// Pairs that overlap now and did not before, the changed triangle first.
fn new_overlaps(placed: &[PlacedPolygon<'_>], movement: Affine) -> BTreeSet<[usize; 2]> {
    // A pile of copies overlaps in every pair. A few for each triangle show the place.
    const MAX_NEAR: usize = 1024;
    const MAX_COMPARED: usize = 32;
    const MAX_REPORTED: usize = 2;
    // Two triangles that stay, or that one movement carries, lie to each other as they did. So
    // every new pair has a triangle from outside the larger of these sets, and only those are
    // indexed.
    let stays: Vec<_> = placed.iter().map(|polygon| !polygon.is_changed).collect();
    let is_carried: Vec<_> = placed.iter().map(|polygon| polygon.is_carried_by(movement)).collect();
    let size = |set: &[bool]| set.iter().filter(|&&is_in| is_in).count();
    let is_left_out = if size(&is_carried) > size(&stays) { is_carried } else { stays };
    let triangle = |index: usize| Some((index, placed[index].triangle()?));
    let indexed: Vec<_> =
        (0..placed.len()).filter(|&at| !is_left_out[at]).filter_map(triangle).collect();
    let mut pairs = BTreeSet::new();
    if indexed.is_empty() {
        return pairs;
    }
    let indexed = Triangles::new(indexed);
    for (index, triangle) in (0..placed.len()).filter_map(triangle) {
        let near = indexed.near(&triangle).take(MAX_NEAR).filter(|&other| other != index);
        let overlapping =
            near.filter(|&other| placed[other].overlaps(&triangle)).take(MAX_COMPARED);
        let new = overlapping.filter(|&other| !placed[index].overlapped(&placed[other]));
        for other in new.take(MAX_REPORTED) {
            let mut pair = [index, other];
            pair.sort_by_key(|&index| Reverse((placed[index].is_changed, index)));
            pairs.insert(pair);
        }
    }
    pairs
}
