//! The files of a delivery as one ZIP, with the backup that replaces the location.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::time::SystemTime;

use super::Planned;
use crate::app::Delivery;
use crate::archive::{Method, Writer};
use crate::base::error::{Error, Result};

impl Planned {
    /// Writes the [`Delivery::backup`], or nothing if it has none.
    pub fn write_replacement(
        &self,
        delivery: &Delivery,
        writer: impl Write + Seek,
        now: SystemTime,
    ) -> Result<()> {
        match delivery.backup() {
            Some(backup) => self.write_backup(&backup.map, writer, now),
            None => Ok(()),
        }
    }

    /// Writes all the files of a delivery as one ZIP.
    ///
    /// This holds a [`Delivery::backup`] in memory. For a large one, use [`write_zip`].
    pub fn write_zip(
        &self,
        delivery: &Delivery,
        writer: impl Write + Seek,
        now: SystemTime,
    ) -> Result<()> {
        let mut replacement = Cursor::new(Vec::new());
        self.write_replacement(delivery, &mut replacement, now)?;
        write_zip(delivery, replacement, writer)
    }
}

/// Writes all the files of a delivery as one ZIP. `replacement` holds what
/// [`Planned::write_replacement`] wrote, and is copied a slice at a time.
pub fn write_zip(
    delivery: &Delivery,
    mut replacement: impl Read + Seek,
    writer: impl Write + Seek,
) -> Result<()> {
    let mut zip = Writer::new(writer, None)?;
    if let Some(backup) = delivery.backup() {
        let failed = |error| Error::reading(backup.name.as_ref(), &error);
        let size = replacement.seek(SeekFrom::End(0)).map_err(failed)?;
        replacement.rewind().map_err(failed)?;
        zip.add_reader(&backup.name, replacement, size, Method::Store)?;
    }
    for file in delivery.files() {
        zip.add_bytes(&file.name, &file.bytes, Method::DEFLATE)?;
    }
    zip.close().map(drop)
}
