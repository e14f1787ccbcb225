//! A free-standing rectangle fits a turn of half a circle as well as it fits none. If the mesh was
//! turned or mirrored, and that same motion lays the rectangle on its shape, it went along.
//!
//! ```text
//!   exported                   mirrored
//!   ◣ mesh     P───Q           Q───P     mesh ◢       Alone, the room would be taken to have slid,
//!              S───R           R───S                  with P still on its left.
//! ```

use kurbo::{Affine, Point};

use super::witnesses::Destinations;
use super::{Drawn, has_witnesses, is_edited};
use crate::diff::alignment::{fit, orders};
use crate::diff::mesh::{Corners, Face};
use crate::diff::scene::Scene;
use crate::diff::tolerances::MAX_MOTIONS;
use crate::map::geometry::{JITTER, centre, snap_distance, within};

pub(super) fn carry_lone_faces(scene: &Scene<'_>, destinations: &Destinations, drawn: &mut Drawn) {
    let threshold = scene.tolerances.threshold;
    let (mut motions, mut lone) = (Vec::new(), Vec::new());
    for (face, ring) in scene.mesh.faces.iter().zip(drawn) {
        let Some(ring) = ring else { continue };
        if !is_edited(face, ring) {
            continue;
        }
        if !has_witnesses(face, destinations) {
            lone.push((face, ring));
        } else if motions.len() <= MAX_MOTIONS
            && !motions.iter().any(|&motion| explains(motion, face, ring, threshold))
            && fit(&face.ring, ring, threshold).is_similarity
        {
            // One more than the cap shows that it was reached.
            motions.extend(between(&face.ring, ring));
        }
    }
    for (face, ring) in lone {
        let mut motions = scene.mesh.capped(motions.iter(), MAX_MOTIONS, centre(ring));
        if let Some(order) = motions.find_map(|&motion| carried_by(motion, face, ring, threshold)) {
            *ring = order;
        }
    }
}

/// The ring in the order in which the motion lays the face on it, if it does.
fn carried_by(motion: Affine, face: &Face<'_>, ring: &[Point], threshold: f64) -> Option<Corners> {
    // A motion that fits only roughly does not outweigh corners that are in place to the pixel.
    let in_place = exact_corners(Affine::IDENTITY, face, ring);
    orders(ring).find(|order| {
        explains(motion, face, order, threshold) && exact_corners(motion, face, order) >= in_place
    })
}

fn explains(motion: Affine, face: &Face<'_>, ring: &[Point], threshold: f64) -> bool {
    let limit = snap_distance(ring, threshold);
    face.ring.iter().zip(ring).all(|(was, now)| within(motion * *was, *now, limit))
}

fn exact_corners(motion: Affine, face: &Face<'_>, ring: &[Point]) -> usize {
    face.ring.iter().zip(ring).filter(|(was, now)| within(motion * **was, **now, JITTER)).count()
}

/// The transform that takes the first three corners of one ring to those of the other.
fn between(from: &[Point], to: &[Point]) -> Option<Affine> {
    let motion = basis(to)? * basis(from)?.inverse();
    // Corners in a line have no inverse.
    motion.is_finite().then_some(motion)
}

/// The transform that takes the origin and the ends of the two axes to the first three corners.
fn basis(ring: &[Point]) -> Option<Affine> {
    let [origin, a, b] = *ring.first_chunk()?;
    let (a, b) = (a - origin, b - origin);
    Some(Affine::new([a.x, a.y, b.x, b.y, origin.x, origin.y]))
}

#[cfg(test)]
mod tests {
    use crate::diff::example::{Example, at, bay};

    #[test]
    fn a_free_standing_room_is_mirrored_if_the_mesh_was() {
        let left = [(0, 200), (0, 320), (70, 200)];
        let right = [(70, 200), (0, 320), (180, 340)];
        let mirror = |(x, y)| (900 - x, y);
        let exported =
            Example::default().with("Room", bay(2)).with("left", left).with("right", right);
        let room =
            |example: Example| example.look(|it| it.paired()[it.face("Room")].clone().unwrap());

        let alone = exported.draw("Room", bay(2).map(mirror));
        assert_eq!(room(alone.clone())[..], bay(6).map(at));
        let together = alone.draw("left", left.map(mirror)).draw("right", right.map(mirror));
        assert_eq!(room(together)[..], bay(2).map(mirror).map(at));
    }
}
