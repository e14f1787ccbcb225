//! Metres, pixels, and the scale between them.

use std::fmt;
use std::str::FromStr;

use super::geometry::MAX_COORDINATE;
use crate::base::error::Error;

/// Pixels per metre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale(f64);

impl Scale {
    /// `None` for a value that no map could have, such as zero.
    pub fn new(pixels_per_meter: f64) -> Option<Self> {
        (1e-6..=1e9).contains(&pixels_per_meter).then_some(Self(pixels_per_meter))
    }

    pub fn pixels_per_meter(self) -> f64 {
        self.0
    }

    pub fn meters(self, pixels: f64) -> f64 {
        pixels / self.0
    }
}

/// A length on the map. It parses from `0.5m`, `1cm` or `20px`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Distance {
    /// Metres on the floor. Using them needs the map's scale.
    Meters(f64),
    /// Pixels of the map image.
    Pixels(f64),
}

impl Distance {
    /// A length measured on the map, in metres if the map has a scale.
    pub(crate) fn measured(pixels: f64, scale: Option<Scale>) -> Self {
        scale.map_or(Self::Pixels(pixels), |scale| Self::Meters(scale.meters(pixels)))
    }

    pub(crate) fn pixels(self, scale: Option<Scale>) -> Option<f64> {
        match self {
            Self::Meters(meters) => scale.map(|scale| meters * scale.0),
            Self::Pixels(pixels) => Some(pixels),
        }
    }
}

impl FromStr for Distance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if let Some(pixels) = amount_of("px", text) {
            Ok(Self::Pixels(pixels))
        } else if let Some(centimeters) = amount_of("cm", text) {
            Ok(Self::Meters(centimeters / 100.0))
        } else if let Some(meters) = amount_of("m", text) {
            Ok(Self::Meters(meters))
        } else {
            let cause = format!("expected a distance with its unit, but found `{text}`");
            Err(Error::usage(cause, "Write it like 0.5m, 1cm or 20px."))
        }
    }
}

fn amount_of(unit: &str, text: &str) -> Option<f64> {
    let amount = text.trim().strip_suffix(unit)?.trim().parse().ok()?;
    (0.0..=MAX_COORDINATE).contains(&amount).then_some(amount)
}

/// To the centimetre, or to a tenth of a pixel.
impl fmt::Display for Distance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Meters(meters) if meters > 0.0 && meters < 0.009_5 => write!(f, "{meters:.3} m"),
            Self::Meters(meters) => write!(f, "{meters:.2} m"),
            Self::Pixels(pixels) => write!(f, "{pixels:.1} px"),
        }
    }
}
