//! Is each edit in the final result, and does that keep all that the plan does not change?

use std::collections::BTreeMap;

use foldhash::HashSet;
use kurbo::Point;
use smallvec::SmallVec;

use super::result::{Polygons, Resulting};
use super::shapes::{Arrival, DrawnCorner};
use super::{Accounts, Breach, Case};
use crate::base::text::composed;
use crate::diff::mesh::Corners;
use crate::diff::tolerances::TWICE_ROUNDED;
use crate::map::code_id::same_group;
use crate::map::geometry::{cell, centre, within};
use crate::map::{PointId, PolygonId};
use crate::plan::{Code, Edit, Label, Outcome, PolygonRef};

/// A polygon that the state deleted or broke may be put back, but no other may be written over.
pub(super) fn replaced(case: &Case<'_>) -> Vec<Breach> {
    let snapshot = case.scene.mesh.map;
    let target = case.scene.state.unwrap_or(snapshot);
    let mut breaches = Vec::new();
    for change in case.plan.changes() {
        if let Edit::Add(added) = &change.edit
            && target.listed_polygon(&added.polygon.id).is_some()
            && snapshot.polygon(&added.polygon.id).is_none()
        {
            breaches
                .push(Breach::Replaced { polygon: added.polygon.clone(), change: change.number });
        }
    }
    breaches
}

/// A corner as it is after the merge.
pub(super) struct Merged<'a> {
    pub corner: DrawnCorner<'a>,
    /// As the edits leave it.
    edited: DrawnCorner<'a>,
    /// Whether its polygon keeps the points that it has in the state.
    is_kept: bool,
}

/// The corners that end up about where they are drawn. The others are [`lost`], or the state's.
pub(super) fn corners<'a>(
    case: &Case<'_>,
    accounts: &Accounts<'_>,
    arrivals: &'a [Arrival<'a>],
    edited: &'a Outcome<'a>,
    result: &'a Outcome<'a>,
) -> Vec<Merged<'a>> {
    let mut corners = Vec::new();
    if edited.positions.is_empty() && result.positions.is_empty() {
        return corners;
    }
    for arrival in arrivals {
        let id = arrival.polygon.id;
        if arrival.is_pinched() || accounts.is_overruled(id, edited, result) {
            continue;
        }
        let points = result.points(id).unwrap_or_default();
        let is_kept = !result.rewired.contains_key(id);
        let ring: SmallVec<[_; 4]> =
            points.iter().filter_map(|point| Some((point, result.position(point)?))).collect();
        for edited in arrival.corners() {
            let distance = |(_, at): &&(_, Point)| at.distance(edited.position);
            let nearest = ring.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            if let Some(&(point, position)) = nearest
                && within(position, edited.position, case.scene.tolerances.snap)
            {
                let corner = DrawnCorner { vertex: edited.vertex, point, position };
                corners.push(Merged { corner, edited, is_kept });
            }
        }
    }
    corners
}

/// The corners that the plan leaves as the state has them, a little way from where they are drawn.
pub(super) fn short(
    accounts: &Accounts<'_>,
    edited: &Outcome<'_>,
    corners: &[Merged<'_>],
) -> Vec<Breach> {
    let mut drawn = BTreeMap::new();
    for merged in corners.iter().filter(|merged| merged.is_kept) {
        let (DrawnCorner { vertex, point, position }, to) = (merged.corner, merged.edited.position);
        if !within(position, to, TWICE_ROUNDED)
            && !within(position, vertex, TWICE_ROUNDED)
            && edited.positions.contains_key(merged.edited.point)
            && !accounts.missed.contains(point)
        {
            drawn.insert(cell(to), Breach::DisplacedInMerge { at: to, by: position.distance(to) });
        }
    }
    drawn.into_values().collect()
}

pub(super) fn lost(
    case: &Case<'_>,
    accounts: &Accounts<'_>,
    edited: &Outcome<'_>,
    result: &Outcome<'_>,
) -> Vec<Breach> {
    if case.edits.is_empty() {
        return Vec::new();
    }
    let (snapshot, state) = (edited.before, result.before);
    let mut lost = lost_outlines(case, edited, result);
    lost.extend(case.edits.iter().filter_map(|edit| lost_label_or_deletion(edit, result)));
    // A polygon that the state deleted cannot show its edit, and a notice says that it is gone.
    let kept = case.plan.notices().iter().filter(|notice| notice.code == Code::StateKept);
    let named: HashSet<_> = kept.flat_map(|notice| &notice.polygons).collect();
    lost.retain(|id| state.polygon(id).is_some() || !named.contains(id));
    lost.retain(|id| !accounts.is_overruled(id, edited, result));
    lost.sort_unstable();
    lost.dedup();

    let mut breaches = Vec::new();
    for id in lost {
        let points = edited.points(id).or(snapshot.polygon(id).map(|old| old.points()));
        let name = edited.label(id, Label::Name).map(str::to_owned);
        let at = centre(&edited.ring(points.unwrap_or_default()));
        breaches.push(Breach::LostInMerge { polygon: PolygonRef { id: id.clone(), name }, at });
    }
    breaches
}

/// The polygons whose new outline is not in the result.
fn lost_outlines<'a>(
    case: &Case<'_>,
    edited: &Outcome<'a>,
    result: &Outcome<'_>,
) -> Vec<&'a PolygonId> {
    let snapshot = edited.before;
    // The state may have made the same edit by hand, a little way off.
    let limit = case.scene.tolerances.snap + TWICE_ROUNDED;
    let gained = result.rings().filter(|(id, _)| snapshot.polygon(id).is_none());
    let gained =
        gained.map(|(id, points)| Resulting { id, points, ring: result.ring(points).into() });
    let gained = Polygons::new(gained.collect());

    let mut lost = Vec::new();
    for (id, points, _) in edited.polygons().filter(|(.., is_changed)| *is_changed) {
        let has_arrived = match snapshot.polygon(id) {
            Some(old) => has_dragged_corners(id, old.points(), points, edited, result, limit),
            // It may be there under another key, and it follows the points that the state moved.
            None => {
                let place = |point| result.position(point).or(edited.position(point));
                let ring: Corners = points.iter().filter_map(place).collect();
                gained.like(&ring, limit).next().is_some()
            }
        };
        if !has_arrived {
            lost.push(id);
        }
    }
    lost
}

/// The polygon that the edit renames, regroups or deletes, if the result does not show that.
fn lost_label_or_deletion<'a>(edit: &'a Edit, result: &Outcome<'_>) -> Option<&'a PolygonId> {
    let (polygon, has_arrived) = match edit {
        Edit::Rename { polygon, to } => {
            let name = result.label(&polygon.id, Label::Name).unwrap_or(polygon.id.key());
            (polygon, composed(name) == composed(to))
        }
        Edit::Regroup { polygon, to, .. } => {
            (polygon, same_group(result.label(&polygon.id, Label::Group), to.as_deref()))
        }
        Edit::Delete { polygon } => (polygon, result.points(&polygon.id).is_none()),
        _ => return None,
    };
    if has_arrived { None } else { Some(&polygon.id) }
}

/// Whether the polygon ends up with a corner wherever the drawing dragged one to.
fn has_dragged_corners(
    id: &PolygonId,
    old: &[PointId],
    new: &[PointId],
    edited: &Outcome<'_>,
    result: &Outcome<'_>,
    limit: f64,
) -> bool {
    let points = result.points(id).unwrap_or_default();
    let ring = result.ring(points);
    old.iter().zip(new).all(|(old, new)| match edited.positions.get(new) {
        Some(to) => ring.iter().any(|corner| within(*corner, *to, limit)),
        // A corner that takes an old point follows it, wherever the state has moved it.
        None if old != new => {
            let to = edited.position(new).unwrap_or_default();
            points.contains(new) || ring.iter().any(|corner| within(*corner, to, limit))
        }
        None => true,
    })
}
