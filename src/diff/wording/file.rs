//! The words for what was seen in the files and on the canvas.

use kurbo::Affine;

use super::Words;
use crate::base::finding::Level;
use crate::base::words::{agree, count, list, short_list};
use crate::diff::observations::{FrameSource, OfFile};
use crate::diff::tolerances::SHOWN_SCALE;
use crate::map::geometry::{ROUNDING, centre, format_position};
use crate::map::{PointId, PolygonId};
use crate::plan::{ChoiceKind, Code, Notice, PointRef, PolygonRef, Subject};

impl Words<'_> {
    pub(super) fn of_file(&mut self, observation: &OfFile) {
        let snapshot = self.scene.mesh.map;
        let notice = match observation {
            OfFile::EncodingGuessed { file, encoding } => Notice::info(
                Code::EncodingGuessed,
                format!(
                    "The {file} is not UTF-8, and was read as {encoding}. If names look wrong, \
                     save it as UTF-8."
                ),
            ),
            OfFile::SnapshotFromState => Notice::info(
                Code::SnapshotFromState,
                "The drawing has no manifest, so it is compared with the app's data. What the \
                 app changed since the export shows as an edit back."
                    .into(),
            ),
            OfFile::OtherFloor => Notice::warning(
                Code::OtherFloor,
                format!(
                    "The drawing has no manifest, and few of its shapes have the name or the place \
                     of one in {}. If it is of another floor, use that floor's untouched export.",
                    snapshot.location()
                ),
            ),
            OfFile::Dangling { id, is_drawn } => self.dangling(id, *is_drawn),
            OfFile::Captions { layer: kind, texts, at } => {
                let texts: Vec<_> = texts.iter().map(|text| format!("`{text}`")).collect();
                let (layer, texts) = (kind.layer(), short_list(&texts));
                let message = format!(
                    "Text in the `{layer}` layer is decoration, and names no {kind}: {texts}. To \
                     name a {kind}, rename it in the Layers panel."
                );
                Notice::info(Code::Decoration, message).at(*at)
            }
            OfFile::Images { layer, count: n, at } => {
                let (images, is) = (count(*n, "image"), agree(*n, "is", "are"));
                let message = format!("{images} in the `{}` layer {is} not read.", layer.layer());
                Notice::info(Code::Decoration, message).at(*at)
            }
            OfFile::DotDragged { point, from, to } => {
                let message = format!(
                    "The dot of {} in the layer `mappoints-original` was dragged {}, which \
                     is no edit. To move the point, drag the corners of its shapes.",
                    self.any_point(&PointRef::of(point, snapshot)),
                    self.distance(from.distance(*to)),
                );
                Notice::info(Code::DotDragged, message).at(*from)
            }
            OfFile::FrameCorrected { frame, by } => self.frame_corrected(*frame, *by),
            OfFile::BackgroundMovedAlone => Notice::info(
                Code::FrameCorrected,
                "The background image was moved or resized, and the shapes were not. That is no \
                 edit."
                    .into(),
            ),
            OfFile::AmbiguousFrame { points, rival_points, rival_is_own_units } => {
                let remedy =
                    if *rival_is_own_units { "Say where the map lies" } else { "Go by the shapes" };
                let message = format!(
                    "It cannot be told what was dragged: the drawing has no background image that \
                     fits, and its canvas is not the map's. This plan takes the canvas to have \
                     shifted with {}, so that another {rival_points} moved. It may be the other \
                     way round. {remedy}, or put the floor plan back into the drawing.",
                    count(*points, "point"),
                );
                Notice::new(Level::Error, Code::AmbiguousFrame, message)
            }
        };
        self.notices.push(notice);
    }

    fn dangling(&self, id: &PolygonId, is_drawn: bool) -> Notice {
        let snapshot = self.scene.mesh.map;
        let polygon = &snapshot.dangling[id];
        let remains = snapshot.ring(polygon);
        let at = if remains.is_empty() { None } else { Some(centre(&remains)) };
        let place = at.map(|at| self.landmarks.locate(at)).unwrap_or_default();
        let title = PolygonRef::of(id, snapshot).title(&place).to_start_a_sentence();
        let missing: Vec<_> = snapshot.missing_points(polygon).map(PointId::short).collect();
        let points = format!("{} {}", agree(missing.len(), "point", "points"), list(&missing));
        let notice = if is_drawn {
            let message = format!(
                "{title} is drawn, but the export lacks its {points}. If you drew it anew, give \
                 it another name."
            );
            Notice::new(Level::Error, Code::UndrawnPolygon, message)
        } else {
            let message = format!(
                "{title} is not drawn, because its {points} {} deleted in the app. It stays as it \
                 is.",
                agree(missing.len(), "was", "were")
            );
            Notice::warning(Code::UndrawnPolygon, message)
        };
        match at {
            Some(at) => notice.about(id).at(at),
            None => notice.about(id),
        }
    }

    fn frame_corrected(&mut self, frame: Affine, by: FrameSource) -> Notice {
        let source = match by {
            FrameSource::Background => "the background image",
            FrameSource::Shapes => "the shapes",
            FrameSource::Extent => "the shapes' outline",
            FrameSource::ShapesAgainstBackground => {
                "the shapes, which do not fit the background image"
            }
        };
        let message = format!(
            "The canvas was {}, judging by {source}. That is undone, and is no edit.",
            movement(frame.inverse())
        );
        let note = Notice::info(Code::FrameCorrected, message);
        if !matches!(by, FrameSource::ShapesAgainstBackground) {
            return note;
        }
        let choice = "Go by the background image, and move the points to where they lie on it.";
        note.offering(self.offer(ChoiceKind::Frame, Subject::FloorPlan, choice.into()))
    }
}

/// `shifted by 40.0, 40.0 and scaled by 1.020`.
pub(super) fn movement(transform: Affine) -> String {
    let (shift, scale) = (transform.translation(), transform.determinant().abs().sqrt());
    let shifted = format!("shifted by {}", format_position(shift.to_point()));
    match (shift.length() > ROUNDING, (scale - 1.0).abs() > SHOWN_SCALE) {
        (true, true) => format!("{shifted} and scaled by {scale:.3}"),
        (true, false) => shifted,
        (false, true) => format!("scaled by {scale:.3}"),
        (false, false) => "transformed".into(),
    }
}
