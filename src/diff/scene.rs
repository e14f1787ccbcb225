//! What every rule looks at: the snapshot, and the drawing in the snapshot's pixels.

use std::borrow::Cow;

use kurbo::{Affine, Point};
use typed_index_collections::TiVec;

use super::choices::Chosen;
use super::index::{FaceIndex, PointIndex, ShapeIndex};
use super::mesh::Mesh;
use super::names::NameIndex;
use super::shape::{self, Shape};
use super::tolerances::{BY_HAND, NO_CHANCE};
use super::{Options, Task};
use crate::map::geometry::{JITTER, coincide};
use crate::map::{Map, PolygonKind};
use crate::plan::{ChoiceKind, Tolerances};
use crate::svg::Canvas;

pub(super) struct Scene<'a> {
    pub mesh: &'a Mesh<'a>,
    pub names: &'a NameIndex<'a>,
    pub state: Option<&'a Map>,
    pub canvas: &'a Canvas,
    pub shapes: TiVec<ShapeIndex, Shape<'a>>,
    /// The kinds whose layer the drawing has.
    pub layers: &'a [PolygonKind],
    pub options: &'a Options,
    pub tolerances: Tolerances,
    pub chosen: &'a Chosen,
}

impl<'a> Scene<'a> {
    /// The shapes are in the file's units until they are [settled](Self::settle).
    pub fn new(task: &'a Task<'a>, chosen: &'a Chosen) -> Self {
        let &Task { drawing, ref mesh, ref names, state, options, tolerances, .. } = task;
        // The plan tells only of the searches of the reading that it is made from.
        mesh.forget_cap();
        let canvas = &drawing.canvas;
        let mut shapes = TiVec::from(shape::shapes(canvas, mesh, names));
        for shape in &mut shapes {
            if let Some((name, _)) = shape.untaken_name
                && chosen.takes_name(&name.typed())
            {
                shape.name = Some(name);
                shape.untaken_name = None;
            }
        }
        let layers = &canvas.layers;
        Self { mesh, names, state, canvas, shapes, layers, options, tolerances, chosen }
    }

    /// Brings the shapes into map pixels.
    pub fn settle(&mut self, frame: Affine) {
        for shape in &mut self.shapes {
            shape.settle(frame);
        }
    }

    /// The shape's corners, if it can be a polygon of this kind.
    pub fn corners(&self, shape: ShapeIndex, kind: PolygonKind) -> Option<Cow<'_, [Point]>> {
        self.shapes[shape].corners(kind, self.mesh).ok()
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

    /// The faces on whose place the shape lies, within the threshold. Some come twice.
    pub fn faces_under(&self, shape: ShapeIndex) -> impl Iterator<Item = FaceIndex> {
        let (mesh, threshold) = (self.mesh, self.tolerances.threshold);
        let first = self.shapes[shape].vertices().first().into_iter();
        let near = first.flat_map(move |vertex| mesh.nearest(mesh.nearby(), *vertex, threshold));
        let faces = near.flat_map(|(_, point)| mesh.capped_faces_on(*point));
        faces.filter(move |&face| self.is_in_place(shape, face))
    }

    /// Whether the shape could have been cut off a face: it is a polygon with two corners on
    /// points, as nearly as a hand gets them, and it is no copy of a face.
    pub fn may_be_a_piece(&self, shape: ShapeIndex) -> bool {
        let vertices = self.shapes[shape].vertices();
        let on_points =
            vertices.iter().filter(|it| self.mesh.nearby().any_within(**it, self.by_hand()));
        PolygonKind::ALL.iter().any(|kind| kind.corners() == vertices.len())
            && !self.shapes[shape].is_hidden
            && on_points.count() >= NO_CHANCE
            && self.faces_under(shape).next().is_none()
    }

    pub fn is_chosen(&self, kind: ChoiceKind, point: PointIndex) -> bool {
        self.chosen.for_point(kind, self.mesh.ids[point])
    }

    pub fn is_chosen_for(&self, kind: ChoiceKind, face: FaceIndex) -> bool {
        self.chosen.for_polygon(kind, self.mesh.faces[face].id)
    }

    /// How far a hand misses a point.
    pub fn by_hand(&self) -> f64 {
        (self.tolerances.snap * BY_HAND).max(JITTER)
    }

    pub fn changes_group(&self, shape: ShapeIndex, face: FaceIndex) -> bool {
        self.shapes[shape].group.as_deref() != self.mesh.faces[face].polygon.group()
    }

    /// How close two positions are when they agree *to the pixel*. An edit never does.
    pub fn exact(&self) -> f64 {
        JITTER.min(self.tolerances.threshold)
    }
}
