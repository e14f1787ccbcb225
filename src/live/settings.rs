//! The page's settings form, as the library takes it.

use serde::Deserialize;

use crate::base::error::{Error, Result, Setting};
use crate::diff::Frame;
use crate::job;
use crate::plan::Gate;

/// `SettingsForm.read` in `web/page/settings.js` gives the same members.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct Settings {
    /// With its unit, as `snap` too: `0.5m`.
    threshold: Option<String>,
    snap: Option<String>,
    scale: Option<f64>,
    frame: Option<FrameChoice>,
    location: Option<String>,
    sync_deletions: bool,
    first_import: bool,
    pub(super) replace: bool,
    force: bool,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum FrameChoice {
    File,
    Shapes,
}

impl Settings {
    pub(super) fn gate(&self) -> Gate {
        if self.force { Gate::Force } else { Gate::Normal }
    }

    /// For a drawing whose files name no location. The program would take the file's name, but the
    /// steps have the designer check the location by that.
    pub(super) fn expect_location(&self) -> Result<()> {
        if !self.first_import || self.location.is_some() {
            return Ok(());
        }
        let remedy = "Give it as the app shows it under “Export Options”.";
        Err(Error::usage("the drawing does not say which location it is for", remedy)
            .suggesting(Setting::Location))
    }

    pub(super) fn for_job(&self, choices: Vec<String>) -> Result<job::Settings> {
        let mut settings = job::Settings::default();
        if let Some(threshold) = &self.threshold {
            settings.reading.threshold = threshold.parse()?;
        }
        settings.reading.snap = self.snap.as_deref().map(str::parse).transpose()?;
        settings.reading.pixels_per_meter = self.scale;
        settings.reading.sync_deletions = self.sync_deletions;
        settings.reading.frame = self.frame.map(|frame| match frame {
            FrameChoice::File => Frame::File,
            FrameChoice::Shapes => Frame::Shapes,
        });
        settings.reading.choices = choices;
        settings.reading.passes_over_choices_not_on_offer = true;
        settings.location.clone_from(&self.location);
        settings.first_import = self.first_import;
        Ok(settings)
    }
}
