//! Web map captures: the bundle that the WebMap Archiver extension saves, and the offline archive
//! made from it.
//!
//! [`check`](super::check), [`inspect`](super::inspect) and [`compare`](super::compare) take both.
//!
//! ```no_run
//! use tapdiff::formats::Options;
//! use tapdiff::formats::capture::{self, Conversion, ViewerLibraries};
//!
//! let mut conversion = Conversion::default();
//! conversion.libraries = Some(ViewerLibraries::from_folder("node_modules")?);
//! let done = capture::convert("city.webmap-capture.json", "city.zip", &conversion, &Options::default())?;
//! println!("{} tiles", done.tiles);
//! # Ok::<(), tapdiff::Error>(())
//! ```

// Reading a bundle: stream cuts it with split, bundle reads the pieces, and body keeps their bytes.
mod body;
mod bundle;
mod findings;
mod protobuf;
mod split;
mod stream;

// Making a map of it: assemble has matching sort the tiles by source, and tileset sift them.
mod address;
mod assemble;
mod grid;
mod matching;
mod recording;
mod secrets;
mod style;
mod template;
mod tileset;

// The archive.
mod archived;
mod compare;
mod convert;
mod libraries;
mod manifest;
mod pyramid;
mod viewer;

use std::path::Path;

pub(super) use archived::MapArchive;
pub use convert::{Conversion, Converted, convert};
pub use libraries::ViewerLibraries;
pub use tileset::Dropped;

use self::assemble::Capture;
use self::body::Store;
use super::{FileFormat, Kind, Options};
use crate::base::difference::Difference;
use crate::base::error::Result;
use crate::base::finding::Finding;
use crate::base::summary::Summary;

pub(super) struct CaptureBundle;

impl FileFormat for CaptureBundle {
    fn kind(&self) -> Kind {
        Kind::Capture
    }

    /// The keys come in any order, so the head may hold nothing but tiles or the HAR.
    fn recognises(&self, head: &str) -> bool {
        const TELLING: [[&str; 2]; 5] = [
            ["metadata", "capturedAt"],
            ["viewport", "version"],
            ["viewport", "metadata"],
            ["har", "log"],
            ["tiles", "data"],
        ];
        let has = |key: &&str| head.contains(&format!("\"{key}\""));
        head.trim_start().starts_with('{')
            && !has(&"mapPoints")
            && TELLING.iter().any(|keys| keys.iter().all(has))
    }

    fn check(&self, path: &Path, options: &Options) -> Result<Vec<Finding>> {
        Ok(survey(path, options)?.findings)
    }

    fn inspect(&self, path: &Path, options: &Options) -> Result<Summary> {
        let Capture { manifest, style, files, .. } = survey(path, options)?;
        Ok(manifest
            .summary(style.layers.len(), &files.keys().map(String::as_str).collect::<Vec<_>>()))
    }

    fn diff(&self, old: &Path, new: &Path, options: &Options) -> Result<Vec<Difference>> {
        Ok(compare::differences(survey(old, options)?.into(), survey(new, options)?.into()))
    }
}

/// Reads a bundle without keeping its tiles.
fn survey(path: &Path, options: &Options) -> Result<Capture> {
    Capture::read(path, &Store::new(&std::env::temp_dir(), false)?, &options.progress)
}

fn needs_network() -> Finding {
    let message = "the viewer will need the network, because MapLibre GL JS and pmtiles.js are not in it. \
                   Convert again with npm installed and online, or with --viewer-libs.";
    Finding::warning("viewer-needs-network", message).in_entry(manifest::VIEWER)
}
