//! The work that a drawing, a JSON state or a backup can hold.

use std::fs::File;
use std::path::Path;

use uuid::{Uuid, Version};

use super::{BeforeAfter, HEAD_BYTES, Objection, refuse_differences};
use crate::base::difference::{Difference, DifferenceOp};
use crate::base::error::Error;
use crate::base::words::count;
use crate::formats::{self, State};
use crate::job;
use crate::map::{Map, Point, PointId, Polygon};
use crate::plan::Code;

/// What editors write near the top of an SVG that they save.
const EDITOR_SIGNATURES: [&str; 4] = ["Adobe Illustrator", "inkscape", "serif.com", "Sketch"];

/// An export is a copy of a map, so its work is what was drawn on it since.
pub(super) fn judge_drawing(path: &Path) -> Result<(), Objection> {
    let input = job::Input::open(path);
    let drawing = input.drawing()?;
    if drawing.lacks_manifest {
        return Err(Objection::work("a drawing that is not an untouched export"));
    }
    let edits = input.drawn_edits()?;
    if let changes @ 1.. = edits.changes().len() {
        return Err(Objection::work(format!(
            "a drawing with {}",
            count(changes, "unapplied change")
        )));
    }
    let about_the_export = [Code::EncodingGuessed, Code::UndrawnPolygon].map(Code::as_str);
    let notices =
        edits.notices().iter().filter(|notice| !about_the_export.contains(&notice.code()));
    let details: Vec<_> = notices.map(|notice| notice.message().to_owned()).collect();
    // An editor can add what makes no change and no notice, such as text.
    let head = input.head(HEAD_BYTES)?;
    if !details.is_empty() || EDITOR_SIGNATURES.iter().any(|signature| head.contains(signature)) {
        return Err(Objection::Work {
            what: "a drawing that someone has worked on".into(),
            details,
        });
    }
    Ok(())
}

/// The result of an earlier run holds nothing but its input and a drawing's edits. Anything else
/// that is neither in this run's input nor in its result was done in the app.
pub(super) fn judge_map(old: &Map, maps: BeforeAfter<'_>) -> Result<(), Objection> {
    let BeforeAfter { before, after } = maps;
    if old.location() != before.location() {
        return Err(Objection::work(format!("a map of another location, `{}`", old.location())));
    }
    judge_calibration(old, &[before, after])?;

    let mut only_here = old.differences(after);
    let in_neither: foldhash::HashSet<_> =
        old.differences(before).into_iter().map(|found| (found.subject, found.id)).collect();
    only_here.retain(|found| in_neither.contains(&(found.subject, found.id.clone())));
    let drawn = drawn_ids(old);
    let is_later = is_later(old, before);
    only_here.retain(|found| match found.op {
        DifferenceOp::Removed => is_later || !drawn.contains(found.id.as_str()),
        DifferenceOp::Changed => is_later,
        DifferenceOp::Added => false,
    });
    refuse_differences("a map", &only_here)
}

/// A backup holds more than one floor: other locations, settings, images and surveys.
pub(super) fn judge_backup(
    path: &Path,
    source: &Path,
    maps: BeforeAfter<'_>,
) -> Result<(), Objection> {
    let location = maps.before.location();
    let is_of_the_floor = |found: &Difference| {
        let other = found.id.split_once('/').is_some_and(|(of, _)| of != location);
        ["point", "triangle"].contains(&found.subject) && !other
    };
    let mut differences = formats::compare(path, source, &formats::Options::default())?;
    differences.retain(|found| !is_of_the_floor(found));
    let (removed, rest): (Vec<_>, Vec<_>) =
        differences.into_iter().partition(|found| found.op == DifferenceOp::Removed);
    refuse_differences("a backup", &removed)?;

    let old = State::open_for(path, maps.before)?;
    judge_map(old.map(), maps)?;
    let is_later = is_later(old.map(), maps.before);
    let newer = rest.into_iter().filter(|found| is_later && found.op == DifferenceOp::Changed);
    refuse_differences("a later backup", &newer.collect::<Vec<_>>())
}

/// Packing is for edits by hand, but none of those is meant to cost calibration.
pub(super) fn judge_repacked_backup(path: &Path, source: &Path) -> Result<(), Objection> {
    let file = File::open(path).map_err(|error| Error::reading(path, &error))?;
    for location in formats::backup_locations(file, &path.to_string_lossy())? {
        let old = State::open(path, Some(&location.id))?;
        // If the source is at fault, `pack` says how.
        if let Ok(new) = State::open(source, Some(&location.id)) {
            judge_calibration(old.map(), &[new.map()])?;
        }
    }
    Ok(())
}

/// `kept` are the maps that will still exist.
fn judge_calibration(old: &Map, kept: &[&Map]) -> Result<(), Objection> {
    let is_kept = |id: &PointId, point: &Point| {
        kept.iter().filter_map(|map| map.point(id)).any(|new| supersedes(new, point))
    };
    let calibrated = old.points().filter(|(_, point)| !point.calibration().is_empty());
    match calibrated.filter(|(id, point)| !is_kept(id, point)).count() {
        0 => Ok(()),
        lost => Err(Objection::work(format!(
            "the calibration of {}, which no input holds",
            count(lost, "point")
        ))),
    }
}

/// Whether `new` has the calibration of `old`, or more that was measured since.
fn supersedes(new: &Point, old: &Point) -> bool {
    let [new_amount, old_amount] = [new, old].map(Point::calibration);
    let has_same_records = (old.canonical_position.get().is_none()
        || old.canonical_position.get() == new.canonical_position.get())
        && (old_amount.recorded_positions == 0
            || old.ar_position_history.get() == new.ar_position_history.get());
    let has_grown = new_amount.recorded_positions > old_amount.recorded_positions;
    new_amount.samples >= old_amount.samples && (has_same_records || has_grown)
}

/// A result keeps the date of its input.
fn is_later(map: &Map, than: &Map) -> bool {
    !than.header.date().is_missing() && map.header.date() > than.header.date()
}

/// The ids of what came from a drawing. tapdiff derives its UUIDs, where the app draws them at
/// random. A zone has none, and is told by its points, which are judged on their own.
fn drawn_ids(map: &Map) -> foldhash::HashSet<&str> {
    let is_derived =
        |id: &str| Uuid::try_parse(id).is_ok_and(|uuid| uuid.get_version() == Some(Version::Sha1));
    let is_drawn = |polygon: &Polygon| polygon.uuid().is_none_or(is_derived);
    let points = map.points().map(|(id, _)| id.as_str()).filter(|id| is_derived(id));
    let polygons = map.polygons().filter(|(_, polygon)| is_drawn(polygon));
    points.chain(polygons.map(|(id, _)| id.key())).collect()
}
