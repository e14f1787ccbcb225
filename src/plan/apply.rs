//! Making a plan's changes.

use super::{Code, Edit, Notice, Outcome, Plan};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::Level;
use crate::base::words::count;
use crate::map::nullable::Nullable;
use crate::map::{Map, Point, Polygon, PolygonKind};

/// Which notices stop a plan from being applied. An unsettled conflict always does.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub enum Gate {
    /// Errors do.
    #[default]
    Normal,
    /// Errors and warnings do.
    Strict,
    /// No other does.
    Force,
}

impl Plan {
    /// The map after the changes.
    ///
    /// # Errors
    /// [`ErrorKind::Blocked`] if the plan has errors, and [`ErrorKind::Stale`] if what it touches
    /// is not as it was when it was made.
    pub fn apply(&self, state: &Map) -> Result<Map> {
        self.apply_with(state, Gate::Normal)
    }

    /// Like [`Plan::apply`], with a choice of what blocks it.
    pub fn apply_with(&self, state: &Map, gate: Gate) -> Result<Map> {
        self.against(state)?.pass(gate)?;
        let after = edited(state, self.changes().iter().map(|change| &change.edit));
        // Only a plan that was changed by hand can leave a polygon without its points.
        let faults: Vec<_> = after.faults().into_iter().map(|fault| fault.message).collect();
        if faults.is_empty() {
            return Ok(after);
        }
        Err(self.name_file(
            Error::invalid("the plan contradicts itself", "Plan again from the drawing.")
                .with_details(faults),
        ))
    }

    /// Fails if a notice blocks the plan.
    pub(crate) fn pass(&self, gate: Gate) -> Result<()> {
        let at_level = |level| self.notices().iter().filter(move |notice| notice.level == level);
        let conflicts: Vec<_> =
            at_level(Level::Error).filter(|notice| notice.code == Code::Conflict).collect();
        let errors: Vec<_> = at_level(Level::Error).filter(|_| gate != Gate::Force).collect();
        let warnings: Vec<_> = at_level(Level::Warning).filter(|_| gate == Gate::Strict).collect();
        let (blocking, noun, remedy): (Vec<&Notice>, _, _) = if !conflicts.is_empty() {
            (
                conflicts,
                "conflict",
                "Choose a side with --prefer drawing or --prefer state, or leave the change out with --skip.",
            )
        } else if !errors.is_empty() {
            (
                errors,
                "error",
                "Mend the drawing, leave the change out with --skip, or apply it anyway with --force.",
            )
        } else if !warnings.is_empty() {
            (warnings, "warning", "Mend the drawing, or apply it without --strict.")
        } else {
            return Ok(());
        };
        let cause = format!("nothing was written: the plan has {}", count(blocking.len(), noun));
        let details = blocking.into_iter().map(|notice| notice.message.clone()).collect();
        Err(self.name_file(Error::new(ErrorKind::Blocked, cause, remedy).with_details(details)))
    }
}

fn edited<'a>(before: &'a Map, edits: impl Iterator<Item = &'a Edit> + Clone) -> Map {
    let outcome = Outcome::of(edits.clone(), before);
    let spelling = before.origin.spelling;
    let mut map = before.clone();
    for edit in edits {
        for corner in edit.corners().iter().filter(|corner| corner.new) {
            let fresh =
                || Point::new(corner.position, spelling.nullable(corner.point.name.clone()));
            map.points.entry(corner.point.id.clone()).or_insert_with(fresh);
        }
        let polygon = edit.polygons().first().and_then(|polygon| map.polygons.get_mut(&polygon.id));
        match (edit, polygon) {
            (Edit::Move { point, to, .. }, _) => {
                map.points.get_mut(&point.id).into_iter().for_each(|point| point.move_to(*to))
            }
            (Edit::Add(added), _) => {
                let is_zone = added.polygon.id.kind == PolygonKind::Zone;
                let group =
                    if is_zone { spelling.nullable(added.group.clone()) } else { Nullable::Absent };
                let polygon =
                    Polygon::new(Vec::new(), added.polygon.name.clone(), group, added.uuid.clone());
                map.polygons.insert(added.polygon.id.clone(), polygon);
            }
            (Edit::Rename { to, .. }, Some(polygon)) => polygon.name = Nullable::Given(to.clone()),
            (Edit::Regroup { to, .. }, Some(polygon)) => {
                polygon.group = spelling.nullable(to.clone())
            }
            _ => {}
        }
    }
    for (id, points) in &outcome.rewired {
        let (Some(points), Some(polygon)) = (points, map.polygons.get_mut(*id)) else { continue };
        for joined in points.iter().filter(|point| !polygon.points.contains(point)) {
            map.points
                .get_mut(joined)
                .into_iter()
                .for_each(|point| point.gain_role(id.kind, spelling));
        }
        polygon.points.clone_from(points);
    }
    map.polygons.retain(|id, _| !matches!(outcome.rewired.get(id), Some(None)));
    map.follow_memberships(before, outcome.rewired.keys().copied());
    map
}
