//! Matches shapes with the faces that lie nearest.

use foldhash::{HashMap, HashSet};

use super::Pair;
use crate::diff::alignment::{cost, displacement};
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::scene::{MAX_NEIGHBOURS, Scene};
use crate::map::PolygonKind;
use crate::map::geometry::{centre, coincide};
use crate::map::spatial::Nearby;

/// Gives each shape the nearest free face, the closest fits first, if no corner is beyond `limit`.
/// The faces are of one kind.
pub(super) fn pairs(
    scene: &Scene<'_>,
    shapes: &[ShapeIndex],
    faces: &[FaceIndex],
    limit: f64,
) -> Vec<Pair> {
    let Some(kind) = faces.first().map(|&face| scene.mesh.faces[face].kind()) else {
        return Vec::new();
    };
    let centres = by_centre(scene, faces);
    let (taken, used_up) = (HashSet::default(), HashMap::default());
    let mut pool = Pool { scene, centres: &centres, kind, limit, taken, used_up };
    let mut bids: Vec<_> =
        shapes.iter().filter_map(|&shape| Some((pool.best(shape)?, shape))).collect();
    bids.sort_unstable_by(|(a, first), (b, second)| {
        a.cmp(b).then_with(|| scene.shapes[*first].order().cmp(&scene.shapes[*second].order()))
    });
    let settle = |(bid, shape): (Bid, ShapeIndex)| {
        let face = if pool.taken.contains(&bid.face) { pool.best(shape)?.face } else { bid.face };
        pool.taken.insert(face);
        Some(Pair { shape, face })
    };
    bids.into_iter().filter_map(settle).collect()
}

pub(super) fn by_centre(scene: &Scene<'_>, faces: &[FaceIndex]) -> Nearby<FaceIndex> {
    Nearby::new(faces.iter().map(|&face| (centre(&scene.mesh.faces[face].ring), face)))
}

/// A shape's offer for a face. The lesser is the better.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
struct Bid {
    cost: u128,
    changes_group: bool,
    face: FaceIndex,
}

/// The faces on offer.
struct Pool<'a> {
    scene: &'a Scene<'a>,
    centres: &'a Nearby<FaceIndex>,
    kind: PolygonKind,
    limit: f64,
    taken: HashSet<FaceIndex>,
    /// How many faces are taken at the start of each bucket, which is known by its first face.
    used_up: HashMap<FaceIndex, usize>,
}

impl Pool<'_> {
    fn best(&mut self, shape: ShapeIndex) -> Option<Bid> {
        let (scene, limit) = (self.scene, self.limit);
        let corners = scene.corners(shape, self.kind)?;
        let mut best: Option<Bid> = None;
        for (distance, bucket) in self.centres.buckets(centre(&corners), limit).take(MAX_NEIGHBOURS)
        {
            // The vertices cannot be nearer, on average, than the centres are.
            let least = cost(distance * distance * corners.len() as f64);
            if best.is_some_and(|best| best.cost < least) {
                break;
            }
            let free = self.free_part(bucket).iter().take(MAX_NEIGHBOURS);
            let bids = free.filter(|face| !self.taken.contains(face)).filter_map(|&face| {
                let ring = &scene.mesh.faces[face].ring;
                coincide(ring, &corners, limit).then(|| Bid {
                    cost: displacement(ring, &corners),
                    changes_group: scene.changes_group(shape, face),
                    face,
                })
            });
            best = bids.chain(best).min();
            if best.is_some_and(|best| best.cost == 0) {
                break;
            }
        }
        best
    }

    fn free_part<'b>(&mut self, bucket: &'b [FaceIndex]) -> &'b [FaceIndex] {
        let [first, _, ..] = bucket else { return bucket };
        let used = self.used_up.entry(*first).or_default();
        *used += bucket[*used..].iter().take_while(|face| self.taken.contains(face)).count();
        &bucket[*used..]
    }
}
