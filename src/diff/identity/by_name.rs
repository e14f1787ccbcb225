//! Matches shapes with the faces whose names they bear.

use std::collections::BTreeMap;

use foldhash::HashSet;
use typed_index_collections::TiVec;

use super::{Free, Matching, Pair, by_place};
use crate::diff::alignment::{align, cost, displacement, fit};
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::scene::Scene;
use crate::diff::shape::Shape;
use crate::diff::tolerances::SAME_SCALE;
use crate::map::PolygonKind;
use crate::map::geometry::{centre, perimeter, within};
use crate::svg::stroke::encloses;

/// The faces that a shape's name refers to.
#[derive(Clone, Copy)]
pub(in crate::diff) enum Referent<'a> {
    None,
    /// Their key or display name is the shape's name. Several faces are *namesakes*.
    Named(&'a [FaceIndex]),
    /// The name is that of these namesakes, with the number that an editor tells them apart by.
    MadeUnique(&'a [FaceIndex]),
    /// The name is the face's with an editor's mark for a copy, and the shape lies on the face.
    CopyMarked(FaceIndex),
}

impl<'a> Referent<'a> {
    pub(super) fn of(scene: &Scene<'a>, index: ShapeIndex) -> Self {
        let shape = &scene.shapes[index];
        let Some(name) = shape.name else { return Self::None };
        for kind in likely_kinds(shape) {
            let faces = scene.names.find(kind, name);
            if !faces.is_empty() {
                return Self::Named(faces);
            }
        }
        for faces in likely_kinds(shape).flat_map(|kind| scene.names.originals(kind, name)) {
            if let &[face] = faces {
                if scene.is_in_place(index, face) {
                    return Self::CopyMarked(face);
                }
            } else if !name.is_verbatim() {
                return Self::MadeUnique(faces);
            } else if let Some(face) =
                scene.faces_under(index).find(|face| faces.binary_search(face).is_ok())
            {
                return Self::CopyMarked(face);
            }
        }
        Self::None
    }

    pub fn faces(&self) -> &[FaceIndex] {
        match self {
            Self::None => &[],
            Self::Named(faces) | Self::MadeUnique(faces) => faces,
            Self::CopyMarked(face) => std::slice::from_ref(face),
        }
    }
}

/// The kinds of polygon that a shape may be, the likeliest first. Some come twice.
fn likely_kinds(shape: &Shape<'_>) -> impl Iterator<Item = PolygonKind> {
    // A polygon that was dragged into the other layer is still itself.
    let by_corners = PolygonKind::ALL.into_iter().find(|it| it.corners() == shape.vertices().len());
    let any: &[PolygonKind] = if shape.layer.is_none() { &PolygonKind::ALL } else { &[] };
    shape.layer.into_iter().chain(by_corners).chain(any.iter().copied())
}

/// Where a shape lies, for the face that its name refers to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    /// In a layer. If the face's layer is gone, anywhere, as long as it has about the face's size.
    Inside,
    Outside,
}

impl Side {
    fn of(scene: &Scene<'_>, shape: ShapeIndex, face: FaceIndex) -> Self {
        let is_outside = scene.shapes[shape].layer.is_none()
            && (scene.layers.contains(&scene.mesh.faces[face].kind())
                || is_out_of_scale(scene, shape, face));
        if is_outside { Self::Outside } else { Self::Inside }
    }
}

/// Gives each free face the nearest free shape of its name, if no corner is beyond `limit`.
pub(super) fn pairs(matching: &Matching<'_>, side: Side, limit: f64) -> Vec<Pair> {
    let scene = matching.scene;
    let mut best: TiVec<FaceIndex, Option<ShapeIndex>> = vec![None; scene.mesh.faces.len()].into();
    // Namesakes are known by the first of them and their number, which is quicker than by all.
    let mut namesakes = BTreeMap::new();
    for (shape, referent) in matching.referents.iter_enumerated() {
        let faces @ &[face, ..] = referent.faces() else { continue };
        if matching.is_matched[shape] || Side::of(scene, shape, face) != side {
            continue;
        }
        if faces.len() > 1 {
            let (_, shapes) = namesakes.entry((face, faces.len())).or_insert((faces, Vec::new()));
            shapes.push(shape);
        } else if matching.matches[face].is_none()
            && (limit.is_infinite() || scene.is_in_place(shape, face))
            && best[face].is_none_or(|it| rank(matching, shape, face) < rank(matching, it, face))
        {
            best[face] = Some(shape);
        }
    }
    for (faces, shapes) in namesakes.into_values() {
        let mut free = faces.to_vec();
        free.retain(|&face| matching.matches[face].is_none() && best[face].is_none());
        let pairs = if limit.is_finite() {
            by_place::pairs(scene, &shapes, &free, limit)
        } else {
            by_place::pairs_anywhere(scene, &shapes, &free)
        };
        for Pair { shape, face } in pairs {
            best[face] = Some(shape);
        }
    }
    best.into_iter_enumerated()
        .filter_map(|(face, shape)| Some(Pair { shape: shape?, face }))
        .collect()
}

/// Of the shapes that have a face's name, the least is the face. The weightiest reason comes first.
fn rank(matching: &Matching<'_>, index: ShapeIndex, face: FaceIndex) -> impl Ord {
    let (scene, shape) = (matching.scene, &matching.scene.shapes[index]);
    let is_marked = matches!(matching.referents[index], Referent::CopyMarked(_));
    let changes_group = scene.changes_group(index, face);
    (distance(scene, index, face), shape.is_hidden, changes_group, is_marked, shape.order())
}

fn is_out_of_scale(scene: &Scene<'_>, shape: ShapeIndex, face: FaceIndex) -> bool {
    let (drawn, exported) = (scene.shapes[shape].vertices(), &scene.mesh.faces[face].ring);
    scene.corners_as(shape, face).is_some()
        && !SAME_SCALE.contains(&(perimeter(drawn) / perimeter(exported)))
}

/// Whether the shape keeps a corner of the face, and lies over it rather than beside it.
pub(super) fn reshapes(scene: &Scene<'_>, shape: ShapeIndex, face: FaceIndex) -> bool {
    let (drawn, ring) = (scene.shapes[shape].vertices(), &scene.mesh.faces[face].ring);
    keeps_a_corner(scene, shape, face)
        && (encloses(ring, &[centre(drawn)]) || encloses(drawn, &[centre(ring)]))
}

fn keeps_a_corner(scene: &Scene<'_>, shape: ShapeIndex, face: FaceIndex) -> bool {
    let (ring, threshold) = (&scene.mesh.faces[face].ring, scene.tolerances.threshold);
    let mut vertices = scene.shapes[shape].vertices().iter();
    vertices.any(|vertex| ring.iter().any(|corner| within(*corner, *vertex, threshold)))
}

fn has_slid(scene: &Scene<'_>, shape: ShapeIndex, face: FaceIndex) -> bool {
    let Some(corners) = scene.corners_as(shape, face) else { return false };
    let (ring, threshold) = (&scene.mesh.faces[face].ring, scene.tolerances.threshold);
    fit(ring, &align(ring, &corners, threshold), threshold).is_translation
}

/// The zones that a free shape of their name reshapes.
pub(super) fn reshaped_zones(matching: &Matching<'_>) -> HashSet<FaceIndex> {
    let (scene, mut reshaped) = (matching.scene, HashSet::default());
    for (shape, referent) in matching.referents.iter_enumerated() {
        if let &[face] = referent.faces()
            && !matching.is_matched[shape]
            && scene.shapes[shape].layer == Some(PolygonKind::Zone)
            && reshapes(scene, shape, face)
        {
            reshaped.insert(face);
        }
    }
    reshaped
}

/// How far a shape is from a face, for comparing shapes of one name.
pub(super) fn distance(scene: &Scene<'_>, shape: ShapeIndex, face: FaceIndex) -> u128 {
    let ring = &scene.mesh.faces[face].ring;
    match (scene.corners_as(shape, face), scene.shapes[shape].vertices()) {
        (Some(corners), _) => displacement(ring, &corners),
        // A flawed shape may well be the original, and then its copy must not move the points.
        (None, []) => 0,
        (None, vertices) => {
            cost(centre(vertices).distance_squared(centre(ring)) * ring.len() as f64)
        }
    }
}

/// A shape outside the layers must also look like its face: a legend's swatch does not.
pub(super) fn outside_layers(matching: &Matching<'_>) -> Vec<Pair> {
    let scene = matching.scene;
    let mut pairs = pairs(matching, Side::Outside, f64::INFINITY);
    pairs.retain(|it| {
        keeps_a_corner(scene, it.shape, it.face) || has_slid(scene, it.shape, it.face)
    });
    pairs
}

/// A zone really called `a` keeps its name, once geometry has had its say.
pub(super) fn minimal_ids(matching: &Matching<'_>) -> Vec<Pair> {
    let (mut pairs, mut taken) = (Vec::new(), HashSet::default());
    for Free { kind, shapes, .. } in matching.free() {
        for shape in shapes {
            if let Some(id) = &matching.scene.shapes[shape].object.name
                && id.is_minimal()
                && let &[face, ..] = matching.scene.names.exactly(kind, id.raw())
                && matching.matches[face].is_none()
                && taken.insert(face)
            {
                pairs.push(Pair { shape, face });
            }
        }
    }
    pairs
}
