//! The steps in the app's own words: its buttons, switches and alerts.

use kurbo::Point;

use super::compose::Contents;
use super::{AppModel, Import, ImportResult, StoredZone};
use crate::app::{CALIBRATION_SHEET, Words};
use crate::base::text::composed;
use crate::base::words::{agree, count, list};
use crate::map::Map;
use crate::map::geometry::{JITTER, centre, signed_area};

const OPEN_PANEL: &str = "On the map, tap the purple share button to open “Export Options”.";

/// What *Replace Existing* deletes that no backup holds, besides the signal surveys.
pub(in crate::app) const LOST_BY_REPLACE: &str = "anchors, AR sessions, world maps and scans";

pub(in crate::app) fn get_ready(map: &Map, files: &[&str]) -> Words {
    let mut details = Vec::new();
    if !files.is_empty() {
        details.push(format!(
            "Send {} to the phone, for example with AirDrop, and save {} in Files.",
            list(files),
            agree(files.len(), "it", "them")
        ));
    }
    details.push(format!(
        "In TapResolver, open the location. The purple share button opens “Export Options”, where \
         “Location” must say {}. The app does not check that a file is for the location that is \
         open.",
        map.location()
    ));
    if map.pixels_per_meter().is_none() {
        details.push(
            "The location had no scale when it was exported. If the app says “MetricSquare \
             calibration required for import”, set a metric square first."
                .into(),
        );
    }
    details.push("Take the steps in order, each once, and calibrate nothing in between.".into());
    Words { title: "Get ready".into(), details, answer: None }
}

pub(in crate::app) fn replace_location(map: &Map, file: &str) -> Words {
    let details = vec![
        format!(
            "This first deletes the location, with its {LOST_BY_REPLACE}, and with all that was \
             recorded since the backup was made. Its zones stay."
        ),
        format!(
            "Tap the button with four squares to go to the list of locations. Tap “Import”, and \
             choose {file}."
        ),
        format!(
            "For the location {}, tap “Replace Existing”. If the app asks about any other \
             location, tap “Skip”.",
            map.location()
        ),
        "Leave “Create backup before replacing” on: it keeps a copy of the location as it is, \
         without zones. Tap “Replace”, and then “Confirm”."
            .into(),
        "When the app says “Import Complete”, tap “Done”, and open the location again.".into(),
    ];
    Words { title: format!("Replace the location with {file}"), details, answer: None }
}

pub(in crate::app) fn import_svg(import: &Import<'_>, file: &str, answer: &ImportResult) -> Words {
    let switch = |is_on| if is_on { "on" } else { "off" };
    let mut details = vec![
        purpose(&import.contents),
        OPEN_PANEL.into(),
        format!(
            "Scroll to the last section, “Import from SVG”. There, turn “Triangles” {} and “Zones” \
             {}.",
            switch(import.triangles),
            switch(import.zones)
        ),
        format!("Tap “Import from SVG”, and choose {file}."),
    ];
    let mut closing = String::from("The app answers as shown below.");
    if answer.has_zone_errors() {
        closing += " “Zone Errors” is expected and harmless: the changes are made all the same.";
    }
    if answer.skips_triangles() {
        closing += " What it calls “skipped” is not lost.";
    }
    details.push(closing + " Tap “OK”, and then “Done”.");
    Words { title: format!("Import {file}"), details, answer: Some(answer.alert()) }
}

fn purpose(contents: &Contents<'_>) -> String {
    let parts = [
        ("moves", contents.moves, "point"),
        ("changes the corners of", contents.rewired_triangles, "triangle"),
        ("changes the corners of", contents.rewired_zones, "zone"),
        ("makes", contents.new_zones, "zone"),
        ("prepares the new triangles with", contents.new_points, "point"),
        ("makes", contents.drawn_triangles.len() - contents.renamed_triangles, "triangle"),
        ("renames", contents.renamed_triangles, "triangle"),
    ];
    let parts = parts.iter().filter(|(_, n, _)| *n > 0);
    let parts: Vec<_> =
        parts.map(|(verb, n, noun)| format!("{verb} {}", count(*n, noun))).collect();
    if parts.is_empty() {
        return "This file finishes the steps before it: it joins corners that belong together, and \
                has the app recount which triangles are in each zone."
            .into();
    }
    format!("This file {}.", list(&parts))
}

pub(in crate::app) fn delete_zone(
    location: &AppModel,
    zone: &StoredZone,
    is_remade: bool,
) -> Words {
    let mut details = find_zone(location, zone);
    details.push("If its padlock is yellow, tap the padlock to unlock it.".into());
    details.push(format!("Tap the red ×. The app asks “Delete '{}'?”. Tap “Delete”.", zone.name));
    if is_remade {
        details.push("A later step makes it again, in its new group.".into());
    }
    Words { title: format!("Delete the zone “{}”", zone.name), details, answer: None }
}

pub(in crate::app) fn rename_zone(location: &AppModel, zone: &StoredZone, to: &str) -> Words {
    let mut details = find_zone(location, zone);
    details.push(format!("Press its name until “Rename Zone” appears. Type “{to}”. Tap “Rename”."));
    Words {
        title: format!("Rename the zone “{}” to “{to}”", zone.name), details, answer: None
    }
}

/// The drawer lists a point by its coordinates, cut to whole numbers.
pub(in crate::app) fn delete_point(at: Point) -> Words {
    let listed = format!("({},{})", at.x as i64, at.y as i64);
    let details = vec![
        format!(
            "On the map, open the “Map Points” drawer, which is just above “Zones”. The newest \
             points are at the top. Tap {listed} to see that point."
        ),
        "No triangle or zone should have a corner there. If one has, leave the point, and go on to \
         the last check."
            .into(),
        "If its padlock is yellow, tap the padlock. Then tap the red ×. The app does not ask again."
            .into(),
    ];
    Words { title: format!("Delete the spare point {listed}"), details, answer: None }
}

/// What the zone drawer calls a group that came from an SVG.
pub(in crate::app) fn group_name(id: &str) -> &str {
    id.strip_suffix("-zones").unwrap_or(id)
}

fn find_zone(location: &AppModel, zone: &StoredZone) -> Vec<String> {
    let section = match zone.group.as_deref() {
        Some(group) => format!("in the group “{}”", group_name(group)),
        None => "under “Ungrouped”".into(),
    };
    let mut details = vec![format!(
        "On the map, open the “Zones” drawer, which is just above the purple share button. Find \
         “{}” {section}.",
        zone.name
    )];
    let name = composed(&zone.name);
    let is_namesake =
        |other: &&StoredZone| other.group == zone.group && composed(&other.name) == name;
    let namesakes: Vec<_> = location.zones().filter(is_namesake).collect();
    if namesakes.len() > 1 {
        details.push(format!(
            "There are {} zones of that name. Tap a name to see its zone on the map, and take {}.",
            namesakes.len(),
            tell_apart(location, zone, &namesakes)
        ));
    }
    details
}

/// Ranks a zone among its namesakes by the measure in which it differs most from the nearest.
fn tell_apart(location: &AppModel, zone: &StoredZone, namesakes: &[&StoredZone]) -> String {
    type Measure = fn(&[Point]) -> f64;
    let measures: [(Measure, &str, &str); 3] = [
        (|ring| centre(ring).x, "the leftmost", "the rightmost"),
        (|ring| centre(ring).y, "the topmost", "the lowest"),
        (|ring| signed_area(ring).abs().sqrt(), "the smallest", "the largest"),
    ];
    let others = namesakes.iter().filter(|other| !std::ptr::eq(**other, zone));
    let others: Vec<_> = others.map(|other| location.ring(&other.corners)).collect();
    let own = location.ring(&zone.corners);
    let (mut widest_gap, mut words) = (JITTER, "any that lies on another of them".to_owned());
    for (measure, least, most) in measures {
        let offsets = others.iter().map(|other| measure(other) - measure(&own));
        let gap = offsets.clone().map(f64::abs).fold(f64::INFINITY, f64::min);
        if gap > widest_gap {
            widest_gap = gap;
            words = match offsets.filter(|offset| *offset < 0.0).count() {
                0 => least.into(),
                all if all == others.len() => most.into(),
                before => format!("number {}, counting from {least}", before + 1),
            };
        }
    }
    words
}

pub(in crate::app) fn final_check(to_calibrate: usize) -> Words {
    let mut details = vec![
        OPEN_PANEL.into(),
        format!("{EXPORT_BOTH_LAYERS} Send the file to the computer."),
        "Have tapdiff check that export. It says that everything arrived, or what did not.".into(),
        "Make your next edits on that export: the app gives new points ids of its own.".into(),
    ];
    if to_calibrate > 0 {
        let points = count(to_calibrate, "point");
        details.push(format!("Then calibrate the {points} that {CALIBRATION_SHEET} shows."));
    }
    Words { title: "Check that everything arrived".into(), details, answer: None }
}

/// Both switches are off each time that the app starts.
pub(in crate::app) const EXPORT_BOTH_LAYERS: &str =
    "Under “SVG Export (Visualization)”, turn “Triangles” and “Zones” on, and tap “Export SVG”.";
