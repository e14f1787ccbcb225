//! Phrases that the words for changes, gestures and totals share.

use std::f64::consts::FRAC_PI_4;

use kurbo::Vec2;

use crate::base::words::{count, list};
use crate::map::PolygonKind;
use crate::plan::{Change, Plan, PolygonRef};

/// `2.00 m right`, as seen on the map, where y points down.
pub(super) fn vector(plan: &Plan, vector: Vec2) -> String {
    const WAYS: [&str; 8] =
        ["right", "down-right", "down", "down-left", "left", "up-left", "up", "up-right"];
    let eighths = (vector.atan2() / FRAC_PI_4).round().rem_euclid(8.0) as usize;
    format!("{} {}", plan.distance(vector.length()), WAYS[eighths % WAYS.len()])
}

/// `Dunk Theater and 6 triangles`.
pub(super) fn company(polygons: &[PolygonRef]) -> String {
    let zones = polygons.iter().filter(|polygon| polygon.id.kind == PolygonKind::Zone).count();
    named_or_counted(polygons.iter(), zones, polygons.len() - zones)
}

/// Zones have names that people know; a triangle's is worth giving only when it is alone.
pub(super) fn named_or_counted<'a>(
    known: impl Iterator<Item = &'a PolygonRef> + Clone,
    zones: usize,
    triangles: usize,
) -> String {
    const MAX_ZONES_NAMED: usize = 4;
    let of = |kind| {
        known.clone().filter(move |polygon| polygon.id.kind == kind).map(PolygonRef::to_string)
    };
    let mut parts: Vec<_> = of(PolygonKind::Zone).take(MAX_ZONES_NAMED).collect();
    if zones > parts.len() {
        parts.push(count(zones - parts.len(), "more zone"));
    }
    match (triangles, of(PolygonKind::Triangle).next()) {
        (0, _) => {}
        (1, Some(only)) => parts.push(only),
        _ => parts.push(count(triangles, "triangle")),
    }
    if parts.is_empty() { "no shape".into() } else { list(&parts) }
}

/// ` (14 samples)`, if the moves are known to discard any.
pub(super) fn samples(moves: &[&Change]) -> String {
    let known = moves.iter().filter_map(|change| change.discarded_calibration());
    match known.fold(0u64, |sum, calibration| sum.saturating_add(calibration.samples)) {
        0 => String::new(),
        samples => format!(" ({})", count(samples as usize, "sample")),
    }
}

/// `Pillar, Fire Exit and 60 more points`: the first few that have a name, and a count of the rest.
pub(super) fn by_name<'a>(
    names: impl ExactSizeIterator<Item = Option<&'a str>>,
    noun: &str,
) -> String {
    const MAX_NAMED: usize = 4;
    let total = names.len();
    let mut parts: Vec<_> = names.flatten().take(MAX_NAMED).map(str::to_owned).collect();
    match (parts.len(), total - parts.len()) {
        (_, 0) => {}
        (0, rest) => parts.push(count(rest, noun)),
        (_, rest) => parts.push(count(rest, &format!("more {noun}"))),
    }
    list(&parts)
}
