//! What the rules saw and did that the changes alone do not show. The rules only record it:
//! [`wording`](super::wording) makes notices and choices of it, and the [`audit`](super::audit)
//! takes it as the account for each difference between the drawing and the result.

use kurbo::{Affine, Point};

use super::evidence::Evidence;
use super::index::{FaceIndex, PointIndex, ShapeIndex};
use crate::map::{PointId, PolygonId, PolygonKind};
use crate::plan::{Nudge, PointRef, PolygonRef};

#[derive(Default)]
pub(super) struct Observations {
    pub file: Vec<OfFile>,
    pub shapes: Vec<OfShape>,
    pub points: Vec<OfPoint>,
}

/// About the files and the canvas, as opposed to the edits in them.
pub(super) enum OfFile {
    /// `file` is what a message calls the file.
    EncodingGuessed {
        file: &'static str,
        encoding: &'static str,
    },
    SnapshotFromState,
    /// The drawing has no manifest to say which floor it is of, and looks unlike the snapshot.
    OtherFloor,
    /// A polygon that has lost a point in the app.
    Dangling {
        id: PolygonId,
        is_drawn: bool,
    },
    Captions {
        layer: PolygonKind,
        texts: Vec<String>,
        at: Point,
    },
    Images {
        layer: PolygonKind,
        count: usize,
        at: Point,
    },
    DotDragged {
        point: PointId,
        from: Point,
        to: Point,
    },
    FrameCorrected {
        frame: Affine,
        by: FrameSource,
    },
    BackgroundMovedAlone,
    /// The frame leaves `points` in place, and another leaves `rival_points`.
    AmbiguousFrame {
        points: usize,
        rival_points: usize,
        rival_is_own_units: bool,
    },
}

/// What shows where the map lies on the canvas.
#[derive(Clone, Copy)]
pub(super) enum FrameSource {
    Background,
    Shapes,
    /// The box around all the shapes.
    Extent,
    /// The shapes, although the background says otherwise.
    ShapesAgainstBackground,
}

/// About which shape is which polygon, and what it is called.
pub(super) enum OfShape {
    /// The shape is taken for the face on other evidence than its name in its layer.
    Recognised {
        shape: ShapeIndex,
        face: FaceIndex,
        by: Evidence,
        /// Whether it has another face's name, or a shape with this face's name lies over it too.
        is_contested: bool,
    },
    /// The shape lies about where the face was, but the face went with its name.
    StandIn {
        shape: ShapeIndex,
        face: FaceIndex,
    },
    /// Shapes lie on the places of these faces, and are taken to have slid there.
    Slid {
        faces: Vec<FaceIndex>,
    },
    NameNotTaken {
        shape: ShapeIndex,
        face: Option<FaceIndex>,
        name: String,
        why: NameDoubt,
    },
    /// The shape is hidden and counts, though the designer may not expect it to.
    Hidden {
        shape: ShapeIndex,
        face: Option<FaceIndex>,
    },
    /// A new triangle on old points, with the name of one that the manifest lists.
    UnlistedNamesake {
        original: PolygonRef,
        new: PolygonId,
        at: Point,
    },
    Missing {
        face: FaceIndex,
        doubt: Option<MissingDoubt>,
    },
    LeftOut {
        shape: ShapeIndex,
        why: Omission,
    },
}

/// Why a name in the drawing is not taken.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum NameDoubt {
    /// It differs from the old one only in spaces or punctuation, or by a copy's mark.
    Respelt,
    /// It is the old one with the mark that keeps ids unique, as there are namesakes.
    MadeUnique,
    /// The original has the copy's mark, and its copy the plain name. That needs no word.
    SwappedWithCopy,
    SharedPath,
    EditorsDefault,
    /// All the shapes are numbered in this way.
    Serial,
}

/// Why a face that has no shape may not have been deleted.
#[derive(Clone, Copy)]
pub(super) enum MissingDoubt {
    LayerAbsent,
    MaybeSkipped,
}

/// Why a shape does not arrive.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Omission {
    /// It is no triangle or quadrilateral. It may still be known to be a face.
    Flawed(Option<FaceIndex>),
    StackedCopy(FaceIndex),
    HiddenSpare(FaceIndex),
    /// It is a piece of a clipped pattern, such as hatching.
    Pattern,
    /// It is outside the layers, and looks like a polygon of the map.
    OutsideLayers,
    Artwork,
}

/// About where a corner ends up, if not where it was drawn, and about the other reading of a drag.
pub(super) enum OfPoint {
    /// The point was dragged within the threshold, at the most to `to`.
    Nudged {
        point: PointIndex,
        to: Point,
        faces: Vec<FaceIndex>,
        others_leave: bool,
    },
    NudgedSinceState(Nudge),
    Moves {
        point: PointIndex,
    },
    /// Faces leave the point for a new one at `to`, where it could move instead.
    Splits {
        point: PointIndex,
        to: Point,
        others_leave: bool,
    },
    /// Some faces are drawn on its old place, and the state has moved it with them too.
    MovedInState {
        point: PointIndex,
    },
    /// All its faces left the point, and still it stays.
    Anchored {
        point: PointIndex,
        by: Anchor,
    },
    /// The faces of several points were all dragged to one spot.
    Met {
        points: Vec<PointIndex>,
        at: Point,
    },
    /// The corners on a point were dragged to spots up to `spread` from `at`, and all get `onto`.
    Joined {
        point: PointIndex,
        faces: Vec<FaceIndex>,
        spread: f64,
        onto: PointId,
        at: Point,
    },
    /// The corner missed a point, and takes it.
    Attached(Landing),
    /// The corner missed a point by more than a hand would, and does not take it.
    Missed {
        landing: Landing,
        is_alone: bool,
    },
    /// A corner of a new polygon takes a point that it is not drawn on.
    Snapped {
        onto: PointRef,
        /// Whether that is a point of the map, and no corner of it is drawn there either.
        is_a_guess: bool,
    },
}

/// What [keeps](super::anchors) a point on its place although all its faces have left it.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Anchor {
    /// A shape that is new, skipped or outside the layers has a corner there.
    Shape(ShapeIndex),
    /// A face stays there on another point, or came there on its own.
    Face(FaceIndex),
    /// The points around it only changed places with each other.
    Exchange,
    /// The state has a polygon on the point that the drawing could not see, or has split it.
    State,
}

/// A corner that left its point, and came down near another.
pub(super) struct Landing {
    pub point: PointIndex,
    pub faces: Vec<FaceIndex>,
    pub near: PointRef,
    /// Where that other point is.
    pub at: Point,
    pub distance: f64,
}

/// The shapes that do not arrive for this reason.
pub(super) fn left_out_as(reason: Omission, seen: &[OfShape]) -> impl Iterator<Item = ShapeIndex> {
    seen.iter().filter_map(move |observation| match *observation {
        OfShape::LeftOut { shape, why } if why == reason => Some(shape),
        _ => None,
    })
}

impl Observations {
    /// The faces that have no shape, and stay.
    pub fn missing_faces(&self) -> impl Iterator<Item = FaceIndex> {
        self.shapes.iter().filter_map(|observation| match observation {
            OfShape::Missing { face, .. } => Some(*face),
            _ => None,
        })
    }
}
