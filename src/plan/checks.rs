//! Checks on the result. Only what the plan brings about is reported, not what the map had.

use std::collections::BTreeSet;

use foldhash::HashMap;
use kurbo::Point;

use super::soundness::{Figure, faults};
use super::{Change, Code, Edit, Notice, Outcome, Plan, PointRef, PolygonRef, notice};
use crate::map::geometry::{JITTER, format_position, within};
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId, PolygonId, PolygonKind};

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
                change
                    .edit
                    .polygons()
                    .iter()
                    .map(move |polygon| (&polygon.id, (change.number, polygon)))
            })
            .collect();
        let figures = outcome.polygons().map(|(id, points, is_changed)| {
            let before = outcome
                .before
                .polygon(id)
                .filter(|_| is_changed)
                .map(|old| outcome.before.ring(old));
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
        let beyond_edge = |at: Point| {
            at.distance(Point::new(
                at.x.clamp(0.0, map.size().width),
                at.y.clamp(0.0, map.size().height),
            ))
        };
        let unseen: Vec<_> = PolygonKind::ALL
            .into_iter()
            .filter(|kind| map.of_kind(*kind).next().is_none())
            .collect();
        let neighbours = landing_neighbours(outcome);
        let (mut found, mut new_points) = (Vec::new(), BTreeSet::new());
        for Change { number, edit, .. } in self.changes() {
            let mut warn = |code, at, message| {
                found.push(Notice::warning(code, message).at(at).on_change(*number))
            };
            for corner in edit
                .corners()
                .iter()
                .filter(|corner| corner.new && beyond_edge(corner.position) > 0.0)
            {
                if new_points.insert(&corner.point.id) {
                    warn(
                        Code::OffMap,
                        corner.position,
                        format!(
                            "A new point lies off the map, at {}.",
                            format_position(corner.position)
                        ),
                    );
                }
            }
            let Edit::Move { point, from, to, polygons, .. } = edit else { continue };
            let (id, point) = (&point.id, point.to_start_a_sentence(polygons));
            if beyond_edge(*to) > beyond_edge(*from) {
                warn(
                    Code::OffMap,
                    *to,
                    format!("{point} moves off the map, to {}.", format_position(*to)),
                );
            }
            if let Some(other) = neighbours.get(id) {
                let other = PointRef::of(other, map);
                warn(
                    Code::CoincidentPoints,
                    *to,
                    format!("{point} lands on {other}. They stay two points."),
                );
            }
            for kind in unseen
                .iter()
                .filter(|kind| map.point(id).is_some_and(|point| point.is_corner_of(**kind)))
            {
                let message = format!(
                    "{point} is also a corner of {kind}s that are not in this export, and they move with it. Export both layers to see them."
                );
                warn(Code::UnseenPolygons, *to, message);
            }
        }
        found
    }
}

/// For each point that moves, a point that it lands on and was not on before.
fn landing_neighbours<'a>(outcome: &Outcome<'a>) -> HashMap<&'a PointId, &'a PointId> {
    // Points that travel together can pile up by the thousand.
    const MAX_COMPARED: usize = 16;
    let was = |id: &PointId| outcome.before.point(id).map(|point| point.position);
    let moved =
        Nearby::new(outcome.positions.iter().filter_map(|(id, to)| Some((*to, (*id, was(id)?)))));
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
