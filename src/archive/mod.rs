//! The only code that knows ZIP: limits, safe names, streaming reads and reproducible writes.
//!
//! A ZIP file and a folder are read through the same [`Archive`]. Whatever can be refused from
//! the directory alone is refused on opening; the rest when the entry is read.

mod compare;
mod content;
mod folder;
mod limits;
mod names;
mod reader;
mod sink;
mod unpack;
mod writer;
mod zipped;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

pub(crate) use compare::entry_differences;
pub(crate) use content::Encoding;
pub(crate) use limits::Limits;
pub(crate) use writer::{Method, Writer};

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;

/// An open ZIP file or folder.
pub(crate) struct Archive {
    path: PathBuf,
    /// `None` for a folder.
    zip: Option<zipped::Zip>,
    /// By [`names::key`], in the archive's order.
    entries: IndexMap<String, Entry>,
    folders: Vec<String>,
    rezipping: Rezipping,
    progress: Progress,
    bytes_read: u64,
    bytes_in_all: u64,
    bytes_on_disk: u64,
}

/// A file in an archive. Folders and litter are not entries.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// Relative, with forward slashes, and without the wrapping folder.
    pub name: String,
    pub size: u64,
    pub compressed_size: u64,
    /// A ZIP does not record Deflate's level, so it reads as the usual one.
    pub method: Method,
    /// False when the name needs the UTF-8 flag and lacks it, or is in a code page.
    pub name_is_utf8: bool,
    origin: Origin,
    /// Whether it has been read to its end, and so has passed its checksum.
    verified: bool,
}

impl Entry {
    /// It has no checksum to fail.
    fn unzipped(name: String, size: u64, origin: Origin) -> Self {
        Self {
            name,
            size,
            compressed_size: size,
            method: Method::Store,
            name_is_utf8: true,
            origin,
            verified: true,
        }
    }
}

#[derive(Clone, Debug)]
enum Origin {
    Zip { index: usize },
    File(PathBuf),
    Memory(Arc<[u8]>),
}

/// What Finder or Explorer added when the archive was zipped again by hand.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rezipping {
    /// The one folder around everything else.
    pub wrapper: Option<String>,
    /// `.DS_Store`, the content of `__MACOSX` and the like.
    pub litter: Vec<String>,
}

impl Rezipping {
    pub fn happened(&self) -> bool {
        self.wrapper.is_some() || !self.litter.is_empty()
    }
}

/// What a ZIP or a folder holds, before litter and the wrapper are taken off.
#[derive(Default)]
struct Listing {
    files: Vec<Entry>,
    folders: Vec<String>,
}

impl Archive {
    /// Opens a ZIP file or a folder. No entry is inflated until it is asked for.
    pub fn open(path: &Path, limits: Limits) -> Result<Self> {
        Self::open_unnamed(path, limits).map_err(|error| error.in_file(path))
    }

    fn open_unnamed(path: &Path, limits: Limits) -> Result<Self> {
        let (zip, mut listing) = if path.is_dir() {
            (None, folder::list(path, limits)?)
        } else {
            zipped::open(path, limits).map(|(zip, listing)| (Some(zip), listing))?
        };
        let rezipping = names::undo_rezipping(&mut listing);
        let bytes_in_all =
            listing.files.iter().map(|entry| entry.size).fold(0, u64::saturating_add);
        let bytes_on_disk = match zip {
            Some(_) => path.metadata().map_err(|error| Error::reading(path, &error))?.len(),
            None => bytes_in_all,
        };
        let archive = Self {
            path: path.to_owned(),
            zip,
            entries: names::index(listing.files)?,
            folders: listing.folders,
            rezipping,
            progress: Progress::default(),
            bytes_read: 0,
            bytes_in_all,
            bytes_on_disk,
        };
        archive.enforce(limits)?;
        Ok(archive)
    }

    /// Refuses the archive if it is past these limits.
    pub fn enforce(&self, limits: Limits) -> Result<()> {
        limits
            .enforce(self.entries.values(), self.bytes_on_disk)
            .map_err(|error| error.in_file(&self.path))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_folder(&self) -> bool {
        self.zip.is_none()
    }

    /// In the archive's order; a folder's are sorted by name.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = &Entry> + Clone {
        self.entries.values()
    }

    /// The entries' names, owned, so that the archive can be read while going through them.
    pub fn names(&self) -> Vec<String> {
        self.entries().map(|entry| entry.name.clone()).collect()
    }

    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries.get(&*names::key(name))
    }

    pub fn contains(&self, name: &str) -> bool {
        self.entry(name).is_some()
    }

    /// The size of all entries, uncompressed.
    pub fn size(&self) -> u64 {
        self.bytes_in_all
    }

    /// The size of the ZIP file, or of a folder's files.
    pub fn size_on_disk(&self) -> u64 {
        self.bytes_on_disk
    }

    /// Empty when there is none.
    pub fn comment(&self) -> String {
        self.zip
            .as_ref()
            .map(|zip| String::from_utf8_lossy(zip.comment()).into_owned())
            .unwrap_or_default()
    }

    pub fn rezipping(&self) -> &Rezipping {
        &self.rezipping
    }

    /// Starts a pass: from here on, the bytes read are reported against [`size`](Self::size).
    pub fn report_to(&mut self, progress: &Progress) {
        self.progress = progress.clone();
        self.bytes_read = 0;
    }

    /// Drops the entry of a folder that is this file on disk, and says whether there was one.
    pub fn leave_out(&mut self, file: &Path) -> bool {
        let Ok(file) = file.canonicalize() else { return false };
        let before = self.entries.len();
        self.entries
            .retain(|_, entry| !matches!(&entry.origin, Origin::File(path) if *path == file));
        self.entries.len() < before
    }

    /// Adds an entry, or replaces one, for as long as the archive is open. Nothing is written.
    pub fn put(&mut self, name: &str, content: &[u8]) -> Result<()> {
        let (name, size) = (names::safe(name)?, content.len() as u64);
        let key = names::key(&name).into_owned();
        let replaced =
            self.entries.insert(key, Entry::unzipped(name, size, Origin::Memory(content.into())));
        self.bytes_in_all =
            self.bytes_in_all.saturating_sub(replaced.map_or(0, |it| it.size)).saturating_add(size);
        Ok(())
    }

    fn require(&self, name: &str) -> Result<&Entry> {
        self.entry(name).ok_or_else(|| missing(&self.path, name))
    }
}

fn missing(archive: &Path, name: &str) -> Error {
    Error::invalid("this file is missing", "Add it, or export the archive again.")
        .in_entry(name)
        .in_file(archive)
}
