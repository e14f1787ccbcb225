//! Checks on the result. Only what the plan brings about is reported, not what the map had.

use std::collections::BTreeSet;

use foldhash::HashMap;
use kurbo::Point;

use super::soundness::{Figure, faults};
use super::{Code, Effect, Notice, Outcome, Plan, PointRef, PolygonRef, notice};
use crate::base::words::{agree, short_list};
use crate::map::geometry::{JITTER, format_position, within};
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId, PolygonId, PolygonKind};

impl Plan {
    /// Runs the checks on the changes that are selected, in place of any earlier run.
    pub(super) fn reviewed(mut self, map: &Map) -> Self {
        self.body.notices.retain(|notice| !notice.code.is_check());
        if !self.changes().is_empty() {
            let outcome = self.outcome(map);
            let mut found = self.polygon_faults(&outcome);
            found.extend(self.point_faults(&outcome));
            found.extend(self.zones_not_in_backup(map));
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
        for (change, effect) in self.effects() {
            let mut warn = |code, at, message| {
                found.push(Notice::warning(code, message).at(at).on_change(change.number))
            };
            if let Effect::MakePoint { point, after } = effect
                && beyond_edge(after) > 0.0
                && new_points.insert(&point.id)
            {
                let message =
                    format!("A new point lies off the map, at {}.", format_position(after));
                warn(Code::OffMap, after, message);
            }
            let Effect::MovePoint { point, before: from, after: to, polygons, .. } = effect else {
                continue;
            };
            let (id, point) = (&point.id, point.to_start_a_sentence(polygons));
            if beyond_edge(to) > beyond_edge(from) {
                warn(
                    Code::OffMap,
                    to,
                    format!("{point} moves off the map, to {}.", format_position(to)),
                );
            }
            if let Some(other) = neighbours.get(id) {
                let other = PointRef::of(other, map);
                warn(
                    Code::CoincidentPoints,
                    to,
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
                warn(Code::UnseenPolygons, to, message);
            }
        }
        found
    }

    /// A move is no such change: a zone's corner is a point, and a backup has those.
    fn zones_not_in_backup(&self, map: &Map) -> Option<Notice> {
        if !map.origin.zones_from_snapshot {
            return None;
        }
        let changed = self.effects().filter_map(|(_, effect)| effect.polygon());
        let zones: BTreeSet<_> =
            changed.filter(|polygon| polygon.id.kind == PolygonKind::Zone).collect();
        let names: Vec<_> = zones.iter().map(|zone| zone.label()).collect();
        let message = format!(
            "A backup holds no zones, so the {} to {} cannot be written into one. The files for \
             the app carry changes to zones.",
            agree(zones.len(), "change", "changes"),
            short_list(&names),
        );
        let notice = Notice::warning(Code::ZonesNotInBackup, message);
        (!zones.is_empty())
            .then(|| zones.iter().fold(notice, |notice, zone| notice.about(&zone.id)))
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
