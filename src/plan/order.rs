//! The order of a plan's changes: by kind, then by place, with each gesture in a row.

use kurbo::Point;

use super::effect::Prior;
use super::gesture::{self, Drag, Gesture};
use super::{Draft, Edit, Op};
use crate::map::geometry::{Ring, cell, centre};
use crate::map::{Map, PointId, PolygonId, Users};

/// Where an edit is: the point that is dragged, or the middle of its polygon.
pub(super) fn position_of(edit: &Edit, map: &Map) -> Point {
    if let Some((from, _)) = edit.drag() {
        return from;
    }
    if let Edit::DeletePoint { at, .. } = edit {
        return *at;
    }
    let mut ring: Ring = edit.corners().iter().map(|corner| corner.position).collect();
    if ring.is_empty()
        && let Some(polygon) = edit.polygons().first()
    {
        let points = Prior::in_map(&polygon.id, map).points.iter();
        ring.extend(points.filter_map(|id| map.position(id)));
    }
    centre(&ring)
}

/// The drafts in order, each with the number of its gesture, and those gestures.
pub(super) fn arrange(
    mut drafts: Vec<Draft>,
    users: &Users<'_>,
    map: &Map,
) -> (Vec<(Draft, Option<usize>)>, Vec<Gesture>) {
    drafts.sort_by_cached_key(|draft| sort_key(&draft.edit, map));
    // Drags sort first, so a drag has the index of its draft.
    let drags: Vec<_> = drafts.iter().map_while(|draft| as_drag(&draft.edit, users)).collect();
    let mut groups = gesture::find(&drags);
    groups.sort_by_key(|group| group.members.first().copied());

    // A gesture stands where its first member would.
    let mut ranks: Vec<_> = (0..drafts.len()).map(|index| (index, None)).collect();
    let mut gestures = Vec::new();
    for (number, group) in (1..).zip(groups) {
        for &member in &group.members {
            ranks[member] = (group.members[0], Some(number));
        }
        gestures.push(Gesture::new(number, group.kind, group.transform));
    }
    let mut ranked: Vec<_> = drafts.into_iter().zip(ranks).collect();
    ranked.sort_by_cached_key(|(_, (rank, _))| *rank);
    (ranked.into_iter().map(|(draft, (_, gesture))| (draft, gesture)).collect(), gestures)
}

fn as_drag<'a>(edit: &'a Edit, users: &Users<'a>) -> Option<Drag<'a>> {
    let (from, to) = edit.drag()?;
    let polygons = match edit.polygons() {
        // A move does not list its polygons yet.
        [] => users[&edit.point()?.id].clone(),
        leaving => leaving.iter().map(|polygon| &polygon.id).collect(),
    };
    Some(Drag { from, to, polygons })
}

/// As a page is read: in rows from the top, and each row from the left.
fn sort_key(edit: &Edit, map: &Map) -> impl Ord + use<> {
    // A prime, so that the round numbers on which people draw are not on the border of two rows.
    const ROWS: f64 = 31.0;
    // Whether it is a split or an attachment is settled later, by this order.
    let op = if edit.op() == Op::Attach { Op::Split } else { edit.op() };
    let point: Option<PointId> = edit.point().map(|point| point.id.clone());
    let polygon: Option<PolygonId> = edit.polygons().first().map(|polygon| polygon.id.clone());
    let kind = if point.is_none() { polygon.as_ref().map(PolygonId::kind) } else { None };
    let at = position_of(edit, map);
    let row = at.y / map.size().height.max(1.0) * ROWS;
    let place = [row, at.x, at.y].map(|value| value.round() as i64);
    let target = edit.drag().map(|(_, to)| cell(to));
    (target.is_none(), op, kind, place, point, target, polygon)
}
