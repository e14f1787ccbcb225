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
}

impl Page {
    pub fn new(coloured: bool) -> Self {
        Self { text: String::new(), coloured }
    }

    pub fn put(&mut self, style: Style, text: impl AsRef<str>) -> &mut Self {
        let style = if self.coloured { style } else { PLAIN };
        self.text += &format!("{style}{}{style:#}", printable(text.as_ref()));
        self
    }

    pub fn plain(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.put(PLAIN, text)
    }

    pub fn end_line(&mut self) -> &mut Self {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push('\n');
        self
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
