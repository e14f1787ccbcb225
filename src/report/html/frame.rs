//! The part of the map that the page shows at first, and prints.

use kurbo::{Point, Rect, Size};
use serde::Serialize;

use crate::map::Scale;
use crate::map::geometry::bounds;
use crate::plan::Outcome;

/// The room for the map on paper, in CSS pixels: it fits A4 and Letter. `print.css` agrees.
const ON_PAPER: Size = Size::new(680.0, 560.0);

/// A rectangle in map pixels.
#[derive(Serialize)]
pub(super) struct Frame {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
    map_width: f64,
    map_height: f64,
    pixels_per_meter: Option<f64>,
}

#[derive(Serialize)]
pub(super) struct ScaleBar {
    /// Of the frame's width.
    percent: f64,
    label: String,
}

impl Frame {
    /// Around the polygons and the marks. A mesh often covers a small part of a large image.
    pub fn around(
        outcome: &Outcome<'_>,
        marked: impl Iterator<Item = Point>,
        scale: Option<Scale>,
    ) -> Self {
        const MARGIN: f64 = 0.05;
        const NARROWEST: f64 = 0.9;
        const WIDEST: f64 = 2.4;
        let map = outcome.before.size().to_rect();
        // A new polygon may lie far out on the pasteboard. Beyond this, though, a browser could not
        // zoom in far enough to show the floor.
        const REACH_IN_MAPS: f64 = 200.0;
        let reach = map.size().max_side() * REACH_IN_MAPS;
        let vicinity = map.inflate(reach, reach);
        let old = outcome.before.polygons().flat_map(|(_, polygon)| outcome.before.ring(polygon));
        let altered = outcome.polygons().filter(|(_, _, is_altered)| *is_altered);
        let new = altered.flat_map(|(_, points, _)| outcome.ring(points));
        let mut places: Vec<_> = old.chain(new).chain(marked).collect();
        places.retain(|place| vicinity.contains(*place));
        let content = bounds(&places);
        let content = if content.size().max_side() > 0.0 { content } else { map };
        let margin = (content.size().max_side() * MARGIN).max(1.0);
        let Size { width, height } = content.inflate(margin, margin).size();
        let size = (width.max(height * NARROWEST), height.max(width / WIDEST));
        let area = Rect::from_center_size(content.center(), size).expand();
        Self {
            x: area.x0,
            y: area.y0,
            width: area.width(),
            height: area.height(),
            map_width: map.width(),
            map_height: map.height(),
            pixels_per_meter: scale.map(Scale::pixels_per_meter),
        }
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
