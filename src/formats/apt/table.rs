//! A shapefile's attribute table, in dBASE III.
//!
//! The dbase crate skips deleted rows unseen, which pairs every later shape with the wrong row. It
//! also cuts `F` columns to 32 bits, and writes today's date, so its output cannot be reproduced.

use std::collections::HashSet;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use serde_json::Value;

use crate::base::error::{Error, Result};
use crate::base::json::Unknown;

/// Of the file's header, and of each column's description after it.
const BLOCK_BYTES: usize = 32;
const END_OF_COLUMNS: u8 = 0x0D;
pub(super) const MAX_TEXT_BYTES: usize = 254;

pub(super) struct Table {
    bytes: Vec<u8>,
    body: Range<usize>,
    row_bytes: usize,
    columns: Vec<Column>,
    encoding: Option<&'static Encoding>,
}

struct Column {
    name: String,
    kind: u8,
    within_row: Range<usize>,
}

impl Table {
    /// `code_page` is the text of the `.cpg`, if there is one.
    pub fn parse(bytes: Vec<u8>, code_page: Option<&str>) -> Result<Self> {
        let damaged = || {
            Error::invalid(
                "not a dBASE table, or one that was cut short",
                "Export the layer again.",
            )
        };
        let header = bytes.first_chunk::<BLOCK_BYTES>().ok_or_else(damaged)?;
        let number = |at: Range<usize>| {
            header[at].iter().rev().fold(0, |sum, byte| sum << 8 | usize::from(*byte))
        };
        let (rows, start, row_bytes) = (number(4..8), number(8..10), number(10..12));
        let end = rows.checked_mul(row_bytes).and_then(|size| size.checked_add(start));
        let end = end.filter(|end| *end <= bytes.len()).ok_or_else(damaged)?;
        let encoding = code_page.and_then(named_encoding).or_else(|| language_encoding(header[29]));

        let (descriptions, _) =
            bytes.get(BLOCK_BYTES..start).ok_or_else(damaged)?.as_chunks::<BLOCK_BYTES>();
        let (mut columns, mut names) = (Vec::new(), HashSet::new());
        // A row starts with the mark of its deletion.
        let mut used = 1;
        for description in
            descriptions.iter().take_while(|description| description[0] != END_OF_COLUMNS)
        {
            let mut name = decode(&description[..11], encoding);
            // Names are cut to ten letters, so two can be the same.
            if !names.insert(name.clone()) {
                name = format!("{name}_{}", columns.len() + 1);
            }
            let within_row = used..used + usize::from(description[16]);
            used = within_row.end;
            columns.extend((!within_row.is_empty()).then_some(Column {
                name,
                kind: description[11],
                within_row,
            }));
        }
        if used > row_bytes {
            return Err(damaged());
        }
        Ok(Self { bytes, body: start..end, row_bytes, columns, encoding })
    }

    /// `None` for a deleted row.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Option<Unknown>> {
        self.bytes[self.body.clone()].chunks_exact(self.row_bytes).map(|row| {
            let cell = |column: &Column| {
                (column.name.clone(), self.value(column.kind, &row[column.within_row.clone()]))
            };
            (!row.starts_with(b"*")).then(|| self.columns.iter().map(cell).collect())
        })
    }

    fn value(&self, kind: u8, cell: &[u8]) -> Value {
        let text = decode(cell, self.encoding);
        let bare = text.trim_start();
        match (kind, bare.as_bytes()) {
            (_, []) | (b'D', b"00000000") => Value::Null,
            (b'N' | b'F', _) => {
                bare.parse::<i64>().map_or_else(|_| bare.parse::<f64>().ok().into(), Value::from)
            }
            (b'L', [b'T' | b't' | b'Y' | b'y']) => true.into(),
            (b'L', [b'F' | b'f' | b'N' | b'n']) => false.into(),
            (b'L', _) => Value::Null,
            (b'D', digits) if digits.len() == 8 && digits.is_ascii() => {
                format!("{}-{}-{}", &bare[..4], &bare[4..6], &bare[6..]).into()
            }
            _ => text.into(),
        }
    }
}

/// With no encoding stated, text is UTF-8 if it can be, and else Western.
fn decode(padded: &[u8], encoding: Option<&'static Encoding>) -> String {
    let bytes = padded.split(|byte| *byte == 0).next().unwrap_or_default().trim_ascii_end();
    let encoding = encoding
        .unwrap_or_else(|| if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 });
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

/// A `.cpg` holds a label such as `UTF-8`, or a number such as `1251`, `ANSI 1251` or `88592`.
fn named_encoding(text: &str) -> Option<&'static Encoding> {
    let text = text.trim();
    let label = match text.trim_start_matches(|c: char| !c.is_ascii_digit()) {
        "65001" => "utf-8".into(),
        "866" => "ibm866".into(),
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "950" => "big5".into(),
        iso if iso.starts_with("8859") => format!("iso{}", iso.replace(['-', '_'], "")),
        number => format!("windows-{number}"),
    };
    [text, &label]
        .into_iter()
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

/// The code page that the header's language byte names, where it is not Western.
fn language_encoding(language: u8) -> Option<&'static Encoding> {
    named_encoding(match language {
        0x13 | 0x7B => "932",
        0x26 | 0x65 => "866",
        0x4D | 0x7A => "936",
        0x4E | 0x79 => "949",
        0x4F | 0x78 => "950",
        0x50 | 0x7C => "874",
        0x7D => "1255",
        0x7E => "1256",
        0xC8 => "1250",
        0xC9 => "1251",
        0xCA => "1254",
        0xCB => "1253",
        0xCC => "1257",
        _ => return None,
    })
}

/// Writes rows that all have the first one's keys, in UTF-8. Longer text than
/// [`MAX_TEXT_BYTES`] is cut, and numbers have two decimals.
pub(super) fn write(rows: &[&Unknown]) -> Vec<u8> {
    const DECIMALS: u8 = 2;
    let spell = |value: Option<&Value>| match value {
        Some(Value::String(text)) => text[..text.floor_char_boundary(MAX_TEXT_BYTES)].to_owned(),
        Some(Value::Number(number)) => {
            format!("{:.*}", DECIMALS.into(), number.as_f64().unwrap_or_default())
        }
        _ => String::new(),
    };
    let widest = |name| rows.iter().map(|row| spell(row.get(name)).len()).fold(1, usize::max);
    let columns = rows.first().into_iter().copied().flatten();
    let columns: Vec<_> =
        columns.map(|(name, value)| (name, value.is_number(), widest(name))).collect();

    // The version, and 1980-01-01 as the date of the last change.
    let mut bytes = vec![3, 80, 1, 1];
    bytes.extend((rows.len() as u32).to_le_bytes());
    bytes.extend(((BLOCK_BYTES * (1 + columns.len()) + 1) as u16).to_le_bytes());
    bytes.extend(
        ((1 + columns.iter().map(|(_, _, width)| width).sum::<usize>()) as u16).to_le_bytes(),
    );
    bytes.resize(BLOCK_BYTES, 0);
    for &(name, is_number, width) in &columns {
        let (kind, decimals) = if is_number { (b'N', DECIMALS) } else { (b'C', 0) };
        bytes.extend(name.bytes().chain([0; 11]).take(11));
        bytes.extend([kind, 0, 0, 0, 0, width as u8, decimals].into_iter().chain([0; 14]));
    }
    bytes.push(END_OF_COLUMNS);
    for row in rows {
        bytes.push(b' ');
        for &(name, is_number, width) in &columns {
            let text = spell(row.get(name));
            let padding = " ".repeat(width - text.len());
            bytes.extend(if is_number { padding + &text } else { text + &padding }.bytes());
        }
    }
    bytes.push(0x1A);
    bytes
}
