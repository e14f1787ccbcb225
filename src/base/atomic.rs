//! Writing a file so that a crash or a full disk leaves the old one whole.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::error::{Error, Result};

/// A hidden file beside its destination. It takes the destination's place on [`commit`], and
/// is removed if dropped before.
///
/// [`commit`]: AtomicFile::commit
pub(crate) struct AtomicFile {
    temporary: NamedTempFile,
    destination: PathBuf,
}

impl AtomicFile {
    pub fn create(destination: &Path) -> Result<Self> {
        let failed = |error| Error::writing(destination, &error);
        // Renaming over a symbolic link would cut it from the file it names.
        let target = match fs::canonicalize(destination) {
            Ok(target) if destination.is_symlink() => target,
            _ => destination.to_owned(),
        };
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            return Err(Error::usage(
                "it exists, and is not an ordinary file",
                "Name a file to write.",
            )
            .in_file(destination));
        }
        // `make_in`, unlike `tempfile_in`, gives the file a new file's usual permissions.
        let temporary = hidden_file()
            .make_in(folder_of(&target), |path| File::create_new(path))
            .map_err(failed)?;
        if let Some(existing) = existing {
            temporary.as_file().set_permissions(existing.permissions()).map_err(failed)?;
        }
        Ok(Self { temporary, destination: target })
    }

    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// Where the bytes are until the commit, for reading them back first.
    pub fn temporary_path(&self) -> &Path {
        self.temporary.path()
    }

    /// The hidden file's path, which removes the file when it is dropped, and its destination.
    pub(super) fn into_paths(self) -> (TempPath, PathBuf) {
        (self.temporary.into_temp_path(), self.destination)
    }

    /// Flushes the file to disk and renames it.
    pub fn commit(self) -> Result<()> {
        let failed = |error| Error::writing(&self.destination, &error);
        self.temporary.as_file().sync_all().map_err(failed)?;
        self.temporary.persist(&self.destination).map_err(|failure| failed(failure.error))?;
        Ok(())
    }
}

pub(super) fn hidden_file() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".tapdiff-").suffix(".tmp");
    builder
}

/// Writes the whole file, or nothing.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let output = AtomicFile::create(path)?;
    output.file().write_all(bytes).map_err(|error| Error::writing(path, &error))?;
    output.commit()
}

/// The folder that holds the path: `.` for a bare name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Refuses an output that is one of the inputs or a file in one, under any spelling of its path.
pub(crate) fn protect_inputs<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    let Ok(target) = fs::canonicalize(output) else { return Ok(()) };
    let mut inputs = inputs.into_iter().filter_map(|input| fs::canonicalize(input).ok());
    if inputs.any(|input| target.starts_with(input)) {
        let cause = "the output would overwrite an input";
        return Err(Error::usage(cause, "Choose another name for it.").in_file(output));
    }
    Ok(())
}

/// Has `replace` write `path` anew, and keeps the old file beside it as `NAME.old.EXT`, or
/// `NAME.old-2.EXT` and so on. Gives that path.
pub(crate) fn keeping_the_old(
    path: &Path,
    replace: impl FnOnce() -> Result<()>,
) -> Result<PathBuf> {
    let extension = path
        .extension()
        .map(|extension| format!(".{}", extension.to_string_lossy()))
        .unwrap_or_default();
    let name = |n: u64| {
        path.with_extension(if n == 1 {
            format!("old{extension}")
        } else {
            format!("old-{n}{extension}")
        })
    };
    let kept = (1..).map(name).find(|name| name.symlink_metadata().is_err()).unwrap_or_default();
    let old = fs::canonicalize(path).map_err(|error| Error::reading(path, &error))?;
    // A second name for the file costs no space. Not every file system has them.
    if fs::hard_link(&old, &kept).is_err() {
        let copy = AtomicFile::create(&kept)?;
        File::open(&old)
            .and_then(|mut old| std::io::copy(&mut old, &mut copy.file()))
            .map_err(|error| Error::writing(&kept, &error))?;
        copy.commit()?;
    }
    replace().inspect_err(|_| _ = fs::remove_file(&kept))?;
    Ok(kept)
}
