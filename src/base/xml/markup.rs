//! Finds the tags of an XML text without parsing them, for work that must precede the parser.
//!
//! It judges nothing: at malformed markup it stops, and leaves the fault for the parser to name.

use std::ops::Range;

use memchr::{memchr, memchr3, memmem};

const SKIPPED_DECLARATIONS: [&str; 3] = ["<!ELEMENT", "<!ATTLIST", "<!NOTATION"];

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum MarkupKind {
    Start,
    End,
    Empty,
    /// `<!DOCTYPE …` up to its `[` or `>`, or one declaration in it.
    Declaration,
    /// A comment, a CDATA section or a processing instruction.
    Other,
}

/// Yields each piece of markup with its byte range. Character data lies between the ranges.
#[derive(Clone)]
pub(crate) struct Markup<'a> {
    text: &'a [u8],
    position: usize,
}

impl<'a> Markup<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text: text.as_bytes(), position: 0 }
    }
}

impl Iterator for Markup<'_> {
    type Item = (MarkupKind, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        // Most markup follows other markup at once, and most end tags are short.
        let start = match &self.text[self.position..] {
            [b'<', ..] => self.position,
            data => self.position + memchr(b'<', data)?,
        };
        let rest = &self.text[start..];
        let through =
            |from: usize, end: &[u8]| Some(from + memmem::find(&rest[from..], end)? + end.len());
        let (tag, length) = match rest.get(1)? {
            b'/' => (MarkupKind::End, rest.iter().position(|&byte| byte == b'>')? + 1),
            b'?' => (MarkupKind::Other, through(2, b"?>")?),
            b'!' if rest.starts_with(b"<!--") => (MarkupKind::Other, through(4, b"-->")?),
            b'!' if rest.starts_with(b"<![CDATA[") => (MarkupKind::Other, through(9, b"]]>")?),
            // The parser skips these up to the first `>`, quoted or not, and the two must agree.
            b'!' if SKIPPED_DECLARATIONS.iter().any(|start| rest.starts_with(start.as_bytes())) => {
                (MarkupKind::Declaration, memchr(b'>', rest)? + 1)
            }
            b'!' => {
                let find = |text: &[u8]| text.iter().position(|byte| b"\"'>[".contains(byte));
                (MarkupKind::Declaration, length_outside_quotes(rest, find)?)
            }
            _ => {
                let length = start_tag_length(rest)?;
                (
                    if rest[length - 2] == b'/' { MarkupKind::Empty } else { MarkupKind::Start },
                    length,
                )
            }
        };
        self.position = start + length;
        Some((tag, start..self.position))
    }
}

fn start_tag_length(text: &[u8]) -> Option<usize> {
    // The first `>` ends the tag if the quotes before it are all double, and pair up.
    let first = memchr(b'>', text)?;
    let (is_open, has_single) = text[..first].iter().fold((0u8, 0u8), |(open, single), &byte| {
        (open ^ u8::from(byte == b'"'), single | u8::from(byte == b'\''))
    });
    if is_open | has_single == 0 {
        return Some(first + 1);
    }
    length_outside_quotes(text, |text| memchr3(b'"', b'\'', b'>', text))
}

/// How many attributes a start tag has.
pub(super) fn attribute_count(tag: &[u8]) -> usize {
    let (mut count, mut rest) = (0, tag);
    while let Some(length) = length_outside_quotes(rest, |text| memchr3(b'"', b'\'', b'=', text)) {
        count += 1;
        rest = &rest[length..];
    }
    count
}

/// The length up to the first delimiter that is not quoted. `find` gives the next quote or
/// delimiter.
fn length_outside_quotes(text: &[u8], find: impl Fn(&[u8]) -> Option<usize>) -> Option<usize> {
    let mut at = 0;
    loop {
        at += find(&text[at..])? + 1;
        match text[at - 1] {
            quote @ (b'"' | b'\'') => at += memchr(quote, &text[at..])? + 1,
            _ => return Some(at),
        }
    }
}
