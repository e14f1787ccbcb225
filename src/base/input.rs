//! Reading a whole file into memory, within the size limit, gzipped or not.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use super::error::{Error, Result};

/// The largest file read whole, before or after gunzip.
pub(crate) const MAX_INPUT_BYTES: u64 = 1 << 30;

pub(crate) const GZIP_MAGIC: &[u8] = &[0x1F, 0x8B];

const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

pub(crate) const TAR_HEADER_BYTES: usize = 512;

/// Whether a file that starts with these bytes is a tar.
pub(crate) fn is_tar(head: &[u8]) -> bool {
    matches!(head.get(257..264), Some(b"ustar\x000" | b"ustar  ")) && !head.starts_with(ZIP_MAGIC)
}

/// Whether what comes next looks like a ZIP.
pub(crate) fn starts_as_zip(mut reader: impl Read) -> bool {
    let mut magic = [0; 4];
    reader.read_exact(&mut magic).is_ok() && magic == ZIP_MAGIC
}

/// The file's bytes as they are on disk.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| Error::reading(path, &error);
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    read_bounded(file, size, path)
}

/// All that `reader` holds, from its start. Errors call it `name`.
pub(crate) fn read_all(mut reader: impl Read + Seek, name: &Path) -> Result<Vec<u8>> {
    let failed = |error| Error::reading(name, &error);
    let size = reader.seek(SeekFrom::End(0)).map_err(failed)?;
    reader.rewind().map_err(failed)?;
    read_bounded(reader, size, name)
}

fn read_bounded(reader: impl Read, size: u64, name: &Path) -> Result<Vec<u8>> {
    if size > MAX_INPUT_BYTES {
        return Err(too_large("is").in_file(name));
    }
    // A pipe reports no size, so the read is bounded too.
    let mut bytes = Vec::with_capacity(size as usize);
    let read = reader.take(MAX_INPUT_BYTES + 1).read_to_end(&mut bytes);
    read.map_err(|error| Error::reading(name, &error))?;
    if bytes.len() as u64 > MAX_INPUT_BYTES {
        return Err(too_large("is").in_file(name));
    }
    Ok(bytes)
}

/// Inflates the bytes if they are gzip, whatever the file is called.
pub(crate) fn gunzip(bytes: Vec<u8>) -> Result<Vec<u8>> {
    if bytes.len() as u64 > MAX_INPUT_BYTES {
        return Err(too_large("is"));
    }
    if !bytes.starts_with(GZIP_MAGIC) {
        return Ok(bytes);
    }
    let inflater = || MultiGzDecoder::new(bytes.as_slice()).take(MAX_INPUT_BYTES + 1);
    // Measured first, so that a bomb is refused without ever being held in memory.
    let mut counted = BufReader::with_capacity(1 << 18, inflater());
    let size = io::copy(&mut counted, &mut io::sink()).map_err(|error| damaged_gzip(&error))?;
    if size > MAX_INPUT_BYTES {
        return Err(too_large("inflates to"));
    }
    let mut inflated = Vec::with_capacity(size as usize);
    inflater().read_to_end(&mut inflated).map_err(|error| damaged_gzip(&error))?;
    Ok(inflated)
}

/// [`gunzip`] as a stream, with no limit.
pub(crate) fn gunzipping<'a>(
    reader: impl Read + Send + 'a,
) -> io::Result<Box<dyn Read + Send + 'a>> {
    let mut reader = BufReader::new(reader);
    if reader.fill_buf()?.starts_with(GZIP_MAGIC) {
        return Ok(Box::new(MultiGzDecoder::new(reader)));
    }
    Ok(Box::new(reader))
}

pub(crate) fn damaged_gzip(error: &io::Error) -> Error {
    Error::invalid(format!("the gzip data is damaged: {error}"), "Save or copy the file again.")
}

fn too_large(verb: &str) -> Error {
    Error::limit(
        format!("the file {verb} more than the limit of 1 GiB"),
        "If it is a drawing, link its background image instead of embedding it.",
    )
}

/// Strict decoding goes first, because forgiving white space and missing padding takes a copy.
pub(crate) fn base64(text: &str) -> Option<Vec<u8>> {
    let strict = base64_simd::STANDARD.decode_to_vec(text);
    strict.or_else(|_| base64_simd::forgiving_decode_to_vec(text.as_bytes())).ok()
}
