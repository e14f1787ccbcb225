//! A job's way into the app, and the check that it arrived.

#[cfg(feature = "tapmap")]
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
#[cfg(feature = "tapmap")]
use std::time::SystemTime;

use super::{Input, Planned};
use crate::app::{self, Delivery, StepsFile, Verdict};
#[cfg(feature = "tapmap")]
use crate::archive::{Method, Writer};
use crate::base::error::{Error, Result};
use crate::base::text;
use crate::formats::{FloorChoice, Kind, State};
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
        let artwork = self.drawing().map(|drawing| drawing.artwork());
        let options = app::Options { gate, artwork, replace: backup.as_ref() };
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

/// Compares an export that the app made after a delivery's steps with what they promised.
///
/// # Errors
/// When `fresh` is no export, or as for [`Delivery::verify`].
pub fn verify(delivery: &Delivery, fresh: &Input) -> Result<Verdict> {
    delivery.verify(fresh.export(FloorChoice::Only)?.map())
}

/// [`verify`] on a later day, from the [`app::STEPS_JSON`] of the delivery.
///
/// # Errors
/// As for [`verify`], and when `steps` is no such file.
pub fn verify_steps(steps: &Input, fresh: &Input) -> Result<Verdict> {
    let steps = steps.steps()?;
    steps.verify(fresh.export(FloorChoice::Location(&steps.location))?.map())
}

impl Input {
    /// Whether it is the [`app::STEPS_JSON`] of a delivery.
    pub fn is_steps(&self) -> bool {
        // A file of a known kind is none, and may be large.
        self.kind().is_ok_and(|kind| kind.is_none()) && self.steps().is_ok()
    }

    /// The app's export has no manifest unless its switch for triangles or for zones is on.
    fn export(&self, floor: FloorChoice<'_>) -> Result<Arc<State>> {
        if self.kind()? == Some(Kind::Svg) && self.drawing()?.lacks_manifest {
            return Err(self.name_file(app::export_lacks("triangles or zones")));
        }
        self.state(floor, None, true)
    }

    fn steps(&self) -> Result<StepsFile> {
        let read = || StepsFile::from_json(&text::decode(self.bytes()?)?.text);
        read().map_err(|error| self.name_file(error))
    }
}
