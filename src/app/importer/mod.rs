//! All that is known of the app's SVG importer, and of the screens that lead to it.
//!
//! It was read from the source of the build that [`BUILD`] names. `docs/app-importer.md` tells
//! the importer's faults, and how the composed files work around them.
//!
//! An *import* is one file, read with the switches Triangles and Zones. Each switch that is on runs
//! a *pass*, the triangles first. A pass compares the file's shapes with the file's own manifest,
//! never with the app's data, so a manifest can be written to make it do just what is planned.

mod alert;
mod compose;
mod decoy;
mod file;
mod manifest;
mod merge;
mod mesh;
mod model;
mod parsers;
mod passes;
#[cfg(test)]
mod recordings;
pub(super) mod screens;
mod work;

use kurbo::Point;
use unicode_normalization::char::is_combining_mark;

pub(super) use compose::{Import, compose};
pub(crate) use file::is_import_file;
pub(super) use model::{AppModel, PointHandle, StoredTriangle, StoredZone, TriangleHandle};
pub(super) use passes::{ImportResult, Skip};
pub(super) use work::{Work, moves};

use crate::base::text::composed;
use crate::map::Map;
use crate::map::spatial::SpatialHash;

/// The build of the app that this module describes.
pub(super) const BUILD: &str = "TapResolver iOS a6714a8 (January 2026)";

/// The `id` of the carrier zone, which the app shows in its alert. It is numbered if a zone has it.
const CARRIER_ZONE: &str = "tapdiff";

/// A triangles pass merges every two points of the location that are nearer than this, in pixels.
pub(crate) const MERGE_DISTANCE: f64 = 2.0;

/// The positions that are so near another that a triangles pass would merge their points.
pub(crate) fn twins(positions: impl Iterator<Item = Point>) -> impl Iterator<Item = Point> {
    let positions: Vec<_> = positions.collect();
    let all = SpatialHash::new(positions.iter().map(|at| (*at, ())));
    // The first that is found may be the position itself.
    positions.into_iter().filter(move |at| all.near(*at, MERGE_DISTANCE).nth(1).is_some())
}

/// The distance in pixels under which the importer takes two positions for one: a centimetre.
fn tolerance(map: &Map) -> f64 {
    // The app imports nothing until it has a scale, so any likely one will do.
    f64::from(0.01_f32) * map.pixels_per_meter().unwrap_or(100.0)
}

/// The key that the importer gives a zone of this name. Swift judges whole characters, so a mark
/// stays or goes with the letter that it sits on.
pub(super) fn zone_key(name: &str) -> String {
    let mut key = String::new();
    let mut is_kept = false;
    for c in name.chars().flat_map(char::to_lowercase) {
        let c = if matches!(c, ' ' | '_') { '-' } else { c };
        if !is_combining_mark(c) && !matches!(c, '\u{200C}' | '\u{200D}') {
            is_kept = c.is_alphanumeric() || c == '-';
        }
        if is_kept {
            key.push(c);
        }
    }
    composed(&key).into_owned()
}

/// Whether a name can stand in an XML attribute, and be typed on a phone.
pub(super) fn is_writable(name: &str) -> bool {
    !name.trim().is_empty()
        && !name.contains(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'))
}

/// Whether the importer reads the zones of this group. It takes `zones` for the layer.
pub(super) fn is_readable_group(group: &str) -> bool {
    is_writable(group) && !group.eq_ignore_ascii_case("zones")
}

/// Whether the importer takes a triangle's `id` for a display name, and not for a UUID.
pub(super) fn is_triangle_name(id: &str) -> bool {
    let is_uuid = |rest: &str| {
        rest.len() >= 8 && rest.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-')
    };
    !id.is_empty() && !id.strip_prefix("tri-").is_some_and(is_uuid)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_goes_with_its_letter() {
        assert_eq!(zone_key("Cafe\u{301} & Shop_2"), "café--shop-2");
        assert_eq!(zone_key("ห้อง"), "ห้อง");
        assert_eq!(zone_key("❤\u{FE0F} Lab"), "-lab");
    }
}
