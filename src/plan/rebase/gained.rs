//! The polygons that the state has gained, and which of the drawing's new ones they are.

use foldhash::{HashMap, HashSet};

use super::Sides;
use crate::map::code_id::{same_group, same_name};
use crate::map::{PointId, PolygonId, PolygonKind};
use crate::plan::{Addition, Edit};

/// A polygon of the state on the very points of a new one of the drawing, under whatever key.
#[derive(Clone, Copy)]
pub(super) enum Counterpart<'a> {
    Same(&'a PolygonId),
    /// A zone of the same group that has another name, and is not drawn under that one.
    Renamed(&'a PolygonId),
}

pub(super) struct Gained<'a> {
    counterparts: HashMap<&'a PolygonId, Counterpart<'a>>,
    /// Those that the drawing does not have, in the state's order.
    pub undrawn: Vec<&'a PolygonId>,
}

impl<'a> Gained<'a> {
    pub fn new(Sides { snapshot, state, .. }: &Sides<'a>, edits: &'a [Edit]) -> Self {
        let gained = || state.polygons().filter(|(id, _)| snapshot.polygon(id).is_none());
        let mut on_points = HashMap::<_, Vec<_>>::default();
        for (id, polygon) in gained() {
            on_points.entry(sorted(polygon.points())).or_default().push((id, polygon));
        }
        let mut additions = Vec::new();
        for edit in edits {
            if let Edit::Add(added) = edit {
                let points = sorted(added.corners.iter().map(|corner| &corner.point.id));
                additions.push((added, on_points.get(&points).map_or(&[][..], Vec::as_slice)));
            }
        }

        let (mut counterparts, mut drawn) = (HashMap::default(), HashSet::default());
        let mut unmatched = Vec::new();
        for (Addition { polygon: new, group, .. }, candidates) in additions {
            // Zones may overlap, so for them the name counts too.
            let same = candidates.iter().find(|(id, polygon)| {
                id.kind == PolygonKind::Triangle || same_name(polygon.name_or_key(id), new.label())
            });
            if let Some(&(id, _)) = same {
                drawn.insert(id);
                counterparts.insert(&new.id, Counterpart::Same(id));
            } else {
                drawn.insert(&new.id);
                unmatched.push((&new.id, group.as_deref(), candidates));
            }
        }
        for (new, group, candidates) in unmatched {
            for &(id, zone) in candidates {
                if same_group(zone.group(), group) && drawn.insert(id) {
                    counterparts.insert(new, Counterpart::Renamed(id));
                    break;
                }
            }
        }
        let undrawn = gained().map(|(id, _)| id).filter(|id| !drawn.contains(id)).collect();
        Self { counterparts, undrawn }
    }

    pub fn counterpart_of(&self, new: &PolygonId) -> Option<Counterpart<'a>> {
        self.counterparts.get(new).copied()
    }
}

pub(super) fn sorted<'a>(points: impl IntoIterator<Item = &'a PointId>) -> Vec<&'a PointId> {
    let mut points: Vec<_> = points.into_iter().collect();
    points.sort_unstable();
    points
}
