//! TapResolver's `.tapmap` backups. The library reaches them through [`State`](super::State).

mod compare;
mod decodable;
mod defaults;
mod metadata;
mod rewrite;
mod site;

pub(super) use site::Site;

use super::{ArchiveFormat, Kind, Options};
use crate::archive::{Archive, Method, Writer};
use crate::base::difference::Difference;
use crate::base::error::Result;
use crate::base::finding::Finding;
use crate::base::summary::{Datum, Summary};
use crate::base::text::composed;
use crate::map::Table;
use metadata::Metadata;

/// The most that one JSON entry, or the floor plan, may hold. Photos can be inside the former.
const MAX_ENTRY_BYTES: u64 = 512 << 20;

pub(super) struct TapmapFormat;

impl ArchiveFormat for TapmapFormat {
    fn kind(&self) -> Kind {
        Kind::Tapmap
    }

    fn recognises(&self, archive: &mut Archive) -> bool {
        archive.entries().any(|entry| entry.name.ends_with("/userdefaults.json"))
            || archive
                .read_text(metadata::ENTRY, metadata::MAX_BYTES)
                .is_ok_and(|(text, _)| text.contains(metadata::FORMAT_FAMILY))
    }

    fn check(&self, archive: &mut Archive) -> Result<Vec<Finding>> {
        let mut findings = Vec::new();
        for location in metadata::check(archive, &mut findings) {
            findings.extend(site::check_description(archive, &location));
            findings.extend(decodable::check(archive, &location));
        }
        Ok(findings)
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
            let (site, map) = Site::read(archive, location, &Table::default())?;
            rows.push([
                location.id.as_str().into(),
                location.name.clone().into(),
                map.points.len().into(),
                map.calibrated_points().into(),
                map.polygons.len().into(),
                map.pixels_per_meter().map(|scale| (scale * 100.0).round() / 100.0).into(),
                site.has_floor_plan().into(),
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
        source.names().iter().try_for_each(|name| {
            output.copy(source, name, options.method(Method::Store).unless_compressed(name))
        })
    }
}
