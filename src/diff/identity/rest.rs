//! What the shapes are that match no face: copies, new polygons, or of no use.

use foldhash::HashMap;

use super::{Matching, Referent, by_name, by_place, hidden};
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::observations::{OfShape, Omission};
use crate::diff::scene::Scene;
use crate::map::PolygonKind;
use crate::map::code_id::same_name;
use crate::map::geometry::{coincide, snap_distance};
use crate::map::spatial::Nearby;

/// A shape that becomes a new polygon.
#[derive(Clone, Copy)]
pub(in crate::diff) struct NewShape {
    pub shape: ShapeIndex,
    pub kind: PolygonKind,
    /// The face that it has the same name as.
    pub copy_of: Option<FaceIndex>,
}

/// A shape that is no face, and cannot be a new polygon: it is flawed, or outside the layers.
#[derive(Clone, Copy)]
pub(in crate::diff) struct Unusable {
    pub shape: ShapeIndex,
    /// Whether a face has its name.
    pub has_known_name: bool,
}

pub(super) fn sort_out(
    matching: &Matching<'_>,
    seen: &mut Vec<OfShape>,
) -> (Vec<NewShape>, Vec<Unusable>) {
    let scene = matching.scene;
    let (mut new_shapes, mut unusable) = (Vec::new(), Vec::new());
    let mut namesakes = Namesakes::default();
    for shape in scene.shapes.keys().filter(|&shape| !matching.is_matched[shape]) {
        let namesake = namesakes.nearest(scene, shape, matching.referents[shape].faces());
        let original = namesake.filter(|&face| is_copy(matching, shape, face));
        if let Some(why) = omission(matching, shape, original) {
            seen.push(OfShape::LeftOut { shape, why });
        } else if let Some(kind) = scene.shapes[shape].layer
            && scene.corners(shape, kind).is_some()
        {
            // A name with a mark is a name of its own, and needs no number.
            let has_mark = !matches!(matching.referents[shape], Referent::Named(_));
            new_shapes.push(NewShape {
                shape,
                kind,
                copy_of: if has_mark { None } else { original },
            });
        } else {
            unusable.push(Unusable { shape, has_known_name: namesake.is_some() });
        }
    }
    new_shapes.sort_by_cached_key(|&NewShape { shape, copy_of, .. }| {
        let distance = copy_of.map(|face| (face, by_name::distance(scene, shape, face)));
        (distance, scene.shapes[shape].order())
    });
    (new_shapes, unusable)
}

/// The faces of each name by their centres. A name is known by its first face and their number.
#[derive(Default)]
struct Namesakes(HashMap<(FaceIndex, usize), Nearby<FaceIndex>>);

impl Namesakes {
    fn nearest(
        &mut self,
        scene: &Scene<'_>,
        shape: ShapeIndex,
        faces: &[FaceIndex],
    ) -> Option<FaceIndex> {
        let &[first, _, ..] = faces else { return faces.first().copied() };
        let centres = self.0.entry((first, faces.len()));
        let centres = centres.or_insert_with(|| by_place::by_centre(scene, faces));
        centres.items(scene.shapes[shape].centre(), f64::INFINITY).next().map(|(_, face)| *face)
    }
}

/// Why a shape in a layer is not meant to be a polygon of its own, if it is not.
fn omission(
    matching: &Matching<'_>,
    index: ShapeIndex,
    copy_of: Option<FaceIndex>,
) -> Option<Omission> {
    let (scene, shape) = (matching.scene, &matching.scene.shapes[index]);
    // Outside the layers, `leftovers` tells artwork from what was meant.
    shape.layer?;
    if let Some(face) = copy_of
        && is_stacked(matching, index, face)
    {
        return Some(Omission::StackedCopy(face));
    }
    if shape.is_hidden {
        return hidden::spare_of(scene, index).map(Omission::HiddenSpare);
    }
    if shape.is_pattern && !scene.may_be_a_piece(index) {
        return Some(Omission::Pattern);
    }
    None
}

/// A shape is no copy of a face that now has another name, or whose key alone it has.
fn is_copy(matching: &Matching<'_>, shape: ShapeIndex, index: FaceIndex) -> bool {
    let (scene, face) = (matching.scene, &matching.scene.mesh.faces[index]);
    let name_of = |shape: ShapeIndex| scene.shapes[shape].name.map(|name| name.decoded());
    let Some(original) = matching.matches[index] else { return true };
    let (Some(name), Some(originals)) = (name_of(shape), name_of(original.shape)) else {
        return true;
    };
    if face.kind() == PolygonKind::Triangle || name == originals {
        return true;
    }
    let is_key_alone = name == face.id.key() && name != face.label();
    let keeps_its_name = !original.by.is_geometry();
    let is_marked =
        matches!(matching.referents[shape], Referent::CopyMarked(_) | Referent::MadeUnique(_));
    // An editor may have marked the original's id as the copy's.
    let is_typed_key = is_key_alone && !originals.starts_with(&*name);
    keeps_its_name
        && !is_typed_key
        && (is_marked || same_name(&name, &originals) || same_name(&name, face.label()))
}

/// Whether a copy lies on the shape that is the face.
fn is_stacked(matching: &Matching<'_>, copy: ShapeIndex, face: FaceIndex) -> bool {
    let scene = matching.scene;
    let Some(original) = matching.shape_of(face) else { return false };
    // An original within the threshold stays where it was, so the copy must be there too.
    if scene.is_in_place(original, face) && !scene.is_in_place(copy, face) {
        return false;
    }
    let Some(original) = scene.corners_as(original, face) else { return false };
    let Some(copy) = scene.corners_as(copy, face) else { return false };
    coincide(&original, &copy, snap_distance(&copy, scene.tolerances.threshold))
}
