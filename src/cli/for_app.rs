//! `apply --for-app`: the folder of files for the app, and its steps on the terminal.

use std::fs;
use std::path::{Path, PathBuf};

use os_display::Quotable;

use crate::app::{self, Delivery, STEPS_JSON, STEPS_PAGE, StepsFile, Words};
use crate::base::atomic;
use crate::base::error::{Error, Result, Setting};
use crate::base::finding::Level;
use crate::base::words::{count, list};
use crate::map::Map;
use crate::report::page::{FAINT, Page, STRONG, level_style};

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

/// The files for the app, ready to be shown and written.
pub(super) struct Prepared {
    folder: PathBuf,
    delivery: Delivery,
    files: Vec<app::File>,
    /// The files of an earlier run in the folder. Nobody must import those by mistake.
    earlier: Vec<String>,
    /// An empty plan leaves an earlier run alone, whose steps may not have been taken yet.
    keeps_earlier: bool,
}

/// The names that a readable `steps.json` in the folder shows to be an earlier run's.
fn earlier_files(folder: &Path) -> Vec<String> {
    let text = fs::read_to_string(folder.join(STEPS_JSON)).unwrap_or_default();
    let Ok(earlier) = StepsFile::from_json(&text) else { return Vec::new() };
    // The file may have been edited, and must not point at anything else.
    let is_numbered = |name: &&str| {
        name.starts_with(|c: char| c.is_ascii_digit()) && !name.contains(['/', '\\', ':'])
    };
    let numbered = earlier.steps.iter().filter_map(|step| step.action().file()).filter(is_numbered);
    let names = numbered.chain([STEPS_PAGE, STEPS_JSON]);
    names.filter(|name| folder.join(name).is_file()).map(str::to_owned).collect()
}

impl Prepared {
    /// Checks that the folder can take the files, and writes nothing.
    pub fn new(
        folder: &Path,
        delivery: Delivery,
        inputs: &[&Path],
        overwrite: bool,
    ) -> Result<Self> {
        let (files, earlier) = (delivery.files(), earlier_files(folder));
        let is_empty = delivery.steps().is_empty() && delivery.undelivered().is_empty();
        let keeps_earlier = is_empty && !earlier.is_empty();
        let prepared = Self { folder: folder.into(), delivery, files, earlier, keeps_earlier };
        if !keeps_earlier {
            prepared.check_folder(inputs, overwrite)?;
        }
        Ok(prepared)
    }

    fn names(&self) -> impl Iterator<Item = &String> {
        let backup = self.delivery.backup().map(|backup| &backup.name);
        backup.into_iter().chain(self.files.iter().map(|file| &file.name))
    }

    /// The files of an earlier run that no new file takes the place of.
    fn stale(&self) -> impl Iterator<Item = &String> {
        self.earlier.iter().filter(|old| self.names().all(|new| new != *old))
    }

    fn check_folder(&self, inputs: &[&Path], overwrite: bool) -> Result<()> {
        if self.folder.exists() && !self.folder.is_dir() {
            let error = Error::usage("it exists, and is not a folder", "Choose another name.");
            return Err(error.in_file(&self.folder));
        }
        for name in self.names().chain(&self.earlier) {
            let path = self.folder.join(name);
            atomic::protect_inputs(&path, inputs.iter().copied())?;
            if !overwrite && !self.earlier.contains(name) && path.symlink_metadata().is_ok() {
                let error = Error::usage(
                    "the output would overwrite a file that is not from an earlier run",
                    "Choose another folder, or allow it to be replaced.",
                );
                return Err(error.suggesting(Setting::Overwrite).in_file(&path));
            }
        }
        Ok(())
    }

    /// The steps, and then what a reader must not miss before answering the question.
    pub fn show(&self, page: &mut Page) {
        let checklist = self.delivery.checklist();
        if checklist.is_empty() {
            page.end_line().plain("There is nothing to do in the app.").end_line();
        } else {
            page.end_line().put(STRONG, "In the app").end_line();
            for (words, number) in checklist.iter().zip(0..) {
                show_step(page, number, words);
            }
            let folder = self.folder.maybe_quote();
            page.plain("     For that check, run: ");
            page.put(STRONG, format!("tapdiff verify {folder} EXPORT.svg")).end_line();
        }

        let caution = level_style(Level::Warning);
        if !self.delivery.side_effects().is_empty() {
            page.gap().put(caution, "What else will happen").end_line();
        }
        for effect in self.delivery.side_effects() {
            page.hang(4).plain("  - ").plain(&effect.message).end_line();
        }
        let undelivered = self.delivery.undelivered();
        if !undelivered.is_empty() {
            let heading = format!("{} will not arrive", count(undelivered.len(), "change"));
            page.gap().put(caution, heading).end_line();
        }
        for change in undelivered {
            show_change(page, change.change, &change.what, &change.why);
        }
        if undelivered.iter().any(|change| change.needs_replace) {
            page.hang(4).plain("  For that way, add ");
            page.plain("--replace --state BACKUP.tapmap --survey FILE.mapsurvey").end_line();
        }
    }

    /// The backup comes first, as it is the likeliest to fail, and `steps.json` last.
    pub fn write(&self, save_backup: impl FnOnce(&Map, &Path) -> Result<()>) -> Result<()> {
        if self.keeps_earlier {
            return Ok(());
        }
        fs::create_dir_all(&self.folder).map_err(|error| Error::writing(&self.folder, &error))?;
        if let Some(backup) = self.delivery.backup() {
            save_backup(&backup.map, &self.folder.join(&backup.name))?;
        }
        for file in &self.files {
            atomic::write(&self.folder.join(&file.name), &file.bytes)?;
        }
        for stale in self.stale() {
            let path = self.folder.join(stale);
            if path.is_file() {
                fs::remove_file(&path).map_err(|error| Error::writing(&path, &error))?;
            }
        }
        Ok(())
    }

    /// Says what [`Prepared::write`] has written.
    pub fn tell_written(&self, page: &mut Page) {
        let folder = self.folder.display().to_string();
        if self.keeps_earlier {
            page.plain("Nothing was written into ").put(STRONG, folder);
            page.plain(". The files there are from an earlier run.").end_line();
            return;
        }
        let names: Vec<_> = self.names().collect();
        page.plain(format!("Wrote {} into ", list(&names)));
        page.put(STRONG, folder).plain(".");
        if let removed @ 1.. = self.stale().count() {
            page.plain(format!(" Removed {} of an earlier run.", count(removed, "file")));
        }
        page.end_line();
    }
}

fn show_step(page: &mut Page, number: usize, words: &Words) {
    page.gap().hang(5).put(STRONG, format!("  {}", words.numbered(number))).end_line();
    for detail in &words.details {
        page.hang(5).plain("     ").plain(detail).end_line();
    }
    for line in words.answer.iter().flat_map(|answer| answer.lines()) {
        page.hang(9).put(FAINT, "       │ ").plain(line).end_line();
    }
}

/// A change that will not arrive, or did not.
pub(super) fn show_change(page: &mut Page, number: usize, what: &str, why: &str) {
    page.hang(5).plain(format!("{number:>3}  ")).put(STRONG, what).end_line();
    page.hang(5).plain("     ").plain(why).end_line();
}
