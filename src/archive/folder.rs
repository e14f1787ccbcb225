//! Lists a folder as an archive.

use std::fs;
use std::path::Path;

use super::{Entry, EntrySource, Limits, Listing, names};
use crate::base::error::{Error, Result};

pub(super) fn list(path: &Path, limits: Limits) -> Result<Listing> {
    let root = path.canonicalize().map_err(|error| Error::reading(path, &error))?;
    let mut listing = Listing::default();
    let mut pending = vec![String::new()];
    while let Some(prefix) = pending.pop() {
        let failed = |error| Error::reading(&path.join(&prefix), &error);
        for item in fs::read_dir(root.join(&prefix)).map_err(failed)? {
            let item = item.map_err(failed)?;
            let leaf = item.file_name().into_string().map_err(|leaf| {
                Error::invalid("the name is not UTF-8", "Rename it.")
                    .in_entry(&format!("{prefix}{}", leaf.display()))
            })?;
            // Neither a repository nor what a killed run left behind is part of the content.
            if leaf == ".git" || leaf.starts_with(".tapdiff-") {
                continue;
            }
            let name = names::safe(&format!("{prefix}{leaf}"))?;
            limits
                .allow_entries(listing.files.len() + listing.folders.len())
                .map_err(|error| error.in_entry(&name))?;
            if item.file_type().map_err(failed)?.is_dir() {
                pending.push(format!("{name}/"));
                listing.folders.push(name);
            } else {
                listing.files.push(file(&root, name)?);
            }
        }
    }
    listing.files.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(listing)
}

fn file(root: &Path, name: String) -> Result<Entry> {
    let mut path = root.join(&name);
    if path.is_symlink() {
        path = path.canonicalize().map_err(|_| names::leads_to_no_file(&name))?;
        if !path.starts_with(root) {
            return Err(names::leads_outside(&name));
        }
        if path.is_dir() {
            return Err(names::leads_to_no_file(&name));
        }
    }
    let metadata = fs::metadata(&path).map_err(|error| Error::reading(&path, &error))?;
    if !metadata.is_file() {
        return Err(Error::invalid("it is not an ordinary file", "Move it out of the folder.")
            .in_entry(&name));
    }
    Ok(Entry::unzipped(name, metadata.len(), EntrySource::File(path)))
}
