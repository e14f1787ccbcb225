//! Which of the files on the desk are the ones to show.

use std::cmp::Reverse;

use super::desk::{Desk, Task};
use super::dropped::Dropped;
use crate::job::Role;

/// What there is to show, and from which files.
pub(super) enum Subject<'a> {
    Nothing,
    /// Drawings that were dropped together.
    Question(Vec<&'a Dropped>),
    /// It may be an export that is alone on the desk.
    Drawing {
        drawing: &'a Dropped,
        base: Option<&'a Dropped>,
    },
    Comparison {
        earlier: &'a Dropped,
        later: &'a Dropped,
    },
    /// Steps, and the export to check with them once that has come.
    Steps {
        steps: &'a Dropped,
        export: Option<&'a Dropped>,
    },
}

impl<'a> Subject<'a> {
    pub fn of(desk: &'a Desk) -> Self {
        if desk.task != Task::Review {
            return steps_and_export(desk).unwrap_or(Self::Nothing);
        }
        let drawings = desk.drawings();
        match drawings[..] {
            [] => exports_alone(desk),
            [drawing] => Self::Drawing { drawing, base: base_of(drawing, desk) },
            _ => Self::Question(drawings),
        }
    }

    pub fn location(&self) -> Option<&'a str> {
        match *self {
            Self::Nothing | Self::Question(_) => None,
            Self::Drawing { drawing, base } => {
                drawing.location().or(base.and_then(Dropped::location))
            }
            Self::Comparison { later, .. } => later.location(),
            Self::Steps { steps, .. } => steps.location(),
        }
    }

    /// The drawing, or the export that is checked.
    pub fn main_file(&self) -> Option<&'a Dropped> {
        match *self {
            Self::Drawing { drawing, .. } => Some(drawing),
            Self::Steps { export, .. } => export,
            _ => None,
        }
    }

    /// Every save of a drawing has the location and the date of the export that it was made from.
    pub fn round(&self) -> Option<String> {
        let (kind, file) = match *self {
            Self::Drawing { drawing, base } if drawing.locations.is_empty() => {
                ("drawing", base.unwrap_or(drawing))
            }
            Self::Drawing { drawing, .. } => ("drawing", drawing),
            Self::Comparison { later, .. } => ("comparison", later),
            Self::Steps { export, .. } => ("check", export?),
            Self::Nothing | Self::Question(_) => return None,
        };
        let place = file.location().unwrap_or(file.name());
        Some(format!("{kind} {place} {}", file.date))
    }
}

fn steps_and_export(desk: &Desk) -> Option<Subject<'_>> {
    let mut checks = Vec::new();
    for steps in desk.steps() {
        // The first steps stay the measure of the whole job, and the way back from all of it.
        let is_finished =
            |first: &Dropped| !first.finishes_steps() && first.locations == steps.locations;
        if !steps.finishes_steps() || !desk.steps().any(is_finished) {
            checks.push((steps, export_after(steps, desk)));
        }
    }
    checks.sort_by_key(|(steps, export)| Reverse(steps.drop.max(export.map_or(0, |it| it.drop))));
    // An undo stays on show when its own steps, which have no export yet, are downloaded.
    let undone = checks.iter().find(|(_, export)| export.is_some() && desk.task == Task::Undo);
    let &(steps, export) = undone.or(checks.first())?;
    Some(Subject::Steps { steps, export })
}

/// Even an export from before the steps is checked if it comes after them, and is told so.
pub(super) fn export_after<'a>(steps: &Dropped, desk: &'a Desk) -> Option<&'a Dropped> {
    let fitting = desk.exports().filter(|export| export.fits(steps.location()));
    let after = fitting.filter(|export| export.drop >= steps.drop || export.date > steps.date);
    after.max_by_key(|export| (export.drop, &export.date))
}

fn exports_alone(desk: &Desk) -> Subject<'_> {
    let mut exports = desk.exports();
    let Some(last) = exports.next() else { return Subject::Nothing };
    match exports.find(|other| other.fits(last.location())) {
        None => Subject::Drawing { drawing: last, base: None },
        Some(other) if other.date > last.date => {
            Subject::Comparison { earlier: last, later: other }
        }
        Some(other) => Subject::Comparison { earlier: other, later: last },
    }
}

/// The export that the drawing was made from.
fn base_of<'a>(drawing: &Dropped, desk: &'a Desk) -> Option<&'a Dropped> {
    if drawing.input.is_plan() {
        return None;
    }
    let files = desk.files.iter().rev().filter(|file| file.fits(drawing.location()));
    if let Some(chosen) = files.clone().find(|file| file.chosen_role == Some(Role::Base)) {
        return Some(chosen);
    }
    let mut exports = files.filter(|file| file.is_export() && file.chosen_role.is_none());
    if drawing.location().is_some() {
        return exports.find(|export| export.date == drawing.date);
    }
    // The drawing has lost its manifest, and the date with it. Unless an export came with it, the
    // earliest is taken: with a later one, the work in the app since would look like edits back.
    let location = exports.clone().next()?.location();
    let fitting = exports.filter(|export| export.fits(location));
    fitting.min_by_key(|export| (export.drop != drawing.drop, &export.date))
}
