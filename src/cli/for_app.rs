//! `--for-app`: the folder of files for the app, and its steps on the terminal.

use std::fs;
use std::path::{Path, PathBuf};

use anstyle::Style;
use os_display::Quotable;

use super::command_line::CommandLine;
use super::overwrite::Overwrite;
use super::{environment, terminal};
use crate::app::checklist::{ChecklistEntry, Line, Switch};
use crate::app::{
    self, CALIBRATION_SHEET, Delivery, STEPS_JSON, STEPS_PAGE, SideEffectCode, StepsFile,
};
use crate::base::atomic;
use crate::base::batch::{Batch, HeldFolder};
use crate::base::error::{Error, Result, Setting};
use crate::base::finding::Level;
use crate::base::words::{count, list};
use crate::job::Planned;
use crate::plan::{Gate, Purpose};
use crate::report::page::{FAINT, PLAIN, Page, STRONG, level_style};

#[derive(clap::Args)]
pub(super) struct ForApp {
    /// Write files for the app's own importer into this folder, with the steps to take
    #[arg(id = "for_app", long = "for-app", value_name = "DIR")]
    pub folder: Option<PathBuf>,
    /// Allow the way through the backup of --state, which alone can delete a triangle. The app's
    /// Replace first deletes the location, with its anchors, AR sessions, world maps and scans
    #[arg(long, requires_all = ["for_app", "state"])]
    pub replace: bool,
    /// The app's .mapsurvey export, to carry the signal surveys through Replace
    #[arg(long, value_name = "FILE", requires = "replace")]
    pub survey: Option<PathBuf>,
}

impl ForApp {
    /// Works the files out, checks that the folder can take them, and writes nothing.
    pub fn prepare(
        &self,
        folder: &Path,
        planned: &Planned,
        gate: Gate,
        inputs: &[&Path],
        overwrite: Overwrite,
    ) -> Result<Prepared> {
        let delivery = planned.deliver(gate, self.replace)?;
        let mut prepared = Prepared {
            folder: folder.into(),
            files: delivery.files(),
            delivery,
            inputs: inputs.iter().map(PathBuf::from).collect(),
            overwrite,
            earlier_round: None,
        };
        if folder.exists() {
            if !folder.is_dir() {
                let error = Error::usage("it exists, and is not a folder", "Choose another name.");
                return Err(error.in_file(folder));
            }
            let _held = HeldFolder::wait_for(folder);
            if let FolderChange::Replaces { kept, .. } = prepared.check_folder()? {
                prepared.earlier_round = kept.map(|kept| kept.path);
            }
        }
        Ok(prepared)
    }
}

/// What the way into the app loses: by these steps or, if they could not be made, by any.
pub(super) fn losses(prepared: Option<&Prepared>, planned: &Planned) -> Vec<String> {
    match prepared {
        Some(prepared) => prepared.delivery.losses().to_vec(),
        None => app::foreseen_losses(planned.plan(), planned.before()),
    }
}

/// The files for the app, ready to be shown and written.
pub(super) struct Prepared {
    folder: PathBuf,
    delivery: Delivery,
    files: Vec<app::File>,
    inputs: Vec<PathBuf>,
    overwrite: Overwrite,
    /// Where the steps of an earlier round will be kept.
    earlier_round: Option<PathBuf>,
}

/// What writing does to the folder.
enum FolderChange {
    /// An empty plan leaves an earlier run alone, whose steps may not have been taken yet.
    None,
    Replaces {
        /// The files of an earlier run that no new file replaces. Nobody must import them.
        stale: Vec<String>,
        kept: Option<KeptSteps>,
    },
}

/// The `steps.json` of an earlier round under a free name. It is the only way back from that round.
struct KeptSteps {
    path: PathBuf,
    text: String,
}

/// The names that a `steps.json` in the folder shows to be an earlier run's.
fn earlier_files(folder: &Path, earlier: &StepsFile) -> Vec<String> {
    // The file may have been edited, and must not point at anything else.
    let is_numbered = |name: &&str| {
        name.starts_with(|c: char| c.is_ascii_digit()) && !name.contains(['/', '\\', ':'])
    };
    let numbered = earlier.steps.iter().filter_map(|step| step.action().file()).filter(is_numbered);
    let sheet = (!earlier.to_calibrate.is_empty()).then_some(CALIBRATION_SHEET);
    let names = numbered.chain(sheet).chain([STEPS_PAGE, STEPS_JSON]);
    names.filter(|name| folder.join(name).is_file()).map(str::to_owned).collect()
}

impl Prepared {
    fn names(&self) -> impl Iterator<Item = &String> {
        let backup = self.delivery.backup().map(|backup| &backup.name);
        backup.into_iter().chain(self.files.iter().map(|file| &file.name))
    }

    /// The caller holds the folder, so that no other run is halfway through it.
    fn check_folder(&self) -> Result<FolderChange> {
        let text = fs::read_to_string(self.folder.join(STEPS_JSON)).unwrap_or_default();
        let steps = StepsFile::from_json(&text).ok();
        let mut earlier =
            steps.as_ref().map(|steps| earlier_files(&self.folder, steps)).unwrap_or_default();
        let is_empty = self.delivery.steps().is_empty() && self.delivery.undelivered().is_empty();
        if is_empty && !earlier.is_empty() {
            return Ok(FolderChange::None);
        }
        for name in self.names().chain(&earlier) {
            let path = self.folder.join(name);
            atomic::protect_inputs(&path, self.inputs.iter().map(PathBuf::as_path))?;
            let is_foreign = !earlier.contains(name) && path.symlink_metadata().is_ok();
            if is_foreign && !self.overwrite.is_allowed {
                let error = Error::usage(
                    "the output would overwrite a file that is not from an earlier run",
                    "Choose another folder, or allow it to be replaced.",
                );
                return Err(error.suggesting(Setting::Overwrite).in_file(&path));
            }
        }
        earlier.retain(|old| self.names().all(|new| new != old));
        let mut kept = None;
        if steps.is_some_and(|steps| steps.is_an_earlier_round_than(self.delivery.steps_file())) {
            let path = unused(|number| self.folder.join(format!("earlier-steps{number}.json")));
            kept = Some(KeptSteps { path, text });
        }
        Ok(FolderChange::Replaces { stale: earlier, kept })
    }

    /// The steps, and then what a reader must not miss before answering the question.
    ///
    /// `first_steps` are those that these finish, and so the ones to check the whole job with.
    pub fn show(&self, page: &mut Page, first_steps: Option<&Path>) {
        let entries = self.delivery.entries();
        if let Some(errand) = self.delivery.errand() {
            page.plain(errand).end_line();
        }
        if entries.is_empty() {
            page.end_line().plain("There is nothing to do in the app.").end_line();
        } else {
            page.end_line().put(STRONG, "In the app").end_line();
            for entry in &entries {
                show_entry(page, entry);
            }
            let mut check = CommandLine::new("verify");
            check.operand(first_steps.unwrap_or(&self.folder), "DIR");
            page.plain("     For that check, run: ");
            page.put(STRONG, format!("{check} EXPORT.svg")).end_line();
        }
        show_cautions(page, &self.delivery);
        if let Some(path) = &self.earlier_round {
            page.gap()
                .plain("The folder holds the steps of an earlier round. They will be kept as ");
            page.put(STRONG, path.display().to_string()).plain(".").end_line();
        }
    }

    /// `steps.json` takes its place first. If the run is killed after that, the next one knows the
    /// files for its own.
    pub fn add_to(&self, batch: &mut Batch, planned: &Planned) -> Result<Written<'_>> {
        batch.hold_folder(&self.folder)?;
        let change = self.check_folder()?;
        if let FolderChange::Replaces { stale, kept } = &change {
            if let Some(KeptSteps { path, text }) = kept {
                batch.add(path, text.as_bytes())?;
            }
            for name in stale {
                batch.remove(&self.folder.join(name));
            }
            for file in self.files.iter().rev() {
                batch.add(&self.folder.join(&file.name), &file.bytes)?;
            }
            if let Some(backup) = self.delivery.backup() {
                let (now, progress) = (environment::now()?, terminal::progress("Writing"));
                let save = |path: &Path| planned.save_backup(&backup.map, path, now, progress);
                batch.add_with(&self.folder.join(&backup.name), save)?;
            }
        }
        Ok(Written { prepared: self, change })
    }
}

/// What [`Prepared::add_to`] has written, once its batch is committed.
pub(super) struct Written<'a> {
    prepared: &'a Prepared,
    change: FolderChange,
}

impl Written<'_> {
    pub fn tell(&self, page: &mut Page) {
        let Prepared { folder, delivery, .. } = self.prepared;
        let FolderChange::Replaces { stale, kept } = &self.change else {
            page.plain("Nothing was written into ").put(STRONG, folder.display().to_string());
            page.plain(". The files there are from an earlier run.").end_line();
            return;
        };
        let names: Vec<_> = self.prepared.names().collect();
        page.plain(format!("Wrote {} into ", list(&names)));
        page.put(STRONG, folder.display().to_string()).plain(".");
        if !stale.is_empty() {
            page.plain(format!(" Removed {} of an earlier run.", count(stale.len(), "file")));
        }
        page.end_line();
        if let Some(KeptSteps { path, .. }) = kept {
            page.plain("To take the earlier round back, run: ");
            page.put(STRONG, format!("tapdiff undo {} EXPORT.svg", path.maybe_quote())).end_line();
        }
        if delivery.steps_file().purpose == Some(Purpose::Finish) {
            page.plain("Keep the first folder too: undoing the whole job needs that one.")
                .end_line();
        } else if !delivery.steps().is_empty() {
            page.plain("Keep that folder. To take these steps back, run: ");
            page.put(STRONG, format!("tapdiff undo {} EXPORT.svg", folder.maybe_quote()));
            page.end_line();
        }
    }
}

/// A folder to suggest: `stem`, or `stem-2` and so on if that is there.
pub(super) fn unused_folder(stem: &str) -> PathBuf {
    unused(|number| format!("{stem}{number}").into())
}

/// The first path that is free, of those that `name` makes from nothing, `-2`, `-3` and so on.
fn unused(name: impl Fn(&str) -> PathBuf) -> PathBuf {
    let numbered = (2..).map(|number| name(&format!("-{number}")));
    let mut names = [name("")].into_iter().chain(numbered);
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}

/// The side effects, and the changes that will not arrive.
pub(super) fn show_cautions(page: &mut Page, delivery: &Delivery) {
    let caution = level_style(Level::Warning);
    if !delivery.side_effects().is_empty() {
        page.gap().put(caution, "What else will happen").end_line();
    }
    for effect in delivery.side_effects() {
        page.hang(4).plain("  - ").plain(&effect.message).end_line();
    }
    let undelivered = delivery.undelivered();
    if !undelivered.is_empty() {
        let heading = format!("{} will not arrive", count(undelivered.len(), "change"));
        page.gap().put(caution, heading).end_line();
    }
    for (why, changes) in delivery.undelivered_by_reason() {
        for change in changes {
            name_change(page, change.change, &change.what);
        }
        show_words(page, PLAIN, why);
    }
    let keeps_calibration_back =
        delivery.side_effects().iter().any(|it| it.code == SideEffectCode::CalibrationNeedsReplace);
    if keeps_calibration_back || undelivered.iter().any(|change| change.needs_replace) {
        page.hang(4).plain("  For the way through Replace, make a new backup, and add ");
        page.plain("--replace --state BACKUP.tapmap --survey FILE.mapsurvey").end_line();
    }
}

fn show_entry(page: &mut Page, entry: &ChecklistEntry) {
    page.gap().hang(5).put(STRONG, format!("  {}", entry.title)).end_line();
    for line in &entry.lines {
        match line {
            Line::Caution(text) => show_words(page, level_style(Level::Warning), text),
            Line::Switches { section, switches } => {
                show_words(page, PLAIN, &format!("Under “{section}”, set:"));
                for switch in switches {
                    show_switch(page, *switch);
                }
            }
            Line::Answer(alert) => {
                for line in alert.lines() {
                    page.hang(9).put(FAINT, "       │ ").plain(line).end_line();
                }
            }
            _ => show_words(page, PLAIN, &line.sentence()),
        }
    }
}

fn show_switch(page: &mut Page, switch: Switch) {
    page.plain(format!("       {:<11}", switch.name));
    page.put(STRONG, format!("{:<3}", switch.position().to_uppercase()));
    if let Some(step) = switch.unlike_step {
        page.put(level_style(Level::Warning), format!("  not as in step {step}"));
    }
    page.end_line();
}

/// A paragraph under a step's title, or under a change.
fn show_words(page: &mut Page, style: Style, text: &str) {
    page.hang(5).plain("     ").put(style, text).end_line();
}

/// A change that will not arrive, or did not. One that is in no plan has the number 0.
pub(super) fn show_change(page: &mut Page, number: usize, what: &str, why: &str) {
    name_change(page, number, what);
    show_words(page, PLAIN, why);
}

fn name_change(page: &mut Page, number: usize, what: &str) {
    let number = if number == 0 { "-".into() } else { number.to_string() };
    page.hang(5).plain(format!("{number:>3}  ")).put(STRONG, what).end_line();
}
