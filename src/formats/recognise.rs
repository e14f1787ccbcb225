//! Finds the format of a file.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

#[cfg(feature = "archive")]
use super::container::Container;
use super::{FILE_FORMATS, FileFormat, Kind, Options};
use crate::base::error::{Error, Result};
use crate::base::input::GZIP_MAGIC;
use crate::base::text;

const HEAD_BYTES: u64 = 1 << 16;

/// A file, and the code that understands it.
pub(super) enum Recognised {
    File(&'static dyn FileFormat),
    #[cfg(feature = "archive")]
    Archive(Box<Container>),
    Unknown,
}

impl Recognised {
    #[cfg_attr(not(feature = "archive"), expect(unused_variables))]
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        let head = if path.is_dir() { Vec::new() } else { head(path)? };
        let is_archive = path.is_dir() || head.starts_with(b"PK");
        let text = decode(&head);
        if !is_archive
            && let Some(format) = FILE_FORMATS.iter().find(|format| format.recognises(&text))
        {
            return Ok(Self::File(*format));
        }
        let named = Kind::by_extension(path);
        // A ZIP may start with anything, such as a program that unpacks it.
        #[cfg(feature = "archive")]
        match Container::open(path, named, options) {
            Ok(container) => return Ok(Self::Archive(Box::new(container))),
            Err(error) if is_archive || error.entry().is_some() || is_named_as_an_archive(path) => {
                return Err(error);
            }
            Err(_) => {}
        }
        Ok(FILE_FORMATS
            .iter()
            .find(|format| Some(format.kind()) == named)
            .map_or(Self::Unknown, |f| Self::File(*f)))
    }

    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::File(format) => Some(format.kind()),
            #[cfg(feature = "archive")]
            Self::Archive(container) => container.kind(),
            Self::Unknown => None,
        }
    }
}

#[cfg(feature = "archive")]
fn is_named_as_an_archive(path: &Path) -> bool {
    Kind::by_extension(path).is_some_and(|kind| !matches!(kind, Kind::Svg | Kind::Capture))
        || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"))
}

/// Cheaper than [`identify`](super::identify), which searches an unknown file for a ZIP.
#[cfg(feature = "cli")]
pub(crate) fn is_saved_plan(path: &Path) -> Result<bool> {
    Ok(super::floor::PlanFormat.recognises(&decode(&head(path)?)))
}

pub(super) fn unknown_kind(path: &Path) -> Error {
    Error::invalid(
        "it is no kind of file that tapdiff knows",
        "Name an SVG export, a JSON state, a saved plan, a capture bundle, or a .tapmap, .comapeocat, .apt or .cdx.",
    )
    .in_file(path)
}

fn head(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| Error::reading(path, &error);
    let mut file = BufReader::new(File::open(path).map_err(failed)?);
    let mut head = Vec::new();
    if file.fill_buf().map_err(failed)?.starts_with(GZIP_MAGIC) {
        // What came out before any damage still tells the kind, whose reader reports the damage.
        let _ = MultiGzDecoder::new(file).take(HEAD_BYTES).read_to_end(&mut head);
    } else {
        file.take(HEAD_BYTES).read_to_end(&mut head).map_err(failed)?;
    }
    Ok(head)
}

/// The head may end inside a character, or be damaged; neither should hide the kind.
fn decode(head: &[u8]) -> String {
    let mut shortened = (0..4).map(|cut| head[..head.len().saturating_sub(cut)].to_vec());
    let decoded = shortened.find_map(|bytes| text::decode(bytes).ok());
    decoded.map_or_else(|| String::from_utf8_lossy(head).into_owned(), |decoded| decoded.text)
}
