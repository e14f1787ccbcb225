//! What the user may tune about a diff.

use crate::base::error::{Error, Result, Setting};
use crate::map::geometry::ROUNDING;
use crate::map::{Distance, Map, Scale};
use crate::plan::{Prefer, Tolerances};

/// How to read the edits. Start from [`Options::default`] and set what you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// A vertex counts as edited when it is further than this from its point. 0.5 m by default.
    pub threshold: Distance,
    /// Positions this close are the same place. `None` is the threshold.
    pub snap: Option<Distance>,
    /// The scale, in place of the map's own.
    pub pixels_per_meter: Option<f64>,
    /// Delete the polygons that are missing from the drawing.
    pub sync_deletions: bool,
    /// Who wins a conflict with the state. With `None`, a conflict blocks the plan.
    pub prefer: Option<Prefer>,
    /// Where the map lies on the canvas, for a drawing that leaves this open.
    pub frame: Option<Frame>,
    /// The ids of the [choices](crate::Plan::choices) to take.
    pub choices: Vec<String>,
    /// For choices that were made for an earlier save, and are refused otherwise.
    pub(crate) passes_over_choices_not_on_offer: bool,
}

/// How to find the map on a canvas that has no floor plan.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Frame {
    /// The file's own units are map pixels, so shapes that lie elsewhere were dragged there.
    File,
    /// The editor shifted or scaled the canvas, by what most of the displaced shapes share.
    Shapes,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            threshold: Distance::Meters(0.5),
            snap: None,
            pixels_per_meter: None,
            sync_deletions: false,
            prefer: None,
            frame: None,
            choices: Vec::new(),
            passes_over_choices_not_on_offer: false,
        }
    }
}

impl Options {
    /// The first of the `maps` that has a scale lends it.
    pub(super) fn tolerances<const N: usize>(&self, maps: [&Map; N]) -> Result<Tolerances> {
        let given = self.pixels_per_meter.map(|value| {
            Scale::new(value).ok_or_else(|| {
                Error::usage(
                    format!("expected a positive scale, but found {value}"),
                    "Give the number of pixels to a metre.",
                )
                .suggesting(Setting::Scale)
            })
        });
        let scale = given.transpose()?.or_else(|| maps.into_iter().find_map(Map::scale));
        let pixels = |distance: Distance| match distance.pixels(scale) {
            // Below the export's own rounding, an untouched drawing would seem edited.
            Some(pixels) if pixels.is_finite() && pixels >= 0.0 => {
                Ok(((pixels * 1e9).round() / 1e9).clamp(ROUNDING, 1e12))
            }
            Some(_) => Err(Error::usage(
                format!("expected a distance, but found {distance}"),
                "Give one of zero or more.",
            )),
            None => Err(Error::usage(
                "the map has no scale yet, so metres cannot be measured",
                "Give the scale, or the threshold in pixels, such as 20px.",
            )
            .suggesting(Setting::Scale)
            .suggesting(Setting::Threshold)),
        };
        Ok(Tolerances {
            threshold: pixels(self.threshold)?,
            snap: pixels(self.snap.unwrap_or(self.threshold))?,
            scale,
        })
    }
}
