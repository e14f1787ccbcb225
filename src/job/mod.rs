//! The whole job on bytes: from the files that a user has, to a plan, and on to its results.
//!
//! The `tapdiff` program and the web page are both shells over this module, so they decide alike
//! which snapshot a drawing is compared with, and what can be written. Nothing here reads the
//! clock, and only [`Input::open`] leads to the file system.
//!
//! ```
//! use std::io::Cursor;
//! use std::time::SystemTime;
//!
//! use tapdiff::job::{Input, Job, Output, Settings};
//! use tapdiff::{Gate, Selection};
//!
//! # let drawing = include_bytes!("../../fixtures/demo/edited.svg").to_vec();
//! # let state = include_bytes!("../../fixtures/demo/state.json").to_vec();
//! let mut job = Job::new();
//! job.add(Input::from_bytes("state.json", state))?;
//! job.add(Input::from_bytes("edited.svg", drawing))?;
//!
//! let planned = job.plan(&Settings::default())?;
//! let planned = planned.select(&Selection::default().skip("North Pillar"))?;
//! assert_eq!(planned.plan().skipped().len(), 1);
//!
//! let mut svg = Cursor::new(Vec::new());
//! planned.apply(Gate::Normal)?.write(Output::Svg, &mut svg, SystemTime::now())?;
//! # Ok::<(), tapdiff::Error>(())
//! ```

mod follow_up;
mod input;
mod output;
mod planned;
mod planning;
mod roles;
#[cfg(all(feature = "review", feature = "tapmap"))]
pub(crate) mod ticks;
#[cfg(feature = "tapmap")]
mod zip;

#[cfg(feature = "tapmap")]
pub use self::zip::write_zip;
#[cfg(all(feature = "review", feature = "tapmap"))]
pub(crate) use follow_up::OLDER_THAN_THE_STEPS;
#[expect(deprecated)]
pub use follow_up::verify_steps;
pub use follow_up::{FollowUp, verify};
pub use input::Input;
#[cfg(feature = "cli")]
pub(crate) use output::for_export;
pub use output::{Applied, Output};
pub use planned::Planned;
pub use planning::Settings;
pub use roles::{FileInfo, Question, Role};

use crate::base::error::{Error, Result};
use crate::kind::describe;
#[cfg(feature = "tapmap")]
use crate::state::backup::BackupLocation;
use roles::{Assignment, JobFile};

/// The files of one job, and the role that each plays.
///
/// A file is parsed when it is first needed, and only once. Planning again with other settings
/// reads nothing, and replacing one file keeps the others parsed.
#[derive(Clone, Debug, Default)]
pub struct Job {
    files: Vec<JobFile>,
}

impl Job {
    /// A job with no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// A job whose roles are all known. Two inputs may have one name.
    pub(crate) fn with_roles(inputs: impl IntoIterator<Item = (Role, Input)>) -> Self {
        let file = |(role, input)| JobFile { input, chosen_role: Some(role) };
        Self { files: inputs.into_iter().map(file).collect() }
    }

    /// Adds a file, whose role is told by its content. It replaces a file of the same name, and
    /// keeps the role that was chosen for that one if it can play it.
    ///
    /// # Errors
    /// When the file can play no role. The job is then as it was.
    pub fn add(&mut self, input: Input) -> Result<()> {
        let kind = input.kind()?;
        let possible = Role::possible_for(kind);
        if possible.is_empty() {
            return Err(input.why_useless());
        }
        if let Some(file) = self.files.iter_mut().find(|file| file.input.name() == input.name()) {
            let chosen_role = file.chosen_role.filter(|role| possible.contains(role));
            *file = JobFile { input, chosen_role };
            return Ok(());
        }
        self.files.push(JobFile { input, chosen_role: None });
        // An earlier answer did not know of this file, so the question is open again.
        if let Some(contested) = Assignment::of(&self.files).claim(self.files.len() - 1) {
            self.release(contested);
        }
        Ok(())
    }

    /// Adds a file in this role, whatever its content. It replaces a file of the same name.
    pub fn add_as(&mut self, role: Role, input: Input) {
        self.remove(input.name());
        self.release(role);
        self.files.push(JobFile { input, chosen_role: Some(role) });
    }

    /// Gives a role to a file of the job, and takes it from any other.
    ///
    /// # Errors
    /// When there is no such file, or it cannot play the role.
    pub fn set_role(&mut self, name: &str, role: Role) -> Result<()> {
        let Some(index) = self.files.iter().position(|file| file.input.name() == name) else {
            let error = Error::usage("it is not among the job's files", "Add it first.");
            return Err(error.in_file(name.as_ref()));
        };
        let kind = self.files[index].input.kind()?;
        if !Role::possible_for(kind).contains(&role) {
            let cause = format!("this kind of file ({}) cannot be {role}", describe(kind));
            return Err(Error::usage(cause, "Choose another file.").in_file(name.as_ref()));
        }
        self.release(role);
        self.files[index].chosen_role = Some(role);
        Ok(())
    }

    /// Takes the file of this name out, if there is one.
    pub fn remove(&mut self, name: &str) {
        self.files.retain(|file| file.input.name() != name);
    }

    /// Each file with its role, in the order that they were added.
    pub fn files(&self) -> Vec<FileInfo> {
        Assignment::of(&self.files).describe()
    }

    /// What the files' content leaves open. Answer with [`Job::set_role`].
    pub fn question(&self) -> Option<Question> {
        Assignment::of(&self.files).question()
    }

    /// The locations to choose among, if the state is a backup.
    #[cfg(feature = "tapmap")]
    pub fn locations(&self) -> Result<Vec<BackupLocation>> {
        match Assignment::of(&self.files).input(Role::State) {
            Some(state) => state.locations(),
            None => Ok(Vec::new()),
        }
    }

    /// Plans the drawing, or checks the saved plan against the state.
    ///
    /// # Errors
    /// When a [`Job::question`] is open, a file is faulty or missing, or the files and the
    /// settings do not fit together. [`Error::settings`] tells what would help.
    pub fn plan(&self, settings: &Settings) -> Result<Planned> {
        let roles = Assignment::of(&self.files);
        match roles.question() {
            Some(question) => Err(question.into_error()),
            None => planning::plan(&roles, settings),
        }
    }

    fn release(&mut self, role: Role) {
        for file in &mut self.files {
            file.chosen_role.take_if(|chosen| *chosen == role);
        }
    }
}
