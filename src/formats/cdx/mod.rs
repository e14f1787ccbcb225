//! Codex documents, `.cdx`, and those of the format's successor, CDX.
//!
//! A [`Document`] is read, edited and written here. The functions of [`formats`](super) check,
//! compare, pack and unpack it.

mod assets;
mod blocks;
mod check;
mod container;
mod diff;
mod document;
mod hash;
mod identity;
mod items;
mod manifest;
mod model;
mod pack;
mod package;
mod terms;

pub use document::Document;
pub use model::{Asset, Dialect, Extension, Metadata, State};

use self::package::Package;
use super::container::with_entries;
use super::{ArchiveFormat, Options};
use crate::archive::{Archive, Writer};
use crate::base::difference::Difference;
use crate::base::error::Result;
use crate::base::finding::{Finding, Level};
use crate::base::summary::{Datum, Summary};

const MANIFEST: &str = "manifest.json";
const CONTENT: &str = "content/document.json";
const DUBLIN_CORE: &str = "metadata/dublin-core.json";

/// For the manifest, the metadata and each index, which are held as trees.
const MAX_JSON_BYTES: u64 = 50_000_000;
/// The content is held only as text. This is the size that the format recommends for any file.
const MAX_CONTENT_BYTES: u64 = 500_000_000;

pub(super) struct Cdx;

impl ArchiveFormat for Cdx {
    fn backslash_level(&self) -> Level {
        Level::Error
    }

    fn check(&self, archive: &mut Archive) -> Result<Vec<Finding>> {
        Ok(check::check(archive))
    }

    fn packing_mends(&self, finding: &Finding) -> bool {
        matches!(finding.code, "manifest-not-first" | "name-not-utf8" | "bad-hash")
    }

    fn inspect(&self, archive: &mut Archive) -> Result<Summary> {
        let Package { manifest, terms, indexes, .. } = Package::open(archive)?;
        let format =
            manifest.version.map(|version| format!("{} {version}", manifest.dialect.name()));
        let extensions = manifest.extensions.into_iter();
        let assets =
            indexes.iter().flat_map(|index| index.assets.iter().map(|listed| &listed.asset));
        let summary = Summary::new(terms.title.as_deref().unwrap_or("An untitled document"))
            .fact("format", format)
            .fact("state", manifest.state.map(State::name))
            .fact("id", manifest.id)
            .fact("creators", terms.creators)
            .fact("subjects", terms.subjects)
            .fact("description", terms.description)
            .fact("languages", terms.languages)
            .fact("created", manifest.created)
            .fact("modified", manifest.modified)
            .fact("presentations", manifest.presentations)
            .fact(
                "signatures",
                manifest.signatures.map(|file| format!("in {}, not verified", file.entry)),
            )
            .fact("size", Datum::Bytes(archive.size()))
            .table(
                "extensions",
                ["id", "version", "required"],
                extensions.map(|it| [it.id.into(), it.version.into(), it.required.into()]),
            )
            .table(
                "assets",
                ["id", "category", "type", "entry"],
                assets.map(|it| {
                    [&it.id, &it.category, &it.media_type, &it.entry]
                        .map(|text| text.as_str().into())
                }),
            );
        Ok(with_entries(summary, archive))
    }

    fn diff(&self, old: &mut Archive, new: &mut Archive) -> Result<Vec<Difference>> {
        diff::diff(old, new)
    }

    fn pack(&self, source: &mut Archive, output: &mut Writer, options: &Options) -> Result<()> {
        pack::pack(source, output, options)
    }
}
