//! The kinds of notice.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer, Serialize};

/// Notices of one level are shown in this order.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Code {
    Conflict,
    AmbiguousFrame,
    UnaccountedShape,
    UnaccountedMove,
    UnaccountedLoss,
    UnaccountedFrame,
    UnaccountedLabel,
    UnaccountedCorner,
    Degenerate,
    SelfIntersecting,
    OutdatedState,
    MostPointsMove,
    SkippedShape,
    IgnoredShape,
    MissingPolygon,
    UndrawnPolygon,
    OutsideLayer,
    SharedName,
    StateKept,
    ChangedSince,
    NotShown,
    Flipped,
    Overlap,
    TornEdge,
    OffMap,
    CoincidentPoints,
    UnseenPolygons,
    ZonesNotInBackup,
    NeedsSkipped,
    EncodingGuessed,
    SnapshotFromState,
    FrameCorrected,
    MatchedByGeometry,
    AmbiguousReading,
    SearchCapped,
    HiddenShape,
    Joined,
    NearMiss,
    Attached,
    PointKept,
    CornerOnEdge,
    DotDragged,
    Decoration,
    NameKept,
    StackedCopy,
    AlreadyInState,
    BelowThreshold,
    #[serde(untagged)]
    Later(LaterCode),
}

impl Code {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Conflict => "conflict",
            Self::AmbiguousFrame => "ambiguous-frame",
            Self::UnaccountedShape => "unaccounted-shape",
            Self::UnaccountedMove => "unaccounted-move",
            Self::UnaccountedLoss => "unaccounted-loss",
            Self::UnaccountedFrame => "unaccounted-frame",
            Self::UnaccountedLabel => "unaccounted-label",
            Self::UnaccountedCorner => "unaccounted-corner",
            Self::Degenerate => "degenerate",
            Self::SelfIntersecting => "self-intersecting",
            Self::OutdatedState => "outdated-state",
            Self::MostPointsMove => "most-points-move",
            Self::SkippedShape => "skipped-shape",
            Self::IgnoredShape => "ignored-shape",
            Self::MissingPolygon => "missing-polygon",
            Self::UndrawnPolygon => "undrawn-polygon",
            Self::OutsideLayer => "outside-layer",
            Self::SharedName => "shared-name",
            Self::StateKept => "state-kept",
            Self::ChangedSince => "changed-since",
            Self::NotShown => "not-shown",
            Self::Flipped => "flipped",
            Self::Overlap => "overlap",
            Self::TornEdge => "torn-edge",
            Self::OffMap => "off-map",
            Self::CoincidentPoints => "coincident-points",
            Self::UnseenPolygons => "unseen-polygons",
            Self::ZonesNotInBackup => "zones-not-in-backup",
            Self::NeedsSkipped => "needs-skipped",
            Self::EncodingGuessed => "encoding-guessed",
            Self::SnapshotFromState => "snapshot-from-state",
            Self::FrameCorrected => "frame-corrected",
            Self::MatchedByGeometry => "matched-by-geometry",
            Self::AmbiguousReading => "ambiguous-reading",
            Self::SearchCapped => "search-capped",
            Self::HiddenShape => "hidden-shape",
            Self::Joined => "joined",
            Self::NearMiss => "near-miss",
            Self::Attached => "attached",
            Self::PointKept => "point-kept",
            Self::CornerOnEdge => "corner-on-edge",
            Self::DotDragged => "dot-dragged",
            Self::Decoration => "decoration",
            Self::NameKept => "name-kept",
            Self::StackedCopy => "stacked-copy",
            Self::AlreadyInState => "already-in-state",
            Self::BelowThreshold => "below-threshold",
            Self::Later(LaterCode(code)) => code,
        }
    }

    /// Whether it puts the whole plan in doubt, and so is shown above the changes.
    pub fn casts_doubt(self) -> bool {
        matches!(
            self,
            Self::AmbiguousFrame
                | Self::UnaccountedFrame
                | Self::OutdatedState
                | Self::MostPointsMove
        )
    }

    /// Whether it is about its change alone, and so goes when that is left out.
    pub fn goes_with_its_change(self) -> bool {
        matches!(self, Self::Conflict | Self::UnaccountedMove | Self::UnaccountedLoss)
    }

    /// Whether it is about the result, and so is found anew for each selection and state.
    pub fn is_check(self) -> bool {
        use Code::*;
        matches!(
            self,
            Degenerate
                | SelfIntersecting
                | MostPointsMove
                | TornEdge
                | CornerOnEdge
                | Flipped
                | Overlap
                | OffMap
                | CoincidentPoints
                | UnseenPolygons
                | SharedName
                | ZonesNotInBackup
        )
    }
}

/// A code that a later release wrote into a saved plan.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd, Serialize)]
pub(crate) struct LaterCode(&'static str);

/// [`Notice::code`](crate::Notice::code) gives a `&'static str`, so each such code is interned:
/// stored once, for as long as the program runs.
impl<'de> Deserialize<'de> for LaterCode {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        static INTERNED: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let code = String::deserialize(deserializer)?;
        let mut interned = INTERNED.lock().unwrap_or_else(PoisonError::into_inner);
        let code = interned.get(code.as_str()).copied().unwrap_or_else(|| code.leak());
        interned.insert(code);
        Ok(Self(code))
    }
}
