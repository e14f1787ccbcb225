//! `tapdiff apply`.

use std::fs::File;
use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};

use super::planning::{Planned, Planning};
use super::terminal::{self, OutputFormat};
use super::{Answer, environment, outputs, prompt};
use crate::base::atomic::{self, protect_inputs};
use crate::base::error::{Error, Result};
use crate::base::input::GZIP_MAGIC;
use crate::formats::{self, Kind, needs_a_backup};
use crate::map::Map;
use crate::report::page::{Page, STRONG};

/// Print the plan, ask, and write the result
///
/// The extension of OUT chooses what is written: .svg is a fresh export, .json a state, and
/// .tapmap or .zip the backup of --state with the changes in it. Restore, in the app, asks for .zip.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tapdiff apply edited.svg --state backup.tapmap -o new.zip
  tapdiff apply plan.json --state state.json --in-place --yes")]
#[command(group = clap::ArgGroup::new("target").required(true))]
pub(super) struct Apply {
    /// The edited SVG, or a saved plan; - is standard input
    #[arg(value_name = "EDITED.svg|PLAN.json")]
    file: PathBuf,
    /// The file to write
    #[arg(short = 'o', long = "output", value_name = "OUT", group = "target")]
    destination: Option<PathBuf>,
    /// Rewrite --state, and keep the old file beside it
    #[arg(long, group = "target", requires = "state")]
    in_place: bool,
    /// Do not ask; required without a terminal
    #[arg(short, long)]
    yes: bool,
    /// Ask about each change
    #[arg(short, long, conflicts_with = "yes")]
    interactive: bool,
    #[command(flatten)]
    planning: Planning,
}

impl Apply {
    pub fn run(self) -> Result<Answer> {
        let (destination, kind) = self.destination()?;
        if !self.in_place {
            outputs::protect_other_kinds(destination, kind)?;
            outputs::protect_edits(destination)?;
        }
        let mut planned = self.planning.plan(&self.file, kind == Kind::Tapmap)?;
        if kind == Kind::Tapmap
            && planned.state.as_ref().is_none_or(|state| state.kind() != Kind::Tapmap)
        {
            return Err(needs_a_backup().in_file(destination));
        }
        let can_ask = std::io::stdin().is_terminal();
        if self.interactive && can_ask {
            // A folder that cannot be written must not cost the user all the answers.
            drop(atomic::AtomicFile::create(destination)?);
            let Some(selection) = prompt::choose_changes(&planned.plan) else {
                return Ok(declined());
            };
            planned.plan = planned.plan.clone().select(&selection, planned.target()?)?;
            prompt::tell_choice(&planned.plan);
        }
        self.planning.print(&planned.plan)?;
        let after = planned.plan.apply_with(planned.target()?, self.planning.gate())?;
        if !self.yes && !can_ask {
            return Err(Error::usage(
                "nothing was written: there is no terminal to ask at",
                "Review the plan, then add --yes.",
            ));
        }
        let verb = if destination.exists() { "Replace" } else { "Write" };
        if !self.yes && !prompt::confirm(&format!("{verb} {}?", destination.display())) {
            return Ok(declined());
        }

        let write = || write(&planned, after, destination, kind);
        let kept = if self.in_place {
            Some(atomic::keeping_the_old(destination, write)?)
        } else {
            write().map(|()| None)?
        };
        let done = |page: &mut Page| {
            page.plain("Wrote ").put(STRONG, destination.display().to_string()).plain(".");
            kept.iter()
                .for_each(|old| _ = page.plain(format!(" The old file is now {}.", old.display())));
            if kind != Kind::Tapmap && planned.has_only_touched_zones() {
                page.plain(" A backup holds no zones, so it has only those that the plan touches.");
            }
            page.end_line();
        };
        match self.planning.output.format {
            OutputFormat::Text => terminal::show(|page| done(page.end_line()))?,
            OutputFormat::Json => terminal::tell(done),
        }
        Ok(Answer::Yes)
    }

    fn destination(&self) -> Result<(&Path, Kind)> {
        let (path, kind) = match (&self.destination, &self.planning.state) {
            (Some(path), _) => {
                protect_inputs(path, self.planning.inputs(&self.file))?;
                let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
                let kinds = [
                    ("svg", Kind::Svg),
                    ("json", Kind::State),
                    ("tapmap", Kind::Tapmap),
                    ("zip", Kind::Tapmap),
                ];
                (
                    path,
                    kinds.into_iter().find(|(known, _)| extension == *known).map(|(_, kind)| kind),
                )
            }
            (None, Some(state)) if !is_plain_file(state) => {
                let error = Error::usage(
                    "only a plain file can be rewritten in place",
                    "Name another file with -o.",
                );
                return Err(error.in_file(state));
            }
            (None, Some(state)) => (state, formats::identify(state)?.or(Some(Kind::State))),
            (None, None) => {
                return Err(Error::usage("there is no file to write", "Name one with -o."));
            }
        };
        let unknown = || {
            Error::usage("the name does not say what to write", "End it in .svg, .json or .tapmap.")
                .in_file(path)
        };
        Ok((path, kind.ok_or_else(unknown)?))
    }
}

fn write(planned: &Planned, mut after: Map, path: &Path, kind: Kind) -> Result<()> {
    let now = environment::now()?;
    match (kind, &planned.state) {
        (Kind::Tapmap, Some(state)) => {
            let mut options = terminal::options("Writing");
            options.source_date = Some(now.as_second());
            state.save_backup(&after, path, &options)
        }
        (Kind::Svg, state) => super::export::save(after, state.as_ref(), path, &planned.artwork()?),
        _ => {
            after.header.complete(now);
            atomic::write(path, after.to_json().as_bytes())
        }
    }
}

/// Not a pipe, a folder or gzip. A file that is missing is left for the reader to report.
fn is_plain_file(path: &Path) -> bool {
    let mut start = [0; GZIP_MAGIC.len()];
    let mut is_gzip = || {
        File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == GZIP_MAGIC
    };
    !environment::is_stream(path) && !path.is_dir() && !is_gzip()
}

fn declined() -> Answer {
    terminal::tell(|page| _ = page.plain("Nothing was written.").end_line());
    Answer::No
}
