//! Reads as much HTML as the pictures need from a review.

/// An element that holds no other of its own name.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    attributes: &'a str,
    pub inner: &'a str,
}

/// The text after the first `start`, up to the next `end`.
#[track_caller]
pub fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let Some((_, rest)) = text.split_once(start) else { panic!("the review has no {start}") };
    let Some((inside, _)) = rest.split_once(end) else { panic!("no {end} follows {start}") };
    inside
}

pub fn elements<'a>(html: &'a str, name: &str) -> Vec<Element<'a>> {
    let mut elements = Vec::new();
    for (start, opening) in html.match_indices(&format!("<{name}")) {
        let rest = &html[start + opening.len()..];
        // `<p` also starts `<path`.
        if rest.starts_with([' ', '>']) {
            let (attributes, _) = rest.split_once('>').unwrap();
            let inner = between(rest, ">", &format!("</{name}>"));
            elements.push(Element { attributes, inner });
        }
    }
    elements
}

impl<'a> Element<'a> {
    pub fn attribute(self, name: &str) -> &'a str {
        let start = format!(" {name}=\"");
        if self.attributes.contains(&start) { between(self.attributes, &start, "\"") } else { "" }
    }

    pub fn has_class(self, class: &str) -> bool {
        self.attribute("class").split(' ').any(|own| own == class)
    }

    /// The number that its `style` gives a property, without the unit.
    pub fn style(self, property: &str) -> f64 {
        let mut declarations = self.attribute("style").split(';');
        let value = declarations.find_map(|it| it.strip_prefix(&format!("{property}:")));
        value.unwrap().trim_end_matches(['%', 'p', 'x']).parse().unwrap()
    }

    /// Still escaped, and without what the page shows only on the chosen row.
    pub fn text(self) -> String {
        let mut pieces = self.inner.split('<');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let (tag, words) = piece.split_once('>').unwrap();
            if !tag.contains("\"pixels\"") && !tag.starts_with("button") {
                text += words;
            }
        }
        let words: Vec<_> = text.split_whitespace().collect();
        words.join(" ").replace("&thinsp;", "\u{2009}")
    }
}
