//! What the user may tune about a diff.

use super::tolerances::MAX_DISTANCE;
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
    /// The scale is the options' own, else the snapshot's, else the state's.
    pub(super) fn tolerances(&self, snapshot: &Map, state: Option<&Map>) -> Result<Tolerances> {
        let scale = match self.pixels_per_meter {
            Some(value) => Some(given_scale(value)?),
            None => snapshot.scale().or(state.and_then(Map::scale)),
        };
        Ok(Tolerances {
            threshold: in_pixels(self.threshold, scale)?,
            snap: in_pixels(self.snap.unwrap_or(self.threshold), scale)?,
            scale,
        })
    }
}

fn given_scale(pixels_per_meter: f64) -> Result<Scale> {
    Scale::new(pixels_per_meter).ok_or_else(|| {
        Error::usage(
            format!("expected a positive scale, but found {pixels_per_meter}"),
            "Give the number of pixels to a metre.",
        )
        .suggesting(Setting::Scale)
    })
}

fn in_pixels(distance: Distance, scale: Option<Scale>) -> Result<f64> {
    let Some(pixels) = distance.pixels(scale) else {
        let error = Error::usage(
            "the map has no scale yet, so metres cannot be measured",
            "Give the scale, or the threshold in pixels, such as 20px.",
        );
        return Err(error.suggesting(Setting::Scale).suggesting(Setting::Threshold));
    };
    if !pixels.is_finite() || pixels < 0.0 {
        let cause = format!("expected a distance, but found {distance}");
        return Err(Error::usage(cause, "Give one of zero or more."));
    }
    // The plan records it, and should not show the noise of the product of metres and scale.
    let pixels = (pixels * 1e9).round() / 1e9;
    // Below the export's own rounding, an untouched drawing would seem edited.
    Ok(pixels.clamp(ROUNDING, MAX_DISTANCE))
}
