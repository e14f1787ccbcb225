//! Keeps two runs of `apply --in-place` from losing each other's changes.

use std::fs::{self, File, Metadata, TryLockError};
use std::path::{Path, PathBuf};

use super::terminal;
use crate::base::error::{Error, ErrorKind, Result};

/// A file that is to be read, changed and replaced. Another run waits until this is dropped.
pub(super) struct Lock {
    path: PathBuf,
    as_read: Metadata,
    _held: Option<File>,
}

impl Lock {
    /// Call it before the file is read.
    pub fn acquire(path: &Path) -> Result<Self> {
        let failed = |error| Error::reading(path, &error);
        loop {
            let file = File::open(path).map_err(failed)?;
            // On Windows a lock would bar this program's own reads. There, and on a disk that has
            // no locks, `expect_unchanged` refuses the second run.
            if cfg!(unix) && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
                terminal::say(format!(
                    "Waiting for another run to finish with {}…",
                    path.display()
                ));
                file.lock().map_err(failed)?;
            }
            let as_read = file.metadata().map_err(failed)?;
            // The run before has put a new file at the path, if this lock is on the old one.
            if is_same_version(&as_read, &fs::metadata(path).map_err(failed)?) {
                let _held = cfg!(unix).then_some(file);
                return Ok(Self { path: path.to_owned(), as_read, _held });
            }
        }
    }

    /// Fails if a program that takes no locks has changed the file, as while a question was open.
    pub fn expect_unchanged(&self) -> Result<()> {
        if fs::metadata(&self.path).is_ok_and(|now| is_same_version(&self.as_read, &now)) {
            return Ok(());
        }
        let cause = "it was not rewritten, because it has changed since it was read";
        Err(Error::new(ErrorKind::Stale, cause, "Run the command again.").in_file(&self.path))
    }
}

fn is_same_version(a: &Metadata, b: &Metadata) -> bool {
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::ino(a) != std::os::unix::fs::MetadataExt::ino(b) {
        return false;
    }
    a.len() == b.len() && a.modified().ok() == b.modified().ok()
}
