//! Bytes to a [`Drawing`], and a map to an SVG.
//!
//! `read` has the steps. `walk` visits each element once, and `objects` joins the elements that an
//! editor made of one shape. Nothing here knows the snapshot: what depends on it is in the diff.

mod artwork;
mod canvas;
mod clip;
mod condense;
mod context;
mod css;
mod dangling;
mod element;
mod export;
mod found;
mod layers;
mod length;
mod manifest;
mod name;
mod objects;
mod outline;
mod read;
mod repair;
pub(crate) mod stroke;
mod style;
mod text;
mod transform;
mod tree;
mod viewport;
mod walk;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use kurbo::{Rect, Size};

pub use artwork::Artwork;
pub(crate) use artwork::Background;
pub(crate) use canvas::{Canvas, GroupIndex, NamedGroup, Object, Window};
pub(crate) use name::{Name, without_copy_mark};
pub(crate) use outline::{Form, Outline, bounding_box};

use crate::base::error::{Error, Result};
use crate::map::geometry::MAX_COORDINATE;
use crate::map::{Location, Map};

/// An SVG as an editor saved it, reduced to its shapes and its manifest.
#[derive(Debug)]
pub struct Drawing {
    pub(crate) file: Option<PathBuf>,
    pub(crate) canvas: Canvas,
    pub(crate) artwork: Artwork,
    /// As it was read: its references are not checked yet.
    pub(crate) manifest: Result<Arc<Map>>,
    /// True when it is gone, rather than damaged.
    pub(crate) lacks_manifest: bool,
    pub(crate) guessed_encoding: Option<&'static str>,
}

impl Drawing {
    /// Reads an SVG file, in any common encoding, gzipped or not.
    ///
    /// A missing or damaged manifest is no error yet: see [`Drawing::snapshot`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_as(path.as_ref(), path.as_ref())
    }

    /// Reads the file at `path`, which the user knows as `name`.
    pub(crate) fn open_as(path: &Path, name: &Path) -> Result<Self> {
        let mut drawing = read::from_file(path).map_err(|error| error.renaming(path, name))?;
        drawing.artwork.found_beside(name);
        Ok(drawing.named(name))
    }

    /// Reads an SVG from memory. No file is opened, now or later: a background that the drawing
    /// links to comes only through [`Drawing::with_resolver`].
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        read::from_bytes(bytes.into())
    }

    /// Like [`Drawing::from_bytes`], with a name for the errors about it. The name is never opened.
    pub fn from_named_bytes(name: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        let name = name.as_ref();
        Ok(Self::from_bytes(bytes).map_err(|error| error.in_file(name))?.named(name))
    }

    fn named(mut self, name: &Path) -> Self {
        self.file = Some(name.to_owned());
        match &mut self.manifest {
            Ok(map) => Arc::make_mut(map).origin.file = Some(name.to_owned()),
            Err(error) => *error = error.clone().in_file(name),
        }
        self
    }

    /// Fetches a linked background through `resolver`, and embeds it.
    ///
    /// The resolver is called at most once, with [`Artwork::linked_image`]. The link stays if it
    /// gives `None`, or anything but a PNG, JPEG, GIF or WebP image. The link is the drawing's own
    /// text, so treat it as untrusted: it may be any path or URL.
    ///
    /// ```
    /// # let png = b"\x89PNG\r\n\x1a\n\0\0\0\0";
    /// let svg = r#"<svg><image id="map-background" href="floor%201.png"/></svg>"#;
    /// let drawing = tapdiff::Drawing::from_bytes(svg)?;
    /// assert_eq!(drawing.artwork().linked_image().as_deref(), Some("floor 1.png"));
    ///
    /// let drawing = drawing.with_resolver(|link| (link == "floor 1.png").then(|| png.to_vec()));
    /// assert!(drawing.artwork().has_background() && drawing.artwork().linked_image().is_none());
    /// # Ok::<(), tapdiff::Error>(())
    /// ```
    #[must_use]
    pub fn with_resolver(mut self, resolver: impl FnOnce(&str) -> Option<Vec<u8>>) -> Self {
        let image = self.artwork.linked_image().and_then(|link| resolver(&link));
        if let Some(background) = image.as_deref().and_then(Background::from_image) {
            self.artwork.background = Some(background);
        }
        self
    }

    /// Embeds a PNG, JPEG, GIF or WebP image as the floor plan, in place of any that it has.
    ///
    /// This is for the review page and for exports. It does not change the plan.
    pub fn with_background_bytes(mut self, image: &[u8]) -> Result<Self> {
        self.artwork = self.artwork.with_background_bytes(image)?;
        Ok(self)
    }

    /// The map as it was exported, from the drawing's manifest.
    ///
    /// It fails if an editor dropped or damaged the manifest. Take the snapshot of the untouched
    /// export then.
    pub fn snapshot(&self) -> Result<&Map> {
        self.checked_manifest().map(Arc::as_ref)
    }

    /// The [`Drawing::snapshot`], to keep without a copy.
    pub(crate) fn shared_snapshot(&self) -> Result<Arc<Map>> {
        self.checked_manifest().cloned()
    }

    fn checked_manifest(&self) -> Result<&Arc<Map>> {
        let map = self.manifest.as_ref().map_err(Error::clone)?;
        map.check()?;
        map.refuse_drawn(&self.canvas.drawn_dangling(map))?;
        Ok(map)
    }

    /// A snapshot with nothing on it, the size of the canvas, for a drawing that never came from
    /// the app. Against it, every shape is new.
    pub fn blank_snapshot(&self, location: &str, pixels_per_meter: Option<f64>) -> Map {
        let Rect { x1, y1, .. } = self.canvas.extent();
        let [width, height] = [x1, y1].map(|side| side.clamp(1.0, MAX_COORDINATE));
        Map::empty(Location::new(location, Size::new(width, height), pixels_per_meter))
    }

    /// Its background and the colours of its groups, for a fresh export to keep.
    pub fn artwork(&self) -> &Artwork {
        &self.artwork
    }

    /// Names the drawing's file in an error about it.
    pub(crate) fn name_file(&self, error: Error) -> Error {
        error.in_file_if_known(self.file.as_deref())
    }
}
