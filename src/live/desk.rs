//! The files that have been dropped on the page, and the task that they set.
//!
//! This is all that the page knows, besides the designer's ticks, choices and settings. A file
//! replaces the earlier one of its kind. `uses` then tells what each is for.

use serde::{Deserialize, Serialize};

use super::dropped::{Content, Dropped, FileId};
use crate::job::Role;

/// Of exports and of steps the desk needs a few, such as the untouched export beside a fresh one.
/// Each is held in memory.
const MAX_OF_A_KIND: usize = 3;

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
    /// Takes files that were dropped together, and turns to the task that they are for.
    pub fn take(&mut self, mut batch: Vec<Dropped>) {
        self.tell_exports_apart(&mut batch);
        self.adopt_strays(&mut batch);
        self.put(batch);
        if let Some(task) = self.task_of_last_drop() {
            self.task = task;
        }
        self.tie_to_location();
    }

    /// Puts files on the desk, and leaves the task as it is.
    pub fn put(&mut self, batch: Vec<Dropped>) {
        self.drops += 1;
        self.files.retain(|earlier| !batch.iter().any(|file| file.replaces(earlier)));
        for mut file in batch {
            let mut alike = (0..self.files.len()).filter(|at| self.files[*at].is_like(&file));
            if let Some(oldest) = alike.next()
                && alike.count() + 1 >= MAX_OF_A_KIND
                && !self.is_new(&self.files[oldest])
            {
                self.files.remove(oldest);
            }
            file.drop = self.drops;
            self.files.push(file);
        }
    }

    /// Counts as dropping the file again, in that role.
    pub fn set_role(&mut self, id: FileId, role: Role) {
        let Some(index) = self.files.iter().position(|file| file.id == id) else { return };
        let mut file = self.files.remove(index);
        file.chosen_role = Some(role);
        if matches!(file.content, Content::Drawing | Content::Export | Content::Stray) {
            file.content = if role == Role::Edited { Content::Drawing } else { Content::Export };
            self.task = Task::Review;
        }
        self.put(vec![file]);
    }

    pub fn remove(&mut self, id: FileId) {
        self.files.retain(|file| file.id != id);
        if !self.has_steps() {
            self.task = Task::Review;
        }
    }

    /// The last drawing. Several that came together are a question for the designer.
    pub fn drawings(&self) -> Vec<&Dropped> {
        self.files.iter().filter(|file| matches!(file.content, Content::Drawing)).collect()
    }

    /// The last first.
    pub fn exports(&self) -> impl Iterator<Item = &Dropped> + Clone {
        self.files.iter().rev().filter(|file| file.is_export())
    }

    /// The last first.
    pub fn steps(&self) -> impl Iterator<Item = &Dropped> + Clone {
        self.files.iter().rev().filter(|file| file.steps().is_some())
    }

    pub fn has_steps(&self) -> bool {
        self.steps().next().is_some()
    }

    /// Whether it came with the last drop.
    pub fn is_new(&self, file: &Dropped) -> bool {
        file.drop == self.drops
    }

    fn task_of_last_drop(&self) -> Option<Task> {
        let drawing = self.drawings().first().copied();
        if self.steps().any(|steps| self.is_new(steps)) {
            return Some(Task::Check);
        }
        if drawing.is_some_and(|drawing| self.is_new(drawing)) {
            return Some(Task::Review);
        }
        // An export is for its location's steps, unless the designer has gone on to a drawing.
        let export = self.exports().find(|export| self.is_new(export))?;
        let Some(steps) = self.steps().find(|steps| export.fits(steps.location())) else {
            let fits = drawing.is_some_and(|drawing| export.fits(drawing.location()));
            return (!self.has_steps() || fits).then_some(Task::Review);
        };
        let has_gone_on = self.task == Task::Review
            && drawing.is_some_and(|it| it.drop > steps.drop && export.fits(it.location()));
        Some(if has_gone_on { Task::Review } else { Task::Check })
    }

    /// That takes a diff of each SVG, so it waits until there is another file to tell it from.
    fn tell_exports_apart(&mut self, batch: &mut [Dropped]) {
        use Content::{Drawing, Export, Steps, Stray};

        let all = self.files.iter().chain(&*batch);
        if all.filter(|it| matches!(it.content, Drawing | Export | Steps(_) | Stray)).count() < 2 {
            return;
        }
        for file in self.files.iter_mut().chain(batch) {
            let is_open = matches!(file.content, Drawing) && file.chosen_role.is_none();
            if is_open && file.input.is_untouched() {
                file.content = Export;
            }
        }
    }

    /// A save can be cut short, or lose both its manifest and its layers. So such an SVG is the
    /// drawing if it has the last drawing's name, or if nothing else could be meant.
    fn adopt_strays(&self, batch: &mut [Dropped]) {
        if batch.iter().any(|file| matches!(file.content, Content::Drawing)) {
            return;
        }
        let drawings = self.drawings();
        let has_steps = self.has_steps() || batch.iter().any(|file| file.steps().is_some());
        for file in batch.iter_mut().filter(|file| matches!(file.content, Content::Stray)) {
            let has_its_name = drawings.iter().any(|drawing| drawing.name() == file.name());
            if has_its_name && !file.is_blank() || drawings.is_empty() && !has_steps {
                file.content = Content::Drawing;
            }
        }
    }

    /// An image or a survey is taken to be of the location that was on the page when it came.
    fn tie_to_location(&mut self) {
        let subject = match self.task {
            Task::Review => self.drawings().first().copied(),
            Task::Check | Task::Undo => self.steps().next(),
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
