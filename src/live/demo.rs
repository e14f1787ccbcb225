//! The app's part in the demo.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::app::StepsFile;
use crate::base::error::Result;
use crate::plan::{Gate, Plan, Selection};
use crate::svg::Artwork;

/// The export that the app would make after these steps, by the model of its importer.
pub(super) fn export_after(
    steps: &StepsFile,
    misses_one: bool,
    artwork: &Artwork,
    now: SystemTime,
) -> Result<String> {
    let (before, after) = steps.maps().ok_or_else(|| super::bug("the steps have no maps"))?;
    let mut map = after.clone();
    let plan = Plan::between(before, after)?;
    if misses_one && let Some(last) = plan.changes().last() {
        let selection = Selection::skipping([last.number()]);
        map = plan.select(&selection, before)?.apply_with(before, Gate::Force)?;
    }
    // An export is known to be fresh by its date, which has whole seconds.
    let second = steps.date().time().map_or(0, |date| date.as_second().max(0).unsigned_abs());
    map.export_svg(artwork, now.max(UNIX_EPOCH + Duration::from_secs(second + 1)))
}
