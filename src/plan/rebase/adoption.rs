//! Where the state has put a point at the place of a new one, the drawing takes that point.

use foldhash::{HashMap, HashSet};

use crate::map::geometry::{JITTER, snap_distance, within};
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId};
use crate::plan::{Edit, PointRef};

pub(super) fn adopt_points(edits: &mut [Edit], snapshot: &Map, state: &Map, snap: f64) {
    let corners = edits.iter().flat_map(Edit::corners).map(|corner| &corner.point);
    let own: HashSet<PointId> =
        corners.chain(edits.iter().filter_map(Edit::point)).map(|point| point.id.clone()).collect();
    let has_come = |id, now| snapshot.point(id).is_none_or(|was| !within(was.position, now, snap));
    let gained =
        state.points().filter(|(id, point)| has_come(id, point.position) && !own.contains(id));
    let gained = Nearby::new(gained.map(|(id, point)| (point.position, id)));
    // One for one, so that no polygon ends up with a point twice.
    let (mut adopted, mut taken) = (HashMap::default(), HashSet::default());
    for edit in edits {
        let ring: Vec<_> = edit.corners().iter().map(|corner| corner.position).collect();
        let is_split = edit.point().is_some();
        let limit = if is_split { snap } else { snap_distance(&ring, snap) };
        // A split snaps to nothing, except to the point that the state gave these very polygons.
        let in_state = edit.polygons().iter().filter_map(|polygon| state.polygon(&polygon.id));
        let theirs: HashSet<_> = in_state.flat_map(|polygon| polygon.points()).collect();
        for corner in edit.corners_mut() {
            let id = &corner.point.id;
            if snapshot.point(id).is_some() || state.point(id).is_some() {
                continue;
            }
            let nearest = gained
                .items(corner.position, limit)
                .find(|(distance, other)| {
                    !is_split || *distance <= JITTER || theirs.contains(**other)
                })
                .map(|(_, other)| *other);
            // A new point that several polygons share goes where the first of them took it.
            let partner =
                adopted.entry(id.clone()).or_insert_with(|| nearest.filter(|it| taken.insert(*it)));
            if let Some(partner) = partner {
                corner.point = PointRef::of(partner, state);
            }
        }
    }
}
