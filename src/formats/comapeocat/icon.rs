//! The rules for an icon, and when two icons draw the same.

use roxmltree::Node;

use crate::base::finding::Finding;
use crate::base::text::line_of;
use crate::base::words::excerpt;
use crate::base::xml;

/// The specification asks for icons that suit about 100 px.
const MEDIUM_SIZES: std::ops::RangeInclusive<f64> = 16.0..=512.0;

pub(super) fn check(svg: &str) -> Vec<Finding> {
    let document = match xml::parse(svg) {
        Ok(document) => document,
        Err(error) => return vec![Finding::from_error("invalid-icon", &error)],
    };
    let root = document.root_element();
    let (name, namespace) = (root.tag_name().name(), root.tag_name().namespace());
    if name != "svg" || namespace.is_some_and(|namespace| namespace != xml::SVG_NAMESPACE) {
        let message = format!(
            "expected SVG, but found <{}> of another kind of XML. Save it as SVG.",
            excerpt(name)
        );
        return vec![Finding::error("invalid-icon", message)];
    }
    let mut findings = Vec::new();
    if namespace.is_none() {
        let message =
            format!("browsers will not draw it. Add xmlns=\"{}\" to <svg>.", xml::SVG_NAMESPACE);
        findings.push(Finding::warning("icon-namespace", message));
    }
    let mut sides = ["width", "height"].into_iter().filter_map(|side| root.attribute(side));
    let is_odd = |side: &&str| {
        side.trim_end_matches("px").parse().is_ok_and(|px| !MEDIUM_SIZES.contains(&px))
    };
    if let Some(side) = sides.find(is_odd)
        && !root.has_attribute("viewBox")
    {
        let message = format!(
            "a side is {}, and it cannot scale to about 100 px. Add a viewBox.",
            excerpt(side)
        );
        findings.push(Finding::warning("icon-size", message));
    }
    if let Some((node, what)) = root.descendants().find_map(|node| Some((node, script(node)?))) {
        let offset = svg.len() - svg.trim_start().len() + node.range().start;
        let finding =
            Finding::warning("icon-script", format!("{what} would run in a browser. Remove it."));
        findings.push(finding.at_line(line_of(svg.as_bytes(), offset)));
    }
    findings
}

fn script(node: Node) -> Option<String> {
    if node.tag_name().name().eq_ignore_ascii_case("script") {
        return Some("<script>".into());
    }
    let found = node
        .attributes()
        .find(|found| starts(found.name(), "on") || starts(found.value(), "javascript:"))?;
    Some(format!("the script in `{}`", excerpt(found.name())))
}

/// Browsers skip white space inside a URL's scheme.
fn starts(text: &str, prefix: &str) -> bool {
    let letters = text.bytes().filter(|byte| *byte > b' ').map(|byte| byte.to_ascii_lowercase());
    letters.take(prefix.len()).eq(prefix.bytes())
}

/// Whether only comments, indentation, quoting and the order of attributes differ.
pub(super) fn same(old: &str, new: &str) -> bool {
    if old == new {
        return true;
    }
    let (Ok(old), Ok(new)) = (xml::parse(old), xml::parse(new)) else { return false };
    same_node(old.root(), new.root())
}

/// The parser's depth limit bounds the recursion.
fn same_node(old: Node, new: Node) -> bool {
    let matters = |node: &Node| node.is_element() || !text(*node).is_empty();
    let (olds, news) = (old.children().filter(matters), new.children().filter(matters));
    old.tag_name() == new.tag_name()
        && text(old) == text(new)
        && attributes(old) == attributes(new)
        && olds.clone().count() == news.clone().count()
        && olds.zip(news).all(|(old, new)| same_node(old, new))
}

fn attributes<'a>(node: Node<'a, '_>) -> Vec<(Option<&'a str>, &'a str, Vec<&'a str>)> {
    let mut all: Vec<_> =
        node.attributes().map(|it| (it.namespace(), it.name(), words(it.value()))).collect();
    all.sort_unstable();
    all
}

fn text<'a>(node: Node<'a, '_>) -> Vec<&'a str> {
    if node.is_text() { words(node.text().unwrap_or_default()) } else { Vec::new() }
}

fn words(text: &str) -> Vec<&str> {
    text.split_ascii_whitespace().collect()
}
