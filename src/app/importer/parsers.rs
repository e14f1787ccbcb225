//! What the app sees in a file, as in its `TriangleSVGParser.swift` and `ZoneSVGParser.swift`, and
//! in `SVGManifest.extract`.

use kurbo::Point;
use roxmltree::{Document, Node, TextPos};

use super::manifest::Manifest;
use crate::base::xml::markup::{Markup, MarkupKind};
use crate::map::Table;

// A last vertex that is this near to the first, in pixels, only closes the ring. The two parsers
// each have their own number, and that for zones holds on each axis.
const CLOSES_A_TRIANGLE: f64 = 1.0;
const CLOSES_A_ZONE: f64 = 0.1;

pub(super) struct ParsedFile {
    /// `None` also if it does not decode.
    pub manifest: Option<Manifest>,
    pub triangles: Vec<RawTriangle>,
    pub zones: ParsedZones,
    /// The parsers stop at a fault of the XML, and keep what came before it.
    pub xml_error: Option<roxmltree::Error>,
}

pub(super) struct RawTriangle {
    pub id: Option<String>,
    pub vertices: [Point; 3],
}

#[derive(Default)]
pub(super) struct ParsedZones {
    /// Each group, with how many of its shapes have no `id`.
    pub groups: Table<String, usize>,
    /// The shapes of three corners or more.
    pub shapes: Vec<RawZone>,
    /// The `id` and the number of corners of each shape that has not four.
    pub misshapen: Vec<(String, usize)>,
}

pub(super) struct RawZone {
    pub id: String,
    pub group: String,
    pub corners: Vec<Point>,
}

/// The parsers see tags one by one, and no tree.
#[derive(Clone, Copy)]
enum Tag<'a> {
    GroupStart { id: Option<&'a str> },
    GroupEnd { id: Option<&'a str> },
    Polygon { id: Option<&'a str>, points: &'a str },
}

impl ParsedFile {
    pub fn read(svg: &str) -> Self {
        let sound_part;
        let (document, xml_error) = match Document::parse(svg) {
            Ok(document) => (Some(document), None),
            Err(error) => {
                sound_part = closed_before(svg, error.pos());
                (Document::parse(&sound_part).ok(), Some(error))
            }
        };
        let mut tags = Vec::new();
        if let Some(document) = &document {
            list_tags(document.root(), &mut tags);
        }
        Self {
            manifest: manifest(svg),
            triangles: triangles(&tags),
            zones: zones(&tags),
            xml_error,
        }
    }
}

/// The markup before a fault, with end tags for the elements that are open there.
fn closed_before(svg: &str, fault: TextPos) -> String {
    let mut lines = svg.split_inclusive('\n');
    let mut before: String = lines.by_ref().take(fault.row as usize - 1).collect();
    before.extend(lines.flat_map(str::chars).take(fault.col as usize - 1));
    let (mut open, mut length) = (Vec::new(), 0);
    for (kind, range) in Markup::new(&before) {
        length = range.end;
        if kind == MarkupKind::Start {
            open.extend(before[range][1..].split(|c: char| c == '>' || c.is_whitespace()).next());
        } else if kind == MarkupKind::End {
            open.pop();
        }
    }
    let end_tags: String = open.iter().rev().map(|name| format!("</{name}>")).collect();
    before[..length].to_owned() + &end_tags
}

fn list_tags<'a>(node: Node<'a, '_>, tags: &mut Vec<Tag<'a>>) {
    let (name, id) = (node.tag_name().name(), node.attribute("id"));
    match (name, node.attribute("points")) {
        ("g", _) => tags.push(Tag::GroupStart { id }),
        ("polygon", Some(points)) => tags.push(Tag::Polygon { id, points }),
        _ => {}
    }
    for child in node.children() {
        list_tags(child, tags);
    }
    if name == "g" {
        tags.push(Tag::GroupEnd { id });
    }
}

/// Only groups without an `id` are counted as they open, so the end of one that has an `id` is
/// taken for the end of the layer.
fn triangles(tags: &[Tag<'_>]) -> Vec<RawTriangle> {
    let mut found = Vec::new();
    // `None` outside the layer.
    let mut depth = None::<usize>;
    for tag in tags {
        match *tag {
            Tag::GroupStart { id: Some(id) } if id.eq_ignore_ascii_case("triangles") => {
                depth = Some(0);
            }
            Tag::GroupStart { id: None } => depth = depth.map(|depth| depth + 1),
            Tag::GroupEnd { .. } => depth = depth.and_then(|depth| depth.checked_sub(1)),
            Tag::Polygon { id, points } if depth.is_some() => {
                let vertices = match vertices(points)[..] {
                    [a, b, c] => [a, b, c],
                    [a, b, c, closing] if closing.distance(a) < CLOSES_A_TRIANGLE => [a, b, c],
                    _ => continue,
                };
                found.push(RawTriangle { id: id.map(str::to_owned), vertices });
            }
            Tag::GroupStart { .. } | Tag::Polygon { .. } => {}
        }
    }
    found
}

/// A shape counts only directly in a group that has an `id`.
fn zones(tags: &[Tag<'_>]) -> ParsedZones {
    let mut found = ParsedZones::default();
    let (mut is_in_layer, mut group, mut depth) = (false, "", 0_usize);
    for tag in tags {
        match *tag {
            Tag::GroupStart { id: Some(id) } if id.eq_ignore_ascii_case("zones") => {
                is_in_layer = true;
            }
            Tag::GroupEnd { id: Some(id) } if id.eq_ignore_ascii_case("zones") => {
                is_in_layer = false;
            }
            Tag::GroupStart { id: Some(id) } if is_in_layer && depth == 0 => {
                (group, depth) = (id, 1);
                found.groups.entry(id.into()).or_default();
            }
            Tag::GroupStart { .. } if depth > 0 => depth += 1,
            Tag::GroupEnd { .. } => depth = depth.saturating_sub(1),
            Tag::Polygon { id, points } if is_in_layer && depth == 1 => {
                found.add(group, id, vertices(points));
            }
            Tag::GroupStart { .. } | Tag::Polygon { .. } => {}
        }
    }
    found
}

impl ParsedZones {
    fn add(&mut self, group: &str, id: Option<&str>, mut corners: Vec<Point>) {
        let id = match id {
            Some("") | None => {
                let unnamed = self.groups.entry(group.into()).or_default();
                *unnamed += 1;
                format!("{group}-{unnamed:02}")
            }
            Some(id) => id.into(),
        };
        if let [first, .., last] = corners[..]
            && (first.x - last.x).abs() < CLOSES_A_ZONE
            && (first.y - last.y).abs() < CLOSES_A_ZONE
        {
            corners.pop();
        }
        if corners.len() != 4 {
            self.misshapen.push((id.clone(), corners.len()));
        }
        if corners.len() >= 3 {
            self.shapes.push(RawZone { id, group: group.into(), corners });
        }
    }
}

fn vertices(points: &str) -> Vec<Point> {
    let words = points.split(|c: char| c == ',' || c.is_whitespace());
    let numbers: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
    numbers.chunks_exact(2).map(|pair| Point::new(pair[0], pair[1])).collect()
}

/// The app finds the manifest by searching the text, and undoes XML's escapes the same way.
fn manifest(svg: &str) -> Option<Manifest> {
    const ESCAPES: [(&str, &str); 5] =
        [("&quot;", "\""), ("&apos;", "'"), ("&lt;", "<"), ("&gt;", ">"), ("&amp;", "&")];
    let lines: Vec<_> = data_layer(svg)?.split("<tspan").skip(1).filter_map(plain_span).collect();
    let mut json = lines.join("\n");
    for (escape, character) in ESCAPES {
        json = json.replace(escape, character);
    }
    serde_json::from_str(&json).ok()
}

fn data_layer(svg: &str) -> Option<&str> {
    let (_, content) = svg.split_once(r#"<g id="data""#)?.1.split_once('>')?;
    let mut depth = 1;
    for (at, _) in content.match_indices('<') {
        depth += i32::from(content[at..].starts_with("<g"));
        depth -= i32::from(content[at..].starts_with("</g>"));
        if depth == 0 {
            return Some(&content[..at]);
        }
    }
    None
}

/// The text of a `tspan` that holds no element, from what follows `<tspan`.
fn plain_span(rest: &str) -> Option<&str> {
    let (text, next_tag) = rest.split_once('>')?.1.split_once('<')?;
    next_tag.starts_with("/tspan>").then_some(text)
}
