//! What each file on the desk is used for. It follows from the desk alone.

use serde::Serialize;

use super::desk::{Desk, Task};
use super::dropped::{Content, Dropped, FileId};
use super::subject::{Subject, export_after};
use crate::app;
use crate::base::words::list;
use crate::job::Role;
use crate::state::backup::BackupLocation;

pub(super) struct Uses<'a> {
    desk: &'a Desk,
    pub subject: Subject<'a>,
    pub location: Option<&'a str>,
    /// The app's data as it is now.
    pub state: Option<&'a Dropped>,
    /// Beside a backup as the state, the export that tells its zones.
    pub fresh_export: Option<&'a Dropped>,
    pub survey: Option<&'a Dropped>,
    pub floor_plan: Option<&'a Dropped>,
}

/// The desk, for the page. `Overview` in `web/page/library.js` has the same members.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Overview {
    /// In the order of their drops.
    pub files: Vec<ListedFile>,
    /// The drawings to choose among, if several came together.
    pub question: Vec<FileId>,
    /// Those of the backup.
    pub locations: Vec<BackupLocation>,
    /// What the last drop has asked for.
    pub task: Task,
    /// The tasks that there are files for.
    pub tasks: Vec<Task>,
    /// Whether the location on show has steps that no export has come for yet.
    pub awaits_export: bool,
    /// Stands for one round of edits to one location. Ticks, choices and settings hold within it.
    /// It is `None` while there is nothing to show.
    pub round: Option<String>,
}

/// A file, and what it is taken for.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ListedFile {
    /// The page's own number for it.
    pub id: FileId,
    /// What it is called.
    pub name: String,
    /// Such as `the edited drawing`, or why it is not used.
    pub purpose: String,
    /// Whether it has a part in what is shown.
    pub is_used: bool,
    /// The other roles that it could be given.
    pub other_roles: Vec<Role>,
    /// What to tell the designer, if it has just come and does not do what they may expect.
    pub surprise: Option<String>,
}

impl<'a> Uses<'a> {
    pub fn of(desk: &'a Desk) -> Self {
        let subject = Subject::of(desk);
        let mut uses = Self {
            desk,
            location: subject.location(),
            subject,
            state: None,
            fresh_export: None,
            survey: None,
            floor_plan: None,
        };
        uses.state = uses.last(|file| uses.tells_the_state(file));
        let backup = uses.last(|file| file.is_backup() && uses.tells_the_state(file));
        if backup.is_some() && uses.subject.main_file().is_some_and(|file| !file.input.is_plan()) {
            uses.state = backup;
            uses.fresh_export = uses.last(|file| file.is_export() && uses.tells_the_state(file));
        }
        uses.survey = uses.last(|file| matches!(file.content, Content::Survey));
        if let Subject::Drawing { drawing, .. } = uses.subject
            && !drawing.embeds_floor_plan()
        {
            uses.floor_plan = uses.last(|file| matches!(file.content, Content::FloorPlan));
        }
        uses
    }

    fn last(&self, is_wanted: impl Fn(&Dropped) -> bool) -> Option<&'a Dropped> {
        let fitting = self.desk.files.iter().filter(|it| it.fits(self.location) && is_wanted(it));
        fitting.max_by_key(|file| (file.drop, file.is_export(), &file.date))
    }

    fn tells_the_state(&self, file: &Dropped) -> bool {
        match (&self.subject, &file.content) {
            (Subject::Drawing { base: Some(base), .. }, _) if base.id == file.id => false,
            (Subject::Comparison { .. }, _) => false,
            (_, Content::AppData) => self.outdating(file).is_none(),
            (Subject::Drawing { drawing, base }, Content::Export) if drawing.id != file.id => {
                let is_chosen = file.chosen_role == Some(Role::State);
                is_chosen || drawing.input.is_plan() || file.date > base.unwrap_or(drawing).date
            }
            _ => false,
        }
    }

    /// The SVG that shows that the app has changed since this backup. With an old backup, a plan
    /// would make the last one's changes again, and Replace would take them back.
    fn outdating(&self, backup: &Dropped) -> Option<&'a Dropped> {
        let mut svgs = self.desk.drawings();
        svgs.extend(self.desk.exports());
        svgs.retain(|svg| svg.fits(self.location) && !svg.input.is_plan());
        svgs.retain(|svg| svg.is_later_than(backup));
        let newest = svgs.into_iter().max_by_key(|svg| (&svg.date, svg.is_export()))?;
        let is_overruled = backup.chosen_role.is_some() && newest.drop < backup.drop;
        (backup.is_backup() && !is_overruled && backup.differs_from(newest)).then_some(newest)
    }

    /// The last steps for this location, if the app has made no export since.
    fn steps_under_way(&self) -> Option<&'a Dropped> {
        let steps = self.desk.steps().find(|steps| steps.fits(self.location))?;
        let mut svgs = self.desk.exports().chain(self.desk.drawings());
        (!svgs.any(|svg| svg.is_later_than(steps))).then_some(steps)
    }

    /// What to say of the files above the review.
    pub fn cautions(&self) -> Vec<String> {
        let mut cautions = Vec::new();
        if let Some(under_way) = self.steps_under_way()
            && !matches!(self.subject, Subject::Steps { steps, .. } if steps.id == under_way.id)
        {
            cautions.push(taken_twice(under_way.name()));
        }
        if let Subject::Drawing { drawing, base: Some(base) } = self.subject
            && drawing.location().is_none()
            && base.chosen_role.is_none()
            && let Some(later) = self.desk.exports().find(|export| export.is_later_than(base))
        {
            cautions.push(format!(
                "Your drawing has no manifest, and is taken to be made from {}. If you made it from \
                 {}, make that the untouched export under Files.",
                base.name(),
                later.name()
            ));
        }
        cautions
    }

    /// The files that a drawing is planned with.
    pub fn roles(&self) -> Vec<(Role, &'a Dropped)> {
        let (drawing, base) = match self.subject {
            Subject::Drawing { drawing, base } => (Some(drawing), base),
            _ => (None, None),
        };
        let roles = [
            (Role::Edited, drawing),
            (Role::Base, base),
            (Role::State, self.state),
            (Role::State, self.fresh_export),
            (Role::Survey, self.survey),
            (Role::FloorPlan, self.floor_plan),
        ];
        roles.into_iter().filter_map(|(role, file)| Some((role, file?))).collect()
    }

    fn role_of(&self, file: &Dropped) -> Option<Role> {
        self.roles().into_iter().find(|(_, it)| it.id == file.id).map(|(role, _)| role)
    }

    /// `From edited.svg, with backup.tapmap`.
    pub fn sources(&self) -> String {
        if let Subject::Comparison { earlier, later } = self.subject {
            return format!("From {} to {}", earlier.name(), later.name());
        }
        let Some(main) = self.subject.main_file() else { return String::new() };
        let mut others = Vec::new();
        for (_, file) in self.roles().into_iter().filter(|(_, file)| file.id != main.id) {
            let is_namesake = file.name() == main.name();
            others.push(if is_namesake { "the export of the same name" } else { file.name() });
        }
        match &others[..] {
            [] => format!("From {}", main.name()),
            _ => format!("From {}, with {}", main.name(), list(&others)),
        }
    }

    pub fn overview(&self) -> Overview {
        let desk = self.desk;
        let mut tasks = Vec::new();
        if !desk.drawings().is_empty() || !desk.has_steps() && !desk.files.is_empty() {
            tasks.push(Task::Review);
        }
        if desk.has_steps() {
            tasks.push(Task::Check);
        }
        let backup = self.state.map(|state| state.input.locations().unwrap_or_default());
        Overview {
            files: desk.files.iter().map(|file| self.listed(file)).collect(),
            question: match &self.subject {
                Subject::Question(drawings) => drawings.iter().map(|file| file.id).collect(),
                _ => Vec::new(),
            },
            locations: backup.unwrap_or_default(),
            task: desk.task,
            tasks,
            awaits_export: self
                .steps_under_way()
                .is_some_and(|it| export_after(it, desk).is_none()),
            round: self.subject.round(),
        }
    }

    fn listed(&self, file: &Dropped) -> ListedFile {
        let purpose = self.purpose(file);
        let role = self.role_of(file);
        let mut other_roles = Role::possible_for(file.input.known_kind()).to_vec();
        other_roles.retain(|other| Some(*other) != role);
        if !file.fits(self.location) {
            other_roles.retain(|other| *other == Role::Edited);
        }
        ListedFile {
            id: file.id,
            name: file.name().into(),
            is_used: purpose.is_ok(),
            surprise: if self.desk.is_new(file) { self.surprise(file, &purpose) } else { None },
            purpose: purpose.unwrap_or_else(|why| format!("not used: {why}")),
            other_roles,
        }
    }

    /// What it is used for, or else why it is not.
    fn purpose(&self, file: &Dropped) -> Result<String, String> {
        let is = |other: &Dropped| other.id == file.id;
        if let Some(role) = self.role_of(file) {
            return Ok(role.to_string());
        }
        let purpose = match (&self.subject, &file.content) {
            (Subject::Comparison { earlier, .. }, _) if is(earlier) => "the earlier export",
            (Subject::Comparison { later, .. }, _) if is(later) => "the later export",
            (Subject::Steps { export: Some(export), .. }, _) if is(export) => "the fresh export",
            (Subject::Steps { .. }, Content::Drawing) => "the edited drawing",
            (Subject::Steps { steps, .. }, _) if is(steps) => "the steps that are checked",
            (_, Content::Steps(_)) => "steps for the app",
            _ => return Err(self.why_unused(file)),
        };
        Ok(purpose.into())
    }

    fn why_unused(&self, file: &Dropped) -> String {
        if !file.fits(self.location) {
            return format!("it is of another location, {}", list(&file.locations));
        }
        match (&file.content, &self.subject, self.state) {
            (Content::Stray, ..) => match file.input.drawing() {
                Ok(_) => "it has no manifest, and no layer of triangles or zones".into(),
                Err(error) => format!("it cannot be read ({})", error.reason()),
            },
            (Content::AppData, ..) if let Some(later) = self.outdating(file) => {
                format!("the app has changed since, as {} shows", later.name())
            }
            (Content::FloorPlan, ..) if self.floor_plan.is_none() => {
                "an image serves only a drawing that has no floor plan in it".into()
            }
            (Content::Drawing, ..) => "several drawings came together".into(),
            (_, Subject::Steps { .. }, _) => "it is not the last export after the steps".into(),
            (_, Subject::Comparison { .. }, _) => "two exports are being compared".into(),
            (Content::Export, ..) if !self.tells_the_state(file) => {
                "it is not the export that the drawing was made from, nor a later one".into()
            }
            (Content::Export | Content::AppData, _, Some(state)) => {
                format!("{} tells what the app has now", state.name())
            }
            _ => "another of its kind came with it".into(),
        }
    }

    fn surprise(&self, file: &Dropped, purpose: &Result<String, String>) -> Option<String> {
        let name = file.name();
        match (purpose, &self.subject) {
            (_, Subject::Question(_) | Subject::Nothing)
                if !matches!(file.content, Content::Stray) =>
            {
                None
            }
            (Err(why), _) if file.is_blank() && self.desk.has_steps() => Some(format!(
                "{name} is not used: {why}. If it is the fresh export, make it again. {}",
                app::EXPORT_BOTH_LAYERS
            )),
            (Err(why), _) => Some(format!("{name} is not used: {why}.")),
            (Ok(_), Subject::Drawing { drawing, .. })
                if matches!(file.content, Content::FloorPlan) =>
            {
                let drawing = drawing.input.drawing().ok()?;
                let is_linked = drawing.artwork.linked_image().is_some_and(|it| it.ends_with(name));
                (!is_linked).then(|| format!("{name} is shown as the floor plan."))
            }
            (Ok(purpose), Subject::Drawing { drawing, base }) if file.is_export() => {
                // It could be a save in which every edit was taken back.
                let is_needless =
                    base.is_some_and(|it| it.id == file.id) && drawing.location().is_some();
                let is_doubtful = is_needless || name == drawing.name();
                (is_doubtful && file.chosen_role.is_none() && drawing.drop < file.drop).then(|| {
                    format!(
                        "The {name} that has just come has no edits, so it is taken for {purpose}. \
                         The changes are still those of your drawing."
                    )
                })
            }
            _ => None,
        }
    }
}

pub(super) const TAKEN_TWICE: &str = "You already have steps for this floor";

/// The caution for a plan whose changes may be in these steps too.
pub(super) fn taken_twice(steps: &str) -> String {
    format!(
        "{TAKEN_TWICE}, {steps}. If you have taken any of them, export \
         again and drop that export first, or they will be taken twice."
    )
}
