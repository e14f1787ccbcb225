//! Writes a backup anew with one location's points, triangles and surveys changed, and nothing
//! else.

use std::borrow::Cow;
use std::io::{Read, Seek, Write};

use jiff::Timestamp;

use super::defaults::{Defaults, POINTS, SURVEYS, TRIANGLES};
use super::location::{BackupFloor, point_id, read_map};
use super::{decodable, records};
use crate::archive::{Archive, Method, Writer};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::Level;
use crate::base::progress::Progress;
use crate::base::text::composed;
use crate::map::merge::{Clash, Merged, merge};
use crate::map::{Map, PolygonId, PolygonKind};
use crate::plan::PolygonRef;

/// A backup with its new `userdefaults.json`, which has been checked.
pub(in crate::state) struct Rewrite<R> {
    original: Archive<R>,
    defaults: Defaults,
    date: Timestamp,
}

impl BackupFloor {
    /// `before` is the map that was read from `original`. `date` is in seconds since 1970.
    pub fn rewrite<R: Read + Seek>(
        &self,
        mut original: Archive<R>,
        before: &Map,
        after: &Map,
        date: i64,
    ) -> Result<Rewrite<R>> {
        after.expect_location(&self.location)?;
        let date = Timestamp::from_second(date).map_err(|_| {
            Error::usage(format!("{date} is no date"), "Give it in seconds since 1970.")
        })?;
        let mut defaults = Defaults::read(&mut original, &self.location)?;
        if before.origin.backup_hash != Some(defaults.hash()) {
            let cause = "nothing was written: the backup has changed since it was read";
            return Err(
                Error::new(ErrorKind::Stale, cause, "Apply again.").in_file(original.path())
            );
        }
        let after = if after.origin.backup_hash == before.origin.backup_hash {
            Cow::Borrowed(after)
        } else {
            Cow::Owned(self.merged(&defaults, before, after)?)
        };

        if let Some(points) = records::edit_points(&defaults, before, &after, date)? {
            defaults.set_table(POINTS, &points)?;
        }
        if let Some(triangles) = records::edit_triangles(&defaults, before, &after, date)? {
            defaults.set_table(TRIANGLES, &triangles)?;
        }
        if let Some(survey) = &self.added_surveys {
            defaults.set_table(SURVEYS, &survey.table)?;
        }
        verify(&defaults, &after)?;
        Ok(Rewrite { original, defaults, date })
    }

    /// The backup's map with the edits of `edited`, which was made from another map. That is older
    /// than the backup, and has no calibration. Put in the backup's place, it would undo whatever
    /// was done in the app since.
    fn merged(&self, defaults: &Defaults, before: &Map, edited: &Map) -> Result<Map> {
        // Read again, so that each triangle has the key that `edited` has for it.
        let mut known = self.known_polygons().clone();
        known.extend(edited.polygons.clone());
        let current = read_map(defaults, before.location.clone(), known.iter())?;
        let base = match self.snapshot() {
            Some(snapshot) => in_backup_terms(snapshot),
            None => presumed_base(edited, &current, |id| known.contains_key(id))?,
        };
        let Merged { map, clashes } = merge(&base, &in_backup_terms(edited), &current);
        let describe = |clash: &Clash| match clash {
            Clash::Point(id) | Clash::NeededPoint(id) => format!("the point {}", id.short()),
            Clash::Polygon(id) => format!("the {} {}", id.kind, PolygonRef::of(id, edited)),
        };
        if !clashes.is_empty() {
            let cause = "nothing was written: the app has changed what the map changes too";
            return Err(stale(cause, clashes.iter().map(describe).collect()));
        }
        Ok(map)
    }
}

/// A backup spells ids in upper case, and has a UUID for every triangle.
fn in_backup_terms(map: &Map) -> Map {
    let respelt = map.points().map(|(id, _)| (id.clone(), point_id(id.as_str())));
    let mut map = map.with_point_ids(&respelt.filter(|(old, new)| old != new).collect());
    for (id, triangle) in &mut map.polygons {
        if id.kind == PolygonKind::Triangle {
            let uuid = triangle.uuid().map(str::to_uppercase);
            triangle.uuid = Some(uuid.unwrap_or_else(|| id.stand_in_uuid(&map.location.id))).into();
        }
    }
    map
}

/// With no snapshot, what `edited` lacks may have been deleted from it, or be new in the app. A
/// point then stays. A triangle is refused, unless it is `known` to have been there.
fn presumed_base(edited: &Map, current: &Map, known: impl Fn(&PolygonId) -> bool) -> Result<Map> {
    let lacking: Vec<_> = current
        .of_kind(PolygonKind::Triangle)
        .filter(|(id, _)| edited.polygon(id).is_none() && !known(id))
        .map(|(id, triangle)| format!("the triangle {}", triangle.label(id)))
        .collect();
    if !lacking.is_empty() {
        let cause = "nothing was written: the map lacks triangles that the app may have gained";
        return Err(stale(cause, lacking));
    }
    let mut base = current.clone();
    base.points.retain(|id, _| edited.point(id).is_some());
    base.dangling.clear();
    Ok(base)
}

fn stale(cause: &str, details: Vec<String>) -> Error {
    let remedy = "Plan against the backup's own map, and apply the plan to that map.";
    Error::new(ErrorKind::Stale, cause, remedy).with_details(details)
}

impl<R: Read + Seek> Rewrite<R> {
    pub fn write(self, mut output: Writer<impl Write + Seek>, progress: &Progress) -> Result<()> {
        let Self { mut original, defaults, date } = self;
        output.set_date(date.as_second());
        original.report_to(progress);
        output.copy_folders(&original)?;
        for name in original.names() {
            if defaults.is_edited && composed(&defaults.entry) == composed(&name) {
                let is_stored = original.entry(&name).is_some_and(|it| it.method == Method::Store);
                let method = if is_stored { Method::Store } else { Method::DEFLATE };
                output.add_bytes(&name, defaults.text().as_bytes(), method)?;
            } else {
                output.copy_raw(&mut original, &name)?;
            }
        }
        output.close().map(drop)
    }
}

/// Reads back what is to be written: the app must decode it, and it must be the planned map.
fn verify(written: &Defaults, planned: &Map) -> Result<()> {
    let findings = decodable::check(written);
    let errors = findings.iter().filter(|finding| finding.level == Level::Error);
    refuse_if_any(
        errors.map(ToString::to_string).collect(),
        "the app could not decode the result",
        "Run `tapdiff check` on the old backup, and export a fresh one from the app.",
    )?;

    let mut read = read_map(written, planned.location.clone(), planned.listed_polygons())?;
    read.unknown.clone_from(&planned.unknown);
    let differences = planned.differences(&read);
    refuse_if_any(
        differences.iter().map(|found| format!("{} {}", found.subject, found.id)).collect(),
        "the result is not the map that was planned",
        "Export a fresh backup from the app, and apply again.",
    )
}

fn refuse_if_any(faults: Vec<String>, cause: &str, remedy: &str) -> Result<()> {
    if faults.is_empty() {
        return Ok(());
    }
    let cause = format!("nothing was written: {cause}");
    Err(Error::new(ErrorKind::Blocked, cause, remedy).with_details(faults))
}
