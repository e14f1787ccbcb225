//! The points to calibrate as a page for the phone and for paper. It has no script.

use kurbo::{Point, Rect, Size, Vec2};

use super::page::{document, text};
use super::{PointToCalibrate, StepsFile};
use crate::base::words::{agree, count, excerpt};
use crate::map::geometry::{bounds, centre, svg_points};
use crate::map::spatial::Boxes;
use crate::map::{Map, Polygon, PolygonId, PolygonKind};
use crate::svg::{Artwork, Background};

/// So many numbers can be told apart on a phone, and their list fits under the map on paper.
const POINTS_PER_MAP: usize = 12;
/// A larger floor plan would make the page slow to send and to open.
const MAX_FLOOR_PLAN_BYTES: usize = 12 << 20;
/// The map's width in CSS pixels on a small phone. Marks and names are sized for that.
const PHONE_WIDTH: f64 = 340.0;
// These are in CSS pixels too.
const FONT_SIZE: f64 = 11.0;
const LETTER_WIDTH: f64 = 5.0;
const NAME_HEIGHT: f64 = 20.0;
const DOT_RADIUS: f64 = 3.0;
const BADGE_RADIUS: f64 = 9.0;
/// From a dot to the middle of its badge.
const LEAD_LENGTH: f64 = 15.0;
/// A badge that is this far from every other mark is clear of them, and further is no better.
const ENOUGH_ROOM: f64 = 22.0;

impl StepsFile {
    /// The sheet that came with these steps. `now` stands in for the map after them.
    pub(crate) fn calibration_sheet(&self, now: &Map, floor_plan: &Artwork) -> String {
        let map = self.maps().map_or(now, |(_, after)| after);
        html(&self.to_calibrate, map, Some(floor_plan))
    }
}

pub(super) fn html(points: &[PointToCalibrate], map: &Map, floor_plan: Option<&Artwork>) -> String {
    let title = format!("Points to calibrate in {}", text(map.location()));
    let mut body = vec![
        format!("<h1>{title}</h1>"),
        format!(
            "<p>After the import, {} no calibration. The numbers give a short way round, but the \
             map knows no walls. The app's “Map Points” drawer lists each point by the two numbers \
             in brackets.</p>",
            count(points.len(), "point") + agree(points.len(), " has", " have")
        ),
    ];
    let image = floor_plan.and_then(|artwork| artwork.background.as_ref());
    let image = image.and_then(Background::to_data_uri);
    if let Some(uri) = image.filter(|uri| uri.len() <= MAX_FLOOR_PLAN_BYTES) {
        let Size { width, height } = map.size();
        body.push(format!(
            "<svg class=\"unseen\" aria-hidden=\"true\"><defs><image id=\"floor\" \
             width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" href=\"{uri}\"/>\
             </defs></svg>"
        ));
    }
    let polygons = PaintedPolygons::of(map);
    for (index, leg) in points.chunks(POINTS_PER_MAP).enumerate() {
        let first = index * POINTS_PER_MAP + 1;
        body.push("<section class=\"leg\">".into());
        if points.len() > leg.len() {
            body.push(format!("<h2>{first} to {}</h2>", first + leg.len() - 1));
        }
        body.push(drawing(leg, first, map, &polygons));
        body.push("<ol class=\"stops\">".into());
        body.extend(leg.iter().zip(first..).map(|(point, number)| row(number, point)));
        body.push("</ol>\n</section>".into());
    }
    document(&title, &body.join("\n"), "")
}

fn row(number: usize, point: &PointToCalibrate) -> String {
    let what = match (&point.name, point.is_new) {
        (Some(name), _) => format!("<bdi>{}</bdi> (moved)", text(name)),
        (None, true) => "New point".into(),
        (None, false) => "Moved point".into(),
    };
    let [x, y] = point.position.map(|value| value as i64);
    format!(
        "<li><label><input type=\"checkbox\"><b>{number}</b><span>{what} <bdi>{}</bdi> \
         <small>({x},{y})</small></span></label></li>",
        text(&point.place)
    )
}

/// The floor around the points, wide enough to tell which rooms they are in.
fn view(places: &[Point], map: &Map) -> Rect {
    const SURROUNDINGS_METERS: f64 = 6.0;
    const MARGIN: f64 = 0.15;
    let area = bounds(places);
    let surroundings = match map.pixels_per_meter() {
        Some(scale) => scale * SURROUNDINGS_METERS,
        None => map.size().max_side() / 10.0,
    };
    let margin = surroundings.max(area.size().max_side() * MARGIN).max(1.0);
    let Size { width, height } = area.inflate(margin, margin).size();
    Rect::from_center_size(area.center(), (width.max(height), height.max(width * 0.6))).expand()
}

/// A map's polygons in the order that they are painted in, for finding those in a view.
struct PaintedPolygons<'a> {
    painted: Vec<(&'a PolygonId, &'a Polygon)>,
    areas: Boxes<usize>,
}

impl<'a> PaintedPolygons<'a> {
    fn of(map: &'a Map) -> Self {
        let painted: Vec<_> =
            map.of_kind(PolygonKind::Triangle).chain(map.of_kind(PolygonKind::Zone)).collect();
        let areas = painted.iter().map(|(_, polygon)| bounds(&map.ring(polygon)));
        Self { areas: Boxes::new(areas.zip(0..)), painted }
    }

    fn in_view(&self, view: Rect) -> impl Iterator<Item = (&'a PolygonId, &'a Polygon)> {
        let mut indices: Vec<_> = self.areas.meeting(view).copied().collect();
        indices.sort_unstable();
        indices.into_iter().map(|index| self.painted[index])
    }
}

fn drawing(
    leg: &[PointToCalibrate],
    first: usize,
    map: &Map,
    polygons: &PaintedPolygons<'_>,
) -> String {
    let places: Vec<_> = leg.iter().map(PointToCalibrate::at).collect();
    let view = view(&places, map);
    // Map pixels to a CSS pixel.
    let unit = view.width() / PHONE_WIDTH;
    let mut lines = vec![
        format!(
            "<svg class=\"floor\" role=\"img\" aria-label=\"Map of the points\" \
             viewBox=\"{} {} {} {}\" font-size=\"{:.2}\">",
            view.x0,
            view.y0,
            view.width(),
            view.height(),
            FONT_SIZE * unit
        ),
        "<use href=\"#floor\"/>".into(),
    ];
    let mut names = Vec::new();
    for (id, polygon) in polygons.in_view(view) {
        let (kind, ring) = (id.kind(), map.ring(polygon));
        let shown = bounds(&ring).intersect(view);
        if shown.area() > 0.0 {
            lines.push(format!("<polygon class=\"{kind}\" points=\"{}\"/>", svg_points(&ring)));
        }
        if kind == PolygonKind::Zone {
            let name = excerpt(polygon.label(id));
            // A name that is wider than its zone would mislead.
            if shown.width() >= LETTER_WIDTH * unit * name.chars().count() as f64
                && shown.height() >= NAME_HEIGHT * unit
            {
                let middle =
                    if view.contains_rect(bounds(&ring)) { centre(&ring) } else { shown.center() };
                names.push(label("name", middle, &text(&name)));
            }
        }
    }
    lines.push(format!("<polyline class=\"way\" points=\"{}\"/>", svg_points(&places)));
    lines.extend(names);
    lines.extend(marks(&places, first, unit));
    lines.push("</svg>".into());
    lines.join("\n")
}

/// A dot on each place, and its number beside it, on the side that is furthest from the others.
fn marks(places: &[Point], first: usize, unit: f64) -> Vec<String> {
    let (mut taken, mut lines) = (places.to_vec(), Vec::new());
    for (at, number) in places.iter().zip(first..) {
        let room = |spot: &Point| {
            let others = taken.iter().filter(|other| *other != at);
            others.map(|other| other.distance(*spot)).fold(ENOUGH_ROOM * unit, f64::min)
        };
        let sides = [3.0, 1.0, 2.0, 4.0, 0.0, 5.0, 6.0, 7.0].map(|eighth: f64| {
            *at + Vec2::from_angle(eighth * std::f64::consts::FRAC_PI_4) * LEAD_LENGTH * unit
        });
        let spot = sides.into_iter().max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or(*at);
        taken.push(spot);
        lines.push(format!("<polyline class=\"lead\" points=\"{}\"/>", svg_points(&[*at, spot])));
        lines.push(circle("dot", *at, DOT_RADIUS * unit));
        lines.push(circle("badge", spot, BADGE_RADIUS * unit));
        lines.push(label("number", spot, &number.to_string()));
    }
    lines
}

fn circle(class: &str, at: Point, radius: f64) -> String {
    format!("<circle class=\"{class}\" cx=\"{:.2}\" cy=\"{:.2}\" r=\"{radius:.2}\"/>", at.x, at.y)
}

fn label(class: &str, at: Point, html: &str) -> String {
    format!("<text class=\"{class}\" x=\"{:.2}\" y=\"{:.2}\">{html}</text>", at.x, at.y)
}
