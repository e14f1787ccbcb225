//! Takes the bulk out of an SVG before it is parsed: embedded images, and the manifest's element
//! for every line. They are over nine tenths of a large file, and a tree of them would cost
//! several times its size. Line numbers stay as they were.

use std::ops::Range;

use super::text::push_without_layout;
use crate::base::xml::MAX_DEPTH;
use crate::base::xml::markup::{Markup, MarkupKind};

#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Fold {
    /// Neighbouring `text` elements become one, without their `tspan`s.
    Text,
    Nothing,
}

pub(super) struct Condensed {
    pub xml: String,
    /// Where each image's `data:` URI lies in the source.
    pub images: Vec<Range<usize>>,
}

impl Condensed {
    const IMAGE_PLACEHOLDER: &str = "data:,";

    /// Which of the `images` an `href` of the condensed XML stands for.
    pub fn image_index(href: &str) -> Option<usize> {
        href.strip_prefix(Self::IMAGE_PLACEHOLDER)?.parse().ok()
    }
}

pub(super) fn condense(source: &str, fold: Fold) -> Condensed {
    let mut out = Condensed { xml: String::new(), images: Vec::new() };
    let mut markup = Markup::new(source);
    let mut copied = 0;
    let mut folds = fold == Fold::Text;
    while let Some((tag, range)) = markup.next() {
        let element = &source[range.clone()];
        if folds && tag == MarkupKind::Start && is_named(element, "<text") {
            out.xml += &source[copied..range.end];
            copied = range.end;
            let unfolded = out.xml.len();
            match fold_run(source, markup.clone(), copied, &mut out.xml) {
                // Every member of the manifest has a colon. Labels keep their own places.
                Some((rest, _)) if !out.xml[unfolded..].contains(':') => {
                    out.xml.truncate(unfolded);
                    markup = rest;
                }
                Some((rest, end)) => (markup, copied) = (rest, end),
                // Something unusual is in it: leave it, and what follows, to the parser.
                None => {
                    out.xml.truncate(unfolded);
                    folds = false;
                }
            }
        } else if is_named(element, "<image")
            && let Some(uri) = data_uri(element)
        {
            let uri = range.start + uri.start..range.start + uri.end;
            out.xml += &source[copied..uri.start];
            out.xml += &format!(
                "{}{}{}",
                Condensed::IMAGE_PLACEHOLDER,
                out.images.len(),
                &source[uri.end..=uri.end]
            );
            push_line_breaks(&source[uri.clone()], &mut out.xml);
            copied = uri.end + 1;
            out.images.push(uri);
        }
    }
    out.xml += &source[copied..];
    out
}

/// Writes the character data of the `text` element that opened at `start`, and of those that
/// follow it at once, and one end tag. Gives the markup and the offset after them.
fn fold_run<'a>(
    source: &'a str,
    mut markup: Markup<'a>,
    start: usize,
    xml: &mut String,
) -> Option<(Markup<'a>, usize)> {
    const QUOTE: &str = "&quot;";
    let (mut position, mut open_spans, written) = (start, 0usize, xml.len());
    loop {
        let (tag, range) = markup.next()?;
        if position < range.start {
            push_without_layout(&source[position..range.start], xml);
        }
        position = range.end;
        let element = &source[range];
        match tag {
            MarkupKind::Start if is_named(element, "<tspan") && open_spans < MAX_DEPTH => {
                open_spans += 1
            }
            MarkupKind::Empty if is_named(element, "<tspan") => {}
            MarkupKind::End if is_named(element, "</tspan") => {
                open_spans = open_spans.checked_sub(1)?
            }
            MarkupKind::End if is_named(element, "</text") && open_spans == 0 => {
                let mut ahead = markup.clone();
                match ahead.next() {
                    Some((MarkupKind::Start, next))
                        if is_named(&source[next.clone()], "<text")
                            && source[position..next.start].trim_ascii().is_empty() =>
                    {
                        (markup, position) = (ahead, next.end);
                    }
                    _ => break,
                }
            }
            _ => return None,
        }
    }
    // Quotes need no escape here, and without any escape the parser takes the text uncopied.
    let (text, mut copied) = (xml.split_off(written), 0);
    for escape in memchr::memmem::find_iter(text.as_bytes(), QUOTE) {
        *xml += &text[copied..escape];
        xml.push('"');
        copied = escape + QUOTE.len();
    }
    *xml += &text[copied..];
    *xml += "</text";
    push_line_breaks(&source[start..position], xml);
    xml.push('>');
    Some((markup, position))
}

fn is_named(element: &str, opening: &str) -> bool {
    element.strip_prefix(opening).is_some_and(|rest| {
        matches!(rest.as_bytes(), [b' ' | b'\t' | b'\n' | b'\r' | b'>' | b'/', ..])
    })
}

/// Where in a tag the value of its `href` lies, if that is a `data:` URI.
fn data_uri(element: &str) -> Option<Range<usize>> {
    let bytes = element.as_bytes();
    let mut position = 0;
    loop {
        let quote = position + memchr::memchr2(b'"', b'\'', &bytes[position..])?;
        let value = quote + 1..quote + 1 + memchr::memchr(bytes[quote], &bytes[quote + 1..])?;
        let attribute = element[position..quote]
            .trim_end_matches(|c: char| c == '=' || c.is_ascii_whitespace());
        if attribute.ends_with("href") && element[value.clone()].starts_with("data:") {
            return Some(value);
        }
        position = value.end + 1;
    }
}

/// Inside a tag, line breaks count as lines and mean nothing.
fn push_line_breaks(removed: &str, xml: &mut String) {
    xml.extend(std::iter::repeat_n('\n', memchr::memchr_iter(b'\n', removed.as_bytes()).count()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folds_text_and_lifts_images_keeping_the_lines() {
        let source = "<svg><text x='>'>\n <tspan>a: </tspan>\n</text>\n<text>b<tspan/></text>\
                      <image href='data:x\ny'/><g/></svg>";
        let condensed = condense(source, Fold::Text);
        assert_eq!(
            condensed.xml,
            "<svg><text x='>'>a: b</text\n\n\n><image href='data:,0'\n/><g/></svg>"
        );
        assert_eq!(&source[condensed.images[0].clone()], "data:x\ny");
    }

    #[test]
    fn leaves_labels_and_unusual_text_alone() {
        for source in [
            "<text>a:<![CDATA[<b>]]></text>",
            "<text><tspan>a:</text>",
            "<!--<text>a:</text><text/>-->",
            "<text>a",
            "<text>Hall</text><text>Store</text>",
        ] {
            assert_eq!(condense(source, Fold::Text).xml, source);
        }
    }
}
