//! The options of every command that has a plan: which changes to take, and how to print them.

use super::command_line::CommandLine;
use super::terminal::Printer;
use crate::base::error::Result;
use crate::job::Settings;
use crate::plan::{Gate, Plan, Selection};
use crate::report::page::Page;
use crate::report::{self, plan::Layout};

const CHOOSING: &str = "Choosing changes";

#[derive(clap::Args)]
pub(super) struct Choosing {
    /// List every notice, every change of a gesture, and every choice
    #[arg(long)]
    pub all: bool,
    #[command(flatten)]
    pub printer: Printer,
    /// Leave these changes out: numbers, ranges, or names of points and polygons
    #[arg(long, value_name = "N,…", help_heading = CHOOSING, allow_hyphen_values = true)]
    skip: Vec<String>,
    /// Take only these changes
    #[arg(long, value_name = "N,…", help_heading = CHOOSING, allow_hyphen_values = true)]
    only: Vec<String>,
    /// Stop, with status 1, unless the plan has this digest: the one that was reviewed
    #[arg(long, value_name = "DIGEST", help_heading = CHOOSING)]
    expect: Option<String>,
    /// Let warnings block the plan too
    #[arg(long, help_heading = CHOOSING, conflicts_with = "force")]
    strict: bool,
    /// Let no error block the plan, except a conflict
    #[arg(long, help_heading = CHOOSING)]
    force: bool,
}

impl Choosing {
    pub fn settings(&self) -> Settings {
        let taken = self.only.iter().fold(Selection::default(), Selection::only);
        let selection = self.skip.iter().fold(taken, Selection::skip);
        Settings { selection, expected_digest: self.expect.clone(), ..Settings::default() }
    }

    pub fn gate(&self) -> Gate {
        match (self.strict, self.force) {
            (true, _) => Gate::Strict,
            (_, true) => Gate::Force,
            _ => Gate::Normal,
        }
    }

    pub fn add_gate_to(&self, command: &mut CommandLine) {
        command.flag("strict", self.strict);
        command.flag("force", self.force);
    }

    /// Prints the plan in the format that was asked for.
    pub fn print(&self, plan: &Plan, losses_in_app: &[String]) -> Result<()> {
        self.printer.report(&plan.body, |page| self.write(page, plan, losses_in_app))
    }

    pub fn write(&self, page: &mut Page, plan: &Plan, losses_in_app: &[String]) {
        let layout = Layout { lists_all: self.all, gate: self.gate(), losses_in_app };
        report::plan::write(page, plan, layout);
    }
}
