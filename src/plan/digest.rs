//! Short texts that stand for what a plan or a change does. They guard against slips, such as a
//! choice by number that was made for an older save. They are no signatures.

use kurbo::Point;

use super::{Change, Corner, Effect, Plan};
use crate::map::{PolygonId, derived_uuid};

pub(super) fn of_plan(plan: &Plan) -> String {
    // Positions are kept to a hundredth of a pixel.
    let mut text = Canonical { text: String::new(), steps_per_pixel: 100.0 };
    text.word(plan.location());
    for (change, _) in plan.numbered() {
        text.number(change.number as i64);
        text.change(change);
    }
    text.hash()
}

pub(super) fn of_change(change: &Change) -> String {
    // Each save rounds the coordinates anew.
    let mut text = Canonical { text: String::new(), steps_per_pixel: 1.0 };
    text.change(change);
    text.hash()
}

/// Effects as text: the same for the same result, and different for any other.
struct Canonical {
    text: String,
    steps_per_pixel: f64,
}

impl Canonical {
    fn change(&mut self, change: &Change) {
        for effect in change.results() {
            match effect {
                // The corners stand for these. Their ids are made up, from the exact positions.
                Effect::MakePoint { .. } | Effect::SetLabel { label: super::Label::Uuid, .. } => {}
                Effect::MovePoint { point, after, .. } => {
                    self.word("move");
                    self.word(point.id.as_str());
                    self.position(after);
                }
                Effect::SetCorner { polygon, before: (left, _), after } => {
                    self.word("corner");
                    self.polygon(&polygon.id);
                    self.word(left.id.as_str());
                    self.corner(after);
                }
                Effect::SetRing { polygon, before, after } => {
                    self.word("ring");
                    // So is the key of a new polygon that has no name.
                    if before.is_some() || polygon.name.is_some() {
                        self.polygon(&polygon.id);
                    }
                    for corner in after.unwrap_or_default() {
                        self.corner(corner);
                    }
                }
                Effect::SetLabel { after: None, polygon, .. } if is_made(change, &polygon.id) => {}
                Effect::SetLabel { polygon, label, after, .. } => {
                    self.number(label as i64);
                    self.polygon(&polygon.id);
                    self.word(after.unwrap_or_default());
                }
            }
        }
    }

    fn corner(&mut self, corner: &Corner) {
        self.word(if corner.new { "new" } else { corner.point.id.as_str() });
        self.position(corner.position);
    }

    fn polygon(&mut self, id: &PolygonId) {
        self.word(id.kind.noun());
        self.word(id.key());
    }

    fn position(&mut self, position: Point) {
        for coordinate in [position.x, position.y] {
            self.number((coordinate * self.steps_per_pixel).round() as i64);
        }
    }

    fn number(&mut self, number: i64) {
        self.text += &number.to_string();
        self.text.push(' ');
    }

    /// Its length comes first, so that no name can pass for two.
    fn word(&mut self, word: &str) {
        self.number(word.len() as i64);
        self.text += word;
    }

    /// The first 48 bits of a version 5 UUID are those of the text's SHA-1.
    fn hash(&self) -> String {
        let digits = derived_uuid(&self.text).replace('-', "");
        digits[..12].to_ascii_lowercase()
    }
}

fn is_made(change: &Change, id: &PolygonId) -> bool {
    change.results().filter_map(Effect::made_polygon).any(|made| made.id == *id)
}
