//! The faults that make a map unusable: wrong numbers of corners, and points that do not exist.

use super::{Map, PolygonKind};
use crate::base::error::{Error, Result};
use crate::base::finding::Finding;
use crate::base::json;

impl Map {
    /// Every such fault, with its JSON path.
    pub(crate) fn faults(&self) -> Vec<Finding> {
        let mut faults = Vec::new();
        for (id, polygon) in &self.polygons {
            let (kind, label) = (id.kind, polygon.label(id));
            let member = if kind == PolygonKind::Zone { "corners" } else { "vertices" };
            let path = || json::path(&[kind.layer(), id.key(), member]);
            if polygon.points.len() != kind.corners() {
                let (expected, found) = (kind.corners(), polygon.points.len());
                let message = format!(
                    "expected {expected} {member} in the {kind} {label}, but found {found}"
                );
                faults.push(Finding::error("wrong-corner-count", message).at_path(path()));
            }
            for (index, point) in polygon.points.iter().enumerate() {
                if !self.points.contains_key(point) {
                    let message = format!(
                        "the {kind} {label} refers to the point {point}, which does not exist"
                    );
                    faults.push(
                        Finding::error("dangling-point", message)
                            .at_path(format!("{}[{index}]", path())),
                    );
                }
            }
        }
        faults
    }

    /// Refuses a map that has any, and lists them.
    pub(crate) fn check(&self) -> Result<()> {
        let faults: Vec<_> = self.faults().into_iter().map(|fault| fault.message).collect();
        if faults.is_empty() {
            return Ok(());
        }
        let remedy =
            "Export the map from the app again. For a drawing, name that export with --base.";
        Err(self.name_file(
            Error::invalid("the manifest contradicts itself", remedy).with_details(faults),
        ))
    }

    pub(crate) fn checked(self) -> Result<Self> {
        self.check().map(|()| self)
    }
}
