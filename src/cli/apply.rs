//! `tapdiff apply`.

use std::fs::File;
use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};

use super::for_app::{ForApp, Prepared};
use super::lock::Lock;
use super::overwrite::{BeforeAfter, NewContent, Overwrite};
use super::planning::{FileArguments, Planning};
use super::{Answer, environment, prompt, terminal};
use crate::app::STEPS_JSON;
use crate::base::atomic::{self, AtomicFile, protect_inputs};
use crate::base::error::{Error, Result};
use crate::base::input::GZIP_MAGIC;
use crate::formats::{self, Kind};
use crate::job::{Applied, Output, Planned, Role};
use crate::report::page::{LOST, STRONG};

const COST_OF_REPLACE: &str = "The app takes a backup only as a .tapmap file, and only by \
    Replace, which first deletes the location's surveys, anchors and world maps. --for-app DIR \
    makes the changes without that loss.";

/// Print the plan, ask, and write the result
///
/// --for-app writes the files and the steps that get the changes into the app, through its own SVG
/// importer.
///
/// -o writes the whole map, and the extension chooses how: .svg is a fresh export, .json a state,
/// and .tapmap the backup of --state with the changes in it. The app takes a backup only by
/// Replace, which first deletes the location's surveys, anchors and world maps.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tapdiff apply edited.svg --for-app for-app
  tapdiff apply edited.svg --state state.json -o new.json -o new.svg
  tapdiff apply plan.json --state state.json --in-place --yes")]
#[command(group = clap::ArgGroup::new("target")
    .args(["for_app", "outputs", "in_place"])
    .required(true)
    .multiple(true))]
pub(super) struct Apply {
    /// The edited SVG, or a saved plan; - is standard input
    #[arg(value_name = "EDITED.svg|PLAN.json")]
    file: PathBuf,
    #[command(flatten)]
    for_app: ForApp,
    /// A file to write; give it once for each
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    outputs: Vec<PathBuf>,
    /// Rewrite --state, and keep the old file beside it
    #[arg(long, requires = "state")]
    in_place: bool,
    /// Do not ask; required without a terminal
    #[arg(short, long)]
    yes: bool,
    /// Ask about each change
    #[arg(short, long, conflicts_with = "yes")]
    interactive: bool,
    #[command(flatten)]
    overwrite: Overwrite,
    #[command(flatten)]
    planning: Planning,
}

/// A file to write.
struct Destination<'a> {
    path: &'a Path,
    output: Output,
    /// Held for the state that is rewritten in place.
    lock: Option<Lock>,
}

impl Apply {
    pub fn run(self) -> Result<Answer> {
        let paths = self.planning.paths(&self.file, self.for_app.survey.as_deref());
        let destinations = self.destinations(&paths)?;
        let files = FileArguments::open(&paths)?;
        let for_backup =
            destinations.iter().any(|destination| destination.output == Output::Backup);
        let mut planned = self.planning.plan(&files, for_backup)?;
        for Destination { path, output, .. } in &destinations {
            planned.expect_output(*output).map_err(|error| error.in_file(path))?;
            // A folder that cannot be written must show before any other file is.
            if !self.is_in_the_folder_for_app(path) {
                drop(AtomicFile::create(path)?);
            }
        }
        self.protect_work(&destinations, &planned, &files)?;

        let (can_ask, gate) = (std::io::stdin().is_terminal(), self.planning.gate());
        if self.interactive && can_ask {
            let Some(chosen) = prompt::choose_changes(&planned, gate)? else {
                return Ok(declined());
            };
            planned = chosen;
        }
        self.planning.print(planned.plan())?;
        let applied = planned.apply(gate)?;
        let for_app = self.prepare_for_app(&planned, &paths)?;
        if let Some(for_app) = &for_app {
            self.planning.printer.remark(|page| for_app.show(page))?;
        }
        if for_backup {
            self.planning.printer.remark(|page| _ = page.put(LOST, COST_OF_REPLACE).end_line())?;
        }
        if !self.yes && !can_ask {
            let cause = "nothing was written: there is no terminal to ask at";
            return Err(Error::usage(cause, "Review the plan, then add --yes."));
        }
        let written = destinations.iter().map(|destination| destination.path);
        let written = self.for_app.folder.as_deref().into_iter().chain(written);
        if !self.yes && !prompt::confirm_writing(written) {
            return Ok(declined());
        }

        for lock in destinations.iter().filter_map(|destination| destination.lock.as_ref()) {
            lock.expect_unchanged()?;
        }
        if let Some(for_app) = for_app {
            let (now, progress) = (environment::now()?, terminal::progress("Writing"));
            for_app.write(|map, path| planned.save_backup(map, path, now, progress))?;
            self.planning.printer.remark(|page| for_app.tell_written(page))?;
        }
        for destination in &destinations {
            self.write(destination, &planned, &applied)?;
        }
        Ok(Answer::Yes)
    }

    /// The state that is rewritten in place comes last, since the others may be made from it.
    fn destinations(&self, inputs: &[(Role, &Path)]) -> Result<Vec<Destination<'_>>> {
        let mut destinations = Vec::new();
        for path in &self.outputs {
            protect_inputs(path, inputs.iter().map(|(_, path)| *path))?;
            let Some(output) = Output::for_name(path) else {
                let cause = "the name does not say what to write";
                return Err(Error::usage(cause, "End it in .svg, .json or .tapmap.").in_file(path));
            };
            if self.is_in_the_folder_for_app(path) && path.ends_with(STEPS_JSON) {
                let cause = "--for-app writes a file of this name";
                return Err(Error::usage(cause, "Choose another name for it.").in_file(path));
            }
            destinations.push(Destination { path, output, lock: None });
        }
        if let Some(path) = self.planning.state.as_deref().filter(|_| self.in_place) {
            if !is_plain_file(path) {
                let cause = "only a plain file can be rewritten in place";
                return Err(Error::usage(cause, "Name another file with -o.").in_file(path));
            }
            let lock = Some(Lock::acquire(path)?);
            // What is no state fails when it is read as one.
            let output = formats::identify(path)?.and_then(Output::of_kind);
            destinations.push(Destination { path, output: output.unwrap_or(Output::State), lock });
        }
        Ok(destinations)
    }

    /// That folder is made only when it is written.
    fn is_in_the_folder_for_app(&self, path: &Path) -> bool {
        self.for_app.folder.as_deref() == Some(atomic::folder_of(path))
    }

    /// The overwrite rule. The state that is rewritten in place is kept, so it loses nothing.
    fn protect_work(
        &self,
        destinations: &[Destination<'_>],
        planned: &Planned,
        files: &FileArguments,
    ) -> Result<()> {
        let existing = destinations
            .iter()
            .filter(|destination| destination.lock.is_none() && destination.path.exists());
        for Destination { path, output, .. } in existing {
            let before = planned.before();
            let after = planned.plan().outcome(before).to_map();
            let maps = BeforeAfter { before, after: &after };
            let content = match (output, files.get(Role::State)) {
                (Output::Svg, _) => NewContent::Export,
                (Output::Backup, Some(state)) => NewContent::Backup { source: state.path(), maps },
                (Output::State | Output::Backup, _) => NewContent::State(maps),
            };
            self.overwrite.check(path, content)?;
        }
        Ok(())
    }

    fn prepare_for_app(
        &self,
        planned: &Planned,
        inputs: &[(Role, &Path)],
    ) -> Result<Option<Prepared>> {
        let Some(folder) = &self.for_app.folder else { return Ok(None) };
        let delivery = planned.deliver(self.planning.gate(), self.for_app.replace)?;
        let inputs: Vec<_> = inputs.iter().map(|(_, path)| *path).collect();
        Prepared::new(folder, delivery, &inputs, self.overwrite.is_allowed).map(Some)
    }

    fn write(
        &self,
        destination: &Destination<'_>,
        planned: &Planned,
        applied: &Applied,
    ) -> Result<()> {
        let Destination { path, output, lock } = destination;
        let now = environment::now()?;
        let save = || applied.save(*output, path, now, terminal::progress("Writing"));
        let kept = match lock {
            Some(_) => Some(atomic::keeping_the_old(path, save)?),
            None => save().map(|()| None)?,
        };
        self.planning.printer.remark(|page| {
            page.plain("Wrote ").put(STRONG, path.display().to_string()).plain(".");
            if let Some(old) = kept {
                page.plain(format!(" The old file is now {}.", old.display()));
            }
            if *output == Output::Backup && Kind::by_extension(path) != Some(Kind::Tapmap) {
                page.plain(" End its name in .tapmap, or the app will not list it.");
            }
            if *output != Output::Backup && planned.has_backup() && planned.drawing().is_none() {
                page.plain(" A backup holds no zones, so it has only those that the plan touches.");
            }
            page.end_line();
        })
    }
}

/// Not a pipe, a folder or gzip. A file that is missing is left for the reader to report.
fn is_plain_file(path: &Path) -> bool {
    if environment::is_stream(path) || path.is_dir() {
        return false;
    }
    let mut start = [0; GZIP_MAGIC.len()];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_err() || start != GZIP_MAGIC
}

fn declined() -> Answer {
    terminal::say("Nothing was written.");
    Answer::No
}
