//! Notices about the files themselves, as opposed to the edits in them.

use std::cell::LazyCell;

use foldhash::{HashMap, HashSet};
use kurbo::{Affine, Point};

use crate::base::finding::Level;
use crate::base::words::{agree, count, list, short_list};
use crate::map::geometry::{JITTER, cell, centre, is_usable, within};
use crate::map::spatial::Nearby;
use crate::map::{Map, PointId, PolygonKind};
use crate::plan::{Code, Notice};
use crate::svg::{Canvas, Drawing, Form, Outline};

/// `frame` takes the drawing's units to map pixels.
pub(super) fn notices(
    drawing: &Drawing,
    snapshot: &Map,
    state: Option<&Map>,
    frame: Affine,
) -> Vec<Notice> {
    let mut notices = guessed_encodings(drawing, snapshot, state);
    notices.extend(dangling_polygons(drawing, snapshot));
    notices.extend(captions_and_images(&drawing.canvas, frame));
    notices.extend(dragged_dots(&drawing.canvas, snapshot, frame));
    notices
}

/// A note for the text in each layer, and one for its images, at the first of them.
fn captions_and_images(canvas: &Canvas, frame: Affine) -> Vec<Notice> {
    let note = |message, at: Point| Notice::info(Code::Decoration, message).at(frame * at);
    let mut notices = Vec::new();
    for kind in PolygonKind::ALL {
        let layer = kind.layer();
        let mut captions: Vec<_> =
            canvas.captions.iter().filter(|caption| caption.layer == kind).collect();
        captions.sort_by_key(|caption| (&caption.text, cell(caption.position)));
        if let Some(first) = captions.first() {
            let texts: Vec<_> =
                captions.iter().map(|caption| format!("`{}`", caption.text)).collect();
            let message = format!(
                "Text in the `{layer}` layer is decoration, and names no {kind}: {}.",
                short_list(&texts)
            );
            notices.push(note(message, first.position));
        }
        let in_layer = canvas.objects.iter().filter(|object| object.layer == Some(kind));
        let outlines = in_layer.flat_map(|object| &object.outlines);
        let images = outlines.filter(|outline| outline.form == Form::Image);
        let centres: Vec<_> = images.map(|image| centre(&image.vertices)).collect();
        if let Some(first) = centres.iter().min_by_key(|at| cell(**at)) {
            let (images, is) = (count(centres.len(), "image"), agree(centres.len(), "is", "are"));
            notices.push(note(format!("{images} in the `{layer}` layer {is} not read."), *first));
        }
    }
    notices
}

/// The app can mark each point with a dot. Dragging one looks like moving the point, and is not.
fn dragged_dots(canvas: &Canvas, snapshot: &Map, frame: Affine) -> Vec<Notice> {
    if canvas.dots.is_empty() {
        return Vec::new();
    }
    let mut by_short_id: HashMap<String, Vec<_>> = HashMap::default();
    for (id, point) in snapshot.points() {
        by_short_id.entry(id.short().to_uppercase()).or_default().push((id, point));
    }
    let points = LazyCell::new(|| Nearby::new(snapshot.points().map(|(_, p)| (p.position, ()))));
    let vertices = LazyCell::new(|| {
        let in_layers = canvas.objects.iter().filter(|object| object.layer.is_some());
        let all = in_layers.flat_map(|object| &object.outlines).flat_map(Outline::ring);
        Nearby::new(all.map(|at| frame * *at).filter(|at| is_usable(*at)).map(|at| (at, ())))
    });
    let mut notices = Vec::new();
    for dot in &canvas.dots {
        let (name, position) = (dot.name.typed().to_uppercase(), frame * dot.position);
        let namesakes = name.get(..8).and_then(|short_id| by_short_id.get(short_id));
        let Some(namesakes @ [(id, point), ..]) = namesakes.map(Vec::as_slice) else { continue };
        let is_in_place = namesakes.iter().any(|(_, it)| within(it.position, position, JITTER));
        let went_with_a_corner =
            || vertices.any_within(position, JITTER) && !points.any_within(position, JITTER);
        if is_in_place || !is_usable(position) || went_with_a_corner() {
            continue;
        }
        let pixels = point.position.distance(position);
        let distance = match snapshot.scale() {
            Some(scale) => format!("{:.2} m", scale.meters(pixels)),
            None => format!("{pixels:.1} px"),
        };
        let label = match point.name() {
            Some(name) => format!("{name} ({})", id.short()),
            None => format!("point {}", id.short()),
        };
        let message = format!(
            "The dot of {label} in the layer `mappoints-original` was dragged {distance}, which \
             is no edit. To move the point, drag the corners of its polygons."
        );
        notices.push(Notice::info(Code::DotDragged, message).at(point.position));
    }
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
