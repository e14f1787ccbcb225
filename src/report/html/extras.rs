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
    /// They are listed before the plan's notices, and marked on the map like those.
    pub remarks: Vec<Remark>,
    /// Likewise: what an undo of the ticked changes cannot bring back.
    pub limits: Vec<Remark>,
    /// The ticked changes that would not arrive in the app.
    pub undelivered: Vec<Undelivered>,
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
