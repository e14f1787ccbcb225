//! Matches shapes with the faces that lie nearest.

use foldhash::{HashMap, HashSet};

use super::{Free, Pair};
use crate::diff::alignment::{cost, displacement};
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::scene::Scene;
use crate::diff::tolerances::{MAX_CANDIDATES, MAX_ON_A_SPOT};
use crate::map::PolygonKind;
use crate::map::geometry::{JITTER, cell, centre, coincide};
use crate::map::spatial::Nearby;

/// Gives each shape the nearest free face, the closest fits first, if no corner is beyond `limit`.
/// The faces are of one kind.
pub(super) fn pairs(
    scene: &Scene<'_>,
    shapes: &[ShapeIndex],
    faces: &[FaceIndex],
    limit: f64,
) -> Vec<Pair> {
    let Some(&first) = faces.first() else { return Vec::new() };
    let (kind, centres) = (scene.mesh.faces[first].kind(), by_centre(scene, faces));
    let (taken, used_up) = (HashSet::default(), HashMap::default());
    let mut pool = Pool { scene, centres: &centres, kind, limit, taken, used_up };
    let mut bids: Vec<_> =
        shapes.iter().filter_map(|&shape| Some((pool.best(shape)?, shape))).collect();
    bids.sort_unstable_by(|(a, first), (b, second)| {
        a.cmp(b).then_with(|| scene.shapes[*first].order().cmp(&scene.shapes[*second].order()))
    });
    let mut pairs = Vec::new();
    for (bid, shape) in bids {
        // A shape that was outbid gets the best of what is left.
        let bid = if pool.taken.contains(&bid.face) { pool.best(shape) } else { Some(bid) };
        if let Some(Bid { face, .. }) = bid {
            pool.taken.insert(face);
            pairs.push(Pair { shape, face });
        }
    }
    pairs
}

/// Pairs off namesakes that were edited, until the shapes or the faces run out.
pub(super) fn pairs_anywhere(
    scene: &Scene<'_>,
    shapes: &[ShapeIndex],
    faces: &[FaceIndex],
) -> Vec<Pair> {
    let Some(&first) = faces.first() else { return Vec::new() };
    let mut shapes = shapes.to_vec();
    shapes.retain(|&shape| scene.corners_as(shape, first).is_some());
    if let Some(pairs) = dragged_together(scene, &shapes, faces) {
        return pairs;
    }
    let mut pairs = pairs(scene, &shapes, faces, f64::INFINITY);
    // The search gives up where all the nearest faces are taken, and has said so.
    let mut rest = Free { kind: scene.mesh.faces[first].kind(), shapes, faces: faces.to_vec() };
    rest.remove(pairs.iter().copied());
    rest.shapes.sort_by_cached_key(|&shape| scene.shapes[shape].order());
    rest.faces.sort_by_cached_key(|&face| cell(scene.mesh.faces[face].centre()));
    pairs.extend(rest.shapes.into_iter().zip(rest.faces).map(|(shape, face)| Pair { shape, face }));
    pairs
}

/// The pairs, if one shift lays each shape on a face. The nearest face would be the wrong one.
fn dragged_together(
    scene: &Scene<'_>,
    shapes: &[ShapeIndex],
    faces: &[FaceIndex],
) -> Option<Vec<Pair>> {
    if shapes.len() != faces.len() {
        return None;
    }
    let (mut drawn, mut exported) = (Vec::new(), Vec::new());
    for (&shape, &face) in shapes.iter().zip(faces) {
        drawn.push(centre(&scene.corners_as(shape, face)?));
        exported.push(scene.mesh.faces[face].centre());
    }
    let (shift, centres) = (centre(&drawn) - centre(&exported), by_centre(scene, faces));
    let (mut pairs, mut taken) = (Vec::new(), HashSet::default());
    for (&shape, at) in shapes.iter().zip(drawn) {
        let (_, &face) = centres.items(at - shift, JITTER).next()?;
        if !taken.insert(face) {
            return None;
        }
        pairs.push(Pair { shape, face });
    }
    Some(pairs)
}

pub(super) fn by_centre(scene: &Scene<'_>, faces: &[FaceIndex]) -> Nearby<FaceIndex> {
    Nearby::new(faces.iter().map(|&face| (scene.mesh.faces[face].centre(), face)))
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
        let middle = centre(&corners);
        for (searched, (distance, bucket)) in self.centres.buckets(middle, limit).enumerate() {
            // The vertices cannot be nearer, on average, than the centres are.
            let least = cost(distance * distance * corners.len() as f64);
            if best.is_some_and(|best| best.cost < least) {
                break;
            }
            if searched == MAX_CANDIDATES {
                scene.mesh.note_cap(middle);
                break;
            }
            for &face in scene.mesh.capped(self.free_part(bucket).iter(), MAX_ON_A_SPOT, middle) {
                let ring = &scene.mesh.faces[face].ring;
                if self.taken.contains(&face) || !coincide(ring, &corners, limit) {
                    continue;
                }
                let changes_group = scene.changes_group(shape, face);
                let bid = Bid { cost: displacement(ring, &corners), changes_group, face };
                if best.is_none_or(|best| bid < best) {
                    best = Some(bid);
                }
            }
            if best.is_some_and(|best| best.cost == 0) {
                break;
            }
        }
        best
    }

    /// Without this, each shape on a pile would pass all the faces that were taken before it.
    fn free_part<'b>(&mut self, bucket: &'b [FaceIndex]) -> &'b [FaceIndex] {
        let [first, _, ..] = bucket else { return bucket };
        let used = self.used_up.entry(*first).or_default();
        *used += bucket[*used..].iter().take_while(|face| self.taken.contains(face)).count();
        &bucket[*used..]
    }
}
