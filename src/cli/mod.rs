//! The command line: a file for each command, with its arguments, prompts and exit status.
//!
//! This module is public only so that the program can call it. It is no part of the library's API.

mod apply;
mod check;
mod choosing;
mod command_line;
mod convert;
mod diff;
mod environment;
mod export;
mod follow_up;
mod for_app;
mod inspect;
mod lock;
mod manual;
mod mistakes;
mod outputs;
mod overwrite;
mod pack;
mod plan;
mod planning;
mod prompt;
mod terminal;
mod undo;
mod unpack;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::base::error::{ErrorKind, Result};

/// Reads a TapResolver floor map edited in Illustrator, plans the changes for review, and applies
/// them.
#[derive(Parser)]
#[command(
    name = "tapdiff",
    version,
    after_help = "The main job:
  tapdiff plan edited.svg --html review.html
  tapdiff apply edited.svg --for-app for-app
  tapdiff verify for-app fresh.svg

The way back:
  tapdiff undo for-app fresh.svg --for-app back

Exit status:
  0  done
  1  the answer is no: errors or changes were found, a change did not arrive,
     the check found harm, or apply was blocked or declined
  2  could not run

Environment:
  NO_COLOR           turns colour off
  SOURCE_DATE_EPOCH  the date to write, for output that can be reproduced"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Plan(plan::PlanCommand),
    Apply(apply::Apply),
    Verify(verify::Verify),
    Undo(undo::Undo),
    Export(export::ExportCommand),
    Check(check::Check),
    Inspect(inspect::Inspect),
    Diff(diff::Diff),
    Pack(pack::Pack),
    Unpack(unpack::Unpack),
    Convert(convert::Convert),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// How a command that ran to its end came out.
#[derive(Clone, Copy)]
enum Answer {
    Yes,
    No,
    /// Part of the work could not run, and the user has been told why.
    Incomplete,
}

impl Answer {
    fn no_if(condition: bool) -> Self {
        if condition { Self::No } else { Self::Yes }
    }
}

impl Command {
    fn run(self) -> Result<Answer> {
        match self {
            Self::Plan(command) => command.run(),
            Self::Apply(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Undo(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Inspect(command) => command.run(),
            Self::Diff(command) => command.run(),
            Self::Pack(command) => command.run(),
            Self::Unpack(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
        }
    }
}

/// Prints the help, or clap's own error, and exits, unless there is a better error to give.
fn parse_command() -> Result<Command> {
    let words: Vec<_> = std::env::args_os().collect();
    match Arguments::try_parse_from(&words) {
        Ok(arguments) => Ok(arguments.command),
        Err(error) => Err(mistakes::explain(&error, &words).unwrap_or_else(|| error.exit())),
    }
}

/// Runs the program. The status is that of `diff`: 0 done, 1 the answer is no, 2 could not run.
pub fn run() -> ExitCode {
    ExitCode::from(match parse_command().and_then(Command::run) {
        Ok(Answer::Yes) => 0,
        Ok(Answer::No) => 1,
        Ok(Answer::Incomplete) => 2,
        Err(error) => {
            terminal::tell_error(&error);
            if matches!(error.kind(), ErrorKind::Blocked | ErrorKind::Stale) { 1 } else { 2 }
        }
    })
}
