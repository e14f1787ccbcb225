//! What comes after the steps: the check, the rest of the job, and the way back.

use std::sync::Arc;

use foldhash::HashSet;

use super::planned::{SharedMap, Sources};
use super::{Input, Planned, Settings};
use crate::app::{self, Delivery, Sequel, StepsFile, Verdict};
use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::base::text;
use crate::kind::Kind;
use crate::map::{Map, PolygonKind};
use crate::plan::{Op, Plan, Purpose};
use crate::state::{FloorChoice, State};

pub(crate) const OLDER_THAN_THE_STEPS: &str =
    "This export is older than the steps. Export again, or set the phone's clock right.";

/// The steps of a delivery, beside an export that the app made after they were taken.
///
/// It needs no drawing: the steps hold the map before them and the map after.
#[derive(Clone, Debug)]
pub struct FollowUp {
    steps: Arc<StepsFile>,
    export: (Input, Arc<State>),
    backup: Option<(Input, Arc<State>)>,
    survey: Option<Input>,
}

impl FollowUp {
    /// `steps` is the [`app::STEPS_JSON`] of a delivery, or the ZIP of all its files.
    ///
    /// # Errors
    /// When `steps` is neither, or `fresh` is no export of the same location.
    pub fn new(steps: &Input, fresh: &Input) -> Result<Self> {
        Self::of(steps.steps()?.into(), fresh)
    }

    /// For a delivery that is still at hand.
    ///
    /// # Errors
    /// When `fresh` is no export of its location.
    pub fn of_delivery(delivery: &Delivery, fresh: &Input) -> Result<Self> {
        Self::of(delivery.steps_file().clone().into(), fresh)
    }

    pub(crate) fn of(steps: Arc<StepsFile>, fresh: &Input) -> Result<Self> {
        let state = fresh.export(FloorChoice::Location(&steps.location))?;
        Ok(Self { steps, export: (fresh.clone(), state), backup: None, survey: None })
    }

    /// Adds a backup that was made with the export. It shows the calibration, and allows the way
    /// through Replace.
    ///
    /// # Errors
    /// [`ErrorKind::Stale`] when it has other points or triangles than the export, or is more than
    /// an hour older.
    pub fn with_backup(self, backup: &Input) -> Result<Self> {
        let export = self.export.1.map();
        let state = backup.backup_made_with(&self.export.0, export)?;
        if state.map().is_a_backup_older_than(&export.header.date()) {
            let cause = "the backup is older than the export, and may lack calibration";
            let error = Error::new(ErrorKind::Stale, cause, "Make a new backup.");
            return Err(backup.name_file(error.suggesting(Setting::State)));
        }
        Ok(Self { backup: Some((backup.clone(), state)), ..self })
    }

    /// Adds the location's surveys, to carry through Replace.
    #[must_use]
    pub fn with_survey(self, survey: &Input) -> Self {
        Self { survey: Some(survey.clone()), ..self }
    }

    /// What arrived, what is missing, and what was not planned.
    ///
    /// # Errors
    /// As for [`Delivery::verify`].
    pub fn verdict(&self) -> Result<Verdict> {
        let mut verdict = self.steps.verify(self.now().1.map())?;
        if self.is_older_than_the_steps() && !self.is_from_before(&verdict) {
            verdict.unchecked.push(OLDER_THAN_THE_STEPS.into());
        }
        Ok(verdict)
    }

    /// The plan that does what the steps were to do and have not, whatever was skipped or swapped.
    /// Of the settings, only the selection and the expected digest count.
    ///
    /// # Errors
    /// When the steps are from before there was an undo, or the export lacks a layer.
    pub fn finish(&self, settings: &Settings) -> Result<Planned> {
        self.planned(self.steps.finish(self.now().1.map())?, settings)
    }

    /// The plan that takes back what the steps did, and keeps what was done since.
    ///
    /// # Errors
    /// As for [`FollowUp::finish`].
    pub fn undo(&self, settings: &Settings) -> Result<Planned> {
        let (input, now) = self.now();
        let mut unlisted = 0;
        // An export draws every triangle, but lists only one of those that share a name.
        if now.kind() == Kind::Svg {
            let drawn = input.drawing()?.canvas.count_in(Some(PolygonKind::Triangle));
            unlisted = drawn.saturating_sub(now.map().of_kind(PolygonKind::Triangle).count());
        }
        self.planned(self.steps.undo(now.map(), unlisted)?, settings)
    }

    fn now(&self) -> &(Input, Arc<State>) {
        self.backup.as_ref().unwrap_or(&self.export)
    }

    pub(crate) fn steps(&self) -> &StepsFile {
        &self.steps
    }

    /// Whether the export is from before the steps, by its date and by this verdict on it.
    pub(crate) fn is_from_before(&self, verdict: &Verdict) -> bool {
        self.steps.has_yet_to_reach(self.export.1.map(), verdict)
    }

    /// Such an export can look right by chance, as the very first one does after an undo. Only an
    /// SVG counts: the other files keep their dates through changes.
    fn is_older_than_the_steps(&self) -> bool {
        let (_, export) = &self.export;
        let date = export.map().header.date();
        export.kind() == Kind::Svg && !date.is_missing() && date < self.steps.date()
    }

    /// A plan with no changes, to show the export with where the steps allow no other.
    pub(crate) fn standing_still(&self) -> Planned {
        let now = self.now().1.map();
        self.with_plan(Plan::comparing(now, now, Purpose::Finish, Vec::new()), None)
    }

    fn planned(&self, (mut plan, sequel): (Plan, Sequel), settings: &Settings) -> Result<Planned> {
        // Even beside an earlier backup, this export is from before the new steps.
        plan.body.exported_at.clone_from(&self.export.1.map().header.exported_at);
        Ok(self.with_plan(settings.select(plan, self.now().1.map())?, Some(sequel)))
    }

    fn with_plan(&self, plan: Plan, sequel: Option<Sequel>) -> Planned {
        let ((fresh, export), (_, now)) = (&self.export, self.now());
        let sources = Sources {
            base: Some(Arc::clone(export)),
            state: Some(self.now().clone()),
            survey: self.survey.clone(),
            sequel: sequel.map(Arc::new),
            ..Sources::of(fresh)
        };
        Planned::new(plan, SharedMap::State(Arc::clone(now)), sources)
    }
}

/// The backup from before the import is the likeliest to be at hand, and Replace with that one
/// would take corners from under the zones.
fn expect_same_moment(export: &Map, backup: &Map) -> Result<()> {
    let triangles = export.listed_of_kind(PolygonKind::Triangle);
    let names: HashSet<_> = triangles.filter_map(|(_, triangle)| triangle.name()).collect();
    let mut differences = Vec::new();
    for change in Plan::comparing(export, backup, Purpose::Compare, Vec::new()).changes() {
        // An export leaves out a triangle if another has its name.
        let is_hidden =
            change.op() == Op::Add && change.new_name().is_some_and(|name| names.contains(name));
        if !is_hidden {
            differences.push(app::what(change));
        }
    }
    if differences.is_empty() {
        return Ok(());
    }
    let cause = "the backup and the export differ, so they were not made at the same time";
    let remedy = "Make a new backup and a new export, with no work in the app between them.";
    let error = Error::new(ErrorKind::Stale, cause, remedy).with_details(differences);
    Err(backup.name_file(error.suggesting(Setting::State)))
}

/// Compares an export that the app made after a delivery's steps with what they promised.
///
/// # Errors
/// When `fresh` is no export, or as for [`Delivery::verify`].
pub fn verify(delivery: &Delivery, fresh: &Input) -> Result<Verdict> {
    FollowUp::of_delivery(delivery, fresh)?.verdict()
}

/// [`verify`] on a later day, from the [`app::STEPS_JSON`] of the delivery, or the ZIP of its files.
///
/// # Errors
/// As for [`verify`], and when `steps` is no such file.
#[deprecated(note = "use `FollowUp::new` and `FollowUp::verdict`")]
pub fn verify_steps(steps: &Input, fresh: &Input) -> Result<Verdict> {
    FollowUp::new(steps, fresh)?.verdict()
}

impl Input {
    /// Whether it is the [`app::STEPS_JSON`] of a delivery, or the ZIP of its files.
    pub fn is_steps(&self) -> bool {
        // A file of a known kind is none, and may be large.
        self.kind().is_ok_and(|kind| kind.is_none()) && self.steps().is_ok()
    }

    /// The floor in this backup, which must have the points and triangles of `export`. That is the
    /// manifest of the file `of`.
    pub(crate) fn backup_made_with(&self, of: &Input, export: &Map) -> Result<Arc<State>> {
        let state = self.state(FloorChoice::Snapshot(export), Some(of), false)?;
        expect_same_moment(export, state.map())?;
        Ok(state)
    }

    /// The app's export has no manifest unless its switch for triangles or for zones is on.
    fn export(&self, floor: FloorChoice<'_>) -> Result<Arc<State>> {
        if self.kind()? == Some(Kind::Svg) && self.drawing()?.lacks_manifest {
            return Err(self.name_file(app::export_lacks("triangles or zones")));
        }
        self.state(floor, None, true)
    }

    pub(crate) fn steps(&self) -> Result<StepsFile> {
        let read = || StepsFile::from_json(&text::decode(self.steps_bytes()?)?.text);
        read().map_err(|error| self.name_file(error))
    }

    fn steps_bytes(&self) -> Result<Vec<u8>> {
        #[cfg(feature = "archive")]
        if crate::base::input::starts_as_zip(self.reader()?) {
            use crate::archive::{Archive, Limits};

            let mut zip =
                Archive::from_reader(self.reader()?, self.name().as_ref(), Limits::DEFAULT)?;
            if !zip.contains(app::STEPS_JSON) {
                return Err(Error::invalid(
                    format!(
                        "expected the files for the app, but this ZIP has no {}",
                        app::STEPS_JSON
                    ),
                    "Take the ZIP that the tapdiff page gave you.",
                ));
            }
            return zip.read(app::STEPS_JSON, crate::base::input::MAX_INPUT_BYTES);
        }
        self.bytes()
    }
}
