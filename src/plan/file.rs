//! The plan as JSON.

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Body, Change, Effect, Op, Plan};
use crate::base::error::{Error, Result};
use crate::base::{input, json, text};

/// The newest that this release reads.
pub(super) const VERSION: u32 = 2;

/// The oldest version that can hold these changes.
pub(super) fn version_for(changes: &[Change]) -> u32 {
    let is_about_a_lone_point = |it: &Change| matches!(it.op(), Op::AddPoint | Op::DeletePoint);
    if changes.iter().any(is_about_a_lone_point) { 2 } else { 1 }
}

/// Tells a plan from other JSON.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FormatName {
    TapdiffPlan,
}

impl Plan {
    /// The change set. The same input gives the same bytes.
    pub fn to_json(&self) -> String {
        json::pretty(&self.body)
    }

    /// Reads what [`Plan::to_json`] wrote, in this release or an earlier one.
    pub fn from_json(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        #[serde(expecting = "a plan: an object with `format` and `version`")]
        struct Head {
            #[serde(rename = "format")]
            _format: FormatName,
            version: u32,
        }

        let Head { version, .. } = json::parse(text)?;
        if !(1..=VERSION).contains(&version) {
            let cause =
                format!("expected a plan of version 1 to {VERSION}, but found version {version}");
            return Err(Error::invalid(cause, "Update tapdiff, or plan again from the drawing."));
        }
        let plan = Self::new(json::parse(text)?);
        for (index, change) in plan.changes().iter().enumerate() {
            for effect in plan.effects_of(change) {
                if let Effect::SetRing { polygon, after: Some(corners), .. } = effect
                    && corners.len() != polygon.id.kind.corners()
                {
                    let (kind, found) = (polygon.id.kind, corners.len());
                    let cause = format!("changes[{index}]: a {kind} cannot have {found} corners");
                    return Err(Error::invalid(cause, "Plan again from the drawing."));
                }
            }
        }
        Ok(plan)
    }

    /// Reads a saved plan.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_named_bytes(&path.to_string_lossy(), input::read(path)?)
    }

    /// Reads a saved plan in any common encoding. Its errors, and later ones, give `name`.
    pub(crate) fn from_named_bytes(name: &str, bytes: Vec<u8>) -> Result<Self> {
        let read = || Self::from_json(&text::decode(input::gunzip(bytes)?)?.text);
        let plan = read().map_err(|error| error.in_file(Path::new(name)))?;
        Ok(Self { file: Some(name.into()), ..plan })
    }

    /// The JSON Schema of [`Plan::to_json`].
    pub fn json_schema() -> String {
        json::pretty(&schemars::schema_for!(Body))
    }
}
