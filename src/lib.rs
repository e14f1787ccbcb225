//! Reads a TapResolver floor map edited in Illustrator, plans the changes for review, and
//! applies them.

#[cfg(feature = "archive")]
mod archive;
mod base;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod formats;
mod map;
mod report;
mod svg;

pub use base::difference::{Difference, DifferenceOp};
pub use base::error::{Error, ErrorKind, Result};
pub use base::finding::{Finding, Level};
pub use base::progress::Progress;
pub use base::summary::Summary;
pub use map::{Calibration, Distance, Map, Point, PointId, Polygon, PolygonId, PolygonKind};
pub use svg::{Artwork, Drawing};
