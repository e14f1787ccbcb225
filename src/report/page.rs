//! The text that every report is written on. All of it passes through [`Page::put`], so no
//! control character from a file reaches a terminal.

use anstyle::{AnsiColor, Style};

use crate::base::finding::Level;
use crate::base::words::printable;

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const STRONG: Style = Style::new().bold();
pub(crate) const FAINT: Style = Style::new().dimmed();
pub(crate) const ADDED: Style = AnsiColor::Green.on_default();
pub(crate) const CHANGED: Style = AnsiColor::Yellow.on_default();
pub(crate) const SPLIT: Style = AnsiColor::Cyan.on_default();
pub(crate) const LOST: Style = AnsiColor::Red.on_default().bold();

pub(crate) fn level_style(level: Level) -> Style {
    match level {
        Level::Info => STRONG,
        Level::Warning => CHANGED.bold(),
        Level::Error => LOST,
    }
}

#[derive(Default)]
pub(crate) struct Page {
    text: String,
    coloured: bool,
    /// The width of the terminal. Text for a file or a pipe is not wrapped.
    #[cfg(feature = "cli")]
    columns: Option<usize>,
    /// Where the line that is being written goes on, if it is wrapped.
    hang: Option<usize>,
}

impl Page {
    #[cfg(feature = "cli")]
    pub fn new(coloured: bool, columns: Option<usize>) -> Self {
        Self { coloured, columns, ..Self::default() }
    }

    pub fn put(&mut self, style: Style, text: impl AsRef<str>) -> &mut Self {
        let style = if self.coloured { style } else { PLAIN };
        self.text += &format!("{style}{}{style:#}", printable(text.as_ref()));
        self
    }

    pub fn plain(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.put(PLAIN, text)
    }

    /// `warning: `, to start a line with.
    pub fn label(&mut self, level: Level) -> &mut Self {
        self.put(level_style(level), format!("{level}:")).plain(" ")
    }

    /// Has this line go on at this column, instead of a little to the right of its start.
    pub fn hang(&mut self, column: usize) -> &mut Self {
        self.hang = Some(column);
        self
    }

    pub fn end_line(&mut self) -> &mut Self {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        #[cfg(feature = "cli")]
        self.wrap_line();
        self.text.push('\n');
        self
    }

    /// A terminal would break it inside a word or a number.
    #[cfg(feature = "cli")]
    fn wrap_line(&mut self) {
        let (hang, Some(columns)) = (self.hang.take(), self.columns) else { return };
        let line = self.text.split_off(self.text.rfind('\n').map_or(0, |end| end + 1));
        let indent = line.len() - line.trim_start().len();
        let hang =
            " ".repeat(hang.unwrap_or(if indent > 0 { indent + 2 } else { 0 }).min(columns / 2));
        let options = textwrap::Options::new(columns).subsequent_indent(&hang).break_words(false);
        self.text +=
            &textwrap::fill(&line, options.word_splitter(textwrap::WordSplitter::NoHyphenation));
    }

    /// Ends a paragraph with one empty line, however often it is called.
    pub fn gap(&mut self) -> &mut Self {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
        self
    }

    pub fn into_text(self) -> String {
        self.text
    }
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    fn lines_break_between_words_and_colour_takes_no_room() {
        let mut page = Page::new(true, Some(24));
        page.hang(4)
            .plain("  1 ")
            .put(LOST, "delete")
            .plain(" it with --sync-deletions")
            .end_line();
        page.plain("  note: 1234.5, 6789.0 is here").end_line();
        let expected = format!(
            "  1 {LOST}delete{LOST:#} it with\n    --sync-deletions\n  note: 1234.5, 6789.0\n    \
             is here\n"
        );
        assert_eq!(page.into_text(), expected);
    }
}
