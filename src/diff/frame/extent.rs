//! The frame that lays the shapes' bounding box on the mesh's. It needs no names, so it serves
//! where they are lost, or have shifted along a row.

use foldhash::HashSet;
use kurbo::{Affine, Point, Rect};

use crate::diff::mesh::Mesh;
use crate::diff::scene::Scene;
use crate::map::geometry::{bounds, signed_area};

/// A file that went through PDF is measured in points, of which an inch has 72, and not 96.
const PIXELS_PER_POINT: f64 = 96.0 / 72.0;

/// A frame that leaves most points in place, and more than any of the `others` does.
pub(super) fn better_than(
    scene: &Scene<'_>,
    others: impl Iterator<Item = Affine>,
) -> Option<Affine> {
    let mesh = scene.mesh;
    let shapes = scene.shapes.iter().filter(|it| it.is_on_the_map(scene.layers));
    let rings: Vec<&[Point]> = shapes.map(|shape| shape.vertices()).collect();
    let drawn = rings.concat();
    let used = mesh.positions.keys().filter(|&point| !mesh.faces_on(point).is_empty());
    let used: Vec<Point> = used.map(|point| mesh.positions[point]).collect();
    let mut to_beat = used.len() / 2;
    for frame in others {
        to_beat = to_beat.max(points_in_place(mesh, &drawn, frame));
    }
    if to_beat >= used.len() {
        return None;
    }

    let (whole, to) = (bounds(&drawn), bounds(&used));
    let mut guesses = box_on_box(whole, to);
    // Without layers, outlined text and other small artwork are among the shapes.
    let of_largest = bounds_of_largest(rings, mesh.faces.len());
    if of_largest != whole {
        guesses.extend(box_on_box(of_largest, to));
    }
    guesses.extend([PIXELS_PER_POINT, PIXELS_PER_POINT.recip()].map(Affine::scale));
    let mut best = None;
    for frame in guesses.into_iter().filter(Affine::is_finite) {
        let points = points_in_place(mesh, &drawn, frame);
        if points > to_beat {
            (best, to_beat) = (Some(frame), points);
        }
    }
    best
}

fn points_in_place(mesh: &Mesh<'_>, vertices: &[Point], frame: Affine) -> usize {
    let points = vertices.iter().flat_map(|vertex| mesh.points_at(frame * *vertex));
    points.collect::<HashSet<_>>().len()
}

/// An edit may have pushed out any side, so each corner and each side's length gets a try.
fn box_on_box(from: Rect, to: Rect) -> Vec<Affine> {
    let corners = |Rect { x0, y0, x1, y1 }| [(x0, y0), (x1, y0), (x0, y1), (x1, y1)];
    let mut guesses = Vec::new();
    for scale in [1.0, to.width() / from.width(), to.height() / from.height()] {
        for ((x, y), to) in corners(from).into_iter().zip(corners(to)) {
            guesses.push(Affine::translate((-x, -y)).then_scale(scale).then_translate(to.into()));
        }
    }
    guesses
}

fn bounds_of_largest(mut rings: Vec<&[Point]>, count: usize) -> Rect {
    rings.sort_by(|a, b| signed_area(b).abs().total_cmp(&signed_area(a).abs()));
    rings.truncate(count);
    bounds(&rings.concat())
}
