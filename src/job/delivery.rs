//! A job's way into the app.

#[cfg(feature = "tapmap")]
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
#[cfg(feature = "tapmap")]
use std::time::SystemTime;

use super::Planned;
use crate::app::{self, Delivery};
#[cfg(feature = "tapmap")]
use crate::archive::{Method, Writer};
use crate::base::error::{Error, Result};
use crate::plan::Gate;

impl Planned {
    /// The files and the steps that get the changes into the app.
    ///
    /// `replace` allows the way through the job's backup, with the job's surveys. The app's
    /// Replace first deletes the location's surveys, anchors and world maps.
    ///
    /// # Errors
    /// As for [`app::deliver`].
    pub fn deliver(&self, gate: Gate, replace: bool) -> Result<Delivery> {
        let backup = if replace { Some(self.backup()?) } else { None };
        // The state's comes first, so that a saved plan gives the same files as its drawing. The
        // sheet can do without one that cannot be read.
        let floor_plan = match self.state() {
            Some(state) if self.sources.sequel.is_none() => state.artwork().ok(),
            _ => self.artwork().ok(),
        };
        let options = app::Options {
            gate,
            artwork: None,
            floor_plan: floor_plan.as_ref(),
            replace: backup.as_ref(),
            sequel: self.sources.sequel.as_deref(),
        };
        app::deliver(self.plan(), self.before(), &options)
    }

    /// Writes the [`Delivery::backup`], or nothing if it has none.
    #[cfg(feature = "tapmap")]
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
    #[cfg(feature = "tapmap")]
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
#[cfg(feature = "tapmap")]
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
