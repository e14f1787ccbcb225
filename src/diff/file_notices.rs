//! Notices about the files themselves, as opposed to the edits in them.

use kurbo::Affine;

use crate::map::Map;
use crate::plan::{Code, Notice};
use crate::svg::Drawing;

/// `_frame` takes the drawing's units to map pixels.
pub(super) fn notices(
    drawing: &Drawing,
    snapshot: &Map,
    state: Option<&Map>,
    _frame: Affine,
) -> Vec<Notice> {
    guessed_encodings(drawing, snapshot, state)
}

fn guessed_encodings(drawing: &Drawing, snapshot: &Map, state: Option<&Map>) -> Vec<Notice> {
    let guesses = [
        ("drawing", drawing.guessed_encoding),
        ("snapshot", snapshot.origin.guessed_encoding),
        ("state", state.and_then(|state| state.origin.guessed_encoding)),
    ];
    let notice = |(what, guess): (&str, Option<&str>)| {
        let message = format!(
            "The {what} is not UTF-8, and was read as {}. If names look wrong, save it as UTF-8.",
            guess?
        );
        Some(Notice::info(Code::EncodingGuessed, message))
    };
    guesses.into_iter().filter_map(notice).collect()
}
