//! What there is to see in the files themselves, as opposed to the edits in them.

use std::cell::LazyCell;

use foldhash::{HashMap, HashSet};
use kurbo::Affine;

use super::index::ShapeIndex;
use super::mesh::Mesh;
use super::observations::OfFile;
use super::scene::Scene;
use super::tolerances::LEFT_BY_EDITS;
use crate::map::PolygonKind;
use crate::map::geometry::{JITTER, bounds, cell, centre, is_usable, within};
use crate::map::spatial::Nearby;
use crate::svg::{Canvas, Drawing, Form, Outline};

/// `frame` takes the drawing's units to map pixels.
pub(super) fn observe(scene: &Scene<'_>, drawing: &Drawing, frame: Affine, seen: &mut Vec<OfFile>) {
    let (snapshot, state) = (scene.mesh.map, scene.state);
    for (file, guess) in [
        ("drawing", drawing.guessed_encoding),
        ("untouched export", snapshot.origin.guessed_encoding),
        ("app's data", state.and_then(|state| state.origin.guessed_encoding)),
    ] {
        seen.extend(guess.map(|encoding| OfFile::EncodingGuessed { file, encoding }));
    }
    // A drawing's own manifest is refused earlier for one that is drawn. A base is not.
    let drawn: HashSet<_> =
        drawing.canvas.drawn_dangling(snapshot).into_iter().map(|(id, _)| id).collect();
    for id in snapshot.dangling.keys() {
        seen.push(OfFile::Dangling { id: id.clone(), is_drawn: drawn.contains(id) });
    }
    seen.extend(captions_and_images(&drawing.canvas, frame));
    seen.extend(dragged_dots(&drawing.canvas, scene.mesh, frame));
    if drawing.lacks_manifest && state.is_some_and(|state| std::ptr::eq(snapshot, state)) {
        seen.push(OfFile::SnapshotFromState);
    }
    if drawing.lacks_manifest && is_unlike_the_snapshot(scene) {
        seen.push(OfFile::OtherFloor);
    }
}

/// Whether most shapes are new, and most faces are missing.
fn is_unlike_the_snapshot(scene: &Scene<'_>) -> bool {
    let shapes = scene.shapes.keys().filter(|&it| scene.shapes[it].is_on_the_map(scene.layers));
    let known = shapes.clone().filter(|&shape| is_known(scene, shape)).count();
    (known as f64) < LEFT_BY_EDITS * shapes.count().min(scene.mesh.faces.len()) as f64
}

/// Floors share names such as Lobby, so a zone's name counts only near that zone.
fn is_known(scene: &Scene<'_>, index: ShapeIndex) -> bool {
    let shape = &scene.shapes[index];
    let named = |kind| shape.name.map_or(&[][..], |name| scene.names.find(kind, name));
    let area = bounds(shape.vertices());
    let mut zones = named(PolygonKind::Zone).iter().map(|&zone| &scene.mesh.faces[zone]);
    !named(PolygonKind::Triangle).is_empty()
        || zones.any(|zone| bounds(&zone.ring).overlaps(area))
        || scene.faces_under(index).next().is_some()
}

/// The text in each layer, and its images, each at the first of them.
fn captions_and_images(canvas: &Canvas, frame: Affine) -> Vec<OfFile> {
    let mut seen = Vec::new();
    for layer in PolygonKind::ALL {
        let mut captions: Vec<_> =
            canvas.captions.iter().filter(|caption| caption.layer == layer).collect();
        captions.sort_by_key(|caption| (&caption.text, cell(caption.position)));
        if let Some(first) = captions.first() {
            let texts = captions.iter().map(|caption| caption.text.clone()).collect();
            seen.push(OfFile::Captions { layer, texts, at: frame * first.position });
        }
        let in_layer = canvas.objects.iter().filter(|object| object.layer == Some(layer));
        let outlines = in_layer.flat_map(|object| &object.outlines);
        let images = outlines.filter(|outline| outline.form == Form::Image);
        let centres: Vec<_> = images.map(|image| centre(&image.vertices)).collect();
        if let Some(first) = centres.iter().min_by_key(|at| cell(**at)) {
            seen.push(OfFile::Images { layer, count: centres.len(), at: frame * *first });
        }
    }
    seen
}

/// The app can mark each point with a dot. Dragging one looks like moving the point, and is not.
fn dragged_dots(canvas: &Canvas, mesh: &Mesh<'_>, frame: Affine) -> Vec<OfFile> {
    if canvas.dots.is_empty() {
        return Vec::new();
    }
    let mut by_short_id: HashMap<String, Vec<_>> = HashMap::default();
    for (id, point) in mesh.map.points() {
        by_short_id.entry(id.short().to_uppercase()).or_default().push((id, point));
    }
    let vertices = LazyCell::new(|| vertices_in_layers(canvas, frame));
    let mut seen = Vec::new();
    for dot in &canvas.dots {
        let (name, position) = (dot.name.typed().to_uppercase(), frame * dot.position);
        let Some(points) = name.get(..8).and_then(|start| by_short_id.get(start)) else { continue };
        let is_in_place = points.iter().any(|(_, it)| within(it.position, position, JITTER));
        if is_in_place || !is_usable(position) {
            continue;
        }
        // A dot that went with a corner says nothing more than the corner does.
        if vertices.any_within(position, JITTER) && !mesh.nearby().any_within(position, JITTER) {
            continue;
        }
        let (id, point) = points[0];
        seen.push(OfFile::DotDragged { point: id.clone(), from: point.position, to: position });
    }
    seen
}

fn vertices_in_layers(canvas: &Canvas, frame: Affine) -> Nearby<()> {
    let in_layers = canvas.objects.iter().filter(|object| object.layer.is_some());
    let all = in_layers.flat_map(|object| &object.outlines).flat_map(Outline::ring);
    Nearby::new(all.map(|at| frame * *at).filter(|at| is_usable(*at)).map(|at| (at, ())))
}
