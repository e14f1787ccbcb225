//! Checks on the result. Only what the plan brings about is reported, not what the map had.

mod namesakes;
mod outdated;
mod overlap;
mod points;
mod seams;
mod soundness;
mod stragglers;

use std::cell::LazyCell;
use std::collections::BTreeSet;

use foldhash::HashMap;
use kurbo::{Affine, Point};

pub(super) use outdated::outdated_state;
pub(super) use points::{UnusedPoint, leftover_zone_corners};
use soundness::PlacedPolygon;
pub(crate) use soundness::geometry_faults;

use super::{Code, Landmarks, Notice, Outcome, Place, Plan, PolygonRef, Purpose, notice};
use crate::base::finding::Level;
use crate::base::words::{agree, short_list};
use crate::map::{Map, PolygonId, PolygonKind};

impl Plan {
    /// Runs the checks on the changes that are selected, in place of any earlier run.
    pub(crate) fn checked(mut self, map: &Map, landmarks: &Landmarks<'_>) -> Self {
        self.body.notices.retain(|notice| !notice.code.is_check());
        self.body.unused_points.clear();
        // What has happened already needs no warning.
        if !self.changes().is_empty() && self.body.purpose != Some(Purpose::Compare) {
            let outcome = self.outcome(map);
            let faults = self.polygon_faults(&outcome, landmarks);
            let mut found = stragglers::fold(&self, &outcome, faults);
            found.extend(namesakes::shared_names(&self, &outcome));
            found.extend(points::faults(&self, &outcome));
            found.extend(points::most_move(&self, map));
            found.extend(self.zones_not_in_backup(map));
            self.body.unused_points = points::left_unused(&outcome, landmarks);
            self.body.notices.extend(found);
        }
        self.link_choices_to_notices();
        self.with_notices(Vec::new())
    }

    pub(crate) fn with_notices(mut self, notices: Vec<Notice>) -> Self {
        self.body.notices.extend(notices);
        notice::sort(&mut self.body.notices);
        self
    }

    /// The same with `zones-not-in-backup` as a note, if it has that warning.
    pub(crate) fn with_backup_warning_as_note(&self) -> Option<Self> {
        let index = self.notices().iter().position(|it| it.code == Code::ZonesNotInBackup)?;
        let mut plan = self.clone();
        plan.body.notices[index].level = Level::Info;
        notice::sort(&mut plan.body.notices);
        Some(plan)
    }

    fn polygon_faults(&self, outcome: &Outcome<'_>, landmarks: &Landmarks<'_>) -> Vec<Notice> {
        let map = outcome.before;
        let face = |(id, points, is_changed)| {
            let before = if is_changed { map.polygon(id) } else { None };
            let before = before.map(|old| map.ring(old));
            PlacedPolygon { id, ring: outcome.ring(points), is_changed, before }
        };
        let faces: Vec<_> = outcome.polygons().map(face).collect();

        // The first change to a polygon is the one to look at. Most plans have no fault to place.
        let first_changes = LazyCell::new(|| {
            let mut first = HashMap::default();
            for change in self.changes() {
                for polygon in change.edit.polygons() {
                    first.entry(&polygon.id).or_insert((change, polygon));
                }
            }
            first
        });
        let label = |id: &PolygonId| match first_changes.get(id) {
            Some((_, polygon)) => polygon.title(&Place::default()),
            None => PolygonRef::of(id, map).title(&Place::default()),
        };
        let mut found = soundness::faults(&faces, self.main_movement(), &label, self.scale());
        found.extend(seams::torn_edges(outcome, &label));
        found.extend(seams::corners_on_edges(self, &faces, &label));

        for notice in &mut found {
            let first = notice.polygons.iter().find_map(|id| first_changes.get(id));
            notice.change = notice.change.or(first.map(|(change, _)| change.number));
            // Few triangles have a name to find them by.
            let has_zone = notice.polygons.iter().any(|id| id.kind == PolygonKind::Zone);
            if let Some([x, y]) = notice.at.filter(|_| !has_zone) {
                let place = landmarks.locate(Point::new(x, y));
                if !place.is_unknown() {
                    notice.message += &format!(" This is{place}.");
                }
            }
        }
        found
    }

    /// That of the gesture with the most changes.
    fn main_movement(&self) -> Affine {
        let runs = self.changes().chunk_by(|a, b| a.gesture == b.gesture);
        let gestures = runs.filter_map(|run| Some((run.len(), self.gesture_of(&run[0])?)));
        let largest = gestures.max_by_key(|(changes, _)| *changes);
        largest.map_or(Affine::IDENTITY, |(_, gesture)| gesture.transform())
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
