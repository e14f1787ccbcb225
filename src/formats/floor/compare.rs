//! Two floors, or two plans, compared by id.

use std::path::Path;

use super::pending_edits;
use crate::base::difference::{Difference, pair_by_key};
use crate::base::error::Result;
use crate::formats::{FloorChoice, Kind, State, identify};
use crate::map::{Map, PolygonId};
use crate::plan::{Change, Gate, Plan};
use crate::svg::{Artwork, Drawing};

/// Compares any two of a drawing, a JSON state and one location of a backup.
///
/// A drawing is its manifest. Where two manifests are the same, the difference can only be in
/// what was drawn since, so that is compared.
pub(in crate::formats) fn compare_floors(old: &Path, new: &Path) -> Result<Vec<Difference>> {
    let [old, new] = Floor::open_both(old, new, None)?;
    let mut differences = old.stored.differences(&new.stored);
    if differences.is_empty() {
        return Ok(old.as_drawn()?.differences(&new.as_drawn()?));
    }
    let [old, new] = [old, new].map(|floor| floor.pending.map_or(0, |plan| plan.changes().len()));
    differences.extend(Difference::changed("drawing", "unapplied changes", &old, &new));
    Ok(differences)
}

pub(super) struct Floor {
    pub stored: Map,
    pending: Option<Plan>,
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the review shows it"))]
    pub artwork: Artwork,
}

impl Floor {
    /// A backup is read for the location, and with the zones and triangle keys, of the other file.
    pub fn open_both(old: &Path, new: &Path, location: Option<&str>) -> Result<[Self; 2]> {
        let first = location.map_or(FloorChoice::Only, FloorChoice::Location);
        if identify(old)? == Some(Kind::Tapmap) {
            let new = Self::open(new, first)?;
            Ok([Self::open(old, FloorChoice::Snapshot(&new.stored))?, new])
        } else {
            let old = Self::open(old, first)?;
            let new = Self::open(new, FloorChoice::Snapshot(&old.stored))?;
            Ok([old, new])
        }
    }

    /// `in_backup` is the floor to take if the file is a backup.
    fn open(path: &Path, in_backup: FloorChoice<'_>) -> Result<Self> {
        let state = match identify(path)? {
            Some(Kind::Svg) => {
                let drawing = Drawing::open(path)?;
                let stored = drawing.snapshot()?.clone();
                let pending = Some(pending_edits(&drawing, true)?);
                return Ok(Self { stored, pending, artwork: drawing.artwork });
            }
            Some(Kind::Tapmap) => State::open_floor(path, in_backup)?,
            _ => State::open(path, None)?,
        };
        let artwork = state.artwork().unwrap_or_default();
        Ok(Self { stored: state.map, pending: None, artwork })
    }

    pub fn as_drawn(&self) -> Result<Map> {
        self.pending.as_ref().map_or_else(
            || Ok(self.stored.clone()),
            |plan| plan.apply_with(&self.stored, Gate::Force),
        )
    }
}

pub(super) fn plans(old: &Plan, new: &Plan) -> Vec<Difference> {
    let [old, new] = [old, new].map(|plan| plan.changes().iter().map(|it| (key(it), &it.edit)));
    pair_by_key(old, new)
        .filter_map(|((words, _), old, new)| Difference::between("change", words, old, new))
        .collect()
}

/// Numbers shift from plan to plan, so a change is known by what it does to what. Two polygons can
/// have one name, so their ids count too.
fn key(change: &Change) -> (String, Option<PolygonId>) {
    let words = format!("{} {}", change.op(), change.edit.subject());
    match (change.point(), change.edit.corners().first()) {
        (Some(_), Some(corner)) => (format!("{words} → {}", corner.point), None),
        (Some(_), None) => (words, None),
        (None, _) => (words, change.polygons().next().cloned()),
    }
}
