//! Polygons with the wrong number of corners, or with points that do not exist.

use super::{Map, Polygon, PolygonId, PolygonKind};
use crate::base::error::{Error, Result, Setting};
use crate::base::finding::{Finding, Level};
use crate::base::json;

impl Map {
    /// The faults that make the map unusable, each with its JSON path.
    pub(crate) fn faults(&self) -> Vec<Finding> {
        let mut faults = Vec::new();
        for (id, polygon) in &self.polygons {
            let (kind, expected, found) = (id.kind, id.kind.corners(), polygon.points.len());
            if found != expected {
                let (member, label) = (corners_member(kind), polygon.label(id));
                let message = format!(
                    "expected {expected} {member} in the {kind} {label}, but found {found}"
                );
                faults.push(Finding::error("wrong-corner-count", message).at_path(path(id)));
            }
            self.report_missing_points(id, polygon, Level::Error, &mut faults);
        }
        faults
    }

    /// A warning for each point that was deleted from under a polygon, which the app allows.
    pub(crate) fn dangling_warnings(&self) -> Vec<Finding> {
        let mut warnings = Vec::new();
        for (id, polygon) in &self.dangling {
            self.report_missing_points(id, polygon, Level::Warning, &mut warnings);
        }
        warnings
    }

    fn report_missing_points(
        &self,
        id: &PolygonId,
        polygon: &Polygon,
        level: Level,
        findings: &mut Vec<Finding>,
    ) {
        for (index, point) in polygon.points.iter().enumerate() {
            if !self.points.contains_key(point) {
                let (kind, label) = (id.kind, polygon.label(id));
                let message =
                    format!("the {kind} {label} refers to the point {point}, which does not exist");
                let finding = Finding::new(level, "dangling-point", &message);
                findings.push(finding.at_path(format!("{}[{index}]", path(id))));
            }
        }
    }

    /// Refuses a map that has faults, and lists them.
    pub(crate) fn check(&self) -> Result<()> {
        let faults = self.faults();
        if faults.is_empty() {
            return Ok(());
        }
        let remedy =
            "Export the map from the app again. For a drawing, add that as the untouched export.";
        Err(self.contradiction(faults, remedy))
    }

    /// Refuses a map for these of its dangling polygons, which a drawing shows though the app
    /// never draws one.
    pub(crate) fn refuse_drawn(&self, drawn: &[(&PolygonId, &Polygon)]) -> Result<()> {
        let mut faults = Vec::new();
        for (id, polygon) in drawn {
            self.report_missing_points(id, polygon, Level::Error, &mut faults);
        }
        if faults.is_empty() {
            return Ok(());
        }
        let remedy = "If the manifest was edited, add the untouched export. If the \
                      point was deleted in the app and you drew the shape anew, give the shape \
                      another name.";
        Err(self.contradiction(faults, remedy))
    }

    fn contradiction(&self, faults: Vec<Finding>, remedy: &str) -> Error {
        let details = faults.into_iter().map(|fault| fault.message).collect();
        let error = Error::invalid("the manifest contradicts itself", remedy);
        self.name_file(error.with_details(details).suggesting(Setting::Base))
    }

    pub(crate) fn checked(self) -> Result<Self> {
        self.check().map(|()| self)
    }
}

/// The member of a polygon's JSON that lists its points.
fn corners_member(kind: PolygonKind) -> &'static str {
    match kind {
        PolygonKind::Zone => "corners",
        PolygonKind::Triangle => "vertices",
    }
}

fn path(id: &PolygonId) -> String {
    json::path(&[id.kind.layer(), id.key(), corners_member(id.kind)])
}
