//! The vertices of a `polygon`, `polyline`, `rect` or `path`.

use kurbo::{Affine, Line, ParamCurveNearest, Point, Size, Vec2};
use roxmltree::Node;
use svgtypes::{NumberListParser, PathParser, PathSegment};

use super::placement::{self, Malformed, malformed};
use crate::map::geometry::{Ring, is_usable};

#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    /// If the outline is malformed, those that could be read.
    pub vertices: Ring,
    /// How far its curves stray from their chords. Whether that is far depends on the frame.
    pub bulge: f64,
    pub malformed: Option<Malformed>,
}

impl Outline {
    pub(super) fn unreadable(why: Malformed) -> Self {
        Self { malformed: Some(why), ..Self::default() }
    }

    pub fn transform(&mut self, transform: Affine) {
        self.vertices.iter_mut().for_each(|vertex| *vertex = transform * *vertex);
        self.bulge *= transform.determinant().abs().sqrt();
        if !self.vertices.iter().copied().all(is_usable) {
            *self = Self::unreadable(
                "has malformed numbers: they are infinite, or beyond a billion pixels".into(),
            );
        }
    }
}

/// One outline for each subpath, in the element's own coordinates. `None` if it is no shape.
pub(super) fn outlines(node: Node<'_, '_>, viewport: Size) -> Option<Vec<Outline>> {
    match node.tag_name().name() {
        "polygon" | "polyline" => Some(vec![polygon(node.attribute("points").unwrap_or_default())]),
        "rect" => Some(vec![rectangle(node, viewport).unwrap_or_else(Outline::unreadable)]),
        "path" => Some(path(node.attribute("d").unwrap_or_default())),
        _ => None,
    }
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

fn rectangle(node: Node<'_, '_>, viewport: Size) -> Result<Outline, Malformed> {
    let kurbo::Rect { x0, y0, x1, y1 } = placement::bounds(node, viewport, Size::ZERO)?;
    let radii = [
        placement::length(node, "rx", viewport.width)?,
        placement::length(node, "ry", viewport.height)?,
    ];
    Ok(Outline {
        vertices: [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(Point::from).into(),
        bulge: radii.into_iter().flatten().reduce(f64::min).unwrap_or(0.0),
        malformed: None,
    })
}

fn path(data: &str) -> Vec<Outline> {
    let mut pen = Pen::default();
    for segment in PathParser::from(data) {
        match segment {
            Ok(segment) => pen.follow(segment),
            Err(_) => pen.open.malformed = Some(malformed("d", data)),
        }
    }
    pen.lift();
    if pen.finished.is_empty() { vec![Outline::default()] } else { pen.finished }
}

#[derive(Default)]
struct Pen {
    finished: Vec<Outline>,
    open: Outline,
    at: Point,
    start: Point,
    /// From the last control point to the pen, which a smooth curve carries on.
    tangent: Vec2,
}

impl Pen {
    fn follow(&mut self, segment: PathSegment) {
        let origin = if segment.is_abs() { Point::ZERO } else { self.at };
        let point = |x, y| origin + Vec2::new(x, y);
        let smooth = self.at + std::mem::take(&mut self.tangent);
        match segment {
            PathSegment::MoveTo { x, y, .. } => {
                self.start = point(x, y);
                self.lift();
            }
            PathSegment::ClosePath { .. } => self.lift(),
            PathSegment::LineTo { x, y, .. } => self.draw(&[], point(x, y)),
            PathSegment::HorizontalLineTo { x, .. } => {
                self.draw(&[], Point::new(origin.x + x, self.at.y))
            }
            PathSegment::VerticalLineTo { y, .. } => {
                self.draw(&[], Point::new(self.at.x, origin.y + y))
            }
            PathSegment::CurveTo { x1, y1, x2, y2, x, y, .. } => {
                self.draw(&[point(x1, y1), point(x2, y2)], point(x, y))
            }
            PathSegment::SmoothCurveTo { x2, y2, x, y, .. } => {
                self.draw(&[smooth, point(x2, y2)], point(x, y))
            }
            PathSegment::Quadratic { x1, y1, x, y, .. } => self.draw(&[point(x1, y1)], point(x, y)),
            PathSegment::SmoothQuadratic { x, y, .. } => self.draw(&[smooth], point(x, y)),
            PathSegment::EllipticalArc { rx, ry, large_arc, x, y, .. } => {
                let (radius, half_chord) =
                    (rx.abs().min(ry.abs()), self.at.distance(point(x, y)) / 2.0);
                let sagitta = if large_arc {
                    radius.max(half_chord)
                } else {
                    half_chord.min(half_chord.powi(2) / radius)
                };
                self.open.bulge = self.open.bulge.max(if radius == 0.0 { 0.0 } else { sagitta });
                self.draw(&[], point(x, y));
            }
        }
    }

    fn draw(&mut self, controls: &[Point], to: Point) {
        if self.open.vertices.is_empty() {
            self.open.vertices.push(self.at);
        }
        for &control in controls {
            self.open.bulge = self
                .open
                .bulge
                .max(Line::new(self.at, to).nearest(control, 0.0).distance_sq.sqrt());
            self.tangent = to - control;
        }
        self.open.vertices.push(to);
        self.at = to;
    }

    /// Ends the subpath. One that drew nothing is a stray anchor, not a shape.
    fn lift(&mut self) {
        let outline = std::mem::take(&mut self.open);
        if !outline.vertices.is_empty() || outline.malformed.is_some() {
            self.finished.push(outline);
        }
        self.at = self.start;
    }
}
