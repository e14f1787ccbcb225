//! What a plan tells its reviewer besides the changes.

use std::cmp::{Ordering, Reverse};

use kurbo::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Code;
use crate::base::error::Setting;
use crate::base::finding::Level;
use crate::map::PolygonId;
use crate::map::geometry::{Ring, round_position};

/// Something about a [`Plan`](crate::Plan) that its reviewer should know.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Notice {
    /// A stable name for the kind of notice. Later releases may add more.
    #[schemars(with = "String")]
    pub(crate) code: Code,
    /// An error blocks the plan; a warning does if it is applied strictly.
    pub(crate) level: Level,
    /// For people. Its wording may change.
    pub(crate) message: String,
    /// Where on the map it applies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) at: Option<[f64; 2]>,
    /// Where the point was dragged to, for an edit under the threshold.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) to: Option<[f64; 2]>,
    /// The polygons that it is about.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) polygons: Vec<PolygonId>,
    /// The number of the change that it is about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) change: Option<usize>,
    /// The ids of the choices that would read it otherwise.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) choices: Vec<String>,
    /// True if the settings that bear on other notices of its kind would not alter this one.
    #[serde(default, rename = "isFinal", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_final: bool,
    /// The shape's line, for `check`. A plan must not depend on the order of shapes in the file.
    #[serde(skip)]
    pub(crate) line: Option<usize>,
    /// For the review's map. Like the line, it is the file's business and not the saved plan's.
    #[serde(skip)]
    pub(crate) sketch: Option<Box<Sketch>>,
}

/// A shape that is left out, as it was drawn.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sketch {
    pub rings: Vec<Ring>,
    /// The corners to look at, if their number is what is wrong.
    pub stray_corners: Vec<Point>,
}

impl Notice {
    pub(crate) fn new(level: Level, code: Code, message: String) -> Self {
        Self {
            code,
            level,
            message,
            at: None,
            to: None,
            polygons: Vec::new(),
            change: None,
            choices: Vec::new(),
            is_final: false,
            line: None,
            sketch: None,
        }
    }

    pub(crate) fn info(code: Code, message: String) -> Self {
        Self::new(Level::Info, code, message)
    }

    pub(crate) fn warning(code: Code, message: String) -> Self {
        Self::new(Level::Warning, code, message)
    }

    pub(crate) fn at(self, position: Point) -> Self {
        Self { at: Some(pair(position)), ..self }
    }

    pub(crate) fn dragged_to(self, position: Point) -> Self {
        Self { to: Some(pair(position)), ..self }
    }

    pub(crate) fn about(mut self, polygon: &PolygonId) -> Self {
        self.polygons.push(polygon.clone());
        self
    }

    pub(crate) fn on_change(self, number: usize) -> Self {
        Self { change: Some(number), ..self }
    }

    pub(crate) fn offering(mut self, choice: String) -> Self {
        self.choices.push(choice);
        self
    }

    pub(crate) fn at_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    pub(crate) fn showing(self, sketch: Sketch) -> Self {
        Self { sketch: Some(Box::new(sketch)), ..self }
    }

    /// For a notice that no setting would alter, such as of a polygon that is never deleted.
    pub(crate) fn without_settings(self) -> Self {
        Self { is_final: true, ..self }
    }

    /// Whether the two are of one kind and level, and the same advice holds for both.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        (self.level, self.code, self.is_final) == (other.level, other.code, other.is_final)
    }

    /// Whether it is a conflict that nobody has settled.
    pub(crate) fn is_open_conflict(&self) -> bool {
        self.code == Code::Conflict && self.level == Level::Error
    }

    /// Whether it is about one shape that seems meant for the map, and is not read.
    pub(crate) fn leaves_a_shape_out(&self) -> bool {
        let is_about_one = self.level == Level::Warning && self.at.is_some();
        self.code == Code::SkippedShape || self.code == Code::IgnoredShape && is_about_one
    }

    /// How far an edit under the threshold went, in pixels.
    pub(crate) fn drag(&self) -> f64 {
        self.at.zip(self.to).map_or(0.0, |([x0, y0], [x1, y1])| (x1 - x0).hypot(y1 - y0))
    }

    /// A stable name for its kind, such as `missing-polygon`.
    pub fn code(&self) -> &'static str {
        self.code.as_str()
    }

    /// An error blocks [`Plan::apply`](crate::Plan::apply).
    pub fn level(&self) -> Level {
        self.level
    }

    /// A sentence or two for people. It holds names from the drawing, unescaped.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where on the map it applies: `[x, y]` in map pixels.
    pub fn position(&self) -> Option<[f64; 2]> {
        self.at
    }

    /// For an edit under the threshold, where the point was dragged to.
    pub fn destination(&self) -> Option<[f64; 2]> {
        self.to
    }

    /// The polygons that it is about.
    pub fn polygons(&self) -> &[PolygonId] {
        &self.polygons
    }

    /// The number of the change that it is about.
    pub fn change(&self) -> Option<usize> {
        self.change
    }

    /// The ids of the [choices](crate::Plan::choices) that would read it otherwise.
    pub fn choices(&self) -> &[String] {
        &self.choices
    }

    /// The settings that bear on it. Its message names no flag and no button.
    pub fn settings(&self) -> &'static [Setting] {
        match (self.code, self.level) {
            _ if self.is_final => &[],
            (Code::Conflict, Level::Error) => &[Setting::Prefer],
            (Code::AmbiguousFrame | Code::UnaccountedFrame, _) => &[Setting::Frame],
            (Code::MissingPolygon, _) => &[Setting::SyncDeletions],
            (Code::StateKept | Code::SnapshotFromState, _) => &[Setting::Base],
            (Code::BelowThreshold, _) => &[Setting::Threshold],
            _ => &[],
        }
    }
}

fn pair(position: Point) -> [f64; 2] {
    super::pair(round_position(position))
}

/// The gravest first, in an order that does not depend on the order of shapes in the file.
pub(super) fn sort(notices: &mut [Notice]) {
    notices.sort_by(|a, b| {
        let kind = |it: &Notice| (Reverse(it.level), it.code, it.is_final, it.change);
        let by_kind = kind(a).cmp(&kind(b));
        let by_place = || a.at.partial_cmp(&b.at).unwrap_or(Ordering::Equal);
        by_kind
            .then(b.drag().total_cmp(&a.drag()))
            .then_with(|| a.message.cmp(&b.message))
            .then_with(by_place)
    });
}
