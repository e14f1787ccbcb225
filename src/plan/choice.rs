//! The second readings that a plan offers.

use std::cell::LazyCell;
use std::hash::Hash;

use foldhash::{HashMap, HashSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Change, Code, Corner, Edit, Notice};
use crate::map::code_id::name_key;
use crate::map::{PointId, PolygonId};

/// Another way to read a part of the drawing. To take it, plan again with its id in
/// [`Options::choices`](crate::Options::choices).
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Choice {
    /// A kind and what it concerns, such as `move:79CB9E86`. A new save does not alter it.
    id: String,
    /// What taking it does, for people. Its wording may change.
    message: String,
    /// The numbers of the changes that it belongs to.
    changes: Vec<usize>,
    /// The code of the notice that it belongs to. That notice lists its id.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<String>")]
    notice: Option<Code>,
    /// Whether the plan was made with it.
    taken: bool,
}

impl Choice {
    /// A kind and what it concerns, such as `move:79CB9E86`. A new save does not alter it.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// A sentence that says what taking it does. It holds names from the drawing, unescaped.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The numbers of the changes that it belongs to.
    pub fn changes(&self) -> &[usize] {
        &self.changes
    }

    /// Whether the plan was made with it.
    pub fn is_taken(&self) -> bool {
        self.taken
    }

    #[cfg(feature = "review")]
    pub(crate) fn worded(&self, message: &str) -> Self {
        Self { message: message.into(), ..self.clone() }
    }

    pub(crate) fn is_of(&self, kind: ChoiceKind) -> bool {
        self.id.split_once(':').is_some_and(|(word, _)| word == kind.word())
    }
}

/// What a choice does. `docs/rules.md` has a table of them.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) enum ChoiceKind {
    Move,
    Keep,
    Nudge,
    Join,
    Apart,
    Unsnap,
    ByName,
    ByPlace,
    Spare,
    Unhide,
    Delete,
    Name,
    Frame,
}

impl ChoiceKind {
    /// The id of the choice of this kind about `subject`.
    pub fn id(self, subject: &str) -> String {
        format!("{}:{subject}", self.word())
    }

    fn word(self) -> &'static str {
        match self {
            Self::Move => "move",
            Self::Keep => "keep",
            Self::Nudge => "nudge",
            Self::Join => "join",
            Self::Apart => "apart",
            Self::Unsnap => "unsnap",
            Self::ByName => "by-name",
            Self::ByPlace => "by-place",
            Self::Spare => "spare",
            Self::Unhide => "unhide",
            Self::Delete => "delete",
            Self::Name => "name",
            Self::Frame => "frame",
        }
    }
}

/// What a choice concerns.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(crate) enum Subject {
    Point(PointId),
    Polygon(PolygonId),
    /// A name in the drawing, as [`name_key`] spells it.
    Name(String),
    FloorPlan,
}

/// A choice, before the changes have numbers.
#[derive(Clone)]
pub(crate) struct Offer {
    pub id: String,
    pub message: String,
    pub kind: ChoiceKind,
    pub subject: Subject,
    pub is_taken: bool,
}

/// An offer that belongs to no change and to no notice is dropped: the state has settled it.
pub(super) fn from_offers(offers: &[Offer], changes: &[Change], notices: &[Notice]) -> Vec<Choice> {
    // Few plans have offers of every sort.
    let by_point = LazyCell::new(|| numbers_by(changes, Change::point));
    let by_corner = LazyCell::new(|| numbers_by(changes, corners_of_new_polygon));
    let by_polygon = LazyCell::new(|| numbers_by(changes, Change::polygons));
    let by_name = LazyCell::new(|| numbers_by(changes, |it| it.new_name().map(name_key)));
    let in_notices: HashSet<_> = notices.iter().flat_map(Notice::choices).collect();
    let mut choices = Vec::new();
    for offer in offers {
        let numbers = match &offer.subject {
            Subject::Point(id) if offer.kind == ChoiceKind::Unsnap => by_corner.get(id),
            Subject::Point(id) => by_point.get(id),
            Subject::Polygon(id) => by_polygon.get(id),
            Subject::Name(name) => by_name.get(name),
            Subject::FloorPlan => None,
        };
        let changes = numbers.cloned().unwrap_or_default();
        if offer.is_taken || !changes.is_empty() || in_notices.contains(&offer.id) {
            let (id, message) = (offer.id.clone(), offer.message.clone());
            choices.push(Choice { id, message, changes, notice: None, taken: offer.is_taken });
        }
    }
    choices.sort_by_cached_key(|choice| (choice.changes.first().copied(), choice.id.clone()));
    choices
}

/// Each run of the checks can add a notice that has a choice, or take one away.
pub(super) fn link_to_notices(choices: &mut [Choice], notices: &[Notice]) {
    let mut codes = HashMap::default();
    for notice in notices {
        codes.extend(notice.choices.iter().map(|id| (id, notice.code)));
    }
    for choice in choices {
        choice.notice = codes.get(&choice.id).copied();
    }
}

/// The numbers of the changes, by what they concern.
fn numbers_by<'a, Key: Eq + Hash, Keys: IntoIterator<Item = Key>>(
    changes: &'a [Change],
    keys: impl Fn(&'a Change) -> Keys,
) -> HashMap<Key, Vec<usize>> {
    let mut numbers: HashMap<_, Vec<_>> = HashMap::default();
    for change in changes {
        for key in keys(change) {
            numbers.entry(key).or_default().push(change.number);
        }
    }
    numbers
}

/// The merge makes a reshape of a new polygon that the state has with other corners.
fn corners_of_new_polygon(change: &Change) -> impl Iterator<Item = &PointId> {
    let is_new = matches!(change.edit, Edit::Add(_) | Edit::Reshape { .. });
    let corners = if is_new { change.edit.corners() } else { &[] };
    corners.iter().map(Corner::point)
}
