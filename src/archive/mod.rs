//! The only code that knows ZIP: limits, safe names, streaming reads and reproducible writes.
//!
//! A ZIP in any reader, a folder and a tar are read through the same [`Archive`]. Whatever can be
//! refused from the directory alone is refused on opening; the rest when the entry is read.

mod code_page;
mod compare;
mod content;
mod folder;
mod limits;
mod names;
mod nesting;
mod reader;
mod sink;
mod staged;
#[cfg(feature = "comapeocat")]
mod tarred;
mod unpack;
mod writer;
mod zipped;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

pub(crate) use compare::entry_differences;
#[cfg(any(feature = "apt", feature = "cdx", feature = "comapeocat"))]
pub(crate) use content::Encoding;
pub(crate) use limits::Limits;
pub(crate) use writer::{Method, Writer};

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use nesting::Nesting;

/// An open ZIP, folder or tar. `R` is what a ZIP is read from.
pub(crate) struct Archive<R = File> {
    /// What errors call it.
    path: PathBuf,
    storage: Storage<R>,
    /// By [`names::key`], in the archive's order.
    entries: IndexMap<String, Entry>,
    folders: Vec<String>,
    rezipping: Rezipping,
    name_repairs: NameRepairs,
    nesting: Option<Nesting>,
    progress: Progress,
    bytes_read: u64,
    bytes_in_all: u64,
    bytes_on_disk: u64,
}

enum Storage<R> {
    Zip(zipped::Zip<R>),
    Folder,
    #[cfg(feature = "comapeocat")]
    Tar,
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
    content: EntrySource,
    /// Whether it has been read to its end, and so has passed its checksum.
    verified: bool,
}

impl Entry {
    /// It has no checksum to fail.
    fn unzipped(name: String, size: u64, content: EntrySource) -> Self {
        Self {
            name,
            size,
            compressed_size: size,
            method: Method::Store,
            name_is_utf8: true,
            content,
            verified: true,
        }
    }
}

/// Where an entry's bytes are.
#[derive(Clone, Debug)]
enum EntrySource {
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

/// What was mended in reading the names of a ZIP.
#[derive(Clone, Debug, Default)]
pub(crate) struct NameRepairs {
    /// The names, as written, whose backslashes were read as slashes.
    pub with_backslashes: Vec<String>,
    /// The names of files, as written, that started with `./`.
    pub with_dot_prefix: Vec<String>,
    /// What the names that are not UTF-8 were read as.
    pub code_page: Option<String>,
}

/// What a ZIP or a folder holds, before litter and the wrapper are taken off.
#[derive(Default)]
struct Listing {
    files: Vec<Entry>,
    folders: Vec<String>,
    name_repairs: NameRepairs,
}

impl Archive {
    /// Opens a ZIP file, a folder or a tar. No entry of a ZIP is inflated until it is asked for.
    pub fn open(path: &Path, limits: Limits) -> Result<Self> {
        let named = |error: Error| error.in_file(path);
        if path.is_dir() {
            let listing = folder::list(path, limits).map_err(named)?;
            let size = total_size(&listing.files);
            return Self::new(path, Storage::Folder, listing, size, limits);
        }
        let file = File::open(path).map_err(|error| Error::reading(path, &error))?;
        #[cfg(feature = "comapeocat")]
        if let Some((listing, size)) = tarred::list(&file, path, limits).map_err(named)? {
            return Self::new(path, Storage::Tar, listing, size, limits);
        }
        Self::from_reader(file, path, limits)
    }
}

impl<R: Read + Seek> Archive<R> {
    /// Opens the ZIP that `reader` holds from its start. Errors call it `name`.
    pub fn from_reader(mut reader: R, name: &Path, limits: Limits) -> Result<Self> {
        let size = reader.seek(SeekFrom::End(0)).map_err(|error| Error::reading(name, &error))?;
        let (zip, listing) =
            zipped::open(reader, name, limits).map_err(|error| error.in_file(name))?;
        Self::new(name, Storage::Zip(zip), listing, size, limits)
    }

    fn new(
        path: &Path,
        storage: Storage<R>,
        mut listing: Listing,
        bytes_on_disk: u64,
        limits: Limits,
    ) -> Result<Self> {
        let rezipping = names::undo_rezipping(&mut listing);
        let mut archive = Self {
            path: path.to_owned(),
            storage,
            bytes_in_all: total_size(&listing.files),
            entries: names::index(listing.files).map_err(|error| error.in_file(path))?,
            folders: listing.folders,
            rezipping,
            name_repairs: listing.name_repairs,
            nesting: None,
            progress: Progress::default(),
            bytes_read: 0,
            bytes_on_disk,
        };
        archive.enforce(limits)?;
        archive.nesting = archive.find_nesting();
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
        matches!(self.storage, Storage::Folder)
    }

    #[cfg(feature = "comapeocat")]
    pub fn is_tar(&self) -> bool {
        matches!(self.storage, Storage::Tar)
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
        match &self.storage {
            Storage::Zip(zip) => String::from_utf8_lossy(zip.comment()).into_owned(),
            _ => String::new(),
        }
    }

    pub fn rezipping(&self) -> &Rezipping {
        &self.rezipping
    }

    pub fn name_repairs(&self) -> &NameRepairs {
        &self.name_repairs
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
            .retain(|_, entry| !matches!(&entry.content, EntrySource::File(path) if *path == file));
        self.entries.len() < before
    }

    /// Adds an entry, or replaces one, for as long as the archive is open. Nothing is written.
    pub fn put(&mut self, name: &str, content: &[u8]) -> Result<()> {
        let (name, size) = (names::safe(name)?, content.len() as u64);
        let key = names::key(&name).into_owned();
        let replaced = self
            .entries
            .insert(key, Entry::unzipped(name, size, EntrySource::Memory(content.into())));
        self.bytes_in_all =
            self.bytes_in_all.saturating_sub(replaced.map_or(0, |it| it.size)).saturating_add(size);
        Ok(())
    }

    fn require(&self, name: &str) -> Result<&Entry> {
        self.entry(name).ok_or_else(|| missing(&self.path, self.nesting.as_ref(), name))
    }
}

fn total_size(entries: &[Entry]) -> u64 {
    entries.iter().map(|entry| entry.size).fold(0, u64::saturating_add)
}

fn missing(archive: &Path, nesting: Option<&Nesting>, name: &str) -> Error {
    let error = match nesting {
        Some(nesting) => nesting.error(),
        None => Error::invalid("this file is missing", "Add it, or export the archive again.")
            .in_entry(name),
    };
    error.in_file(archive)
}
