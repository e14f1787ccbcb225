//! Which face of the snapshot each shape is, if any.
//!
//! Each kind of [`Evidence`] in turn matches the shapes and faces that are still free.

mod by_corners;
mod by_name;
mod by_place;
mod chains;
mod hidden;
mod rest;

use foldhash::HashSet;
use typed_index_collections::TiVec;

use super::evidence::Evidence;
use super::index::{FaceIndex, ShapeIndex};
use super::observations::OfShape;
use super::scene::Scene;
use crate::map::PolygonKind;
use crate::plan::ChoiceKind;
pub(super) use by_name::Referent;
use by_name::Side;
pub(super) use rest::{NewShape, Unusable};

#[derive(Clone, Copy)]
pub(super) struct Match {
    pub shape: ShapeIndex,
    pub by: Evidence,
}

pub(super) struct Identities<'a> {
    pub matches: TiVec<FaceIndex, Option<Match>>,
    pub referents: TiVec<ShapeIndex, Referent<'a>>,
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
        referents: scene.shapes.keys().map(|shape| Referent::of(scene, shape)).collect(),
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
    Identities { matches: matching.matches, referents: matching.referents, new_shapes, unusable }
}

#[derive(Clone, Copy)]
struct Pair {
    shape: ShapeIndex,
    face: FaceIndex,
}

/// The matches made so far.
struct Matching<'a> {
    scene: &'a Scene<'a>,
    referents: TiVec<ShapeIndex, Referent<'a>>,
    matches: TiVec<FaceIndex, Option<Match>>,
    is_matched: TiVec<ShapeIndex, bool>,
    /// Whether hidden shapes are matched by their place yet. The visible ones come first.
    places_hidden: bool,
}

impl Matching<'_> {
    fn take(&mut self, by: Evidence, seen: &mut Vec<OfShape>) {
        let mut pairs = self.propose(by, seen);
        pairs.sort_unstable_by_key(|pair| pair.face);
        let reshaped =
            if by == Evidence::Place { by_name::reshaped_zones(self) } else { HashSet::default() };
        for Pair { shape, face } in pairs {
            self.matches[face] = Some(Match { shape, by });
            self.is_matched[shape] = true;
            let named = self.referents[shape].faces();
            if by.is_geometry() && !named.contains(&face) || by == Evidence::NameOutsideLayers {
                let is_contested = !named.is_empty() || reshaped.contains(&face);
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
                let mut pairs = Vec::new();
                for free in self.free() {
                    pairs.extend(by_place::pairs(scene, &free.shapes, &free.faces, threshold));
                }
                pairs
            }
            Evidence::MinimalId => by_name::minimal_ids(self),
            Evidence::MostCorners => by_corners::pairs(self),
            Evidence::NameOutsideLayers => by_name::outside_layers(self),
        }
    }

    fn shape_of(&self, face: FaceIndex) -> Option<ShapeIndex> {
        self.matches[face].map(|matched| matched.shape)
    }

    /// For each kind that has both free shapes and free faces.
    fn free(&self) -> Vec<Free> {
        let Scene { mesh, shapes, .. } = self.scene;
        let mut all = Vec::new();
        for kind in PolygonKind::ALL {
            let shapes: Vec<_> = shapes.keys().filter(|&it| self.is_free_shape(it, kind)).collect();
            let faces: Vec<_> =
                mesh.faces.keys().filter(|&it| self.is_free_face(it, kind)).collect();
            if !shapes.is_empty() && !faces.is_empty() {
                all.push(Free { kind, shapes, faces });
            }
        }
        all
    }

    fn is_free_shape(&self, index: ShapeIndex, kind: PolygonKind) -> bool {
        let shape = &self.scene.shapes[index];
        if self.is_matched[index] || shape.is_hidden && !self.places_hidden {
            return false;
        }
        if self.referents[index].faces().first().is_some_and(|&face| self.goes_by_name(face)) {
            return false;
        }
        // In a drawing with neither layer, the number of its vertices says what a shape is.
        shape.layer == Some(kind)
            || self.scene.layers.is_empty() && shape.vertices().len() == kind.corners()
    }

    fn is_free_face(&self, face: FaceIndex, kind: PolygonKind) -> bool {
        self.matches[face].is_none()
            && self.scene.mesh.faces[face].kind() == kind
            && !self.goes_by_name(face)
    }

    fn goes_by_name(&self, face: FaceIndex) -> bool {
        self.scene.is_chosen_for(ChoiceKind::ByName, face)
    }
}

/// The shapes and faces of one kind that are not matched yet.
struct Free {
    kind: PolygonKind,
    shapes: Vec<ShapeIndex>,
    faces: Vec<FaceIndex>,
}

impl Free {
    fn remove(&mut self, pairs: impl Iterator<Item = Pair>) {
        let (shapes, faces): (HashSet<_>, HashSet<_>) = pairs.map(|it| (it.shape, it.face)).unzip();
        self.shapes.retain(|shape| !shapes.contains(shape));
        self.faces.retain(|face| !faces.contains(face));
    }
}
