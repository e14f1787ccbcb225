//! A plan under review: the reader's choice of its changes, and the downloads that follow from it.

use std::io::Write;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use tapdiff::app::{Delivery, Undelivered, Verdict, Words};
use tapdiff::job::{self, Job, Output, Planned};
use tapdiff::{Review, ReviewParts, Selection};

use crate::host::{HeldFile, download};
use crate::problem::{Problem, Result};
use crate::settings::Settings;

pub struct Reviewing {
    job: Job,
    settings: Settings,
    whole: Planned,
    review: Review,
    choice: Choice,
    /// With only the ticked changes.
    chosen: Planned,
    /// Of `chosen`, once it has been asked for.
    delivery: Option<Delivery>,
}

/// Changes are given by their numbers.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Choice {
    unticked: Vec<usize>,
    drawing_wins: Vec<usize>,
}

impl Choice {
    fn made_in(&self, whole: &Planned) -> Result<Planned> {
        let mut plan = whole.plan().clone();
        for &change in &self.drawing_wins {
            plan = plan.settle_for_drawing(change);
        }
        let mut selection = Selection::default();
        if !self.unticked.is_empty() {
            let numbers: Vec<_> = self.unticked.iter().map(usize::to_string).collect();
            selection = selection.skip(numbers.join(","));
        }
        Ok(whole.with_plan(plan.select(&selection, whole.before())?))
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Chosen {
    parts: ReviewParts,
    taken: usize,
    is_blocked: bool,
    downloads: Vec<Download>,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Download {
    /// The backup that a step replaces the location with.
    Replacement,
    Plan,
    Review,
    #[serde(untagged)]
    Map(Output),
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Steps<'a> {
    checklist: Vec<ChecklistItem<'a>>,
    undelivered: &'a [Undelivered],
    side_effects: Vec<&'a str>,
    replacement: Option<&'a str>,
}

#[derive(Serialize)]
struct ChecklistItem<'a> {
    #[serde(flatten)]
    words: &'a Words,
    file: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Arrival {
    is_complete: bool,
    summary: String,
    #[serde(flatten)]
    verdict: Verdict,
}

impl From<Verdict> for Arrival {
    fn from(verdict: Verdict) -> Self {
        Self { is_complete: verdict.is_complete(), summary: verdict.summary(), verdict }
    }
}

impl Reviewing {
    pub fn new(job: Job, settings: Settings) -> Result<Self> {
        let whole = job.plan(&settings.for_job()?)?;
        let review = Review::new(whole.plan(), whole.before())?;
        let (choice, chosen) = (Choice::default(), whole.clone());
        Ok(Self { job, settings, whole, review, choice, chosen, delivery: None })
    }

    pub fn to_html(&self) -> Result<String> {
        let (plan, before) = (self.whole.plan(), self.whole.before());
        Ok(self.review.to_html(plan, before, &self.whole.artwork()?, self.settings.gate())?)
    }

    pub fn write_floor_plan(&self) -> Result<()> {
        match Review::floor_plan(&self.whole.artwork()?) {
            Some(image) => write_file("floor plan", &image),
            None => Ok(()),
        }
    }

    pub fn choose(&mut self, choice: Choice) -> Result<Chosen> {
        self.chosen = choice.made_in(&self.whole)?;
        self.choice = choice;
        self.delivery = None;

        let (plan, gate) = (self.chosen.plan(), self.settings.gate());
        let is_blocked = Review::is_blocked(plan, gate);
        let mut downloads = vec![Download::Plan, Download::Review];
        if !is_blocked {
            downloads.extend(self.chosen.outputs().into_iter().map(Download::Map));
        }
        let parts = self.review.parts(plan, self.chosen.before(), gate)?;
        Ok(Chosen { parts, taken: plan.changes().len(), is_blocked, downloads })
    }

    pub fn delivery(&mut self) -> Result<&Delivery> {
        let delivery = match self.delivery.take() {
            Some(delivery) => delivery,
            None => self.chosen.deliver(self.settings.gate(), self.settings.replace)?,
        };
        Ok(self.delivery.insert(delivery))
    }

    /// Writes the small files for the app, and gives the steps that use them.
    pub fn write_steps(&mut self) -> Result<Steps<'_>> {
        let delivery = self.delivery()?;
        for file in delivery.files() {
            write_file(&file.name, &file.bytes)?;
        }
        // The first entry of the checklist is getting ready, and the steps follow it.
        let item = |(index, words): (usize, _)| {
            let step = index.checked_sub(1).and_then(|index| delivery.steps().get(index));
            ChecklistItem { words, file: step.and_then(|step| step.action().file()) }
        };
        Ok(Steps {
            checklist: delivery.checklist().into_iter().enumerate().map(item).collect(),
            undelivered: delivery.undelivered(),
            side_effects: delivery.side_effects().iter().map(|effect| &*effect.message).collect(),
            replacement: delivery.backup().map(|backup| &*backup.name),
        })
    }

    /// `replacement` is what [`Download::Replacement`] gave, or empty if no step needs that.
    pub fn write_zip(&mut self, replacement: HeldFile) -> Result<()> {
        let name = format!("{}-for-app.zip", self.whole.plan().location());
        let delivery = self.delivery()?;
        download(&name, |file| Ok(job::write_zip(delivery, replacement, file)?))
    }

    pub fn write(&mut self, wanted: Download, now: SystemTime) -> Result<()> {
        let chosen = self.chosen.clone();
        let named = |ending: &str| format!("{}-{ending}", chosen.plan().location());
        match wanted {
            Download::Replacement => {
                let delivery = self.delivery()?;
                let backup = delivery.backup().ok_or_else(|| Problem::bug("no step replaces"))?;
                download(&backup.name, |file| Ok(chosen.write_replacement(delivery, file, now)?))
            }
            Download::Plan => {
                // A saved plan may be applied to a backup, so it warns of what that cannot hold.
                let mut settings = self.settings.for_job()?;
                settings.for_backup = true;
                let saved = self.choice.made_in(&self.job.plan(&settings)?)?;
                let saved = saved.with_backup_warning_as_note();
                write_file(&named("plan.json"), saved.plan().to_json().as_bytes())
            }
            Download::Review => {
                let page = chosen.plan().to_html(chosen.before(), &chosen.artwork()?, "")?;
                write_file(&named("review.html"), page.as_bytes())
            }
            Download::Map(output) => {
                let applied = chosen.apply(self.settings.gate())?;
                download(&chosen.file_name(output), |file| Ok(applied.write(output, file, now)?))
            }
        }
    }
}

fn write_file(name: &str, bytes: &[u8]) -> Result<()> {
    download(name, |file| Ok(file.write_all(bytes)?))
}
