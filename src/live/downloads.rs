//! The files that the page can save.

use std::io::{Seek, Write};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::reviewing::Reviewing;
use crate::app::CALIBRATION_SHEET;
use crate::base::error::{Error, Result};
use crate::job::Output;
use crate::plan::Purpose;
use crate::report::html::Review;
use crate::report::wording;

/// A file to write. The ZIP of all the files for the app has a method of its own.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Download {
    /// The one of this name among the files for the app.
    ForApp(String),
    /// The image under the review.
    FloorPlan,
    /// The points to calibrate after the steps that were checked.
    CalibrationSheet,
    /// The ticked changes, as JSON.
    Plan,
    /// The review, as a page of its own.
    Review,
    /// The map after the ticked changes.
    #[serde(untagged)]
    Map(Output),
}

impl Reviewing {
    pub(super) fn write(
        &mut self,
        download: &Download,
        mut writer: impl Write + Seek,
        now: SystemTime,
    ) -> Result<Option<String>> {
        let ticked = self.ticked.clone();
        let location = ticked.plan().location();
        let (name, bytes) = match download {
            Download::Map(output) => {
                ticked.apply(self.settings.gate())?.write(*output, writer, now)?;
                return Ok(Some(ticked.file_name(*output)));
            }
            Download::ForApp(name) => {
                let delivery = self.delivery()?;
                if delivery.backup().is_some_and(|backup| backup.name == *name) {
                    ticked.write_replacement(delivery, writer, now)?;
                    return Ok(Some(name.clone()));
                }
                let file = delivery.files().into_iter().find(|file| file.name == *name);
                (name.clone(), file.map(|file| file.bytes))
            }
            Download::FloorPlan => ("floor plan".into(), Review::floor_plan(&self.artwork()?)),
            Download::CalibrationSheet => {
                (CALIBRATION_SHEET.into(), self.calibration_sheet()?.map(String::into_bytes))
            }
            Download::Plan => {
                (format!("{location}-plan.json"), Some(self.plan_to_save()?.into_bytes()))
            }
            Download::Review => {
                let page = ticked.plan().to_html(ticked.before(), &self.artwork()?, "")?;
                (format!("{location}-review.html"), Some(page.into_bytes()))
            }
        };
        let Some(bytes) = bytes else { return Ok(None) };
        writer.write_all(&bytes).map_err(|error| Error::writing(name.as_ref(), &error))?;
        Ok(Some(name))
    }

    /// Such as `museum-3FA9C01D77E2-for-app.zip`, with the code that the review shows.
    pub(super) fn zip_name(&self) -> String {
        let plan = self.ticked.plan();
        let purpose = match plan.body.purpose {
            Some(Purpose::Finish) => "-finish",
            Some(Purpose::Undo) => "-undo",
            Some(Purpose::Compare) | None => "",
        };
        format!("{}-{}{purpose}-for-app.zip", plan.location(), wording::code(plan))
    }
}
