//! Lists a ZIP file, and refuses one that is unsafe or that programs would read differently.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;

use percent_encoding::percent_decode_str;
use zip::read::{Config, ZipFileEntry};
use zip::result::ZipError;
use zip::unstable::read::ZipIterable;
use zip::{CompressionMethod, ZipArchive};

use super::code_page::{CodePage, RawName};
use super::{Entry, EntrySource, Limits, Listing, Method, names};
use crate::base::error::{Error, Result};
use crate::base::text;

pub(super) type Zip<R> = ZipArchive<BufReader<R>>;

/// Bit 11 of an entry's flags: its name is UTF-8.
pub(super) const UTF8_FLAG: u16 = 1 << 11;

/// What the first part of a split archive starts with.
const SPLIT_MAGIC: &[u8] = b"PK\x07\x08";

pub(super) fn open<R: Read + Seek>(
    mut reader: R,
    path: &Path,
    limits: Limits,
) -> Result<(Zip<R>, Listing)> {
    let failed = |error| Error::reading(path, &error);
    reader.rewind().map_err(failed)?;
    let mut file = BufReader::with_capacity(1 << 15, reader);
    let is_split = io::BufRead::fill_buf(&mut file).map_err(failed)?.starts_with(SPLIT_MAGIC);
    let refused = |error| match error {
        ZipError::UnsupportedArchive(why) if why.contains("multi-disk") => multi_volume(),
        ZipError::InvalidArchive(why) if is_split || why.contains("Multi-disk") => multi_volume(),
        error => damaged(&error),
    };

    // The directory is walked once before it is loaded: loading it drops a duplicate in silence,
    // and takes memory in proportion to a count that has not been checked yet.
    let mut directory = ZipIterable::try_new(&mut file, Config::default()).map_err(refused)?;
    let (mut headers, mut seen) = (Vec::new(), HashSet::new());
    for (index, header) in directory.files().map_err(refused)?.enumerate() {
        let header = header.map_err(refused)?;
        let written = header.name().map_err(refused)?;
        limits.allow_entries(index + 1).map_err(|error| error.in_entry(&written))?;
        if !seen.insert(header.name_raw().to_owned()) {
            return Err(names::duplicate(&written));
        }
        headers.push(DirectoryRecord {
            raw_name: header.name_raw().to_owned(),
            is_link: header.is_symlink(),
            has_content: header.size() > 0,
            entry: unnamed_entry(&header, index),
        });
    }

    let mut zip = ZipArchive::new(file).map_err(refused)?;
    let raw_names = headers
        .iter()
        .map(|header| RawName { bytes: &header.raw_name, is_file: header.has_content });
    let code_page = CodePage::guess(&Vec::from_iter(raw_names), || references(&mut zip, &headers));
    let (mut listing, links) = name_entries(headers, code_page)?;
    if let Err(error) = zip.validate_header_consistency() {
        return Err(name_faulty_entry(&mut zip, damaged(&error)));
    }
    follow_links(&mut zip, &mut listing.files, &links)?;
    Ok((zip, listing))
}

/// An item of the directory, before its name is decoded.
struct DirectoryRecord {
    raw_name: Vec<u8>,
    is_link: bool,
    has_content: bool,
    /// A fault counts only if the name turns out to be a file's.
    entry: Result<Entry>,
}

/// The text of the JSON files, which may mention the other files' names.
fn references(zip: &mut Zip<impl Read + Seek>, headers: &[DirectoryRecord]) -> String {
    const MAX_REFERENCE_BYTES: u64 = 4 << 20;
    let names = headers.iter().map(|header| header.raw_name.as_slice());
    let (mut references, mut budget) = (String::new(), MAX_REFERENCE_BYTES);
    for (index, _) in names.enumerate().filter(|(_, name)| name.ends_with(b".json")) {
        let Ok(file) = zip.by_index(index) else { continue };
        if file.size() > budget {
            continue;
        }
        budget -= file.size();
        references.extend(reference_text(file.size(), file));
    }
    references
}

/// A JSON file with its escapes, and those of its URLs, spelt out. Damage is reported later.
fn reference_text(size: u64, file: impl Read) -> Option<String> {
    let mut bytes = Vec::new();
    file.take(size).read_to_end(&mut bytes).ok()?;
    let value: serde_json::Value = serde_json::from_str(&text::decode(bytes).ok()?.text).ok()?;
    Some(text::composed(&percent_decode_str(&value.to_string()).decode_utf8_lossy()).into_owned())
}

/// Gives the positions of the links among the files too.
fn name_entries(
    headers: Vec<DirectoryRecord>,
    code_page: Option<CodePage>,
) -> Result<(Listing, Vec<usize>)> {
    let (mut listing, mut links) = (Listing::default(), Vec::new());
    listing.name_repairs.code_page = code_page.map(CodePage::name);
    for DirectoryRecord { raw_name, is_link, has_content, entry } in headers {
        // Decoded first: in Shift JIS, half of a character can be the byte of a backslash.
        let written = CodePage::decode(code_page, &raw_name);
        let name = names::safe_with_backslashes(&written)?;
        if written.contains('\\') {
            listing.name_repairs.with_backslashes.push(written.clone());
        }
        if written.ends_with('\\') && has_content {
            let cause = "it holds data, but has the name of a folder";
            return Err(Error::invalid(cause, "Make the archive again.").in_entry(&written));
        }
        if written.ends_with(['/', '\\']) {
            listing.folders.push(name);
            continue;
        }
        if name.is_empty() {
            let error = Error::invalid("a file has no name", "Make the archive again.");
            return Err(error.in_entry(&written));
        }
        if written.starts_with("./") {
            listing.name_repairs.with_dot_prefix.push(written.clone());
        }
        if is_link {
            links.push(listing.files.len());
        }
        listing.files.push(Entry { name, ..entry.map_err(|error| error.in_entry(&written))? });
    }
    Ok((listing, links))
}

fn unnamed_entry(header: &ZipFileEntry<'_>, index: usize) -> Result<Entry> {
    if header.encrypted() {
        return Err(Error::invalid(
            "it is encrypted",
            "Unzip the archive with its password, and use the folder.",
        ));
    }
    let method = match header.compression() {
        CompressionMethod::Stored => Method::Store,
        CompressionMethod::Deflated => Method::DEFLATE,
        CompressionMethod::ZSTD => Method::Zstd,
        other => {
            return Err(Error::invalid(
                format!("expected no compression, Deflate or Zstandard, but found {other}"),
                "Unzip the archive with another program, and use the folder.",
            ));
        }
    };
    let raw = header.name_raw();
    Ok(Entry {
        name: String::new(),
        size: header.size(),
        compressed_size: header.compressed_size(),
        method,
        name_is_utf8: raw.is_ascii()
            || (header.flags().as_u16() & UTF8_FLAG != 0 && str::from_utf8(raw).is_ok()),
        content: EntrySource::Zip { index },
        verified: false,
    })
}

/// Names the first entry whose own header contradicts the directory, if that is the fault.
fn name_faulty_entry(zip: &mut Zip<impl Read + Seek>, error: Error) -> Error {
    let strictly = || zip::ZipReadOptions::new().enforce_header_consistency(true);
    let at_fault =
        (0..zip.len()).find(|&index| zip.by_index_with_options(index, strictly()).is_err());
    match at_fault.and_then(|index| zip.name_for_index(index)?.ok()) {
        Some(name) => error.in_entry(&name),
        None => error,
    }
}

/// Makes each link stand for the file it names, so that no link is ever created on disk.
fn follow_links(
    zip: &mut Zip<impl Read + Seek>,
    files: &mut [Entry],
    links: &[usize],
) -> Result<()> {
    const MAX_HOPS: usize = 8;
    if links.is_empty() {
        return Ok(());
    }
    let positions: HashMap<_, _> =
        files.iter().enumerate().map(|(at, entry)| (entry.name.clone(), at)).collect();
    let mut targets = HashMap::new();
    for &link in links {
        let target = positions.get(&link_target(zip, &files[link])?);
        targets.insert(link, *target.ok_or_else(|| names::leads_to_no_file(&files[link].name))?);
    }
    for &link in links {
        let mut hops =
            std::iter::successors(Some(link), |at| targets.get(at).copied()).take(MAX_HOPS);
        let file = hops
            .find(|at| !targets.contains_key(at))
            .ok_or_else(|| names::leads_to_no_file(&files[link].name))?;
        let Entry { name, name_is_utf8, .. } = files[link].clone();
        files[link] = Entry { name, name_is_utf8, ..files[file].clone() };
    }
    Ok(())
}

fn link_target(zip: &mut Zip<impl Read + Seek>, link: &Entry) -> Result<String> {
    let mut target = String::new();
    if let EntrySource::Zip { index } = link.content {
        let read =
            zip.by_index(index).and_then(|file| Ok(file.take(4096).read_to_string(&mut target)?));
        read.map_err(|error| damaged(&error).in_entry(&link.name))?;
    }
    if target.starts_with('/') || target.contains(['\\', ':']) {
        return Err(names::leads_outside(&link.name));
    }
    let mut segments: Vec<_> = link.name.split('/').collect();
    segments.pop();
    for segment in target.split('/') {
        match segment {
            "" | "." => {}
            ".." => drop(segments.pop().ok_or_else(|| names::leads_outside(&link.name))?),
            _ => segments.push(segment),
        }
    }
    Ok(segments.join("/"))
}

fn multi_volume() -> Error {
    Error::invalid(
        "it is one part of a multi-volume archive",
        "Join the parts: `zip -s 0 PARTS.zip --out WHOLE.zip`.",
    )
}

pub(super) fn damaged(error: &ZipError) -> Error {
    let cause = match error {
        ZipError::InvalidArchive(why) if why.contains("find EOCD") => {
            "it is not a ZIP file, or it was cut short".into()
        }
        ZipError::InvalidArchive(why) => format!("the ZIP file is damaged ({why})"),
        other => format!("the ZIP file is damaged ({other})"),
    };
    Error::invalid(cause, "Copy or export it again.")
}
