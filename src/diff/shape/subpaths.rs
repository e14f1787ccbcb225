//! What the subpaths of one path are. Most are separate polygons that were combined. But they may
//! be a stroke with no fill, a polygon and its holes, or outlined text.

use std::borrow::Cow;

use kurbo::{Affine, Point, Rect};

use super::Remark;
use crate::diff::mesh::Mesh;
use crate::diff::tolerances::{LETTER_AREA, MAX_PLAIN_VERTICES, MIN_GLYPHS, SAME_PLACE};
use crate::map::geometry::{JITTER, bounds, signed_area};
use crate::svg::stroke::{encloses, is_band};
use crate::svg::{Canvas, Form, Outline, bounding_box};

/// The outlines to compare, and what was done to get the first of them.
pub(super) fn read<'a>(
    outlines: &'a [Outline],
    points: &KnownPoints<'_>,
) -> (Vec<Cow<'a, Outline>>, Option<Remark>) {
    let area = |index: usize| signed_area(outlines[index].ring()).abs();
    let Some(index) = (0..outlines.len()).max_by(|&a, &b| area(a).total_cmp(&area(b))) else {
        return (Vec::new(), None);
    };
    let largest = &outlines[index];
    if let Some(bounds) = bounding_box(outlines)
        && are_glyphs(outlines, largest, bounds)
    {
        return (vec![Cow::Owned(Outline::from_rect(Form::Glyphs, bounds))], None);
    }
    let others = outlines[..index].iter().chain(&outlines[index + 1..]);
    let (holes, separate): (Vec<_>, Vec<_>) = others.partition(|it| is_hole(largest, it, points));
    let (first, remark) = match holes[..] {
        [] => (Cow::Borrowed(largest), None),
        [inner] if is_band(largest, inner) => {
            (path_of_band(largest, inner, points), Some(Remark::OnlyStroke))
        }
        _ => (Cow::Borrowed(largest), Some(Remark::Decoration(vec!["hole"; holes.len()]))),
    };
    ([first].into_iter().chain(separate.into_iter().map(Cow::Borrowed)).collect(), remark)
}

fn is_hole(outer: &Outline, inner: &Outline, points: &KnownPoints<'_>) -> bool {
    if inner.ring().len() < 3 || !encloses(outer.ring(), inner.ring()) {
        return false;
    }
    // A polygon of the map can lie within another. A hairline's two edges are both on points too.
    let are_on_points = points.are_under(inner.ring()) && points.are_under(outer.ring());
    !are_on_points || is_band(outer, inner)
}

/// Whether most of the pieces are no polygons, and even the largest is a small part of the `whole`.
fn are_glyphs(outlines: &[Outline], largest: &Outline, whole: Rect) -> bool {
    let intricate =
        outlines.iter().filter(|it| it.bulge > JITTER || it.ring().len() > MAX_PLAIN_VERTICES);
    outlines.len() >= MIN_GLYPHS
        && intricate.count() > outlines.len() / 2
        && bounds(largest.ring()).area() < LETTER_AREA * whole.area()
}

/// The path that a stroke had before it was expanded into a band. It ran along the middle, or
/// along either edge for a stroke inside or outside. Only the snapshot's points can tell which.
fn path_of_band<'a>(
    outer: &'a Outline,
    inner: &'a Outline,
    points: &KnownPoints<'_>,
) -> Cow<'a, Outline> {
    // Round and bevelled joins give the outer edge more vertices than the path had.
    if outer.ring().len() != inner.ring().len() {
        return Cow::Borrowed(inner);
    }
    let halfway = inner.ring().iter().map(|&vertex| vertex.midpoint(nearest(outer.ring(), vertex)));
    let middle = Outline { vertices: halfway.collect(), ..inner.clone() };
    let candidates = [Cow::Owned(middle), Cow::Borrowed(outer), Cow::Borrowed(inner)];
    let best = candidates
        .into_iter()
        .min_by(|a, b| points.mismatch(a.ring()).total_cmp(&points.mismatch(b.ring())));
    best.unwrap_or(Cow::Borrowed(inner))
}

fn nearest(ring: &[Point], to: Point) -> Point {
    let vertices = ring.iter().copied();
    vertices.min_by(|a, b| a.distance_squared(to).total_cmp(&b.distance_squared(to))).unwrap_or(to)
}

/// The snapshot's points, for a look before the frame is chosen.
pub(super) struct KnownPoints<'a> {
    mesh: &'a Mesh<'a>,
    /// The likely frames: the file's own units, and the background's.
    frames: Vec<Affine>,
}

impl<'a> KnownPoints<'a> {
    pub fn new(canvas: &Canvas, mesh: &'a Mesh<'a>) -> Self {
        let by_background = canvas.backdrop.map(|it| it.covering(mesh.map.size()));
        let mut frames = vec![Affine::IDENTITY];
        frames.extend(by_background.filter(Affine::is_finite));
        Self { mesh, frames }
    }

    /// Whether three of the vertices are on points, as those of a polygon of the map would be.
    pub fn are_under(&self, ring: &[Point]) -> bool {
        self.frames.iter().any(|&frame| self.misses(ring, frame).flatten().count() >= SAME_PLACE)
    }

    /// How far the vertices are from points, in all. A vertex counts for a pixel at most.
    fn mismatch(&self, ring: &[Point]) -> f64 {
        let total = |&frame| self.misses(ring, frame).map(|miss| miss.unwrap_or(JITTER)).sum();
        self.frames.iter().map(total).fold(f64::INFINITY, f64::min)
    }

    /// How far each vertex is from a point, if that is within a pixel.
    fn misses(&self, ring: &[Point], frame: Affine) -> impl Iterator<Item = Option<f64>> {
        ring.iter().map(move |vertex| self.mesh.distance_to_a_point(frame * *vertex, JITTER))
    }
}
