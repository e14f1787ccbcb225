//! The value of a CSS property, by an element's `style`, the style sheets, or its attribute.

use foldhash::HashMap;
use roxmltree::Document;
use simplecss::{AttributeOperator, PseudoClass, Selector};

use super::css::{self, Declared, declared};
use super::element::{Node, plain_attribute};

/// Editors write a rule for each look, not for each shape, so no drawing comes near this.
const MAX_RULES: usize = 10_000;
/// Each of these is tried on every element.
const MAX_RULES_WITHOUT_CLASS: usize = 256;
/// Matching a selector backtracks, at a cost exponential in the number of its compounds.
const MAX_COMPOUNDS: usize = 2;

/// The rules of a document's style sheets that set some properties.
#[derive(Default)]
pub(super) struct StyleSheet<'a> {
    rules: Vec<Rule<'a>>,
    /// Indices of the rules whose selector ends in a class, by that class.
    by_class: HashMap<&'a str, Vec<usize>>,
    without_class: Vec<usize>,
    /// Whether there were more rules than are kept.
    pub is_cut_short: bool,
}

struct Rule<'a> {
    selector: Selector<'a>,
    declarations: &'a str,
    /// False under `@media`, and for a selector of which only the end is understood.
    is_certain: bool,
}

/// The text of a `style` element.
pub(super) struct StyleText<'a> {
    css: &'a str,
    /// Whether it is only for some media, such as print.
    is_conditional: bool,
}

pub(super) fn style_texts<'a>(document: &'a Document<'a>) -> Vec<StyleText<'a>> {
    let mut texts = Vec::new();
    for style in document.descendants().filter(|node| node.tag_name().name() == "style") {
        let language = style.attribute("type").unwrap_or_default().trim();
        if !language.is_empty() && !language.eq_ignore_ascii_case("text/css") {
            continue;
        }
        let media = style.attribute("media").unwrap_or_default().trim();
        let is_conditional = !matches!(media, "" | "all" | "screen");
        // An XML comment cuts the text in two.
        let parts = style.children().filter(Node::is_text).filter_map(|part| part.text());
        texts.extend(parts.map(|css| StyleText { css, is_conditional }));
    }
    texts
}

impl<'a> StyleSheet<'a> {
    pub fn new(texts: &[StyleText<'a>], properties: &[&str]) -> Self {
        let mut sheet = Self::default();
        for text in texts {
            // The app writes a rule for each triangle, and a search is much faster than a parse.
            if !mentions(text.css, properties) {
                continue;
            }
            for block in css::blocks(text.css) {
                if properties.iter().all(|name| declared(block.declarations, name).is_none()) {
                    continue;
                }
                let is_conditional = text.is_conditional || block.is_nested;
                for selector in block.selectors.split(',') {
                    sheet.add(css::trim(selector), block.declarations, is_conditional);
                }
                if sheet.is_cut_short {
                    return sheet;
                }
            }
        }
        sheet
    }

    fn add(&mut self, selector: &'a str, declarations: &'a str, is_conditional: bool) {
        if self.rules.len() == MAX_RULES || self.without_class.len() == MAX_RULES_WITHOUT_CLASS {
            self.is_cut_short = true;
            return;
        }
        // A compound, such as `g.hall`, is what one element must match.
        let compounds =
            || selector.split([' ', '\t', '\n', '>', '+', '~']).filter(|c| !c.is_empty());
        let Some(subject) = compounds().next_back().map(subject) else { return };
        let is_short = compounds().count() <= MAX_COMPOUNDS;
        let whole = if is_short { Selector::parse(selector) } else { None };
        let is_certain = whole.is_some() && !is_conditional;
        let Some(selector) = whole.or_else(|| Selector::parse(subject)) else { return };
        match subject.rsplit_once('.').filter(|(_, class)| !class.contains('#')) {
            Some((_, class)) => self.by_class.entry(class).or_default().push(self.rules.len()),
            None => self.without_class.push(self.rules.len()),
        }
        self.rules.push(Rule { selector, declarations, is_certain });
    }

    /// The element's own value for a property. Nothing is inherited.
    pub fn value(&self, node: Node<'a>, property: &str) -> Option<&'a str> {
        self.css_value(node, property).or_else(|| plain_attribute(node, property).map(str::trim))
    }

    /// Like [`Self::value`], for a property that has no attribute.
    pub fn css_value(&self, node: Node<'a>, property: &str) -> Option<&'a str> {
        let inline = node.attribute("style").and_then(|style| declared(style, property));
        // Of two that are equally important, the last wins: so the element's own comes last.
        let candidates = self.by_rules(node, property).into_iter().chain(inline);
        Some(candidates.max_by_key(|declared| declared.is_important)?.value)
    }

    fn by_rules(&self, node: Node<'a>, property: &str) -> Option<Declared<'a>> {
        let certain = self.matching(node).filter(|(_, rule)| rule.is_certain);
        let ranked = certain.filter_map(|(index, rule)| {
            let declared = declared(rule.declarations, property)?;
            Some(((declared.is_important, rule.selector.specificity(), index), declared))
        });
        ranked.max_by_key(|(rank, _)| *rank).map(|(_, declared)| declared)
    }

    pub fn has_rule_for(&self, node: Node<'a>) -> bool {
        !self.rules.is_empty() && self.matching(node).next().is_some()
    }

    /// Whether a rule that may or may not apply to the element sets the property.
    pub fn is_in_doubt(&self, node: Node<'a>, property: &str) -> bool {
        self.matching(node)
            .any(|(_, rule)| !rule.is_certain && declared(rule.declarations, property).is_some())
    }

    fn matching(&self, node: Node<'a>) -> impl Iterator<Item = (usize, &Rule<'a>)> {
        let classes = node.attribute("class").unwrap_or_default().split_ascii_whitespace();
        let by_class = classes.filter_map(|class| self.by_class.get(class)).flatten();
        let candidates = by_class.chain(&self.without_class);
        candidates
            .map(|&index| (index, &self.rules[index]))
            .filter(move |(_, rule)| rule.selector.matches(&StyledNode(node)))
    }
}

fn mentions(css: &str, properties: &[&str]) -> bool {
    let css = css.to_ascii_lowercase();
    properties.iter().any(|property| css.contains(property))
}

/// The part of a compound that is sure to be understood: `rect.hall` of `rect.hall:last-child`.
fn subject(compound: &str) -> &str {
    const MATCHES_ANY_TAG: &[&str] = &["[", ":is(", ":where(", ":not(", "*|"];
    if MATCHES_ANY_TAG.iter().any(|start| compound.starts_with(start)) {
        return "*";
    }
    compound.split([':', '[']).next().unwrap_or(compound)
}

struct StyledNode<'a>(Node<'a>);

impl simplecss::Element for StyledNode<'_> {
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
