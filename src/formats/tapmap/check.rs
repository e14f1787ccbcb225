//! The faults of a backup.

use crate::archive::Archive;
use crate::base::finding::{Finding, Level};
use crate::base::json::Cursor;
use crate::state::backup::decodable;
use crate::state::backup::defaults::Defaults;
use crate::state::backup::location::LocationFile;
use crate::state::backup::metadata::{ENTRY, MAX_BYTES, unknown_format};

pub(super) fn backup(archive: &mut Archive) -> Vec<Finding> {
    let mut findings = Vec::new();
    for id in check_metadata(archive, &mut findings) {
        findings.extend(check_description(archive, &id));
        match Defaults::read(archive, &id) {
            Ok(defaults) => findings.extend(decodable::check(&defaults)),
            Err(error) => findings.push(archive.finding("invalid-json", &error)),
        }
    }
    findings
}

/// Gives the ids of the locations.
fn check_metadata(archive: &mut Archive, findings: &mut Vec<Finding>) -> Vec<String> {
    let Some((document, _)) = archive.check_json(ENTRY, MAX_BYTES, findings) else {
        return Vec::new();
    };
    let locations = check_members(&document.root()).unwrap_or_default();
    findings.extend(document.into_findings());
    locations
}

fn check_members(root: &Cursor<'_>) -> Option<Vec<String>> {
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
    if let Some(total) = root
        .optional("totalLocations")
        .filter(|total| total.number().is_some_and(|n| n != locations.len() as f64))
    {
        total.warning(
            "wrong-total",
            format!("the list has {}. Correct the number.", locations.len()),
        );
    }
    let id = |location: &Cursor<'_>| {
        let mut location = location.object()?;
        if let Some(name) = location.optional("name") {
            name.string();
        }
        if let Some(size) = location.optional("mapDimensions") {
            size.read::<[f64; 2]>("a width and a height");
        }
        Some(location.required("id")?.string()?.to_owned())
    };
    let ids: indexmap::IndexSet<_> = locations.iter().filter_map(id).collect();
    Some(ids.into_iter().collect())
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
