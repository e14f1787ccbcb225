//! Draws a map before and after a change, side by side, with what differs picked out.

use kurbo::{Point, Vec2};
use tapdiff::{Map, PointId, Polygon, PolygonId, PolygonKind};

const PANEL_WIDTH: f64 = 400.0;
/// Pixels of the picture to one of the map.
const SCALE: f64 = 0.25;

/// The picture has its own background, so it reads on a page of either colour.
const STYLE: &str = "
svg { --paper: #fff; --ink: #1f2328; --faint: #818b98; --changed: #8250df; --lost: #cf222e }
@media (prefers-color-scheme: dark) {
  svg { --paper: #0d1117; --ink: #f0f6fc; --faint: #9198a1; --changed: #d2a8ff; --lost: #ff7b72 }
}
rect { fill: var(--paper); stroke: var(--faint); stroke-opacity: .4 }
polygon { fill: none; stroke: var(--faint); stroke-linejoin: round }
.triangle { stroke-opacity: .45; stroke-width: .7 }
.zone { fill-opacity: .16; stroke-width: 1.3 }
.gallery-zones { fill: #0072b2 }
.visitor-zones { fill: #e69f00 }
polygon.changed { stroke: var(--changed); stroke-opacity: 1 }
.triangle.changed { stroke-width: 1.4 }
.zone.changed { stroke-width: 2.5 }
circle { fill: var(--ink) }
circle.uncalibrated { fill: var(--paper); stroke: var(--changed); stroke-width: 2 }
circle.lost { fill: var(--paper); stroke: var(--lost); stroke-width: 2.5 }
path { fill: none; stroke: var(--ink); stroke-width: 1.8; stroke-linecap: round }
text { font: 12px system-ui, sans-serif; fill: var(--ink); text-anchor: middle }
text { stroke: var(--paper); stroke-opacity: .7; stroke-width: 3; paint-order: stroke }
text.point { font-size: 11px; font-style: italic }
text.changed { fill: var(--changed) }
.title { font-size: 14px; font-weight: 600 }
";

/// Where a corner was, and where it was dragged to.
type Drag = [[f64; 2]; 2];

/// `drawn` is the map with every drag in it, even one that is too small to be in `after`.
pub fn before_and_after(before: &Map, drawn: &Map, after: &Map) -> String {
    let drags = &drags(before, drawn);
    let left = Panel { map: before, other: after, drags, is_before: true }.draw();
    let right = Panel { map: after, other: before, drags, is_before: false }.draw();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"800\" height=\"280\" \
         viewBox=\"0 0 800 280\">\n\
         <!-- Made by tests/docs. -->\n\
         <style>{STYLE}</style>\n\
         <rect x=\".5\" y=\".5\" width=\"799\" height=\"279\" rx=\"6\"/>\n\
         {left}\n{right}\n</svg>\n"
    )
}

fn drags(before: &Map, drawn: &Map) -> Vec<Drag> {
    let mut drags = Vec::new();
    for (id, old) in before.polygons() {
        let Some(new) = drawn.polygon(id) else { continue };
        for (from, to) in before.corners(old).into_iter().zip(drawn.corners(new)) {
            if from != to && !drags.contains(&[from, to]) {
                drags.push([from, to]);
            }
        }
    }
    drags
}

/// One side of the picture.
struct Panel<'a> {
    map: &'a Map,
    /// The map on the other side.
    other: &'a Map,
    drags: &'a [Drag],
    is_before: bool,
}

impl Panel<'_> {
    fn draw(&self) -> String {
        let title = if self.is_before { "Before" } else { "After" };
        let mut elements = vec![text("title", self.place([800.0, 0.0]) - (0.0, 4.0), title)];

        // What has changed lies on top.
        let mut polygons: Vec<_> = self.map.polygons().collect();
        polygons.sort_by_key(|(id, polygon)| self.has_changed(id, polygon));
        elements.extend(polygons.iter().map(|(id, polygon)| self.outline(id, polygon)));
        elements.extend(self.map.points().map(|(id, point)| self.dot(id, point)));

        if self.is_before {
            elements.extend(self.drags.iter().map(|drag| arrow(drag.map(|end| self.place(end)))));
        }
        for (_, point) in self.map.points() {
            let is_involved = self.drags.as_flattened().contains(&point.position());
            if let Some(name) = point.name().filter(|_| is_involved) {
                elements.push(self.point_label(point.position(), name));
            }
        }
        for (id, polygon) in polygons.iter().filter(|(id, _)| id.kind() == PolygonKind::Zone) {
            elements.push(self.zone_label(id, polygon));
        }
        elements.join("\n")
    }

    /// Where a position on the map lies in the picture.
    fn place(&self, [x, y]: [f64; 2]) -> Point {
        let left = if self.is_before { 0.0 } else { PANEL_WIDTH };
        Point::new(left + x * SCALE, 26.0 + y * SCALE)
    }

    fn corners(&self, polygon: &Polygon) -> Vec<Point> {
        self.map.corners(polygon).into_iter().map(|corner| self.place(corner)).collect()
    }

    fn has_changed(&self, id: &PolygonId, polygon: &Polygon) -> bool {
        self.other.polygon(id).is_none_or(|other| {
            self.other.corners(other) != self.map.corners(polygon)
                || (other.name(), other.group()) != (polygon.name(), polygon.group())
        })
    }

    fn outline(&self, id: &PolygonId, polygon: &Polygon) -> String {
        let mut classes = vec![if id.kind() == PolygonKind::Zone { "zone" } else { "triangle" }];
        classes.extend(polygon.group());
        classes.extend(self.has_changed(id, polygon).then_some("changed"));
        let corners: Vec<_> = self.corners(polygon).into_iter().map(pair).collect();
        format!("<polygon class=\"{}\" points=\"{}\"/>", classes.join(" "), corners.join(" "))
    }

    fn dot(&self, id: &PointId, point: &tapdiff::Point) -> String {
        let is_calibrated = |map: &Map| {
            map.point(id).is_some_and(|point| !map.calibration(point).unwrap().is_empty())
        };
        let (class, radius) = match (is_calibrated(self.map), is_calibrated(self.other)) {
            (true, _) => ("calibrated", 3),
            (false, true) => ("lost", 5),
            (false, false) => ("uncalibrated", 4),
        };
        let Point { x, y } = self.place(point.position());
        format!("<circle class=\"{class}\" cx=\"{x}\" cy=\"{y}\" r=\"{radius}\"/>")
    }

    /// Above a point on the top wall, below any other, and inside the panel.
    fn point_label(&self, [x, y]: [f64; 2], name: &str) -> String {
        let offset = if y <= 100.0 { -9.0 } else { 18.0 };
        let half_width = name.chars().count() as f64 * 3.3 / SCALE;
        let x = x.min(PANEL_WIDTH / SCALE - half_width);
        text("point", self.place([x, y]) + (0.0, offset), name)
    }

    /// Under the middle of the zone's top edge, clear of the point that most rooms have inside.
    fn zone_label(&self, id: &PolygonId, zone: &Polygon) -> String {
        let mut corners = self.corners(zone);
        corners.sort_by(|a, b| a.y.total_cmp(&b.y));
        let class = if self.has_changed(id, zone) { "changed" } else { "unchanged" };
        text(class, corners[0].midpoint(corners[1]) + (0.0, 17.0), zone.name().unwrap())
    }
}

fn pair(Point { x, y }: Point) -> String {
    format!("{x:.1},{y:.1}")
}

fn text(class: &str, Point { x, y }: Point, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!("<text class=\"{class}\" x=\"{x}\" y=\"{y}\">{words}</text>")
}

fn arrow([from, to]: [Point; 2]) -> String {
    let back = (from - to).normalize() * 6.0;
    // The head of a very short arrow would hide under the point's dot.
    let to = if from.distance(to) < 10.0 { from - back * 10.0 / 6.0 } else { to };
    let side = Vec2::new(-back.y, back.x) * 0.7;
    let [from, to, left, right] = [from, to, to + back + side, to + back - side].map(pair);
    format!("<path d=\"M{from} L{to} M{left} L{to} L{right}\"/>")
}
