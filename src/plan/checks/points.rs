//! Checks on the points that move, are new, or are left behind.

use foldhash::{HashMap, HashSet};
use kurbo::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::map::geometry::{JITTER, format_position, within};
use crate::map::spatial::Nearby;
use crate::map::{Calibration, Map, PointId, PolygonKind};
use crate::plan::change::may_be_calibrated;
use crate::plan::{Change, Code, Effect, Landmarks, Notice, Outcome, Place, Plan, PointRef};

/// A point that had polygons, and is left with none.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub(crate) struct UnusedPoint {
    #[serde(flatten)]
    pub point: PointRef,
    /// What it keeps. Null if the plan was made without a state that records calibration.
    pub calibration: Option<Calibration>,
    #[serde(default, skip_serializing_if = "Place::is_unknown")]
    pub place: Place,
}

impl UnusedPoint {
    pub fn may_be_calibrated(&self) -> bool {
        may_be_calibrated(self.calibration)
    }
}

pub(super) fn faults(plan: &Plan, outcome: &Outcome<'_>) -> Vec<Notice> {
    let map = outcome.before;
    let neighbours = landing_neighbours(outcome);
    let unseen = Unseen::of(plan, outcome);
    let (mut found, mut new_points) = (Vec::new(), HashSet::default());
    for (change, effect) in plan.effects() {
        if let Effect::MakePoint { point, after } = effect
            && beyond_edge(after, map) > 0.0
            && new_points.insert(&point.id)
        {
            let message = format!("A new point lies off the map, at {}.", format_position(after));
            found.push(Notice::warning(Code::OffMap, message).at(after).on_change(change.number));
        }
        let Effect::MovePoint { point, before, after, .. } = effect else { continue };
        if beyond_edge(after, map) > beyond_edge(before, map) {
            let what = format!("moves off the map, to {}.", format_position(after));
            found.push(of_move(Code::OffMap, change, &what).at(after));
        }
        if let Some(other) = neighbours.get(&point.id) {
            let other = PointRef::of(other, map).among(&[]);
            let what = format!("lands on {other}. They stay two points.");
            found.push(of_move(Code::CoincidentPoints, change, &what).at(after));
        }
        if let Some(what) = unseen.on(&point.id) {
            found.push(of_move(Code::UnseenPolygons, change, &what).at(after));
        }
    }
    found
}

/// `what` is the rest of a sentence about the point.
fn of_move(code: Code, change: &Change, what: &str) -> Notice {
    let message = format!("{} {what}", change.title().to_start_a_sentence());
    Notice::warning(code, message).on_change(change.number)
}

/// How far off the map a position is.
fn beyond_edge(at: Point, map: &Map) -> f64 {
    let size = map.size();
    at.distance(Point::new(at.x.clamp(0.0, size.width), at.y.clamp(0.0, size.height)))
}

/// Tells from a point's roles that it has polygons that the map does not know.
///
/// The app never takes a role away, so a role with no polygon is usually just left over. It is not
/// if the map has no polygon of that kind at all, or if the point has gained it since the export.
struct Unseen<'a> {
    map: &'a Map,
    absent_kinds: Vec<PolygonKind>,
    /// The points whose role of a zone's corner is explained. `None` for a plan that cannot tell.
    zone_corners: Option<HashSet<&'a PointId>>,
}

impl<'a> Unseen<'a> {
    fn of(plan: &'a Plan, outcome: &'a Outcome<'_>) -> Self {
        let map = outcome.before;
        let is_absent = |kind: &PolygonKind| !map.has_any(*kind);
        let zone_corners = plan.body.leftover_zone_corners.as_ref().map(|leftover| {
            let rewired = outcome.new_rings().filter(|(id, _)| id.kind == PolygonKind::Zone);
            let gained = rewired.flat_map(|(_, points)| points);
            zone_corners(map).chain(gained).chain(leftover).collect()
        });
        let absent_kinds = PolygonKind::ALL.into_iter().filter(is_absent).collect();
        Self { map, absent_kinds, zone_corners }
    }

    /// The rest of a sentence about the point.
    fn on(&self, id: &PointId) -> Option<String> {
        let point = self.map.point(id)?;
        let is_unexplained = point.is_corner_of(PolygonKind::Zone)
            && self.zone_corners.as_ref().is_some_and(|known| !known.contains(id));
        if let Some(kind) = self.absent_kinds.iter().find(|kind| point.is_corner_of(**kind)) {
            return Some(format!(
                "is also a corner of {kind}s that are not in this export, and they move with it. \
                 Export both layers to see them."
            ));
        }
        is_unexplained.then(|| {
            "has become a corner of a zone since the export, and that zone moves with it. Export \
             again to see the zone."
                .into()
        })
    }
}

fn zone_corners(map: &Map) -> impl Iterator<Item = &PointId> {
    map.of_kind(PolygonKind::Zone).flat_map(|(_, zone)| zone.points())
}

/// The points that move, have no zone, and had the role of a zone's corner in the snapshot already.
pub(crate) fn leftover_zone_corners(
    changes: &[Change],
    snapshot: &Map,
    target: &Map,
) -> Vec<PointId> {
    let in_zones: HashSet<_> = zone_corners(target).collect();
    let has_role = |id| snapshot.point(id).is_some_and(|at| at.is_corner_of(PolygonKind::Zone));
    let moved = changes.iter().filter_map(|change| Some(change.edit.moved_point()?.0));
    moved.filter(|id| has_role(*id) && !in_zones.contains(id)).cloned().collect()
}

/// So much is more often a slip, such as a drag after Select All, than an edit.
pub(super) fn most_move(plan: &Plan, map: &Map) -> Option<Notice> {
    // The corners of one zone are not "most", however small the map.
    const MIN_MOVED: usize = 5;
    let moved = plan.changes().iter().filter(|change| change.loses_calibration()).count();
    if moved < MIN_MOVED {
        return None;
    }
    let in_use = map.points_in_use();
    let calibrated = map
        .points()
        .filter(|(id, point)| may_be_calibrated(map.calibration(point)) && in_use.contains(id));
    let total = calibrated.count();
    let share =
        if moved >= total { format!("All {moved}") } else { format!("{moved} of the {total}") };
    let points = if map.origin.records_calibration { "calibrated points" } else { "points" };
    let message = format!(
        "{share} {points} in use would move and lose their calibration. If you did not mean to \
         move that much, check whether everything was selected when you dragged."
    );
    (2 * moved > total).then(|| Notice::warning(Code::MostPointsMove, message))
}

pub(crate) fn left_unused(outcome: &Outcome<'_>, landmarks: &Landmarks<'_>) -> Vec<UnusedPoint> {
    let map = outcome.before;
    let rewired = outcome.rewired.keys().filter_map(|id| map.polygon(id));
    let mut unused: HashSet<_> = rewired.flat_map(|polygon| polygon.points()).collect();
    unused.retain(|point| !outcome.removed_points.contains(point));
    for (_, points) in outcome.rings() {
        if unused.is_empty() {
            break;
        }
        for point in points {
            unused.remove(point);
        }
    }
    if unused.is_empty() {
        return Vec::new();
    }
    let mut in_map_order = Vec::new();
    for (id, point) in map.points().filter(|(id, _)| unused.contains(id)) {
        in_map_order.push(UnusedPoint {
            point: PointRef::of(id, map),
            calibration: map.calibration(point),
            place: landmarks.locate(point.position),
        });
    }
    in_map_order
}

/// For each point that moves, a point that it lands on and was not on before.
fn landing_neighbours<'a>(outcome: &Outcome<'a>) -> HashMap<&'a PointId, &'a PointId> {
    // Points that travel together can pile up by the thousand.
    const MAX_COMPARED: usize = 16;
    let moved = outcome.positions.iter();
    let moved = moved.filter_map(|(id, to)| Some((*to, (*id, outcome.before.position(id)?))));
    let moved = Nearby::new(moved);
    let mut neighbours = HashMap::default();
    for (other, point) in outcome.before.points() {
        let now = outcome.positions.get(other).copied().unwrap_or(point.position);
        for (_, (id, from)) in moved.items(now, JITTER).take(MAX_COMPARED) {
            if !within(*from, point.position, JITTER) {
                neighbours.entry(*id).or_insert(other);
            }
        }
    }
    neighbours
}
