//! Writes an archive's entries into a folder: all of them, or none.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::Archive;
use crate::base::atomic::folder_of;
use crate::base::error::{Error, Result};

impl Archive {
    /// `destination` must not exist, or be an empty folder. Only plain files and folders are made.
    pub fn unpack(&mut self, destination: &Path) -> Result<()> {
        let failed = |error| Error::writing(destination, &error);
        let exists = destination.symlink_metadata().is_ok();
        if exists && !fs::read_dir(destination).is_ok_and(|mut items| items.next().is_none()) {
            let error = Error::usage(
                "it exists, and is not an empty folder",
                "Name a new folder to unpack into.",
            );
            return Err(error.in_file(destination));
        }
        // An existing folder is filled, not replaced: it may be a mount point, or a shell's own.
        let beside = if exists { destination } else { folder_of(destination) };
        let staging =
            tempfile::Builder::new().prefix(".tapdiff-").tempdir_in(beside).map_err(failed)?;
        self.write_entries(staging.path(), destination)?;
        if exists {
            move_content(staging.path(), destination)
        } else {
            fs::rename(staging.path(), destination)
        }
        .map_err(failed)
    }

    fn write_entries(&mut self, staging: &Path, destination: &Path) -> Result<()> {
        for folder in &self.folders {
            fs::create_dir_all(staging.join(folder))
                .map_err(|error| Error::writing(destination, &error).in_entry(folder))?;
        }
        for name in self.names() {
            let failed = |error: io::Error| match error.kind() {
                io::ErrorKind::AlreadyExists => Error::invalid(
                    "on this disk, its name is the same as another entry's",
                    "Unpack it on a disk that tells upper case from lower case.",
                )
                .in_file(destination)
                .in_entry(&name),
                _ => Error::writing(destination, &error).in_entry(&name),
            };
            let path = staging.join(&name);
            fs::create_dir_all(folder_of(&path)).map_err(failed)?;
            let mut file = File::create_new(&path).map_err(failed)?;
            self.stream(&name, |chunk| file.write_all(chunk).map_err(failed))?;
        }
        Ok(())
    }
}

/// Moves everything up, or puts back what was moved.
fn move_content(from: &Path, to: &Path) -> io::Result<()> {
    let names =
        fs::read_dir(from)?.map(|item| Ok(item?.file_name())).collect::<io::Result<Vec<_>>>()?;
    for (moved, name) in names.iter().enumerate() {
        fs::rename(from.join(name), to.join(name)).inspect_err(|_| {
            for name in &names[..moved] {
                // The first failure is the one to report.
                _ = fs::rename(to.join(name), from.join(name));
            }
        })?;
    }
    Ok(())
}
