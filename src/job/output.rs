//! The files that the map after a plan can be written as.

use std::io::{Seek, Write};
use std::path::Path;
use std::time::SystemTime;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Planned;
use crate::base::error::{Error, Result};
#[cfg(feature = "tapmap")]
use crate::base::progress::Progress;
#[cfg(feature = "cli")]
use crate::base::{atomic, options::Options};
use crate::kind::Kind;
use crate::map::{Map, Point};
use crate::state::{State, needs_a_backup};

/// A file that holds the whole map after the changes.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Output {
    /// A fresh export, to edit again.
    Svg,
    /// A JSON state.
    State,
    /// The job's backup with the changes in it. The app takes a backup only by Replace, which
    /// first deletes the location's surveys, anchors and world maps.
    Backup,
}

impl Output {
    const ALL: [Self; 3] = [Self::Svg, Self::State, Self::Backup];

    /// What a file's name asks for, by its extension. `.zip` is a backup too.
    pub fn for_name(name: impl AsRef<Path>) -> Option<Self> {
        let extension = name.as_ref().extension()?.to_ascii_lowercase();
        let named = Self::ALL.into_iter().find(|output| extension == output.extension());
        named.or((extension == "zip").then_some(Self::Backup))
    }

    /// The extension of its name, with no dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::State => "json",
            Self::Backup => "tapmap",
        }
    }

    pub(crate) fn kind(self) -> Kind {
        match self {
            Self::Svg => Kind::Svg,
            Self::State => Kind::State,
            Self::Backup => Kind::Tapmap,
        }
    }

    /// The output that is this kind of file.
    #[cfg(feature = "cli")]
    pub(crate) fn of_kind(kind: Kind) -> Option<Self> {
        Self::ALL.into_iter().find(|output| output.kind() == kind)
    }
}

impl Planned {
    /// What the result can be written as. A backup can only be made from a backup.
    pub fn outputs(&self) -> Vec<Output> {
        Output::ALL.into_iter().filter(|output| self.expect_output(*output).is_ok()).collect()
    }

    /// A name for the output, after the file of its kind: `edited-applied.svg`.
    pub fn file_name(&self, output: Output) -> String {
        let input = match &self.sources.state {
            Some((input, state)) if state.kind() == output.kind() => input,
            _ => &self.sources.edited,
        };
        format!("{}-applied.{}", input.stem(), output.extension())
    }

    pub(crate) fn expect_output(&self, output: Output) -> Result<()> {
        if output == Output::Backup && !self.has_backup() { Err(needs_a_backup()) } else { Ok(()) }
    }

    pub(crate) fn has_backup(&self) -> bool {
        self.state().is_some_and(|state| state.kind() == Kind::Tapmap)
    }

    /// The job's backup as it is to be written, with the job's surveys.
    pub(super) fn backup(&self) -> Result<State> {
        let Some(backup) = self.state().filter(|state| state.kind() == Kind::Tapmap) else {
            return Err(needs_a_backup());
        };
        #[cfg(feature = "tapmap")]
        if let Some(survey) = &self.sources.survey {
            let mut backup = backup.clone();
            backup.add_surveys(&*survey.survey()?).map_err(|error| survey.name_file(error))?;
            return Ok(backup);
        }
        Ok(backup.clone())
    }

    #[cfg(feature = "tapmap")]
    pub(super) fn write_backup(
        &self,
        after: &Map,
        writer: impl Write + Seek,
        now: SystemTime,
    ) -> Result<()> {
        let (original, _) = self.sources.state.as_ref().ok_or_else(needs_a_backup)?;
        let date = timestamp(now)?.as_second();
        self.backup()?.write_backup(original.reader()?, after, writer, date, &Progress::default())
    }

    /// For a job whose backup is on disk.
    #[cfg(feature = "cli")]
    pub(crate) fn save_backup(
        &self,
        after: &Map,
        path: &Path,
        now: Timestamp,
        progress: Progress,
    ) -> Result<()> {
        let source_date = Some(now.as_second());
        let options = Options { progress, source_date, ..Options::default() };
        self.backup()?.save_backup(after, path, &options)
    }
}

/// The map after a plan's changes, ready to be written.
#[derive(Clone, Debug)]
pub struct Applied {
    planned: Planned,
    after: Map,
}

impl Applied {
    pub(super) fn new(planned: Planned, after: Map) -> Self {
        Self { planned, after }
    }

    /// The map after the changes.
    pub fn map(&self) -> &Map {
        &self.after
    }

    /// Writes it as a file. `now` dates a fresh export, and the new records in a backup.
    ///
    /// # Errors
    /// When the output is not among [`Planned::outputs`], or the writer fails.
    pub fn write(
        &self,
        output: Output,
        mut writer: impl Write + Seek,
        now: SystemTime,
    ) -> Result<()> {
        let text = match output {
            Output::Svg => {
                self.export(timestamp(now)?).export_svg(&self.planned.artwork()?, now)?
            }
            Output::State => self.state_json(timestamp(now)?),
            #[cfg(feature = "tapmap")]
            Output::Backup => return self.planned.write_backup(&self.after, writer, now),
            #[cfg(not(feature = "tapmap"))]
            Output::Backup => return Err(needs_a_backup()),
        };
        let name = self.planned.file_name(output);
        writer.write_all(text.as_bytes()).map_err(|error| Error::writing(name.as_ref(), &error))
    }

    /// [`Applied::write`] to a path, whole or not at all. A linked floor plan is linked anew from
    /// there.
    #[cfg(feature = "cli")]
    pub(crate) fn save(
        &self,
        output: Output,
        path: &Path,
        now: Timestamp,
        progress: Progress,
    ) -> Result<()> {
        match output {
            Output::Svg => self.export(now).save_svg(path, &self.planned.artwork()?),
            Output::State => atomic::write(path, self.state_json(now).as_bytes()),
            Output::Backup => self.planned.save_backup(&self.after, path, now, progress),
        }
    }

    fn export(&self, now: Timestamp) -> Map {
        for_export(&self.after, self.planned.state(), now)
    }

    fn state_json(&self, now: Timestamp) -> String {
        let mut map = self.after.clone();
        map.header.complete(now);
        map.to_json()
    }
}

/// The map as the manifest of a fresh export has it. `origin` is the state that it came from.
pub(crate) fn for_export(map: &Map, origin: Option<&State>, now: Timestamp) -> Map {
    let mut map = map.clone();
    map.header.exported_at = None;
    map.header.complete(now);
    // The backup keeps the records. In a drawing they would be thousands of lines of text.
    if origin.is_some_and(|state| state.kind() == Kind::Tapmap) {
        map.points.values_mut().for_each(Point::keep_only_sample_count);
    }
    map
}

fn timestamp(time: SystemTime) -> Result<Timestamp> {
    Timestamp::try_from(time).map_err(|error| {
        Error::usage("the time is out of range", "Give the present time.").caused_by(error)
    })
}
