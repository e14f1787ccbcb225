//! The parts of a document's description.

use serde::Deserialize;

/// The Dublin Core terms that are part of a document's id.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Metadata {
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
