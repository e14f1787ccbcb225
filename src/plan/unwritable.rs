//! The changes to zones that a backup cannot hold, and the way to get them into the app.

use std::collections::BTreeMap;

use super::{Code, Edit, Notice, Plan, PolygonRef};
use crate::base::words::{agree, short_list};
use crate::map::{Map, PolygonKind};

/// What the app's importer makes of a changed zone.
#[derive(Default)]
struct Changed<'a> {
    /// It would come back under its old name.
    is_renamed: bool,
    needs_import: bool,
    is_deleted: bool,
    new_group: Option<&'a Option<String>>,
}

impl Plan {
    pub(super) fn unwritable_zones(&self, map: &Map) -> Option<Notice> {
        let zones = map
            .origin
            .zones_from_snapshot
            .then(|| self.changed_zones())
            .filter(|zones| !zones.is_empty())?;
        let named = |is_meant: &dyn Fn(&PolygonRef, &Changed<'_>) -> bool| {
            let names: Vec<_> = zones
                .iter()
                .filter(|(zone, how)| is_meant(zone, how))
                .map(|(zone, _)| zone.label())
                .collect();
            (!names.is_empty()).then(|| short_list(&names))
        };
        let has_group = |zone: &PolygonRef, how: &Changed<'_>| {
            how.new_group.map_or_else(
                || map.polygon(&zone.id).is_some_and(|old| old.group().is_some()),
                Option::is_some,
            )
        };
        let steps = [
            named(&|zone, how| {
                how.is_deleted
                    || (how.needs_import && has_group(zone, how) && map.polygon(&zone.id).is_some())
            })
            .map(|names| format!("delete {names}")),
            named(&|zone, how| how.needs_import && has_group(zone, how)).map(|_| {
                "import the zones of the SVG that this same apply writes with -o map.svg".into()
            }),
            named(&|_, how| how.is_renamed).map(|names| format!("rename {names}")),
            named(&|zone, how| how.needs_import && !has_group(zone, how)).map(|names| {
                format!("edit {names} by hand, since the app imports no zone that is in no group")
            }),
        ];
        let message = format!(
            "A backup holds no zones, so the {} to {} cannot be written into it. In the app, restore the new backup; {}.",
            agree(zones.len(), "change", "changes"),
            named(&|_, _| true)?,
            steps.into_iter().flatten().collect::<Vec<_>>().join("; "),
        );
        Some(zones.keys().fold(Notice::warning(Code::ZonesNotInBackup, message), |notice, zone| {
            notice.about(&zone.id)
        }))
    }

    /// A move is no such change: a zone's corner is a point, and a backup has those.
    fn changed_zones(&self) -> BTreeMap<&PolygonRef, Changed<'_>> {
        let mut zones: BTreeMap<_, Changed<'_>> = BTreeMap::new();
        for edit in self
            .changes()
            .iter()
            .map(|change| &change.edit)
            .filter(|edit| !matches!(edit, Edit::Move { .. }))
        {
            for zone in
                edit.polygons().iter().filter(|polygon| polygon.id.kind == PolygonKind::Zone)
            {
                let how = zones.entry(zone).or_default();
                match edit {
                    Edit::Rename { .. } => how.is_renamed = true,
                    Edit::Delete { .. } => how.is_deleted = true,
                    Edit::Add(added) => {
                        (how.needs_import, how.new_group) = (true, Some(&added.group))
                    }
                    Edit::Regroup { to, .. } => {
                        (how.needs_import, how.new_group) = (true, Some(to))
                    }
                    _ => how.needs_import = true,
                }
            }
        }
        zones
    }
}
