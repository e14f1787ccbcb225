//! The files that have been dropped on the page, and the task that they set.
//!
//! This is all that the page knows, besides the designer's ticks, choices and settings. It has one
//! rule: of each kind of file, the one that was dropped last counts. A file's name decides nothing.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::dropped::{Age, Content, Dropped, FileId};
use crate::app::{self, StepsFile};
use crate::job::{Input, Role};

/// The untouched export, a fresh one and a wrong one. Each is held in memory with its floor plan.
const MAX_EXPORTS: usize = 3;

/// What the page shows.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Task {
    /// The drawing's plan or, without a drawing, what differs between two exports.
    #[default]
    Review,
    /// Whether the steps arrived.
    Check,
    /// The way back from the steps that were checked.
    Undo,
}

#[derive(Default)]
pub(super) struct Desk {
    /// In the order of their drops.
    pub files: Vec<Dropped>,
    pub task: Task,
    drops: usize,
}

impl Desk {
    /// Takes files that were dropped together.
    pub fn take(&mut self, mut batch: Vec<Dropped>) {
        self.drops += 1;
        for file in &mut batch {
            file.drop = self.drops;
        }
        self.tell_exports_apart(&mut batch);
        self.adopt_stray(&mut batch);
        let has_drawing = batch.iter().any(|file| matches!(file.content, Content::Drawing));
        let has_steps = batch.iter().any(|file| file.steps().is_some());
        let has_export = batch.iter().any(Dropped::is_export);
        self.files.extend(batch);
        self.forget_replaced();

        let is_check = (has_steps || has_export && !has_drawing) && self.pair_export_with_steps();
        if is_check || has_steps {
            self.task = Task::Check;
        } else if has_drawing || has_export {
            self.task = Task::Review;
        }
        self.forget_replaced();
        self.outdate_backups();
        self.tie_to_location();
    }

    /// The steps have been downloaded, so the next export is checked against them.
    pub fn keep_steps(&mut self, id: FileId, name: &str, steps: StepsFile) {
        self.drops += 1;
        let file = Dropped::of_steps(id, Input::from_bytes(name, Vec::new()), steps);
        self.files.push(Dropped { drop: self.drops, ..file });
        self.forget_replaced();
        self.note_download();
    }

    /// From now on, the app may have other data than the backup.
    pub fn note_download(&mut self) {
        for file in &mut self.files {
            if let Content::Backup(age @ Age::Current) = &mut file.content {
                *age = Age::BeforeSteps;
            }
        }
    }

    /// Counts as dropping the file again, in that role.
    pub fn set_role(&mut self, id: FileId, role: Role) {
        let Some(index) = self.files.iter().position(|file| file.id == id) else { return };
        let mut file = self.files.remove(index);
        self.drops += 1;
        (file.drop, file.chosen_role) = (self.drops, Some(role));
        match &mut file.content {
            Content::Backup(age) => *age = Age::Current,
            content if role == Role::Edited => *content = Content::Drawing,
            content @ (Content::Drawing | Content::Stray) => {
                *content = Content::Export { checks: None };
            }
            _ => {}
        }
        if !matches!(file.content, Content::Backup(_)) {
            self.task = Task::Review;
        }
        self.files.push(file);
        self.forget_replaced();
    }

    pub fn remove(&mut self, id: FileId) {
        self.files.retain(|file| file.id != id);
        if self.checked_export().is_none() {
            self.task = Task::Review;
        }
    }

    /// The last drawing. Several that came together are a question for the designer.
    pub fn drawings(&self) -> Vec<&Dropped> {
        self.files.iter().filter(|file| matches!(file.content, Content::Drawing)).collect()
    }

    pub fn steps(&self) -> Option<&Dropped> {
        self.files.iter().rfind(|file| file.steps().is_some())
    }

    pub fn checked_export(&self) -> Option<(&Dropped, &Arc<StepsFile>)> {
        self.files.iter().rev().find_map(|file| Some((file, file.checks()?)))
    }

    /// Whether it came with the last drop.
    pub fn is_new(&self, file: &Dropped) -> bool {
        file.drop == self.drops
    }

    /// That takes a diff of each SVG, so it waits until there is another file to tell it from.
    fn tell_exports_apart(&mut self, batch: &mut [Dropped]) {
        use Content::{Drawing, Export, Steps, Stray};

        let all = self.files.iter().chain(&*batch);
        let rivals =
            all.filter(|it| matches!(it.content, Drawing | Export { .. } | Steps(_) | Stray));
        if rivals.count() < 2 {
            return;
        }
        for file in self.files.iter_mut().chain(batch) {
            if matches!(file.content, Drawing)
                && file.chosen_role.is_none()
                && file.input.is_untouched()
            {
                file.content = Export { checks: None };
            }
        }
    }

    /// An editor can drop both the manifest and the layers. So an SVG with neither is the drawing if
    /// it is a new save of the last one, or if nothing else could be.
    fn adopt_stray(&self, batch: &mut [Dropped]) {
        if batch.iter().any(|file| matches!(file.content, Content::Drawing)) {
            return;
        }
        let drawings = self.drawings();
        let has_steps = self.files.iter().chain(&*batch).any(|file| file.steps().is_some());
        for file in batch.iter_mut().filter(|file| matches!(file.content, Content::Stray)) {
            let is_new_save = drawings.iter().any(|it| it.name() == file.name());
            if is_new_save && file.has_shapes() || drawings.is_empty() && !has_steps {
                file.content = Content::Drawing;
            }
        }
    }

    fn forget_replaced(&mut self) {
        let mut kept: Vec<Dropped> = Vec::new();
        for file in std::mem::take(&mut self.files).into_iter().rev() {
            let is_replaced = kept.iter().any(|it| it.drop > file.drop && it.replaces(&file));
            let exports = kept.iter().filter(|it| is_spare_export(it)).count();
            if !is_replaced && (!is_spare_export(&file) || exports < MAX_EXPORTS) {
                kept.push(file);
            }
        }
        kept.reverse();
        self.files = kept;
    }

    /// Marks the newest export as the one to check, unless it seems meant for the drawing.
    fn pair_export_with_steps(&mut self) -> bool {
        let Some(steps) = self.steps().cloned() else { return false };
        let drawing_drop = self.drawings().first().map(|drawing| drawing.drop);
        let (drops, are_steps_new) = (self.drops, self.is_new(&steps));
        let mut candidates = Vec::new();
        for file in self.files.iter_mut().filter(|file| file.is_export()) {
            let is_from_after = file.fits(steps.location()) && file.date > steps.date;
            // Right after the steps, even an export from before them is checked, and is told so.
            let is_awaited = file.drop == drops && drawing_drop <= Some(steps.drop);
            if is_awaited || is_from_after && (are_steps_new || file.drop == drops) {
                candidates.push(file);
            } else if are_steps_new {
                file.content = Content::Export { checks: None };
            }
        }
        candidates.sort_by(|a, b| (a.drop, &a.date).cmp(&(b.drop, &b.date)));
        let Some(fresh) = candidates.pop() else { return false };
        fresh.content = Content::Export { checks: steps.steps().cloned() };
        for other in candidates {
            other.content = Content::Export { checks: None };
        }
        true
    }

    /// A backup from before the steps would have the next plan make their changes again.
    fn outdate_backups(&mut self) {
        let Some(steps) = self.steps() else { return };
        let is_from_after = |file: &Dropped| {
            file.drop > steps.drop && file.fits(steps.location()) && file.date > steps.date
        };
        if !self.files.iter().any(is_from_after) {
            return;
        }
        for file in &mut self.files {
            if let Content::Backup(age @ Age::BeforeSteps) = &mut file.content {
                *age = Age::Outdated;
            }
        }
    }

    /// An image or a survey is taken to be of the location that was on the page when it came.
    fn tie_to_location(&mut self) {
        let subject = match self.task {
            Task::Review => self.drawings().first().copied(),
            Task::Check | Task::Undo => self.steps(),
        };
        let locations = subject.map(|file| file.locations.clone()).unwrap_or_default();
        for file in &mut self.files {
            let is_loose = matches!(file.content, Content::Survey | Content::FloorPlan);
            if is_loose && file.locations.is_empty() {
                file.locations.clone_from(&locations);
            }
        }
    }
}

fn is_spare_export(file: &Dropped) -> bool {
    file.is_export() && file.checks().is_none()
}

/// Whether a file of this name came out of the same ZIP as the steps. Those are for the phone.
pub(super) fn is_among_files_of(steps: &StepsFile, name: &str) -> bool {
    let mut for_the_app = steps.steps.iter().filter_map(|step| step.action().file());
    [app::STEPS_PAGE, app::CALIBRATION_SHEET].contains(&name) || for_the_app.any(|it| it == name)
}
