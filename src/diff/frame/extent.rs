//! The frame that lays the shapes' bounding box on the mesh's. It needs no names, so it serves
//! where they are lost, or have shifted along a row.

use foldhash::HashSet;
use kurbo::{Affine, Point, Rect};

use crate::diff::scene::{MAX_NEIGHBOURS, Scene};
use crate::map::geometry::bounds;

/// A frame that leaves most points in place, and more than any of the `others` does.
pub(super) fn better_than(
    scene: &Scene<'_>,
    others: impl Iterator<Item = Affine>,
) -> Option<Affine> {
    let mesh = &scene.mesh;
    let shapes = scene.shapes.iter().filter(|it| it.layer.is_some() || scene.layers.is_empty());
    let drawn: Vec<Point> = shapes.flat_map(|shape| shape.vertices()).copied().collect();
    let used =
        mesh.positions.iter_enumerated().filter(|(point, _)| !mesh.faces_on(*point).is_empty());
    let used: Vec<Point> = used.map(|(_, position)| *position).collect();
    let points_in_place = |frame: Affine| {
        let at = |vertex: &Point| mesh.points_at(frame * *vertex).take(MAX_NEIGHBOURS);
        drawn.iter().flat_map(at).collect::<HashSet<_>>().len()
    };
    let to_beat = others.map(points_in_place).fold(used.len() / 2, usize::max);
    if to_beat >= used.len() {
        return None;
    }

    // An edit may have pushed out any side, so each corner and each side's length gets a try.
    let (from, to) = (bounds(&drawn), bounds(&used));
    let corners = |Rect { x0, y0, x1, y1 }| [(x0, y0), (x1, y0), (x0, y1), (x1, y1)];
    let scales = [1.0, to.width() / from.width(), to.height() / from.height()];
    let guesses = scales.into_iter().flat_map(|scale| {
        corners(from).into_iter().zip(corners(to)).map(move |((x, y), to)| {
            Affine::translate(to) * Affine::scale(scale) * Affine::translate((-x, -y))
        })
    });
    let scored = guesses.filter(Affine::is_finite).map(|frame| (points_in_place(frame), frame));
    let best = scored.rev().max_by_key(|(points, _)| *points);
    best.filter(|(points, _)| *points > to_beat).map(|(_, frame)| frame)
}
