//! Two backups compared by meaning.

use std::iter;

use foldhash::HashSet;
use serde_json::Value;

use crate::archive::{Archive, entry_differences};
use crate::base::difference::{Difference, DifferenceOp, pair_by_key};
use crate::base::error::Result;
use crate::base::json::Unknown;
use crate::base::text::composed;
use crate::map::{Map, Table};
use crate::state::backup::defaults::{Defaults, POINTS, TRIANGLES};
use crate::state::backup::location::LocationData;
use crate::state::backup::metadata::{self, ListedLocation, Metadata};

/// Who exported a backup, and when, is no difference.
pub(super) fn backups(old: &mut Archive, new: &mut Archive) -> Result<Vec<Difference>> {
    let (old_metadata, new_metadata) = (Metadata::read(old)?, Metadata::read(new)?);
    let [old_locations, new_locations] = [&old_metadata, &new_metadata]
        .map(|all| all.locations.iter().map(|listed| (&listed.id, listed)));
    let is_one = old_metadata.locations.len() == 1;
    let (mut differences, mut shared) = (Vec::new(), HashSet::default());
    let mut unshared = HashSet::default();
    for (id, in_old, in_new) in pair_by_key(old_locations, new_locations) {
        let (Some(in_old), Some(in_new)) = (in_old, in_new) else {
            let op = if in_old.is_some() { DifferenceOp::Removed } else { DifferenceOp::Added };
            differences.push(
                Difference::new(op, "location", id)
                    .named(in_new.or(in_old).and_then(|listed| listed.name.as_ref())),
            );
            unshared.insert(composed(id).into_owned());
            continue;
        };
        let ((old_map, old_settings), (new_map, new_settings)) =
            (map_and_settings(old, in_old)?, map_and_settings(new, in_new)?);
        let settings = pair_by_key(&old_settings, &new_settings)
            .filter_map(|(key, old, new)| Difference::between("setting", key, old, new));
        for mut difference in old_map.differences(&new_map).into_iter().chain(settings) {
            if !is_one && difference.subject != "location" {
                difference.id = format!("{id}/{}", difference.id);
            }
            differences.push(difference);
        }
        shared.insert(format!("{}/userdefaults.json", composed(id)));
    }
    let is_other = |name: &str| {
        let name = &*composed(name);
        name != metadata::ENTRY
            && !shared.contains(name)
            && !name.split_once('/').is_some_and(|(folder, _)| unshared.contains(folder))
    };
    differences.extend(entry_differences(old, new, is_other)?);
    Ok(differences)
}

/// The location's map, with the rest of each record as unknown members, and its other settings.
fn map_and_settings(archive: &mut Archive, listed: &ListedLocation) -> Result<(Map, Unknown)> {
    let LocationData { mut map, defaults, .. } =
        LocationData::read(archive, listed, iter::empty())?;
    let mut points = other_members(&defaults, POINTS)?;
    let mut triangles = other_members(&defaults, TRIANGLES)?;
    for (id, point) in &mut map.points {
        point.unknown = points.swap_remove(id.as_str()).unwrap_or_default();
    }
    for triangle in map.polygons.values_mut().chain(map.dangling.values_mut()) {
        triangle.unknown =
            triangle.uuid().and_then(|uuid| triangles.swap_remove(uuid)).unwrap_or_default();
    }
    let mut settings = Unknown::new();
    for (key, json) in defaults.members().filter(|(key, _)| ![POINTS, TRIANGLES].contains(key)) {
        let value = defaults.table(key).or_else(|_| serde_json::from_str(json));
        settings.insert(key.to_owned(), value.unwrap_or_default());
    }
    Ok((map, settings))
}

/// What a map does not hold of each record of a table, by the record's id.
fn other_members(defaults: &Defaults, table: &str) -> Result<Table<String, Unknown>> {
    const IN_THE_MAP: [&str; 12] = [
        "id",
        "x",
        "y",
        "name",
        "roles",
        "triangleMemberships",
        "arPositionHistory",
        "bakedSampleCount",
        "vertexIDs",
        "displayName",
        "bakedCanonicalPositionArray",
        "bakedConfidence",
    ];
    let mut records = Table::default();
    for mut record in defaults.table::<Vec<Unknown>>(table)? {
        let id = record.get("id").and_then(Value::as_str).unwrap_or_default().to_uppercase();
        record.retain(|key, _| !IN_THE_MAP.contains(&key.as_str()));
        records.insert(id, record);
    }
    Ok(records)
}
