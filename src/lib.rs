//! Reads a TapResolver floor map that was edited in Illustrator, works out what was meant, and
//! applies it.
//!
//! ```
//! use tapdiff::{Drawing, Op, Options};
//!
//! let drawing = Drawing::open("fixtures/demo/edited.svg")?;
//! let snapshot = drawing.snapshot()?; // the map as it was exported
//!
//! let plan = tapdiff::diff(snapshot, &drawing, &Options::default())?;
//! println!("{plan}");
//! assert_eq!(plan.changes()[0].op(), Op::Move);
//!
//! let after = plan.apply(snapshot)?;
//! assert!(after.polygons().any(|(_, zone)| zone.name() == Some("Fossil Lab")));
//! let fresh_export = after.to_svg();
//! # Ok::<(), tapdiff::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | do all that the program does, on bytes | [`job`] |
//! | get the changes into the app, and check that they arrived | [`app`] |
//! | plan against the app's data as it is now | [`formats::State::open_for`], [`diff_against`] |
//! | take another reading of the drawing | [`Plan::choices`], [`Options::choices`] |
//! | leave changes out | [`Plan::select`] |
//! | save a plan, and apply it later | [`Plan::to_json`], [`Plan::open`], [`Plan::apply`] |
//! | write the result | [`Map::to_json`], [`Map::export_svg`], [`Map::save_svg`] |
//! | check, inspect or compare a file of any kind | [`formats`] |
//!
//! # Features
//!
//! With `default-features = false`, the crate is the diff, [`job`] and [`app`] alone.
//!
//! | Feature | Adds |
//! |---|---|
//! | `review` | the HTML review page |
//! | `tapmap` | the app's backups |
//! | `comapeocat`, `apt`, `cdx`, `capture` | one module of [`formats`] each |
//! | `cli` (default) | the program, and all of the above |

#![warn(missing_docs)]

#[cfg_attr(
    not(all(feature = "review", feature = "tapmap")),
    allow(dead_code, unused_imports, reason = "some of it serves only the page and the program")
)]
pub mod app;
#[cfg(feature = "archive")]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "each format uses its own share"))]
mod archive;
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "each feature uses its own share"))]
mod base;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod diff;
pub mod formats;
#[cfg_attr(
    not(all(feature = "review", feature = "tapmap")),
    allow(dead_code, reason = "some of it serves only the page and the program")
)]
pub mod job;
mod kind;
#[cfg(all(feature = "review", feature = "tapmap"))]
#[doc(hidden)]
pub mod live;
mod map;
mod plan;
mod report;
mod state;
mod svg;

pub use base::difference::{Difference, DifferenceOp};
pub use base::error::{Error, ErrorKind, Result};
pub use base::finding::{Finding, Level};
pub use base::progress::Progress;
pub use base::setting::Setting;
pub use base::summary::Summary;
pub use diff::{Frame, Options, diff, diff_against};
pub use map::{Calibration, Distance, Map, Point, PointId, Polygon, PolygonId, PolygonKind};
pub use plan::{Change, Choice, Corner, Gate, Notice, Op, Plan, Prefer, Selection};
#[cfg(feature = "review")]
#[doc(hidden)]
pub use report::html::{Review, ReviewParts};
pub use svg::{Artwork, Drawing};
