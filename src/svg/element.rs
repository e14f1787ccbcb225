//! Which elements are drawn, and for whom: `switch`, and the attributes that set conditions.

use roxmltree::Node;

use super::length::Malformed;
use crate::base::xml::SVG_NAMESPACE;

/// The extensions that browsers have.
const EXTENSIONS: &[&str] = &["http://www.w3.org/1999/xhtml", "http://www.w3.org/1998/Math/MathML"];

/// Who is shown an element.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Audience {
    Everyone,
    SomeLanguages,
    Nobody,
}

pub(super) fn is_drawn(node: &Node<'_, '_>) -> bool {
    node.is_element()
        && node.tag_name().namespace().is_none_or(|namespace| namespace == SVG_NAMESPACE)
        && !matches!(node.tag_name().name(), "symbol" | "title" | "desc" | "metadata" | "defs")
        // LibreOffice saves an unpainted box with each shape.
        && node.attribute("class") != Some("BoundingBox")
}

/// Whether a `switch` may show this child. Old Illustrator's first needs an extension of Adobe's.
pub(super) fn is_alternative(node: &Node<'_, '_>) -> bool {
    is_drawn(node) && audience(*node) != Audience::Nobody
}

pub(super) fn audience(node: Node<'_, '_>) -> Audience {
    if let Some(required) = node.attribute("requiredExtensions") {
        let mut extensions = required.split_whitespace();
        if required.trim().is_empty() || !extensions.all(|name| EXTENSIONS.contains(&name)) {
            return Audience::Nobody;
        }
    }
    match node.attribute("systemLanguage").map(str::trim) {
        None => Audience::Everyone,
        Some("") => Audience::Nobody,
        Some(_) => Audience::SomeLanguages,
    }
}

/// Why the shapes in an element are skipped. A plan must not depend on the reader's language.
pub(super) fn why_skipped(node: Node<'_, '_>) -> Option<Malformed> {
    let mut shown_to = audience(node);
    if shown_to == Audience::Everyone && node.tag_name().name() == "switch" {
        // Even the last resort is shown only to those who get no earlier alternative.
        shown_to = node.children().find(is_alternative).map_or(shown_to, audience);
    }
    let why = match shown_to {
        Audience::Everyone => return None,
        Audience::SomeLanguages => "is shown only in some languages, by `systemLanguage`",
        Audience::Nobody => "has a `requiredExtensions` or `systemLanguage` that no browser meets",
    };
    Some(why.into())
}
