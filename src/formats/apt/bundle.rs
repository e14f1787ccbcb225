//! The library's way into an archive.

use std::fmt;
use std::path::Path;

use super::model::Manifest;
use super::{Converted, Group, Item, ItemKind, Layer, MANIFEST, Reference, export, sound_manifest};
use crate::archive::{Archive, Limits};
use crate::base::error::Result;
use crate::base::finding::Finding;
use crate::base::input::MAX_INPUT_BYTES;
use crate::base::json;
use crate::formats::Options;
use crate::formats::packing::{Edits, pack_edited};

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

    /// Changes what the archive says it holds.
    pub fn set_description(&mut self, description: impl Into<String>) {
        self.manifest.description = description.into();
    }

    /// The map layers by key, in the manifest's order.
    pub fn layers(&self) -> impl Iterator<Item = (&str, &Layer)> {
        self.manifest.layers()
    }

    /// The map layers, to edit.
    pub fn layers_mut(&mut self) -> impl Iterator<Item = (&str, &mut Layer)> {
        self.manifest
            .asset
            .iter_mut()
            .flat_map(|asset| &mut asset.layers)
            .map(|(key, layer)| (key.as_str(), layer))
    }

    /// The groups of layers by key, in the manifest's order.
    pub fn groups(&self) -> impl Iterator<Item = (&str, &Group)> {
        self.manifest
            .asset
            .iter()
            .flat_map(|asset| &asset.groups)
            .map(|(key, group)| (key.as_str(), group))
    }

    /// The groups, to edit.
    pub fn groups_mut(&mut self) -> impl Iterator<Item = (&str, &mut Group)> {
        self.manifest
            .asset
            .iter_mut()
            .flat_map(|asset| &mut asset.groups)
            .map(|(key, group)| (key.as_str(), group))
    }

    /// The image, video, point, route or area.
    pub fn items(&self) -> impl Iterator<Item = (ItemKind, &Item)> {
        self.manifest.items.iter().map(|(kind, item)| (*kind, item))
    }

    /// The items, to edit.
    pub fn items_mut(&mut self) -> impl Iterator<Item = (ItemKind, &mut Item)> {
        self.manifest.items.iter_mut().map(|(kind, item)| (*kind, item))
    }

    /// The data that a reference names.
    ///
    /// # Errors
    /// When it is remote, missing, damaged or larger than 1 GiB.
    pub fn read(&mut self, reference: &Reference) -> Result<Vec<u8>> {
        reference
            .read(&mut self.archive, MAX_INPUT_BYTES)
            .map_err(|error| error.in_file(self.archive.path()))
    }

    /// Writes it as another archive, as [`pack`](crate::formats::pack) does, and gives the
    /// warnings. The manifest is written anew, and the other files are copied from where it was
    /// opened.
    ///
    /// # Errors
    /// [`ErrorKind::Blocked`](crate::ErrorKind::Blocked) lists the errors of an archive that is not
    /// valid. After any error, `output` is as it was.
    pub fn write(&self, output: impl AsRef<Path>, options: &Options) -> Result<Vec<Finding>> {
        let edits = Edits::from([(MANIFEST.into(), json::pretty(&self.manifest).into())]);
        Ok(pack_edited(self.archive.path(), &edits, output.as_ref(), options)?.findings)
    }

    /// Writes everything that has a place as one GeoJSON feature collection, in WGS 84. Whatever
    /// is reprojected or left out has a finding.
    ///
    /// # Errors
    /// When nothing can be converted, or `output` cannot be written.
    pub fn write_geojson(&mut self, output: impl AsRef<Path>) -> Result<Converted> {
        export::convert(&self.manifest, &mut self.archive, output.as_ref())
    }
}

impl fmt::Debug for Bundle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bundle")
            .field("path", &self.archive.path())
            .field("manifest", &self.manifest)
            .finish()
    }
}
