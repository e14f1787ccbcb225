//! Aptomar archives (`.apt`): map layers, or one image, video, point, route or area.
//!
//! Checking, comparing and packing are the functions of [`formats`](super). This module reads
//! an archive's model, converts it to GeoJSON, and writes a floor as map layers.
//!
//! ```no_run
//! use tapdiff::formats::{Options, apt};
//!
//! let map = tapdiff::Map::open("museum.json")?;
//! let placement = apt::Placement::new(-122.4, 37.8).bearing(30.0);
//! apt::write_floor(&map, placement, "floor.apt", &Options::default())?;
//!
//! let mut bundle = apt::Bundle::open("floor.apt")?;
//! for (key, layer) in bundle.layers() {
//!     println!("{key}: {}", layer.name);
//! }
//! bundle.write_geojson("floor.geojson")?;
//! # Ok::<(), tapdiff::Error>(())
//! ```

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
mod shapes;
mod style;
mod table;

use std::path::Path;

use serde_json::Value;

pub use export::Converted;
pub use floor::{Placement, write_floor};
pub use model::{Item, ItemKind, Layer};
pub use reference::Reference;

use super::{ArchiveFormat, Kind, Options};
use crate::archive::{Archive, Limits, Method, Writer};
use crate::base::difference::Difference;
use crate::base::error::{ErrorKind, Result};
use crate::base::finding::{Finding, refuse_errors};
use crate::base::input::MAX_INPUT_BYTES;
use crate::base::summary::Summary;
use model::Manifest;

const MANIFEST: &str = "manifest.json";
/// Of the manifest, which may hold an image inline, and of a style, a geometry or a world file.
const MAX_TEXT_BYTES: u64 = 100_000_000;
/// The specification recommends an uncompressed archive.
const USUAL_METHOD: Method = Method::Store;

/// An open archive or unpacked folder.
pub struct Bundle {
    archive: Archive,
    manifest: Manifest,
}

impl Bundle {
    /// Reads the manifest. The data that it refers to is read only when it is asked for.
    ///
    /// # Errors
    /// When the archive cannot be read, or its manifest has errors other than unknown keys.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let mut archive = Archive::open(path.as_ref(), Limits::DEFAULT)?;
        Ok(Self { manifest: sound_manifest(&mut archive)?, archive })
    }

    /// What the archive says it holds.
    pub fn description(&self) -> &str {
        &self.manifest.description
    }

    /// The map layers by key, in the manifest's order.
    pub fn layers(&self) -> impl Iterator<Item = (&str, &Layer)> {
        self.manifest.layers()
    }

    /// The image, video, point, route or area.
    pub fn items(&self) -> impl Iterator<Item = (ItemKind, &Item)> {
        self.manifest.items.iter().map(|(kind, item)| (*kind, item))
    }

    /// The data that a reference names.
    ///
    /// # Errors
    /// When it is remote, missing, damaged or larger than 1 GiB.
    pub fn read(&mut self, reference: &Reference) -> Result<Vec<u8>> {
        reference.read(&mut self.archive, MAX_INPUT_BYTES).map_err(|error| error.in_file(self.archive.path()))
    }

    /// Writes everything that has a place in WGS 84 as one GeoJSON feature collection. Whatever
    /// is left out, such as a projected layer, has a finding.
    ///
    /// # Errors
    /// When nothing can be converted, or `output` cannot be written.
    pub fn write_geojson(&mut self, output: impl AsRef<Path>) -> Result<Converted> {
        export::convert(&self.manifest, &mut self.archive, output.as_ref())
    }
}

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
    fn kind(&self) -> Kind {
        Kind::Apt
    }

    /// Other formats have a `manifest.json` too, and any one key may be the fault to report.
    fn recognises(&self, archive: &mut Archive) -> bool {
        let Ok((text, _)) = archive.read_text(MANIFEST, MAX_TEXT_BYTES) else { return false };
        let parsed = serde_json::from_str::<Value>(&text);
        let has = |key: &str| parsed.as_ref().map_or_else(|_| text.contains(key), |root| root.get(key).is_some());
        let has_payload = parsed.is_ok() && (has("asset") || ItemKind::ALL.iter().any(|kind| has(kind.key())));
        [has("manifest_version"), has("generator"), has_payload].into_iter().filter(|sign| *sign).count() >= 2
    }

    fn check(&self, archive: &mut Archive) -> Result<Vec<Finding>> {
        let (manifest, mut findings) = match read::manifest(archive) {
            Ok(read) => read,
            Err(error) => return Ok(vec![archive.finding("invalid-json", &error)]),
        };
        findings.extend(content::check(&manifest, archive));
        if !archive.is_folder() && archive.path().extension().is_some_and(|found| !found.eq_ignore_ascii_case("apt")) {
            findings.push(Finding::warning("wrong-extension", "the archive's name should end in `.apt`. Rename it."));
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
        let mut names = source.names();
        names.sort_by(|a, b| (a != MANIFEST, a).cmp(&(b != MANIFEST, b)));
        let method = options.method(USUAL_METHOD);
        names.iter().try_for_each(|name| output.copy(source, name, method.unless_compressed(name)))
    }
}
