//! Gets a plan into the app: files for its own SVG importer, and the steps to take with them.
//!
//! The importer changes a location in place, and loses nothing else. [`deliver`] composes files
//! that make it do what is planned, and runs them through a model of it first. A change that would
//! not arrive is left out and [told](Delivery::undelivered). Afterwards, [`verify`] compares a
//! fresh export of the app with what was promised.
//!
//! ```
//! use tapdiff::{Drawing, app};
//!
//! let drawing = Drawing::open("fixtures/demo/edited.svg")?;
//! let before = drawing.snapshot()?;
//! let plan = tapdiff::diff(before, &drawing, &tapdiff::Options::default())?;
//!
//! let delivery = app::deliver(&plan, before, &app::Options::default())?;
//! for file in delivery.files() {
//!     println!("{}: {} bytes", file.name, file.bytes.len());
//! }
//! for words in delivery.checklist() {
//!     println!("{}", words.title);
//! }
//! // An export from before the steps were taken shows that they were not.
//! assert!(!delivery.verify(before)?.is_complete());
//! # Ok::<(), tapdiff::Error>(())
//! ```

pub(crate) mod checklist;
mod clearance;
mod expected;
mod facts;
mod importer;
mod losses;
mod obstacles;
mod page;
mod record;
mod replace;
mod route;
mod sequel;
mod sheet;
mod side_effects;
mod slots;
mod standing;
mod steps;
mod trial;
mod unplanned;
mod verify;
mod walk;

use kurbo::Point;

pub(crate) use importer::screens::EXPORT_BOTH_LAYERS;
pub(crate) use importer::{is_import_file, twins};
pub(crate) use sequel::Sequel;
pub(crate) use steps::StepsFile;
pub use steps::{Action, SideEffect, SideEffectCode, Step, Undelivered, Words};
pub use unplanned::Unplanned;
pub(crate) use verify::export_lacks;
pub use verify::{Missing, Verdict};
pub use walk::PointToCalibrate;

use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::base::json;
use crate::base::words::count;
use crate::map::code_id::comparable;
use crate::map::geometry::format_position;
use crate::map::{Map, derived_uuid};
use crate::plan::{Change, Code, Gate, Landmarks, Op, Plan};
use crate::state::State;
use crate::svg::Artwork;
use record::KeptCalibration;
use replace::ReplaceLosses;
use route::{Attempt, Route};

/// The name of the steps for programs, among [`Delivery::files`].
pub const STEPS_JSON: &str = "steps.json";
/// The name of the steps for people.
pub const STEPS_PAGE: &str = "steps.html";
/// The name of the page that shows the points to calibrate.
pub const CALIBRATION_SHEET: &str = "calibrate.html";

/// How a plan may get into the app. The default uses the importer alone.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// What blocks the plan. [`Gate::Force`] also accepts the loss of the surveys or the floor plan
    /// to [`Options::replace`].
    pub gate: Gate,
    /// The colours for new groups, in place of those that the plan has from its drawing.
    pub artwork: Option<&'a Artwork>,
    /// An artwork whose background is drawn under the points to calibrate.
    pub floor_plan: Option<&'a Artwork>,
    /// The backup that the plan was made against, with its surveys added. It allows the way through
    /// the app's *Replace Existing*, which alone can delete a triangle, but first deletes the
    /// location with its anchors and world maps. That way is taken only if it achieves more.
    pub replace: Option<&'a State>,
    pub(crate) sequel: Option<&'a Sequel>,
}

impl Options<'_> {
    /// The calibration from earlier steps that a backup could bring back to this map.
    fn returning_to(&self, map: &Map) -> Vec<KeptCalibration> {
        let kept = self.sequel.and_then(|sequel| sequel.calibration.as_ref());
        kept.into_iter().flatten().filter(|kept| kept.fits(map)).cloned().collect()
    }
}

/// A file to hand to the user.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct File {
    /// Its name, with no folder.
    pub name: String,
    /// Its content.
    pub bytes: Vec<u8>,
}

/// A backup to hand to the user. It can be large, so the caller writes it, with
/// `State::write_backup` of the state in [`Options::replace`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Backup {
    /// The name that the steps call it by.
    pub name: String,
    /// The floor to put into it.
    pub map: Map,
}

/// The way of a plan into the app. The same input gives the same bytes.
#[derive(Clone, Debug)]
pub struct Delivery {
    steps: StepsFile,
    /// The imports, and the sheet.
    files: Vec<File>,
    backup: Option<Backup>,
    losses: Vec<String>,
}

/// Works out the files and the steps that make the changes of `plan` in an app that has `before`.
///
/// # Errors
/// As for [`Plan::apply_with`], and when [`Options::replace`] is no backup or would lose the
/// surveys or the floor plan. With [`Gate::Strict`], also when a change would not arrive.
pub fn deliver(plan: &Plan, before: &Map, options: &Options<'_>) -> Result<Delivery> {
    let delivery = by_best_route(plan, before, options)?;
    let undelivered = delivery.undelivered();
    if options.gate != Gate::Strict || undelivered.is_empty() {
        return Ok(delivery);
    }
    let cause =
        format!("nothing was written: {} would not arrive", count(undelivered.len(), "change"));
    let remedy = "Mend the drawing, leave the change out, or turn strict checking off.";
    let describe = |it: &Undelivered| format!("Change {} ({}): {}", it.change, it.what, it.why);
    Err(Error::new(ErrorKind::Blocked, cause, remedy)
        .with_details(undelivered.iter().map(describe).collect())
        .suggesting(Setting::Selection)
        .suggesting(Setting::Strict))
}

fn by_best_route(plan: &Plan, before: &Map, options: &Options<'_>) -> Result<Delivery> {
    let after = plan.apply_with(before, options.gate)?;
    let by = |route| Attempt { whole: plan, before, route, options }.deliver();
    let Some(backup) = options.replace else { return by(Route::Importer) };
    let replace = Route::Replace(ReplaceLosses::accept(backup, options.gate)?);
    // The importer leaves a moved point its old correction, and cannot bring calibration back.
    if importer::moves(before, &after).next().is_some() || !options.returning_to(&after).is_empty()
    {
        return by(replace);
    }
    let in_place = by(Route::Importer)?;
    if in_place.undelivered().iter().any(|change| change.needs_replace) {
        return by(replace);
    }
    Ok(in_place)
}

/// The [`Delivery::losses`] that the importer would bring, for a review that comes before the files.
pub(crate) fn foreseen_losses(plan: &Plan, before: &Map) -> Vec<String> {
    if !losses::may_merge(plan, before) {
        return Vec::new();
    }
    // A conflict is settled before anything is delivered, and may be for the drawing.
    let mut plan = plan.clone();
    plan.body.notices.retain(|notice| notice.code != Code::Conflict);
    let attempt =
        Attempt { whole: &plan, before, route: Route::Importer, options: &Options::default() };
    // A plan that cannot be delivered loses nothing on the way.
    attempt.run(|success| losses::find(&success.trial, false)).unwrap_or_default()
}

/// Compares a fresh export of the app with what a [`STEPS_JSON`] promised.
///
/// # Errors
/// When the text is no such file, or as for [`Delivery::verify`].
pub fn verify(steps_json: &str, fresh: &Map) -> Result<Verdict> {
    StepsFile::from_json(steps_json)?.verify(fresh)
}

impl Delivery {
    /// The numbered SVG files, the [`CALIBRATION_SHEET`] if there are points to calibrate, and then
    /// [`STEPS_PAGE`] and [`STEPS_JSON`].
    pub fn files(&self) -> Vec<File> {
        let mut files = self.files.clone();
        files.push(File { name: STEPS_PAGE.into(), bytes: page::html(self).into_bytes() });
        files.push(File { name: STEPS_JSON.into(), bytes: self.to_json().into_bytes() });
        files
    }

    /// The one file that is not among [`Delivery::files`], if a step replaces the location.
    pub fn backup(&self) -> Option<&Backup> {
        self.backup.as_ref()
    }

    /// What to do in the app, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps.steps
    }

    /// The words of all that a person does: getting ready, each of the steps, and the final check.
    /// It is empty if there are no steps.
    pub fn checklist(&self) -> Vec<&Words> {
        let steps = self.steps().iter().map(Step::words);
        self.steps.before.iter().chain(steps).chain(&self.steps.after).collect()
    }

    /// What the steps are for, if they make no change of a plan.
    pub(crate) fn errand(&self) -> Option<&'static str> {
        let record = self.steps.record.as_ref()?;
        if self.steps().is_empty() || !self.steps.expected.changes.is_empty() {
            None
        } else if record.returned.is_empty() {
            Some("No shape changes. These steps have the app count each zone's triangles anew.")
        } else {
            Some("No shape changes. These steps bring calibration back.")
        }
    }

    /// The changes that the steps do not make.
    pub fn undelivered(&self) -> &[Undelivered] {
        &self.steps.undelivered
    }

    /// What the steps do besides the changes.
    pub fn side_effects(&self) -> &[SideEffect] {
        &self.steps.side_effects
    }

    /// Whether the way through Replace would achieve more.
    pub(crate) fn wants_replace(&self) -> bool {
        let mut codes = self.side_effects().iter().map(|effect| effect.code);
        self.undelivered().iter().any(|change| change.needs_replace)
            || codes.any(|code| code == SideEffectCode::CalibrationNeedsReplace)
    }

    /// The side effects that cost calibration, scans or photos, in sentences. Show them with the
    /// plan's own losses: a plan that loses nothing can still have some.
    pub fn losses(&self) -> &[String] {
        &self.losses
    }

    /// The points that have moved or are new, in an order to walk them in.
    pub fn to_calibrate(&self) -> &[PointToCalibrate] {
        &self.steps.to_calibrate
    }

    /// Compares an export that the app made after the steps with what they promised. New points and
    /// triangles are known by their places, as the app gives them ids of its own.
    ///
    /// # Errors
    /// When the export is of another location, or lacks a layer that the steps changed.
    pub fn verify(&self, fresh: &Map) -> Result<Verdict> {
        self.steps.verify(fresh)
    }

    pub(crate) fn steps_file(&self) -> &StepsFile {
        &self.steps
    }

    /// The content of [`STEPS_JSON`].
    pub fn to_json(&self) -> String {
        json::pretty(&self.steps)
    }

    /// The JSON Schema of [`Delivery::to_json`].
    pub fn json_schema() -> String {
        json::pretty(&schemars::schema_for!(StepsFile))
    }
}

/// Gives out names such as `1-museum-3fa9.svg`. The digits at the end come from the changes, so
/// that a file left on the phone from an earlier round is not picked by mistake.
struct FileNames {
    stem: String,
    given: usize,
}

impl FileNames {
    fn new(plan: &Plan) -> Self {
        const MAX_LOCATION_LENGTH: usize = 16;
        let location = comparable(plan.location());
        let location = location.chars().filter(char::is_ascii).take(MAX_LOCATION_LENGTH);
        let mut text: String = plan.changes().iter().map(Change::fingerprint).collect();
        // Steps that finish a job can have the very changes of the first, and a newer backup.
        if plan.body.purpose.is_some() {
            text += "again";
            text.extend(plan.body.exported_at.as_deref());
        }
        let digits = derived_uuid(&text);
        let stem = format!("{}-{}", location.collect::<String>(), &digits[..4]);
        Self { stem: comparable(&stem), given: 0 }
    }

    fn next(&mut self, extension: &str) -> String {
        self.given += 1;
        format!("{}-{}.{extension}", self.given, self.stem)
    }
}

/// A change in a few words, such as `delete a triangle in Hall`.
pub(crate) fn what(change: &Change) -> String {
    let op = match change.op() {
        Op::AddPoint => Op::Add,
        Op::DeletePoint => Op::Delete,
        op => op,
    };
    format!("{op} {}", change.title().words)
}

/// A position for people, such as `766.8, 991.0 near Hall`.
fn whereabouts(landmarks: &Landmarks, at: Point) -> String {
    format!("{}{}", format_position(at), landmarks.locate(at))
}
