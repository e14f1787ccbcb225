//! Hidden shapes. One may be a polygon that is out of the way for now, or a spare copy that was
//! made before the polygon was edited. It counts, unless a visible shape stands for the polygon.

use foldhash::HashSet;

use super::by_name::reshapes;
use super::{Match, Matching, NewShape, Referent};
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::observations::{OfShape, Omission};
use crate::diff::scene::Scene;
use crate::diff::shape::Shape;
use crate::map::PolygonKind;
use crate::plan::ChoiceKind;

/// Where a layer is absent, its polygons are sought everywhere.
fn is_read(scene: &Scene<'_>, shape: &Shape<'_>) -> bool {
    shape.layer.is_some() || scene.layers.len() < PolygonKind::ALL.len()
}

/// The face whose name the shape has. Namesakes do not count, as each has the others' name.
fn named_face(matching: &Matching<'_>, shape: ShapeIndex) -> Option<FaceIndex> {
    match *matching.referents[shape].faces() {
        [face] => Some(face),
        _ => None,
    }
}

/// Takes out the hidden shapes that have a face's name, where a visible shape of that name, or of
/// that name with a mark, reshapes the face. One that lies elsewhere is a copy, and clears nothing.
pub(super) fn set_spares_aside(matching: &mut Matching<'_>, seen: &mut Vec<OfShape>) {
    let scene = matching.scene;
    let read = scene.shapes.keys().filter(|&shape| is_read(scene, &scene.shapes[shape]));
    let (hidden, visible): (Vec<_>, Vec<_>) = read.partition(|&it| scene.shapes[it].is_hidden);
    let mut at_stake: HashSet<_> =
        hidden.iter().filter_map(|&it| named_face(matching, it)).collect();
    at_stake.retain(|&face| !scene.is_chosen_for(ChoiceKind::Unhide, face));

    let mut edited = HashSet::default();
    for index in visible {
        let shape = &scene.shapes[index];
        let is_edited = |face: &FaceIndex| at_stake.contains(face) && reshapes(scene, index, *face);
        if let Referent::None = matching.referents[index]
            && let Some(name) = shape.name
            && let Some(kind) = shape.layer
            && let Some(face) =
                scene.names.originals(kind, name).iter().map(|it| it[0]).find(is_edited)
        {
            matching.referents[index] = Referent::CopyMarked(face);
        }
        edited.extend(named_face(matching, index).filter(is_edited));
    }
    for index in hidden {
        let named = named_face(matching, index);
        let mut faces = named.into_iter().chain(scene.faces_under(index));
        let chosen = faces.find(|&face| scene.is_chosen_for(ChoiceKind::Spare, face));
        if let Some(face) = named.filter(|face| edited.contains(face)).or(chosen) {
            matching.is_matched[index] = true;
            seen.push(OfShape::LeftOut { shape: index, why: Omission::HiddenSpare(face) });
        }
    }
}

/// The face of which a hidden shape that is left over is a spare copy: the one that it lies on.
/// With a name and a group of its own, it is a second zone in the same room.
pub(super) fn spare_of(scene: &Scene<'_>, shape: ShapeIndex) -> Option<FaceIndex> {
    let face = scene.faces_under(shape).min()?;
    let is_its_own = scene.shapes[shape].name.is_some() && scene.changes_group(shape, face);
    if is_its_own || scene.is_chosen_for(ChoiceKind::Unhide, face) {
        return None;
    }
    Some(face)
}

/// Notes the hidden shapes that change something, or that keep a visible one from being the face.
pub(super) fn observe(matching: &Matching<'_>, new_shapes: &[NewShape], seen: &mut Vec<OfShape>) {
    let (scene, mesh) = (matching.scene, matching.scene.mesh);
    let mut contested = HashSet::default();
    for &NewShape { shape, kind, .. } in new_shapes {
        if scene.shapes[shape].is_hidden {
            seen.push(OfShape::Hidden { shape, face: None });
            continue;
        }
        contested.extend(named_face(matching, shape));
        let points = scene.shapes[shape].vertices().iter().flat_map(|it| mesh.points_at(*it));
        for face in points.flat_map(|point| mesh.capped_faces_on(point)) {
            if mesh.faces[face].kind() == kind && reshapes(scene, shape, face) {
                contested.insert(face);
            }
        }
    }
    for (face, matched) in matching.matches.iter_enumerated() {
        let Some(Match { shape, by }) = *matched else { continue };
        if !scene.shapes[shape].is_hidden {
            continue;
        }
        let is_renamed = by.is_geometry() && scene.shapes[shape].name.is_some();
        if is_renamed || !scene.is_in_place(shape, face) || contested.contains(&face) {
            seen.push(OfShape::Hidden { shape, face: Some(face) });
        }
    }
}
