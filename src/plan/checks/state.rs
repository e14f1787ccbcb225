//! Checks on whether the state is fit for the plan.

use std::collections::BTreeSet;

use crate::base::date::Date;
use crate::base::words::{agree, count, date, list, short_list};
use crate::map::{Map, PolygonKind};
use crate::plan::{Change, Code, Notice, Plan};

/// A state from before the export, whose gaps would be read as deletions in the app. An earlier
/// date alone is normal: a backup is often made minutes before the export.
pub(in crate::plan) fn outdated_state(snapshot: &Map, state: &Map) -> Option<Notice> {
    let (exported, saved) = (snapshot.header.date().time()?, state.header.date().time()?);
    if saved >= exported {
        return None;
    }
    let points = snapshot.points().filter(|(id, _)| state.point(id).is_none()).count();
    let polygons = snapshot.polygons().filter(|(id, _)| state.polygon(id).is_none()).count();
    let lacking = [(points, "point"), (polygons, "shape")].into_iter().filter(|(n, _)| *n > 0);
    let lacking: Vec<_> = lacking.map(|(n, noun)| count(n, noun)).collect();
    if lacking.is_empty() {
        return None;
    }
    let message = format!(
        "The app's data ({}) is older than the drawing's export ({}), and lacks {} that the \
         export has. What seems deleted may only be newer, and must not be made again. Make a new \
         backup, or plan without this file.",
        date(saved),
        date(exported),
        list(&lacking),
    );
    Some(Notice::warning(Code::OutdatedState, message))
}

/// Moves that seem to clear nothing, by a backup that is too old to tell.
pub(super) fn old_backup(plan: &Plan, state: &Map) -> Option<Notice> {
    let exported = Date::of(&plan.body.exported_at);
    if !state.is_a_backup_older_than(&exported) {
        return None;
    }
    let (exported, saved) = (exported.time()?, state.origin.backup_date.time()?);
    let discarded = plan.changes().iter().filter_map(Change::discarded_calibration);
    let n = discarded.filter(|calibration| calibration.is_empty()).count();
    if n == 0 {
        return None;
    }
    let message = format!(
        "The backup ({}) is older than the drawing's export ({}). It has no calibration for {} \
         that {}, but someone may have calibrated {} since. Make a new backup.",
        date(saved),
        date(exported),
        count(n, "point"),
        agree(n, "moves", "move"),
        agree(n, "it", "them"),
    );
    Some(Notice::warning(Code::OldBackup, message))
}

/// A move is no change to a zone here: a zone's corner is a point, and a backup has those.
pub(super) fn zones_not_in_backup(plan: &Plan, state: &Map) -> Option<Notice> {
    if !state.origin.zones_from_snapshot {
        return None;
    }
    let changed = plan.effects().filter_map(|(_, effect)| effect.polygon());
    let zones: BTreeSet<_> = changed.filter(|it| it.id.kind == PolygonKind::Zone).collect();
    if zones.is_empty() {
        return None;
    }
    let names: Vec<_> = zones.iter().map(|zone| zone.label()).collect();
    let message = format!(
        "A backup holds no zones, so the {} to {} cannot be written into one. The files for the \
         app carry changes to zones.",
        agree(zones.len(), "change", "changes"),
        short_list(&names),
    );
    let polygons = zones.iter().map(|zone| zone.id.clone()).collect();
    Some(Notice { polygons, ..Notice::warning(Code::ZonesNotInBackup, message) })
}
