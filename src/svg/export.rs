//! A map as an SVG to edit, in the form that the app's importer accepts: plain `polygon`s in map
//! pixels, and one whole line of the manifest in each `tspan`.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::time::SystemTime;

use foldhash::{HashMap, HashMapExt};
use jiff::Timestamp;
use kurbo::Point;
use svgtypes::Color;
use uuid::Uuid;
use uuid::fmt::Hyphenated;
use xmlwriter::{Indent, Options, XmlWriter};

use super::Artwork;
use crate::base::error::{Error, Result};
use crate::base::words::is_unprintable;
use crate::base::{atomic, json, xml};
use crate::map::code_id::code_id;
use crate::map::geometry::svg_points;
use crate::map::nullable::Nullable;
use crate::map::{Map, PolygonId, PolygonKind};

/// For groups that have no colour yet: hues that most colour-blind people tell apart.
const PALETTE: [&str; 6] = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];

impl Map {
    /// The map as an SVG to edit, with no background.
    pub fn to_svg(&self) -> String {
        export(self.clone(), &Artwork::default(), None)
    }

    /// The map as an SVG to edit, with the artwork, and with `exported_at` as its manifest's date.
    ///
    /// It reads neither files nor the clock, so a linked background keeps its link as it is.
    ///
    /// # Errors
    /// When the time is outside the years -9999 to 9999.
    pub fn export_svg(&self, artwork: &Artwork, exported_at: SystemTime) -> Result<String> {
        let exported_at = Timestamp::try_from(exported_at).map_err(|_| {
            Error::usage("the time of the export is out of range", "Give the present time.")
        })?;
        let mut map = self.clone();
        map.header.exported_at = None;
        map.header.complete(exported_at);
        Ok(export(map, artwork, None))
    }

    /// Writes what [`Map::export_svg`] gives.
    pub fn write_svg(
        &self,
        mut writer: impl io::Write,
        artwork: &Artwork,
        exported_at: SystemTime,
    ) -> io::Result<()> {
        let svg = self.export_svg(artwork, exported_at);
        let svg = svg.map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
        writer.write_all(svg.as_bytes())
    }

    /// Writes the map as an SVG to edit, whole or not at all. A linked background is linked anew
    /// from `path`.
    pub fn save_svg(&self, path: impl AsRef<Path>, artwork: &Artwork) -> Result<()> {
        let path = path.as_ref();
        let svg = export(self.clone(), artwork, Some(atomic::folder_of(path)));
        atomic::write(path, svg.as_bytes())
    }
}

/// `folder` is where the file will be, if it will be one.
fn export(map: Map, artwork: &Artwork, folder: Option<&Path>) -> String {
    let mut svg = Svg(XmlWriter::new(Options { indent: Indent::Spaces(2), ..Options::default() }));
    write_drawing(&mut svg, &map, artwork, folder);
    write_manifest(&mut svg, &with_required_members(map));
    svg.0.end_document()
}

/// Leaves the root open.
fn write_drawing(svg: &mut Svg, map: &Map, artwork: &Artwork, folder: Option<&Path>) {
    let size = map.size();
    let mut groups: BTreeMap<Option<&str>, Vec<_>> = BTreeMap::new();
    for (id, zone) in map.of_kind(PolygonKind::Zone) {
        groups.entry(zone.group()).or_default().push((id, zone));
    }
    let names = element_names(map);

    svg.0.write_declaration();
    svg.open(
        "svg",
        [("xmlns", xml::SVG_NAMESPACE), ("xmlns:xlink", "http://www.w3.org/1999/xlink")],
    );
    svg.attribute("viewBox", &format!("0 0 {} {}", size.width, size.height));
    svg.open("defs", []).open("style", []).0.write_text(&style_sheet(
        map,
        groups.keys().copied(),
        artwork,
    ));
    svg.close().close();
    if let Some(background) = &artwork.background {
        let (width, height) = (size.width.to_string(), size.height.to_string());
        svg.open(
            "image",
            [
                ("id", "map-background"),
                ("width", &width),
                ("height", &height),
                ("preserveAspectRatio", "none"),
            ],
        );
        svg.attribute("xlink:href", &background.href_from(folder)).close();
    }

    svg.open("g", [("id", PolygonKind::Triangle.layer())]);
    for (id, triangle) in map.of_kind(PolygonKind::Triangle) {
        svg.polygon(id.key(), "mesh", &map.ring(triangle));
    }
    svg.close().open("g", [("id", PolygonKind::Zone.layer())]);
    for (index, (group, zones)) in groups.iter().enumerate() {
        if let Some(group) = group {
            svg.open("g", [("id", &escape_id(group))]);
        }
        for (id, zone) in zones {
            let name = names.get(id).copied().unwrap_or(id.key());
            svg.polygon(name, &format!("zone{index}"), &map.ring(zone));
        }
        if group.is_some() {
            svg.close();
        }
    }
    svg.close();
}

/// The app reads a group's colour from a rule for one class, with the fill as six hex digits.
fn style_sheet<'a>(
    map: &Map,
    groups: impl Iterator<Item = Option<&'a str>>,
    artwork: &Artwork,
) -> String {
    let stroke = (map.size().max_side() / 1000.0).round().max(1.0);
    let mut rules = vec![rule("mesh", "#6b7785", 0.08, stroke)];
    for (index, group) in groups.enumerate() {
        let colour = match artwork.group_colour(group.unwrap_or_default()) {
            Some(Color { red, green, blue, .. }) => format!("#{red:02x}{green:02x}{blue:02x}"),
            None => PALETTE[index % PALETTE.len()].to_owned(),
        };
        rules.push(rule(&format!("zone{index}"), &colour, 0.25, stroke));
    }
    rules.join("\n      ")
}

fn rule(class: &str, colour: &str, opacity: f64, stroke: f64) -> String {
    format!(
        ".{class} {{ fill: {colour}; fill-opacity: {opacity}; stroke: {colour}; \
         stroke-width: {stroke}px; stroke-linejoin: round; }}"
    )
}

/// The zones drawn under their display name. The app takes a new zone's name from the `id`, and
/// knows an old one by its code ID, so the name serves only where it leads to the key.
fn element_names(map: &Map) -> HashMap<&PolygonId, &str> {
    let zones = map.of_kind(PolygonKind::Zone);
    let mut names: HashMap<_, _> =
        zones.filter_map(|(id, zone)| Some((id, zone.name()?))).collect();
    let mut uses = HashMap::new();
    for &name in names.values() {
        *uses.entry(name).or_insert(0) += 1;
    }
    // A key that is a UUID, or a copy of one, was never made from a name.
    names.retain(|id, name| uses[name] == 1 && (code_id(name) == id.key() || has_uuid(id.key())));
    names
}

fn has_uuid(key: &str) -> bool {
    let start = key.get(..Hyphenated::LENGTH).unwrap_or(key);
    Uuid::try_parse(key).is_ok() || Uuid::try_parse(start).is_ok()
}

/// XML cannot hold most control characters, so they are escaped as Illustrator escapes them.
fn escape_id(name: &str) -> String {
    name.chars()
        .map(|c| if is_unprintable(c) { format!("_x{:X}_", u32::from(c)) } else { c.into() })
        .collect()
}

/// Tiny and faint rather than hidden, which editors drop, and fitted inside the canvas, which
/// editors would grow around it.
fn write_manifest(svg: &mut Svg, map: &Map) {
    let lines: Vec<_> = map.to_json_lines().into_iter().map(to_ascii).collect();
    let longest = lines.iter().map(String::len).max().unwrap_or(0);
    let size = map.size();
    let fitting = (size.height / (lines.len() + 2) as f64).min(size.width / (longest + 2) as f64);
    let step = (fitting.clamp(1e-4, 1.0) * 1e4).floor();
    let steps = |n: usize| (n as f64 * step / 1e4).to_string();

    svg.open("g", [("id", "data")]);
    svg.open(
        "text",
        [
            ("font-family", "Courier, monospace"),
            ("font-size", &steps(1)),
            ("fill", "#808080"),
            ("fill-opacity", "0.05"),
        ],
    );
    for (index, line) in lines.iter().enumerate() {
        svg.open("tspan", [("x", &steps(1)), ("y", &steps(index + 1))]);
        // Indentation would land inside the text.
        svg.0.set_preserve_whitespaces(true);
        svg.0.write_text(line);
        svg.close().0.set_preserve_whitespaces(false);
    }
}

/// As escapes, these characters survive any font, code page and folding of spaces.
fn to_ascii(json: String) -> String {
    json::escape_where(json, |c| !(' '..='~').contains(&c) || "&<>".contains(c))
        .replace("  ", " \\u0020")
}

/// The map with the members that the app's decoder insists on.
fn with_required_members(mut map: Map) -> Map {
    map.header.complete(Timestamp::UNIX_EPOCH);
    for (id, polygon) in &mut map.polygons {
        match id.kind {
            PolygonKind::Zone if polygon.name.get().is_none() => {
                polygon.name = Nullable::Given(id.key().into())
            }
            PolygonKind::Triangle if polygon.uuid().is_none() => {
                polygon.uuid = Nullable::Given(id.stand_in_uuid(&map.location.id))
            }
            _ => {}
        }
    }
    map
}

struct Svg(XmlWriter);

impl Svg {
    fn open<const N: usize>(&mut self, element: &str, attributes: [(&str, &str); N]) -> &mut Self {
        self.0.start_element(element);
        for (name, value) in attributes {
            self.attribute(name, value);
        }
        self
    }

    /// xmlwriter escapes quotes alone, and those in quadratic time.
    fn attribute(&mut self, name: &str, value: &str) -> &mut Self {
        self.0.write_attribute(name, &xml::escape(value));
        self
    }

    fn polygon(&mut self, name: &str, class: &str, ring: &[Point]) {
        let (id, points) = (escape_id(name), svg_points(ring));
        self.open("polygon", [("id", &id), ("class", class), ("points", &points)]).close();
    }

    fn close(&mut self) -> &mut Self {
        self.0.end_element();
        self
    }
}
