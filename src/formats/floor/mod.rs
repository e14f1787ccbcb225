//! `check`, `inspect` and `diff` for the diff's own files: drawings, JSON states and saved plans.

mod check;
mod compare;
mod inspect;
#[cfg(feature = "cli")]
mod review;

use std::path::Path;

pub(super) use compare::compare_floors;
#[cfg(feature = "cli")]
pub(crate) use review::FloorComparison;

use super::{FileFormat, Kind, Options};
use crate::base::difference::Difference;
use crate::base::error::Result;
use crate::base::finding::Finding;
use crate::base::summary::Summary;
use crate::diff;
use crate::map::geometry::JITTER;
use crate::map::{Distance, Map};
use crate::plan::Plan;
use crate::svg::Drawing;

pub(super) struct SvgFormat;
pub(super) struct StateFormat;
pub(super) struct PlanFormat;

impl FileFormat for SvgFormat {
    fn check(&self, path: &Path, _: &Options) -> Result<Vec<Finding>> {
        check::drawing(&Drawing::open(path)?)
    }

    fn inspect(&self, path: &Path, _: &Options) -> Result<Summary> {
        inspect::drawing(&Drawing::open(path)?)
    }

    fn diff(&self, old: &Path, new: &Path, _: &Options) -> Result<Vec<Difference>> {
        compare_floors(old, new)
    }
}

impl FileFormat for StateFormat {
    fn check(&self, path: &Path, _: &Options) -> Result<Vec<Finding>> {
        Ok(check::state(&Map::open_unchecked(path)?))
    }

    fn inspect(&self, path: &Path, _: &Options) -> Result<Summary> {
        Ok(inspect::map(&Map::open(path)?, Kind::State))
    }

    fn diff(&self, old: &Path, new: &Path, _: &Options) -> Result<Vec<Difference>> {
        compare_floors(old, new)
    }
}

impl FileFormat for PlanFormat {
    fn check(&self, path: &Path, _: &Options) -> Result<Vec<Finding>> {
        Ok(Plan::open(path)?.notices().iter().filter_map(check::finding).collect())
    }

    fn inspect(&self, path: &Path, _: &Options) -> Result<Summary> {
        Ok(inspect::plan(&Plan::open(path)?))
    }

    fn diff(&self, old: &Path, new: &Path, _: &Options) -> Result<Vec<Difference>> {
        Ok(compare::plans(&Plan::open(old)?, &Plan::open(new)?))
    }
}

/// The plan that `tapdiff plan` would make, so that what is said of a drawing agrees with that.
/// With no manifest every shape is new, and with no scale every drag counts.
fn pending_edits(drawing: &Drawing, sync_deletions: bool) -> Result<Plan> {
    let blank = drawing.blank_snapshot("", None);
    let snapshot = drawing.snapshot().unwrap_or(&blank);
    let mut options = diff::Options { sync_deletions, ..Default::default() };
    if snapshot.scale().is_none() {
        options.threshold = Distance::Pixels(JITTER);
    }
    diff::diff(snapshot, drawing, &options)
}

/// How many changes are drawn in a file and are not in its manifest. Zero for all but a drawing.
#[cfg(feature = "cli")]
pub(crate) fn unapplied_changes(path: &Path) -> usize {
    if !matches!(super::identify(path), Ok(Some(Kind::Svg))) {
        return 0;
    }
    let plan = Drawing::open(path).and_then(|drawing| pending_edits(&drawing, true));
    plan.map_or(0, |plan| plan.changes().len())
}
