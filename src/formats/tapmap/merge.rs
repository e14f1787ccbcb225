//! Carries the edits of a map that was not made from a backup over to that backup's map.
//!
//! Such a map is older than the backup, and has no calibration. Put in the backup's place, it
//! would undo whatever was done in the app since.

use super::location::point_id;
use crate::base::error::{Error, ErrorKind, Result};
use crate::map::geometry::{ROUNDING, within};
use crate::map::nullable::Nullable;
use crate::map::{Map, Point, Polygon, PolygonId, PolygonKind, Spelling};

/// `current` with what `edited` has changed in `base`. All three give a triangle the same key.
pub(super) fn merge(base: &Map, edited: &Map, current: &Map) -> Result<Map> {
    let mut merge = Merge { base, edited, result: current.clone(), conflicts: Vec::new() };
    merge.points();
    let triangles = merge.triangles();
    let Merge { mut result, conflicts, .. } = merge;
    if !conflicts.is_empty() {
        let cause = "nothing was written: the app has changed what the map changes too";
        return Err(stale(cause, conflicts));
    }
    result.follow_memberships(current, triangles.into_iter());
    Ok(result)
}

/// With no base, a triangle that `edited` lacks may have been deleted from it, or be new in the
/// app. So it is refused, unless it is `known` to have been there.
pub(super) fn expect_every_triangle(
    edited: &Map,
    current: &Map,
    known: impl Fn(&PolygonId) -> bool,
) -> Result<()> {
    let lacking: Vec<_> = current
        .of_kind(PolygonKind::Triangle)
        .filter(|(id, _)| edited.polygon(id).is_none() && !known(id))
        .map(|(id, triangle)| format!("the triangle {}", triangle.label(id)))
        .collect();
    if lacking.is_empty() {
        return Ok(());
    }
    Err(stale("nothing was written: the map lacks triangles that the app may have gained", lacking))
}

fn stale(cause: &str, details: Vec<String>) -> Error {
    let remedy = "Plan against the backup's own map, and apply the plan to that map.";
    Error::new(ErrorKind::Stale, cause, remedy).with_details(details)
}

struct Merge<'a> {
    base: &'a Map,
    edited: &'a Map,
    result: Map,
    conflicts: Vec<String>,
}

impl<'a> Merge<'a> {
    fn points(&mut self) {
        let same_place = |a: &Point, b: &Point| within(a.position, b.position, ROUNDING);
        for (id, new) in self.edited.points() {
            let (old, id) = (self.base.point(id), point_id(id.as_str()));
            if old.is_none() {
                let fresh = Point::new(new.position, new.name.clone());
                self.result.points.entry(id.clone()).or_insert(fresh);
            }
            let mut current = self.result.points.get_mut(&id);
            if let Some(old) = old.filter(|old| !same_place(old, new)) {
                match &mut current {
                    Some(point) if same_place(point, new) => {}
                    Some(point) if same_place(point, old) => point.move_to(new.position),
                    _ => self.conflicts.push(format!("the point {}", id.short())),
                }
            }
            let Some(point) = current else { continue };
            for kind in PolygonKind::ALL {
                if new.is_corner_of(kind) && !old.is_some_and(|old| old.is_corner_of(kind)) {
                    point.gain_role(kind, Spelling::App);
                }
            }
        }
    }

    /// Gives the triangles that it changed.
    fn triangles(&mut self) -> Vec<&'a PolygonId> {
        let (base, edited) = (self.base, self.edited);
        let deleted =
            base.of_kind(PolygonKind::Triangle).filter(|(id, _)| edited.polygon(id).is_none());
        let mut changed = Vec::new();
        for (id, triangle) in edited.of_kind(PolygonKind::Triangle).chain(deleted) {
            let (old, new) = (base.polygon(id), edited.polygon(id));
            let [old_ring, new_ring, current_ring] =
                [old, new, self.result.polygon(id)].map(|side| side.map(Polygon::points));
            if new_ring != old_ring && new_ring != current_ring {
                let has_its_points = self.result.missing_points(triangle).next().is_none();
                if current_ring != old_ring || !has_its_points {
                    self.conflicts.push(format!("the triangle {}", triangle.label(id)));
                    continue;
                }
                self.set_ring(id, new);
                changed.push(id);
            }
            if let Some(name) = new.and_then(Polygon::name)
                && old.and_then(Polygon::name) != Some(name)
                && let Some(current) = self.result.polygons.get_mut(id)
            {
                current.name = Nullable::Given(name.to_owned());
            }
        }
        changed
    }

    fn set_ring(&mut self, id: &PolygonId, new: Option<&Polygon>) {
        let Some(new) = new else {
            self.result.polygons.shift_remove(id);
            return;
        };
        let uuid = match new.uuid() {
            Some(uuid) => uuid.to_uppercase(),
            None => id.stand_in_uuid(self.result.location()),
        };
        let fresh = Polygon::new(Vec::new(), None, Nullable::Absent, Some(uuid));
        self.result.polygons.entry(id.clone()).or_insert(fresh).points.clone_from(&new.points);
    }
}
