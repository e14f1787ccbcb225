//! The faults of a backup.

use indexmap::IndexSet;

use crate::archive::Archive;
use crate::base::finding::{Finding, Level};
use crate::base::json::Cursor;
use crate::state::backup::decodable;
use crate::state::backup::defaults::Defaults;
use crate::state::backup::location::LocationFile;
use crate::state::backup::metadata::{ENTRY, MAX_BYTES, unknown_format};

pub(super) fn backup(archive: &mut Archive) -> Vec<Finding> {
    let mut findings = Vec::new();
    let ids = archive.check_json(ENTRY, MAX_BYTES, &mut findings, |root, _, _| metadata(root));
    for id in ids.unwrap_or_default() {
        findings.extend(check_description(archive, &id));
        match Defaults::read(archive, &id) {
            Ok(defaults) => findings.extend(decodable::check(&defaults)),
            Err(error) => findings.push(archive.finding("invalid-json", &error)),
        }
    }
    findings
}

/// Gives the ids of the locations.
fn metadata(root: &Cursor<'_>) -> Option<IndexSet<String>> {
    let mut root = root.object()?;
    if let Some(format) = root.required("format")
        && let Some(fault) = format.string().and_then(unknown_format)
    {
        format.error(
            "unknown-version",
            format!("{fault}. If it comes from a newer app, update tapdiff."),
        );
    }
    for key in ["exportedBy", "exportDate", "authorName"] {
        if let Some(member) = root.optional(key) {
            member.string();
        }
    }
    let locations = root.required("locations")?.items()?;
    if let Some(total) = root.optional("totalLocations")
        && total.number().is_some_and(|total| total != locations.len() as f64)
    {
        let message = format!("the list has {}. Correct the number.", locations.len());
        total.warning("wrong-total", message);
    }
    Some(locations.iter().filter_map(location_id).collect())
}

fn location_id(location: &Cursor<'_>) -> Option<String> {
    let mut location = location.object()?;
    if let Some(name) = location.optional("name") {
        name.string();
    }
    if let Some(size) = location.optional("mapDimensions") {
        size.read::<[f64; 2]>("a width and a height");
    }
    location.required_string("id").map(str::to_owned)
}

fn check_description(archive: &mut Archive, location: &str) -> Option<Finding> {
    let entry = LocationFile::entry(location);
    let finding = match LocationFile::read(archive, location) {
        Err(error) => archive.finding("invalid-json", &error),
        Ok(_) if !archive.contains(&entry) => Finding::error(
            "missing-entry",
            "the location's description is missing. Export the backup again.",
        ),
        Ok(description) => {
            let plan = description.floor_plan(location).filter(|plan| !archive.contains(plan))?;
            Finding::new(
                Level::Info,
                "no-floor-plan",
                format!(
                    "`{plan}` is not included. An export has no background, and Replace in the \
                     app deletes the floor plan. Back up again with Include map images."
                ),
            )
        }
    };
    Some(finding.in_entry(entry))
}
