//! A floor's state, from whichever kind of file holds it.

use std::path::Path;

use super::{Kind, describe, identify};
use crate::base::error::{Error, Result};
use crate::map::{Map, Polygon, PolygonId, Table};
use crate::plan::Plan;
use crate::svg::{Artwork, Drawing};

/// A floor as a JSON state, an exported SVG or a `.tapmap` backup has it.
///
/// Of an SVG, only the manifest counts, not what was drawn since.
#[derive(Clone, Debug)]
pub struct State {
    pub(crate) map: Map,
    source: Source,
}

#[derive(Clone, Debug)]
enum Source {
    Json,
    Svg(Artwork),
    #[cfg(feature = "tapmap")]
    Backup(super::tapmap::Site),
}

impl State {
    /// Reads a state. `location` chooses among those of a backup, and may be `None` if it has one.
    pub fn open(path: impl AsRef<Path>, location: Option<&str>) -> Result<Self> {
        Self::read(path.as_ref(), location, &Table::default())
    }

    /// Reads the state of the floor that `snapshot` shows. A backup holds no zones, and takes the
    /// snapshot's, so that they still vote.
    pub fn open_for(path: impl AsRef<Path>, snapshot: &Map) -> Result<Self> {
        Self::read(path.as_ref(), Some(snapshot.location()), &snapshot.polygons)
    }

    /// Reads the state of the floor that a saved plan is for. A backup takes the zones that the
    /// plan touches.
    pub fn open_for_plan(path: impl AsRef<Path>, plan: &Plan) -> Result<Self> {
        Self::read(path.as_ref(), Some(plan.location()), &plan.known_polygons())
    }

    #[cfg_attr(not(feature = "tapmap"), expect(unused_variables))]
    fn read(
        path: &Path,
        location: Option<&str>,
        known: &Table<PolygonId, Polygon>,
    ) -> Result<Self> {
        let state = match identify(path)? {
            Some(Kind::Svg) => {
                let drawing = Drawing::open(path)?;
                Self { map: drawing.snapshot()?.clone(), source: Source::Svg(drawing.artwork) }
            }
            #[cfg(feature = "tapmap")]
            Some(Kind::Tapmap) => {
                let (site, map) = super::tapmap::Site::open(path, location, known)?;
                Self { map, source: Source::Backup(site) }
            }
            // The JSON reader has the best account of a file that nothing recognises.
            Some(Kind::State) | None => Self { map: Map::open(path)?, source: Source::Json },
            other => {
                let cause = format!(
                    "expected a state, but found another kind of file ({})",
                    describe(other)
                );
                return Err(Error::usage(
                    cause,
                    "Name a JSON state, an exported SVG or a .tapmap backup.",
                )
                .in_file(path));
            }
        };
        location.map_or(Ok(()), |location| state.map.expect_location(location))?;
        Ok(state)
    }

    /// The floor.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// The kind of file that it came from.
    pub fn kind(&self) -> Kind {
        match self.source {
            Source::Json => Kind::State,
            Source::Svg(_) => Kind::Svg,
            #[cfg(feature = "tapmap")]
            Source::Backup(_) => Kind::Tapmap,
        }
    }

    /// The SVG's background and colours, or the backup's floor plan.
    pub fn artwork(&self) -> Result<Artwork> {
        match &self.source {
            Source::Json => Ok(Artwork::default()),
            Source::Svg(artwork) => Ok(artwork.clone()),
            #[cfg(feature = "tapmap")]
            Source::Backup(site) => site.artwork(),
        }
    }

    /// Writes the backup that this state came from, with `after` in place of this floor. All
    /// else in it stays byte for byte. New points and triangles are dated `options.source_date`,
    /// or else now.
    ///
    /// # Errors
    /// When the state is no backup, or the app could not decode the result. `path` is then as it was.
    #[cfg(feature = "tapmap")]
    pub fn save_backup(
        &self,
        after: &Map,
        path: impl AsRef<Path>,
        options: &super::Options,
    ) -> Result<()> {
        match &self.source {
            Source::Backup(site) => site.rewrite(&self.map, after, path.as_ref(), options),
            _ => Err(needs_a_backup().in_file(path.as_ref())),
        }
    }
}

#[cfg(feature = "tapmap")]
pub(crate) fn needs_a_backup() -> Error {
    Error::usage(
        "a backup can only be made from a backup, which holds much that a drawing does not",
        "Export a backup from the app, and name it with --state.",
    )
}
