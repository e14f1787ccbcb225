//! Notices about the files themselves, as opposed to the edits in them.

use foldhash::HashSet;
use kurbo::Affine;

use crate::base::finding::Level;
use crate::base::words::{agree, list};
use crate::map::geometry::centre;
use crate::map::{Map, PointId};
use crate::plan::{Code, Notice};
use crate::svg::Drawing;

/// `_frame` takes the drawing's units to map pixels.
pub(super) fn notices(
    drawing: &Drawing,
    snapshot: &Map,
    state: Option<&Map>,
    _frame: Affine,
) -> Vec<Notice> {
    let mut notices = guessed_encodings(drawing, snapshot, state);
    notices.extend(dangling_polygons(drawing, snapshot));
    notices
}

/// A drawing's own manifest is refused earlier for one that is drawn. A base is not.
fn dangling_polygons(drawing: &Drawing, snapshot: &Map) -> Vec<Notice> {
    let drawn: HashSet<_> =
        drawing.canvas.drawn_dangling(snapshot).into_iter().map(|(id, _)| id).collect();
    let mut notices = Vec::new();
    for (id, polygon) in &snapshot.dangling {
        let (kind, label) = (id.kind, polygon.label(id));
        let missing: Vec<_> = snapshot.missing_points(polygon).map(PointId::short).collect();
        let points = format!("{} {}", agree(missing.len(), "point", "points"), list(&missing));
        let notice = if drawn.contains(id) {
            let message = format!(
                "The {kind} {label} is drawn, but the snapshot lacks its {points}. If you drew \
                 it anew, give it another name."
            );
            Notice::new(Level::Error, Code::UndrawnPolygon, message)
        } else {
            let message = format!(
                "The {kind} {label} is not drawn, because its {points} {} deleted in the app. It \
                 stays as it is.",
                agree(missing.len(), "was", "were")
            );
            Notice::warning(Code::UndrawnPolygon, message)
        };
        let remains = snapshot.ring(polygon);
        let notice = notice.about(id);
        notices.push(if remains.is_empty() { notice } else { notice.at(centre(&remains)) });
    }
    notices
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
