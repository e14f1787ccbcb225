//! A floor's state, from whichever kind of file holds it.

#[cfg(feature = "tapmap")]
pub(crate) mod backup;
mod between;

use std::fs::File;
#[cfg(feature = "tapmap")]
use std::io::Write;
use std::io::{Read, Seek};
use std::path::Path;

#[cfg(feature = "tapmap")]
use backup::{BackupFloor, Survey};
pub(crate) use between::plan_between;

#[cfg(feature = "tapmap")]
use crate::archive::{Archive, Limits, Writer};
use crate::base::error::{Error, Result, Setting};
use crate::base::input::{self, starts_as_zip};
#[cfg(feature = "tapmap")]
use crate::base::{options::Options, progress::Progress};
use crate::kind::{Kind, describe, identify, identify_reader};
use crate::map::Map;
use crate::plan::Plan;
use crate::svg::{Artwork, Drawing};

/// A floor as a JSON state, an exported SVG or a `.tapmap` backup has it.
///
/// Of an SVG, only the manifest counts, not what was drawn since.
#[derive(Clone, Debug)]
pub struct State {
    pub(crate) map: Map,
    source: Source,
}

#[derive(Clone, Debug)]
enum Source {
    Json,
    Svg(Artwork),
    #[cfg(feature = "tapmap")]
    Backup(BackupFloor),
}

/// Which floor a [`State`] is to be of. A backup can hold several, and a file of another floor is
/// refused.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum FloorChoice<'a> {
    /// The only one in the file.
    Only,
    /// The location with this id.
    Location(&'a str),
    /// The floor that this snapshot shows. A backup holds no zones, and takes the snapshot's.
    Snapshot(&'a Map),
    /// The floor that this saved plan is for. A backup takes the zones that the plan touches.
    Plan(&'a Plan),
}

impl<'a> FloorChoice<'a> {
    pub(crate) fn location(self) -> Option<&'a str> {
        match self {
            Self::Only => None,
            Self::Location(id) => Some(id),
            Self::Snapshot(snapshot) => Some(snapshot.location()),
            Self::Plan(plan) => Some(plan.location()),
        }
    }
}

impl State {
    /// Reads a state. `location` chooses among those of a backup, and may be `None` if it has one.
    pub fn open(path: impl AsRef<Path>, location: Option<&str>) -> Result<Self> {
        Self::open_floor(path, location.map_or(FloorChoice::Only, FloorChoice::Location))
    }

    /// Reads the state of the floor that `snapshot` shows. A backup holds no zones, and takes the
    /// snapshot's, so that they still vote.
    pub fn open_for(path: impl AsRef<Path>, snapshot: &Map) -> Result<Self> {
        Self::open_floor(path, FloorChoice::Snapshot(snapshot))
    }

    /// Reads the state of the floor that a saved plan is for. A backup takes the zones that the
    /// plan touches.
    #[deprecated(note = "use `State::open_floor` with `FloorChoice::Plan`")]
    pub fn open_for_plan(path: impl AsRef<Path>, plan: &Plan) -> Result<Self> {
        Self::open_floor(path, FloorChoice::Plan(plan))
    }

    /// Reads a state from a file, or from the folder that a backup was unpacked into.
    pub fn open_floor(path: impl AsRef<Path>, floor: FloorChoice<'_>) -> Result<Self> {
        let path = path.as_ref();
        let is_zip = || File::open(path).is_ok_and(starts_as_zip);
        let state = match or_backup(identify(path)?, is_zip) {
            Some(Kind::Svg) => Self::from_drawing(&Drawing::open(path)?)?,
            #[cfg(feature = "tapmap")]
            Some(Kind::Tapmap) => {
                Self::from_backup(Archive::open(path, Limits::DEFAULT)?, Some(path), floor)?
            }
            kind => Self::from_json(kind, path, || input::read(path))?,
        };
        state.expect_floor(floor)
    }

    /// Reads the state that `reader` holds from its start, and uses no file system. Errors call it
    /// `name`. Of a backup, only the chosen location's data and floor plan are read.
    ///
    /// ```
    /// use tapdiff::formats::{FloorChoice, State};
    ///
    /// let bytes = std::io::Cursor::new(include_bytes!("../../fixtures/demo/state.json"));
    /// let state = State::from_reader(bytes, "state.json", FloorChoice::Only)?;
    /// assert_eq!(state.map().size_in_pixels(), [1600.0, 1000.0]);
    /// # Ok::<(), tapdiff::Error>(())
    /// ```
    pub fn from_reader(
        mut reader: impl Read + Seek,
        name: &str,
        floor: FloorChoice<'_>,
    ) -> Result<Self> {
        let path = Path::new(name);
        let kind = identify_reader(&mut reader, name)?;
        let is_zip = || reader.rewind().is_ok() && starts_as_zip(&mut reader);
        let state = match or_backup(kind, is_zip) {
            Some(Kind::Svg) => {
                let bytes = input::read_all(reader, path)?;
                Self::from_drawing(&Drawing::from_named_bytes(name, bytes)?)?
            }
            #[cfg(feature = "tapmap")]
            Some(Kind::Tapmap) => Self::from_backup(
                Archive::from_reader(reader, path, Limits::DEFAULT)?,
                None,
                floor,
            )?,
            kind => Self::from_json(kind, path, || input::read_all(reader, path))?,
        };
        state.expect_floor(floor)
    }

    pub(crate) fn from_drawing(drawing: &Drawing) -> Result<Self> {
        Ok(Self { map: drawing.snapshot()?.clone(), source: Source::Svg(drawing.artwork.clone()) })
    }

    /// `file` is where the backup can be read again.
    #[cfg(feature = "tapmap")]
    fn from_backup(
        archive: Archive<impl Read + Seek>,
        file: Option<&Path>,
        floor: FloorChoice<'_>,
    ) -> Result<Self> {
        let (mut backup, map) = BackupFloor::open(archive, floor)?;
        backup.file = file.map(Path::to_owned);
        Ok(Self { map, source: Source::Backup(backup) })
    }

    /// A file of no known kind is read too, because the JSON reader has the best account of it.
    fn from_json(
        kind: Option<Kind>,
        file: &Path,
        read: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<Self> {
        if !matches!(kind, Some(Kind::State) | None) {
            let found = describe(kind);
            let cause =
                format!("expected the app's data, but found another kind of file ({found})");
            let remedy = "Name a JSON state, an exported SVG or a .tapmap backup.";
            return Err(Error::usage(cause, remedy).in_file(file));
        }
        Ok(Self { map: Map::from_bytes_unchecked(read()?, file)?.checked()?, source: Source::Json })
    }

    fn expect_floor(self, floor: FloorChoice<'_>) -> Result<Self> {
        if let Some(location) = floor.location() {
            self.map.expect_location(location)?;
        }
        Ok(self)
    }

    /// The floor.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// The kind of file that it came from.
    pub fn kind(&self) -> Kind {
        match self.source {
            Source::Json => Kind::State,
            Source::Svg(_) => Kind::Svg,
            #[cfg(feature = "tapmap")]
            Source::Backup(_) => Kind::Tapmap,
        }
    }

    /// The SVG's background and colours, or the backup's floor plan.
    pub fn artwork(&self) -> Result<Artwork> {
        match &self.source {
            Source::Json => Ok(Artwork::default()),
            Source::Svg(artwork) => Ok(artwork.clone()),
            #[cfg(feature = "tapmap")]
            Source::Backup(backup) => backup.artwork(),
        }
    }
}

/// What only a state from a backup can do.
#[cfg(feature = "tapmap")]
impl State {
    /// Whether this is a backup with the location's floor plan in it. Replacing the location in
    /// the app with one that has none deletes the floor plan.
    pub fn has_floor_plan(&self) -> bool {
        self.backup().is_ok_and(BackupFloor::has_floor_plan)
    }

    /// Whether this is a backup that is written with the location's surveys. The app puts none
    /// into a backup, and replacing the location deletes them: see [`State::add_surveys`].
    pub fn has_surveys(&self) -> bool {
        self.backup().is_ok_and(BackupFloor::has_surveys)
    }

    /// Has the backup written with these surveys, in place of any that it holds.
    ///
    /// # Errors
    /// When the state is no backup, or the surveys are of another location.
    pub fn add_surveys(&mut self, survey: &Survey) -> Result<()> {
        match &mut self.source {
            Source::Backup(backup) => backup.add_surveys(survey),
            Source::Json | Source::Svg(_) => Err(self.map.name_file(needs_a_backup())),
        }
    }

    /// Writes the backup that this state came from, with `after` in place of this floor. All
    /// else in it stays byte for byte. New points and triangles are dated `options.source_date`,
    /// or else now.
    ///
    /// `after` is best made from [`State::map`]. If it was made from the snapshot that this state
    /// was opened for, only what it changes in that snapshot is written, and what the app has
    /// gained or changed since stays.
    ///
    /// # Errors
    /// When the state is no backup that was opened from a path, when `after` would undo work done
    /// in the app, or when the app could not decode the result. `path` is then as it was.
    pub fn save_backup(
        &self,
        after: &Map,
        path: impl AsRef<Path>,
        options: &Options,
    ) -> Result<()> {
        let path = path.as_ref();
        let backup = self.backup().map_err(|error| error.in_file(path))?;
        let Some(original) = &backup.file else {
            let cause = "the backup was opened from a reader, and so cannot be read again";
            return Err(Error::usage(cause, "Call `State::write_backup`.").in_file(path));
        };
        let date = options.date_or_now();
        let original = Archive::open(original, Limits::DEFAULT)?;
        let rewrite = backup.rewrite(original, &self.map, after, date);
        let rewrite = rewrite.map_err(|error| error.in_file(path))?;
        let output = crate::base::atomic::AtomicFile::create(path)?;
        rewrite.write(Writer::new(output.file(), Some(path))?, &options.progress)?;
        output.commit()
    }

    /// [`State::save_backup`] with no file system or clock, and the same bytes. `original` is the
    /// backup that this state was read from, and is copied a slice at a time. `date` is in
    /// seconds since 1970.
    ///
    /// # Errors
    /// As for `save_backup`, and when `original` is not the backup that was read. All but a
    /// failure to read or write come before the first byte goes to `output`.
    pub fn write_backup(
        &self,
        original: impl Read + Seek,
        after: &Map,
        output: impl Write + Seek,
        date: i64,
        progress: &Progress,
    ) -> Result<()> {
        let backup = self.backup()?;
        let name = self.map.origin.file.clone().unwrap_or_default();
        let original = Archive::from_reader(original, &name, Limits::DEFAULT)?;
        backup
            .rewrite(original, &self.map, after, date)?
            .write(Writer::new(output, None)?, progress)
    }

    fn backup(&self) -> Result<&BackupFloor> {
        match &self.source {
            Source::Backup(backup) => Ok(backup),
            Source::Json | Source::Svg(_) => Err(needs_a_backup()),
        }
    }
}

/// A ZIP of no known kind was meant to be a backup, whose reader says what it lacks.
fn or_backup(kind: Option<Kind>, is_zip: impl FnOnce() -> bool) -> Option<Kind> {
    kind.or_else(|| is_zip().then_some(Kind::Tapmap))
}

pub(crate) fn needs_a_backup() -> Error {
    Error::usage(
        "a backup can only be made from a backup, which holds much that a drawing does not",
        "Export a backup from the app, and add it to the files.",
    )
    .suggesting(Setting::State)
}
