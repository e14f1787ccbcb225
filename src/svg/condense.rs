//! Takes the bulk out of an SVG before it is parsed: embedded images, and the manifest's element
//! for every line. They are over nine tenths of a large file, and a tree of them would cost
//! several times its size.
//!
//! ```text
//! <image href="data:image/png;base64,iVBO…"/>        <image href="data:,0"/>
//! <text y="1"><tspan>{&quot;a&quot;:</tspan></text>  <text y="1">{"a":1}</text
//! <text y="2"><tspan>1}</tspan></text>               >
//! ```
//!
//! Line numbers stay as they were: the line breaks move into a tag, where they mean nothing.

use std::io::{BufRead, Read};
use std::ops::Range;
use std::sync::Arc;

use super::artwork::Background;
use super::text::push_without_layout;
use crate::base::xml::MAX_DEPTH;
use crate::base::xml::markup::{Markup, MarkupKind};

const IMAGE_PLACEHOLDER: &str = "data:,";

#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Fold {
    /// Neighbouring `text` elements become one, without their `tspan`s.
    Text,
    Nothing,
}

#[derive(Default)]
pub(super) struct Condensed {
    pub xml: String,
    pub images: Images,
}

/// The images that were lifted out.
#[derive(Default)]
pub(super) struct Images(Vec<Background>);

impl Images {
    /// The image that an `href` of the condensed XML stands for, embedded or linked.
    pub fn resolve(&self, href: String) -> Background {
        let number = href.strip_prefix(IMAGE_PLACEHOLDER);
        match number.and_then(|number| self.0.get(number.parse::<usize>().ok()?)) {
            Some(image) => image.clone(),
            None => Background::from_href(href),
        }
    }
}

/// Condenses a text that is in memory.
pub(super) fn whole(source: &Arc<String>, fold: Fold) -> Condensed {
    let mut condenser = Condenser::new(fold);
    condenser.take_last(source);
    condenser.condensed
}

/// Like [`whole`] with [`Fold::Text`], but holds only about `piece_bytes` of the source at a time.
///
/// `None` if the source cannot be read, is not UTF-8, or has text that turns out not to fold when
/// its start is already gone.
pub(super) fn in_pieces(mut source: impl BufRead, piece_bytes: usize) -> Option<Condensed> {
    let mut condenser = Condenser::new(Fold::Text);
    let mut bytes = Vec::new();
    loop {
        // What was left over is scanned again. Doubling keeps that linear for a long comment.
        let length = piece_bytes.max(bytes.len());
        bytes.reserve(2 * piece_bytes);
        source.by_ref().take(length as u64).read_to_end(&mut bytes).ok()?;
        // A piece that ends so cuts no character in two, and no `<![CDATA[`.
        source.read_until(b'>', &mut bytes).ok()?;
        let piece = Arc::new(String::from_utf8(bytes).ok()?);
        if source.fill_buf().ok()?.is_empty() {
            condenser.take_last(&piece);
            return (!condenser.has_lost_text).then_some(condenser.condensed);
        }
        bytes = condenser.take(&piece).into();
    }
}

struct Condenser {
    condensed: Condensed,
    fold: Fold,
    /// The `text` elements that the scan is in.
    block: Option<TextBlock>,
    has_lost_text: bool,
}

impl Condenser {
    fn new(fold: Fold) -> Self {
        Self { condensed: Condensed::default(), fold, block: None, has_lost_text: false }
    }

    /// Gives what follows the last whole tag, for the next piece to start with.
    fn take<'a>(&mut self, piece: &'a Arc<String>) -> &'a str {
        let (pending, rest) = self.scan(piece);
        match &mut self.block {
            Some(block) if block.is_json() => block.fold(pending, &mut self.condensed.xml),
            _ => self.condensed.xml += pending,
        }
        rest
    }

    fn take_last(&mut self, piece: &Arc<String>) {
        let (pending, rest) = self.scan(piece);
        self.end_block(pending);
        self.condensed.xml += rest;
    }

    /// Gives the end of the piece in two parts: what is scanned but not yet written, and the rest.
    fn scan<'a>(&mut self, piece: &'a Arc<String>) -> (&'a str, &'a str) {
        let (mut written, mut scanned) = (0, 0);
        for (kind, range) in Markup::new(piece) {
            let tag = &piece[range.clone()];
            if let Some(block) = &mut self.block {
                if block.extend(&piece[scanned..range.start], kind, tag) {
                    scanned = range.end;
                    continue;
                }
                self.end_block(&piece[written..scanned]);
                written = scanned;
            }
            if self.fold == Fold::Text && opens_text(kind, tag) {
                self.condensed.xml += &piece[written..range.end];
                written = range.end;
                self.block = Some(TextBlock::at(self.condensed.xml.len()));
            } else if is_named(tag, "<image")
                && let Some(uri) = data_uri(tag)
            {
                let uri = range.start + uri.start..range.start + uri.end;
                self.condensed.xml += &piece[written..uri.start];
                written = uri.end + 1;
                self.lift_image(piece, uri);
            }
            scanned = range.end;
        }
        (&piece[written..scanned], &piece[scanned..])
    }

    /// Writes a placeholder for the URI, and the quote that follows it.
    fn lift_image(&mut self, piece: &Arc<String>, uri: Range<usize>) {
        let Condensed { xml, images: Images(images) } = &mut self.condensed;
        let (number, quote) = (images.len(), &piece[uri.end..=uri.end]);
        *xml += &format!("{IMAGE_PLACEHOLDER}{number}{quote}");
        *xml += &"\n".repeat(line_breaks(&piece[uri.clone()]));
        images.push(Background::embedded_in(Arc::clone(piece), uri));
    }

    /// Writes the `pending` source, or the folded block if that source is the end of one.
    fn end_block(&mut self, pending: &str) {
        let xml = &mut self.condensed.xml;
        match self.block.take() {
            // Something unusual is in it: leave it, and what follows, to the parser.
            Some(block) if block.is_in_text => {
                self.fold = Fold::Nothing;
                self.has_lost_text = block.is_partly_folded;
                *xml += pending;
            }
            Some(mut block) if block.is_json() => {
                block.fold(pending, xml);
                *xml += &format!("</text{}>", "\n".repeat(block.line_breaks));
            }
            _ => *xml += pending,
        }
    }
}

/// `text` elements that follow each other at once, and hold nothing but `tspan`s.
#[derive(Default)]
struct TextBlock {
    /// Where the part that is not folded yet starts, in the condensed XML.
    start: usize,
    /// The character data of that part.
    data: String,
    has_brace: bool,
    has_colon: bool,
    /// False between two of the elements, and after the last.
    is_in_text: bool,
    open_spans: usize,
    is_partly_folded: bool,
    /// Those of the source that is folded.
    line_breaks: usize,
}

impl TextBlock {
    fn at(start: usize) -> Self {
        Self { start, is_in_text: true, ..Self::default() }
    }

    /// Labels, even `Hall: east`, are not folded: each keeps its own words and its own place.
    fn is_json(&self) -> bool {
        self.has_brace && self.has_colon
    }

    /// Takes in a tag and the character data before it. False if they are no part of the block.
    fn extend(&mut self, data: &str, kind: MarkupKind, tag: &str) -> bool {
        if !self.is_in_text {
            self.is_in_text = opens_text(kind, tag) && data.trim_ascii().is_empty();
            return self.is_in_text;
        }
        match kind {
            MarkupKind::Start if is_named(tag, "<tspan") && self.open_spans < MAX_DEPTH => {
                self.open_spans += 1;
            }
            MarkupKind::Empty if is_named(tag, "<tspan") => {}
            MarkupKind::End if is_named(tag, "</tspan") && self.open_spans > 0 => {
                self.open_spans -= 1;
            }
            MarkupKind::End if is_named(tag, "</text") && self.open_spans == 0 => {
                self.is_in_text = false;
            }
            _ => return false,
        }
        if !data.is_empty() {
            self.has_brace = self.has_brace || data.contains('{');
            self.has_colon = self.has_colon || data.contains(':');
            push_without_layout(data, &mut self.data);
        }
        true
    }

    /// Puts the character data in the place of its source, which ends with `pending`.
    fn fold(&mut self, pending: &str, xml: &mut String) {
        const QUOTE: &str = "&quot;";
        self.line_breaks += line_breaks(&xml[self.start..]) + line_breaks(pending);
        xml.truncate(self.start);
        // Quotes need no escape here, and without any escape the parser takes the text uncopied.
        let mut copied = 0;
        for escape in memchr::memmem::find_iter(self.data.as_bytes(), QUOTE) {
            *xml += &self.data[copied..escape];
            xml.push('"');
            copied = escape + QUOTE.len();
        }
        *xml += &self.data[copied..];
        self.data.clear();
        self.start = xml.len();
        self.is_partly_folded = true;
    }
}

fn opens_text(kind: MarkupKind, tag: &str) -> bool {
    kind == MarkupKind::Start && is_named(tag, "<text")
}

fn is_named(tag: &str, opening: &str) -> bool {
    tag.strip_prefix(opening).is_some_and(|rest| {
        matches!(rest.as_bytes(), [b' ' | b'\t' | b'\n' | b'\r' | b'>' | b'/', ..])
    })
}

/// Where in a tag the value of its `href` lies, if that is a `data:` URI.
fn data_uri(tag: &str) -> Option<Range<usize>> {
    let bytes = tag.as_bytes();
    let mut position = 0;
    loop {
        let quote = position + memchr::memchr2(b'"', b'\'', &bytes[position..])?;
        let value = quote + 1..quote + 1 + memchr::memchr(bytes[quote], &bytes[quote + 1..])?;
        let attribute =
            tag[position..quote].trim_end_matches(|c: char| c == '=' || c.is_ascii_whitespace());
        if attribute.ends_with("href") && tag[value.clone()].starts_with("data:") {
            return Some(value);
        }
        position = value.end + 1;
    }
}

fn line_breaks(text: &str) -> usize {
    memchr::memchr_iter(b'\n', text.as_bytes()).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    const FOLDED: &str = "<svg><text x='>'>\n <tspan>{a: </tspan>\n</text>\n<text>b<tspan/></text>\
                          <image href='data:x\ny'/><g/></svg>";

    fn condensed(source: &str) -> Condensed {
        whole(&Arc::new(source.into()), Fold::Text)
    }

    fn uris(images: &Images) -> Vec<String> {
        images.0.iter().map(|image| image.href_from(None).into_owned()).collect()
    }

    #[test]
    fn folds_text_and_lifts_images_keeping_the_lines() {
        let Condensed { xml, images } = condensed(FOLDED);
        assert_eq!(xml, "<svg><text x='>'>{a: b</text\n\n\n><image href='data:,0'\n/><g/></svg>");
        assert_eq!(uris(&images), ["data:x y"]);
    }

    #[test]
    fn leaves_labels_and_unusual_text_alone() {
        for source in [
            "<text>{a:<![CDATA[<b>]]></text>",
            "<text><tspan>{a:</text>",
            "<!--<text>{a:</text><text/>-->",
            "<text>a",
            "<text>Hall</text><text>Store</text>",
            "<text>Hall: east</text><text>Store</text>",
        ] {
            assert_eq!(condensed(source).xml, source);
        }
    }

    #[test]
    fn the_size_of_the_pieces_makes_no_difference() {
        for source in [
            FOLDED,
            "<text>{</text>\n<text>&quot;é&quot;</text>\n<text>:></text>\n<text>1}</text>\n<g/>.",
            "<text>Hall</text>\n<text>Store</text>x<text>{a:</text>\n<text>b</text>",
            "<![CDATA[><text>{a:</text>]]><!-- > <image href='data:x'/> --><image href='data:>'/>",
            "<text>Hall<title/></text><text>{a:</text><text>b</text><g",
        ] {
            let expected = condensed(source);
            for piece_bytes in 1..=source.len() {
                let Condensed { xml, images } = in_pieces(source.as_bytes(), piece_bytes).unwrap();
                assert_eq!(xml, expected.xml, "in pieces of {piece_bytes}");
                assert_eq!(uris(&images), uris(&expected.images));
            }
        }
    }

    #[test]
    fn pieces_give_nothing_rather_than_lose_text() {
        let source = "<text>{a:</text><text>b</text><text>c<title/></text>";
        assert!(in_pieces(source.as_bytes(), 1).is_none());
        assert_eq!(in_pieces(source.as_bytes(), source.len()).unwrap().xml, source);
    }
}
