//! A file that was dropped on the page, and what its content says that it is.

use std::cell::Cell;
use std::sync::Arc;

use crate::app::{self, StepsFile};
use crate::base::date::Date;
use crate::base::error::{Error, ErrorKind, Result};
use crate::job::{Input, Role};
use crate::kind::Kind;
use crate::plan::Purpose;
use crate::state::FloorChoice;

/// A file for the phone says so within this many bytes.
const HEAD_BYTES: u64 = 1024;

/// The page's own number for a file. Two files may have one name.
pub type FileId = u32;

#[derive(Clone, Debug)]
pub(super) struct Dropped {
    pub id: FileId,
    pub input: Input,
    pub content: Content,
    /// The locations that it is of. It is empty if the file does not say.
    pub locations: Vec<String>,
    /// When the app exported it, or exported what it was made from. A JSON state has none, since
    /// that keeps its date through changes.
    pub date: Date,
    /// Counts the drops. Files that came together have the same number.
    pub drop: usize,
    /// The role that the designer gave it, whatever its content.
    pub chosen_role: Option<Role>,
    /// For a backup, the last file that it was compared with, and whether the two differ.
    compared: Cell<Option<(FileId, bool)>>,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    /// An edited SVG, or a saved plan.
    Drawing,
    /// An SVG that shows just what its manifest says.
    Export,
    /// An SVG that cannot be read, or has no sign of a floor in it, such as a logo.
    Stray,
    /// A backup, or a JSON state.
    AppData,
    Survey,
    FloorPlan,
    /// The ZIP for the app, or its `steps.json`.
    Steps(Arc<StepsFile>),
}

impl Dropped {
    /// # Errors
    /// When the file is of no use here.
    pub fn examine(id: FileId, input: Input) -> Result<Self> {
        let kind = input.kind()?;
        let is_a_page = [app::STEPS_PAGE, app::CALIBRATION_SHEET].contains(&input.name());
        if is_a_page || kind == Some(Kind::Svg) && app::is_import_file(&input.head(HEAD_BYTES)?) {
            return Err(input.name_file(Error::usage(
                "this is one of the files for the phone",
                "To check the import, drop the whole ZIP here, with a fresh export.",
            )));
        }
        let mut file = Self::new(id, input.clone(), Content::Drawing);
        match kind {
            Some(Kind::Svg) => file.examine_svg(),
            Some(Kind::Plan) => {
                if let Ok(plan) = input.plan() {
                    file.locations = vec![plan.location().into()];
                    file.date = Date::of(&plan.body.exported_at);
                }
            }
            // Planning tells what is wrong with a file whose locations cannot be listed.
            Some(Kind::Tapmap) => {
                file.content = Content::AppData;
                let listed = input.locations().unwrap_or_default();
                file.date = listed.first().map(|it| Date::of(&it.exported_at)).unwrap_or_default();
                file.locations = listed.into_iter().map(|location| location.id).collect();
            }
            Some(Kind::State) => {
                file.content = Content::AppData;
                if let Ok(state) = input.state(FloorChoice::Only, None, false) {
                    file.locations = vec![state.map().location().into()];
                }
            }
            Some(Kind::Survey) => file.content = Content::Survey,
            Some(Kind::Image) => file.content = Content::FloorPlan,
            None if input.is_steps() => {
                return Ok(Self::of_steps(id, input.clone(), input.steps()?));
            }
            _ => return Err(input.why_useless()),
        }
        Ok(file)
    }

    pub fn of_steps(id: FileId, input: Input, steps: StepsFile) -> Self {
        let (locations, date) = (vec![steps.location.clone()], steps.date());
        Self { locations, date, ..Self::new(id, input, Content::Steps(steps.into())) }
    }

    fn new(id: FileId, input: Input, content: Content) -> Self {
        Self {
            id,
            input,
            content,
            locations: Vec::new(),
            date: Date::default(),
            drop: 0,
            chosen_role: None,
            compared: Cell::default(),
        }
    }

    fn examine_svg(&mut self) {
        let Ok(drawing) = self.input.drawing() else {
            self.content = Content::Stray;
            return;
        };
        if let Ok(snapshot) = &drawing.manifest {
            self.locations = vec![snapshot.location().into()];
            self.date = snapshot.header.date();
        } else if drawing.lacks_manifest && drawing.canvas.layers.is_empty() {
            self.content = Content::Stray;
        }
    }

    pub fn name(&self) -> &str {
        self.input.name()
    }

    pub fn is_export(&self) -> bool {
        matches!(self.content, Content::Export)
    }

    /// Whether it has no shape, as the app's export with both its switches off.
    pub fn is_blank(&self) -> bool {
        self.input.drawing().is_ok_and(|drawing| drawing.canvas.objects.is_empty())
    }

    pub fn embeds_floor_plan(&self) -> bool {
        !self.input.is_plan() && self.input.drawing().is_ok_and(|it| it.artwork.embeds_image())
    }

    /// Whether it holds steps that only finish those of another file.
    pub fn finishes_steps(&self) -> bool {
        self.steps().is_some_and(|steps| steps.purpose == Some(Purpose::Finish))
    }

    pub fn steps(&self) -> Option<&Arc<StepsFile>> {
        match &self.content {
            Content::Steps(steps) => Some(steps),
            _ => None,
        }
    }

    pub fn location(&self) -> Option<&str> {
        self.locations.first().map(String::as_str)
    }

    /// What is not known fits everything.
    pub fn fits(&self, location: Option<&str>) -> bool {
        let Some(location) = location else { return true };
        self.locations.is_empty() || self.locations.iter().any(|own| own == location)
    }

    /// Whether it is of the same location as the other, and from a later moment in the app.
    pub fn is_later_than(&self, other: &Self) -> bool {
        other.fits(self.location()) && self.date > other.date
    }

    /// Whether this backup has other points or triangles than the manifest of an SVG.
    pub fn differs_from(&self, svg: &Self) -> bool {
        if let Some((id, differs)) = self.compared.get()
            && id == svg.id
        {
            return differs;
        }
        let manifest = svg.input.drawing().and_then(|drawing| drawing.shared_snapshot());
        let differs = match manifest.and_then(|map| self.input.backup_made_with(&svg.input, &map)) {
            Ok(_) => false,
            Err(error) if error.kind() == ErrorKind::Stale => true,
            // Planning tells what is wrong.
            Err(_) => return false,
        };
        self.compared.set(Some((svg.id, differs)));
        differs
    }

    pub fn is_backup(&self) -> bool {
        self.input.known_kind() == Some(Kind::Tapmap)
    }

    pub fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(&self.content) == std::mem::discriminant(&other.content)
    }

    /// Whether this file, dropped later, leaves no use for the other.
    pub fn replaces(&self, earlier: &Self) -> bool {
        let is_of_same_moment = self.date == earlier.date && self.locations == earlier.locations;
        match self.content {
            _ if !self.is_like(earlier) => false,
            Content::Export if self.date.is_missing() => {
                is_of_same_moment && self.name() == earlier.name()
            }
            Content::Export => is_of_same_moment,
            Content::Steps(_) if self.finishes_steps() => {
                earlier.finishes_steps() && self.locations == earlier.locations
            }
            Content::Steps(_) => is_of_same_moment && !earlier.finishes_steps(),
            _ => true,
        }
    }
}
