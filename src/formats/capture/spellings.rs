//! Finds known values in any bytes, however they are spelt: as they are, in base64, hex or UTF-16,
//! and under the escapes of URLs, JSON and HTML.

use std::ops::Range;

use foldhash::HashMap;

use crate::base::words::hex;

/// A shorter value turns up by chance.
pub(super) const MIN_LENGTH: usize = 6;
/// From this length, a value that is no number cannot be a word of the map or of the viewer.
const UNMISTAKABLE_LENGTH: usize = 16;
/// A link in a link, in JSON, is escaped three times.
const MAX_ESCAPE_DEPTH: usize = 3;

struct Spelling {
    bytes: Vec<u8>,
    is_number: bool,
    is_unmistakable: bool,
}

pub(super) struct Occurrence {
    pub range: Range<usize>,
    pub is_unmistakable: bool,
}

pub(super) struct Spellings {
    by_start: HashMap<[u8; MIN_LENGTH], Vec<Spelling>>,
    /// Whether any starts with these two bytes, which spares most places the look-up.
    has_pair: Vec<bool>,
}

impl Spellings {
    pub fn of<'a>(values: impl Iterator<Item = &'a str>) -> Self {
        let mut all = Self { by_start: HashMap::default(), has_pair: vec![false; 1 << 16] };
        for value in values {
            let is_number = value.bytes().all(|byte| byte.is_ascii_digit());
            let is_unmistakable = value.len() >= UNMISTAKABLE_LENGTH && !is_number;
            for bytes in spell(value, is_unmistakable) {
                let Some(&start) = bytes.first_chunk() else { continue };
                let is_number = is_number && bytes == value.as_bytes();
                all.has_pair[pair(&start)] = true;
                let spelling = Spelling { bytes, is_number, is_unmistakable };
                all.by_start.entry(start).or_default().push(spelling);
            }
        }
        all
    }

    pub fn is_empty(&self) -> bool {
        self.by_start.is_empty()
    }

    /// The length of the longest, before any escapes.
    pub fn longest(&self) -> usize {
        self.by_start.values().flatten().map(|found| found.bytes.len()).max().unwrap_or_default()
    }

    /// Overwrites each with asterisks, and says whether there was any. No length changes, so a
    /// binary format stays whole, and a name in a tile still equals that name in the style.
    pub fn mask(&self, bytes: &mut [u8]) -> bool {
        let found = self.find(bytes);
        for Occurrence { range, .. } in &found {
            bytes[range.clone()].fill(b'*');
        }
        !found.is_empty()
    }

    pub fn find(&self, text: &[u8]) -> Vec<Occurrence> {
        if self.is_empty() { Vec::new() } else { self.find_under(text, MAX_ESCAPE_DEPTH) }
    }

    fn find_under(&self, text: &[u8], escapes: usize) -> Vec<Occurrence> {
        let mut found = Vec::new();
        for (at, start) in text.array_windows().enumerate() {
            if !self.has_pair[pair(start)] {
                continue;
            }
            for spelling in self.by_start.get(start).into_iter().flatten() {
                let range = at..at + spelling.bytes.len();
                if text[at..].starts_with(&spelling.bytes)
                    && !(spelling.is_number && is_part_of_number(text, &range))
                {
                    found.push(Occurrence { range, is_unmistakable: spelling.is_unmistakable });
                }
            }
        }
        if escapes > 0
            && let Some(plain) = Unescaped::of(text)
        {
            for inner in self.find_under(&plain.text, escapes - 1) {
                let range = plain.origin(inner.range.start)..plain.origin(inner.range.end);
                found.push(Occurrence { range, ..inner });
            }
        }
        found
    }
}

fn pair(start: &[u8; MIN_LENGTH]) -> usize {
    u16::from_le_bytes([start[0], start[1]]).into()
}

/// The PIN 123456 is not in the coordinate `8.123456`.
fn is_part_of_number(text: &[u8], range: &Range<usize>) -> bool {
    matches!(text[..range.start].last(), Some(b'0'..=b'9' | b'.'))
        || text.get(range.end).is_some_and(u8::is_ascii_digit)
}

fn spell(value: &str, is_unmistakable: bool) -> Vec<Vec<u8>> {
    let in_hex = hex(value.as_bytes());
    // A form writes a space as `+`.
    let mut texts = vec![value.into(), value.replace(' ', "+"), value.replace('+', " ")];
    texts.extend([in_hex.to_ascii_uppercase(), in_hex]);
    if is_unmistakable {
        // As a host's name has it.
        texts.push(value.to_ascii_lowercase());
    }
    // In base64, a value may start at any of three places in a group. The letters at its ends
    // also depend on its neighbours, and are left off.
    for shift in 0..3 {
        let shifted = [&[0; 2][..shift], value.as_bytes()].concat();
        for alphabet in [base64_simd::STANDARD, base64_simd::URL_SAFE] {
            let own = (shift * 4).div_ceil(3)..shifted.len() * 4 / 3;
            texts.extend(alphabet.encode_to_string(&shifted).get(own).map(str::to_owned));
        }
    }
    let mut spellings: Vec<_> = texts.into_iter().map(String::into_bytes).collect();
    // Without its last byte, this fits both byte orders.
    let mut utf16: Vec<_> = value.encode_utf16().flat_map(u16::to_le_bytes).collect();
    utf16.pop();
    spellings.push(utf16);
    spellings.sort();
    spellings.dedup();
    spellings
}

/// A text with one level of escapes undone.
struct Unescaped {
    text: Vec<u8>,
    /// Where each escape ends, here and in the original.
    ends: Vec<(usize, usize)>,
}

impl Unescaped {
    /// `None` if it has no escapes.
    fn of(original: &[u8]) -> Option<Self> {
        let (mut text, mut ends, mut copied) = (Vec::new(), Vec::new(), 0);
        for at in memchr::memchr3_iter(b'%', b'\\', b'&', original) {
            if at >= copied
                && let Some((meaning, length)) = read_escape(&original[at..])
            {
                text.extend(&original[copied..at]);
                text.extend(meaning);
                copied = at + length;
                ends.push((text.len(), copied));
            }
        }
        if ends.is_empty() {
            return None;
        }
        text.extend(&original[copied..]);
        Some(Self { text, ends })
    }

    fn origin(&self, at: usize) -> usize {
        let passed = &self.ends[..self.ends.partition_point(|(end, _)| *end <= at)];
        passed.last().map_or(at, |(end, original_end)| original_end + (at - end))
    }
}

/// What the escape at the start of the text stands for, and its length.
fn read_escape(text: &[u8]) -> Option<(Vec<u8>, usize)> {
    const MAX_ENTITY_BYTES: usize = 8;
    let number = |digits, radix| u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok();
    let (code, length) = match text {
        [b'%', rest @ ..] => return Some((vec![number(rest.get(..2)?, 16)? as u8], 3)),
        [b'\\', b'u', rest @ ..] => (number(rest.get(..4)?, 16)?, 6),
        [b'\\', byte @ (b'/' | b'"' | b'\\'), ..] => (u32::from(*byte), 2),
        [b'&', rest @ ..] => {
            let end = rest.iter().take(MAX_ENTITY_BYTES).position(|byte| *byte == b';')?;
            let code = match &rest[..end] {
                b"amp" => '&'.into(),
                b"quot" => '"'.into(),
                b"lt" => '<'.into(),
                b"gt" => '>'.into(),
                [b'#', b'x' | b'X', digits @ ..] => number(digits, 16)?,
                [b'#', digits @ ..] => number(digits, 10)?,
                _ => return None,
            };
            (code, end + 2)
        }
        _ => return None,
    };
    Some((char::from_u32(code)?.to_string().into_bytes(), length))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn masked(value: &str, text: &str) -> String {
        let mut bytes = text.as_bytes().to_vec();
        Spellings::of([value].into_iter()).mask(&mut bytes);
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn every_spelling_is_masked_and_nothing_around_it() {
        for spelling in [
            "a/b é&1",
            "a%2Fb+%C3%A9%261",
            "a%252fb%2520%25c3%25a9%25261",
            r"a\/b \u00e9\u00261",
            "a&#x2F;b &#233;&amp;1",
            "612f6220c3a92631",
        ] {
            let expected = format!("%41 {} &lt;", "*".repeat(spelling.len()));
            assert_eq!(masked("a/b é&1", &format!("%41 {spelling} &lt;")), expected);
        }
        assert_eq!(masked("sesame", "\0s\0e\0s\0a\0m\0e"), "\0***********");
    }

    #[test]
    fn a_value_is_found_at_any_place_in_base64() {
        for before in ["", "a", "ab", "abc"] {
            for alphabet in [base64_simd::STANDARD, base64_simd::URL_SAFE_NO_PAD] {
                let text = alphabet.encode_to_string(format!("{before}open???sesame!"));
                assert!(masked("open???sesame", &text).contains(&"*".repeat(16)), "{text}");
            }
        }
    }

    #[test]
    fn a_number_is_not_found_in_a_longer_one() {
        let text = "8.123456 91234567 /123456.jpg";
        assert_eq!(masked("123456", text), "8.123456 91234567 /******.jpg");
    }
}
