//! Which face of the snapshot each shape is, if any.
//!
//! [`Evidence`] lists what can tie a shape to a face, the weightiest first. Each kind in turn
//! matches the shapes and faces that are still free.

mod by_corners;
mod by_name;
mod by_place;
mod chains;
mod notes;
mod rest;

use typed_index_collections::TiVec;

use super::index::{FaceIndex, ShapeIndex};
use super::names::NameIndex;
use super::pairing;
use super::scene::Scene;
use crate::map::PolygonKind;
use crate::plan::Notice;
pub(super) use by_name::Claim;
use by_name::Side;
pub(super) use rest::{NewShape, Stray};

#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Evidence {
    /// The shape has the face's name, and lies within the threshold of it.
    NameAndPlace,
    /// It lies on the face's place to the pixel, whatever it is called. Names are typed, swapped
    /// and copied, but such coordinates are no accident, unless a whole wing slid: see [`chains`].
    Place,
    /// It has the face's name, and was edited. Of several such shapes, the nearest.
    Name,
    /// It lies within the threshold of the face.
    NearPlace,
    /// Its id is the face's name, though it is one such as `a`, which an editor may have made up.
    MinimalId,
    /// All its corners but one or two are where the face's were, or where the face's neighbours
    /// took them, and nothing else fits as well.
    MostCorners,
    /// It has the face's name, but lies outside the layers, where legends and spare copies are.
    NameOutsideLayers,
}

impl Evidence {
    const BY_WEIGHT: [Self; 7] = [
        Self::NameAndPlace,
        Self::Place,
        Self::Name,
        Self::NearPlace,
        Self::MinimalId,
        Self::MostCorners,
        Self::NameOutsideLayers,
    ];

    /// Whether the shape's name played no part, so that another name is a rename.
    pub fn is_geometry(self) -> bool {
        matches!(self, Self::Place | Self::NearPlace | Self::MostCorners)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Match {
    pub shape: ShapeIndex,
    pub by: Evidence,
}

pub(super) struct Identities<'a> {
    pub matches: TiVec<FaceIndex, Option<Match>>,
    pub claims: TiVec<ShapeIndex, Claim<'a>>,
    /// In an order that owes nothing to the file's, the nearest copy of a face first.
    pub new_shapes: Vec<NewShape>,
    pub strays: Vec<Stray>,
}

impl Identities<'_> {
    pub fn shape_of(&self, face: FaceIndex) -> Option<ShapeIndex> {
        self.matches[face].map(|matched| matched.shape)
    }
}

pub(super) fn identify<'a>(
    scene: &Scene<'_>,
    names: &'a NameIndex<'_>,
    notices: &mut Vec<Notice>,
) -> Identities<'a> {
    let mut matching = Matching {
        scene,
        claims: scene.shapes.keys().map(|shape| Claim::of(scene, names, shape)).collect(),
        matches: vec![None; scene.mesh.faces.len()].into(),
        is_matched: vec![false; scene.shapes.len()].into(),
    };
    for by in Evidence::BY_WEIGHT {
        for Pair { shape, face } in matching.propose(by, names, notices) {
            matching.matches[face] = Some(Match { shape, by });
            matching.is_matched[shape] = true;
        }
    }
    notes::explain(&matching, notices);
    let (new_shapes, strays) = rest::sort_out(&matching, notices);
    Identities { matches: matching.matches, claims: matching.claims, new_shapes, strays }
}

#[derive(Clone, Copy)]
struct Pair {
    shape: ShapeIndex,
    face: FaceIndex,
}

/// The matches made so far.
struct Matching<'s, 'a> {
    scene: &'s Scene<'s>,
    claims: TiVec<ShapeIndex, Claim<'a>>,
    matches: TiVec<FaceIndex, Option<Match>>,
    is_matched: TiVec<ShapeIndex, bool>,
}

impl Matching<'_, '_> {
    /// The free shapes and faces that this evidence ties together, one to one.
    fn propose(&self, by: Evidence, names: &NameIndex<'_>, notices: &mut Vec<Notice>) -> Vec<Pair> {
        let (scene, threshold) = (self.scene, self.scene.tolerances.threshold);
        match by {
            Evidence::NameAndPlace => by_name::pairs(self, Side::Inside, threshold),
            Evidence::Place => chains::pairs(self, notices),
            Evidence::Name => by_name::pairs(self, Side::Inside, f64::INFINITY),
            Evidence::NearPlace => {
                let near =
                    |free: Free| by_place::pairs(scene, &free.shapes, &free.faces, threshold);
                self.free().flat_map(near).collect()
            }
            Evidence::MinimalId => by_name::minimal_ids(self, names),
            Evidence::MostCorners => match &self.free().collect::<Vec<_>>()[..] {
                [] => Vec::new(),
                free => {
                    let drawn = pairing::pair(scene, |face| self.shape_of(face));
                    by_corners::pairs_with_neighbours(scene, free, &drawn)
                }
            },
            Evidence::NameOutsideLayers => by_name::outside_layers(self),
        }
    }

    fn shape_of(&self, face: FaceIndex) -> Option<ShapeIndex> {
        self.matches[face].map(|matched| matched.shape)
    }

    /// For each kind that has both free shapes and free faces. In a drawing with neither layer,
    /// the number of its vertices says what a shape is.
    fn free(&self) -> impl Iterator<Item = Free> {
        let Scene { mesh, shapes, layers, .. } = self.scene;
        let of_kind = move |kind: PolygonKind| {
            let is_free = |&shape: &ShapeIndex| {
                let is_of_kind = || shapes[shape].vertices().len() == kind.corners();
                !self.is_matched[shape]
                    && (shapes[shape].layer == Some(kind) || layers.is_empty() && is_of_kind())
            };
            let is_missing =
                |&face: &FaceIndex| self.matches[face].is_none() && mesh.faces[face].kind() == kind;
            let shapes = shapes.keys().filter(is_free).collect();
            Free { kind, shapes, faces: mesh.faces.keys().filter(is_missing).collect() }
        };
        let kinds = PolygonKind::ALL.into_iter().map(of_kind);
        kinds.filter(|free| !free.shapes.is_empty() && !free.faces.is_empty())
    }
}

/// The shapes and faces of one kind that are not matched yet.
struct Free {
    kind: PolygonKind,
    shapes: Vec<ShapeIndex>,
    faces: Vec<FaceIndex>,
}
