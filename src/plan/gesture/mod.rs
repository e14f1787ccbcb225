//! Gestures: drags that one movement of the hand explains.
//!
//! A *drag* is a move, a split or an attachment: a corner goes from one position to another. A
//! *gesture* is two or more drags that share a vector, or three or more that share a turn, a scale
//! or a mirror. Gestures only shape how a plan reads; each drag stays a change of its own.

mod fit;
mod search;

use kurbo::Affine;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(super) use search::{Drag, find};

/// Changes, numbered in a row, that one movement explains.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub(crate) struct Gesture {
    /// Counted from 1. A change names its gesture by this.
    pub number: usize,
    /// `drag`, `turn`, `scale`, `mirror` or `stretch`. Later releases may add more.
    #[schemars(with = "String")]
    pub kind: GestureKind,
    /// `[a, b, c, d, e, f]`, as in SVG's `matrix()`. It takes the old position of each change to
    /// within about a pixel of the new one.
    matrix: [f64; 6],
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum GestureKind {
    /// By one vector.
    Drag,
    /// About a centre, and perhaps scaled too.
    Turn,
    /// By one factor.
    Scale,
    /// In a line, and perhaps scaled too.
    Mirror,
    /// By one factor across, and another down.
    Stretch,
    /// A kind of a later release.
    #[serde(other)]
    Other,
}

impl Gesture {
    pub(super) fn new(number: usize, kind: GestureKind, transform: Affine) -> Self {
        // Adding zero turns -0.0 into 0.0.
        let matrix = transform.as_coeffs().map(|value| (value * 1e8).round() / 1e8 + 0.0);
        Self { number, kind, matrix }
    }

    pub fn transform(&self) -> Affine {
        Affine::new(self.matrix)
    }
}
