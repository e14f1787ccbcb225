//! Summaries of a state, a drawing and a saved plan.

use super::pending_edits;
use crate::base::error::Result;
use crate::base::summary::{Datum, Summary};
use crate::formats::Kind;
use crate::map::geometry::signed_area;
use crate::map::{Map, Polygon, PolygonKind};
use crate::plan::Plan;
use crate::svg::Drawing;

pub(super) fn map(map: &Map, kind: Kind) -> Summary {
    let (size, scale) = (map.size(), map.scale());
    let tenths = |value: f64| (value * 10.0).round() / 10.0;
    let area = |polygon: &Polygon| {
        scale.map(|scale| scale.meters(scale.meters(signed_area(&map.ring(polygon)).abs())))
    };
    let used = map.points_in_use();
    let zones = map.of_kind(PolygonKind::Zone).map(|(id, zone)| {
        [zone.name().into(), id.key().into(), zone.group().into(), area(zone).map(tenths).into()]
    });
    let mesh_area: Option<f64> =
        map.of_kind(PolygonKind::Triangle).map(|(_, triangle)| area(triangle)).sum();
    Summary::new(format!("{}: {kind}", map.location()))
        .fact("location", map.location())
        .fact("exportedAt", map.header.exported_at.clone())
        .fact("app", map.header.app.clone())
        .fact("manifestVersion", map.header.version.as_str())
        .fact("sizeInPixels", vec![size.width, size.height])
        .fact(
            "sizeInMeters",
            scale.map(|scale| {
                [size.width, size.height].map(|side| tenths(scale.meters(side))).to_vec()
            }),
        )
        .fact("pixelsPerMeter", map.pixels_per_meter())
        .fact("points", map.points.len())
        .fact("unusedPoints", map.points.len() - used.len())
        .fact("calibratedPoints", map.calibrated_points())
        .fact("triangles", map.of_kind(PolygonKind::Triangle).count())
        .fact("meshSquareMeters", mesh_area.map(|area| tenths(area.abs())))
        .fact("zones", map.of_kind(PolygonKind::Zone).count())
        .table("zones", ["name", "key", "group", "squareMeters"], zones)
}

pub(super) fn drawing(drawing: &Drawing) -> Result<Summary> {
    let summary = match drawing.snapshot() {
        Ok(snapshot) => map(snapshot, Kind::Svg)
            .fact("unappliedChanges", pending_edits(drawing, false)?.changes().len()),
        Err(error) => {
            Summary::new("An SVG without a usable manifest").fact("manifestFault", error.reason())
        }
    };
    let in_layer = |layer| drawing.canvas.count_in(layer);
    Ok(summary
        .fact("drawnTriangles", in_layer(Some(PolygonKind::Triangle)))
        .fact("drawnZones", in_layer(Some(PolygonKind::Zone)))
        .fact("otherShapes", in_layer(None))
        .fact("background", drawing.artwork.background.as_ref().map(ToString::to_string)))
}

pub(super) fn plan(plan: &Plan) -> Summary {
    let changes = plan.changes().iter().map(|change| {
        [change.number.into(), change.op().to_string().into(), Datum::Text(change.edit.subject())]
    });
    Summary::new(format!("{}: {}", plan.location(), Kind::Plan))
        .fact("location", plan.location())
        .fact("exportedAt", plan.body.exported_at.clone())
        .fact("threshold", plan.distance(plan.body.threshold_pixels).to_string())
        .fact("changes", plan.changes().len())
        .fact("skipped", plan.skipped().len())
        .fact("notices", plan.notices().len())
        .table("changes", ["number", "op", "subject"], changes)
}
