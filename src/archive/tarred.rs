//! Lists a tar, gzipped or not. A tar has no directory, so its files are read into memory.

use std::fs::File;
use std::io::{self, Read, Take};
use std::path::Path;

use tar::EntryType;

use super::code_page::{CodePage, RawName};
use super::{Entry, EntrySource, Limits, Listing, names};
use crate::base::error::{Error, Result};
use crate::base::input::{TAR_HEADER_BYTES, gunzipping, is_tar};
use crate::base::words::bytes;

const MAX_TAR_BYTES: u64 = 256_000_000;

/// What the file holds, and its size. `None` if it is no tar.
pub(super) fn list(file: &File, path: &Path, limits: Limits) -> Result<Option<(Listing, u64)>> {
    let failed = |error| Error::reading(path, &error);
    let size = file.metadata().map_err(failed)?.len();
    let mut stream = gunzipping(file).map_err(failed)?;
    let mut header = [0; TAR_HEADER_BYTES];
    if stream.read_exact(&mut header).is_err() || !is_tar(&header) {
        return Ok(None);
    }
    let mut stream = header.chain(stream).take(MAX_TAR_BYTES);
    let members = read_members(&mut stream, limits);
    // Gzip has its checksum at the very end.
    let rest = io::copy(&mut stream, &mut io::sink());
    if stream.limit() == 0 {
        let cause = format!("the tar unpacks to more than the limit of {}", bytes(MAX_TAR_BYTES));
        return Err(Error::limit(cause, "Unpack it with `tar`, and use the folder."));
    }
    let listing = name_members(members?)?;
    rest.map_err(damaged)?;
    Ok(Some((listing, size)))
}

/// An entry, before its name is decoded.
struct Member {
    raw_name: Vec<u8>,
    /// `None` for a folder.
    content: Option<Vec<u8>>,
}

fn read_members(stream: &mut Take<impl Read>, limits: Limits) -> Result<Vec<Member>> {
    let (mut members, mut end) = (Vec::new(), 0);
    let mut tar = tar::Archive::new(&mut *stream);
    for (index, member) in tar.entries().map_err(damaged)?.enumerate() {
        let mut member = member.map_err(damaged)?;
        let raw_name = member.path_bytes().into_owned();
        let name = String::from_utf8_lossy(&raw_name).into_owned();
        limits.allow_entries(index + 1).map_err(|error| error.in_entry(&name))?;
        let mut content = Vec::new();
        member.read_to_end(&mut content).map_err(|error| damaged(error).in_entry(&name))?;
        if content.len() as u64 != member.size() {
            return Err(damaged(io::ErrorKind::UnexpectedEof.into()).in_entry(&name));
        }
        end = member.raw_file_position() + member.size().next_multiple_of(TAR_HEADER_BYTES as u64);
        match member.header().entry_type() {
            EntryType::Directory => members.push(Member { raw_name, content: None }),
            EntryType::Regular => members.push(Member { raw_name, content: Some(content) }),
            EntryType::XGlobalHeader => {}
            _ => return Err(not_a_file(&name)),
        }
    }
    // The tar crate stops alike at the block of zeros that ends a tar, and at the end of the file.
    if MAX_TAR_BYTES - stream.limit() <= end {
        return Err(Error::invalid(
            "the tar is cut short: it has no end mark, so files may be missing",
            "Copy or export it again. If it is whole, unpack it with `tar`, and use the folder.",
        ));
    }
    Ok(members)
}

fn name_members(members: Vec<Member>) -> Result<Listing> {
    let raw_names = members
        .iter()
        .map(|member| RawName { bytes: &member.raw_name, is_file: member.content.is_some() });
    let code_page = CodePage::guess(&Vec::from_iter(raw_names), String::new);
    let mut listing = Listing::default();
    listing.name_repairs.code_page = code_page.map(CodePage::name);
    for Member { raw_name, content } in members {
        let name = names::safe(&CodePage::decode(code_page, &raw_name))?;
        match content {
            None => listing.folders.push(name),
            Some(_) if name.is_empty() => return Err(not_a_file(&name)),
            Some(content) => {
                let size = content.len() as u64;
                listing.files.push(Entry::unzipped(
                    name,
                    size,
                    EntrySource::Memory(content.into()),
                ));
            }
        }
    }
    Ok(listing)
}

fn not_a_file(name: &str) -> Error {
    Error::invalid("it is not an ordinary file", "Put the file itself in its place.").in_entry(name)
}

fn damaged(error: io::Error) -> Error {
    Error::invalid(format!("the tar is damaged or cut short ({error})"), "Copy or export it again.")
}
