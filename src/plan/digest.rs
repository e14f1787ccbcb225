//! Short texts that stand for what a plan or a change does. They guard against slips, such as a
//! selection by number that was made for an older save. They are no signatures.

use std::fmt::Write;

use kurbo::Point;

use super::{Change, Corner, Edit, Effect, Label, Plan, PolygonRef};
use crate::map::derived_uuid;

pub(super) fn of_plan(plan: &Plan) -> String {
    let mut text = Canonical { text: String::new(), is_exact: true };
    text.word(plan.location());
    for (change, _) in plan.numbered() {
        text.number(change.number as i64);
        text.change(change);
    }
    for choice in plan.choices().iter().filter(|choice| choice.is_taken()) {
        text.word(choice.id());
    }
    text.hash()
}

pub(super) fn of_change(change: &Change) -> String {
    let mut text = Canonical { text: String::new(), is_exact: false };
    text.change(change);
    text.hash()
}

/// Effects as text: the same for the same result, and different for any other.
struct Canonical {
    text: String,
    /// Each save rounds the coordinates anew, and the ids of new things are derived from those.
    /// An inexact text has whole pixels, and none of these ids.
    is_exact: bool,
}

impl Canonical {
    fn change(&mut self, change: &Change) {
        let mut is_new = false;
        if let Edit::AddPoint { point } = &change.edit {
            self.word("point");
            self.corner(point);
        }
        for effect in change.edit.results() {
            is_new |= effect.made_polygon().is_some();
            if let Some(polygon) = effect.polygon() {
                self.polygon(polygon, is_new);
            }
            match effect {
                // The corner that takes a new point stands for it, and a key for its UUID.
                Effect::MakePoint { .. } | Effect::SetLabel { label: Label::Uuid, .. } => {}
                Effect::MovePoint { point, after, .. } => {
                    self.word("move");
                    self.word(point.id.as_str());
                    self.position(after);
                }
                Effect::RemovePoint { point, .. } => {
                    self.word("remove");
                    self.word(point.id.as_str());
                }
                Effect::SetCorner { before: (left, _), .. } => {
                    self.word("corner");
                    self.word(left.id.as_str());
                }
                Effect::SetRing { .. } => self.word("ring"),
                Effect::SetLabel { label, after, .. } => {
                    self.number(label as i64);
                    self.word(after.unwrap_or_default());
                }
            }
            for corner in effect.corners() {
                self.corner(corner);
            }
        }
    }

    fn polygon(&mut self, polygon: &PolygonRef, is_new: bool) {
        self.word(polygon.id.kind.noun());
        if self.is_exact || !is_new {
            self.word(polygon.id.key());
        }
    }

    fn corner(&mut self, corner: &Corner) {
        if self.is_exact {
            self.word(corner.point.id.as_str());
        }
        self.position(corner.position);
    }

    fn position(&mut self, position: Point) {
        let steps_per_pixel = if self.is_exact { 100.0 } else { 1.0 };
        for coordinate in [position.x, position.y] {
            self.number((coordinate * steps_per_pixel).round() as i64);
        }
    }

    fn number(&mut self, number: i64) {
        // Writing to a string cannot fail.
        _ = write!(self.text, "{number} ");
    }

    /// Its length comes first, so that no name can pass for two.
    fn word(&mut self, word: &str) {
        self.number(word.len() as i64);
        self.text += word;
    }

    /// The first 48 bits of a version 5 UUID are those of a SHA-1 hash.
    fn hash(&self) -> String {
        let digits = derived_uuid(&self.text).replace('-', "");
        digits[..12].to_ascii_lowercase()
    }
}
