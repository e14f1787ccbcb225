//! The vertices of an element that draws.

use std::f64::consts::TAU;

use kurbo::{Affine, BezPath, Circle, Line, PathEl, Point, Rect, Shape, Size, Vec2};
use smallvec::{SmallVec, smallvec};
use svgtypes::{
    NumberListParser, PathParser, PathSegment, SimplePathSegment, SimplifyingPathParser,
};

use super::element::{Node, plain_attribute};
use super::length::{self, Malformed, malformed};
use crate::map::geometry::{
    MAX_COORDINATE, ROUNDING, Ring, bounds, distance_to_segment, is_usable, within,
};

const OUT_OF_RANGE: &str = "has malformed numbers: they are infinite, or beyond a billion pixels";

/// A curve is traced to within this share of its size.
const CURVE_TOLERANCE: f64 = 1e-3;

/// The outlines of one element: a path has one for each subpath.
pub(crate) type Outlines = SmallVec<[Outline; 1]>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    /// If it is malformed, those that could be read. If it is no path, enough to show where it is.
    pub vertices: Ring,
    /// How far its curves stray from their chords. Whether that is far depends on the frame.
    pub bulge: f64,
    /// The whole outline, if it has curves. It is only ever shown.
    pub curve: Option<BezPath>,
    pub malformed: Option<Malformed>,
    pub form: Form,
}

/// What an outline was drawn as. Only a path can be a triangle or a zone.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(crate) enum Form {
    /// A `polygon`, `polyline`, `rect` or `line`, or a subpath.
    #[default]
    Path,
    Circle,
    Ellipse,
    /// Lines that touch, but are not joined.
    Lines,
    Image,
    /// The many pieces of outlined text, or of a symbol.
    Glyphs,
}

impl Outline {
    pub fn new(form: Form, vertices: Ring) -> Self {
        Self { vertices, form, ..Self::default() }
    }

    pub fn from_rect(form: Form, Rect { x0, y0, x1, y1 }: Rect) -> Self {
        Self::new(form, [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(Point::from).into())
    }

    pub(super) fn unreadable(why: Malformed) -> Self {
        Self { malformed: Some(why), ..Self::default() }
    }

    pub fn transform(&mut self, transform: Affine) {
        for vertex in &mut self.vertices {
            *vertex = transform * *vertex;
        }
        if let Some(curve) = &mut self.curve {
            curve.apply_affine(transform);
        }
        self.bulge *= transform.determinant().abs().sqrt();
        if !self.vertices.iter().copied().all(is_usable) {
            *self = Self::unreadable(OUT_OF_RANGE.into());
        }
    }

    /// The vertices, without the first one again at the end.
    pub fn ring(&self) -> &[Point] {
        match &self.vertices[..] {
            [first, .., last] if within(*first, *last, ROUNDING) => {
                &self.vertices[..self.vertices.len() - 1]
            }
            all => all,
        }
    }

    /// What it looks like, as rings of straight edges.
    pub fn traced(&self) -> Vec<Ring> {
        if self.form == Form::Lines {
            return self.vertices.chunks(2).map(<[_]>::to_vec).collect();
        }
        let Some(curve) = &self.curve else { return vec![self.ring().to_vec()] };
        let hull = curve.control_box();
        if !curve.is_finite() || hull.size().max_side() > MAX_COORDINATE {
            return vec![self.ring().to_vec()];
        }
        let mut ring = Ring::new();
        let tolerance = hull.size().max_side().max(1.0) * CURVE_TOLERANCE;
        kurbo::flatten(curve, tolerance, |element| ring.extend(element.end_point()));
        vec![ring]
    }
}

/// The box around all the vertices, if there are any.
pub(crate) fn bounding_box(outlines: &[Outline]) -> Option<Rect> {
    let drawn = outlines.iter().filter(|outline| !outline.vertices.is_empty());
    drawn.map(|outline| bounds(&outline.vertices)).reduce(|a, b| a.union(b))
}

/// In the element's own coordinates. There are none if it is no shape or image.
pub(super) fn outlines(node: Node<'_>, viewport: Size) -> Outlines {
    let outline = match node.tag_name().name() {
        "polygon" | "polyline" => Ok(polygon(plain_attribute(node, "points").unwrap_or_default())),
        "path" => return path(plain_attribute(node, "d").unwrap_or_default()),
        "rect" => rect(node, viewport),
        "line" => line(node, viewport),
        "circle" => ellipse(node, viewport, ["r", "r"]),
        "ellipse" => ellipse(node, viewport, ["rx", "ry"]),
        "image" => {
            length::rect(node, viewport, Size::ZERO).map(|at| Outline::from_rect(Form::Image, at))
        }
        _ => return Outlines::new(),
    };
    smallvec![outline.unwrap_or_else(Outline::unreadable)]
}

fn polygon(points: &str) -> Outline {
    let mut outline = Outline::default();
    let mut numbers = NumberListParser::from(points.trim());
    loop {
        match (numbers.next(), numbers.next()) {
            (Some(Ok(x)), Some(Ok(y))) => outline.vertices.push(Point::new(x, y)),
            (None, _) => return outline,
            _ => return Outline { malformed: Some(malformed("points", points)), ..outline },
        }
    }
}

fn rect(node: Node<'_>, viewport: Size) -> Result<Outline, Malformed> {
    let area = length::rect(node, viewport, Size::ZERO)?;
    let radii = [length::of(node, "rx", viewport.width)?, length::of(node, "ry", viewport.height)?];
    // A negative radius counts as not given, and then the other stands for both.
    let given = radii.into_iter().flatten().filter(|radius| *radius >= 0.0);
    let radius = given.reduce(f64::min).unwrap_or(0.0);
    let mut outline = Outline { bulge: radius, ..Outline::from_rect(Form::Path, area) };
    if radius > ROUNDING {
        outline.curve = Some(area.to_rounded_rect(radius).to_path(radius * CURVE_TOLERANCE));
    }
    Ok(outline)
}

fn point(node: Node<'_>, viewport: Size, [x, y]: [&str; 2]) -> Result<Point, Malformed> {
    let x = length::of(node, x, viewport.width)?;
    let y = length::of(node, y, viewport.height)?;
    Ok(Point::new(x.unwrap_or(0.0), y.unwrap_or(0.0)))
}

fn line(node: Node<'_>, viewport: Size) -> Result<Outline, Malformed> {
    let ends = vec![point(node, viewport, ["x1", "y1"])?, point(node, viewport, ["x2", "y2"])?];
    Ok(Outline::new(Form::Path, ends))
}

fn ellipse(node: Node<'_>, viewport: Size, radii: [&str; 2]) -> Result<Outline, Malformed> {
    /// Enough to show where it is, and too many for a triangle or a zone.
    const VERTICES: u8 = 8;
    let centre = point(node, viewport, ["cx", "cy"])?;
    let radii = point(node, viewport, radii)?;
    let vertex = |index| {
        let direction = Vec2::from_angle(TAU * f64::from(index) / f64::from(VERTICES));
        centre + Vec2::new(direction.x * radii.x, direction.y * radii.y)
    };
    let form = if node.tag_name().name() == "circle" { Form::Circle } else { Form::Ellipse };
    let placed = Affine::scale_non_uniform(radii.x, radii.y).then_translate(centre.to_vec2());
    let curve = placed * Circle::new(Point::ZERO, 1.0).to_path(CURVE_TOLERANCE);
    Ok(Outline { curve: Some(curve), ..Outline::new(form, (0..VERTICES).map(vertex).collect()) })
}

fn path(data: &str) -> Outlines {
    if !is_cheap_to_simplify(data) {
        return smallvec![Outline::unreadable(malformed("d", data))];
    }
    let mut pen = Pen::default();
    for segment in SimplifyingPathParser::from(data) {
        match segment {
            Ok(SimplePathSegment::MoveTo { x, y }) => {
                pen.lift();
                pen.at = Point::new(x, y);
            }
            Ok(SimplePathSegment::LineTo { x, y }) => pen.draw(&[], (x, y)),
            Ok(SimplePathSegment::Quadratic { x1, y1, x, y }) => pen.draw(&[(x1, y1)], (x, y)),
            Ok(SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y }) => {
                pen.draw(&[(x1, y1), (x2, y2)], (x, y));
            }
            Ok(SimplePathSegment::ClosePath) => pen.lift(),
            Err(_) => pen.open.malformed = Some(malformed("d", data)),
        }
        // An arc from that far out would be cut into curves without end.
        if !is_usable(pen.at) {
            return smallvec![Outline::unreadable(OUT_OF_RANGE.into())];
        }
    }
    pen.lift();
    if pen.finished.is_empty() { smallvec![Outline::default()] } else { pen.finished }
}

/// The simplifying parser cuts an arc into more curves the larger it is, and recurses at each `z`
/// that follows another. No editor writes enough of either to matter.
fn is_cheap_to_simplify(data: &str) -> bool {
    const MAX_CLOSES_IN_A_ROW: usize = 128;
    const MAX_RATIO_OF_RADII: f64 = 1e4;
    if data.len() <= MAX_CLOSES_IN_A_ROW && !data.contains(['a', 'A']) {
        return true;
    }
    let mut closes = 0;
    PathParser::from(data).map_while(Result::ok).all(|segment| {
        closes = if matches!(segment, PathSegment::ClosePath { .. }) { closes + 1 } else { 0 };
        let PathSegment::EllipticalArc { rx, ry, x, y, .. } = segment else {
            return closes <= MAX_CLOSES_IN_A_ROW;
        };
        let (least, most) = (rx.abs().min(ry.abs()), rx.abs().max(ry.abs()));
        let is_modest = most <= MAX_COORDINATE && most <= least * MAX_RATIO_OF_RADII;
        is_usable(Point::new(x, y)) && (least == 0.0 || is_modest)
    })
}

#[derive(Default)]
struct Pen {
    finished: Outlines,
    open: Outline,
    at: Point,
}

impl Pen {
    fn draw(&mut self, controls: &[(f64, f64)], to: (f64, f64)) {
        if self.open.vertices.is_empty() {
            self.open.vertices.push(self.at);
        }
        let chord = Line::new(self.at, to);
        for &control in controls {
            let offset = distance_to_segment(control.into(), chord.p0, chord.p1);
            self.open.bulge = self.open.bulge.max(offset);
        }
        self.extend_curve(match *controls {
            [control] => PathEl::QuadTo(control.into(), chord.p1),
            [first, second] => PathEl::CurveTo(first.into(), second.into(), chord.p1),
            _ => PathEl::LineTo(chord.p1),
        });
        self.open.vertices.push(chord.p1);
        self.at = chord.p1;
    }

    /// Most outlines are straight, so the curve is begun only when it is needed.
    fn extend_curve(&mut self, element: PathEl) {
        let Outline { curve, vertices, bulge, .. } = &mut self.open;
        if curve.is_none() && *bulge > 0.0 {
            let lines = vertices[1..].iter().copied().map(PathEl::LineTo);
            *curve = Some([PathEl::MoveTo(vertices[0])].into_iter().chain(lines).collect());
        }
        if let Some(curve) = curve {
            curve.push(element);
        }
    }

    /// Ends the subpath. One that drew nothing is a stray anchor, not a shape.
    fn lift(&mut self) {
        let outline = std::mem::take(&mut self.open);
        if !outline.vertices.is_empty() || outline.malformed.is_some() {
            self.finished.push(outline);
        }
    }
}
