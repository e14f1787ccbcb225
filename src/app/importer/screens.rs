//! The steps in the app's own words: its buttons, switches and alerts.

use kurbo::Point;

use super::compose::Contents;
use super::{AppModel, Import, ImportResult, StoredZone};
use crate::app::checklist::Line::{self, Answer, Caution, Once, Pick, Text};
use crate::app::checklist::Switch;
use crate::app::{CALIBRATION_SHEET, STEPS_PAGE, Words};
use crate::base::words::{count, list};
use crate::map::Map;
use crate::map::geometry::{JITTER, centre, signed_area};

const UNLOCK: &str = "Whenever a padlock is yellow, tap it first, to unlock what you will delete.";

/// What *Replace Existing* deletes that no backup holds, besides the signal surveys.
pub(in crate::app) const LOST_BY_REPLACE: &str = "anchors, AR sessions, world maps and scans";

pub(in crate::app) fn get_ready(map: &Map, files: &[&str]) -> Words {
    let mut lines = vec![
        Text(format!(
            "Send these steps{} to the phone, for example with AirDrop, and save them in Files: {}.",
            if files.is_empty() { "" } else { " and their files" },
            list(&[&[STEPS_PAGE], files].concat())
        )),
        Text(
            "Make a backup, to keep a copy of the calibration. In TapResolver's list of locations, \
             tap “Backup”, the location, “Backup Selected”, and “AirDrop / Share”."
                .into(),
        ),
        Text("Open the location.".into()),
        Text("On the map, tap the purple share button to open “Export Options”.".into()),
        Text(format!(
            "There, “Location” must say “{}”, because the app does not check that a file is for \
             the location that is open. Tap “Done”.",
            map.location()
        )),
    ];
    if map.pixels_per_meter().is_none() {
        lines.push(Text(
            "The location had no scale when it was exported. If the app says “MetricSquare \
             calibration required for import”, set a metric square first."
                .into(),
        ));
    }
    lines
        .push(Text("Take the steps in order, each once, and calibrate nothing in between.".into()));
    Words::new("Get ready", lines)
}

pub(in crate::app) fn replace_location(map: &Map, file: &str) -> Words {
    let lines = vec![
        Caution(format!(
            "This first deletes the location, with its {LOST_BY_REPLACE}, and with all that was \
             recorded since the backup that you gave tapdiff. Its zones stay."
        )),
        Text("Tap the button with four squares to go to the list of locations.".into()),
        Pick { how: "Tap “Import”, and choose", file: file.into() },
        Text(format!(
            "For the location {}, tap “Replace Existing”. If the app asks about any other \
             location, tap “Skip”.",
            map.location()
        )),
        Text(
            "Leave “Create backup before replacing” on: it keeps a copy of the location as it is, \
             without zones. Tap “Replace”, and then “Confirm”."
                .into(),
        ),
        Text(
            "When the app says “Import Complete”, tap “Done”, and open the location again.".into(),
        ),
    ];
    Words::new(format!("Replace the location with {file}"), lines)
}

pub(in crate::app) fn import_svg(import: &Import<'_>, file: &str, answer: &ImportResult) -> Words {
    let mut lines = vec![
        Text(purpose(&import.contents)),
        Text("Tap the purple share button, and scroll to the last section.".into()),
        Once(
            "Set both of its switches for each file. Those of the same names further up are for \
             exporting."
                .into(),
        ),
        switches("Import from SVG", import.triangles, import.zones),
        Pick { how: "Tap “Import from SVG”, and choose", file: file.into() },
        Answer(answer.alert()),
    ];
    if answer.has_zone_errors() {
        let comfort = "“Zone Errors” is expected and harmless: the changes are made all the same.";
        lines.push(Once(comfort.into()));
    }
    if answer.skips_triangles() {
        lines.push(Once("What the app calls “skipped” is not lost.".into()));
    }
    lines.push(Once("Tap “OK”, and then “Done”.".into()));
    Words { answer: Some(answer.alert()), ..Words::new(format!("Import {file}"), lines) }
}

/// “Export Options” has this pair twice: once for exporting, and once for importing.
fn switches(section: &'static str, triangles: bool, zones: bool) -> Line {
    let switches = [Switch::new("Triangles", triangles), Switch::new("Zones", zones)];
    Line::Switches { section, switches }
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

pub(in crate::app) fn delete_zone(model: &AppModel, zone: &StoredZone, is_remade: bool) -> Words {
    let mut lines = find_zone(model, zone);
    lines.push(Once(UNLOCK.into()));
    lines.push(Text(format!(
        "Tap the red ×. The app asks “Delete '{}'?”. Tap “Delete”.",
        zone.name
    )));
    if is_remade {
        lines.push(Text("A later step makes it again, in its new group.".into()));
    }
    Words::new(format!("Delete the zone “{}”", zone.name), lines)
}

pub(in crate::app) fn rename_zone(model: &AppModel, zone: &StoredZone, to: &str) -> Words {
    let mut lines = find_zone(model, zone);
    lines.push(Text(format!(
        "Press its name until “Rename Zone” appears. Type “{to}”. Tap “Rename”."
    )));
    Words::new(format!("Rename the zone “{}” to “{to}”", zone.name), lines)
}

/// The drawer lists a point by its coordinates, cut to whole numbers.
pub(in crate::app) fn delete_point(at: Point) -> Words {
    let listed = format!("({},{})", at.x as i64, at.y as i64);
    let lines = vec![
        Once(
            "On the map, the “Map Points” drawer is just above “Zones”. The newest points are at \
             the top."
                .into(),
        ),
        Text(format!("In the “Map Points” drawer, tap {listed} to see that point.")),
        Text(
            "No triangle or zone should have a corner there. If one has, leave the point, and go \
             on to the last check."
                .into(),
        ),
        Once(UNLOCK.into()),
        Text("Tap the red ×. The app does not ask again.".into()),
    ];
    Words::new(format!("Delete the spare point {listed}"), lines)
}

/// What the zone drawer calls a group that came from an SVG.
pub(in crate::app) fn group_name(id: &str) -> &str {
    id.strip_suffix("-zones").unwrap_or(id)
}

fn find_zone(model: &AppModel, zone: &StoredZone) -> Vec<Line> {
    let section = match zone.group.as_deref() {
        Some(group) => format!("in the group “{}”", group_name(group)),
        None => "under “Ungrouped”".into(),
    };
    let mut lines = vec![
        Once("On the map, the “Zones” drawer is just above the purple share button.".into()),
        Text(format!("In the “Zones” drawer, find “{}” {section}.", zone.name)),
    ];
    let namesakes = model.namesakes(zone);
    if namesakes.len() > 1 {
        lines.push(Text(format!(
            "There are {} zones of that name. Tap a name to see its zone on the map, and take {}.",
            namesakes.len(),
            tell_apart(model, zone, &namesakes)
        )));
    }
    lines
}

/// Ranks a zone among its namesakes by the measure in which it differs most from the nearest.
fn tell_apart(model: &AppModel, zone: &StoredZone, namesakes: &[&StoredZone]) -> String {
    type Measure = fn(&[Point]) -> f64;
    let measures: [(Measure, &str, &str); 3] = [
        (|ring| centre(ring).x, "the leftmost", "the rightmost"),
        (|ring| centre(ring).y, "the topmost", "the lowest"),
        (|ring| signed_area(ring).abs().sqrt(), "the smallest", "the largest"),
    ];
    let others = namesakes.iter().filter(|other| !std::ptr::eq(**other, zone));
    let others: Vec<_> = others.map(|other| model.ring(&other.corners)).collect();
    let own = model.ring(&zone.corners);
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
    let mut lines = vec![
        Text(
            "Tap the purple share button, and find the switches for exporting, near the top."
                .into(),
        ),
        switches("SVG Export (Visualization)", true, true),
        Text("Tap “Export SVG”, and send the file to the computer.".into()),
        Text(
            "Have tapdiff check that export. It says that everything arrived, or what did not."
                .into(),
        ),
    ];
    if to_calibrate > 0 {
        let points = count(to_calibrate, "point");
        lines.push(Text(format!("Then calibrate the {points} that {CALIBRATION_SHEET} shows.")));
    }
    lines.push(Text(
        "Make your next edits on that export: the app gives new points ids of its own.".into(),
    ));
    Words::new("Check that everything arrived", lines)
}

/// Both switches are off each time that the app starts.
pub(crate) const EXPORT_BOTH_LAYERS: &str =
    "Under “SVG Export (Visualization)”, turn “Triangles” and “Zones” on, and tap “Export SVG”.";
