//! Hidden shapes. One may be a polygon that is out of the way for now, or a spare copy that was
//! made before the polygon was edited. It counts, unless a visible shape stands for the polygon.

use foldhash::{HashMap, HashSet};

use super::{Matching, NewShape};
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::observations::{OfShape, Omission};
use crate::diff::scene::Scene;
use crate::diff::shape::Shape;
use crate::map::PolygonKind;
use crate::map::geometry::within;
use crate::plan::ChoiceKind;

/// Where a layer is absent, its polygons are sought everywhere.
fn is_read(scene: &Scene<'_>, shape: &Shape<'_>) -> bool {
    shape.layer.is_some() || scene.layers.len() < PolygonKind::ALL.len()
}

/// For each face, the visible shapes that have its name. Namesakes are left out,
/// as each of them has a shape with the others' name.
fn visible_claims(matching: &Matching<'_, '_>) -> HashMap<FaceIndex, Vec<ShapeIndex>> {
    let mut claims: HashMap<_, Vec<_>> = HashMap::default();
    for (index, shape) in matching.scene.shapes.iter_enumerated() {
        if let &[face] = matching.claims[index].faces()
            && !shape.is_hidden
            && is_read(matching.scene, shape)
        {
            claims.entry(face).or_default().push(index);
        }
    }
    claims
}

/// Takes out the hidden shapes that have a face's name, where a visible shape of that name keeps
/// a corner of the face. One that keeps none is read as a copy, which clears nothing.
pub(super) fn set_spares_aside(matching: &mut Matching<'_, '_>, seen: &mut Vec<OfShape>) {
    let (scene, visible) = (matching.scene, visible_claims(matching));
    let keeps_a_corner = |shape: ShapeIndex, face: FaceIndex| {
        scene.shapes[shape].vertices().iter().any(|vertex| {
            let mut corners = scene.mesh.faces[face].ring.iter();
            corners.any(|corner| within(*corner, *vertex, scene.tolerances.threshold))
        })
    };
    let is_edited = |face: &FaceIndex| visible[face].iter().any(|&it| keeps_a_corner(it, *face));
    let edited: HashSet<_> = visible.keys().copied().filter(is_edited).collect();
    for (index, shape) in scene.shapes.iter_enumerated() {
        if !shape.is_hidden || !is_read(scene, shape) {
            continue;
        }
        let is_chosen = |face: &FaceIndex| {
            scene.chosen.for_polygon(ChoiceKind::Spare, scene.mesh.faces[*face].id)
        };
        let named = match matching.claims[index].faces() {
            &[face] => Some(face),
            _ => None,
        };
        let spare_of = named.filter(|face| edited.contains(face));
        let chosen = || named.into_iter().chain(scene.faces_under(index)).find(is_chosen);
        if let Some(face) = spare_of.or_else(chosen) {
            matching.is_matched[index] = true;
            seen.push(OfShape::LeftOut { shape: index, why: Omission::HiddenSpare(face) });
        }
    }
}

/// Notes the hidden shapes that change something, or that keep a visible one from being the face.
pub(super) fn observe(
    matching: &Matching<'_, '_>,
    new_shapes: &[NewShape],
    seen: &mut Vec<OfShape>,
) {
    let (scene, visible) = (matching.scene, visible_claims(matching));
    for (face, matched) in matching.matches.iter_enumerated() {
        let Some(matched) = matched.filter(|it| scene.shapes[it.shape].is_hidden) else { continue };
        let shape = matched.shape;
        let is_renamed = matched.by.is_geometry() && scene.shapes[shape].name.is_some();
        if is_renamed || !scene.is_in_place(shape, face) || visible.contains_key(&face) {
            seen.push(OfShape::Hidden { shape, face: Some(face) });
        }
    }
    for new in new_shapes.iter().filter(|new| scene.shapes[new.shape].is_hidden) {
        seen.push(OfShape::Hidden { shape: new.shape, face: None });
    }
}
