//! Entry names: which are safe, which are the same, and which are litter.

use std::borrow::Cow;

use indexmap::IndexMap;

use super::{Entry, Listing, Rezipping};
use crate::base::error::{Error, Result};
use crate::base::text::composed;

/// No common system takes a longer path.
const MAX_NAME_BYTES: usize = 4096;

/// The name without `.` and empty segments, if it cannot lead out of a folder on any system.
pub(super) fn safe(name: &str) -> Result<String> {
    cleaned(name).map_err(|error| error.in_entry(name))
}

/// [`safe`] for a name in a ZIP, where some Windows programs put backslashes between folders.
pub(super) fn safe_with_backslashes(name: &str) -> Result<String> {
    cleaned(&name.replace('\\', "/")).map_err(|error| error.in_entry(name))
}

fn cleaned(name: &str) -> Result<String> {
    let segments = || name.split('/').filter(|segment| !matches!(*segment, "" | "."));
    let fault = if name.len() > MAX_NAME_BYTES {
        "is longer than 4096 bytes"
    } else if segments().any(
        |segment| matches!(segment.as_bytes(), [drive, b':', ..] if drive.is_ascii_alphabetic()),
    ) {
        "has a drive letter"
    } else if name.contains('\\') {
        "has a backslash"
    } else if name.starts_with('/') {
        "is an absolute path"
    } else if segments().any(|segment| segment == "..") {
        "has `..`, which leads out of its folder"
    } else if name.contains('\0') {
        "has a NUL character"
    } else {
        return Ok(segments().collect::<Vec<_>>().join("/"));
    };
    let remedy = "Make the archive again, with relative names and forward slashes.";
    Err(Error::invalid(format!("the name {fault}"), remedy))
}

/// What a name is looked up by. A Mac may decompose the accents of a name that it zips.
pub(super) fn key(name: &str) -> Cow<'_, str> {
    composed(name)
}

/// Refuses two files of one name, and a file that is another's folder.
pub(super) fn index(files: Vec<Entry>) -> Result<IndexMap<String, Entry>> {
    let mut entries = IndexMap::with_capacity(files.len());
    for entry in files {
        if let Some(first) = entries.insert(key(&entry.name).into_owned(), entry) {
            return Err(duplicate(&first.name));
        }
    }
    // Sorted by segment, what lies in a folder comes straight after the folder's own name.
    let mut sorted: Vec<_> = entries.keys().collect();
    sorted.sort_by(|a, b| a.split('/').cmp(b.split('/')));
    let holds = |[name, next]: &&[&String; 2]| {
        next.strip_prefix(*name).is_some_and(|rest| rest.starts_with('/'))
    };
    if let Some([both, _]) = sorted.array_windows().find(holds) {
        return Err(
            Error::invalid("it is both a file and a folder", "Rename one of them.").in_entry(both)
        );
    }
    Ok(entries)
}

pub(super) fn duplicate(name: &str) -> Error {
    Error::invalid(
        "two entries have this name, and programs differ on which one counts",
        "Make the archive again with only one of them.",
    )
    .in_entry(name)
}

pub(super) fn leads_outside(link: &str) -> Error {
    Error::invalid(
        "it is a link that leads outside the archive",
        "Put the file itself in its place.",
    )
    .in_entry(link)
}

pub(super) fn leads_to_no_file(link: &str) -> Error {
    Error::invalid(
        "it is a link to a folder, or to nothing",
        "Put the files themselves in its place.",
    )
    .in_entry(link)
}

/// Takes off the litter, and the folder that wraps everything else.
pub(super) fn undo_rezipping(listing: &mut Listing) -> Rezipping {
    let litter = listing
        .files
        .extract_if(.., |entry| is_litter(&entry.name))
        .map(|entry| entry.name)
        .collect();
    listing.folders.retain(|folder| !is_litter(folder));
    let wrapper = wrapper(&listing.files);
    if let Some(wrapper) = &wrapper {
        let inside =
            |name: &str| Some(name.strip_prefix(wrapper.as_str())?.strip_prefix('/')?.to_owned());
        listing.folders = listing.folders.iter().filter_map(|folder| inside(folder)).collect();
        for entry in &mut listing.files {
            entry.name = inside(&entry.name).unwrap_or_default();
        }
    }
    Rezipping { wrapper, litter }
}

fn is_litter(name: &str) -> bool {
    name.split('/').any(|segment| {
        matches!(segment, "__MACOSX" | ".DS_Store" | "Thumbs.db" | "desktop.ini")
            || segment.starts_with("._")
    })
}

/// Every format has a file at its top, so a lone folder that holds a file is a wrapper.
fn wrapper(files: &[Entry]) -> Option<String> {
    let (top, _) = files.first()?.name.split_once('/')?;
    let mut holds_a_file = false;
    for entry in files {
        holds_a_file |= !entry.name.strip_prefix(top)?.strip_prefix('/')?.contains('/');
    }
    holds_a_file.then(|| top.to_owned())
}
