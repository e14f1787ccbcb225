//! The encoding of a table's text, which its `.cpg` file or its header's language byte states.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;

use crate::base::finding::Finding;
use crate::base::text::is_mostly_utf8;
use crate::base::words::excerpt;

pub(super) struct Decoder {
    /// Without one, text is UTF-8 if it can be, and else Windows-1252.
    code_page: Option<TableEncoding>,
    /// Why Windows-1252 is only a guess, if it is.
    doubt: Option<String>,
    has_guessed: bool,
    /// Whether a cell that ends in half a letter of UTF-8 is taken to be that, and not `café`.
    is_mostly_utf8: bool,
}

enum TableEncoding {
    Web(&'static Encoding),
    Dos(&'static TableType),
}

impl Decoder {
    /// `cpg` is the text of the `.cpg`, which goes before the language byte. `text` is all the
    /// table's names and cells.
    pub fn new<'a>(cpg: Option<&str>, language: u8, text: impl Iterator<Item = &'a [u8]>) -> Self {
        let cpg = cpg.map(str::trim).filter(|label| !label.is_empty());
        let code_page = cpg
            .and_then(TableEncoding::from_label)
            .or_else(|| TableEncoding::from_number(language_code_page(language)?));
        let doubt = match (cpg, language) {
            (Some(label), _) => Some(format!("tapdiff does not know `{}`", excerpt(label))),
            // These say Windows-1252, and many programs write them above UTF-8 too.
            (None, 0x03 | 0x57 | 0x58 | 0x59) => None,
            (None, 0) => Some("the table states no code page".into()),
            (None, _) => Some(format!("tapdiff does not know the language byte {language:#04X}")),
        };
        let is_mostly_utf8 = code_page.is_none() && is_mostly_utf8(text);
        Self { code_page, doubt, has_guessed: false, is_mostly_utf8 }
    }

    /// The text without its padding, and whether every byte of it could be decoded.
    pub fn decode(&mut self, padded: &[u8]) -> (String, bool) {
        let bytes = padded.split(|byte| *byte == 0).next().unwrap_or_default().trim_ascii_end();
        let encoding = match (&self.code_page, str::from_utf8(bytes)) {
            (Some(TableEncoding::Dos(table)), _) => {
                let text = table.decode_string_lossy(bytes);
                let is_whole = !text.contains(char::REPLACEMENT_CHARACTER);
                return (text, is_whole);
            }
            (Some(TableEncoding::Web(encoding)), _) => encoding,
            (None, Ok(text)) => return (text.into(), true),
            (None, Err(error)) if error.error_len().is_none() && self.is_mostly_utf8 => UTF_8,
            (None, Err(_)) => {
                self.has_guessed = true;
                WINDOWS_1252
            }
        };
        let (text, had_errors) = encoding.decode_without_bom_handling(bytes);
        (text.into_owned(), !had_errors)
    }

    /// A warning, if any text so far was decoded by a guess.
    pub fn finding(&self) -> Option<Finding> {
        if !self.has_guessed {
            return None;
        }
        let doubt = self.doubt.as_ref()?;
        let message = format!(
            "{doubt}, so its text is taken to be Windows-1252. If letters come out wrong, name \
             the code page in a .cpg file."
        );
        Some(Finding::warning("assumed-code-page", message))
    }
}

impl TableEncoding {
    /// A name such as `UTF-8`, or a number such as `1251`, `ANSI 1251`, `CP850` or `88592`.
    fn from_label(label: &str) -> Option<Self> {
        let number = label.trim_start_matches(|c: char| !c.is_ascii_digit());
        Self::from_web_label(label).or_else(|| match number.strip_prefix("8859") {
            Some(part) => Self::from_web_label(&format!("iso8859{}", part.replace(['-', '_'], ""))),
            None => Self::from_number(number.parse().ok()?),
        })
    }

    /// By Microsoft's numbering.
    fn from_number(number: u16) -> Option<Self> {
        let label = match number {
            932 => "shift_jis".into(),
            936 | 54936 => "gb18030".into(),
            950 => "big5".into(),
            10000 => "macintosh".into(),
            10007 => "x-mac-cyrillic".into(),
            20866 => "koi8-r".into(),
            21866 => "koi8-u".into(),
            28591..=28605 => format!("iso-8859-{}", number - 28590),
            65001 => "utf-8".into(),
            _ => format!("windows-{number}"),
        };
        Self::from_web_label(&label).or_else(|| DECODING_TABLE_CP_MAP.get(&number).map(Self::Dos))
    }

    fn from_web_label(label: &str) -> Option<Self> {
        Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Web)
    }
}

/// The code page that a language byte (dBASE's language driver id) names, unless it is 1252.
fn language_code_page(language: u8) -> Option<u16> {
    Some(match language {
        0x01 | 0x09 | 0x0B | 0x0D | 0x0F | 0x11 | 0x15 | 0x18 | 0x19 | 0x1B => 437,
        0x02 | 0x0A | 0x0E | 0x10 | 0x12 | 0x14 | 0x16 | 0x1A | 0x1D | 0x25 | 0x37 => 850,
        0x6A | 0x86 => 737,
        0x1F | 0x22 | 0x23 | 0x40 | 0x64 | 0x87 => 852,
        0x6B | 0x88 => 857,
        0x24 => 860,
        0x67 => 861,
        0x1C | 0x6C => 863,
        0x08 | 0x17 | 0x66 => 865,
        0x26 | 0x65 => 866,
        0x50 | 0x7C => 874,
        0x13 | 0x7B => 932,
        0x4D | 0x7A => 936,
        0x4E | 0x79 => 949,
        0x4F | 0x78 => 950,
        0xC8 => 1250,
        0xC9 => 1251,
        0xCB => 1253,
        0xCA => 1254,
        0x7D => 1255,
        0x7E => 1256,
        0xCC => 1257,
        0x04 => 10000,
        0x96 => 10007,
        _ => return None,
    })
}
