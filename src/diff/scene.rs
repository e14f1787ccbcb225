//! What every rule looks at: the snapshot, and the drawing in the snapshot's pixels.

use std::borrow::Cow;

use kurbo::{Affine, Point};
use typed_index_collections::TiVec;

use super::index::{FaceIndex, ShapeIndex};
use super::mesh::Mesh;
use super::names::NameIndex;
use super::shape::{self, Shape};
use crate::map::geometry::{JITTER, coincide};
use crate::map::{Map, PolygonKind};
use crate::plan::Tolerances;
use crate::svg::Canvas;

/// Only piles and fans have more candidates or neighbours, and there looking on is quadratic.
pub(super) const MAX_NEIGHBOURS: usize = 16;

pub(super) struct Scene<'a> {
    pub mesh: Mesh<'a>,
    pub shapes: TiVec<ShapeIndex, Shape<'a>>,
    /// The kinds whose layer the drawing has.
    pub layers: &'a [PolygonKind],
    pub tolerances: Tolerances,
}

impl<'a> Scene<'a> {
    /// The shapes are in the file's units until they are [settled](Self::settle).
    pub fn new(
        snapshot: &'a Map,
        canvas: &'a Canvas,
        names: &NameIndex<'_>,
        tolerances: Tolerances,
    ) -> Self {
        let shapes = shape::shapes(canvas, snapshot, names).into();
        Self { mesh: Mesh::new(snapshot), shapes, layers: &canvas.layers, tolerances }
    }

    /// Brings the shapes into map pixels.
    pub fn settle(&mut self, frame: Affine) {
        for shape in &mut self.shapes {
            shape.settle(frame);
        }
    }

    /// The shape's corners, if it can be a polygon of this kind.
    pub fn corners(&self, shape: ShapeIndex, kind: PolygonKind) -> Option<Cow<'_, [Point]>> {
        self.shapes[shape].corners(kind, &self.mesh).ok()
    }

    /// The shape's corners, if it can be a drawing of this face.
    pub fn corners_as(&self, shape: ShapeIndex, face: FaceIndex) -> Option<Cow<'_, [Point]>> {
        self.corners(shape, self.mesh.faces[face].kind())
    }

    /// Whether each corner of the shape is within the threshold of a corner of the face.
    pub fn is_in_place(&self, shape: ShapeIndex, face: FaceIndex) -> bool {
        self.corners_as(shape, face).is_some_and(|corners| {
            coincide(&self.mesh.faces[face].ring, &corners, self.tolerances.threshold)
        })
    }

    pub fn changes_group(&self, shape: ShapeIndex, face: FaceIndex) -> bool {
        self.shapes[shape].group.as_deref() != self.mesh.faces[face].polygon.group()
    }

    /// How close two positions are when they agree *to the pixel*. An edit never does.
    pub fn exact(&self) -> f64 {
        JITTER.min(self.tolerances.threshold)
    }
}
