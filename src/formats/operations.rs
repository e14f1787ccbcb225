//! What can be asked of a file of any kind.

use std::path::Path;

use serde::Serialize;

#[cfg(feature = "archive")]
use super::container::Container;
use super::floor::compare_floors;
use super::{Kind, Options, file_format};
use crate::base::difference::Difference;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::{Finding, Level};
use crate::base::summary::Summary;
use crate::kind::{Recognised, describe, unknown_kind};

/// What [`check`] found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Checked {
    /// What the file is, if that could be told.
    pub kind: Option<Kind>,
    /// Its faults.
    pub findings: Vec<Finding>,
}

impl Checked {
    /// Whether any finding is of this level or a worse one.
    pub fn has(&self, level: Level) -> bool {
        self.findings.iter().any(|finding| finding.level >= level)
    }
}

/// Every fault of a file or an unpacked folder.
///
/// # Errors
/// Only when it cannot be read. Malformed, unsafe and unknown content are findings.
pub fn check(path: impl AsRef<Path>, options: &Options) -> Result<Checked> {
    let path = path.as_ref();
    let recognised = Recognised::open(path);
    let kind = recognised.as_ref().map_or_else(|_| Kind::by_extension(path), Recognised::kind);
    let findings = recognised.and_then(|recognised| match recognised {
        Recognised::File(kind) => match file_format(kind) {
            Some(format) => format.check(path, options),
            None => Ok(vec![Finding::from_error("unknown-kind", &unknown_kind(path))]),
        },
        #[cfg(feature = "archive")]
        Recognised::Archive(archive, kind) => Container::new(*archive, kind, options).check(),
    });
    let findings = findings.or_else(|error| match error.kind() {
        ErrorKind::Invalid => Ok(vec![Finding::from_error("unreadable", &error)]),
        ErrorKind::Limit => Ok(vec![Finding::from_error("over-limit", &error)]),
        _ => Err(error.in_file(path)),
    })?;
    Ok(Checked { kind, findings })
}

/// What is in a file or an unpacked folder. A ZIP of no known format gives its list of entries.
///
/// # Errors
/// When it cannot be read, or is too malformed to summarise.
pub fn inspect(path: impl AsRef<Path>, options: &Options) -> Result<Summary> {
    let path = path.as_ref();
    let summary = match Recognised::open(path)? {
        Recognised::File(kind) => {
            file_format(kind).ok_or_else(|| unknown_kind(path))?.inspect(path, options)
        }
        #[cfg(feature = "archive")]
        Recognised::Archive(archive, kind) => Container::new(*archive, kind, options).inspect(),
    };
    summary.map_err(|error| error.in_file(path))
}

/// How two files of one kind differ in meaning. Compression, key order and spacing do not count.
/// A drawing, a JSON state and a backup can be compared with one another.
///
/// # Errors
/// When either cannot be read or is malformed, or when they are of different kinds.
pub fn compare(
    old: impl AsRef<Path>,
    new: impl AsRef<Path>,
    options: &Options,
) -> Result<Vec<Difference>> {
    let (old, new) = (old.as_ref(), new.as_ref());
    match (Recognised::open(old)?, Recognised::open(new)?) {
        (Recognised::File(None), _) => Err(unknown_kind(old)),
        (_, Recognised::File(None)) => Err(unknown_kind(new)),
        (Recognised::File(kind), Recognised::File(other)) if kind == other => {
            file_format(kind).ok_or_else(|| unknown_kind(old))?.diff(old, new, options)
        }
        #[cfg(feature = "archive")]
        (Recognised::Archive(old, kind), Recognised::Archive(new, other)) if kind == other => {
            Container::new(*old, kind, options).diff(&mut Container::new(*new, kind, options))
        }
        (first, second) if holds_a_floor(first.kind()) && holds_a_floor(second.kind()) => {
            compare_floors(old, new)
        }
        (first, second) => {
            first.expect_unnested()?;
            second.expect_unnested()?;
            let [first, second] = [first, second].map(|side| describe(side.kind()));
            let cause = format!("the files are of different kinds: {first} and {second}");
            Err(Error::usage(cause, "Compare two files of one kind."))
        }
    }
}

pub(crate) fn holds_a_floor(kind: Option<Kind>) -> bool {
    matches!(kind, Some(Kind::Svg | Kind::State | Kind::Tapmap))
}
