//! What the shapes are that match no face: copies, new polygons, or strays.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{Matching, by_name, by_place};
use crate::base::words::{agree, count};
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::scene::Scene;
use crate::map::PolygonKind;
use crate::map::code_id::same_name;
use crate::map::geometry::{centre, coincide, snap_distance};
use crate::plan::{Code, Notice};

/// A shape that becomes a new polygon.
#[derive(Clone, Copy)]
pub(in crate::diff) struct NewShape {
    pub shape: ShapeIndex,
    pub kind: PolygonKind,
    /// The face that it has the same name as.
    pub copy_of: Option<FaceIndex>,
}

/// A shape that is no face, and cannot be a new polygon: it is flawed, or outside the layers.
pub(in crate::diff) struct Stray {
    pub shape: ShapeIndex,
    /// The face whose name it has.
    pub namesake: Option<FaceIndex>,
}

pub(super) fn sort_out(
    matching: &Matching<'_, '_>,
    notices: &mut Vec<Notice>,
) -> (Vec<NewShape>, Vec<Stray>) {
    let scene = matching.scene;
    let mut nearest_namesakes = HashMap::default();
    let mut namesake = |shape: ShapeIndex| match matching.claims[shape].faces() {
        [] => None,
        [face] => Some(*face),
        faces => {
            let centres = nearest_namesakes
                .entry((faces[0], faces.len()))
                .or_insert_with(|| by_place::by_centre(scene, faces));
            let middle = centre(scene.shapes[shape].vertices());
            centres.items(middle, f64::INFINITY).next().map(|(_, face)| *face)
        }
    };

    let (mut new_shapes, mut strays, mut stacked) = (Vec::new(), Vec::new(), BTreeMap::new());
    for shape in scene.shapes.keys().filter(|&shape| !matching.is_matched[shape]) {
        let namesake = namesake(shape);
        let copy_of = namesake.filter(|&face| is_copy(matching, shape, face));
        let layer = scene.shapes[shape].layer;
        match (copy_of, layer.filter(|&kind| scene.corners(shape, kind).is_some())) {
            (Some(face), Some(_)) if is_stacked(matching, shape, face) => {
                *stacked.entry(face).or_insert(0) += 1;
            }
            (_, Some(kind)) => new_shapes.push(NewShape { shape, kind, copy_of }),
            (_, None) => strays.push(Stray { shape, namesake }),
        }
    }
    new_shapes.sort_by_cached_key(|&NewShape { shape, copy_of, .. }| {
        let distance = copy_of.map(|face| (face, by_name::distance(scene, shape, face)));
        (distance, scene.shapes[shape].order())
    });
    notices
        .extend(stacked.into_iter().map(|(face, copies)| stacked_copies(matching, face, copies)));
    (new_shapes, strays)
}

/// A shape is no copy of a face that now has another name, or whose key alone it has.
fn is_copy(matching: &Matching<'_, '_>, shape: ShapeIndex, index: FaceIndex) -> bool {
    let (scene, face) = (matching.scene, &matching.scene.mesh.faces[index]);
    let name_of = |shape: ShapeIndex| scene.shapes[shape].name.map(|name| name.decoded());
    let original = matching.matches[index];
    let (Some(name), Some(originals)) = (name_of(shape), original.and_then(|m| name_of(m.shape)))
    else {
        return true;
    };
    if face.kind() == PolygonKind::Triangle || name == originals {
        return true;
    }
    let is_key_alone = name == face.id.key() && name != face.label();
    let keeps_its_name = original.is_some_and(|original| !original.by.is_geometry());
    let is_marked = matches!(matching.claims[shape], by_name::Claim::CopyMarked(_));
    // An editor may have marked the original's id as the copy's.
    let is_typed_key = is_key_alone && !originals.starts_with(&*name);
    keeps_its_name
        && !is_typed_key
        && (is_marked || same_name(&name, &originals) || same_name(&name, face.label()))
}

/// Whether a copy lies on the shape that is the face.
fn is_stacked(matching: &Matching<'_, '_>, copy: ShapeIndex, face: FaceIndex) -> bool {
    let scene = matching.scene;
    // An original within the threshold stays where it was, so the copy must be there too.
    let original = (matching.shape_of(face))
        .filter(|&shape| !scene.is_in_place(shape, face) || scene.is_in_place(copy, face))
        .and_then(|shape| scene.corners_as(shape, face));
    original.zip(scene.corners_as(copy, face)).is_some_and(|(original, copy)| {
        coincide(&original, &copy, snap_distance(&copy, scene.tolerances.threshold))
    })
}

fn stacked_copies(matching: &Matching<'_, '_>, face: FaceIndex, copies: usize) -> Notice {
    let Scene { mesh, shapes, .. } = matching.scene;
    let (original, face) = (matching.shape_of(face), &mesh.faces[face]);
    let drawn = original.map_or(&face.ring[..], |shape| shapes[shape].vertices());
    let message = format!(
        "{} of {} {} on top of it, and {} ignored.",
        count(copies, "copy"),
        face.label(),
        agree(copies, "lies", "lie"),
        agree(copies, "is", "are")
    );
    Notice::info(Code::StackedCopy, message).at(centre(drawn)).about(face.id)
}
