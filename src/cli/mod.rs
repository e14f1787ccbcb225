//! The command line: a file for each command, with its arguments, prompts and exit status.
//!
//! This module is public only so that the program can call it. It is no part of the library's API.

mod environment;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::base::error::{ErrorKind, Result};

/// Reads a TapResolver floor map edited in Illustrator, plans the changes for review, and applies them.
#[derive(Parser)]
#[command(name = "tapdiff", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {}

/// How a command that ran to its end came out.
#[derive(Clone, Copy)]
enum Answer {
    Yes,
    No,
}

impl Answer {
    fn no_if(condition: bool) -> Self {
        if condition { Self::No } else { Self::Yes }
    }
}

impl Command {
    fn run(self) -> Result<Answer> {
        match self {}
    }
}

/// Runs the program. The status is that of `diff`: 0 done, 1 the answer is no, 2 could not run.
pub fn run() -> ExitCode {
    ExitCode::from(match Arguments::parse().command.run() {
        Ok(Answer::Yes) => 0,
        Ok(Answer::No) => 1,
        Err(error) => {
            terminal::tell_error(&error);
            if matches!(error.kind(), ErrorKind::Blocked | ErrorKind::Stale) { 1 } else { 2 }
        }
    })
}
