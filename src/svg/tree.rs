//! The parsed document, with its references and styles. Most drawings need few of them, so they
//! are indexed on first use.

use std::cell::OnceCell;

use foldhash::HashMap;
use percent_encoding::percent_decode_str;
use roxmltree::Document;
use svgtypes::Color;

use super::element::{Node, plain_attribute};
use super::length::{self, Malformed};
use super::style::{StyleSheet, StyleText, style_texts};
use crate::base::error::{Error, Result};

const GEOMETRY_PROPERTIES: &[&str] = &[
    "transform",
    "transform-origin",
    "transform-box",
    "translate",
    "rotate",
    "scale",
    "clip-path",
    "mask",
];
/// CSS can set these in place of the attributes of a `rect`, a `use` or a `path`.
const OUTLINE_PROPERTIES: &[&str] = &["x", "y", "width", "height", "rx", "ry", "d"];
const PAINT_PROPERTIES: &[&str] = &["fill", "stroke", "stroke-width", "opacity", "overflow"];
const VISIBILITY_PROPERTIES: &[&str] = &["display", "visibility"];

pub(super) struct Tree<'a> {
    pub document: &'a Document<'a>,
    /// The rules that move or clip an element.
    pub geometry: StyleSheet<'a>,
    style_texts: Vec<StyleText<'a>>,
    outline: OnceCell<StyleSheet<'a>>,
    paint: OnceCell<StyleSheet<'a>>,
    visibility: OnceCell<StyleSheet<'a>>,
    by_id: OnceCell<HashMap<&'a str, Node<'a>>>,
}

/// An element where it is drawn. Under a `use`, it inherits from that and not from its parents.
#[derive(Clone, Copy)]
pub(super) struct Instance<'a> {
    pub node: Node<'a>,
    pub shown_by: Option<Use<'a>>,
}

/// A `use` element, and the element that it shows.
#[derive(Clone, Copy)]
pub(super) struct Use<'a> {
    pub node: Node<'a>,
    pub target: Node<'a>,
}

impl<'a> Tree<'a> {
    pub fn new(document: &'a Document<'a>) -> Result<Self> {
        let style_texts = style_texts(document);
        let geometry = StyleSheet::new(&style_texts, GEOMETRY_PROPERTIES);
        if geometry.is_cut_short {
            return Err(Error::limit(
                "the style sheets have too many rules that move or clip shapes",
                "Save the drawing with presentation attributes in place of CSS.",
            ));
        }
        Ok(Self {
            document,
            geometry,
            style_texts,
            outline: OnceCell::new(),
            paint: OnceCell::new(),
            visibility: OnceCell::new(),
            by_id: OnceCell::new(),
        })
    }

    /// Whether anything may move or clip the element itself. This is the test that most fail.
    pub fn may_move_or_clip(&self, node: Node<'a>) -> bool {
        let mut names = node.attributes().map(|attribute| attribute.name());
        names.any(|name| matches!(name, "transform" | "style" | "clip-path" | "mask"))
            || self.geometry.has_rule_for(node)
    }

    /// Why the element's attributes may not give its outline: CSS overrides them.
    pub fn unread_geometry(&self, node: Node<'a>) -> Option<Malformed> {
        let properties: &[&str] = match node.tag_name().name() {
            "rect" => &["x", "y", "width", "height", "rx", "ry"],
            "use" => &["x", "y"],
            "path" => &["d"],
            _ => return None,
        };
        let sheet =
            self.outline.get_or_init(|| StyleSheet::new(&self.style_texts, OUTLINE_PROPERTIES));
        if sheet.is_cut_short {
            return Some("may be shaped by CSS rules, of which there are too many to read".into());
        }
        let property = properties.iter().find(|property| is_overridden(node, property, sheet))?;
        Some(format!("is shaped by the CSS property `{property}`, which is not read"))
    }

    /// The element that `#id` names. Other files are never opened.
    pub fn resolve(&self, reference: &str) -> Option<Node<'a>> {
        let id = reference.trim().strip_prefix('#')?;
        let by_id = self.by_id.get_or_init(|| {
            // Reversed, so that the first of several elements with one id wins.
            let nodes = self.document.descendants().rev();
            nodes.filter_map(|node| Some((node.attribute("id")?, node))).collect()
        });
        by_id.get(id).or_else(|| by_id.get(&*percent_decode_str(id).decode_utf8_lossy())).copied()
    }

    /// The element that `url(#id)` names.
    pub fn resolve_url(&self, value: &str) -> Option<Node<'a>> {
        let (reference, _) = value.strip_prefix("url(")?.rsplit_once(')')?;
        self.resolve(reference.trim().trim_matches(['"', '\'']))
    }

    pub fn fill_colour(&self, instance: Instance<'a>) -> Option<Color> {
        self.inherited(instance, "fill")?.parse().ok()
    }

    pub fn is_filled(&self, instance: Instance<'a>) -> bool {
        !matches!(self.inherited(instance, "fill"), Some("none" | "transparent"))
    }

    fn is_stroked(&self, instance: Instance<'a>) -> bool {
        !matches!(self.inherited(instance, "stroke"), None | Some("none" | "transparent"))
    }

    /// Whether it leaves no mark: it has neither fill nor stroke, or is wholly transparent.
    pub fn is_unpainted(&self, instance: Instance<'a>) -> bool {
        let opacity = self.inherited(instance, "opacity").and_then(|it| it.parse::<f64>().ok());
        if opacity == Some(0.0) {
            return true;
        }
        if self.is_filled(instance) || self.is_stroked(instance) {
            return false;
        }
        // A rule that is not read may well paint it.
        let paint = self.paint();
        !paint.is_cut_short
            && !paint.is_in_doubt(instance.node, "fill")
            && !paint.is_in_doubt(instance.node, "stroke")
    }

    /// In the element's own units.
    pub fn stroke_width(&self, instance: Instance<'a>) -> f64 {
        let value = self.inherited(instance, "stroke-width");
        value.and_then(|value| length::parse("stroke-width", value, 0.0).ok()).unwrap_or(1.0)
    }

    pub fn is_hidden(&self, node: Node<'a>) -> bool {
        !self.is_displayed(node) || self.is_visible(node) == Some(false)
    }

    /// If not, nothing in it is drawn.
    pub fn is_displayed(&self, node: Node<'a>) -> bool {
        self.visibility().value(node, "display") != Some("none")
    }

    /// `None` if it is as visible as its parent.
    pub fn is_visible(&self, node: Node<'a>) -> Option<bool> {
        match self.visibility().value(node, "visibility")? {
            "hidden" | "collapse" => Some(false),
            "visible" => Some(true),
            _ => None,
        }
    }

    /// Whether an `svg` or a `symbol` shows what lies outside its viewport.
    pub fn shows_overflow(&self, node: Node<'a>) -> bool {
        matches!(self.paint().value(node, "overflow"), Some("visible" | "auto"))
    }

    fn inherited(&self, instance: Instance<'a>, property: &str) -> Option<&'a str> {
        /// Paint is set on a shape or a group near it, and each step is a match of the rules.
        const MAX_ANCESTORS: usize = 32;
        let mut node = instance.node;
        for _ in 0..MAX_ANCESTORS {
            match self.paint().value(node, property) {
                None | Some("inherit") => {}
                value => return value,
            }
            node = match instance.shown_by {
                Some(shown_by) if shown_by.target == node => shown_by.node,
                _ => node.parent_element()?,
            };
        }
        None
    }

    fn visibility(&self) -> &StyleSheet<'a> {
        self.visibility.get_or_init(|| StyleSheet::new(&self.style_texts, VISIBILITY_PROPERTIES))
    }

    fn paint(&self) -> &StyleSheet<'a> {
        self.paint.get_or_init(|| StyleSheet::new(&self.style_texts, PAINT_PROPERTIES))
    }
}

/// Whether CSS may give a property of the outline another value than its attribute does.
fn is_overridden<'a>(node: Node<'a>, property: &str, sheet: &StyleSheet<'a>) -> bool {
    let differs = match (sheet.css_value(node, property), plain_attribute(node, property)) {
        (None, _) => false,
        (Some(value), None) => !matches!(value, "auto" | "0" | "0px"),
        (Some(value), Some(own)) => value.trim_end_matches("px") != own.trim_end_matches("px"),
    };
    differs || sheet.is_in_doubt(node, property)
}
