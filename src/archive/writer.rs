//! Writes a ZIP: the same bytes for the same calls.

use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use jiff::{Timestamp, tz::TimeZone};
use zip::result::{ZipError, ZipResult};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipArchive, ZipWriter};

use super::sink::Sink;
use super::staged::StagedFile;
use super::{Archive, EntrySource, Storage, names, zipped};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::options::Compression;

/// How an entry is compressed.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Method {
    Store,
    /// With a level from 1 to 9.
    Deflate(u8),
    Zstd,
}

impl Method {
    pub const DEFLATE: Self = Self::Deflate(6);

    pub fn name(self) -> &'static str {
        match self {
            Self::Store => "store",
            Self::Deflate(_) => "deflate",
            Self::Zstd => "zstd",
        }
    }

    /// This method, or the one that the user chose. Deflate keeps its level.
    pub fn unless_chosen(self, chosen: Option<Compression>) -> Self {
        match (chosen, self) {
            (None, _) | (Some(Compression::Deflate), Self::Deflate(_)) => self,
            (Some(Compression::Deflate), _) => Self::DEFLATE,
            (Some(Compression::Store), _) => Self::Store,
            (Some(Compression::Zstd), _) => Self::Zstd,
        }
    }

    /// This method, or [`Store`](Self::Store) when the name is that of an already compressed file.
    pub fn unless_compressed(self, name: &str) -> Self {
        const COMPRESSED: [&str; 19] = [
            "avif", "gif", "gz", "heic", "jpeg", "jpg", "jxl", "m4a", "mov", "mp3", "mp4", "ogg",
            "png", "svgz", "webm", "webp", "woff", "woff2", "zip",
        ];
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        if COMPRESSED.iter().any(|known| known.eq_ignore_ascii_case(extension)) {
            Self::Store
        } else {
            self
        }
    }
}

/// A ZIP being written, in the order of the calls: by default, to a temporary file.
pub(crate) struct Writer<W: Write + Seek = StagedFile> {
    zip: ZipWriter<Sink<W>>,
    /// What errors call the output.
    destination: Option<PathBuf>,
    date: DateTime,
}

impl Writer {
    /// Starts a ZIP under a temporary name beside `destination`.
    pub fn create(destination: &Path) -> Result<Self> {
        Self::new(StagedFile::create(destination)?, Some(destination))
    }
}

impl<W: Write + Seek> Writer<W> {
    /// Starts a ZIP where `output` stands. Errors call it `destination`.
    pub fn new(mut output: W, destination: Option<&Path>) -> Result<Self> {
        let position =
            output.stream_position().map_err(|error| write_error(destination, &error))?;
        Ok(Self {
            zip: ZipWriter::new(Sink::new(output, position)),
            destination: destination.map(Path::to_owned),
            date: DateTime::default(),
        })
    }

    /// Dates the entries added from now on, in seconds since 1970. Without it, or outside the
    /// years that ZIP can hold, they are dated 1980-01-01.
    pub fn set_date(&mut self, seconds: i64) {
        let date = Timestamp::from_second(seconds).ok().and_then(|time| {
            let time = TimeZone::UTC.to_datetime(time);
            let [month, day, hour, minute, second] =
                [time.month(), time.day(), time.hour(), time.minute(), time.second()]
                    .map(i8::unsigned_abs);
            DateTime::from_date_and_time(
                time.year().try_into().ok()?,
                month,
                day,
                hour,
                minute,
                second,
            )
            .ok()
        });
        self.date = date.unwrap_or_default();
    }

    pub fn set_comment(&mut self, comment: &str) -> Result<()> {
        self.zip.set_comment(comment).map_err(|error| failure(self.destination.as_deref(), error))
    }

    /// Starts an entry, which ends at the next call. `max_bytes` need only be an upper bound: it
    /// decides whether the entry gets ZIP64 sizes. Pass a failed write to [`failed`](Self::failed).
    pub fn start(&mut self, name: &str, max_bytes: u64, method: Method) -> Result<&mut impl Write> {
        // Below 4 GiB by more than compression can ever add.
        const ZIP64_FROM_BYTES: u64 = 4_000_000_000;
        let (method, level) = match method {
            Method::Store => (CompressionMethod::Stored, None),
            Method::Deflate(level) => (CompressionMethod::Deflated, Some(level.into())),
            Method::Zstd => (CompressionMethod::ZSTD, None),
        };
        let options = SimpleFileOptions::default()
            .compression_method(method)
            .compression_level(level)
            .last_modified_time(self.date)
            .system(System::Unix)
            .unix_permissions(0o644)
            .large_file(max_bytes >= ZIP64_FROM_BYTES);
        let name = names::safe(name)
            .map_err(|error| error.in_file_if_known(self.destination.as_deref()))?;
        self.zip
            .start_file(&name, options)
            .map_err(|error| failure(self.destination.as_deref(), error).in_entry(&name))?;
        Ok(&mut self.zip)
    }

    pub fn failed(&self, error: &io::Error) -> Error {
        write_error(self.destination.as_deref(), error)
    }

    pub fn add_bytes(&mut self, name: &str, bytes: &[u8], method: Method) -> Result<()> {
        self.start(name, bytes.len() as u64, method)?
            .write_all(bytes)
            .map_err(|error| self.failed(&error))
    }

    /// See [`start`](Self::start) for `max_bytes`.
    pub fn add_reader(
        &mut self,
        name: &str,
        reader: impl Read,
        max_bytes: u64,
        method: Method,
    ) -> Result<()> {
        let copied = io::copy(
            &mut BufReader::with_capacity(1 << 18, reader),
            self.start(name, max_bytes, method)?,
        );
        copied
            .map(drop)
            .map_err(|error| error.downcast().unwrap_or_else(|error| self.failed(&error)))
    }

    /// Copies an entry, checking it and compressing it anew.
    pub fn copy(
        &mut self,
        source: &mut Archive<impl Read + Seek>,
        name: &str,
        method: Method,
    ) -> Result<()> {
        self.start(name, source.require(name)?.size, method)?;
        source.stream(name, |chunk| self.zip.write_all(chunk).map_err(|error| self.failed(&error)))
    }

    /// Copies an entry as it is, with its method, date and checksum, without inflating it.
    /// A folder's file is stored.
    pub fn copy_raw(&mut self, source: &mut Archive<impl Read + Seek>, name: &str) -> Result<()> {
        let entry = source.require(name)?.clone();
        let (EntrySource::Zip { index }, Storage::Zip(zip)) = (entry.content, &mut source.storage)
        else {
            return self.copy(source, name, Method::Store);
        };
        let file = zip.by_index_raw(index);
        let file =
            file.map_err(|error| zipped::damaged(&error).in_entry(name).in_file(&source.path))?;
        // Renaming drops the UTF-8 flag, and mending a header is slow in a browser's download.
        let copied = if file.name_raw() == name.as_bytes() {
            self.zip.raw_copy_file(file)
        } else {
            self.zip.raw_copy_file_rename(file, name)
        };
        copied.map_err(|error| failure(self.destination.as_deref(), error).in_entry(name))?;
        source.bytes_read = source.bytes_read.saturating_add(entry.size).min(source.bytes_in_all);
        source.progress.report(source.bytes_read, source.bytes_in_all);
        Ok(())
    }

    /// Adds an entry for each folder that has one in `source`.
    pub fn copy_folders(&mut self, source: &Archive<impl Read + Seek>) -> Result<()> {
        let options =
            SimpleFileOptions::default().last_modified_time(self.date).system(System::Unix);
        for folder in &source.folders {
            let added = self.zip.add_directory(folder, options);
            added.map_err(|error| failure(self.destination.as_deref(), error))?;
        }
        Ok(())
    }

    /// Completes the ZIP, and gives the output back.
    pub fn close(self) -> Result<W> {
        close(self.zip).map_err(|error| failure(self.destination.as_deref(), error))
    }
}

fn close<W: Write + Seek>(zip: ZipWriter<Sink<W>>) -> ZipResult<W> {
    if let Some(sink) = zip.get_ref() {
        sink.keep_tail();
    }
    let mut sink = zip.finish()?;
    flag_names_as_utf8(&mut sink)?;
    Ok(sink.close()?)
}

/// The zip crate flags only names that are not ASCII. The app flags all, and Codex wants that too.
fn flag_names_as_utf8(sink: &mut Sink<impl Write + Seek>) -> ZipResult<()> {
    const IN_LOCAL_HEADER: u64 = 6;
    const IN_CENTRAL_HEADER: u64 = 8;
    let end = sink.stream_position()?;
    let directory = ZipArchive::new(BufReader::new(&mut *sink))?.metadata();
    for index in 0..directory.len() {
        let header = directory.entry(index)?;
        let flags = header.flags().as_u16();
        if flags & zipped::UTF8_FLAG != 0 {
            continue;
        }
        for offset in [
            header.header_start() + IN_LOCAL_HEADER,
            header.central_header_start() + IN_CENTRAL_HEADER,
        ] {
            sink.seek(SeekFrom::Start(offset))?;
            sink.write_all(&(flags | zipped::UTF8_FLAG).to_le_bytes())?;
        }
    }
    sink.seek(SeekFrom::Start(end))?;
    Ok(())
}

fn failure(destination: Option<&Path>, error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => write_error(destination, &error),
        other => write_error(destination, &io::Error::other(other)),
    }
}

fn write_error(destination: Option<&Path>, error: &io::Error) -> Error {
    match destination {
        Some(path) => Error::writing(path, error),
        None => Error::new(
            ErrorKind::Io,
            format!("cannot write the archive: {error}"),
            "Free some space, or choose another place.",
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::archive::Limits;

    #[test]
    fn a_raw_copy_keeps_the_compressed_bytes_and_drops_the_wrapper() {
        let folder = tempfile::tempdir().unwrap();
        let [first, second] = ["first.zip", "second.zip"].map(|name| folder.path().join(name));
        let text = "words and more words ".repeat(500);
        let mut writer = Writer::create(&first).unwrap();
        for (name, method) in
            [("w/a", Method::Store), ("w/b", Method::Deflate(1)), ("w/c", Method::Zstd)]
        {
            writer.add_reader(name, text.as_bytes(), u64::MAX, method).unwrap();
        }
        writer.close().unwrap().commit().unwrap();

        let mut source = Archive::open(&first, Limits::DEFAULT).unwrap();
        let mut writer = Writer::create(&second).unwrap();
        for name in source.names() {
            writer.copy_raw(&mut source, &name).unwrap();
        }
        let staged = writer.close().unwrap();
        let mut copy = staged.open(Limits::DEFAULT).unwrap();
        let layout = |archive: &Archive| -> Vec<_> {
            archive
                .entries()
                .map(|entry| (entry.name.clone(), entry.method, entry.compressed_size))
                .collect()
        };
        assert_eq!(layout(&copy), layout(&source));
        assert!(!copy.rezipping().happened() && copy.verify().is_empty());
        assert_eq!(copy.read("c", u64::MAX).unwrap(), text.as_bytes());

        drop(staged);
        assert_eq!(folder.path().read_dir().unwrap().count(), 1, "only a commit leaves a file");
    }
}
