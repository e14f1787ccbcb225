//! One file of a job: where its bytes are, and what has been parsed from them.

use std::fmt;
use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use crate::base::error::{Error, Result};
use crate::base::finding::Level;
use crate::base::input::read_all;
use crate::diff::{self, Options};
use crate::kind::{Kind, describe, identify, identify_reader};
use crate::map::Distance;
use crate::map::geometry::JITTER;
use crate::plan::{Change, Code, Notice, Op, Plan};
#[cfg(feature = "tapmap")]
use crate::state::backup::{BackupLocation, Survey, backup_locations};
use crate::state::{FloorChoice, State};
use crate::svg::{Artwork, Drawing};

/// A file for a [`Job`](super::Job): a name, and bytes that can be read more than once.
///
/// Clones are cheap, and share what has been parsed.
#[derive(Clone)]
pub struct Input(Arc<InputData>);

struct InputData {
    name: String,
    backing: Backing,
    kind: OnceLock<Result<Option<Kind>>>,
    drawing: OnceLock<Result<Arc<Drawing>>>,
    is_untouched: OnceLock<bool>,
    plan: OnceLock<Result<Arc<Plan>>>,
    image: OnceLock<Result<Artwork>>,
    #[cfg(feature = "tapmap")]
    survey: OnceLock<Result<Arc<Survey>>>,
    state: Mutex<Option<(FloorKey, Arc<State>)>>,
}

enum Backing {
    Path(PathBuf),
    Reader(Box<dyn Fn() -> Box<dyn ReadSeek> + Send + Sync>),
}

pub(super) trait ReadSeek: Read + Seek {}

impl<R: Read + Seek> ReadSeek for R {}

/// What a backup's state depends on besides the backup: the location, and the input that the
/// zones were taken from.
struct FloorKey {
    location: Option<String>,
    zones_from: Option<Weak<InputData>>,
}

impl PartialEq for FloorKey {
    fn eq(&self, other: &Self) -> bool {
        let address = |key: &Self| key.zones_from.as_ref().map(Weak::as_ptr);
        self.location == other.location && address(self) == address(other)
    }
}

impl Input {
    /// What a stream with no name is called.
    pub(crate) const STANDARD_INPUT: &str = "standard input";

    /// A file in memory. The name is for messages and for naming results, and is never opened.
    pub fn from_bytes(name: &str, bytes: impl Into<Arc<[u8]>>) -> Self {
        Self::from_reader(name, Cursor::new(bytes.into()))
    }

    /// A file behind a reader, which is cloned and rewound for each use. Of a backup only the
    /// parts that are needed are read, so it need not fit in memory.
    pub fn from_reader(
        name: &str,
        reader: impl Read + Seek + Clone + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, Backing::Reader(Box::new(move || Box::new(reader.clone()))))
    }

    /// A file on disk, or the folder that a backup was unpacked into. It is read when it is
    /// needed. A floor plan that a drawing links to is looked for beside the drawing.
    pub fn open(path: impl AsRef<Path>) -> Self {
        Self::open_as(path.as_ref(), &path.as_ref().display().to_string())
    }

    /// The file at `path`, which the user knows as `name`.
    pub(crate) fn open_as(path: &Path, name: &str) -> Self {
        Self::new(name, Backing::Path(path.to_owned()))
    }

    fn new(name: &str, backing: Backing) -> Self {
        Self(Arc::new(InputData {
            name: name.to_owned(),
            backing,
            kind: OnceLock::new(),
            drawing: OnceLock::new(),
            is_untouched: OnceLock::new(),
            plan: OnceLock::new(),
            image: OnceLock::new(),
            #[cfg(feature = "tapmap")]
            survey: OnceLock::new(),
            state: Mutex::new(None),
        }))
    }

    /// What the file is called.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The name with no folder and no extension.
    pub(super) fn stem(&self) -> &str {
        match Path::new(self.name()).file_stem().and_then(|stem| stem.to_str()) {
            Some(stem) if self.name() != Self::STANDARD_INPUT => stem,
            _ => "map",
        }
    }

    /// What kind of file it is, told by its content, or by its name if it is too damaged for that.
    pub fn kind(&self) -> Result<Option<Kind>> {
        self.once(&self.0.kind, || match &self.0.backing {
            Backing::Path(path) => identify(path),
            Backing::Reader(_) => identify_reader(self.reader()?, self.name()),
        })
    }

    /// Like [`Input::kind`], where a file that cannot be read is for others to report.
    pub(crate) fn known_kind(&self) -> Option<Kind> {
        self.kind().ok().flatten()
    }

    /// Where it is on disk, if it is.
    pub(super) fn path(&self) -> Option<&Path> {
        match &self.0.backing {
            Backing::Path(path) => Some(path),
            Backing::Reader(_) => None,
        }
    }

    pub(super) fn reader(&self) -> Result<Box<dyn ReadSeek>> {
        let failed = |error| Error::reading(self.name().as_ref(), &error);
        match &self.0.backing {
            Backing::Path(path) => Ok(Box::new(File::open(path).map_err(failed)?)),
            Backing::Reader(open) => {
                let mut reader = open();
                reader.rewind().map_err(failed)?;
                Ok(reader)
            }
        }
    }

    pub(super) fn bytes(&self) -> Result<Vec<u8>> {
        read_all(self.reader()?, self.name().as_ref())
    }

    /// The start of the file, as text.
    pub(crate) fn head(&self, length: u64) -> Result<String> {
        let mut bytes = Vec::new();
        let read = self.reader()?.take(length).read_to_end(&mut bytes);
        read.map_err(|error| Error::reading(self.name().as_ref(), &error))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Parses on the first call only, and has an error name this file.
    fn once<T: Clone>(
        &self,
        cell: &OnceLock<Result<T>>,
        parse: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        cell.get_or_init(|| parse().map_err(|error| self.name_file(error))).clone()
    }

    pub(crate) fn name_file(&self, error: Error) -> Error {
        match &self.0.backing {
            Backing::Path(path) => error.renaming(path, self.name().as_ref()),
            Backing::Reader(_) => error.in_file(self.name().as_ref()),
        }
    }

    pub(crate) fn is_plan(&self) -> bool {
        self.known_kind() == Some(Kind::Plan)
    }

    pub(crate) fn plan(&self) -> Result<Arc<Plan>> {
        self.once(&self.0.plan, || Plan::from_named_bytes(self.name(), self.bytes()?).map(Arc::new))
    }

    pub(crate) fn drawing(&self) -> Result<Arc<Drawing>> {
        self.once(&self.0.drawing, || {
            let drawing = match &self.0.backing {
                Backing::Path(path) => Drawing::open_as(path, self.name().as_ref())?,
                Backing::Reader(_) => Drawing::from_named_bytes(self.name(), self.bytes()?)?,
            };
            Ok(Arc::new(drawing))
        })
    }

    /// Whether it is an export that still shows just what its manifest says.
    pub fn is_untouched(&self) -> bool {
        *self.0.is_untouched.get_or_init(|| self.drawn_edits().is_ok_and(|it| shows_no_edit(&it)))
    }

    /// Every edit in a drawing since its export, deletions too. This decides whether a file holds
    /// someone's work, so a drag counts even if it is below the threshold that a plan would have.
    pub(crate) fn drawn_edits(&self) -> Result<Plan> {
        let drawing = self.drawing()?;
        let threshold = Distance::Pixels(JITTER);
        let options = Options { threshold, sync_deletions: true, ..Options::default() };
        diff::diff(drawing.snapshot()?, &drawing, &options)
    }

    /// An artwork whose background is this image.
    pub(super) fn image(&self) -> Result<Artwork> {
        self.once(&self.0.image, || Artwork::default().with_background_bytes(&self.bytes()?))
    }

    #[cfg(feature = "tapmap")]
    pub(super) fn survey(&self) -> Result<Arc<Survey>> {
        self.once(&self.0.survey, || Survey::from_bytes(self.bytes()?, self.name()).map(Arc::new))
    }

    #[cfg(feature = "tapmap")]
    pub(crate) fn locations(&self) -> Result<Vec<BackupLocation>> {
        if self.kind()? != Some(Kind::Tapmap) {
            return Ok(Vec::new());
        }
        backup_locations(self.reader()?, self.name())
    }

    /// The floor in it. `zones_from` is the input that a snapshot or a plan in `floor` came from.
    /// With `for_backup`, a backup's map is marked as unable to take changes to its zones.
    pub(crate) fn state(
        &self,
        floor: FloorChoice<'_>,
        zones_from: Option<&Input>,
        for_backup: bool,
    ) -> Result<Arc<State>> {
        let key = FloorKey {
            location: floor.location().map(str::to_owned),
            zones_from: zones_from.map(|input| Arc::downgrade(&input.0)),
        };
        let mut cached = self.0.state.lock().unwrap_or_else(PoisonError::into_inner);
        let still_holds =
            |(old, state): &(FloorKey, Arc<State>)| *old == key || state.kind() != Kind::Tapmap;
        let mut state = match cached.take().filter(still_holds) {
            Some((_, state)) => state,
            None => Arc::new(self.read_state(floor).map_err(|error| self.name_file(error))?),
        };
        if state.kind() == Kind::Tapmap && state.map.origin.zones_from_snapshot != for_backup {
            Arc::make_mut(&mut state).map.origin.zones_from_snapshot = for_backup;
        }
        *cached = Some((key, Arc::clone(&state)));
        if let Some(location) = floor.location() {
            state.map().expect_location(location)?;
        }
        Ok(state)
    }

    fn read_state(&self, floor: FloorChoice<'_>) -> Result<State> {
        let mut state = match (self.kind()?, &self.0.backing) {
            (Some(Kind::Svg), _) => State::from_drawing(&*self.drawing()?)?,
            (_, Backing::Path(path)) => State::open_floor(path, floor)?,
            (_, Backing::Reader(_)) => State::from_reader(self.reader()?, self.name(), floor)?,
        };
        state.map.origin.file = Some(self.name().into());
        Ok(state)
    }

    /// The error for a file that can play no role.
    pub(crate) fn why_useless(&self) -> Error {
        let kind = self.known_kind();
        // The SVG reader has the best account of a drawing that was saved in another format.
        let fault = if kind.is_none() { self.drawing().err() } else { None };
        fault.unwrap_or_else(|| {
            self.name_file(Error::usage(
                format!("this kind of file ({}) is of no use here", describe(kind)),
                "Give the edited SVG, and an export, a backup, a survey or a floor plan with it.",
            ))
        })
    }
}

fn shows_no_edit(plan: &Plan) -> bool {
    // An export draws every triangle, but lists only one of those that share a name. The others
    // are read as new, with a warning.
    let is_unlisted = |change: &Change| {
        let doubts = plan.notices().iter().filter(|it| it.code == Code::AmbiguousReading);
        let mut doubted = doubts.filter(|it| it.level == Level::Warning).flat_map(Notice::polygons);
        change.op() == Op::Add && doubted.any(|id| change.polygons().any(|new| new == id))
    };
    // An edit that cannot be read, such as a fifth corner, is an edit all the same.
    plan.changes().iter().all(is_unlisted) && !plan.notices().iter().any(Notice::leaves_a_shape_out)
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Input").field(&self.name()).finish()
    }
}
