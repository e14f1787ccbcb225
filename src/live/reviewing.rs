//! A plan under review: the designer's ticks and choices, and the steps that follow from them.

use std::collections::BTreeSet;

use serde::Serialize;

use super::check::{self, Check};
use super::desk::{Desk, Task};
use super::subject::Subject;
use super::uses::{TAKEN_TWICE, Uses, taken_twice};
use super::{Download, Settings, bug};
use crate::app::{Delivery, SideEffectCode};
use crate::base::error::{Error, Result, Setting};
use crate::base::finding::Level;
use crate::job::ticks::Ticks;
use crate::job::{self, FollowUp, Job, Planned};
use crate::map::derived_uuid;
use crate::plan::{Change, Choice};
use crate::report::html::{Extras, Foresight, Preview, Remark, Review, ReviewParts};
use crate::svg::Artwork;

pub(super) struct Reviewing {
    origin: Origin,
    pub settings: Settings,
    whole: Planned,
    review: Review,
    ticks: Ticks,
    /// With only the ticked changes.
    pub ticked: Planned,
    /// Of `ticked`, once it has been asked for.
    delivery: Option<Delivery>,
    /// The last ticked changes that would all arrive, at no cost. Fewer of them need no new trial.
    harmless: BTreeSet<usize>,
    other: Option<OtherReading>,
    /// The name of the steps that were downloaded, until the next tick has warned of them.
    pub downloaded: Option<String>,
}

/// The plan with one more choice. On a large floor that takes a noticeable time, so it is worked
/// out in two parts, each while the designer is still making up their mind.
struct OtherReading {
    choice: String,
    whole: Planned,
    rendered: Option<(Review, String)>,
}

/// Where the plan comes from.
enum Origin {
    Drawing(Box<Inputs>),
    Comparison,
    Check { follow_up: FollowUp, can_finish: bool, can_undo: bool },
    Undo,
}

/// All that a drawing is planned with.
struct Inputs {
    job: Job,
    settings: job::Settings,
}

impl Inputs {
    fn new(uses: &Uses<'_>, settings: &Settings, choices: Vec<String>) -> Result<Self> {
        let roles = uses.roles().into_iter().map(|(role, file)| (role, file.input.clone()));
        let mut settings = settings.for_job(choices)?;
        settings.fresh_export = uses.fresh_export.map(|export| export.input.clone());
        Ok(Self { job: Job::with_roles(roles), settings })
    }
}

/// A review, ready to be put on the page.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Shown {
    /// The map and the list.
    pub html: String,
    /// `drawing`, `comparison`, `check` or `undo`, for the page's styles and the words on its buttons.
    pub kind: Kind,
    /// The ids of the choices that it was made with.
    pub choices: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Drawing,
    Comparison,
    Check,
    Undo,
}

/// What follows from the ticks.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Ticked {
    /// To replace in the review.
    pub parts: ReviewParts,
    /// Whether an error stands in the way.
    pub is_blocked: bool,
    /// Whether there are steps to take in the app.
    pub has_steps: bool,
    /// Whether the steps that were checked can be taken back.
    pub can_undo: bool,
    /// Besides the files for the app.
    pub downloads: Vec<Download>,
}

/// The steps in the app.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Steps {
    /// The checklist, as `steps.html` has it.
    pub html: String,
    /// The same for the same steps from the same files, and for no others.
    pub id: String,
    /// The name of the ZIP.
    pub zip: String,
    /// The names of the files in it.
    pub files: Vec<String>,
    /// The one of them that is a backup. It can be large, so it is written before the ZIP is.
    pub replacement: Option<String>,
    /// Whether the way through Replace would achieve more.
    pub wants_replace: bool,
    /// Whether there is nothing to do in the app.
    pub is_empty: bool,
}

impl Reviewing {
    pub fn new(desk: &Desk, settings: Settings, choices: Vec<String>) -> Result<Self> {
        let uses = Uses::of(desk);
        let (origin, whole, mut extras) = match uses.subject {
            Subject::Drawing { drawing, .. } => {
                if uses.location.is_none() && uses.state.is_none() {
                    settings.expect_location()?;
                }
                let inputs = Inputs::new(&uses, &settings, choices)?;
                let whole = inputs.job.plan(&inputs.settings)?;
                let mut extras = Extras::default();
                if whole.plan().changes().is_empty() && drawing.input.is_untouched() {
                    extras.cautions.push(format!(
                        "{} has no edits. Drop your edited drawing, or another export to compare.",
                        drawing.name()
                    ));
                }
                (Origin::Drawing(inputs.into()), whole, extras)
            }
            Subject::Comparison { earlier, later } => {
                let whole = Planned::comparing(&earlier.input, &later.input)?;
                (Origin::Comparison, whole, Extras::default())
            }
            Subject::Steps { steps, export: Some(export) } if desk.task == Task::Undo => {
                let (follow_up, remarks) = check::follow_up(&uses, steps, export)?;
                let whole = follow_up.undo(&Default::default())?;
                (Origin::Undo, whole, Extras { remarks, ..Extras::default() })
            }
            Subject::Steps { steps, export: Some(export) } => {
                let (follow_up, notes) = check::follow_up(&uses, steps, export)?;
                let Check { rest, extras, can_finish, can_undo } =
                    Check::of(&follow_up, export, notes)?;
                (Origin::Check { follow_up, can_finish, can_undo }, rest, extras)
            }
            _ => return Err(bug("there is nothing to show")),
        };
        extras.sources = Some(uses.sources());
        extras.cautions.extend(uses.cautions());
        Ok(Self {
            review: Review::with(whole.plan(), whole.before(), extras)?,
            ticked: whole.clone(),
            origin,
            settings,
            whole,
            ticks: Ticks::default(),
            delivery: None,
            harmless: BTreeSet::new(),
            other: None,
            downloaded: None,
        })
    }

    pub fn shown(&self) -> Result<Shown> {
        Ok(self.shown_as(self.html(&self.review, &self.whole)?))
    }

    fn html(&self, review: &Review, whole: &Planned) -> Result<String> {
        review.to_html(whole.plan(), whole.before(), &whole.artwork()?, self.settings.gate())
    }

    fn shown_as(&self, html: String) -> Shown {
        let taken = self.whole.plan().choices().iter().filter(|choice| choice.is_taken());
        Shown {
            html,
            kind: match self.origin {
                Origin::Drawing(_) => Kind::Drawing,
                Origin::Comparison => Kind::Comparison,
                Origin::Check { .. } => Kind::Check,
                Origin::Undo => Kind::Undo,
            },
            choices: taken.map(Choice::id).map(str::to_owned).collect(),
        }
    }

    pub fn artwork(&self) -> Result<Artwork> {
        self.whole.artwork()
    }

    pub fn tick(&mut self, ticks: Ticks) -> Result<Ticked> {
        self.ticked = ticks.made_in(&self.whole)?;
        self.ticks = ticks;
        if let Some(steps) = self.downloaded.take() {
            let cautions = &mut self.review.extras.cautions;
            cautions.retain(|caution| !caution.starts_with(TAKEN_TWICE));
            cautions.push(taken_twice(&steps));
        }
        self.delivery = None;
        // Until the next trial, what was found of a change that is still ticked holds.
        let numbers = self.ticked_numbers();
        self.review.extras.foresight.undelivered.retain(|found| numbers.contains(&found.change));

        Ok(Ticked {
            parts: self.parts()?,
            is_blocked: self.is_blocked(),
            has_steps: self.has_steps(),
            can_undo: matches!(self.origin, Origin::Check { can_undo: true, .. }),
            downloads: self.downloads(),
        })
    }

    fn ticked_numbers(&self) -> BTreeSet<usize> {
        self.ticked.plan().changes().iter().map(Change::number).collect()
    }

    fn is_blocked(&self) -> bool {
        Review::is_blocked(self.ticked.plan(), self.settings.gate())
    }

    fn has_steps(&self) -> bool {
        let has_work = match self.origin {
            Origin::Drawing(_) => !self.ticked.plan().changes().is_empty(),
            Origin::Comparison => false,
            Origin::Check { can_finish, .. } => can_finish,
            // Calibration may be able to return, even where no shape changes.
            Origin::Undo => true,
        };
        has_work && !self.is_blocked()
    }

    fn downloads(&self) -> Vec<Download> {
        match &self.origin {
            Origin::Drawing(_) => {
                let outputs = if self.is_blocked() { Vec::new() } else { self.ticked.outputs() };
                let maps = outputs.into_iter().map(Download::Map);
                maps.chain([Download::Plan, Download::Review]).collect()
            }
            Origin::Check { follow_up, .. } if !follow_up.steps().to_calibrate.is_empty() => {
                vec![Download::CalibrationSheet]
            }
            Origin::Check { .. } => Vec::new(),
            Origin::Comparison | Origin::Undo => vec![Download::Review],
        }
    }

    fn parts(&self) -> Result<ReviewParts> {
        self.review.parts(self.ticked.plan(), self.ticked.before(), self.settings.gate())
    }

    pub fn foresee(&mut self) -> Result<Option<ReviewParts>> {
        let numbers = self.ticked_numbers();
        let mut foresight = Foresight::default();
        let is_known = !numbers.is_empty() && numbers.is_subset(&self.harmless);
        if self.has_steps() && !is_known {
            foresight = foresight_of(self.delivery()?);
            if foresight == Foresight::default() {
                self.harmless = numbers;
            }
        }
        if foresight == self.review.extras.foresight {
            return Ok(None);
        }
        self.review.extras.foresight = foresight;
        self.parts().map(Some)
    }

    pub fn preview(&mut self, choice: &str) -> Result<Preview> {
        let other = self.other_reading(choice)?;
        let whole = &self.other.insert(other).whole;
        self.review.preview(self.ticked.plan(), whole.plan(), whole.before())
    }

    pub fn prepare_choice(&mut self, choice: &str) -> Result<()> {
        let mut other = self.other_reading(choice)?;
        other.rendered = Some(self.rendered(&mut other)?);
        self.other = Some(other);
        Ok(())
    }

    pub fn take_choice(&mut self, choice: &str) -> Result<Shown> {
        let mut other = self.other_reading(choice)?;
        let (review, html) = self.rendered(&mut other)?;
        if let Origin::Drawing(inputs) = &mut self.origin {
            inputs.settings.reading.choices.push(other.choice);
        }
        self.review = review;
        self.ticked = other.whole.clone();
        self.whole = other.whole;
        self.ticks = Ticks::default();
        self.delivery = None;
        self.harmless.clear();
        Ok(self.shown_as(html))
    }

    fn other_reading(&mut self, choice: &str) -> Result<OtherReading> {
        if let Some(other) = self.other.take().filter(|other| other.choice == choice) {
            return Ok(other);
        }
        let Origin::Drawing(inputs) = &self.origin else {
            return Err(bug("only a drawing has choices"));
        };
        let mut settings = inputs.settings.clone();
        settings.reading.choices.push(choice.into());
        let whole = inputs.job.plan(&settings)?;
        Ok(OtherReading { choice: choice.into(), whole, rendered: None })
    }

    fn rendered(&self, other: &mut OtherReading) -> Result<(Review, String)> {
        if let Some(rendered) = other.rendered.take() {
            return Ok(rendered);
        }
        let Extras { sources, cautions, .. } = &self.review.extras;
        let extras =
            Extras { sources: sources.clone(), cautions: cautions.clone(), ..Extras::default() };
        let review = Review::with(other.whole.plan(), other.whole.before(), extras)?;
        let html = self.html(&review, &other.whole)?;
        Ok((review, html))
    }

    pub fn delivery(&mut self) -> Result<&Delivery> {
        if self.settings.replace && !self.whole.has_backup() {
            let cause = "Replace needs a backup of the location as it is now";
            let remedy = "Make one in the app and drop it here, or turn “Allow Replace” off.";
            let error = Error::usage(cause, remedy);
            return Err(error.suggesting(Setting::State).suggesting(Setting::Replace));
        }
        let delivery = match self.delivery.take() {
            Some(delivery) => delivery,
            None => self.ticked.deliver(self.settings.gate(), self.settings.replace)?,
        };
        Ok(self.delivery.insert(delivery))
    }

    pub fn steps(&mut self) -> Result<Steps> {
        let zip = self.zip_name();
        let delivery = self.delivery()?;
        let replacement = delivery.backup().map(|backup| backup.name.clone());
        let others = delivery.files().into_iter().map(|file| file.name);
        Ok(Steps {
            html: delivery.steps_html(),
            id: derived_uuid(&delivery.to_json()),
            zip,
            files: replacement.iter().cloned().chain(others).collect(),
            replacement,
            wants_replace: delivery.wants_replace(),
            is_empty: delivery.steps().is_empty(),
        })
    }

    pub fn calibration_sheet(&self) -> Result<Option<String>> {
        let Origin::Check { follow_up, .. } = &self.origin else { return Ok(None) };
        Ok(Some(follow_up.steps().calibration_sheet(self.whole.before(), &self.artwork()?)))
    }

    /// A saved plan may be applied to a backup, so it warns of what that cannot hold.
    pub fn plan_to_save(&self) -> Result<String> {
        let Origin::Drawing(inputs) = &self.origin else {
            return Err(bug("only a drawing's plan is saved"));
        };
        let mut settings = inputs.settings.clone();
        settings.for_backup = true;
        let saved = self.ticks.made_in(&inputs.job.plan(&settings)?)?;
        Ok(saved.with_backup_warning_as_note().plan().to_json())
    }
}

fn foresight_of(delivery: &Delivery) -> Foresight {
    let mut costs = Vec::new();
    for cost in delivery.steps_file().costs() {
        let mut remark = Remark::new(Level::Warning, "in the app", cost.message.clone());
        if cost.code == SideEffectCode::PointsMerged {
            let remedy = "The switch on the map shows such twin points. If both must stay, untick \
                          changes until this warning goes.";
            remark.remedy = Some(remedy.into());
        }
        costs.push(remark);
    }
    Foresight {
        undelivered: delivery.undelivered().to_vec(),
        costs,
        losses: delivery.backup().map(|_| delivery.losses().to_vec()),
    }
}
