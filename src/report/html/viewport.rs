//! The part of the map that the page shows at first, and prints.

use kurbo::{Point, Rect, Size};
use serde::Serialize;

use super::marks::Mark;
use super::symbol::Symbol;
use crate::map::geometry::bounds;
use crate::map::{Map, Scale};

/// The room for the map on paper, in CSS pixels: it fits A4 and Letter. `print.css` agrees.
const ON_PAPER: Size = Size::new(680.0, 560.0);

/// Shares of the floor's longer side: the space around it, and how far off a thing may lie and
/// still widen the viewport.
const MARGIN: f64 = 0.05;
const NEAR_THE_FLOOR: f64 = 0.5;
/// From further out than this many viewports, the floor would be a few pixels wide.
const MAX_VIEWPORTS_AWAY: f64 = 200.0;

/// A rectangle in map pixels.
#[derive(Serialize)]
pub(super) struct Viewport {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
    map_width: f64,
    map_height: f64,
    pixels_per_meter: Option<f64>,
    /// How many times larger a view must be to hold every point and mark.
    reach: f64,
    /// What lies so far from the floor that the viewport leaves it out.
    beyond: Option<Beyond>,
}

#[derive(Serialize)]
struct Beyond {
    /// How many of the changes do.
    changes: usize,
    /// The view that has it all, and the floor: left, top, right, bottom.
    view: [f64; 4],
}

#[derive(Serialize)]
pub(super) struct ScaleBar {
    /// Of the viewport's width.
    percent: f64,
    label: String,
}

impl Viewport {
    /// Around the floor and what happens on it. A mesh often covers a small part of a large image,
    /// and a shape that was forgotten on the pasteboard must not shrink it to a speck.
    pub fn around(map: &Map, changes: &[Mark], notices: &[Mark], scale: Option<Scale>) -> Self {
        const NARROWEST: f64 = 0.9;
        const WIDEST: f64 = 2.4;
        let image = map.size().to_rect();
        let mesh: Vec<_> = map.polygons().flat_map(|(_, polygon)| map.ring(polygon)).collect();
        let changed: Vec<_> = changes.iter().flat_map(Mark::reach).collect();
        // A note can be about anything in the file, such as a title in the page's corner.
        let alerts = notices.iter().filter(|mark| mark.symbol != Symbol::Note);
        let alerted: Vec<_> = alerts.flat_map(Mark::reach).collect();

        let floor = floor(image, &mesh, &changed);
        let places = [mesh, changed, alerted].concat();
        let near = inside(widened(floor, NEAR_THE_FLOOR), &places);
        let content = near.into_iter().fold(floor, |content, place| content.union_pt(place));
        let Size { width, height } = widened(content, MARGIN).size();
        let size = (width.max(height * NARROWEST), height.max(width / WIDEST));
        let area = Rect::from_center_size(content.center(), size).expand();
        let points = map.points().map(|(_, point)| point.position);
        let all = points.fold(bounds(&places), |all, place| all.union_pt(place)).union(area);
        let reach = (all.width() / area.width()).max(all.height() / area.height());
        Self {
            x: area.x0,
            y: area.y0,
            width: area.width(),
            height: area.height(),
            map_width: image.width(),
            map_height: image.height(),
            pixels_per_meter: scale.map(Scale::pixels_per_meter),
            reach: reach.min(2.0 * MAX_VIEWPORTS_AWAY),
            beyond: Beyond::of(area, &places, changes),
        }
    }

    pub fn contains(&self, place: Point) -> bool {
        Rect::from_origin_size((self.x, self.y), (self.width, self.height)).contains(place)
    }

    pub fn longer_side(&self) -> f64 {
        self.width.max(self.height)
    }

    /// CSS pixels to a map pixel when it is printed, which is about the least on a screen too.
    pub fn zoom_on_paper(&self) -> f64 {
        (ON_PAPER.width / self.width).min(ON_PAPER.height / self.height)
    }

    /// The longest round length that takes at most a fifth of the width.
    pub fn scale_bar(&self) -> ScaleBar {
        let (pixels, unit) = self.pixels_per_meter.map_or((1.0, "px"), |pixels| (pixels, "m"));
        let longest = self.width / 5.0 / pixels;
        let exponent = longest.log10().floor();
        let decade = 10f64.powf(exponent);
        let digit = [5.0, 2.0].into_iter().find(|digit| digit * decade <= longest);
        let length = digit.unwrap_or(1.0) * decade;
        let decimals = (-exponent).max(0.0) as usize;
        ScaleBar {
            percent: 100.0 * length * pixels / self.width,
            label: format!("{length:.decimals$} {unit}"),
        }
    }
}

impl Beyond {
    fn of(viewport: Rect, places: &[Point], changes: &[Mark]) -> Option<Self> {
        let is_outside = |place: Point| !viewport.contains(place);
        if !places.iter().copied().any(is_outside) {
            return None;
        }
        let all = bounds(places).union(viewport).intersect(widened(viewport, MAX_VIEWPORTS_AWAY));
        let Rect { x0, y0, x1, y1 } = widened(all, 2.0 * MARGIN).expand();
        let changes = changes.iter().filter(|mark| mark.reach().any(is_outside)).count();
        Some(Self { changes, view: [x0, y0, x1, y1] })
    }
}

/// The box around what lies on the image. If most of the mesh does not, the image's size is no
/// guide, and all of the mesh counts.
fn floor(image: Rect, mesh: &[Point], changed: &[Point]) -> Rect {
    let image_and_edge = image.inflate(1.0, 1.0);
    let mut places = inside(image_and_edge, mesh);
    if 2 * places.len() < mesh.len() {
        places = mesh.to_vec();
    }
    places.extend(inside(image_and_edge, changed));
    let floor = bounds(&places);
    if floor.size().max_side() > 0.0 { floor } else { image }
}

fn inside(area: Rect, places: &[Point]) -> Vec<Point> {
    places.iter().copied().filter(|place| area.contains(*place)).collect()
}

/// With a share of its longer side added all round.
fn widened(area: Rect, share: f64) -> Rect {
    let margin = (area.size().max_side() * share).max(1.0);
    area.inflate(margin, margin)
}
