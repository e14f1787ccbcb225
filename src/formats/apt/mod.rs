//! Aptomar archives (`.apt`): map layers, or one image, video, point, route or area.
//!
//! Checking, comparing and packing are the functions of [`formats`](super). This module reads,
//! edits and writes an archive's model, converts it to GeoJSON, and writes a floor as map layers.
//!
//! ```no_run
//! use tapdiff::formats::{Options, apt};
//!
//! let map = tapdiff::Map::open("museum.json")?;
//! let placement = apt::Placement::new(-122.4, 37.8).bearing(30.0);
//! apt::write_floor(&map, placement, "floor.apt", &Options::default())?;
//!
//! let mut bundle = apt::Bundle::open("floor.apt")?;
//! for (_, layer) in bundle.layers_mut() {
//!     layer.name.insert_str(0, "Museum: ");
//! }
//! bundle.write("renamed.apt", &Options::default())?;
//! bundle.write_geojson("floor.geojson")?;
//! # Ok::<(), tapdiff::Error>(())
//! ```

mod bundle;
mod code_page;
mod content;
mod crs;
mod diff;
mod ewkt;
mod export;
mod floor;
mod geometry;
mod inspect;
mod model;
mod read;
mod reference;
mod reproject;
mod shapes;
mod style;
mod table;

use std::collections::HashSet;

pub use bundle::Bundle;
pub use export::Converted;
pub use floor::{Placement, write_floor};
pub use model::{Group, Item, ItemKind, Layer};
pub use reference::Reference;
#[cfg(feature = "cli")]
pub(crate) use {export::is_own_geojson, floor::is_own_archive};

use super::{ArchiveFormat, Options};
use crate::archive::{Archive, Method, Writer};
use crate::base::difference::Difference;
use crate::base::error::{ErrorKind, Result};
use crate::base::finding::{Finding, refuse_errors};
use crate::base::summary::Summary;
use crate::base::text::composed;
use model::Manifest;

const MANIFEST: &str = "manifest.json";
/// Of the manifest, which may hold an image inline, and of a style, a geometry or a world file.
const MAX_TEXT_BYTES: u64 = 100_000_000;
/// The specification recommends an uncompressed archive.
const USUAL_METHOD: Method = Method::Store;

/// The manifest, if the model holds all that it says. Unknown keys are carried along.
fn sound_manifest(archive: &mut Archive) -> Result<Manifest> {
    let (manifest, mut findings) = read::manifest(archive)?;
    findings.retain(|finding| finding.code != "unknown-key");
    let remedy = "Mend what is listed. `tapdiff check` shows every fault.";
    let refused = refuse_errors(&findings, ErrorKind::Invalid, "the manifest has", remedy);
    refused.map(|()| manifest).map_err(|error| error.in_file(archive.path()))
}

pub(super) struct Apt;

impl ArchiveFormat for Apt {
    fn check(&self, archive: &mut Archive) -> Result<Vec<Finding>> {
        let (manifest, mut findings) = match read::manifest(archive) {
            Ok(read) => read,
            Err(error) => return Ok(vec![archive.finding("invalid-json", &error)]),
        };
        findings.extend(content::check(&manifest, archive));
        if !archive.is_folder()
            && archive.path().extension().is_some_and(|found| !found.eq_ignore_ascii_case("apt"))
        {
            findings.push(Finding::warning(
                "wrong-extension",
                "the archive's name should end in `.apt`. Rename it.",
            ));
        }
        Ok(findings)
    }

    fn inspect(&self, archive: &mut Archive) -> Result<Summary> {
        let (manifest, _) = read::manifest(archive)?;
        Ok(inspect::summary(&manifest, archive))
    }

    fn diff(&self, old: &mut Archive, new: &mut Archive) -> Result<Vec<Difference>> {
        let manifests = [sound_manifest(old)?, sound_manifest(new)?];
        diff::differences(manifests, [old, new])
    }

    fn pack(&self, source: &mut Archive, output: &mut Writer, options: &Options) -> Result<()> {
        // A Mac decomposes the accents of a file's name, and other readers compare names exactly.
        let (manifest, _) = read::manifest(source)?;
        let listed: HashSet<_> = manifest.references().filter_map(Reference::file).collect();
        let as_listed = |name: String| {
            if listed.contains(&*name) { name } else { composed(&name).into_owned() }
        };
        let mut names: Vec<_> = source.names().into_iter().map(as_listed).collect();
        names.sort_by(|a, b| (a != MANIFEST, a).cmp(&(b != MANIFEST, b)));
        let method = USUAL_METHOD.unless_chosen(options.compression);
        names.iter().try_for_each(|name| output.copy(source, name, method.unless_compressed(name)))
    }
}
