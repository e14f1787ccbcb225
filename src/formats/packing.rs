//! From a folder to an archive, and back.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use super::container::Container;
use super::{Compression, Kind, Options, identify};
use crate::archive::Writer;
use crate::base::atomic::protect_inputs;
use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::base::finding::{self, Finding, Level};
use crate::kind::archives::limits;

/// What [`pack`] or [`unpack`] wrote.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Transfer {
    /// The archive's kind, if it has one.
    pub kind: Option<Kind>,
    /// The number of files.
    pub entries: usize,
    /// Their size together in bytes, uncompressed.
    pub size: u64,
    /// The warnings and notes about a packed archive. Unpacking does not validate.
    pub findings: Vec<Finding>,
}

impl Transfer {
    fn of(container: &Container, findings: Vec<Finding>) -> Self {
        let archive = &container.archive;
        Self {
            kind: container.kind,
            entries: archive.entries().len(),
            size: archive.size(),
            findings,
        }
    }
}

/// Validates a folder, or an archive, and writes it as an archive of its format. The same files
/// and options give the same bytes. Unknown files and properties are kept: one that the format
/// forbids is a warning here, though an error for `check`.
///
/// # Errors
/// [`ErrorKind::Blocked`] lists the errors that validation found. After any error, `output` is
/// as it was.
pub fn pack(
    source: impl AsRef<Path>,
    output: impl AsRef<Path>,
    options: &Options,
) -> Result<Transfer> {
    pack_edited(source.as_ref(), &Edits::new(), output.as_ref(), options)
}

/// The new content of entries, by name.
pub(super) type Edits = BTreeMap<String, Vec<u8>>;

/// [`pack`], with these entries added or replaced.
pub(super) fn pack_edited(
    source: &Path,
    edits: &Edits,
    output: &Path,
    options: &Options,
) -> Result<Transfer> {
    protect_inputs(output, [source].into_iter().filter(|source| !source.is_dir()))?;
    let named = Kind::by_extension(output);
    let mut input = Container::open(source, named, options)?;
    // An earlier archive of its kind inside the folder is replaced. Any other file is an input.
    if input.archive.leave_out(output) && identify(output).ok().flatten() != input.kind {
        protect_inputs(output, [output])?;
    }
    for (name, content) in edits {
        input.archive.put(name, content)?;
    }
    let (kind, format) = input.known_format()?;
    if let Some(named) = named.filter(|named| *named != kind) {
        let cause = format!("the extension says {named}, but the content says {kind}");
        return Err(
            Error::usage(cause, "Give the output its own format's extension.").in_file(output)
        );
    }
    if options.compression == Some(Compression::Zstd) && kind != Kind::Cdx {
        let cause = format!("readers of this format ({kind}) do not know Zstandard");
        return Err(Error::usage(cause, "Choose `deflate` or `store`.")
            .suggesting(Setting::Compression)
            .in_file(output));
    }
    refuse_errors(
        input.check()?.into_iter().filter(|finding| !input.packing_mends(finding)).collect(),
        source,
    )?;

    let mut writer = Writer::create(output)?;
    writer.set_date(options.source_date.unwrap_or_default());
    input.archive.report_to(&options.progress);
    format.pack(&mut input.archive, &mut writer, options)?;
    let staged = writer.close()?;

    let mut packed = Container::new(staged.open(limits(kind))?, Some(kind), options);
    let findings = refuse_errors(packed.check()?, output)?;
    let transfer = Transfer::of(&packed, findings);
    drop(packed);
    staged.commit()?;
    Ok(transfer)
}

/// Writes the files of a ZIP, of any format or none, into a new or empty folder.
///
/// # Errors
/// When the archive is damaged, unsafe or past a limit. Nothing is left behind.
pub fn unpack(
    archive: impl AsRef<Path>,
    folder: impl AsRef<Path>,
    options: &Options,
) -> Result<Transfer> {
    let path = archive.as_ref();
    if path.is_dir() {
        return Err(
            Error::usage("it is a folder already", "Name an archive to unpack.").in_file(path)
        );
    }
    let mut container = Container::open(path, Kind::by_extension(path), options)?;
    container.archive.unpack(folder.as_ref())?;
    Ok(Transfer::of(&container, Vec::new()))
}

fn refuse_errors(mut findings: Vec<Finding>, file: &Path) -> Result<Vec<Finding>> {
    // What was unpacked must pack again without loss, even where a schema is closed to more keys.
    for finding in findings.iter_mut().filter(|finding| finding.code == "unknown-key") {
        finding.level = Level::Warning;
    }
    let remedy = "Mend what is listed, and pack again. `tapdiff check` shows every fault.";
    let verdict =
        finding::refuse_errors(&findings, ErrorKind::Blocked, "not packed, because it has", remedy);
    verdict.map(|()| findings).map_err(|error| error.in_file(file))
}
