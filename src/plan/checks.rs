//! Checks on the result. Only what the plan brings about is reported, not what the map had.

use std::collections::BTreeSet;

use foldhash::HashMap;
use geo::{Area, BooleanOps, Centroid, Intersects};
use kurbo::Point;

use super::overlap::{Triangle, Triangles, overlap};
use super::{Change, Code, Edit, Notice, Outcome, Plan, PolygonRef, notice};
use crate::base::finding::Level;
use crate::base::words::{agree, short_list};
use crate::map::geometry::{JITTER, ROUNDING, Ring, centre, perimeter, signed_area, spell, within};
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId, PolygonId, PolygonKind, Scale};

impl Plan {
    /// Runs the checks on the changes that are selected, in place of any earlier run.
    pub(super) fn reviewed(mut self, map: &Map) -> Self {
        self.body.notices.retain(|notice| !notice.code.is_check());
        if !self.changes().is_empty() {
            let outcome = Outcome::of(self.changes().iter().map(|change| &change.edit), map);
            let mut found = self.polygon_faults(&outcome);
            found.extend(self.point_faults(&outcome));
            found.extend(self.unwritable_zones(map));
            self.body.notices.extend(found);
        }
        notice::sort(&mut self.body.notices);
        self
    }

    fn polygon_faults(&self, outcome: &Outcome<'_>) -> Vec<Notice> {
        // The first change to a polygon is the one to look at.
        let changes: HashMap<_, _> = (self.changes().iter().rev())
            .flat_map(|change| {
                change.edit.polygons().iter().map(move |polygon| (&polygon.id, (change.number, polygon)))
            })
            .collect();
        let figures = outcome.polygons().map(|(id, points, is_changed)| {
            let before = outcome.before.polygon(id).filter(|_| is_changed).map(|old| outcome.before.ring(old));
            Figure { id, ring: outcome.ring(points), is_changed, before }
        });
        let label = |id: &PolygonId| match changes.get(id) {
            Some((_, polygon)) => polygon.to_string(),
            None => PolygonRef::of(id, outcome.before).to_string(),
        };
        let blame = |notice: Notice| Notice {
            change: notice.polygons.iter().find_map(|id| Some(changes.get(id)?.0)),
            ..notice
        };
        faults(&figures.collect::<Vec<_>>(), &label, self.scale()).into_iter().map(blame).collect()
    }

    fn point_faults(&self, outcome: &Outcome<'_>) -> Vec<Notice> {
        let map = outcome.before;
        let is_off =
            |at: Point| !(0.0..=map.size().width).contains(&at.x) || !(0.0..=map.size().height).contains(&at.y);
        let unseen: Vec<_> = PolygonKind::ALL.into_iter().filter(|kind| map.of_kind(*kind).next().is_none()).collect();
        let neighbours = landing_neighbours(outcome);
        let (mut found, mut new_points) = (Vec::new(), BTreeSet::new());
        for Change { number, edit, .. } in self.changes() {
            let mut warn = |code, at, message| found.push(Notice::warning(code, message).at(at).on_change(*number));
            for corner in edit.corners().iter().filter(|corner| corner.new && is_off(corner.position)) {
                if new_points.insert(&corner.point.id) {
                    warn(
                        Code::OffMap,
                        corner.position,
                        format!("A new point lies off the map, at {}.", spell(corner.position)),
                    );
                }
            }
            let Edit::Move { point, from, to, polygons, .. } = edit else { continue };
            let (id, point) = (&point.id, point.to_start_a_sentence(polygons));
            if is_off(*to) && !is_off(*from) {
                warn(Code::OffMap, *to, format!("{point} moves off the map, to {}.", spell(*to)));
            }
            if let Some(other) = neighbours.get(id) {
                let other = super::PointRef::of(other, map);
                warn(Code::CoincidentPoints, *to, format!("{point} lands on {other}. They stay two points."));
            }
            for kind in unseen.iter().filter(|kind| map.point(id).is_some_and(|point| point.is_corner_of(**kind))) {
                let message = format!(
                    "{point} is also a corner of {kind}s that are not in this export, and they move with it. Export both layers to see them."
                );
                warn(Code::UnseenPolygons, *to, message);
            }
        }
        found
    }

    fn unwritable_zones(&self, map: &Map) -> Option<Notice> {
        let edits = self.changes().iter().map(|change| &change.edit).filter(|edit| !matches!(edit, Edit::Move { .. }));
        let zones: BTreeSet<_> =
            edits.flat_map(Edit::polygons).filter(|polygon| polygon.id.kind == PolygonKind::Zone).collect();
        let names: Vec<_> = zones.iter().map(|zone| zone.label()).collect();
        let message = format!(
            "A backup holds no zones, so the {} to {} cannot be written into it. Restore the new backup, delete the changed zones in \
             the app, then import the zones of the SVG that this same apply writes with -o map.svg.",
            agree(names.len(), "change", "changes"),
            short_list(&names),
        );
        let notice =
            zones.iter().fold(Notice::warning(Code::ZonesNotInBackup, message), |notice, zone| notice.about(&zone.id));
        (map.origin.zones_are_lent && !zones.is_empty()).then_some(notice)
    }
}

/// For each point that moves, a point that it lands on and was not on before.
fn landing_neighbours<'a>(outcome: &Outcome<'a>) -> HashMap<&'a PointId, &'a PointId> {
    // Points that travel together can pile up by the thousand.
    const MOST_COMPARED: usize = 16;
    let was = |id: &PointId| outcome.before.point(id).map(|point| point.position);
    let moved = Nearby::new(outcome.positions.iter().filter_map(|(id, to)| Some((*to, (*id, was(id)?)))));
    let mut neighbours = HashMap::default();
    for (other, point) in outcome.before.points() {
        let now = outcome.positions.get(other).copied().unwrap_or(point.position);
        for (_, (id, from)) in moved.items(now, JITTER).take(MOST_COMPARED) {
            if !within(*from, point.position, JITTER) {
                neighbours.entry(*id).or_insert(other);
            }
        }
    }
    neighbours
}

/// The geometric faults that a map has already, for `check`.
pub(crate) fn geometry_faults(map: &Map) -> Vec<Notice> {
    let figures =
        map.polygons().map(|(id, polygon)| Figure { id, ring: map.ring(polygon), is_changed: true, before: None });
    let whole: Vec<_> = figures.filter(|figure| figure.ring.len() == figure.id.kind.corners()).collect();
    let mut found = faults(&whole, &|id| PolygonRef::of(id, map).to_string(), map.scale());
    notice::sort(&mut found);
    found
}

struct Figure<'a> {
    id: &'a PolygonId,
    ring: Ring,
    is_changed: bool,
    /// Its outline before, if it is changed and not new.
    before: Option<Ring>,
}

impl Figure<'_> {
    fn triangle(&self) -> Option<Triangle> {
        self.ring[..].try_into().ok().filter(|_| !is_flat(&self.ring))
    }

    fn triangle_before(&self) -> Option<Triangle> {
        if self.is_changed { self.before.as_deref()?.try_into().ok() } else { self.triangle() }
    }
}

fn faults(figures: &[Figure<'_>], label: &dyn Fn(&PolygonId) -> String, scale: Option<Scale>) -> Vec<Notice> {
    let mut found = Vec::new();
    for Figure { id, ring, before, .. } in figures.iter().filter(|figure| figure.is_changed) {
        let before = before.as_deref();
        let (level, code, fault) = match (unsoundness(ring), before.and_then(unsoundness)) {
            (Some(now), was) if was == Some(now) => continue,
            (Some(Code::Degenerate), _) => {
                (Level::Error, Code::Degenerate, "has no area: its corners coincide or lie on one line")
            }
            (Some(code), _) => (Level::Error, code, "crosses itself: a corner lies beyond an opposite edge"),
            (None, None) if before.is_some_and(|before| signed_area(before) * signed_area(ring) < 0.0) => {
                (Level::Warning, Code::Flipped, "is turned inside out: its corners now run the other way round")
            }
            _ => continue,
        };
        found.push(Notice::new(level, code, format!("{} {fault}.", label(id))).at(centre(ring)).about(id));
    }
    for pair in new_overlaps(figures) {
        let [a, b] = pair.map(|index| &figures[index]);
        let outline =
            |figure: &Figure<'_>| geo::Polygon::new(figure.ring.iter().map(|at| (at.x, at.y)).collect(), Vec::new());
        let shared = outline(a).intersection(&outline(b));
        let area = match scale {
            Some(scale) => format!("{:.2} m²", scale.meters(scale.meters(shared.unsigned_area()))),
            None => format!("{:.0} px²", shared.unsigned_area()),
        };
        let at = shared.centroid().map_or_else(|| centre(&a.ring), |at| Point::new(at.x(), at.y()));
        let message = format!("{} overlaps {} by {area}.", label(a.id), label(b.id));
        found.push(Notice::warning(Code::Overlap, message).at(at).about(a.id).about(b.id));
    }
    found
}

fn unsoundness(ring: &[Point]) -> Option<Code> {
    let edge = |a: Point, b: Point| geo::Line::new((a.x, a.y), (b.x, b.y));
    match *ring {
        _ if is_flat(ring) => Some(Code::Degenerate),
        [a, b, c, d] if a == c || b == d => Some(Code::Degenerate),
        // A zone with two neighbouring corners on one spot is a triangle, and has area.
        [a, b, c, d] if a == b || b == c || c == d || d == a => None,
        [a, b, c, d] if edge(a, b).intersects(&edge(c, d)) || edge(b, c).intersects(&edge(d, a)) => {
            Some(Code::SelfIntersecting)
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
fn new_overlaps(figures: &[Figure<'_>]) -> BTreeSet<[usize; 2]> {
    // A pile of copies overlaps in every pair. A few for each triangle show the place.
    const MOST_COMPARED: usize = 32;
    const MOST_REPORTED: usize = 2;
    let triangles = || figures.iter().enumerate().filter_map(|(index, figure)| Some((index, figure.triangle()?)));
    let changed = Triangles::new(triangles().filter(|(index, _)| figures[*index].is_changed).collect());
    let mut pairs = BTreeSet::new();
    for (index, triangle) in triangles() {
        let overlaps = |other: &usize| {
            *other != index && figures[*other].ring[..].try_into().is_ok_and(|other| overlap(&triangle, other))
        };
        let is_new = |other: &usize| {
            !figures[index]
                .triangle_before()
                .zip(figures[*other].triangle_before())
                .is_some_and(|(a, b)| overlap(&a, &b))
        };
        for other in changed.near(&triangle).filter(overlaps).take(MOST_COMPARED).filter(is_new).take(MOST_REPORTED) {
            pairs.insert(if figures[index].is_changed && index > other { [index, other] } else { [other, index] });
        }
    }
    pairs
}
