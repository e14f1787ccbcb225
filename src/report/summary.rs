//! The summary of `inspect`, in aligned columns.

use std::fmt;

use anstyle::Style;

use super::page::{FAINT, PLAIN, Page, STRONG};
use crate::base::summary::{Datum, Row, Summary};
use crate::base::words::{bytes, printable};

/// Longer tables are cut short in text; the JSON has every row.
const MAX_ROWS: usize = 50;

pub(crate) fn write(page: &mut Page, summary: &Summary) {
    page.put(STRONG, &summary.title).end_line().gap();
    let known = summary.facts.iter().filter(|(_, value)| !show(value).is_empty());
    let facts: Vec<_> = known.map(|(key, value)| vec![words(key), show(value)]).collect();
    columns(page, PLAIN, &facts);
    for (key, rows) in &summary.tables {
        let Some(first) = rows.first() else { continue };
        page.gap().put(STRONG, format!("{} ({})", words(key), rows.len())).end_line();
        let cells = |row: &Row| row.values().map(show).collect();
        let mut lines = vec![first.keys().map(|key| words(key)).collect()];
        lines.extend(rows.iter().take(MAX_ROWS).map(cells));
        columns(page, FAINT, &lines);
        if rows.len() > MAX_ROWS {
            let more = rows.len() - MAX_ROWS;
            page.plain(format!("  and {more} more; --format json lists them all")).end_line();
        }
    }
}

fn columns(page: &mut Page, first_line: Style, lines: &[Vec<String>]) {
    const MAX_ALIGNED_WIDTH: usize = 48;
    let width = |column: usize| {
        let widths =
            lines.iter().filter_map(|line| line.get(column)).map(|cell| cell.chars().count());
        widths.max().unwrap_or(0).min(MAX_ALIGNED_WIDTH)
    };
    for (index, line) in lines.iter().enumerate() {
        let padded: String = line
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("  {cell:0$}", width(column)))
            .collect();
        page.put(if index == 0 { first_line } else { PLAIN }, padded.trim_end()).end_line();
    }
}

/// `pixelsPerMeter` as `pixels per meter`.
fn words(key: &str) -> String {
    let mut words = String::new();
    for letter in key.chars() {
        if letter.is_ascii_uppercase() {
            words.push(' ');
        }
        words.push(letter.to_ascii_lowercase());
    }
    words
}

fn show(datum: &Datum) -> String {
    match datum {
        Datum::Unknown => String::new(),
        Datum::Flag(flag) => if *flag { "yes" } else { "no" }.into(),
        Datum::Count(count) => count.to_string(),
        Datum::Bytes(size) => bytes(*size),
        Datum::Number(number) => number.to_string(),
        Datum::Text(text) => printable(text).into(),
        Datum::List(items) => items.iter().map(show).collect::<Vec<_>>().join(", "),
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut page = Page::default();
        write(&mut page, self);
        f.write_str(&page.into_text())
    }
}
