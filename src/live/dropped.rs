//! A file that was dropped on the page, and what its content says that it is.

use std::sync::Arc;

use crate::app::{self, StepsFile};
use crate::base::error::{Error, Result};
use crate::job::{Input, Role};
use crate::kind::Kind;
use crate::state::FloorChoice;

/// The page's own number for a file. Two files may have one name.
pub type FileId = u32;

#[derive(Clone, Debug)]
pub(super) struct Dropped {
    pub id: FileId,
    pub input: Input,
    pub content: Content,
    /// The locations that it is of. It is empty if the file does not say.
    pub locations: Vec<String>,
    /// When the app exported it, or exported what it was made from. It sorts as text.
    pub date: Option<String>,
    /// Counts the drops. Files that came together have the same number.
    pub drop: usize,
    /// The role that the designer gave it, whatever its content.
    pub chosen_role: Option<Role>,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    /// An edited SVG, one that cannot be read, or a saved plan.
    Drawing,
    /// An SVG that shows just what its manifest says. It may have been dropped to check steps.
    Export {
        checks: Option<Arc<StepsFile>>,
    },
    /// An SVG with no sign of a floor in it, such as a logo.
    Stray,
    /// A backup, or a JSON state.
    Backup(Age),
    Survey,
    FloorPlan,
    /// The ZIP for the app, or its `steps.json`.
    Steps(Arc<StepsFile>),
}

/// Whether a backup still tells what the app has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Age {
    Current,
    /// Steps were made from it, and may have been taken by now.
    BeforeSteps,
    /// The app has made an export since those steps.
    Outdated,
}

impl Dropped {
    /// # Errors
    /// When the file is of no use here.
    pub fn examine(id: FileId, input: Input) -> Result<Self> {
        let kind = input.kind()?;
        let mut file = Self::new(id, input.clone(), Content::Drawing);
        match kind {
            Some(Kind::Svg) => file.examine_svg()?,
            Some(Kind::Plan) => {
                if let Ok(plan) = input.plan() {
                    file.locations = vec![plan.location().into()];
                    file.date.clone_from(&plan.body.exported_at);
                }
            }
            // Planning tells what is wrong with a file whose locations cannot be listed.
            Some(Kind::Tapmap) => {
                file.content = Content::Backup(Age::Current);
                let listed = input.locations().unwrap_or_default();
                file.locations = listed.into_iter().map(|location| location.id).collect();
            }
            Some(Kind::State) => {
                file.content = Content::Backup(Age::Current);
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
        let (locations, date) = (vec![steps.location.clone()], steps.exported_at.clone());
        Self { locations, date, ..Self::new(id, input, Content::Steps(steps.into())) }
    }

    fn new(id: FileId, input: Input, content: Content) -> Self {
        Self { id, input, content, locations: Vec::new(), date: None, drop: 0, chosen_role: None }
    }

    fn examine_svg(&mut self) -> Result<()> {
        if app::is_import_file(&self.input.head()?) {
            return Err(self.input.name_file(Error::usage(
                "this is one of the files for the app, and no drawing",
                "Send it to the phone. To check the import, drop the whole ZIP with a fresh export.",
            )));
        }
        let Ok(drawing) = self.input.drawing() else { return Ok(()) };
        if let Ok(snapshot) = &drawing.manifest {
            self.locations = vec![snapshot.location().into()];
            self.date.clone_from(&snapshot.header.exported_at);
        } else if drawing.lacks_manifest && drawing.canvas.layers.is_empty() {
            self.content = Content::Stray;
        }
        Ok(())
    }

    pub fn name(&self) -> &str {
        self.input.name()
    }

    pub fn is_export(&self) -> bool {
        matches!(self.content, Content::Export { .. })
    }

    pub fn has_shapes(&self) -> bool {
        self.input.drawing().is_ok_and(|drawing| !drawing.canvas.objects.is_empty())
    }

    /// The steps that it was dropped to check.
    pub fn checks(&self) -> Option<&Arc<StepsFile>> {
        match &self.content {
            Content::Export { checks } => checks.as_ref(),
            _ => None,
        }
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

    /// Whether this file, dropped later, leaves no use for the other.
    pub fn replaces(&self, earlier: &Self) -> bool {
        match (&self.content, &earlier.content) {
            // An export has several uses, so the desk keeps a few.
            (Content::Export { checks: Some(_) }, Content::Export { checks: Some(_) }) => true,
            (Content::Export { .. }, Content::Export { .. }) => {
                let is_told_by_date = self.date.is_some() || self.name() == earlier.name();
                is_told_by_date && self.date == earlier.date && self.locations == earlier.locations
            }
            (own, other) => std::mem::discriminant(own) == std::mem::discriminant(other),
        }
    }
}
