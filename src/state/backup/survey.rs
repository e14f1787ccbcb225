//! `.mapsurvey` files: a location's signal surveys, which the app leaves out of its backups.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use crate::base::error::{Error, Result};
use crate::base::{input, json, text};
use crate::kind::heads::is_survey;

const SCHEMA: &str = "tapresolver.mapsurvey.v1";

/// A location's signal surveys, as the app's *Export Survey Data* writes them.
///
/// Replacing a location in the app deletes its surveys, unless
/// [`State::add_surveys`](crate::state::State::add_surveys) has put them into the backup.
#[derive(Clone)]
pub struct Survey {
    file: PathBuf,
    location: String,
    exported_at: Option<String>,
    points: usize,
    pub(crate) sessions: usize,
    /// The text of `surveyPoints`, which is the very array that the app stores.
    pub(crate) table: Arc<str>,
}

#[derive(Deserialize)]
#[serde(expecting = "a survey: an object with a `schema`")]
struct Envelope<'a> {
    schema: String,
    #[serde(borrow, rename = "surveyPoints")]
    table: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Export {
    exported_at: Option<String>,
    location: SurveyedLocation,
    survey_points: Vec<SurveyPoint>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with an `id`")]
struct SurveyedLocation {
    id: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a survey point")]
#[expect(dead_code, reason = "the members are there to be checked")]
struct SurveyPoint {
    id: String,
    map_x: f64,
    map_y: f64,
    sessions: Vec<IgnoredAny>,
}

impl Survey {
    /// Reads a `.mapsurvey` file, in any common encoding.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(input::read(path.as_ref())?, path.as_ref())
    }

    /// Reads a `.mapsurvey` from memory. Errors call it `name`.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>, name: &str) -> Result<Self> {
        Self::read(bytes.into(), Path::new(name))
    }

    fn read(bytes: Vec<u8>, file: &Path) -> Result<Self> {
        let decoded = input::gunzip(bytes).and_then(text::decode);
        let survey = decoded.and_then(|decoded| Self::parse(&decoded.text, file));
        survey.map_err(|error| error.in_file(file))
    }

    fn parse(text: &str, file: &Path) -> Result<Self> {
        if !is_survey(text) {
            return Err(Error::invalid(
                "expected the app's survey data, but found another kind of file",
                "In the app, tap Export Survey Data (.mapsurvey), and name that file.",
            ));
        }
        // A later schema may have any shape, so it is looked at first.
        let Envelope { schema, table } =
            serde_json::from_str(text).map_err(|error| json::describe(&error, None))?;
        if schema != SCHEMA {
            let cause = format!("expected the schema {SCHEMA}, but found `{schema}`");
            return Err(Error::invalid(cause, "If it comes from a newer app, update tapdiff."));
        }
        let Export { exported_at, location, survey_points } = json::parse(text)?;
        Ok(Self {
            file: file.to_owned(),
            location: location.id,
            exported_at,
            points: survey_points.len(),
            sessions: survey_points.iter().map(|point| point.sessions.len()).sum(),
            table: table.map_or("[]", RawValue::get).into(),
        })
    }

    /// The id of the location that was surveyed.
    pub fn location(&self) -> &str {
        &self.location
    }

    /// When it was exported, in ISO 8601. Surveys made since are not in it.
    pub fn exported_at(&self) -> Option<&str> {
        self.exported_at.as_deref()
    }

    /// How many places were surveyed.
    pub fn points(&self) -> usize {
        self.points
    }

    pub(super) fn expect_location(&self, expected: &str) -> Result<()> {
        if self.location == expected {
            return Ok(());
        }
        let cause = format!(
            "expected the surveys of the location `{expected}`, but found those of `{}`",
            self.location
        );
        let remedy = "Open that location in the app, and export its survey data.";
        Err(Error::usage(cause, remedy).in_file(&self.file))
    }
}

impl fmt::Debug for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Survey")
            .field("location", &self.location)
            .field("points", &self.points)
            .finish_non_exhaustive()
    }
}
