//! Guards on where a command writes. One slip on the command line must not cost anyone a file.

use std::path::Path;

use super::environment::Input;
use super::terminal;
use crate::base::error::{Error, Result};
use crate::base::finding::Level;
use crate::base::words::count;
use crate::formats::{self, Kind};
use crate::report::page::level_style;

/// Refuses a name with another extension. `cause` says what is written.
pub(super) fn expect_extension(path: &Path, extension: &str, cause: &str) -> Result<()> {
    if path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)) {
        return Ok(());
    }
    Err(Error::usage(cause, format!("End the name in .{extension}.")).in_file(path))
}

/// Refuses to replace a known kind of file with one of another kind.
pub(super) fn protect_other_kinds(path: &Path, written: Kind) -> Result<()> {
    match path
        .is_file()
        .then(|| formats::identify(path).ok())
        .flatten()
        .flatten()
        .filter(|kind| *kind != written)
    {
        Some(kind) => {
            let cause = format!("the output would overwrite another kind of file ({kind})");
            Err(Error::usage(cause, "Choose another name for it.").in_file(path))
        }
        None => Ok(()),
    }
}

/// Refuses to replace a drawing that someone has edited.
pub(super) fn protect_edits(path: &Path) -> Result<()> {
    match path.is_file().then(|| formats::unapplied_changes(path)) {
        Some(edits @ 1..) => {
            let cause = format!(
                "the output would overwrite a drawing with {}",
                count(edits, "unapplied change")
            );
            Err(Error::usage(cause, "Choose another name for it, or delete the drawing first.")
                .in_file(path))
        }
        _ => Ok(()),
    }
}

/// Warns that of a drawing which stands for a state, only the manifest is taken.
pub(super) fn warn_of_edits_left_out(input: &Input, remedy: &str) {
    if let edits @ 1.. = formats::unapplied_changes(input.path()) {
        let (name, edits) = (input.name(), count(edits, "unapplied change"));
        terminal::tell(|page| {
            page.put(level_style(Level::Warning), "warning:");
            page.plain(format!(" {name} has {edits}, and only its manifest is taken. {remedy}"))
                .end_line();
        });
    }
}
