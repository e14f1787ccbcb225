//! What `plan` and `apply` share: their options, and the way from those to a plan.

mod command;
mod planned;
mod reading;
mod sources;

use std::path::{Path, PathBuf};

use super::environment::Input;
use super::terminal::{self, Output, OutputFormat};
use crate::base::error::{Error, Result};
use crate::diff::{diff, diff_against};
use crate::formats::{self, State};
use crate::map::Map;
use crate::plan::{Gate, Plan, Selection};
use crate::report::{self, plan::Layout};
use crate::svg::{Artwork, Drawing};
pub(super) use planned::Planned;
use reading::Reading;
use sources::Sources;

#[derive(clap::Args)]
pub(super) struct Planning {
    /// The app's data as it is now: a .tapmap backup, a JSON state or an exported SVG; - is standard input
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    /// List every notice, however many are of one kind
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    pub output: Output,
    /// Leave these changes out: numbers, ranges, or names of points and polygons
    #[arg(long, value_name = "N,…", help_heading = "Choosing changes", allow_hyphen_values = true)]
    skip: Vec<String>,
    /// Take only these changes
    #[arg(long, value_name = "N,…", help_heading = "Choosing changes", allow_hyphen_values = true)]
    only: Vec<String>,
    /// Let warnings block the plan too
    #[arg(long, help_heading = "Choosing changes", conflicts_with = "force")]
    strict: bool,
    /// Let no error block the plan, except a conflict
    #[arg(long, help_heading = "Choosing changes")]
    force: bool,
    // Last, because its heading holds for all that follows.
    #[command(flatten)]
    reading: Reading,
}

impl Planning {
    /// Plans a drawing, or takes up a saved plan.
    pub fn plan(&self, file: &Path, may_write_backup: bool) -> Result<Planned> {
        let input = Input::new(file)?;
        let open = |file: &Option<PathBuf>| file.as_deref().map(Input::new).transpose();
        let sources = Sources {
            state: open(&self.state)?,
            base: open(&self.reading.base)?,
            may_write_backup,
        };
        let name = PathBuf::from(input.name());
        if input.with(formats::is_saved_plan)? {
            return self
                .take_up(Plan::open_as(input.path(), &name)?, sources)
                .map_err(|error| error.in_file(&name));
        }
        let spinner = terminal::spinner("Planning");
        let planned = self.plan_drawing(Drawing::open_as(input.path(), &name)?, file, sources)?;
        drop(spinner);
        if planned.plan.changes().is_empty() && planned.plan.skipped().is_empty() {
            planned.sources.warn_if_swapped();
        }
        Ok(planned)
    }

    fn take_up(&self, plan: Plan, sources: Sources) -> Result<Planned> {
        if self.reading != Reading::default() {
            return Err(Error::usage(
                "a saved plan cannot be read with other options",
                "Leave them out, or plan again from the drawing.",
            ));
        }
        let remedy = "Name it with --state: a backup, a JSON state or the exported SVG.";
        let state = sources.state(|path| State::open_for_plan(path, &plan))?;
        let state = state
            .ok_or_else(|| Error::usage("a saved plan needs the state to apply to", remedy))?;
        let plan = plan.select(&self.selection(), state.map())?.against(state.map())?;
        Ok(Planned {
            plan,
            drawing: None,
            snapshot: None,
            base_artwork: Artwork::default(),
            state: Some(state),
            sources,
        })
    }

    fn plan_drawing(&self, drawing: Drawing, file: &Path, sources: Sources) -> Result<Planned> {
        let Reading { first_import, location, pixels_per_meter, .. } = &self.reading;
        let own = drawing.manifest.as_ref().ok().map(Map::location);
        let location = location.as_deref().or(own);
        let base = sources.base(location)?;
        let exported = match &base {
            Some(base) => Some(base.map()),
            None if *first_import || drawing.lacks_manifest => None,
            None => Some(drawing.snapshot()?),
        };
        if let Some((exported, asked)) =
            exported.map(Map::location).zip(location).filter(|(a, b)| a != b)
        {
            let cause = format!("it shows the location `{exported}`, not `{asked}`");
            return Err(drawing.name_file(Error::usage(cause, "Leave out --location.")));
        }
        let state = sources.state(|path| match exported {
            Some(exported) => State::open_for(path, exported),
            None => State::open(path, location),
        })?;
        let blank = first_import.then(|| {
            let stem = file
                .file_stem()
                .filter(|stem| *stem != "-")
                .map_or("map".into(), |stem| stem.to_string_lossy());
            drawing.blank_snapshot(
                state.as_ref().map(|state| state.map().location()).or(location).unwrap_or(&stem),
                *pixels_per_meter,
            )
        });
        let base_artwork = base.as_ref().map(State::artwork).transpose()?.unwrap_or_default();
        // With none of these, the drawing says why it has no manifest.
        let snapshot = exported
            .or(blank.as_ref())
            .or(state.as_ref().map(State::map))
            .map_or_else(|| drawing.snapshot(), Ok)?;
        let plan = match &state {
            Some(state) => diff_against(snapshot, &drawing, state.map(), &self.reading.options())?
                .select(&self.selection(), state.map())?,
            None => diff(snapshot, &drawing, &self.reading.options())?
                .select(&self.selection(), snapshot)?,
        };
        let other = base.map(|base| base.map).or(blank);
        Ok(Planned { plan, drawing: Some(drawing), snapshot: other, base_artwork, state, sources })
    }

    fn selection(&self) -> Selection {
        self.skip
            .iter()
            .fold(self.only.iter().fold(Selection::default(), Selection::only), Selection::skip)
    }

    pub fn gate(&self) -> Gate {
        match (self.strict, self.force) {
            (true, _) => Gate::Strict,
            (_, true) => Gate::Force,
            _ => Gate::Normal,
        }
    }

    /// The files that an output must not overwrite.
    pub fn inputs<'a>(&'a self, file: &'a Path) -> impl Iterator<Item = &'a Path> {
        [Some(file), self.state.as_deref(), self.reading.base.as_deref()].into_iter().flatten()
    }

    pub fn print(&self, plan: &Plan) -> Result<()> {
        match self.output.format {
            OutputFormat::Json => terminal::print(&plan.to_json()),
            OutputFormat::Text => terminal::show(|page| {
                report::plan::write(page, plan, Layout { all_notices: self.all, gate: self.gate() })
            }),
        }
    }
}
