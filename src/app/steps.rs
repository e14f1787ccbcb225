//! The steps, and their JSON. `docs/steps.schema.json` is made from these types.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::PointToCalibrate;
use super::checklist::Line;
use super::expected::Expected;
use super::record::Record;
use crate::base::date::Date;
use crate::base::error::{Error, Result};
use crate::base::json;
use crate::map::{Map, PointId};
use crate::plan::Purpose;

/// The newest that this release reads.
const VERSION: u32 = 2;

/// The oldest version that can hold these steps.
pub(super) fn version_for(steps: &[Step]) -> u32 {
    let deletes_a_point = |step: &Step| matches!(step.action, Action::DeletePoint { .. });
    if steps.iter().any(deletes_a_point) { 2 } else { 1 }
}

/// What to do in the TapResolver app so that it takes a plan's changes.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(rename_all = "camelCase")]
#[schemars(title = "tapdiff steps")]
pub(crate) struct StepsFile {
    pub(super) format: FormatName,
    /// The version of this format.
    #[schemars(range(min = 1, max = VERSION))]
    pub(super) version: u32,
    /// The id of the location.
    pub(crate) location: String,
    /// The build of the app whose importer the files were composed for.
    pub(super) app: String,
    /// The date of the latest export or backup that the plan was made from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) exported_at: Option<String>,
    /// What they are for, if they finish or undo earlier steps.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) purpose: Option<Purpose>,
    /// What a person does before the steps. Null if there are none.
    pub(super) before: Option<Words>,
    /// What to do, in order.
    pub(crate) steps: Vec<Step>,
    /// The final check, which a person makes after the steps. Null if there are none.
    pub(super) after: Option<Words>,
    /// The changes that the steps do not make.
    pub(super) undelivered: Vec<Undelivered>,
    /// What the steps do besides the changes.
    pub(super) side_effects: Vec<SideEffect>,
    /// What an export of the app shows after the steps.
    pub(super) expected: Expected,
    /// The points that have moved or are new, in an order to walk them in.
    #[serde(default)]
    pub(crate) to_calibrate: Vec<PointToCalibrate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) record: Option<Record>,
}

/// Tells these steps from other JSON.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FormatName {
    TapdiffSteps,
}

/// One thing to do in the app.
#[derive(Clone, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
pub struct Step {
    #[serde(flatten)]
    pub(super) action: Action,
    #[serde(flatten)]
    pub(super) words: Words,
}

/// What a step does.
#[derive(Clone, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(tag = "do", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Action {
    /// "Import from SVG".
    ImportSvg {
        /// The name of the file.
        file: String,
        /// Whether the switch "Triangles" is on.
        triangles: bool,
        /// Whether the switch "Zones" is on.
        zones: bool,
    },
    /// Delete a zone in the zone drawer.
    DeleteZone {
        /// The zone's key in the app at that moment.
        key: String,
    },
    /// Rename a zone in the zone drawer.
    RenameZone {
        /// The zone's key in the app at that moment.
        key: String,
        /// Its new name.
        to: String,
    },
    /// Import a backup with "Replace Existing".
    ReplaceLocation {
        /// The name of the backup.
        file: String,
    },
    /// Delete a point that nothing uses, in the point drawer. It needs version 2.
    DeletePoint {
        /// The point's id in the app.
        id: PointId,
    },
}

/// An instruction for a person, in the app's own words. It is plain text, with names from the
/// drawing unescaped, and its wording may change.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[non_exhaustive]
pub struct Words {
    /// What is done, in a few words.
    pub title: String,
    /// How, in order.
    pub details: Vec<String>,
    /// The alert that the app then shows, in several lines.
    pub answer: Option<String>,
    /// What the `details` were made from. Steps that were read from JSON have none.
    #[serde(skip)]
    pub(super) lines: Vec<Line>,
}

/// A change of the plan that the steps do not make.
#[derive(Clone, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Undelivered {
    /// Its number in the plan.
    pub change: usize,
    /// The change, in a few words.
    pub what: String,
    /// The reason, and what to do instead.
    pub why: String,
    /// Whether the way through a backup and Replace can carry it.
    pub needs_replace: bool,
}

/// Something that the steps do besides the plan's changes.
#[derive(Clone, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SideEffect {
    /// A stable name for its kind. Later releases may add more.
    #[schemars(with = "String")]
    pub code: SideEffectCode,
    /// For people. Its wording may change.
    pub message: String,
}

/// The kind of a [`SideEffect`], the gravest first.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SideEffectCode {
    /// Replace deletes what no backup holds.
    LocationReplaced,
    /// Replace deletes the signal surveys, and the backup does not bring them back.
    SurveysLost,
    /// Replace deletes the floor plan, and the backup does not bring it back.
    FloorPlanLost,
    /// After Replace, the app works every point's calibration out anew from its samples.
    CalibrationRecomputed,
    /// A merge of points may go wrong, depending on calibration that the map does not tell.
    MergeUnsure,
    /// Points that lie together become one.
    PointsMerged,
    /// An undo cannot take something back.
    NotUndone,
    /// Calibration that was cleared could return, but only through Replace.
    CalibrationNeedsReplace,
    /// An undo brings back calibration that was cleared.
    CalibrationReturns,
    /// A moved point keeps the correction that was measured at its old place.
    CorrectionKept,
    /// A moved point's photo shows its old place, and is not marked as outdated.
    PhotoKept,
    /// Every zone's member triangles are counted anew.
    MembersRecounted,
    /// A move changes which triangles a zone touches, and its members are not counted anew.
    MembersStale,
    /// A zone is deleted and made again.
    ZoneRemade,
    /// An empty group is made.
    GroupMade,
    /// A new point comes without its name.
    PointUnnamed,
    /// A kind that a later release wrote.
    #[serde(other)]
    Other,
}

impl Step {
    /// What it does.
    pub fn action(&self) -> &Action {
        &self.action
    }

    /// How to do it.
    pub fn words(&self) -> &Words {
        &self.words
    }
}

impl Words {
    pub(super) fn new(title: impl Into<String>, lines: Vec<Line>) -> Self {
        let details = lines.iter().map(Line::sentence).collect();
        Self { title: title.into(), details, answer: None, lines }
    }
}

/// Words stay equal to themselves on their way through JSON.
impl PartialEq for Words {
    fn eq(&self, other: &Self) -> bool {
        self.title == other.title && self.details == other.details && self.answer == other.answer
    }
}

impl Eq for Words {}

impl Action {
    /// The file that it takes.
    pub fn file(&self) -> Option<&str> {
        match self {
            Self::ImportSvg { file, .. } | Self::ReplaceLocation { file } => Some(file),
            Self::DeleteZone { .. } | Self::RenameZone { .. } | Self::DeletePoint { .. } => None,
        }
    }
}

impl StepsFile {
    /// The side effects that lose something, or tell what an undo cannot bring back.
    pub(crate) fn costs(&self) -> impl Iterator<Item = &SideEffect> {
        use SideEffectCode::*;

        self.side_effects.iter().filter(|effect| {
            matches!(
                effect.code,
                LocationReplaced
                    | SurveysLost
                    | FloorPlanLost
                    | MergeUnsure
                    | PointsMerged
                    | NotUndone
                    | CalibrationNeedsReplace
            )
        })
    }

    /// Whether these steps can be undone, and start from another map than the `later` ones.
    #[cfg(feature = "cli")]
    pub(crate) fn is_an_earlier_round_than(&self, later: &Self) -> bool {
        let Some((own, later)) = self.record.as_ref().zip(later.record.as_ref()) else {
            return false;
        };
        let between = crate::plan::Plan::between(&own.before, &later.before);
        !self.steps.is_empty() && !between.is_ok_and(|plan| plan.changes().is_empty())
    }

    /// Reads what this release or an earlier one wrote.
    pub(crate) fn from_json(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Head {
            #[serde(rename = "format")]
            _format: FormatName,
            version: u32,
        }

        let text = text.trim_start_matches('\u{FEFF}');
        let Ok(Head { version, .. }) = serde_json::from_str(text) else {
            return Err(Error::invalid(
                "expected the steps for the app, but found another file or a damaged one",
                "Take the steps.json that came with the files for the app.",
            ));
        };
        if !(1..=VERSION).contains(&version) {
            let cause =
                format!("expected steps of version 1 to {VERSION}, but found version {version}");
            return Err(Error::invalid(cause, "Update tapdiff."));
        }
        json::parse(text)
    }

    /// The map before the steps and the map after, if they were kept.
    pub(crate) fn maps(&self) -> Option<(&Map, &Map)> {
        self.record.as_ref().map(|record| (&record.before, &record.after))
    }

    pub(crate) fn date(&self) -> Date {
        Date::of(&self.exported_at)
    }

    /// The dates prove nothing alone, since a JSON state keeps its date through changes.
    pub(super) fn is_later_than(&self, map: &Map) -> bool {
        !map.header.date().is_missing() && map.header.date() <= self.date()
    }
}
