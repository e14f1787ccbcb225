//! Reads a TapResolver floor map edited in Illustrator, plans the changes for review, and
//! applies them.

#[cfg(feature = "archive")]
mod archive;
mod base;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod diff;
pub mod formats;
mod map;
mod plan;
mod report;
mod svg;

pub use base::difference::{Difference, DifferenceOp};
pub use base::error::{Error, ErrorKind, Result};
pub use base::finding::{Finding, Level};
pub use base::progress::Progress;
pub use base::summary::Summary;
pub use diff::{Options, diff, diff_against};
pub use map::{Calibration, Distance, Map, Point, PointId, Polygon, PolygonId, PolygonKind};
pub use plan::{Change, Gate, Notice, Op, Plan, Prefer, Selection};
pub use svg::{Artwork, Drawing};
