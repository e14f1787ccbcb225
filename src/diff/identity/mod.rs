//! Which face of the snapshot each shape is, if any.
//!
//! [`Evidence`] lists what can tie a shape to a face, the weightiest first. Each kind in turn
//! matches the shapes and faces that are still free.

mod by_corners;
mod by_name;
mod by_place;
mod chains;
mod hidden;
mod rest;

use typed_index_collections::TiVec;

use super::index::{FaceIndex, ShapeIndex};
use super::observations::OfShape;
use super::pairing;
use super::scene::Scene;
use crate::map::PolygonKind;
use crate::plan::ChoiceKind;
pub(super) use by_name::Claim;
use by_name::Side;
pub(super) use rest::{NewShape, Unusable};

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
    pub unusable: Vec<Unusable>,
}

impl Identities<'_> {
    pub fn shape_of(&self, face: FaceIndex) -> Option<ShapeIndex> {
        self.matches[face].map(|matched| matched.shape)
    }
}

pub(super) fn identify<'a>(scene: &'a Scene<'a>, seen: &mut Vec<OfShape>) -> Identities<'a> {
    let mut matching = Matching {
        scene,
        claims: scene.shapes.keys().map(|shape| Claim::of(scene, shape)).collect(),
        matches: vec![None; scene.mesh.faces.len()].into(),
        is_matched: vec![false; scene.shapes.len()].into(),
        places_hidden: false,
    };
    let has_hidden = scene.shapes.iter().any(|shape| shape.is_hidden);
    if has_hidden {
        hidden::set_spares_aside(&mut matching, seen);
    }
    for by in Evidence::BY_WEIGHT {
        matching.take(by, seen);
    }
    if has_hidden {
        matching.places_hidden = true;
        matching.take(Evidence::NearPlace, seen);
        matching.take(Evidence::MostCorners, seen);
    }
    let (new_shapes, unusable) = rest::sort_out(&matching, seen);
    if has_hidden {
        hidden::observe(&matching, &new_shapes, seen);
    }
    Identities { matches: matching.matches, claims: matching.claims, new_shapes, unusable }
}

#[derive(Clone, Copy)]
struct Pair {
    shape: ShapeIndex,
    face: FaceIndex,
}

/// The matches made so far.
struct Matching<'a> {
    scene: &'a Scene<'a>,
    claims: TiVec<ShapeIndex, Claim<'a>>,
    matches: TiVec<FaceIndex, Option<Match>>,
    is_matched: TiVec<ShapeIndex, bool>,
    /// Whether hidden shapes are matched by their place yet. The visible ones come first.
    places_hidden: bool,
}

impl Matching<'_> {
    fn take(&mut self, by: Evidence, seen: &mut Vec<OfShape>) {
        let mut pairs = self.propose(by, seen);
        pairs.sort_unstable_by_key(|pair| pair.face);
        let reshaped = (by == Evidence::Place).then(|| by_name::reshaped_zones(self));
        for Pair { shape, face } in pairs {
            self.matches[face] = Some(Match { shape, by });
            self.is_matched[shape] = true;
            let named = self.claims[shape].faces();
            if by.is_geometry() && !named.contains(&face) || by == Evidence::NameOutsideLayers {
                let is_contested =
                    !named.is_empty() || reshaped.as_ref().is_some_and(|it| it.contains(&face));
                seen.push(OfShape::Recognised { shape, face, by, is_contested });
            }
        }
    }

    /// The free shapes and faces that this evidence ties together, one to one.
    fn propose(&self, by: Evidence, seen: &mut Vec<OfShape>) -> Vec<Pair> {
        let (scene, threshold) = (self.scene, self.scene.tolerances.threshold);
        match by {
            Evidence::NameAndPlace => by_name::pairs(self, Side::Inside, threshold),
            Evidence::Place => chains::pairs(self, seen),
            Evidence::Name => by_name::pairs(self, Side::Inside, f64::INFINITY),
            Evidence::NearPlace => {
                let near =
                    |free: Free| by_place::pairs(scene, &free.shapes, &free.faces, threshold);
                self.free().flat_map(near).collect()
            }
            Evidence::MinimalId => by_name::minimal_ids(self),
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
        let Scene { mesh, shapes, layers, chosen, .. } = self.scene;
        let goes_by_name =
            |face: &FaceIndex| chosen.for_polygon(ChoiceKind::ByName, mesh.faces[*face].id);
        let of_kind = move |kind: PolygonKind| {
            let is_free = |&shape: &ShapeIndex| {
                let is_of_kind = || shapes[shape].vertices().len() == kind.corners();
                !self.is_matched[shape]
                    && !self.claims[shape].faces().first().is_some_and(goes_by_name)
                    && (self.places_hidden || !shapes[shape].is_hidden)
                    && (shapes[shape].layer == Some(kind) || layers.is_empty() && is_of_kind())
            };
            let is_missing = |&face: &FaceIndex| {
                self.matches[face].is_none()
                    && mesh.faces[face].kind() == kind
                    && !goes_by_name(&face)
            };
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
