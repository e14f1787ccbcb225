//! Writing several files so that either all of them change, or none.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::atomic::{self, AtomicFile, folder_of};
use super::error::{Error, ErrorKind, Result};

/// Files that are written under hidden names first, and take their places on [`Batch::commit`].
/// Dropped before that, it leaves nothing behind.
#[derive(Default)]
pub(crate) struct Batch {
    /// Each destination with its new content, or with none if it is to be removed.
    changes: Vec<(PathBuf, Option<TempPath>)>,
    // After the files, so that it is dropped after them.
    folders: Vec<HeldFolder>,
}

/// A folder that no other batch writes into for now.
pub(crate) struct HeldFolder {
    /// The folders that were made for it, the innermost first.
    made: Vec<PathBuf>,
    _lock: Option<File>,
}

impl HeldFolder {
    /// Waits for any other run that holds the folder. On Windows, and on a disk that has no locks,
    /// it holds nothing.
    pub fn wait_for(folder: &Path) -> Self {
        let lock = File::open(folder).ok().filter(|folder| folder.lock().is_ok());
        Self { made: Vec::new(), _lock: lock }
    }
}

impl Drop for HeldFolder {
    /// Only an empty folder can be removed, so this undoes a batch that failed, and no other.
    fn drop(&mut self) {
        for folder in &self.made {
            _ = fs::remove_dir(folder);
        }
    }
}

impl Batch {
    /// Makes the folder if it is not there, and holds it until the batch ends.
    pub fn hold_folder(&mut self, folder: &Path) -> Result<()> {
        let is_missing = |it: &&Path| !it.as_os_str().is_empty() && it.symlink_metadata().is_err();
        let made = folder.ancestors().take_while(is_missing).map(Path::to_owned).collect();
        let outcome = fs::create_dir_all(folder);
        let mut held = HeldFolder::wait_for(folder);
        held.made = made;
        self.folders.push(held);
        outcome.map_err(|error| Error::writing(folder, &error))
    }

    pub fn add(&mut self, destination: &Path, bytes: &[u8]) -> Result<()> {
        self.add_with(destination, |temporary| atomic::write(temporary, bytes))
    }

    /// `write` gets a hidden path beside the destination, and must flush what it puts there.
    pub fn add_with(
        &mut self,
        destination: &Path,
        write: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<()> {
        let (temporary, target) = AtomicFile::create(destination)?.into_paths();
        write(&temporary).map_err(|error| error.renaming(&temporary, destination))?;
        self.changes.push((target, Some(temporary)));
        Ok(())
    }

    pub fn remove(&mut self, path: &Path) {
        self.changes.push((path.to_owned(), None));
    }

    /// Makes the changes in the order that they were added. If one fails, those before it are
    /// taken back.
    pub fn commit(mut self) -> Result<()> {
        let mut done = Vec::new();
        for (path, new) in std::mem::take(&mut self.changes) {
            if let Err(error) = swap(&path, new, &mut done) {
                roll_back(done)?;
                return Err(Error::writing(&path, &error));
            }
        }
        Ok(())
    }
}

/// A path that has changed, and the file that was there.
type Swapped = (PathBuf, Option<TempPath>);

fn swap(path: &Path, new: Option<TempPath>, done: &mut Vec<Swapped>) -> io::Result<()> {
    let old = if path.symlink_metadata().is_ok() { Some(set_aside(path)?) } else { None };
    done.push((path.to_owned(), old));
    match new {
        Some(new) => new.persist(path).map_err(|failure| failure.error),
        None => remove_if_there(path),
    }
}

/// A second name for the file leaves it in its place, should the run be killed. Not every file
/// system has those.
fn set_aside(path: &Path) -> io::Result<TempPath> {
    let link_or_move = |hidden: &Path| match fs::hard_link(path, hidden) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists && path.is_file() => {
            fs::rename(path, hidden)
        }
        outcome => outcome,
    };
    Ok(atomic::hidden_file().make_in(folder_of(path), link_or_move)?.into_temp_path())
}

fn remove_if_there(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}

fn roll_back(done: Vec<Swapped>) -> Result<()> {
    let mut stuck = Vec::new();
    for (path, old) in done.into_iter().rev() {
        let shown = path.display();
        let Some(mut old) = old else {
            if remove_if_there(&path).is_err() {
                stuck.push(format!("{shown} is new"));
            }
            continue;
        };
        // Where the two are names of one file, the rename leaves both, and the drop takes one.
        if fs::rename(&old, &path).is_err() {
            old.disable_cleanup(true);
            stuck.push(format!("the old {shown} is now {}", old.display()));
        }
    }
    if stuck.is_empty() {
        return Ok(());
    }
    let cause = "only some of the files were written, and that could not be taken back";
    Err(Error::new(ErrorKind::Io, cause, "Check the disk, and run the command again.")
        .with_details(stuck))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contents(folder: &Path) -> io::Result<Vec<(String, String)>> {
        let mut files = Vec::new();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let text = fs::read_to_string(entry.path()).unwrap_or_default();
            files.push((entry.file_name().to_string_lossy().into_owned(), text));
        }
        files.sort();
        Ok(files)
    }

    #[test]
    fn a_rename_that_fails_takes_back_those_before_it() -> Result<(), Box<dyn std::error::Error>> {
        let folder = tempfile::tempdir()?;
        let path = |name| folder.path().join(name);
        fs::write(path("replaced"), "old")?;
        fs::write(path("removed"), "old")?;
        let mut batch = Batch::default();
        batch.remove(&path("removed"));
        for name in ["replaced", "new", "blocked"] {
            batch.add(&path(name), b"new")?;
        }
        fs::create_dir(path("blocked"))?;

        assert!(batch.commit().is_err_and(|error| error.remedy().contains("Nothing was changed")));
        let expected = [("blocked", ""), ("removed", "old"), ("replaced", "old")];
        assert_eq!(contents(folder.path())?, expected.map(|(a, b)| (a.into(), b.into())));
        Ok(())
    }
}
