//! `metadata.json`: the backup's format and its locations.

use std::io::{Read, Seek};
use std::path::Path;

use serde::Deserialize;

use crate::archive::{Archive, Limits};
use crate::base::error::{Error, Result, Setting};
use crate::base::words::short_list;

pub(crate) const ENTRY: &str = "metadata.json";
pub(crate) const MAX_BYTES: u64 = 16 << 20;
const FORMATS: [&str; 2] = ["tapresolver.backup.v1", "tapresolver.backup.v2"];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Metadata {
    pub format: String,
    pub exported_by: Option<String>,
    pub export_date: Option<String>,
    pub author_name: Option<String>,
    pub locations: Vec<ListedLocation>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct ListedLocation {
    /// Also the name of its folder.
    pub id: String,
    pub name: Option<String>,
    pub map_dimensions: Option<[f64; 2]>,
}

/// One of the locations, or floors, that a backup holds.
#[derive(Clone, Debug, Eq, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct BackupLocation {
    /// What [`FloorChoice::Location`](crate::state::FloorChoice::Location) takes.
    pub id: String,
    /// What the app shows for it.
    pub name: Option<String>,
    /// When the backup was made.
    #[serde(skip)]
    pub(crate) exported_at: Option<String>,
}

/// The locations of the backup that `reader` holds, in its order. Errors call it `name`.
pub fn backup_locations(reader: impl Read + Seek, name: &str) -> Result<Vec<BackupLocation>> {
    let mut archive = Archive::from_reader(reader, Path::new(name), Limits::DEFAULT)?;
    let Metadata { locations, export_date, .. } = Metadata::read(&mut archive)?;
    let mut listed = Vec::new();
    for ListedLocation { id, name, .. } in locations {
        listed.push(BackupLocation { id, name, exported_at: export_date.clone() });
    }
    Ok(listed)
}

impl Metadata {
    pub fn read(archive: &mut Archive<impl Read + Seek>) -> Result<Self> {
        let metadata: Self = archive.read_json(ENTRY, MAX_BYTES)?;
        if let Some(cause) = unknown_format(&metadata.format) {
            let error = Error::invalid(cause, "If it comes from a newer app, update tapdiff.");
            return Err(error.in_entry(ENTRY).in_file(archive.path()));
        }
        Ok(metadata)
    }

    /// The location of this id, or the only one.
    pub fn choose(&self, id: Option<&str>) -> Result<&ListedLocation> {
        let held =
            short_list(&self.locations.iter().map(|location| &location.id).collect::<Vec<_>>());
        match (id, &self.locations[..]) {
            (_, []) => Err(Error::invalid(
                "the backup holds no location",
                "Export it again, with a location chosen.",
            )),
            (None, [only]) => Ok(only),
            (None, _) => Err(Error::usage(
                format!("the backup holds several locations: {held}"),
                "Choose one of them.",
            )
            .suggesting(Setting::Location)),
            (Some(id), all) => all.iter().find(|location| location.id == id).ok_or_else(|| {
                Error::usage(
                    format!("the backup has no location `{id}`, only {held}"),
                    "Name a backup that includes that location.",
                )
            }),
        }
    }
}

pub(crate) fn unknown_format(format: &str) -> Option<String> {
    (!FORMATS.contains(&format))
        .then(|| format!("expected the format {}, but found `{format}`", FORMATS.join(" or ")))
}
