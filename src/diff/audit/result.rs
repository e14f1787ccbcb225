//! The polygons of a result, found by their outlines.

use std::cell::OnceCell;
use std::iter::once_with;

use kurbo::Point;
use typed_index_collections::TiVec;

use crate::diff::index::PointIndex;
use crate::diff::mesh::{Corners, Mesh};
use crate::map::geometry::{centre, coincide};
use crate::map::spatial::{Nearby, SpatialHash};
use crate::map::{PointId, PolygonId};
use crate::plan::Outcome;

pub(super) struct Resulting<'a> {
    pub id: &'a PolygonId,
    pub points: &'a [PointId],
    pub ring: Corners,
}

pub(super) struct Polygons<'a> {
    all: Vec<Resulting<'a>>,
    by_centre: SpatialHash<usize>,
    /// Most shapes arrive just as they are drawn, and never need it.
    nearby: OnceCell<Nearby<usize>>,
}

impl<'a> Polygons<'a> {
    pub fn new(all: Vec<Resulting<'a>>) -> Self {
        let by_centre = SpatialHash::new(all.iter().map(|it| centre(&it.ring)).zip(0..));
        Self { all, by_centre, nearby: OnceCell::new() }
    }

    /// `outcome` is of the mesh's map.
    pub fn after(mesh: &Mesh<'a>, outcome: &'a Outcome<'a>) -> Self {
        // By index, as most polygons keep their points, and looking up each by its id is slow.
        let mut positions: TiVec<PointIndex, Point> = mesh.positions.clone();
        for (id, position) in &outcome.positions {
            if let Some(index) = mesh.index_of(id) {
                positions[index] = *position;
            }
        }
        let mut all = Vec::with_capacity(mesh.faces.len());
        for face in mesh.faces.iter().filter(|face| !outcome.rewired.contains_key(face.id)) {
            let ring = face.points.iter().map(|&point| positions[point]).collect();
            all.push(Resulting { id: face.id, points: face.polygon.points(), ring });
        }
        for (id, points) in outcome.new_rings() {
            all.push(Resulting { id, points, ring: outcome.ring(points).into() });
        }
        Self::new(all)
    }

    /// Those with no corner beyond `limit` of the ring's, the likeliest first and some twice.
    pub fn like<'s>(
        &'s self,
        ring: &[Point],
        limit: f64,
    ) -> impl Iterator<Item = &'s Resulting<'a>> {
        let middle = centre(ring);
        // Lazy, as the search mostly ends at the first polygon.
        let further = once_with(move || self.nearby().items(middle, limit)).flatten();
        let further = further.map(|(_, index)| index);
        let near = self.by_centre.at(middle).chain(further).map(|&index| &self.all[index]);
        near.filter(move |polygon| coincide(&polygon.ring, ring, limit))
    }

    fn nearby(&self) -> &Nearby<usize> {
        self.nearby.get_or_init(|| Nearby::new(self.all.iter().map(|it| centre(&it.ring)).zip(0..)))
    }
}
