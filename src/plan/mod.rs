//! The change set: what a drawing would do to a map, and doing it.

mod apply;
mod assemble;
mod basis;
mod change;
mod checks;
mod choice;
mod code;
mod comparison;
mod context;
mod digest;
mod edit;
mod effect;
mod file;
mod gesture;
mod notice;
mod order;
mod outcome;
mod place;
mod rebase;
mod reference;
mod selection;
mod staleness;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use apply::Gate;
pub(crate) use assemble::{Draft, Tolerances};
pub use change::Change;
pub(crate) use checks::geometry_faults;
pub use choice::Choice;
pub(crate) use choice::{ChoiceKind, Offer, Subject};
pub(crate) use code::Code;
pub(crate) use comparison::Purpose;
pub(crate) use edit::{Addition, Departure, Edit, Staying};
pub use edit::{Corner, Op};
pub(crate) use effect::{Effect, Label};
pub(crate) use gesture::{Gesture, GestureKind};
pub use notice::Notice;
pub(crate) use notice::Sketch;
pub(crate) use outcome::Outcome;
pub(crate) use place::{Landmarks, Place};
pub use rebase::Prefer;
pub(crate) use rebase::{Nudge, Rebased, changed_in, rebase};
pub(crate) use reference::{PointRef, PolygonRef, Title};
pub use selection::Selection;

use crate::base::error::Error;
use crate::base::finding::Level;
use crate::map::{Distance, Map, PointId, Polygon, PolygonId, Scale, Table};

/// What a drawing would change in a map: numbered changes, and notices about them.
///
/// It prints as the text that `tapdiff plan` shows. [`Plan::to_json`] gives the change set.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) body: Body,
    /// The file that it was read from, to name in errors.
    file: Option<std::path::PathBuf>,
}

/// What a drawing would change in a TapResolver map. Positions are `[x, y]` in map pixels.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[schemars(title = "tapdiff plan")]
pub(crate) struct Body {
    format: file::FormatName,
    /// The version of this format.
    #[schemars(range(min = 1, max = file::VERSION))]
    version: u32,
    /// The id of the location that the plan is for.
    pub location: String,
    /// When the drawing was exported.
    pub exported_at: Option<String>,
    /// The scale that distances were measured with.
    pub pixels_per_meter: Option<f64>,
    /// A vertex further than this from its point counted as edited.
    pub threshold_pixels: f64,
    /// Positions this close counted as one place.
    pub snap_pixels: f64,
    /// Stands for the changes, their numbers and the choices taken, whichever changes are skipped.
    #[serde(default)]
    digest: String,
    /// What to do. The changes apply together, not one after another.
    pub changes: Vec<Change>,
    /// Changes that were left out by choice. They are not applied.
    pub skipped: Vec<Change>,
    /// The movements that each explain several changes, skipped ones too.
    #[serde(default)]
    gestures: Vec<Gesture>,
    /// The points that `changes` leave with no polygon. They stay, with their calibration.
    #[serde(default)]
    pub unused_points: Vec<checks::UnusedPoint>,
    /// The points that move, have no zone, and had the role of a zone's corner in the export.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    leftover_zone_corners: Option<Vec<PointId>>,
    /// What a reviewer should know, the gravest first.
    pub notices: Vec<Notice>,
    /// The second readings of the drawing: those that were taken, and those on offer.
    #[serde(default)]
    choices: Vec<Choice>,
    /// The polygons that the changes touch, as they were when the plan was made.
    basis: basis::Basis,
    /// Every zone of the map, since a backup holds none. Older plans do not have this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub zones: Option<Vec<basis::Recorded>>,
    /// The colour that each group which gets a zone was drawn in, as `#rrggbb`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub group_colours: BTreeMap<String, String>,
    /// What it is for, if it was made from two maps and not from a drawing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub purpose: Option<Purpose>,
}

impl Plan {
    /// The digest is worked out anew, so that a plan that was edited by hand does not keep it.
    fn new(body: Body) -> Self {
        let mut plan = Self { body, file: None };
        plan.body.digest = digest::of_plan(&plan);
        plan
    }

    /// Twelve hex digits that stand for what the changes do, how they are numbered, and which
    /// [choices](Self::choices) were taken. Neither a [`Selection`] nor new calibration alters it.
    /// A selection by number holds only for a plan with the same digest.
    pub fn digest(&self) -> &str {
        &self.body.digest
    }

    /// The changes that applying it makes.
    pub fn changes(&self) -> &[Change] {
        &self.body.changes
    }

    /// The changes that a [`Selection`] left out.
    pub fn skipped(&self) -> &[Change] {
        &self.body.skipped
    }

    /// What a reviewer should know, the gravest first.
    pub fn notices(&self) -> &[Notice] {
        &self.body.notices
    }

    /// The second readings: those that the plan was made with, and those on offer.
    pub fn choices(&self) -> &[Choice] {
        &self.body.choices
    }

    /// The id of the location that it is for.
    pub fn location(&self) -> &str {
        &self.body.location
    }

    /// Settles the conflict over one change for the drawing, as [`Prefer::Drawing`] does for all.
    /// To settle it for the state, leave the change out.
    #[must_use]
    pub fn settle_for_drawing(mut self, change: usize) -> Self {
        for notice in &mut self.body.notices {
            if notice.is_open_conflict() && notice.change == Some(change) {
                notice.level = Level::Info;
                notice.message += rebase::DRAWING_WINS;
            }
        }
        notice::sort(&mut self.body.notices);
        self
    }

    pub(crate) fn with_notices(mut self, notices: Vec<Notice>) -> Self {
        self.body.notices.extend(notices);
        notice::sort(&mut self.body.notices);
        self
    }

    /// The same with `zones-not-in-backup` as a note, if it has that warning.
    pub(crate) fn with_backup_warning_as_note(&self) -> Option<Self> {
        let index = self.notices().iter().position(|it| it.code == Code::ZonesNotInBackup)?;
        let mut plan = self.clone();
        plan.body.notices[index].level = Level::Info;
        notice::sort(&mut plan.body.notices);
        Some(plan)
    }

    /// Runs the checks on the changes that are selected, in place of any earlier run. `landmarks`
    /// are those of the map that it applies to.
    pub(crate) fn checked(mut self, landmarks: &Landmarks<'_>) -> Self {
        self.body.notices.retain(|notice| !notice.code.is_check());
        self.body.unused_points.clear();
        // What has happened already needs no warning.
        if !self.changes().is_empty() && self.body.purpose != Some(Purpose::Compare) {
            let outcome = self.outcome(landmarks.map);
            let found = checks::notices(&self, &outcome, landmarks);
            self.body.unused_points = checks::left_unused(&outcome, landmarks);
            self.body.notices.extend(found);
        }
        choice::link_to_notices(&mut self.body.choices, &self.body.notices);
        notice::sort(&mut self.body.notices);
        self
    }

    /// The effects of the changes that are kept, in their order.
    pub(crate) fn effects(&self) -> impl Iterator<Item = (&Change, Effect<'_>)> {
        let lower = |change| self.effects_of(change).map(move |effect| (change, effect));
        self.changes().iter().flat_map(lower)
    }

    /// The effects of one of its changes, kept or skipped.
    pub(crate) fn effects_of<'a>(&'a self, change: &'a Change) -> impl Iterator<Item = Effect<'a>> {
        change.edit.effects(|id| self.body.basis.get(id).unwrap_or_default()).into_iter()
    }

    /// `state` after the changes that are kept.
    pub(crate) fn outcome<'a>(&'a self, state: &'a Map) -> Outcome<'a> {
        self.outcome_of(state, |_| true)
    }

    /// `state` after some of the changes that are kept. The caller minds [`Change::needs`].
    pub(crate) fn outcome_of<'a>(
        &'a self,
        state: &'a Map,
        is_taken: impl Fn(&Change) -> bool,
    ) -> Outcome<'a> {
        let taken = self.changes().iter().filter(|change| is_taken(change));
        Outcome::of(taken.map(|change| &change.edit), state)
    }

    /// The polygons that the plan speaks of, for a backup to find its own among.
    #[cfg_attr(not(feature = "tapmap"), allow(dead_code, reason = "only a backup needs them"))]
    pub(crate) fn known_polygons(&self) -> Table<PolygonId, Polygon> {
        basis::known_polygons(self)
    }

    /// Every change in the order of its number, and whether it is kept.
    pub(crate) fn numbered(&self) -> Vec<(&Change, bool)> {
        let kept = self.changes().iter().map(|change| (change, true));
        let mut all: Vec<_> =
            kept.chain(self.skipped().iter().map(|change| (change, false))).collect();
        all.sort_by_key(|(change, _)| change.number);
        all
    }

    /// The change with this number, kept or skipped.
    pub(crate) fn change(&self, number: usize) -> Option<&Change> {
        [self.changes(), self.skipped()].into_iter().find_map(|changes| {
            changes.get(changes.binary_search_by_key(&number, Change::number).ok()?)
        })
    }

    pub(crate) fn gesture_of(&self, change: &Change) -> Option<&Gesture> {
        self.body.gestures.get(change.gesture?.checked_sub(1)?)
    }

    /// A length in pixels, as people should see it.
    pub(crate) fn distance(&self, pixels: f64) -> Distance {
        Distance::measured(pixels, self.scale())
    }

    pub(crate) fn scale(&self) -> Option<Scale> {
        self.body.pixels_per_meter.and_then(Scale::new)
    }

    fn name_file(&self, error: Error) -> Error {
        error.in_file_if_known(self.file.as_deref())
    }
}

/// A position as the public API gives it.
fn pair(position: kurbo::Point) -> [f64; 2] {
    [position.x, position.y]
}
