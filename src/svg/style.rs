//! The value of a CSS property, by an element's `style`, the style sheets, or its attribute.

use foldhash::HashMap;
use memchr::{memchr, memchr3, memmem};
use roxmltree::{Document, Node};
use simplecss::{AttributeOperator, PseudoClass, Selector};

const MAX_RULES: usize = 10_000;
/// Each of these is tried on every element.
const MAX_RULES_WITHOUT_CLASS: usize = 256;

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

/// The text of each `style` element.
pub(super) fn style_texts<'a>(document: &'a Document<'_>) -> Vec<&'a str> {
    let styles = document.descendants().filter(|node| node.tag_name().name() == "style");
    styles.filter_map(|node| node.text()).collect()
}

impl<'a> StyleSheet<'a> {
    pub fn new(texts: &[&'a str], properties: &[&str]) -> Self {
        let mut sheet = Self::default();
        // The app writes a rule for each triangle, and a search is much faster than a parse.
        let is_relevant = |text: &str| {
            properties.iter().any(|name| memmem::find(text.as_bytes(), name.as_bytes()).is_some())
        };
        let blocks = texts.iter().filter(|text| is_relevant(text)).flat_map(|text| blocks(text));
        for block in blocks {
            if properties.iter().any(|name| declared(block.declarations, name).is_some()) {
                for selector in block.selectors.split(',') {
                    sheet.add(selector.trim(), &block);
                }
            }
            if sheet.is_cut_short {
                break;
            }
        }
        sheet
    }

    fn add(&mut self, selector: &'a str, block: &Block<'a>) {
        if self.rules.len() == MAX_RULES || self.without_class.len() == MAX_RULES_WITHOUT_CLASS {
            self.is_cut_short = true;
            return;
        }
        // A compound, such as `g.hall`, is what one element must match.
        let compounds =
            || selector.split([' ', '\t', '\n', '>', '+', '~']).filter(|c| !c.is_empty());
        let Some(last) = compounds().next_back() else { return };
        let subject = last.split([':', '[']).next().unwrap_or(last);
        // Matching backtracks, at a cost exponential in the number of compounds.
        let whole = if compounds().count() <= 2 { Selector::parse(selector) } else { None };
        let is_certain = whole.is_some() && !block.is_conditional;
        let Some(selector) = whole.or_else(|| Selector::parse(subject)) else { return };
        match subject.rsplit_once('.').filter(|(_, class)| !class.contains('#')) {
            Some((_, class)) => self.by_class.entry(class).or_default().push(self.rules.len()),
            None => self.without_class.push(self.rules.len()),
        }
        self.rules.push(Rule { selector, declarations: block.declarations, is_certain });
    }

    /// The element's own value for a property. Nothing is inherited.
    pub fn value(&self, node: Node<'a, '_>, property: &str) -> Option<&'a str> {
        self.css_value(node, property).or_else(|| node.attribute(property).map(str::trim))
    }

    /// Like [`Self::value`], for a property that has no attribute.
    pub fn css_value(&self, node: Node<'a, '_>, property: &str) -> Option<&'a str> {
        if let Some(value) = node.attribute("style").and_then(|style| declared(style, property)) {
            return Some(value);
        }
        let certain = self.matching(node).filter(|(_, rule)| rule.is_certain);
        let ranked = certain.filter_map(|(index, rule)| {
            Some((rule.selector.specificity(), index, declared(rule.declarations, property)?))
        });
        ranked.max().map(|(.., value)| value)
    }

    pub fn has_rule_for(&self, node: Node<'a, '_>) -> bool {
        !self.rules.is_empty() && self.matching(node).next().is_some()
    }

    /// Whether a rule that may or may not apply to the element sets the property.
    pub fn is_in_doubt(&self, node: Node<'a, '_>, property: &str) -> bool {
        self.matching(node)
            .any(|(_, rule)| !rule.is_certain && declared(rule.declarations, property).is_some())
    }

    fn matching(&self, node: Node<'a, '_>) -> impl Iterator<Item = (usize, &Rule<'a>)> {
        let classes = node.attribute("class").unwrap_or_default().split_ascii_whitespace();
        let by_class = classes.filter_map(|class| self.by_class.get(class)).flatten();
        let candidates = by_class.chain(&self.without_class);
        candidates
            .map(|&index| (index, &self.rules[index]))
            .filter(move |(_, rule)| rule.selector.matches(&StyledNode(node)))
    }
}

/// A property's value among declarations. simplecss would stop at the first that it cannot read.
fn declared<'a>(declarations: &'a str, property: &str) -> Option<&'a str> {
    let mut pairs = declarations.rsplit(';').filter_map(|declaration| declaration.split_once(':'));
    let (_, value) = pairs.find(|(name, _)| after_comments(name).trim() == property)?;
    Some(value.trim().trim_end_matches("!important").trim_end())
}

fn after_comments(text: &str) -> &str {
    text.rsplit_once("*/").map_or(text, |(_, rest)| rest)
}

/// `selectors { declarations }`.
struct Block<'a> {
    selectors: &'a str,
    declarations: &'a str,
    /// Whether it is inside an at-rule, such as `@media`.
    is_conditional: bool,
}

fn blocks(css: &str) -> impl Iterator<Item = Block<'_>> {
    let bytes = css.as_bytes();
    let (mut position, mut open_at_rules) = (0, 0usize);
    std::iter::from_fn(move || {
        let mut start = position;
        loop {
            let at = position + memchr3(b'{', b'}', b'/', &bytes[position..])?;
            position = at + 1;
            match &bytes[at..] {
                [b'/', b'*', rest @ ..] => position = at + 4 + memmem::find(rest, b"*/")?,
                [b'/', ..] => continue,
                [b'}', ..] => open_at_rules = open_at_rules.saturating_sub(1),
                _ => {
                    // A statement such as `@import …;` may come before the selectors.
                    let selectors = css[start..at].rsplit(';').next()?.trim();
                    if !selectors.starts_with('@') {
                        let end = position + memchr(b'}', &bytes[position..])?;
                        let declarations = &css[position..end];
                        position = end + 1;
                        let is_conditional = open_at_rules > 0;
                        return Some(Block { selectors, declarations, is_conditional });
                    }
                    open_at_rules += 1;
                }
            }
            start = position;
        }
    })
}

struct StyledNode<'a, 'input>(Node<'a, 'input>);

impl simplecss::Element for StyledNode<'_, '_> {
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
