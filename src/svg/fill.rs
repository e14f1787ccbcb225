//! The colour that a shape is filled with, by attribute, style or style sheet.

use roxmltree::{Document, Node};
use simplecss::{AttributeOperator, PseudoClass, StyleSheet};
use svgtypes::Color;

use super::placement::styled;

pub(super) struct Fills<'a> {
    /// Only the rules that set a fill, least specific first.
    sheet: StyleSheet<'a>,
}

impl<'a> Fills<'a> {
    /// Colours are a courtesy, so a style sheet past these bounds is read in part.
    const MAX_BYTES: usize = 1 << 16;
    const MAX_SHEETS: usize = 8;

    pub fn new(document: &'a Document<'_>) -> Self {
        let mut sheet = StyleSheet::new();
        let styles = document
            .descendants()
            .filter(|node| node.tag_name().name() == "style")
            .filter_map(|node| node.text());
        for text in styles.take(Self::MAX_SHEETS) {
            sheet.parse_more(&text[..text.floor_char_boundary(Self::MAX_BYTES)]);
        }
        // Matching backtracks, at a cost exponential in the length of the selector.
        sheet.rules.retain(|rule| {
            rule.declarations.iter().any(|declaration| declaration.name == "fill")
                && rule.selector.to_string().matches(' ').count() <= 1
        });
        Self { sheet }
    }

    pub fn of(&self, shape: Node<'_, '_>) -> Option<Color> {
        let fill = shape.ancestors().filter(Node::is_element).take(8).find_map(|node| {
            let rule =
                || self.sheet.rules.iter().rev().find(|rule| rule.selector.matches(&Styled(node)));
            let declared =
                || rule()?.declarations.iter().rfind(|declaration| declaration.name == "fill");
            styled(node, "fill")
                .or_else(|| Some(declared()?.value))
                .or_else(|| node.attribute("fill"))
        });
        fill?.parse().ok()
    }
}

struct Styled<'a, 'input>(Node<'a, 'input>);

impl simplecss::Element for Styled<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}
