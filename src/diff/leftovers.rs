//! Shapes that could not be used, and faces that have no shape. None passes in silence.

use foldhash::HashSet;
use kurbo::Point;
use typed_index_collections::TiVec;

use super::alignment::has_vertex_at;
use super::identity::{Identities, Unusable};
use super::index::{FaceIndex, ShapeIndex};
use super::mesh::{Face, Mesh};
use super::observations::{MissingDoubt, OfShape, Omission};
use super::scene::Scene;
use super::tolerances::NO_CHANCE;
use super::votes::Tally;
use crate::map::PolygonKind;
use crate::map::geometry::{JITTER, bounds};
use crate::map::spatial::{Boxes, Nearby};
use crate::plan::ChoiceKind;

pub(super) struct Leftovers {
    pub is_deleted: TiVec<FaceIndex, bool>,
    /// The shapes that are meant as polygons and are no triangle or quadrilateral.
    pub skipped: Vec<ShapeIndex>,
    /// The unusable shapes that are not in a layer.
    outside: Vec<Unusable>,
}

pub(super) fn sort_out(
    scene: &Scene<'_>,
    identities: &Identities<'_>,
    seen: &mut Vec<OfShape>,
) -> Leftovers {
    let (flawed, outside): (Vec<Unusable>, _) =
        identities.unusable.iter().partition(|it| scene.shapes[it.shape].layer.is_some());
    let mut skipped: Vec<_> = flawed.iter().map(|it| it.shape).collect();
    seen.extend(
        skipped.iter().map(|&shape| OfShape::LeftOut { shape, why: Omission::Flawed(None) }),
    );

    let unrecognised = Unrecognised::among(scene, &skipped);
    let mut is_deleted: TiVec<_, _> = vec![false; scene.mesh.faces.len()].into();
    for (index, face) in scene.mesh.faces.iter_enumerated() {
        if let Some(shape) = identities.shape_of(index) {
            if scene.shapes[shape].flaw_as(face, scene.mesh).is_some() {
                skipped.push(shape);
                seen.push(OfShape::LeftOut { shape, why: Omission::Flawed(Some(index)) });
            }
            continue;
        }
        let doubt = if !scene.layers.contains(&face.kind()) {
            Some(MissingDoubt::LayerAbsent)
        } else if unrecognised.may_be(face, scene.mesh) {
            Some(MissingDoubt::MaybeSkipped)
        } else {
            None
        };
        let is_wanted =
            scene.options.sync_deletions || scene.is_chosen_for(ChoiceKind::Delete, index);
        let is_gone_already =
            scene.state.is_some_and(|state| state.listed_polygon(face.id).is_none());
        if is_gone_already || is_wanted && doubt.is_none() {
            is_deleted[index] = true;
        } else {
            seen.push(OfShape::Missing { face: index, doubt });
        }
    }
    skipped.sort_by_cached_key(|&shape| scene.shapes[shape].order());
    Leftovers { is_deleted, skipped, outside }
}

impl Leftovers {
    /// Tells artwork from polygons that were left in the wrong place, and gives those of them that
    /// may be a piece cut off a face.
    ///
    /// Heat maps, spare copies and the walls of a floor plan are no edits. A shape with a face's
    /// name, or on two of the mesh's points, may be one, unless it lies where a face does. Walls
    /// pass near points all the time, so a near miss counts only at a point that faces have left.
    pub fn pieces_outside(
        &self,
        scene: &Scene<'_>,
        tallies: &[Tally],
        seen: &mut Vec<OfShape>,
    ) -> Vec<ShapeIndex> {
        if self.outside.is_empty() {
            return Vec::new();
        }
        let vacated = tallies.iter().filter(|tally| tally.unanimous().is_some());
        let vacated = Nearby::new(vacated.map(|tally| (scene.mesh.positions[tally.point], ())));
        let mut pieces = Vec::new();
        for &Unusable { shape, has_known_name } in &self.outside {
            let vertices = scene.shapes[shape].vertices();
            let on_points = vertices.iter().filter(|it| scene.mesh.has_point_at(**it));
            let is_piece = scene.may_be_a_piece(shape)
                && (on_points.count() >= NO_CHANCE
                    || vertices.iter().any(|it| vacated.any_within(*it, scene.by_hand())));
            let is_meant = is_piece || has_known_name && scene.faces_under(shape).next().is_none();
            let why = if is_meant { Omission::OutsideLayers } else { Omission::Artwork };
            seen.push(OfShape::LeftOut { shape, why });
            if is_piece {
                pieces.push(shape);
            }
        }
        pieces.sort_by_cached_key(|&shape| scene.shapes[shape].order());
        pieces
    }
}

/// Where the layers have skipped shapes that no name ties to a face.
struct Unrecognised<'a> {
    /// Each with its layer.
    areas: Boxes<PolygonKind>,
    /// By their first vertex. What is left of a polygon may have no area.
    remnants: Nearby<&'a [Point]>,
    /// The layers with a shape whose numbers cannot be read, and so could be anywhere.
    unreadable: HashSet<PolygonKind>,
}

impl<'a> Unrecognised<'a> {
    fn among(scene: &'a Scene<'_>, skipped: &[ShapeIndex]) -> Self {
        let (mut areas, mut remnants, mut unreadable) =
            (Vec::new(), Vec::new(), HashSet::default());
        for shape in skipped.iter().map(|&shape| &scene.shapes[shape]) {
            let Some(layer) = shape.layer else { continue };
            let vertices = shape.vertices();
            areas.push((bounds(vertices), layer));
            remnants.extend(vertices.first().map(|first| (*first, vertices)));
            if shape.outline.malformed.is_some() {
                unreadable.insert(layer);
            }
        }
        Self { areas: Boxes::new(areas), remnants: Nearby::new(remnants), unreadable }
    }

    fn may_be(&self, face: &Face<'_>, mesh: &Mesh<'_>) -> bool {
        let mut near = face.ring.iter().flat_map(|it| mesh.nearest(&self.remnants, *it, JITTER));
        self.unreadable.contains(&face.kind())
            || self.areas.at(face.centre()).any(|layer| *layer == face.kind())
            || near.any(|(_, vertices)| is_remnant_of(face, vertices))
    }
}

fn is_remnant_of(face: &Face<'_>, vertices: &[Point]) -> bool {
    vertices.len() > 1 && vertices.iter().all(|vertex| has_vertex_at(&face.ring, *vertex))
}
