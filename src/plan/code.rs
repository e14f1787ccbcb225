//! The kinds of notice.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Declares [`Code`], with the name that each variant has in JSON and in messages.
macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        /// Notices of one level are shown in this order.
        #[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
        pub(crate) enum Code {
            $($variant,)*
            /// A code that a later release wrote into a saved plan.
            Later(&'static str),
        }

        impl Code {
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Later(name) => name,
                }
            }

            fn named(name: &str) -> Self {
                match name {
                    $($name => Self::$variant,)*
                    _ => Self::Later(interned(name)),
                }
            }
        }
    };
}

codes! {
    Conflict = "conflict",
    AmbiguousFrame = "ambiguous-frame",
    UnaccountedShape = "unaccounted-shape",
    UnaccountedMove = "unaccounted-move",
    UnaccountedLoss = "unaccounted-loss",
    UnaccountedFrame = "unaccounted-frame",
    UnaccountedLabel = "unaccounted-label",
    UnaccountedCorner = "unaccounted-corner",
    Degenerate = "degenerate",
    SelfIntersecting = "self-intersecting",
    OutdatedState = "outdated-state",
    OldBackup = "old-backup",
    OtherFloor = "other-floor",
    MostPointsMove = "most-points-move",
    SkippedShape = "skipped-shape",
    IgnoredShape = "ignored-shape",
    MissingPolygon = "missing-polygon",
    UndrawnPolygon = "undrawn-polygon",
    OutsideLayer = "outside-layer",
    SharedName = "shared-name",
    StateKept = "state-kept",
    ChangedSince = "changed-since",
    MistypedName = "mistyped-name",
    NotShown = "not-shown",
    Flipped = "flipped",
    Overlap = "overlap",
    TornEdge = "torn-edge",
    OffMap = "off-map",
    CoincidentPoints = "coincident-points",
    UnseenPolygons = "unseen-polygons",
    ZonesNotInBackup = "zones-not-in-backup",
    NeedsSkipped = "needs-skipped",
    EncodingGuessed = "encoding-guessed",
    SnapshotFromState = "snapshot-from-state",
    FrameCorrected = "frame-corrected",
    MatchedByGeometry = "matched-by-geometry",
    AmbiguousReading = "ambiguous-reading",
    SearchCapped = "search-capped",
    HiddenShape = "hidden-shape",
    Joined = "joined",
    NearMiss = "near-miss",
    Attached = "attached",
    PointKept = "point-kept",
    SparePoint = "spare-point",
    CornerOnEdge = "corner-on-edge",
    DotDragged = "dot-dragged",
    Decoration = "decoration",
    NameKept = "name-kept",
    StackedCopy = "stacked-copy",
    AlreadyInState = "already-in-state",
    BelowThreshold = "below-threshold",
}

impl Code {
    /// Whether it puts the whole plan in doubt, and so is shown above the changes.
    pub fn casts_doubt(self) -> bool {
        matches!(
            self,
            Self::AmbiguousFrame
                | Self::UnaccountedFrame
                | Self::OutdatedState
                | Self::OldBackup
                | Self::OtherFloor
                | Self::MostPointsMove
        )
    }

    /// Whether it is about its change alone, and so goes when that is left out.
    pub fn goes_with_its_change(self) -> bool {
        matches!(
            self,
            Self::Conflict | Self::UnaccountedMove | Self::UnaccountedLoss | Self::MistypedName
        )
    }

    /// Whether it is about the result, and so is found anew for each selection and state.
    pub fn is_check(self) -> bool {
        use Code::*;
        matches!(
            self,
            Degenerate
                | SelfIntersecting
                | OldBackup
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

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::named(&String::deserialize(deserializer)?))
    }
}

/// [`Notice::code`](crate::Notice::code) gives a `&'static str`, so each unknown code is stored
/// once, for as long as the program runs.
fn interned(name: &str) -> &'static str {
    static INTERNED: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut interned = INTERNED.lock().unwrap_or_else(PoisonError::into_inner);
    let name = interned.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    interned.insert(name);
    name
}
