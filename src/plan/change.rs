//! One numbered change, as a program reads it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Corner, Edit, Effect, Label, Op, Place, Title, digest, pair};
use crate::map::{Calibration, PointId, PolygonId, PolygonKind};

/// One numbered change of a [`Plan`](crate::Plan).
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Change {
    /// Counted from 1. Leaving other changes out does not shift it.
    pub(crate) number: usize,
    #[serde(flatten)]
    pub(crate) edit: Edit,
    /// The numbers of the changes that it cannot do without.
    pub(crate) needs: Vec<usize>,
    /// The number of the gesture that it is a part of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) gesture: Option<usize>,
    #[serde(default, skip_serializing_if = "Place::is_unknown")]
    pub(crate) place: Place,
}

impl Change {
    /// Its number in the plan, from 1. A selection does not shift it.
    pub fn number(&self) -> usize {
        self.number
    }

    /// A text that stands for what it does, to the nearest pixel. The same edit has the same one
    /// in the plan of a newer save of the drawing, whatever its number there.
    pub fn fingerprint(&self) -> String {
        digest::of_change(self)
    }

    /// What it does.
    pub fn op(&self) -> Op {
        self.edit.op()
    }

    /// The point that moves, that polygons leave, or that is added or deleted on its own.
    pub fn point(&self) -> Option<&PointId> {
        self.edit.point().map(|point| &point.id)
    }

    /// Where that point is before: `[x, y]` in map pixels.
    pub fn origin(&self) -> Option<[f64; 2]> {
        self.edit.drag().map(|(from, _)| pair(from))
    }

    /// Where the point moves to, or where the polygons that leave it have their corner after.
    pub fn destination(&self) -> Option<[f64; 2]> {
        self.edit.drag().map(|(_, to)| pair(to))
    }

    /// The polygons that it makes, deletes or alters.
    pub fn polygons(&self) -> impl Iterator<Item = &PolygonId> {
        self.edit.polygons().iter().map(|polygon| &polygon.id)
    }

    /// The points that it gives to polygons: the ring of a new or reshaped polygon, or the one
    /// point that a split or an attachment goes to.
    pub fn corners(&self) -> &[Corner] {
        self.edit.corners()
    }

    /// The name of its point or, if it is about no point, of its polygon. For a rename, this is
    /// the old name.
    pub fn name(&self) -> Option<&str> {
        match self.edit.point() {
            Some(point) => point.name.as_deref(),
            None => self.edit.polygons().first()?.name.as_deref(),
        }
    }

    /// The display name that it gives to a new or renamed polygon.
    pub fn new_name(&self) -> Option<&str> {
        self.new_label(Label::Name)
    }

    /// The group that it puts a new or regrouped zone in, unless that is no group.
    pub fn new_group(&self) -> Option<&str> {
        self.new_label(Label::Group)
    }

    fn new_label(&self, wanted: Label) -> Option<&str> {
        self.edit.results().find_map(|effect| match effect {
            Effect::SetLabel { label, after, .. } if label == wanted => after,
            _ => None,
        })
    }

    /// For a move, the calibration that it discards, if the plan was made against a state that
    /// records it. Without one, assume that every move discards some.
    pub fn discarded_calibration(&self) -> Option<Calibration> {
        let Edit::Move { calibration, .. } = self.edit else { return None };
        calibration
    }

    /// Whether it moves a point that has calibration, or may have.
    pub fn loses_calibration(&self) -> bool {
        matches!(self.edit, Edit::Move { calibration, .. } if may_be_calibrated(calibration))
    }

    /// Whether it deletes a point that has calibration, or may have.
    pub(crate) fn deletes_calibration(&self) -> bool {
        matches!(self.edit, Edit::DeletePoint { calibration, .. } if may_be_calibrated(calibration))
    }

    /// Changes that one movement explains, such as the drag of a whole wing, have the same number
    /// here, and are numbered in a row.
    pub fn gesture(&self) -> Option<usize> {
        self.gesture
    }

    /// The name of the zone that it is in or near.
    pub fn zone(&self) -> Option<&str> {
        self.place.zone.as_deref()
    }

    /// Its point or else its polygon, as people know it: by its name, its zone or its place.
    pub(crate) fn title(&self) -> Title {
        let polygons = self.edit.polygons();
        if let Some(point) = self.edit.point() {
            return point.title(polygons, &self.place);
        }
        let Some(polygon) = polygons.first() else { return Title::default() };
        let mut title = polygon.title(&self.place);
        // The map shows no triangle's name, so even that does not help anyone to find it.
        if title.is_name && polygon.id.kind == PolygonKind::Triangle {
            title.words += &self.place.to_string();
        }
        title
    }

    /// The numbers of the changes that it cannot do without.
    pub fn needs(&self) -> &[usize] {
        &self.needs
    }
}

/// `None` is unknown, and then the worst is assumed.
pub(super) fn may_be_calibrated(calibration: Option<Calibration>) -> bool {
    calibration.is_none_or(|calibration| !calibration.is_empty())
}
