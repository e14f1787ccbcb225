//! Says where a match rests on anything but a name in its layer.

use super::{Evidence, Match, Matching};
use crate::base::words::{agree, count, short_list};
use crate::diff::mesh::Face;
use crate::map::PolygonKind;
use crate::map::geometry::centre;
use crate::plan::{Code, Notice};

pub(super) fn explain(matching: &Matching<'_, '_>, notices: &mut Vec<Notice>) {
    let scene = matching.scene;
    let (mut by_position, mut by_corners) = (Vec::new(), Vec::new());
    for (face_index, face) in scene.mesh.faces.iter_enumerated() {
        let Some(Match { shape: index, by }) = matching.matches[face_index] else { continue };
        let (shape, label) = (&scene.shapes[index], face.label());
        let is_named_zone = || face.kind() == PolygonKind::Zone && shape.name.is_some();
        let has_others_name = !matching.claims[index].faces().is_empty();
        let notice = match by {
            Evidence::NameAndPlace | Evidence::Name | Evidence::MinimalId => continue,
            Evidence::Place | Evidence::NearPlace | Evidence::MostCorners => {
                let why = match (scene.is_in_place(index, face_index), has_others_name) {
                    (true, true) if is_named_zone() => "lies just where that zone was",
                    (false, _) if is_named_zone() => "keeps some of that zone's corners",
                    (true, _) => {
                        by_position.push(face);
                        continue;
                    }
                    (false, _) => {
                        by_corners.push(face);
                        continue;
                    }
                };
                let called = shape.describe();
                let message =
                    format!("The shape called {called} is taken for {label}, because it {why}.");
                Notice::info(Code::AmbiguousReading, message)
            }
            Evidence::NameOutsideLayers => {
                let layer = face.kind().layer();
                let message = format!(
                    "{label} is not in the `{layer}` layer. A shape of that name outside it is \
                     taken for it, with any edits. Move that shape into the layer, or delete it."
                );
                Notice { line: Some(shape.line), ..Notice::warning(Code::OutsideLayer, message) }
            }
        };
        notices.push(notice.at(centre(&face.ring)).about(face.id));
    }
    notices.extend(recognised(&by_position, "position"));
    notices.extend(recognised(&by_corners, "most of the corners"));
}

/// One note for all, since a file that has lost its names has as many as it has shapes.
fn recognised(faces: &[&Face<'_>], how: &str) -> Option<Notice> {
    const MAX_LISTED: usize = 100;
    let labels: Vec<_> = faces.iter().map(|face| face.label()).collect();
    let message = format!(
        "{} {} recognised by {how}, not by name: {}.",
        count(faces.len(), "shape"),
        agree(faces.len(), "was", "were"),
        short_list(&labels),
    );
    let note = Notice::info(Code::MatchedByGeometry, message).at(centre(&faces.first()?.ring));
    Some(faces.iter().take(MAX_LISTED).fold(note, |note, face| note.about(face.id)))
}
