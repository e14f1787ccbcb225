//! `tapdiff pack`.

use std::path::{Path, PathBuf};

use super::overwrite::{NewContent, Overwrite};
use super::terminal::{self, Printer};
use super::{Answer, environment};
use crate::base::atomic::protect_inputs;
use crate::base::error::Result;
use crate::base::words::{bytes, count};
use crate::formats::{self, Compression, Transfer};
use crate::report::{self, page::STRONG};

/// Validate a folder and write it as an archive
///
/// The same files give the same bytes. Entries are dated SOURCE_DATE_EPOCH, or else 1980-01-01.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tapdiff pack report/ -o report.cdx --compression deflate")]
pub(super) struct Pack {
    /// An unpacked folder, or an archive to write afresh
    #[arg(value_name = "DIR")]
    source: PathBuf,
    /// The archive to write
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    destination: PathBuf,
    /// How to compress [default: what the format recommends]
    #[arg(long, value_enum)]
    compression: Option<CompressionName>,
    #[command(flatten)]
    overwrite: Overwrite,
    #[command(flatten)]
    printer: Printer,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum CompressionName {
    /// Not at all
    Store,
    /// What every ZIP reader knows
    Deflate,
    /// Zstandard, for .cdx only
    Zstd,
}

impl Pack {
    pub fn run(self) -> Result<Answer> {
        if !self.source.is_dir() {
            protect_inputs(&self.destination, [self.source.as_path()])?;
        }
        self.overwrite.check(&self.destination, NewContent::Repacked { source: &self.source })?;
        let mut options = terminal::options("Packing");
        options.source_date = environment::source_seconds()?;
        options.compression = self.compression.map(|name| match name {
            CompressionName::Store => Compression::Store,
            CompressionName::Deflate => Compression::Deflate,
            CompressionName::Zstd => Compression::Zstd,
        });
        let transfer = formats::pack(&self.source, &self.destination, &options)?;
        drop(options);
        report_transfer(self.printer, "Packed", &self.destination, &transfer)
    }
}

pub(super) fn report_transfer(
    printer: Printer,
    verb: &str,
    destination: &Path,
    transfer: &Transfer,
) -> Result<Answer> {
    printer.report_written(destination, transfer, |page, output| {
        report::findings::write_list(page, &transfer.findings);
        let kind = transfer.kind.map(|kind| format!(" ({kind})")).unwrap_or_default();
        page.gap().plain(format!(
            "{verb} {}, {}, into ",
            count(transfer.entries, "file"),
            bytes(transfer.size)
        ));
        page.put(STRONG, output).plain(format!("{kind}.")).end_line();
    })?;
    Ok(Answer::Yes)
}
