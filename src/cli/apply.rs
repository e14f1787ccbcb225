//! `tapdiff apply`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::for_app::{self, ForApp, Prepared};
use super::lock::Lock;
use super::overwrite::{BeforeAfter, NewContent, Overwrite};
use super::planning::{FileArguments, Planning};
use super::prompt::{Consent, declined};
use super::{Answer, environment, terminal};
use crate::app::STEPS_JSON;
use crate::base::atomic::{self, AtomicFile, protect_inputs};
use crate::base::batch::Batch;
use crate::base::error::{Error, Result};
use crate::base::input::GZIP_MAGIC;
use crate::formats::{self, Kind};
use crate::job::{Applied, Output, Planned, Role};
use crate::report::page::{LOST, Page, STRONG};

const COST_OF_REPLACE: &str = "The app takes a backup only as a .tapmap file, and only by \
    Replace, which first deletes the location's surveys, anchors and world maps, and has all \
    calibration worked out anew. --for-app DIR makes the changes without that loss.";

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
    #[command(flatten)]
    consent: Consent,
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
        let planned = self.planning.plan(&files, for_backup)?;
        for Destination { path, output, .. } in &destinations {
            planned.expect_output(*output).map_err(|error| error.in_file(path))?;
            // A folder that cannot be written must show before any other file is.
            if !self.is_in_the_folder_for_app(path) {
                drop(AtomicFile::create(path)?);
            }
        }
        self.protect_work(&destinations, &planned, &files)?;

        let choosing = &self.planning.choosing;
        let (gate, printer) = (choosing.gate(), choosing.printer);
        let plan_with = |choices: &[String]| self.planning.plan_with(&files, for_backup, choices);
        let Some(planned) = self.consent.choose_with_readings(planned, gate, plan_with)? else {
            return Ok(declined());
        };
        // The plan is printed even if it is blocked, and its summary counts what the steps lose.
        let inputs: Vec<_> = paths.iter().map(|(_, path)| *path).collect();
        let prepare =
            |folder| self.for_app.prepare(folder, &planned, gate, &inputs, self.overwrite);
        let prepared = self.for_app.folder.as_deref().map(prepare);
        let losses = prepared.as_ref().map(|it| for_app::losses(it.as_ref().ok(), &planned));
        choosing.print(planned.plan(), &losses.unwrap_or_default())?;
        let applied = planned.apply(gate)?;
        let prepared = prepared.transpose()?;
        if let Some(prepared) = &prepared {
            printer.remark(|page| prepared.show(page, None))?;
        }
        if for_backup {
            printer.remark(|page| _ = page.put(LOST, COST_OF_REPLACE).end_line())?;
        }
        let written = destinations.iter().map(|destination| destination.path);
        if !self
            .consent
            .allows_writing(self.for_app.folder.as_deref().into_iter().chain(written))?
        {
            return Ok(declined());
        }
        self.write(prepared.as_ref(), &destinations, &planned, &applied)?;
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
        if self.in_place
            && let Some(path) = self.planning.state.as_deref()
        {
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

    /// Writes every file, or none.
    fn write(
        &self,
        for_app: Option<&Prepared>,
        destinations: &[Destination<'_>],
        planned: &Planned,
        applied: &Applied,
    ) -> Result<()> {
        let (mut batch, now) = (Batch::default(), environment::now()?);
        let in_place = destinations.iter().find_map(|it| Some((it.path, it.lock.as_ref()?)));
        if let Some((_, lock)) = in_place {
            lock.expect_unchanged()?;
        }
        let written = for_app.map(|prepared| prepared.add_to(&mut batch, planned)).transpose()?;
        for Destination { path, output, .. } in destinations {
            let progress = terminal::progress("Writing");
            batch.add_with(path, |temporary| applied.save(*output, temporary, now, progress))?;
        }
        let kept = match in_place {
            Some((path, _)) => Some(atomic::keeping_the_old(path, || batch.commit())?),
            None => batch.commit().map(|()| None)?,
        };

        let printer = self.planning.choosing.printer;
        if let Some(written) = written {
            printer.remark(|page| written.tell(page))?;
        }
        for destination in destinations {
            printer.remark(|page| destination.tell_written(page, planned, kept.as_deref()))?;
        }
        Ok(())
    }
}

impl Destination<'_> {
    /// `kept` is the old file of the state that was rewritten in place.
    fn tell_written(&self, page: &mut Page, planned: &Planned, kept: Option<&Path>) {
        let Self { path, output, lock } = self;
        page.plain("Wrote ").put(STRONG, path.display().to_string()).plain(".");
        if let (Some(old), Some(_)) = (kept, lock) {
            page.plain(format!(" The old file is now {}.", old.display()));
        }
        if *output == Output::Backup && Kind::by_extension(path) != Some(Kind::Tapmap) {
            page.plain(" End its name in .tapmap, or the app will not list it.");
        }
        if *output != Output::Backup && planned.has_backup() && planned.plan().body.zones.is_none()
        {
            page.plain(" A backup holds no zones, so it has only those that the plan touches.");
        }
        page.end_line();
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
