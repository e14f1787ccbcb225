//! A shapefile's attribute table, in dBASE III.
//!
//! The dbase crate skips deleted rows unseen, which pairs every later shape with the wrong row. It
//! also cuts `F` columns to 32 bits, and writes today's date, so its output cannot be reproduced.

use std::collections::HashSet;
use std::ops::Range;

use jiff::civil::Date;
use serde_json::Value;

use super::code_page::Decoder;
use crate::base::error::{Error, Result};
use crate::base::finding::Finding;
use crate::base::json::Unknown;
use crate::base::words::{count, excerpt};

/// Of the file's header, and of each column's description after it.
const BLOCK_BYTES: usize = 32;
const END_OF_COLUMNS: u8 = 0x0D;
pub(super) const MAX_TEXT_BYTES: usize = 254;
/// Of the numbers that are written.
const DECIMALS: u8 = 2;

pub(super) struct Table {
    bytes: Vec<u8>,
    body: Range<usize>,
    row_bytes: usize,
    columns: Vec<Column>,
    decoder: Decoder,
}

struct Column {
    name: String,
    kind: u8,
    decimals: usize,
    within_row: Range<usize>,
    unreadable: Option<Unreadable>,
}

/// The cells of a column that do not hold what its type promises.
struct Unreadable {
    count: usize,
    first_row: usize,
    first_text: String,
}

impl Table {
    /// `code_page` is the text of the `.cpg`, if there is one.
    pub fn parse(bytes: Vec<u8>, code_page: Option<&str>) -> Result<Self> {
        let header = bytes.first_chunk::<BLOCK_BYTES>().ok_or_else(damaged)?;
        let [rows, start, row_bytes] = [4..8, 8..10, 10..12].map(|at| little_endian(&header[at]));
        let end = rows.checked_mul(row_bytes).and_then(|size| size.checked_add(start));
        let end = end.filter(|end| *end <= bytes.len()).ok_or_else(damaged)?;
        let (descriptions, _) =
            bytes.get(BLOCK_BYTES..start).ok_or_else(damaged)?.as_chunks::<BLOCK_BYTES>();
        let raw_names = descriptions.iter().map(|description| &description[..11]);
        let mut decoder =
            Decoder::new(code_page, header[29], raw_names.chain([&bytes[start..end]]));
        let (mut columns, mut names) = (Vec::new(), HashSet::new());
        // A row starts with the mark of its deletion.
        let mut used = 1;
        for description in
            descriptions.iter().take_while(|description| description[0] != END_OF_COLUMNS)
        {
            let (mut name, _) = decoder.decode(&description[..11]);
            // Names are cut to ten letters, so two can be the same.
            if !names.insert(name.clone()) {
                name = format!("{name}_{}", columns.len() + 1);
            }
            let within_row = used..used + usize::from(description[16]);
            used = within_row.end;
            if !within_row.is_empty() {
                let (kind, decimals) = (description[11], description[17].into());
                columns.push(Column { name, kind, decimals, within_row, unreadable: None });
            }
        }
        if used > row_bytes {
            return Err(damaged());
        }
        Ok(Self { bytes, body: start..end, row_bytes, columns, decoder })
    }

    /// `None` for a deleted row.
    pub fn rows(&mut self) -> impl ExactSizeIterator<Item = Option<Unknown>> {
        let Self { bytes, body, row_bytes, columns, decoder } = self;
        bytes[body.clone()].chunks_exact(*row_bytes).enumerate().map(|(index, row)| {
            let cell =
                |column: &mut Column| (column.name.clone(), column.read(index + 1, row, decoder));
            (!row.starts_with(b"*")).then(|| columns.iter_mut().map(cell).collect())
        })
    }

    /// What was assumed, or could not be read, in the rows read so far.
    pub fn findings(&self) -> Vec<Finding> {
        let of_columns = self.columns.iter().filter_map(Column::finding);
        self.decoder.finding().into_iter().chain(of_columns).collect()
    }
}

impl Column {
    /// A cell that cannot be read as its type is counted, and kept as text if it has any.
    fn read(&mut self, row_number: usize, row: &[u8], decoder: &mut Decoder) -> Value {
        let cell = &row[self.within_row.clone()];
        if !self.is_written_as_text() {
            if !cell.trim_ascii().is_empty() {
                self.count_unreadable(row_number, "");
            }
            return Value::Null;
        }
        let (text, is_whole) = decoder.decode(cell);
        if is_whole && let Some(value) = self.parse(&text) {
            return value;
        }
        self.count_unreadable(row_number, text.trim_start());
        text.trim_start().into()
    }

    fn count_unreadable(&mut self, row: usize, text: &str) {
        let first = || Unreadable { count: 0, first_row: row, first_text: text.into() };
        self.unreadable.get_or_insert_with(first).count += 1;
    }

    /// The other types are binary, or point into a memo file. Shapefiles do not allow them.
    fn is_written_as_text(&self) -> bool {
        b"CNFLD".contains(&self.kind)
    }

    fn parse(&self, text: &str) -> Option<Value> {
        let bare = text.trim_start();
        match (self.kind, bare) {
            (_, "") | (b'D', "0" | "00000000") | (b'L', "?") => Some(Value::Null),
            // GDAL fills an empty number with asterisks.
            (b'N' | b'F', _) if bare.bytes().all(|byte| byte == b'*') => Some(Value::Null),
            (b'N' | b'F', _) => self.number(bare),
            (b'L', "T" | "t" | "Y" | "y") => Some(true.into()),
            (b'L', "F" | "f" | "N" | "n") => Some(false.into()),
            (b'L', _) => None,
            (b'D', _) => bare.parse::<Date>().ok().map(|date| date.to_string().into()),
            _ => Some(text.into()),
        }
    }

    fn number(&self, text: &str) -> Option<Value> {
        if let Ok(whole) = text.parse::<i128>() {
            return serde_json::Number::from_i128(whole).map(Value::Number);
        }
        // Some programs write a decimal comma. In 1,234 it could as well mark thousands.
        if text.split_once(',').is_some_and(|(_, rest)| rest.len() == 3 && self.decimals != 3) {
            return None;
        }
        serde_json::Number::from_f64(text.replace(',', ".").parse().ok()?).map(Value::Number)
    }

    fn finding(&self) -> Option<Finding> {
        let Unreadable { count: cells, first_row, first_text } = self.unreadable.as_ref()?;
        let (column, cells) = (&self.name, count(*cells, "cell"));
        let kept = "Such a cell is kept as text. Correct it in the table.";
        let (expected, outcome) = match self.kind {
            b'N' | b'F' => ("a number", kept),
            b'L' => ("true or false", kept),
            b'D' => ("a date", kept),
            b'C' if is_cut_in_a_letter(first_text) => (
                "whole letters",
                "A letter that was cut in half is kept as \u{FFFD}. Export it with a wider column.",
            ),
            b'C' => ("text in its code page", "Name the right one in a .cpg file."),
            other => {
                let message = format!(
                    "the column `{column}` has the dBASE type `{}`, which tapdiff does not read, \
                     so {cells} became null. Export it as text or as a number.",
                    other.escape_ascii()
                );
                return Some(Finding::warning("unreadable-cell", message));
            }
        };
        let message = format!(
            "expected {expected} in the column `{column}`, but found \"{}\" in row {first_row} \
             ({cells} in all). {outcome}",
            excerpt(first_text)
        );
        Some(Finding::warning("unreadable-cell", message))
    }
}

fn damaged() -> Error {
    Error::invalid("not a dBASE table, or one that was cut short", "Export the layer again.")
}

fn little_endian(bytes: &[u8]) -> usize {
    bytes.iter().rev().fold(0, |sum, byte| sum << 8 | usize::from(*byte))
}

/// Whether all but the last letter could be decoded.
fn is_cut_in_a_letter(text: &str) -> bool {
    text.strip_suffix(char::REPLACEMENT_CHARACTER)
        .is_some_and(|start| !start.contains(char::REPLACEMENT_CHARACTER))
}

/// Writes rows that all have the first one's keys, in UTF-8. Longer text than
/// [`MAX_TEXT_BYTES`] is cut, and numbers have two decimals.
pub(super) fn write(rows: &[&Unknown]) -> Vec<u8> {
    let widest = |name| rows.iter().map(|row| format_cell(row.get(name)).len()).fold(1, usize::max);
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
            let text = format_cell(row.get(name));
            let padding = " ".repeat(width - text.len());
            bytes.extend(if is_number { padding + &text } else { text + &padding }.bytes());
        }
    }
    bytes.push(0x1A);
    bytes
}

fn format_cell(value: Option<&Value>) -> String {
    match value {
        Some(Value::String(text)) => text[..text.floor_char_boundary(MAX_TEXT_BYTES)].to_owned(),
        Some(Value::Number(number)) => {
            format!("{:.*}", DECIMALS.into(), number.as_f64().unwrap_or_default())
        }
        _ => String::new(),
    }
}
