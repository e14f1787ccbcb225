//! Tells the kind of a file: by its content, or else by its name.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use imagesize::ImageType;

use super::{Kind, heads};
#[cfg(feature = "archive")]
use crate::archive::Archive;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::{GZIP_MAGIC, is_tar};
use crate::base::text;

/// A file or a folder, with its kind if that could be told.
pub(crate) enum Recognised {
    File(Option<Kind>),
    #[cfg(feature = "archive")]
    Archive(Box<Archive>, Option<Kind>),
}

impl Recognised {
    pub fn open(path: &Path) -> Result<Self> {
        let head = if path.is_dir() { Head::default() } else { Head::open(path)? };
        if let Some(kind) = head.kind() {
            return Ok(Self::File(Some(kind)));
        }
        let named = Kind::by_extension(path);
        #[cfg(feature = "archive")]
        match super::archives::open(path, named) {
            Ok((archive, kind)) => return Ok(Self::Archive(Box::new(archive), kind)),
            Err(error) if path.is_dir() || head.is_damaged_archive(path, &error) => {
                return Err(error);
            }
            Err(_) => {}
        }
        Ok(Self::File(named.filter(|kind| kind.is_built_in() && heads::knows(*kind))))
    }

    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::File(kind) => *kind,
            #[cfg(feature = "archive")]
            Self::Archive(_, kind) => *kind,
        }
    }

    /// Fails if it is an archive that is wrapped too deeply for its kind to be told.
    pub fn expect_unnested(&self) -> Result<()> {
        match self {
            Self::File(_) => Ok(()),
            #[cfg(feature = "archive")]
            Self::Archive(archive, _) => archive.expect_unnested(),
        }
    }
}

/// The kind of a file or an unpacked folder: by its content, or else by its extension.
///
/// # Errors
/// When it cannot be read, or is a damaged or unsafe archive whose name does not tell its kind.
pub fn identify(path: impl AsRef<Path>) -> Result<Option<Kind>> {
    let path = path.as_ref();
    match Recognised::open(path) {
        Ok(recognised) => Ok(recognised.kind()),
        Err(error) if error.kind() == ErrorKind::Io => Err(error),
        Err(error) => Kind::by_extension(path).map(Some).ok_or(error),
    }
}

/// The kind of what `reader` holds from its start: by its content, or else by the extension of
/// `name`. Only a small part is read. Of the archives, only a backup is told by its content.
///
/// # Errors
/// When it cannot be read, or is a damaged or unsafe archive whose name does not tell its kind.
pub fn identify_reader(mut reader: impl Read + Seek, name: &str) -> Result<Option<Kind>> {
    let name = Path::new(name);
    let head = reader.rewind().and_then(|()| Head::read(&mut reader));
    let head = head.map_err(|error| Error::reading(name, &error))?;
    if head.is_image() {
        return Ok(Some(Kind::Image));
    }
    if let Some(kind) = head.kind() {
        return Ok(Some(kind));
    }
    let named = Kind::by_extension(name);
    #[cfg(feature = "tapmap")]
    match Archive::from_reader(reader, name, crate::archive::Limits::DEFAULT) {
        Ok(mut archive) => {
            if super::archives::is_backup(&mut archive) {
                return Ok(Some(Kind::Tapmap));
            }
        }
        Err(error) if error.kind() == ErrorKind::Io => return Err(error),
        Err(error) if named.is_none() && head.is_damaged_archive(name, &error) => {
            return Err(error);
        }
        Err(_) => {}
    }
    Ok(named)
}

/// The first bytes of a file, gunzipped.
#[derive(Default)]
struct Head(Vec<u8>);

impl Head {
    const MAX_BYTES: u64 = 1 << 16;

    fn open(path: &Path) -> Result<Self> {
        File::open(path).and_then(Self::read).map_err(|error| Error::reading(path, &error))
    }

    fn read(file: impl Read) -> io::Result<Self> {
        let (mut file, mut head) = (BufReader::new(file), Vec::new());
        if file.fill_buf()?.starts_with(GZIP_MAGIC) {
            // What came out before any damage still tells the kind, whose reader reports it.
            _ = MultiGzDecoder::new(file).take(Self::MAX_BYTES).read_to_end(&mut head);
        } else {
            file.take(Self::MAX_BYTES).read_to_end(&mut head)?;
        }
        Ok(Self(head))
    }

    fn starts_an_archive(&self) -> bool {
        self.0.starts_with(b"PK") || is_tar(&self.0)
    }

    /// Whether a failure to open the file as an archive is the fault to report. A ZIP may start
    /// with anything, such as a program that unpacks it, so every unknown file is tried as one.
    #[cfg(feature = "archive")]
    fn is_damaged_archive(&self, name: &Path, error: &Error) -> bool {
        let is_named_as_one = match Kind::by_extension(name) {
            Some(kind) => !heads::knows(kind),
            None => name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip")),
        };
        self.starts_an_archive() || is_named_as_one || error.entry().is_some()
    }

    fn is_image(&self) -> bool {
        matches!(
            imagesize::image_type(&self.0),
            Ok(ImageType::Png | ImageType::Jpeg | ImageType::Gif | ImageType::Webp)
        )
    }

    fn kind(&self) -> Option<Kind> {
        if self.starts_an_archive() { None } else { heads::kind(&self.text()) }
    }

    /// The head may end inside a character, or be damaged; neither should hide the kind.
    fn text(&self) -> String {
        let mut shortened = (0..4).map(|cut| self.0[..self.0.len().saturating_sub(cut)].to_vec());
        match shortened.find_map(|bytes| text::decode(bytes).ok()) {
            Some(decoded) => decoded.text,
            None => String::from_utf8_lossy(&self.0).into_owned(),
        }
    }
}
