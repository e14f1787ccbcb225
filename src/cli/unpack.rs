//! `tapdiff unpack`.

use std::fs;
use std::path::{Path, PathBuf};

use super::Answer;
use super::environment::FileArgument;
use super::overwrite::Overwrite;
use super::pack::report_transfer;
use super::terminal::{self, Printer};
use crate::base::atomic::{folder_of, protect_inputs};
use crate::base::error::{Error, Result, Setting};
use crate::formats::{self, Transfer};

/// Write an archive's files into a folder
///
/// A damaged or unsafe archive is refused, and leaves nothing behind. With --overwrite, the folder
/// may hold files: those of the archive's names are replaced, and the others stay.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tapdiff unpack report.cdx -o report/")]
pub(super) struct Unpack {
    /// An archive of any supported kind, or any ZIP; - is standard input
    file: PathBuf,
    /// A new or empty folder
    #[arg(short = 'o', long = "output", value_name = "DIR")]
    destination: PathBuf,
    #[command(flatten)]
    overwrite: Overwrite,
    #[command(flatten)]
    printer: Printer,
}

impl Unpack {
    pub fn run(self) -> Result<Answer> {
        let input = FileArgument::new(&self.file)?;
        let folder = &self.destination;
        let has_files = fs::read_dir(folder).is_ok_and(|mut items| items.next().is_some());
        let transfer = match (has_files, self.overwrite.is_allowed) {
            (false, _) => unpack(&input, folder)?,
            (true, true) => unpack_over(&input, folder)?,
            (true, false) => {
                let remedy = "Name a new folder to unpack into, or overwrite the files in it.";
                let error = Error::usage("it exists, and is not an empty folder", remedy);
                return Err(error.suggesting(Setting::Overwrite).in_file(folder));
            }
        };
        report_transfer(self.printer, "Unpacked", folder, &transfer)
    }
}

fn unpack(input: &FileArgument, folder: &Path) -> Result<Transfer> {
    input.with(|path| formats::unpack(path, folder, &terminal::options("Unpacking")))
}

/// No file is replaced until the whole archive is out, and each has a place to go.
fn unpack_over(input: &FileArgument, folder: &Path) -> Result<Transfer> {
    let staging = tempfile::Builder::new().prefix(".tapdiff-").tempdir_in(folder);
    let staging = staging.map_err(|error| Error::writing(folder, &error))?;
    let transfer = unpack(input, staging.path()).map_err(|error| {
        let is_staged = error.file().is_some_and(|file| Path::new(file) == staging.path());
        if is_staged { error.renaming(staging.path(), folder) } else { error }
    })?;
    let moves = moves_into(staging.path(), folder)?;
    for (_, to) in &moves {
        protect_inputs(to, [input.path()])?;
    }
    for (from, to) in moves {
        fs::rename(from, &to).map_err(|error| Error::writing(folder_of(&to), &error))?;
    }
    Ok(transfer)
}

/// The renames that merge the folder `from` into the folder `to`. A link is never followed.
fn moves_into(from: &Path, to: &Path) -> Result<Vec<(PathBuf, PathBuf)>> {
    let failed = |error| Error::writing(to, &error);
    let mut moves = Vec::new();
    for item in fs::read_dir(from).map_err(failed)? {
        let item = item.map_err(failed)?;
        let (new, old) = (item.path(), to.join(item.file_name()));
        match (new.is_dir(), old.symlink_metadata().map(|found| found.is_dir())) {
            (_, Err(_)) | (false, Ok(false)) => moves.push((new, old)),
            (true, Ok(true)) => moves.extend(moves_into(&new, &old)?),
            (true, Ok(false)) | (false, Ok(true)) => {
                let cause = "a file and a folder cannot replace one another";
                return Err(
                    Error::usage(cause, "Move it away, or name a new folder.").in_file(&old)
                );
            }
        }
    }
    Ok(moves)
}
