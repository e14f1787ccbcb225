//! Bytes to text, whatever encoding the file was saved in.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::error::{Error, Result};

/// A file's text, without its byte-order mark.
pub(crate) struct Decoded {
    pub text: String,
    /// The code page assumed, when the file is not Unicode and does not say what it is.
    pub guessed: Option<&'static str>,
}

/// Decodes by byte-order mark, then as UTF-8 if it is valid, then by the XML declaration,
/// then in the likeliest code page. Valid UTF-8 outranks the declaration because text editors
/// re-encode a file and leave its declaration as it was.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<Decoded> {
    let known = |text| Decoded { text, guessed: None };
    if let Some(text) = utf32(&bytes) {
        return text.map(known);
    }
    match Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes)) {
        Some((encoding, mark)) if encoding == UTF_8 => drop(bytes.drain(..mark)),
        Some((encoding, mark)) => return strictly(encoding, &bytes[mark..]).map(known),
        None => {}
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok(known(text)),
        Err(error) => {
            let fault = error.utf8_error();
            let bytes = error.into_bytes();

            if is_mostly_utf8([bytes.as_slice()]) && declared(&bytes).is_none() {
                return Err(damaged("UTF-8").at_line(line_of(&bytes, fault.valid_up_to())));
            }
            bytes
        }
    };
    match declared(&bytes) {
        Some(encoding) => strictly(encoding, &bytes).map(known),
        None => {
            let encoding = likeliest_code_page(&bytes);
            Ok(Decoded { text: strictly(encoding, &bytes)?, guessed: Some(encoding.name()) })
        }
    }
}

/// The text in Unicode's composed form. A Mac may spell `é` as `e` and an accent.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) {
        text.into()
    } else {
        text.nfc().collect::<String>().into()
    }
}

/// The line, counted from 1, that holds the byte at `offset`.
pub(crate) fn line_of(text: &[u8], offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text[..offset.min(text.len())]).count()
}

fn damaged(encoding: &str) -> Error {
    Error::invalid(
        format!("the text is not valid {encoding}; the file may be damaged or cut short"),
        "Save it again as UTF-8.",
    )
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(String::from).ok_or_else(|| damaged(encoding.name()))
}

/// encoding_rs leaves UTF-32 out, and its little-endian mark would pass for UTF-16's.
fn utf32(bytes: &[u8]) -> Option<Result<String>> {
    let (units, rest) = bytes.as_chunks::<4>();
    let (mark, units) = units.split_first()?;
    let read = match mark {
        [0xFF, 0xFE, 0, 0] => u32::from_le_bytes,
        [0, 0, 0xFE, 0xFF] => u32::from_be_bytes,
        _ => return None,
    };
    match units.iter().map(|unit| char::from_u32(read(*unit))).collect() {
        Some(text) if rest.is_empty() => Some(Ok(text)),
        _ => Some(Err(damaged("UTF-32"))),
    }
}

/// XML and JSON start with ASCII, so zeros in alternate bytes give UTF-16 away.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, 0, 1..=127, ..] => Some((UTF_16BE, 0)),
        _ => None,
    }
}

/// The legacy encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes())
        .filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// A code page makes sound UTF-8 only by chance, so as many sound letters as faults is damage.
pub(crate) fn is_mostly_utf8<'a>(texts: impl IntoIterator<Item = &'a [u8]>) -> bool {
    let (mut letters, mut faults) = (0, 0);
    for chunk in texts.into_iter().flat_map(<[u8]>::utf8_chunks) {
        letters += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    letters >= faults
}

/// Western text has its accents one by one, and is too little for a detector to go by.
fn likeliest_code_page(bytes: &[u8]) -> &'static Encoding {
    const MAX_WORDS: usize = 10_000;
    let words: Vec<_> = bytes
        .split(|byte| b"\"<>\n".contains(byte))
        .filter(|word| !word.is_ascii())
        .take(MAX_WORDS)
        .collect();
    let runs = words.iter().flat_map(|word| word.split(u8::is_ascii)).map(<[u8]>::len);
    if runs.map(|run| if run == 1 { -1 } else { run as i64 }).sum::<i64>() <= 0 {
        return western_code_page(bytes);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&words.join(&b' '), true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Mac Roman keeps its lower-case accented letters where Windows has symbols and capitals, and
/// the other way round, so the reading with more of them after a letter is the right one.
fn western_code_page(bytes: &[u8]) -> &'static Encoding {
    let [mac, windows] =
        [MACINTOSH, WINDOWS_1252].map(|page| lower_case_after_letters(bytes, page));
    if mac > windows { MACINTOSH } else { WINDOWS_1252 }
}

fn lower_case_after_letters(bytes: &[u8], encoding: &'static Encoding) -> usize {
    const MAX_SAMPLED: usize = 1000;
    let pairs =
        bytes.windows(2).filter(|pair| pair[0].is_ascii_alphabetic() && !pair[1].is_ascii());
    let read =
        pairs.take(MAX_SAMPLED).map(|pair| encoding.decode_without_bom_handling(&pair[1..]).0);
    read.filter(|text| text.starts_with(|c: char| c.is_lowercase() || c == '’')).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "<a>Café</a>";

    fn decoded(bytes: impl Into<Vec<u8>>) -> (String, Option<&'static str>) {
        let Decoded { text, guessed } = decode(bytes.into()).unwrap();
        (text, guessed)
    }

    #[test]
    fn unicode_forms_give_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        let forms: [Vec<u8>; 5] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            TEXT.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        ];
        for form in forms {
            assert_eq!(decoded(form), (TEXT.into(), None));
        }
    }

    #[test]
    fn a_declared_code_page_is_used_and_a_guess_is_reported() {
        let (text, _) = decoded(b"<?xml version='1.0' encoding='KOI8-R'?>\xda\xc1\xcc");
        assert!(text.ends_with("зал"));
        assert_eq!(decoded(b"<a>Caf\xe9</a>"), (TEXT.into(), Some("windows-1252")));
        for (encoding, text) in [
            (encoding_rs::WINDOWS_1251, "<a>Большой зал музея</a>"),
            (encoding_rs::SHIFT_JIS, "<a>恐竜のホールへようこそ</a>"),
        ] {
            assert_eq!(decoded(encoding.encode(text).0), (text.into(), Some(encoding.name())));
        }
        assert_eq!(decoded(b"<a>Caf\x8e</a>"), (TEXT.into(), Some("macintosh")));
    }

    #[test]
    fn damaged_utf8_is_not_taken_for_a_code_page() {
        assert_eq!(
            decode(b"Caf\xc3\xa9\n\xff".into()).err().and_then(|error| error.line()),
            Some(2)
        );
    }
}
