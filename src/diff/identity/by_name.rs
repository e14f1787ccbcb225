//! Matches shapes with the faces whose names they bear.

use std::collections::BTreeMap;

use foldhash::HashSet;
use typed_index_collections::TiVec;

use super::{Free, Matching, Pair, by_place};
use crate::diff::alignment::{align, cost, displacement, fit};
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::scene::Scene;
use crate::diff::tolerances::SAME_SCALE;
use crate::map::PolygonKind;
use crate::map::geometry::{centre, perimeter, within};
use crate::svg::stroke::encloses;

/// The faces that a shape's name points to.
#[derive(Clone, Copy)]
pub(in crate::diff) enum Claim<'a> {
    None,
    /// Their key or display name is the shape's name. Several faces are *namesakes*.
    Named(&'a [FaceIndex]),
    /// The name is that of these namesakes, with the number that an editor tells them apart by.
    MadeUnique(&'a [FaceIndex]),
    /// The name is the face's with an editor's mark for a copy, and the shape lies on the face.
    CopyMarked(FaceIndex),
}

impl<'a> Claim<'a> {
    pub(super) fn of(scene: &Scene<'a>, index: ShapeIndex) -> Self {
        let shape = &scene.shapes[index];
        let Some(name) = shape.name else { return Self::None };
        // A polygon that strayed into the other layer is still itself.
        let by_corners =
            PolygonKind::ALL.into_iter().find(|kind| kind.corners() == shape.vertices().len());
        let anywhere = PolygonKind::ALL.into_iter().filter(|_| shape.layer.is_none());
        let kinds = || shape.layer.into_iter().chain(by_corners).chain(anywhere.clone());
        let mut named = kinds().map(|kind| scene.names.find(kind, name));
        if let Some(faces) = named.find(|faces| !faces.is_empty()) {
            return Self::Named(faces);
        }
        for faces in kinds().flat_map(|kind| scene.names.originals(kind, name)) {
            if faces.len() > 1 && !name.is_verbatim() {
                return Self::MadeUnique(faces);
            }
            let original = match *faces {
                [face] => Some(face).filter(|&face| scene.is_in_place(index, face)),
                _ => scene.faces_under(index).find(|face| faces.binary_search(face).is_ok()),
            };
            if let Some(face) = original {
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

/// Where a shape lies, for the face that it claims.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    /// In a layer. If the face's layer is gone, anywhere, as long as it has about the face's size.
    Inside,
    Outside,
}

/// Gives each free face the nearest free shape of its name, if no corner is beyond `limit`.
pub(super) fn pairs(matching: &Matching<'_>, side: Side, limit: f64) -> Vec<Pair> {
    let scene = matching.scene;
    let rank = |shape: ShapeIndex, face| {
        let is_marked = matches!(matching.claims[shape], Claim::CopyMarked(_));
        let order = scene.shapes[shape].order();
        let (distance, is_hidden) = (distance(scene, shape, face), scene.shapes[shape].is_hidden);
        (distance, is_hidden, scene.changes_group(shape, face), is_marked, order)
    };
    let mut best: TiVec<FaceIndex, Option<ShapeIndex>> = vec![None; scene.mesh.faces.len()].into();
    // Namesakes are known by the first of them and their number.
    let mut namesakes = BTreeMap::new();
    for (shape, claim) in matching.claims.iter_enumerated() {
        let faces @ &[face, ..] = claim.faces() else { continue };
        let is_outside = scene.shapes[shape].layer.is_none()
            && (scene.layers.contains(&scene.mesh.faces[face].kind())
                || is_out_of_scale(scene, shape, face));
        if matching.is_matched[shape] || is_outside != (side == Side::Outside) {
            continue;
        }
        if faces.len() > 1 {
            namesakes.entry((face, faces.len())).or_insert((faces, Vec::new())).1.push(shape);
        } else if matching.matches[face].is_none()
            && (limit.is_infinite() || scene.is_in_place(shape, face))
            && best[face].is_none_or(|rival| rank(shape, face) < rank(rival, face))
        {
            best[face] = Some(shape);
        }
    }
    for (faces, shapes) in namesakes.into_values() {
        let is_free = |&face: &FaceIndex| matching.matches[face].is_none() && best[face].is_none();
        let free: Vec<_> = faces.iter().copied().filter(is_free).collect();
        let pairs = match limit.is_finite() {
            true => by_place::pairs(scene, &shapes, &free, limit),
            false => by_place::pairs_anywhere(scene, &shapes, &free),
        };
        for Pair { shape, face } in pairs {
            best[face] = Some(shape);
        }
    }
    best.into_iter_enumerated()
        .filter_map(|(face, shape)| Some(Pair { shape: shape?, face }))
        .collect()
}

fn is_out_of_scale(scene: &Scene<'_>, shape: ShapeIndex, face: FaceIndex) -> bool {
    let [drawn, exported] = [scene.shapes[shape].vertices(), &scene.mesh.faces[face].ring];
    scene.corners_as(shape, face).is_some()
        && !SAME_SCALE.contains(&(perimeter(drawn) / perimeter(exported)))
}

/// Whether the shape keeps a corner of the face, and lies over it rather than beside it.
pub(super) fn reshapes(scene: &Scene<'_>, shape: ShapeIndex, face: FaceIndex) -> bool {
    let (drawn, ring) = (scene.shapes[shape].vertices(), &scene.mesh.faces[face].ring);
    let is_corner = |vertex| ring.iter().any(|it| within(*it, vertex, scene.tolerances.threshold));
    drawn.iter().copied().any(is_corner)
        && (encloses(ring, &[centre(drawn)]) || encloses(drawn, &[centre(ring)]))
}

/// The zones that a free shape of their name reshapes.
pub(super) fn reshaped_zones(matching: &Matching<'_>) -> HashSet<FaceIndex> {
    let (scene, mut reshaped) = (matching.scene, HashSet::default());
    for (shape, claim) in matching.claims.iter_enumerated() {
        if let &[face] = claim.faces()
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
    let (scene, threshold) = (matching.scene, matching.scene.tolerances.threshold);
    let mut pairs = pairs(matching, Side::Outside, f64::INFINITY);
    pairs.retain(|&Pair { shape, face }| {
        let ring = &scene.mesh.faces[face].ring;
        let is_corner = |vertex: &_| ring.iter().any(|corner| within(*corner, *vertex, threshold));
        let has_slid =
            |corners: &[_]| fit(ring, &align(ring, corners, threshold), threshold).is_translation;
        scene.shapes[shape].vertices().iter().any(is_corner)
            || scene.corners_as(shape, face).is_some_and(|corners| has_slid(&corners))
    });
    pairs
}

/// A zone really called `a` keeps its name, once geometry has had its say.
pub(super) fn minimal_ids(matching: &Matching<'_>) -> Vec<Pair> {
    let (mut pairs, mut taken) = (Vec::new(), HashSet::default());
    for Free { kind, shapes, .. } in matching.free() {
        for shape in shapes {
            let id = matching.scene.shapes[shape].object.name.as_ref().filter(|id| id.is_minimal());
            if let Some(&[face, ..]) = id.map(|id| matching.scene.names.exactly(kind, id.raw()))
                && matching.matches[face].is_none()
                && taken.insert(face)
            {
                pairs.push(Pair { shape, face });
            }
        }
    }
    pairs
}
