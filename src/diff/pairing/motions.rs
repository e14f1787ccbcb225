//! A free-standing rectangle fits a turn of half a circle as well as it fits none. If the mesh was
//! turned or mirrored, and that same motion lays the rectangle on its shape, it went along.

use kurbo::{Affine, Point};

use super::Drawn;
use crate::diff::alignment::{fit, orders};
use crate::diff::mesh::Face;
use crate::diff::scene::Scene;
use crate::diff::tolerances::MAX_MOTIONS;
use crate::map::geometry::{JITTER, centre, coincide, snap_distance, within};

pub(super) fn carry_lone_faces(
    scene: &Scene<'_>,
    drawn: &mut Drawn,
    has_witnesses: impl Fn(&Face<'_>) -> bool,
) {
    let threshold = scene.tolerances.threshold;
    let explains = |motion: &Affine, face: &Face<'_>, ring: &[Point]| {
        let limit = snap_distance(ring, threshold);
        face.ring.iter().zip(ring).all(|(was, now)| within(*motion * *was, *now, limit))
    };
    let (mut motions, mut lone) = (Vec::new(), Vec::new());
    for (face, ring) in scene.mesh.faces.iter().zip(drawn) {
        let Some(ring) = ring.as_mut().filter(|ring| !coincide(&face.ring, ring, JITTER)) else {
            continue;
        };
        if !has_witnesses(face) {
            lone.push((face, ring));
        } else if motions.len() <= MAX_MOTIONS
            && !motions.iter().any(|motion| explains(motion, face, ring))
            && fit(&face.ring, ring, threshold).is_similarity
        {
            // One more than the cap shows that it was reached.
            motions.extend(between(&face.ring, ring));
        }
    }
    for (face, ring) in lone {
        // A motion that fits only roughly does not outweigh corners that are in place to the pixel.
        let in_place = exact_corners(Affine::IDENTITY, face, ring);
        let carried = |motion: &Affine| {
            orders(ring).find(|order| {
                explains(motion, face, order) && exact_corners(*motion, face, order) >= in_place
            })
        };
        let order = scene.mesh.capped(motions.iter(), MAX_MOTIONS, centre(ring)).find_map(carried);
        if let Some(order) = order {
            *ring = order;
        }
    }
}

fn exact_corners(motion: Affine, face: &Face<'_>, ring: &[Point]) -> usize {
    face.ring.iter().zip(ring).filter(|(was, now)| within(motion * **was, **now, JITTER)).count()
}

/// The transform that takes the first three corners of one ring to those of the other.
fn between(from: &[Point], to: &[Point]) -> Option<Affine> {
    let basis = |ring: &[Point]| {
        let [origin, a, b] = *ring.first_chunk()?;
        let (a, b) = (a - origin, b - origin);
        Some(Affine::new([a.x, a.y, b.x, b.y, origin.x, origin.y]))
    };
    Some(basis(to)? * basis(from)?.inverse()).filter(Affine::is_finite)
}
