//! The web page, without the browser. This is no part of the API: it changes with the page.
//!
//! The crate in `web/` hands it the dropped files, and saves what it writes. Every decision is made
//! here, so the page's scripts hold no rule, and `cargo test` can follow a whole visit.

mod check;
mod demo;
mod desk;
mod downloads;
mod dropped;
mod reviewing;
mod settings;
mod subject;
mod uses;

use std::io::{Read, Seek, Write};
use std::time::SystemTime;

use indexmap::IndexMap;

pub use desk::Task;
pub use downloads::Download;
pub use dropped::FileId;
pub use reviewing::{Shown, Steps, Ticked};
pub use settings::Settings;
pub use uses::{ListedFile, Overview};

pub use crate::job::ticks::Ticks;

use crate::app::{CALIBRATION_SHEET, STEPS_PAGE, StepsFile};
use crate::base::error::{Error, Result};
use crate::job::{Input, Role};
use crate::report::html::{Preview, ReviewParts};
use desk::Desk;
use dropped::Dropped;
use reviewing::Reviewing;
use uses::Uses;

/// One visit to the page.
#[derive(Default)]
pub struct Session {
    desk: Desk,
    /// The files of the drop that is being read, with their names.
    arriving: IndexMap<FileId, (String, Result<Dropped>)>,
    reviewing: Option<Reviewing>,
    /// How often steps have been downloaded. They are put on the desk, as if they had been dropped.
    downloads: FileId,
}

impl Session {
    /// Reads one file of a drop. Reading it again, as after a failure, replaces what was found.
    pub fn examine(&mut self, id: FileId, input: Input) {
        self.arriving.insert(id, (input.name().to_owned(), Dropped::examine(id, input)));
    }

    /// Puts the examined files on the desk, and says why any of them is of no use.
    pub fn take_drop(&mut self) -> Vec<Error> {
        let mut arriving: Vec<_> = self.arriving.drain(..).map(|(_, file)| file).collect();
        let found = arriving.iter().filter_map(|(_, file)| file.as_ref().ok());
        if let Some(steps) = found.filter_map(Dropped::steps).next_back().cloned() {
            arriving.retain(|(name, _)| !is_among_files_of(&steps, name));
        }
        let (mut batch, mut refusals) = (Vec::new(), Vec::new());
        for (_, file) in arriving {
            match file {
                Ok(file) => batch.push(file),
                Err(error) => refusals.push(error),
            }
        }
        self.desk.take(batch);
        refusals
    }

    /// Forgets what was read of a file on the desk, since an [`Input`] remembers a failure too.
    pub fn renew(&mut self, id: FileId, input: Input) {
        if let Some(file) = self.desk.files.iter_mut().find(|file| file.id == id) {
            file.input = input;
        }
    }

    /// Gives a file a role, in place of the one that its content suggests.
    pub fn set_role(&mut self, id: FileId, role: Role) {
        self.desk.set_role(id, role);
    }

    /// Takes a file off the desk.
    pub fn remove(&mut self, id: FileId) {
        self.desk.remove(id);
    }

    /// Turns to another task with the same files.
    pub fn set_task(&mut self, task: Task) {
        self.desk.task = task;
    }

    /// The files, and what there is to do with them.
    pub fn overview(&self) -> Overview {
        Uses::of(&self.desk).overview()
    }

    /// Works out the task, with the ids of the `choices` that the designer has made in this round.
    /// A choice that this save of the drawing does not offer is passed over.
    pub fn show(&mut self, settings: Settings, choices: Vec<String>) -> Result<Shown> {
        self.reviewing = None;
        let reviewing = Reviewing::new(&self.desk, settings, choices)?;
        self.reviewing.insert(reviewing).shown()
    }

    /// Checks the ticked changes, and renders what depends on them.
    pub fn tick(&mut self, ticks: Ticks) -> Result<Ticked> {
        self.reviewing()?.tick(ticks)
    }

    /// Tries the ticked changes on the model of the app. Gives the parts again if that alters them.
    pub fn foresee(&mut self) -> Result<Option<ReviewParts>> {
        self.reviewing()?.foresee()
    }

    /// What taking a choice would alter.
    pub fn preview(&mut self, choice: &str) -> Result<Preview> {
        self.reviewing()?.preview(choice)
    }

    /// Does the work of [`Session::take_choice`] ahead of time.
    pub fn prepare_choice(&mut self, choice: &str) -> Result<()> {
        self.reviewing()?.prepare_choice(choice)
    }

    /// Like [`Session::show`] with one more choice.
    pub fn take_choice(&mut self, choice: &str) -> Result<Shown> {
        self.reviewing()?.take_choice(choice)
    }

    /// The steps in the app for the ticked changes.
    pub fn steps(&mut self) -> Result<Steps> {
        self.reviewing()?.steps()
    }

    /// Writes a file and gives its name, or `None` if there is no such file.
    pub fn write(
        &mut self,
        download: &Download,
        writer: impl Write + Seek,
        now: SystemTime,
    ) -> Result<Option<String>> {
        let name = self.reviewing()?.write(download, writer, now)?;
        if matches!(download, Download::ForApp(_)) {
            self.keep_steps()?;
        }
        Ok(name)
    }

    /// Writes all the files for the app, and gives the ZIP's name. `replacement` holds the backup
    /// that a step replaces the location with, if one does.
    pub fn write_zip(
        &mut self,
        replacement: impl Read + Seek,
        writer: impl Write + Seek,
    ) -> Result<String> {
        let reviewing = self.reviewing()?;
        crate::job::write_zip(reviewing.delivery()?, replacement, writer)?;
        let name = reviewing.zip_name();
        self.keep_steps()?;
        Ok(name)
    }

    /// For the demo, which has no phone: the export that the app would make after the steps, or
    /// after all but one of their changes.
    pub fn pretend(&mut self, misses_one: bool, now: SystemTime) -> Result<String> {
        self.keep_steps()?;
        let reviewing = self.reviewing()?;
        let artwork = reviewing.artwork()?;
        demo::export_after(reviewing.delivery()?.steps_file(), misses_one, &artwork, now)
    }

    fn keep_steps(&mut self) -> Result<()> {
        let reviewing = self.reviewing()?;
        let (name, steps) = (reviewing.zip_name(), reviewing.delivery()?.steps_file().clone());
        reviewing.downloaded = Some(name.clone());
        // The page counts its own files from the other end.
        let id = FileId::MAX - self.downloads;
        self.downloads += 1;
        self.desk.put(vec![Dropped::of_steps(id, Input::from_bytes(&name, []), steps)]);
        Ok(())
    }

    fn reviewing(&mut self) -> Result<&mut Reviewing> {
        self.reviewing.as_mut().ok_or_else(|| bug("there is no plan yet"))
    }
}

/// Whether a file of this name came out of the same ZIP as the steps. Those are for the phone.
fn is_among_files_of(steps: &StepsFile, name: &str) -> bool {
    let mut for_the_app = steps.steps.iter().filter_map(|step| step.action().file());
    [STEPS_PAGE, CALIBRATION_SHEET].contains(&name) || for_the_app.any(|it| it == name)
}

/// The page asked for something that it should not have.
pub fn bug(reason: impl ToString) -> Error {
    let remedy = "Reload the page. If it happens again, report it as a bug in tapdiff.";
    Error::usage(reason.to_string(), remedy)
}
