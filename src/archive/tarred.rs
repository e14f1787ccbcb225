//! Lists a tar, gzipped or not. A tar has no directory, so its files are read into memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use tar::EntryType;

use super::{Entry, EntrySource, Limits, Listing, names};
use crate::base::error::{Error, Result};
use crate::base::input::{GZIP_MAGIC, TAR_HEADER_BYTES, is_tar};
use crate::base::words::bytes;

const MAX_TAR_BYTES: u64 = 256_000_000;

/// What the file holds, and its size. `None` if it is no tar.
pub(super) fn list(file: &File, path: &Path, limits: Limits) -> Result<Option<(Listing, u64)>> {
    let failed = |error| Error::reading(path, &error);
    let size = file.metadata().map_err(failed)?.len();
    let mut file = BufReader::new(file);
    let is_gzipped = file.fill_buf().map_err(failed)?.starts_with(GZIP_MAGIC);
    let mut stream: Box<dyn Read> =
        if is_gzipped { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
    let mut header = [0; TAR_HEADER_BYTES];
    if stream.read_exact(&mut header).is_err() || !is_tar(&header) {
        return Ok(None);
    }
    let mut stream = header.chain(stream).take(MAX_TAR_BYTES);
    let listing = read_entries(&mut stream, limits);
    // Gzip has its checksum at the very end.
    let rest = io::copy(&mut stream, &mut io::sink());
    if stream.limit() == 0 {
        let cause = format!("the tar unpacks to more than the limit of {}", bytes(MAX_TAR_BYTES));
        return Err(Error::limit(cause, "Unpack it with `tar`, and use the folder."));
    }
    let listing = listing?;
    rest.map_err(damaged)?;
    Ok(Some((listing, size)))
}

fn read_entries(stream: impl Read, limits: Limits) -> Result<Listing> {
    let mut listing = Listing::default();
    let mut tar = tar::Archive::new(stream);
    for (index, member) in tar.entries().map_err(damaged)?.enumerate() {
        let mut member = member.map_err(damaged)?;
        let name = names::safe(&String::from_utf8_lossy(&member.path_bytes()))?;
        limits.allow_entries(index + 1).map_err(|error| error.in_entry(&name))?;
        match member.header().entry_type() {
            EntryType::Directory => listing.folders.push(name),
            EntryType::XGlobalHeader => {}
            EntryType::Regular if !name.is_empty() => {
                let mut content = Vec::new();
                member.read_to_end(&mut content).map_err(|error| damaged(error).in_entry(&name))?;
                if content.len() as u64 != member.size() {
                    return Err(damaged(io::ErrorKind::UnexpectedEof.into()).in_entry(&name));
                }
                let content = EntrySource::Memory(content.into());
                listing.files.push(Entry::unzipped(name, member.size(), content));
            }
            _ => {
                let remedy = "Put the file itself in its place.";
                return Err(Error::invalid("it is not an ordinary file", remedy).in_entry(&name));
            }
        }
    }
    Ok(listing)
}

fn damaged(error: io::Error) -> Error {
    Error::invalid(format!("the tar is damaged or cut short ({error})"), "Copy or export it again.")
}
