//! What an element says of itself: its attributes, whether it is drawn, and for whom.

use crate::base::xml::SVG_NAMESPACE;

/// The extensions that browsers have.
const EXTENSIONS: &[&str] = &["http://www.w3.org/1999/xhtml", "http://www.w3.org/1998/Math/MathML"];

/// A node that is used for as long as the text that it was parsed from.
pub(super) type Node<'a> = roxmltree::Node<'a, 'a>;

/// An attribute in no namespace. `Node::attribute` also takes an editor's own, such as `bx:d`.
pub(super) fn plain_attribute<'a>(node: Node<'a>, name: &str) -> Option<&'a str> {
    let mut attributes = node.attributes();
    Some(attributes.find(|it| it.name() == name && it.namespace().is_none())?.value())
}

/// `href`, or else the older `xlink:href`.
pub(super) fn href<'a>(node: Node<'a>) -> Option<&'a str> {
    let hrefs = node.attributes().filter(|attribute| attribute.name() == "href");
    Some(hrefs.min_by_key(|attribute| attribute.namespace().is_some())?.value())
}

pub(super) fn is_container(node: Node<'_>) -> bool {
    matches!(node.tag_name().name(), "g" | "a" | "switch" | "svg" | "symbol")
}

/// The elements that are drawn inside another, in their order.
pub(super) struct Content<'a> {
    next: Option<Node<'a>>,
    siblings: Siblings,
}

/// Which of an element's siblings are drawn after it.
enum Siblings {
    All,
    /// Those that a `switch` may show in its place.
    Alternatives,
    None,
}

impl<'a> Content<'a> {
    pub fn of(container: Node<'a>) -> Self {
        let (next, siblings) = match container.tag_name().name() {
            "switch" => (container.children().find(is_alternative), Siblings::Alternatives),
            _ => (container.children().find(is_drawn), Siblings::All),
        };
        Self { next, siblings }
    }

    /// What a `use` shows.
    pub fn only(target: Node<'a>) -> Self {
        Self { next: Some(target), siblings: Siblings::None }
    }
}

impl<'a> Iterator for Content<'a> {
    type Item = Node<'a>;

    fn next(&mut self) -> Option<Node<'a>> {
        let node = self.next.take()?;
        let mut later = node.next_siblings().skip(1);
        self.next = match self.siblings {
            Siblings::All => later.find(is_drawn),
            Siblings::Alternatives if audience(node) == Audience::Everyone => None,
            Siblings::Alternatives => later.find(is_alternative),
            Siblings::None => None,
        };
        Some(node)
    }
}

/// Who is shown an element.
#[derive(Clone, Copy, Eq, PartialEq)]
enum Audience {
    Everyone,
    SomeLanguages,
    Nobody,
}

fn is_drawn(node: &Node<'_>) -> bool {
    node.is_element()
        && node.tag_name().namespace().is_none_or(|namespace| namespace == SVG_NAMESPACE)
        && !matches!(node.tag_name().name(), "symbol" | "title" | "desc" | "metadata" | "defs")
        // LibreOffice saves an unpainted box with each shape.
        && node.attribute("class") != Some("BoundingBox")
}

/// Whether a `switch` may show this child. Old Illustrator's first needs an extension of Adobe's.
fn is_alternative(node: &Node<'_>) -> bool {
    is_drawn(node) && audience(*node) != Audience::Nobody
}

fn audience(node: Node<'_>) -> Audience {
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
pub(super) fn why_skipped(node: Node<'_>) -> Option<&'static str> {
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
    Some(why)
}
