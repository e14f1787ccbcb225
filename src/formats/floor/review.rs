//! The comparison of two floors as a plan, for the review page to draw.

use std::path::Path;

use super::compare::Floor;
use crate::base::error::Result;
use crate::map::Map;
use crate::map::PolygonKind::Triangle;
use crate::plan::{Code, Notice, Plan};
use crate::state::plan_between;
use crate::svg::Artwork;

pub(crate) struct FloorComparison {
    pub plan: Plan,
    pub old: Map,
    pub artwork: Artwork,
}

impl FloorComparison {
    /// `location` chooses among those of a backup.
    pub fn of(old: &Path, new: &Path, location: Option<&str>) -> Result<Self> {
        let [old, new] = Floor::open_both(old, new, location)?;
        new.stored.expect_location(old.stored.location())?;
        let (mut from, mut to) = if old.stored.differences(&new.stored).is_empty() {
            (old.as_drawn()?, new.as_drawn()?)
        } else {
            (old.stored, new.stored)
        };
        let has_one_backup = from.origin.zones_from_snapshot != to.origin.zones_from_snapshot;
        if has_one_backup {
            keep_only_common_zones(&mut from, &mut to);
        }
        let mut plan = plan_between(&from, &to)?;
        if has_one_backup {
            let message = "A backup holds no zones, so zones are not compared.".into();
            plan.body.notices.push(Notice::info(Code::NotShown, message));
        }
        let artwork = if new.artwork.has_background() { new.artwork } else { old.artwork };
        Ok(Self { plan, old: from, artwork })
    }
}

/// A backup has borrowed the other file's zones. Those that fit it stay, to find one's way by.
fn keep_only_common_zones(old: &mut Map, new: &mut Map) {
    old.polygons.retain(|id, _| id.kind() == Triangle || new.polygon(id).is_some());
    new.polygons.retain(|id, _| id.kind() == Triangle || old.polygon(id).is_some());
    for map in [old, new] {
        map.dangling.retain(|id, _| id.kind() == Triangle);
    }
}
