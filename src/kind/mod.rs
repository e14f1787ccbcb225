//! The kinds of file, and how to tell them apart.

#[cfg(feature = "archive")]
pub(crate) mod archives;
pub(crate) mod heads;
mod recognise;

use std::fmt;
use std::path::Path;

use serde::Serialize;

pub(crate) use recognise::Recognised;
pub use recognise::{identify, identify_reader};

use crate::base::error::Error;

/// A kind of file. It prints as words, and serialises as its name in kebab-case.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// A TapResolver SVG export, edited or not.
    Svg,
    /// A map's state as JSON.
    State,
    /// A saved plan.
    Plan,
    /// A TapResolver backup, `.tapmap`.
    Tapmap,
    /// CoMapeo categories, `.comapeocat`.
    Comapeocat,
    /// An Aptomar archive, `.apt`.
    Apt,
    /// A Codex document, `.cdx`.
    Cdx,
    /// A web map capture bundle.
    Capture,
    /// The offline map made from a capture bundle.
    MapArchive,
    /// A location's signal surveys, `.mapsurvey`.
    Survey,
    /// A PNG, JPEG, GIF or WebP image. Only [`identify_reader`] tells
    /// one, since nothing else can be asked of it.
    Image,
}

impl Kind {
    /// The kind that a name promises, for a file too damaged to tell by its content.
    pub(crate) fn by_extension(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "svg" | "svgz" => Some(Self::Svg),
            "tapmap" => Some(Self::Tapmap),
            "mapsurvey" => Some(Self::Survey),
            "har" => Some(Self::Capture),
            "comapeocat" | "mapeosettings" => Some(Self::Comapeocat),
            "apt" => Some(Self::Apt),
            "cdx" => Some(Self::Cdx),
            "json" | "gz" if path.file_name()?.to_str()?.contains(".webmap-capture.") => {
                Some(Self::Capture)
            }
            _ => None,
        }
    }

    /// Whether this build has the feature that reads it. If not, its signs are not looked for.
    fn is_built_in(self) -> bool {
        match self {
            Self::Svg | Self::State | Self::Plan | Self::Image => true,
            Self::Tapmap | Self::Survey => cfg!(feature = "tapmap"),
            Self::Comapeocat => cfg!(feature = "comapeocat"),
            Self::Apt => cfg!(feature = "apt"),
            Self::Cdx => cfg!(feature = "cdx"),
            Self::Capture | Self::MapArchive => cfg!(feature = "capture"),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Svg => "SVG map",
            Self::State => "JSON state",
            Self::Plan => "saved plan",
            Self::Tapmap => "TapResolver backup",
            Self::Comapeocat => "CoMapeo categories",
            Self::Apt => "Aptomar archive",
            Self::Cdx => "Codex document",
            Self::Capture => "capture bundle",
            Self::MapArchive => "map archive",
            Self::Survey => "TapResolver survey",
            Self::Image => "image",
        })
    }
}

/// The kind in words.
pub(crate) fn describe(kind: Option<Kind>) -> String {
    kind.map_or_else(|| "unknown kind".into(), |kind| kind.to_string())
}

pub(crate) fn unknown_kind(path: &Path) -> Error {
    Error::invalid(
        "it is no kind of file that tapdiff knows",
        "Name an SVG export, a JSON state, a saved plan, a capture bundle, a HAR, or a .tapmap, \
         .mapsurvey, .comapeocat, .apt or .cdx.",
    )
    .in_file(path)
}
