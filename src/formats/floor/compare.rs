//! Two floors, or two plans, compared by id.

use std::path::Path;

use super::pending_edits;
use crate::base::difference::{Difference, pair_by_key};
use crate::base::error::Result;
use crate::formats::{Kind, State, identify};
use crate::map::Map;
use crate::plan::{Change, Gate, Plan};
use crate::svg::Drawing;

/// Compares any two of a drawing, a JSON state and one location of a backup.
///
/// A drawing is its manifest. Where two manifests are the same, the difference can only be in
/// what was drawn since, so that is compared.
pub(in crate::formats) fn compare_floors(old: &Path, new: &Path) -> Result<Vec<Difference>> {
    // A backup is read for the location, and with the triangle keys, of the other file.
    let (old, new) = if identify(old)? == Some(Kind::Tapmap) {
        let new = Floor::open(new, None)?;
        (Floor::open(old, Some(&new.stored))?, new)
    } else {
        let old = Floor::open(old, None)?;
        let new = Floor::open(new, Some(&old.stored))?;
        (old, new)
    };
    let mut differences = old.stored.differences(&new.stored);
    if differences.is_empty() {
        return Ok(old.as_drawn()?.differences(&new.as_drawn()?));
    }
    let [old, new] = [old, new].map(|floor| floor.pending.map_or(0, |plan| plan.changes().len()));
    differences.extend(Difference::between("drawing", "unapplied changes", Some(&old), Some(&new)));
    Ok(differences)
}

struct Floor {
    stored: Map,
    pending: Option<Plan>,
}

impl Floor {
    fn open(path: &Path, other: Option<&Map>) -> Result<Self> {
        let state = match (identify(path)?, other) {
            (Some(Kind::Svg), _) => {
                let drawing = Drawing::open(path)?;
                let stored = drawing.snapshot()?.clone();
                return Ok(Self { pending: Some(pending_edits(&stored, &drawing, true)?), stored });
            }
            (Some(Kind::Tapmap), Some(other)) => State::open_for(path, other)?,
            _ => State::open(path, None)?,
        };
        Ok(Self { stored: state.map().clone(), pending: None })
    }

    fn as_drawn(&self) -> Result<Map> {
        self.pending.as_ref().map_or_else(
            || Ok(self.stored.clone()),
            |plan| plan.apply_with(&self.stored, Gate::Force),
        )
    }
}

/// Numbers shift from plan to plan, so a change is known by what it does to what.
pub(super) fn plans(old: &Plan, new: &Plan) -> Vec<Difference> {
    let key = |change: &Change| {
        let target = change
            .point()
            .and(change.edit.corners().first())
            .map(|corner| format!(" → {}", corner.point));
        format!("{} {}{}", change.op(), change.edit.subject(), target.unwrap_or_default())
    };
    let [old, new] = [old, new].map(|plan| {
        let id = |change: &Change| {
            change.polygons().next().filter(|_| change.point().is_none()).cloned()
        };
        plan.changes().iter().map(move |change| ((key(change), id(change)), &change.edit))
    });
    pair_by_key(old, new)
        .filter_map(|((key, _), old, new)| Difference::between("change", key, old, new))
        .collect()
}
