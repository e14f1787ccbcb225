//! The faults of a state, and of a drawing.

use super::pending_edits;
use crate::base::error::Result;
use crate::base::finding::{Finding, Level};
use crate::base::json;
use crate::map::Map;
use crate::plan::{Notice, geometry_faults};
use crate::svg::Drawing;

/// In a drawing, the plan's notices tell of dangling polygons.
pub(super) fn state(state: &Map) -> Vec<Finding> {
    let mut findings = map(state);
    findings.extend(state.dangling_warnings());
    findings
}

fn map(map: &Map) -> Vec<Finding> {
    let mut findings = map.faults();
    if map.scale().is_none() {
        let message = "the map has no scale yet. Set one in the app, or give one when you plan.";
        findings.push(Finding::warning("no-scale", message).at_path("$.location.pixelsPerMeter"));
    }
    if let Some(encoding) = map.origin.guessed_encoding {
        findings.push(Finding::warning(
            "encoding-guessed",
            format!("the file was read as {encoding}. Save it as UTF-8."),
        ));
    }
    findings.extend(geometry_faults(map).iter().filter_map(finding));
    findings
}

/// The manifest's faults, and then those that the shapes would bring about.
pub(super) fn drawing(drawing: &Drawing) -> Result<Vec<Finding>> {
    let mut findings = match &drawing.manifest {
        Ok(manifest) => map(manifest),
        Err(error) if drawing.lacks_manifest => {
            vec![Finding::from_error("missing-manifest", error)]
        }
        Err(error) => vec![Finding::from_error("broken-manifest", error)],
    };
    let plan = pending_edits(drawing, false)?;
    findings.extend(plan.notices().iter().filter_map(finding));
    Ok(findings)
}

/// A notice's place is its shape's line, or else its polygon's path in the manifest.
pub(super) fn finding(notice: &Notice) -> Option<Finding> {
    let mut finding = Finding::new(notice.level, notice.code(), &notice.message);
    finding.line = notice.line;
    if let (None, Some(id)) = (notice.line, notice.polygons.first()) {
        finding.path = Some(json::path(&[id.kind.layer(), id.key()]));
    }
    (notice.level > Level::Info).then_some(finding)
}
