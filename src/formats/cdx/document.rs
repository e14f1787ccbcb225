//! The public model.

use std::path::Path;

use serde::Deserialize;

use super::package::Package;
use crate::archive::{Archive, Limits};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::refuse_errors;

/// What a document's manifest, metadata and asset indexes say of it.
///
/// ```no_run
/// let document = tapdiff::formats::cdx::Document::read("report.cdx")?;
/// println!("{}, by {}", document.title, document.creators.join(" and "));
/// # Ok::<(), tapdiff::Error>(())
/// ```
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Document {
    /// Which specification it follows.
    pub dialect: Dialect,
    /// The specification's version, as `MAJOR.MINOR`.
    pub version: String,
    /// `algorithm:hex`, or `None` for a draft whose id is pending.
    pub id: Option<String>,
    /// Where it is in its life.
    pub state: State,
    /// When it was created, in ISO 8601, as written.
    pub created: String,
    /// When it was last changed, likewise.
    pub modified: String,
    /// Its title.
    pub title: String,
    /// Its authors: one at least.
    pub creators: Vec<String>,
    /// Its topics.
    pub subjects: Vec<String>,
    /// Its abstract.
    pub description: Option<String>,
    /// Its languages.
    pub languages: Vec<String>,
    /// The entry that holds its content.
    pub content_entry: String,
    /// The extensions that it declares.
    pub extensions: Vec<Extension>,
    /// The assets that its indexes list.
    pub assets: Vec<Asset>,
}

impl Document {
    /// Reads a `.cdx` file or an unpacked folder. The content and the assets are not read, so no
    /// hash is verified: [`check`](crate::formats::check) does that.
    ///
    /// # Errors
    /// When the archive cannot be read, or its manifest, metadata or indexes have errors. They are
    /// listed.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let Package { manifest, terms, indexes, findings } = Package::open(&mut Archive::open(path, Limits::DEFAULT)?)?;
        let remedy = "Mend what `tapdiff check` lists.";
        refuse_errors(&findings, ErrorKind::Invalid, "the document has", remedy)
            .map_err(|error| error.in_file(path))?;
        let complete = || {
            Some(Self {
                dialect: manifest.dialect,
                version: manifest.version?,
                id: manifest.id.filter(|id| id != super::manifest::PENDING),
                state: manifest.state?,
                created: manifest.created?,
                modified: manifest.modified?,
                title: terms.title?,
                creators: terms.creators,
                subjects: terms.subjects,
                description: terms.description,
                languages: terms.languages,
                content_entry: manifest.content?,
                extensions: manifest.extensions,
                assets: indexes.into_iter().flat_map(|index| index.assets).map(|listed| listed.asset).collect(),
            })
        };
        complete().ok_or_else(|| Error::invalid("the document is incomplete", remedy).in_file(path))
    }
}

/// The specification that a document follows. Only one key of the manifest tells them apart.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub enum Dialect {
    /// The original, with the key `codex`.
    #[default]
    Codex,
    /// Its successor, with the key `cdx`.
    Cdx,
}

impl Dialect {
    pub(super) const ALL: [Self; 2] = [Self::Codex, Self::Cdx];

    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Codex => "codex",
            Self::Cdx => "cdx",
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Codex => "Codex",
            Self::Cdx => "CDX",
        }
    }

    /// The ZIP comment that identifies the format.
    pub(super) fn comment(self, version: &str) -> String {
        match self {
            Self::Codex => format!("Codex Document Format v{version}"),
            Self::Cdx => format!("CDX v{version}"),
        }
    }
}

/// Where a document is in its life.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum State {
    /// Being written. `pack` refreshes its hashes.
    Draft,
    /// Being reviewed.
    Review,
    /// Signed, and not to be changed.
    Frozen,
    /// Signed and distributed.
    Published,
}

impl State {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Draft => "draft",
            Self::Review => "review",
            Self::Frozen => "frozen",
            Self::Published => "published",
        }
    }

    pub(super) fn is_signed(self) -> bool {
        matches!(self, Self::Frozen | Self::Published)
    }
}

/// An extension that a document uses.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Extension {
    /// Such as `codex.security`.
    pub id: String,
    /// The extension's own version.
    pub version: String,
    /// Whether a reader that does not know it must refuse the document.
    pub required: bool,
}

/// An image, a font or another embedded file.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Asset {
    /// The manifest's name for its index, such as `images`.
    pub category: String,
    /// Unique in its category.
    pub id: String,
    /// The entry that holds it.
    pub entry: String,
    /// Its declared media type.
    pub media_type: String,
    /// Its declared size in bytes.
    pub size: u64,
}
