//! Web map captures: the bundle that the WebMap Archiver extension saves, or a HAR from a
//! browser's developer tools, and the offline archive made from either.
//!
//! [`check`](super::check), [`inspect`](super::inspect) and [`compare`](super::compare) take them
//! all.
//!
//! ```no_run
//! use tapdiff::formats::Options;
//! use tapdiff::formats::capture::{self, Conversion, ViewerLibraries};
//!
//! let mut conversion = Conversion::default();
//! conversion.libraries = Some(ViewerLibraries::from_folder("node_modules")?);
//! let done = capture::convert("city.har", "city.zip", &conversion, &Options::default())?;
//! println!("{} tiles", done.tiles);
//! # Ok::<(), tapdiff::Error>(())
//! ```

// Reading a bundle: `stream` cuts it with `split`, `bundle` reads the pieces, and `body` keeps
// their bytes.
mod body;
mod body_kind;
mod bundle;
mod credentials;
mod findings;
mod image;
mod metadata;
mod positions;
mod protobuf;
mod split;
mod stream;

// Making a map of it, in the order that `assemble` gives.
mod address;
mod assemble;
mod base_style;
mod datasets;
mod geojson;
mod grid;
mod mapbox;
mod matching;
mod omissions;
mod placement;
mod plain;
mod recording;
mod redact;
mod secrets;
mod spellings;
mod style;
mod template;
mod tileset;

// The archive.
mod compare;
mod convert;
mod leaks;
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the program downloads them"))]
mod libraries;
mod manifest;
mod map_archive;
mod pmtiles_file;
mod viewer;

use std::path::Path;

pub use convert::{Conversion, Converted, convert};
pub use libraries::ViewerLibraries;
pub(super) use map_archive::MapArchive;
pub use template::TileOrder;
pub use tileset::Dropped;

use self::assemble::Capture;
use self::body::Store;
use super::{FileFormat, Options};
use crate::base::difference::Difference;
use crate::base::error::Result;
use crate::base::finding::Finding;
use crate::base::summary::Summary;

pub(super) struct CaptureBundle;

impl FileFormat for CaptureBundle {
    fn check(&self, path: &Path, options: &Options) -> Result<Vec<Finding>> {
        Ok(read_without_tiles(path, options)?.findings)
    }

    fn inspect(&self, path: &Path, options: &Options) -> Result<Summary> {
        let Capture { manifest, style, files, .. } = read_without_tiles(path, options)?;
        Ok(manifest.summary(&style, &files.keys().map(String::as_str).collect::<Vec<_>>()))
    }

    fn diff(&self, old: &Path, new: &Path, options: &Options) -> Result<Vec<Difference>> {
        Ok(compare::differences(
            read_without_tiles(old, options)?.into(),
            read_without_tiles(new, options)?.into(),
        ))
    }
}

/// Reads a bundle without keeping its tiles.
fn read_without_tiles(path: &Path, options: &Options) -> Result<Capture> {
    let store = Store::new(&std::env::temp_dir(), false)?;
    Capture::read(path, &store, &|_| TileOrder::Zxy, &options.progress)
}
