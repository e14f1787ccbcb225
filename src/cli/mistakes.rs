//! Natural mistakes on the command line, and the command that was meant.

use std::ffi::OsString;
use std::path::Path;

use clap::Parser;
use clap::error::{ContextKind, ContextValue, ErrorKind};

use super::Arguments;
use super::command_line::CommandLine;
use crate::base::error::Error;
use crate::formats::{self, Kind};

/// An error that gives the whole command, if one word would make `arguments` right.
pub(super) fn explain(error: &clap::Error, arguments: &[OsString]) -> Option<Error> {
    let word = |context| match error.get(context)? {
        ContextValue::String(word) => arguments.iter().rposition(|given| given == word.as_str()),
        _ => None,
    };
    let (cause, meant) = match error.kind() {
        ErrorKind::InvalidSubcommand if word(ContextKind::InvalidSubcommand).is_some() => {
            ("expected a command, but found a file", with_command(arguments)?)
        }
        ErrorKind::UnknownArgument => {
            let extra = word(ContextKind::InvalidArg)?;
            ("the second file needs an option before it", with_option(arguments, extra)?)
        }
        _ => return None,
    };
    Arguments::try_parse_from(&meant).ok()?;
    Some(Error::usage(cause, format!("Try: {}", CommandLine(meant[1..].to_vec()))))
}

/// For `tapdiff edited.svg`, and `tapdiff edited.svg backup.tapmap`.
fn with_command(arguments: &[OsString]) -> Option<Vec<OsString>> {
    let first = arguments.get(1).filter(|word| Path::new(word).exists())?;
    let has_second = arguments.get(2).is_some_and(|word| Path::new(word).exists());
    let plans = is_plannable(first) || (has_second && is_plannable(&arguments[2]));
    let meant = inserting(arguments, 1, if plans { "plan" } else { "inspect" });
    if plans && has_second { with_option(&meant, 3) } else { Some(meant) }
}

/// For `tapdiff plan edited.svg backup.tapmap`, and `tapdiff export state.json map.svg`.
fn with_option(arguments: &[OsString], extra: usize) -> Option<Vec<OsString>> {
    let file = Path::new(&arguments[extra]);
    if file.to_string_lossy().starts_with('-') {
        return None;
    }
    match arguments.get(1)?.to_str()? {
        "plan" | "apply" if file.exists() => {
            let is_swapped = is_plannable(file) && !is_plannable(&arguments[extra - 1]);
            let is_first_file = extra == 3;
            Some(inserting(
                arguments,
                if is_swapped && is_first_file { 2 } else { extra },
                "--state",
            ))
        }
        "plan" => None,
        _ => Some(inserting(arguments, extra, "-o")),
    }
}

fn is_plannable(file: impl AsRef<Path>) -> bool {
    let file = file.as_ref();
    file.is_file() && matches!(formats::identify(file), Ok(Some(Kind::Svg | Kind::Plan)))
}

fn inserting(arguments: &[OsString], index: usize, word: &str) -> Vec<OsString> {
    let mut arguments = arguments.to_vec();
    arguments.insert(index, word.into());
    arguments
}
