//! The one rule for every output: an existing file is replaced only if it is of the same kind and
//! holds no work that would go. A file that cannot be read is taken to hold some.
//!
//! `--overwrite` lifts the rule. Nothing lifts the other, that an output is never an input.

mod floor;

use std::fs;
use std::path::Path;

use crate::base::difference::{Difference, DifferenceOp};
use crate::base::error::{Error, Result, Setting};
use crate::base::words::count;
use crate::formats::{self, Kind, apt};
use crate::job::Input;
use crate::map::Map;
use crate::plan::Plan;

/// The program that wrote a file has signed it within this many bytes.
const HEAD_BYTES: u64 = 4096;

/// The option of every command that writes.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct Overwrite {
    /// Replace an existing file even if it is of another kind, or holds work that would go
    #[arg(long = "overwrite", id = "overwrite")]
    pub is_allowed: bool,
}

/// What a command is about to write.
#[derive(Clone, Copy)]
pub(super) enum NewContent<'a> {
    /// An SVG export.
    Export,
    /// A JSON state.
    State(BeforeAfter<'a>),
    /// A backup, made from the one at `source`.
    Backup {
        source: &'a Path,
        maps: BeforeAfter<'a>,
    },
    Plan,
    ReviewPage,
    /// The archive or folder at `source`, packed afresh.
    Repacked {
        source: &'a Path,
    },
    /// The result of `convert` from the file at `source`.
    Converted {
        source: &'a Path,
    },
}

/// The map that a plan applies to, and the map after it.
#[derive(Clone, Copy)]
pub(super) struct BeforeAfter<'a> {
    pub before: &'a Map,
    pub after: &'a Map,
}

/// Why a file may not be replaced.
enum Objection {
    /// A file of another kind, or of none that is known.
    OtherKind(Option<Kind>),
    /// It completes "the output would overwrite …".
    Work {
        what: String,
        details: Vec<String>,
    },
    Unreadable(Error),
}

impl Objection {
    fn work(what: impl Into<String>) -> Self {
        Self::Work { what: what.into(), details: Vec::new() }
    }
}

impl From<Error> for Objection {
    fn from(error: Error) -> Self {
        Self::Unreadable(error)
    }
}

impl Overwrite {
    /// Fails if writing `content` to `path` would lose something.
    pub fn check(self, path: &Path, content: NewContent<'_>) -> Result<()> {
        // An empty file holds nothing, and the writer reports what is not a file.
        let holds_bytes = fs::metadata(path).is_ok_and(|found| found.is_file() && found.len() > 0);
        if self.is_allowed || !holds_bytes {
            return Ok(());
        }
        let (what, details) = match judge(path, content) {
            Ok(()) => return Ok(()),
            Err(Objection::OtherKind(Some(kind))) => {
                (format!("another kind of file ({kind})"), vec![])
            }
            Err(Objection::OtherKind(None)) => ("a file that tapdiff did not write".into(), vec![]),
            Err(Objection::Work { what, details }) => (what, details),
            Err(Objection::Unreadable(error)) => {
                let what = "a file that cannot be read, and may hold work";
                (what.into(), vec![error.reason().to_owned()])
            }
        };
        let remedy = "Choose another name, or overwrite it if you are sure.";
        let error = Error::usage(format!("the output would overwrite {what}"), remedy);
        Err(error.suggesting(Setting::Overwrite).in_file(path).with_details(details))
    }
}

fn judge(path: &Path, content: NewContent<'_>) -> Result<(), Objection> {
    let found = formats::identify(path)?;
    let expect = |is_same: bool| if is_same { Ok(()) } else { Err(Objection::OtherKind(found)) };
    match content {
        NewContent::Export => {
            expect(found == Some(Kind::Svg))?;
            floor::judge_drawing(path)
        }
        NewContent::State(maps) => {
            expect(found == Some(Kind::State))?;
            floor::judge_map(&Map::open(path)?, maps)
        }
        NewContent::Backup { source, maps } => {
            expect(found == Some(Kind::Tapmap))?;
            floor::judge_backup(path, source, maps)
        }
        NewContent::Plan => {
            expect(found == Some(Kind::Plan))?;
            Ok(Plan::open(path).map(drop)?)
        }
        NewContent::ReviewPage => expect(is_review_page(&Input::open(path).head(HEAD_BYTES)?)),
        NewContent::Repacked { source } => {
            let written = formats::identify(source).map(|kind| kind.or(Kind::by_extension(path)));
            // `pack` says what is wrong with a source that cannot be opened, and writes nothing.
            let Ok(written) = written else { return Ok(()) };
            expect(found.is_some() && found == written)?;
            if found == Some(Kind::Tapmap) {
                floor::judge_repacked_backup(path, source)?;
            }
            judge_repacked(path, source)
        }
        NewContent::Converted { source } => match (formats::identify(source)?, found) {
            (Some(Kind::Comapeocat), Some(Kind::Comapeocat)) => judge_repacked(path, source),
            (Some(Kind::Comapeocat), _) => expect(false),
            (Some(Kind::Capture), _) => {
                expect(found == Some(Kind::MapArchive))?;
                Ok(formats::inspect(path, &Default::default()).map(drop)?)
            }
            _ if Kind::by_extension(path) == Some(Kind::Apt) => {
                expect(found == Some(Kind::Apt))?;
                if apt::is_own_archive(path)? { Ok(()) } else { Err(Objection::OtherKind(None)) }
            }
            _ => expect(apt::is_own_geojson(path)?),
        },
    }
}

/// What differs in the source is the edit that is being packed. What the source lacks would go.
fn judge_repacked(path: &Path, source: &Path) -> Result<(), Objection> {
    let options = formats::Options::default();
    let Ok(mut differences) = formats::compare(path, source, &options) else {
        // If only the source is at fault, the command says how.
        return Ok(formats::inspect(path, &options).map(drop)?);
    };
    differences.retain(|difference| difference.op == DifferenceOp::Removed);
    refuse_differences("an archive", &differences)
}

fn refuse_differences(holder: &str, lost: &[Difference]) -> Result<(), Objection> {
    if lost.is_empty() {
        return Ok(());
    }
    let describe = |lost: &Difference| {
        format!("{} {}", lost.subject, lost.name.as_deref().unwrap_or(&lost.id))
    };
    Err(Objection::Work {
        what: format!("{holder} with {} that would go", count(lost.len(), "item")),
        details: lost.iter().map(describe).collect(),
    })
}

/// The first release named no generator.
fn is_review_page(head: &str) -> bool {
    head.contains(r#"<meta name="generator" content="tapdiff""#)
        || (head.contains("<title>Review: ") && head.contains("default-src 'none'"))
}
