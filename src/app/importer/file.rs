//! A file for the importer: what it holds, and its SVG.
//!
//! The app searches the text for tags as they are spelt here, so no general XML writer is used.

use kurbo::{Point, Size};
use svgtypes::Color;

use super::BUILD;
use super::manifest::Manifest;
use crate::base::json;
use crate::base::xml::{SVG_NAMESPACE, escape};
use crate::map::Table;

const DESCRIPTION: &str = "<desc>Instructions for the importer of";

/// Whether a file that starts with this text is one for the importer.
pub(crate) fn is_import_file(head: &str) -> bool {
    head.contains(DESCRIPTION)
}

/// A `polygon` element.
pub(super) struct PolygonElement {
    pub id: Option<String>,
    pub vertices: Vec<Point>,
}

/// A named group in the zones layer.
#[derive(Default)]
pub(super) struct GroupElement {
    pub colour: Option<Color>,
    pub zones: Vec<PolygonElement>,
}

#[derive(Default)]
pub(super) struct ImportFile {
    pub manifest: Option<Manifest>,
    pub triangles: Vec<PolygonElement>,
    pub groups: Table<String, GroupElement>,
}

impl ImportFile {
    pub fn to_svg(&self, size: Size) -> String {
        let mut lines = vec![
            r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
            format!(
                r#"<svg xmlns="{SVG_NAMESPACE}" viewBox="0 0 {} {}">"#,
                size.width, size.height
            ),
            format!("{DESCRIPTION} {BUILD}. Not a drawing.</desc>"),
        ];
        // First, because the app takes the first `<g id="data"` in the text, even a zone group.
        if let Some(manifest) = &self.manifest {
            lines.push(r#"<g id="data" display="none"><text>"#.into());
            // The app undoes XML's escapes by search and replace, so none is left to undo.
            let text = json::escape_where(json::pretty(manifest), |c| "&<>".contains(c));
            lines.extend(text.lines().map(|line| format!("<tspan>{}</tspan>", line.trim())));
            lines.push("</text></g>".into());
        }
        if !self.triangles.is_empty() {
            lines.push(r#"<g id="triangles" fill="none" stroke="gray">"#.into());
            lines.extend(self.triangles.iter().map(|shape| shape.to_svg("mesh")));
            lines.push("</g>".into());
        }
        if !self.groups.is_empty() {
            lines.push(r#"<g id="zones" fill="none" stroke="gray">"#.into());
            for (index, (id, group)) in self.groups.iter().enumerate() {
                // A new group takes the fill of its first zone's class.
                let class = format!("tapdiff{index}");
                if let Some(Color { red, green, blue, .. }) = group.colour {
                    let fill = format!("#{red:02x}{green:02x}{blue:02x}");
                    lines.push(format!("<style>.{class} {{ fill: {fill}; }}</style>"));
                }
                lines.push(format!(r#"<g id="{}">"#, escape(id)));
                lines.extend(group.zones.iter().map(|shape| shape.to_svg(&class)));
                lines.push("</g>".into());
            }
            lines.push("</g>".into());
        }
        lines.push("</svg>\n".into());
        lines.join("\n")
    }
}

impl PolygonElement {
    /// Coordinates are written in full: the importer puts points exactly where they say.
    fn to_svg(&self, class: &str) -> String {
        let id = self.id.as_ref().map(|id| format!(r#" id="{}""#, escape(id)));
        let points: Vec<_> = self.vertices.iter().map(|at| format!("{},{}", at.x, at.y)).collect();
        let (id, points) = (id.unwrap_or_default(), points.join(" "));
        format!(r#"<polygon{id} class="{class}" points="{points}"/>"#)
    }
}
