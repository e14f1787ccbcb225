//! A plan as the list that people read, in which a gesture is one entry.

use super::wording::{self, Description};
use crate::plan::{Change, Plan};

/// One change, or the changes of one gesture.
pub(crate) struct Entry<'a> {
    /// Numbered in a row, each with whether it is kept. Never empty.
    pub changes: Vec<(&'a Change, bool)>,
    /// They speak of the changes that are kept or, if none is, of all.
    pub words: Description,
}

/// Every change, kept or skipped, in the order of its number.
pub(crate) fn entries(plan: &Plan) -> Vec<Entry<'_>> {
    let in_one_gesture = |(a, _): &(&Change, bool), (b, _): &(&Change, bool)| {
        a.gesture == b.gesture && plan.gesture_of(a).is_some()
    };
    plan.numbered().chunk_by(in_one_gesture).map(|changes| Entry::of(plan, changes)).collect()
}

impl<'a> Entry<'a> {
    fn of(plan: &Plan, changes: &[(&'a Change, bool)]) -> Self {
        let (first, _) = changes[0];
        let words = match plan.gesture_of(first) {
            Some(gesture) if changes.len() > 1 => {
                let is_any_kept = changes.iter().any(|(_, is_kept)| *is_kept);
                let spoken_of = changes.iter().filter(|(_, is_kept)| *is_kept || !is_any_kept);
                let members: Vec<_> = spoken_of.map(|(change, _)| *change).collect();
                wording::describe_gesture(plan, gesture, &members)
            }
            _ => wording::describe(plan, first),
        };
        Self { changes: changes.to_vec(), words }
    }

    pub fn first(&self) -> &'a Change {
        self.changes[0].0
    }

    pub fn is_gesture(&self) -> bool {
        self.changes.len() > 1
    }

    /// As a selector: `3`, or `3-64`.
    pub fn numbers(&self) -> String {
        match self.changes[..] {
            [(first, _), .., (last, _)] => format!("{}-{}", first.number(), last.number()),
            _ => self.first().number().to_string(),
        }
    }

    /// The numbers of its changes that are left out.
    pub fn skipped(&self) -> Vec<usize> {
        let skipped = self.changes.iter().filter(|(_, is_kept)| !is_kept);
        skipped.map(|(change, _)| change.number()).collect()
    }
}
