//! Compares the corners of each polygon that the drawing edited with what the state made of them.

use foldhash::HashSet;

use super::{Conflict, Sides};
use crate::map::geometry::{centre, pairings};
use crate::map::{PointId, Polygon, PolygonId, PolygonKind, Table};
use crate::plan::effect::Prior;
use crate::plan::{Addition, Corner, Edit, Effect, Label, PointRef, PolygonRef};

#[derive(Default)]
pub(super) struct Rings<'a> {
    /// The polygons that have yet to leave a point.
    pub pending: HashSet<(&'a PolygonId, &'a PointId)>,
    /// The polygons whose corners are in conflict.
    pub contested: HashSet<&'a PolygonId>,
}

/// What the drawing did to one polygon of the snapshot.
#[derive(Default)]
struct Edited<'a> {
    has_dragged_corner: bool,
    labels: Vec<(Label, Option<&'a str>)>,
}

impl Edited<'_> {
    /// The label as the drawing has it.
    fn label(&self, wanted: Label, was: Option<&str>) -> Option<String> {
        let set = self.labels.iter().find(|(label, _)| *label == wanted);
        set.map_or(was, |(_, text)| *text).map(str::to_owned)
    }
}

pub(super) fn compare<'a>(sides: &Sides<'a>, edits: &'a [Edit]) -> (Rings<'a>, Vec<Conflict>) {
    let (mut rings, mut conflicts) = (Rings::default(), Vec::new());
    for (id, edited) in edited_polygons(sides, edits) {
        let (Some(was), Some(drawn)) = (sides.snapshot.polygon(id), sides.drawn.points(id)) else {
            continue;
        };
        let polygon = PolygonRef::of(id, sides.snapshot);
        let corners: Vec<_> = drawn.iter().filter_map(|point| corner(sides, point)).collect();
        let (deed, wanted) = match sides.state.polygon(id) {
            None => ("deleted it", Edit::Add(restored(sides, was, polygon, corners, &edited))),
            Some(_) if !edited.has_dragged_corner => continue,
            Some(now) => match points_to_leave(sides, was, drawn, now) {
                None => ("gave it other corners", Edit::Reshape { polygon, corners }),
                Some(_) if sides.lost_point(&corners).is_some() => {
                    ("deleted a point that it needs", Edit::Reshape { polygon, corners })
                }
                Some(points) => {
                    rings.pending.extend(points.into_iter().map(|point| (id, point)));
                    continue;
                }
            },
        };
        let title = sides.title(id, sides.snapshot);
        let what = format!("The drawing edits {title}, and the app {deed}.");
        rings.contested.insert(id);
        conflicts.push(Conflict { wanted, at: centre(&sides.snapshot.ring(was)), what });
    }
    (rings, conflicts)
}

fn edited_polygons<'a>(sides: &Sides<'a>, edits: &'a [Edit]) -> Table<&'a PolygonId, Edited<'a>> {
    let mut edited: Table<_, Edited<'_>> = Table::default();
    let mut moving = Vec::new();
    for effect in edits.iter().flat_map(|edit| edit.effects(|id| Prior::in_map(id, sides.snapshot)))
    {
        match effect {
            Effect::MovePoint { point, after, .. } => {
                if !sides.has_arrived(&point.id, after) {
                    moving.push(&point.id);
                }
            }
            Effect::SetCorner { polygon, .. } => {
                edited.entry(&polygon.id).or_default().has_dragged_corner = true;
            }
            Effect::SetLabel { polygon, label, after, .. } => {
                edited.entry(&polygon.id).or_default().labels.push((label, after));
            }
            // Whole polygons that come or go are merged one by one.
            Effect::MakePoint { .. } | Effect::RemovePoint { .. } | Effect::SetRing { .. } => {}
        }
    }
    // A move carries its polygons along, unless the state has taken them off the point.
    for (point, users) in sides.snapshot.users(moving) {
        for id in users {
            if sides.state.polygon(id).is_none_or(|now| !now.points.contains(&point)) {
                edited.entry(id).or_default().has_dragged_corner = true;
            }
        }
    }
    edited
}

/// The points that a polygon has yet to leave. `None` unless each of its corners in the state is
/// either as it was or as it is drawn.
fn points_to_leave<'a>(
    sides: &Sides<'_>,
    was: &'a Polygon,
    drawn: &[PointId],
    now: &Polygon,
) -> Option<Vec<&'a PointId>> {
    pairings(now.points.len()).find_map(|pairing| {
        let mut to_leave = Vec::new();
        for (slot, (was, drawn)) in was.points.iter().zip(drawn).enumerate() {
            let now = now.points.get(pairing.partner(slot))?;
            let is_dragged = was != drawn || sides.drawn.positions.contains_key(was);
            let is_as_drawn =
                now == drawn || is_dragged && sides.has_arrived(now, sides.drawn.position(drawn)?);
            if !is_as_drawn {
                if was != now {
                    return None;
                }
                to_leave.push(was);
            }
        }
        Some(to_leave)
    })
}

fn corner(sides: &Sides<'_>, id: &PointId) -> Option<Corner> {
    let position = sides.drawn.position(id).or_else(|| sides.state.position(id))?;
    Some(Corner { point: PointRef::of(id, sides.snapshot), position, new: false })
}

/// A polygon that the state deleted, as the drawing has it.
fn restored(
    sides: &Sides<'_>,
    was: &Polygon,
    polygon: PolygonRef,
    corners: Vec<Corner>,
    edited: &Edited<'_>,
) -> Addition {
    let PolygonRef { id, name } = polygon;
    let stand_in =
        || (id.kind == PolygonKind::Triangle).then(|| id.stand_in_uuid(sides.snapshot.location()));
    let uuid = was.uuid().map(str::to_owned).or_else(stand_in);
    let name = edited.label(Label::Name, name.as_deref());
    Addition::new(PolygonRef { id, name }, uuid, edited.label(Label::Group, was.group()), corners)
}
