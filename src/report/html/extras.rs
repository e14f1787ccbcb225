//! What a review shows that its plan does not know.

use kurbo::Point;
use serde::Serialize;

use crate::app::Undelivered;
use crate::base::finding::Level;

#[derive(Default)]
pub(crate) struct Extras {
    /// In place of the number of changes. The changes are then what is left to do, with no ticks.
    pub title: Option<Title>,
    /// The files that the plan comes from.
    pub sources: Option<String>,
    /// Sentences to put above the list.
    pub cautions: Vec<String>,
    /// They are listed with the plan's notices, and marked on the map like those.
    pub remarks: Vec<Remark>,
    pub foresight: Foresight,
}

/// What a trial of the ticked changes on the model of the app has shown.
#[derive(Default, PartialEq)]
pub(crate) struct Foresight {
    /// Those that would not arrive.
    pub undelivered: Vec<Undelivered>,
    /// What else the steps would cost. These are listed like the remarks.
    pub costs: Vec<Remark>,
    /// What the way into the app loses. If it is `None`, the review works out the importer's.
    pub losses: Option<Vec<String>>,
}

#[derive(Serialize)]
pub(crate) struct Title {
    pub text: String,
    pub tone: Tone,
}

/// The colour of a sentence that matters.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Tone {
    Safe,
    Doubtful,
    Costly,
}

#[derive(PartialEq)]
pub(crate) struct Remark {
    pub level: Level,
    /// In place of the word for its level, such as `not planned`.
    pub kind: &'static str,
    pub message: String,
    pub remedy: Option<String>,
    pub at: Option<Point>,
    /// Where a point has come from.
    pub from: Option<Point>,
}

impl Remark {
    pub fn new(level: Level, kind: &'static str, message: String) -> Self {
        Self { level, kind, message, remedy: None, at: None, from: None }
    }
}
