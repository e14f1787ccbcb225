//! A file for the importer: what it holds, its SVG, and what the importer's parsers see in that.

use kurbo::{Point, Size};
use roxmltree::{Document, Node};
use serde::{Deserialize, Serialize};
use svgtypes::Color;

use super::BUILD;
use crate::base::json;
use crate::base::xml::{SVG_NAMESPACE, escape};
use crate::map::{PointId, Table};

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

/// The manifest's tables, with the members that the app's decoder insists on.
#[derive(Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Claims {
    pub map_points: Table<PointId, ListedPoint>,
    pub triangles: Table<String, ListedTriangle>,
    pub zones: Table<String, ListedZone>,
}

#[derive(Default, Deserialize, Serialize)]
pub(super) struct ListedPoint {
    pub position: [f32; 2],
    pub roles: Vec<String>,
}

#[derive(Default, Deserialize, Serialize)]
pub(super) struct ListedTriangle {
    pub id: String,
    pub vertices: Vec<PointId>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ListedZone {
    pub display_name: String,
    pub corners: Vec<PointId>,
}

#[derive(Default)]
pub(super) struct ImportFile {
    pub manifest: Option<Claims>,
    pub triangles: Vec<PolygonElement>,
    pub groups: Table<String, GroupElement>,
}

impl ImportFile {
    pub fn to_svg(&self, location: &str, size: Size) -> String {
        let mut lines = vec![
            r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
            format!(
                r#"<svg xmlns="{SVG_NAMESPACE}" viewBox="0 0 {} {}">"#,
                size.width, size.height
            ),
            format!("<desc>Instructions for the importer of {BUILD}. Not a drawing.</desc>"),
        ];
        // First, because the app takes the first `<g id="data"` in the text, even a zone group.
        if let Some(manifest) = &self.manifest {
            lines.push(r#"<g id="data" display="none"><text>"#.into());
            let text = manifest.to_json(location, size);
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

    /// Reads back what [`ImportFile::to_svg`] wrote. The app finds nothing in a malformed file, and
    /// takes a manifest that does not decode for none.
    pub fn parse(svg: &str) -> Self {
        let Ok(document) = Document::parse(svg) else { return Self::default() };
        let layer = |id: &str| {
            document.root_element().children().find(|layer| layer.attribute("id") == Some(id))
        };
        let mut file = Self::default();
        if let Some(data) = layer("data") {
            let spans = data.descendants().filter(|node| node.has_tag_name("tspan"));
            let lines: Vec<_> = spans.filter_map(|span| span.text()).collect();
            file.manifest = serde_json::from_str(&lines.join("\n")).ok();
        }
        if let Some(triangles) = layer("triangles") {
            file.triangles = PolygonElement::all_in(triangles);
        }
        for group in layer("zones").iter().flat_map(Node::children) {
            if let Some(id) = group.attribute("id") {
                file.groups.insert(
                    id.into(),
                    GroupElement { colour: None, zones: PolygonElement::all_in(group) },
                );
            }
        }
        file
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

    fn all_in(group: Node<'_, '_>) -> Vec<Self> {
        let read = |polygon: Node<'_, '_>| {
            let points = svgtypes::PointsParser::from(polygon.attribute("points")?);
            let id = polygon.attribute("id").map(str::to_owned);
            Some(Self { id, vertices: points.map(Point::from).collect() })
        };
        group.children().filter_map(read).collect()
    }
}

impl Claims {
    fn to_json(&self, location: &str, size: Size) -> String {
        #[derive(Serialize)]
        #[serde(rename_all = "camelCase")]
        struct Whole<'a> {
            tap_resolver: ListedHeader,
            location: ListedLocation<'a>,
            #[serde(flatten)]
            tables: &'a Claims,
        }
        #[derive(Serialize)]
        #[serde(rename_all = "camelCase")]
        struct ListedHeader {
            version: &'static str,
            exported_at: &'static str,
            app: &'static str,
            device: &'static str,
        }
        #[derive(Serialize)]
        #[serde(rename_all = "camelCase")]
        struct ListedLocation<'a> {
            id: &'a str,
            map_dimensions: [i64; 2],
        }

        let whole = Whole {
            tap_resolver: ListedHeader {
                version: "1.0",
                exported_at: "",
                app: "tapdiff",
                device: "",
            },
            location: ListedLocation {
                id: location,
                map_dimensions: [size.width as i64, size.height as i64],
            },
            tables: self,
        };
        // The app undoes XML's escapes by search and replace, so none is left to undo.
        json::escape_where(json::pretty(&whole), |c| "&<>".contains(c))
    }
}
