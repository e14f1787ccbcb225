//! What `plan` and `apply` share: their options, and the way from those to a [`Job`]'s plan.

mod reading;

use std::path::{Path, PathBuf};

use super::choosing::Choosing;
use super::command_line::CommandLine;
use super::environment::FileArgument;
use super::{outputs, terminal};
use crate::base::error::{Error, Result};
use crate::job::{Job, Output, Planned, Role, Settings};
use reading::DrawingOptions;

#[derive(clap::Args)]
pub(super) struct Planning {
    /// The app's data as it is now: a .tapmap backup, a JSON state or an exported SVG; - is
    /// standard input
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    #[command(flatten)]
    pub choosing: Choosing,
    // Last, because its heading holds for all that follows.
    #[command(flatten)]
    reading: DrawingOptions,
}

/// The files that the arguments name. Keep them to the end: one from a pipe lasts only as long as
/// this does, and a backup is read again when the result is written.
pub(super) struct FileArguments(Vec<(Role, FileArgument)>);

impl FileArguments {
    pub fn open(paths: &[(Role, &Path)]) -> Result<Self> {
        let files = paths.iter().map(|(role, path)| Ok((*role, FileArgument::new(path)?)));
        Ok(Self(files.collect::<Result<_>>()?))
    }

    pub fn get(&self, role: Role) -> Option<&FileArgument> {
        self.0.iter().find(|(has, _)| *has == role).map(|(_, file)| file)
    }

    fn job(&self) -> Job {
        Job::with_roles(self.0.iter().map(|(role, file)| (*role, file.input())))
    }
}

impl Planning {
    /// The paths that the arguments name, each with its role.
    pub fn paths<'a>(
        &'a self,
        edited: &'a Path,
        survey: Option<&'a Path>,
    ) -> Vec<(Role, &'a Path)> {
        let paths = [
            (Role::Edited, Some(edited)),
            (Role::State, self.state.as_deref()),
            (Role::Base, self.reading.base.as_deref()),
            (Role::Survey, survey),
        ];
        paths.into_iter().filter_map(|(role, path)| Some((role, path?))).collect()
    }

    /// Plans a drawing, or checks a saved plan.
    pub fn plan(&self, files: &FileArguments, for_backup: bool) -> Result<Planned> {
        if self.reading != DrawingOptions::default()
            && let Some(edited) = files.get(Role::Edited)
            && edited.input().is_plan()
        {
            let cause = "a saved plan cannot be read with other options";
            let remedy = "Leave them out, or plan again from the drawing.";
            return Err(Error::usage(cause, remedy).in_file(edited.name().as_ref()));
        }
        let spinner = terminal::spinner("Planning");
        let planned = files.job().plan(&self.settings(for_backup))?;
        drop(spinner);

        // No changes is what the untouched export gives.
        if planned.drawing().is_some() && planned.plan().numbered().is_empty() {
            for file in [Role::State, Role::Base].into_iter().filter_map(|role| files.get(role)) {
                outputs::warn_of_edits_left_out(file, "Are the two files swapped?");
            }
        }
        Ok(planned)
    }

    /// Plans the drawing again, with choices besides those of the arguments. The digest that was
    /// expected is that of the plan without them.
    pub fn plan_with(
        &self,
        files: &FileArguments,
        for_backup: bool,
        choices: &[String],
    ) -> Result<Planned> {
        let mut settings = Settings { expected_digest: None, ..self.settings(for_backup) };
        settings.reading.choices.extend_from_slice(choices);
        files.job().plan(&settings)
    }

    /// The command that applies what this run planned, without its selection. A plan that was
    /// `saved` is preferred to its drawing, which may be edited again in the meantime.
    pub fn apply_command(&self, file: &Path, saved: Option<&Path>, planned: &Planned) -> String {
        // A saved plan can be applied only to a state.
        let saved = if self.state.is_some() { saved } else { None };
        let mut command = CommandLine::new("apply");
        command.operand(saved.unwrap_or(file), "EDITED.svg");
        command.option_if_given("state", self.state.as_ref());
        if saved.is_none() {
            self.reading.add_to(&mut command);
        }
        self.choosing.add_gate_to(&mut command);
        let file = if file == Path::new("-") { Path::new("EDITED.svg") } else { file };
        let mut folder = file.file_stem().unwrap_or_default().to_owned();
        folder.push("-for-app");
        command.option("for-app", folder);
        // A file of the state's kind too, but no backup: the app loses data when it takes one.
        let of_state = planned.state().and_then(|state| Output::of_kind(state.kind()));
        if let output @ (Output::Svg | Output::State) = of_state.unwrap_or(Output::Svg) {
            command.option("output", planned.file_name(output));
        }
        command.option("expect", planned.plan().digest());
        command.to_string()
    }

    fn settings(&self, for_backup: bool) -> Settings {
        Settings {
            reading: self.reading.options(),
            location: self.reading.location.clone(),
            first_import: self.reading.first_import,
            for_backup,
            ..self.choosing.settings()
        }
    }
}
