//! Standard output and standard error: formats, colour and progress.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use crate::base::error::{Error, Result, Setting};
use crate::base::finding::Level;
use crate::base::json;
use crate::base::progress::Progress;
use crate::formats::Options;
use crate::report::page::{Page, STRONG};

/// Work that ends sooner shows no progress.
const QUIET_START: std::time::Duration = std::time::Duration::from_millis(300);

#[derive(Clone, Copy, Eq, PartialEq, clap::ValueEnum)]
pub(super) enum OutputFormat {
    /// For people
    Text,
    /// For programs
    Json,
}

/// Prints a report in the format that was asked for. Every command that reports has one.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct Printer {
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: OutputFormat,
}

impl Printer {
    /// Prints `value` as JSON, or what `write` puts on the page.
    pub fn report(self, value: &impl Serialize, write: impl FnOnce(&mut Page)) -> Result<()> {
        match self.format {
            OutputFormat::Json => print_with(|stdout| json::write_pretty(stdout, value)),
            OutputFormat::Text => show(write),
        }
    }

    /// Like [`Self::report`], for a command that has written the file `output`.
    pub fn report_written<T: Serialize>(
        self,
        output: &Path,
        value: &T,
        write: impl FnOnce(&mut Page, &str),
    ) -> Result<()> {
        #[derive(Serialize)]
        struct Report<'a, T> {
            output: &'a str,
            #[serde(flatten)]
            value: &'a T,
        }
        let output = &output.display().to_string();
        self.report(&Report { output, value }, |page| write(page, output))
    }

    /// Adds a paragraph for people to a report. Beside JSON, it goes to standard error.
    pub fn remark(self, write: impl FnOnce(&mut Page)) -> Result<()> {
        match self.format {
            OutputFormat::Json => tell(write),
            OutputFormat::Text => show(|page| write(page.end_line()))?,
        }
        Ok(())
    }
}

/// Prints on standard output what `write` puts on the page.
pub(super) fn show(write: impl FnOnce(&mut Page)) -> Result<()> {
    let mut page = page_for(&io::stdout());
    write(&mut page);
    print(&page.into_text())
}

pub(super) fn print(text: &str) -> Result<()> {
    print_with(|stdout| stdout.write_all(text.as_bytes()))
}

/// A reader that has left, as `head` does, is no failure.
fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match write(&mut stdout).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::writing(Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

/// Prints on standard error what `write` puts on the page.
pub(super) fn tell(write: impl FnOnce(&mut Page)) {
    let mut page = page_for(&io::stderr());
    write(&mut page);
    // There is nowhere left to report a failure to write here.
    let _ = io::stderr().write_all(page.into_text().as_bytes());
}

/// Prints one plain line on standard error.
pub(super) fn say(line: impl AsRef<str>) {
    tell(|page| _ = page.plain(line).end_line());
}

pub(super) fn tell_error(error: &Error) {
    tell(|page| {
        page.label(Level::Error);
        for line in error.to_string().lines() {
            page.plain(line).end_line();
        }
        let flags: Vec<_> = error.settings().iter().copied().map(flag).collect();
        if !flags.is_empty() {
            let label = if flags.len() == 1 { "option" } else { "options" };
            page.plain(format!("  {label}: ")).put(STRONG, flags.join(", ")).end_line();
        }
    });
}

/// How a setting is given on the command line.
fn flag(setting: Setting) -> &'static str {
    match setting {
        Setting::Threshold => "--threshold DISTANCE",
        Setting::Snap => "--snap DISTANCE",
        Setting::Scale => "--pixels-per-meter NUMBER",
        Setting::SyncDeletions => "--sync-deletions",
        Setting::Prefer => "--prefer drawing, --prefer state",
        Setting::Frame => "--frame file, --frame shapes",
        Setting::Base => "--base FILE",
        Setting::FirstImport => "--first-import",
        Setting::State => "--state FILE",
        Setting::Location => "--location ID",
        Setting::Selection => "--skip N",
        Setting::Force => "--force",
        Setting::Strict => "without --strict",
        Setting::Replace => "--replace",
        Setting::Survey => "--survey FILE",
        Setting::Overwrite => "--overwrite",
        Setting::Background => "--background IMAGE",
        Setting::Compression => "--compression METHOD",
        Setting::SkipInvalid => "--skip-invalid",
        Setting::ViewerLibraries => "--viewer-libs DIR",
        Setting::TileOrder => "--tile-order ORDER",
    }
}

fn page_for(stream: &impl IsTerminal) -> Page {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let takes_colour = !refused && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    if stream.is_terminal() {
        Page::new(takes_colour, Some(textwrap::termwidth()))
    } else {
        Page::default()
    }
}

/// The default options, with a progress bar.
pub(super) fn options(doing: &'static str) -> Options {
    Options { progress: progress(doing), ..Options::default() }
}

/// A bar on standard error, drawn only on a terminal and only once the work proves long.
/// It is wiped when the last clone is dropped.
pub(super) fn progress(doing: &'static str) -> Progress {
    if !io::stderr().is_terminal() {
        return Progress::default();
    }
    let style = ProgressStyle::with_template(
        "{prefix} {wide_bar} {decimal_bytes} of {decimal_total_bytes}",
    );
    let bar = ProgressBar::no_length()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear)
        .with_prefix(doing);
    Progress::new(move |done, total| {
        if bar.elapsed() > QUIET_START {
            if bar.length() != Some(total) {
                bar.set_length(total);
            }
            bar.set_position(done);
        }
    })
}

/// Like [`progress`], for work whose size is not known. It shows the time until it is dropped.
pub(super) fn spinner(doing: &'static str) -> Option<ProgressBar> {
    if !io::stderr().is_terminal() {
        return None;
    }
    let elapsed = move |state: &indicatif::ProgressState, line: &mut dyn std::fmt::Write| {
        if state.elapsed() > QUIET_START {
            _ = write!(line, "{doing}… {:.1} s", state.elapsed().as_secs_f64());
        }
    };
    let style = ProgressStyle::with_template("{doing}").ok()?.with_key("doing", elapsed);
    let spinner = ProgressBar::new_spinner().with_style(style);
    spinner.enable_steady_tick(QUIET_START / 3);
    Some(spinner.with_finish(ProgressFinish::AndClear))
}
