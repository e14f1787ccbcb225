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
        let candidates = |added: &'a Addition| {
            let points = sorted(added.corners.iter().map(|corner| &corner.point.id));
            on_points.get(&points).into_iter().flatten().copied()
        };
        let additions = || {
            edits.iter().filter_map(|edit| if let Edit::Add(it) = edit { Some(it) } else { None })
        };

        // Zones may overlap, so for them the name counts too.
        let (mut counterparts, mut drawn) = (HashMap::default(), HashSet::default());
        for added in additions() {
            let counterpart = candidates(added).find(|(id, polygon)| {
                id.kind == PolygonKind::Triangle
                    || same_name(polygon.name_or_key(id), added.polygon.label())
            });
            drawn.insert(counterpart.map_or(&added.polygon.id, |(id, _)| id));
            counterparts
                .extend(counterpart.map(|(id, _)| (&added.polygon.id, Counterpart::Same(id))));
        }
        for added in additions() {
            let is_open = !counterparts.contains_key(&added.polygon.id);
            let counterpart = candidates(added).filter(|_| is_open).find(|(id, polygon)| {
                same_group(polygon.group(), added.group.as_deref()) && drawn.insert(id)
            });
            counterparts
                .extend(counterpart.map(|(id, _)| (&added.polygon.id, Counterpart::Renamed(id))));
        }
        Self {
            counterparts,
            undrawn: gained().map(|(id, _)| id).filter(|id| !drawn.contains(id)).collect(),
        }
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
