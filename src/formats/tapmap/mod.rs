//! `check`, `inspect`, `diff` and `pack` for TapResolver's `.tapmap` backups, and its surveys.

mod check;
mod compare;
mod survey;

pub(super) use survey::SurveyFormat;

use super::{ArchiveFormat, Kind, Options};
use crate::archive::{Archive, Method, Writer};
use crate::base::difference::Difference;
use crate::base::error::Result;
use crate::base::finding::{Finding, Level};
use crate::base::summary::{Datum, Summary};
use crate::base::text::composed;
use crate::map::Table;
use crate::state::backup::location::LocationData;
use crate::state::backup::metadata::Metadata;

pub(super) struct TapmapFormat;

impl ArchiveFormat for TapmapFormat {
    /// The app would not find the location's folder.
    fn backslash_level(&self) -> Level {
        Level::Warning
    }

    fn check(&self, archive: &mut Archive) -> Result<Vec<Finding>> {
        Ok(check::backup(archive))
    }

    fn inspect(&self, archive: &mut Archive) -> Result<Summary> {
        let metadata = Metadata::read(archive)?;
        let mut photos: Table<String, usize> = Table::default();
        for (location, _) in
            archive.entries().filter_map(|entry| entry.name.split_once("/map-points/"))
        {
            *photos.entry(composed(location).into()).or_default() += 1;
        }
        let mut rows = Vec::new();
        for location in &metadata.locations {
            let LocationData { map, floor_plan, .. } =
                LocationData::read(archive, location, std::iter::empty())?;
            rows.push([
                location.id.as_str().into(),
                location.name.clone().into(),
                map.points.len().into(),
                map.calibrated_points().into(),
                map.polygons.len().into(),
                map.pixels_per_meter().map(|scale| (scale * 100.0).round() / 100.0).into(),
                floor_plan.is_some().into(),
                photos.get(&*composed(&location.id)).copied().unwrap_or(0).into(),
            ]);
        }
        let columns = [
            "id",
            "name",
            "points",
            "calibrated",
            "triangles",
            "pixelsPerMeter",
            "floorPlan",
            "photos",
        ];
        Ok(Summary::new(Kind::Tapmap.to_string())
            .fact("format", metadata.format)
            .fact("exportedBy", metadata.exported_by)
            .fact("exportDate", metadata.export_date)
            .fact("author", metadata.author_name)
            .fact("files", archive.entries().len())
            .fact("size", Datum::Bytes(archive.size()))
            .table("locations", columns, rows))
    }

    fn diff(&self, old: &mut Archive, new: &mut Archive) -> Result<Vec<Difference>> {
        compare::backups(old, new)
    }

    /// Stored, as the app writes them.
    fn pack(&self, source: &mut Archive, output: &mut Writer, options: &Options) -> Result<()> {
        for name in source.names() {
            output.copy(
                source,
                &name,
                Method::Store.unless_chosen(options.compression).unless_compressed(&name),
            )?;
        }
        Ok(())
    }
}
