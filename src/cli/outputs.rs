//! Guards against slips on the command line: an output's name, and edits that would be left out.

use std::path::Path;

use super::environment::FileArgument;
use super::overwrite::{NewContent, Overwrite};
use super::terminal;
use crate::base::atomic::protect_inputs;
use crate::base::error::{Error, Result};
use crate::base::finding::Level;
use crate::base::words::count;
use crate::formats;

/// Refuses a name with another extension. `cause` says what is written.
pub(super) fn expect_extension(path: &Path, extension: &str, cause: &str) -> Result<()> {
    if path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)) {
        return Ok(());
    }
    Err(Error::usage(cause, format!("End the name in .{extension}.")).in_file(path))
}

/// Refuses a name for the review page that is not HTML, or that would lose something.
pub(super) fn expect_review_page<'a>(
    path: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
    overwrite: Overwrite,
) -> Result<()> {
    protect_inputs(path, inputs)?;
    expect_extension(path, "html", "the review page is HTML")?;
    overwrite.check(path, NewContent::ReviewPage)
}

/// Warns that of a drawing which stands for a state, only the manifest is taken.
pub(super) fn warn_of_edits_left_out(input: &FileArgument, remedy: &str) {
    if let edits @ 1.. = formats::unapplied_changes(input.path()) {
        let (name, edits) = (input.name(), count(edits, "unapplied change"));
        terminal::tell(|page| {
            page.label(Level::Warning);
            page.plain(format!("{name} has {edits}, and only its manifest is taken. {remedy}"))
                .end_line();
        });
    }
}
