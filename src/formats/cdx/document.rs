//! The library's way into a document.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::manifest::PENDING;
use super::package::Package;
use super::{Asset, Dialect, Extension, MANIFEST, MAX_JSON_BYTES, Metadata, State};
use crate::archive::{Archive, Limits};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::{Finding, refuse_errors};
use crate::base::input::MAX_INPUT_BYTES;
use crate::base::json;
use crate::formats::Options;
use crate::formats::packing::{Edits, pack_edited};

/// What a document's manifest, metadata and asset indexes say of it. Its files stay on disk until
/// they are asked for.
///
/// ```no_run
/// use tapdiff::formats::{Options, cdx::Document};
///
/// let mut document = Document::read("report.cdx")?;
/// document.metadata.title = "Annual report".into();
/// document.set_file("assets/images/cover.png", b"new pixels");
/// document.write("report-2.cdx", &Options::default())?;
/// # Ok::<(), tapdiff::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Document {
    /// Its title, authors and so on. They can be changed in a draft.
    pub metadata: Metadata,
    metadata_as_read: Metadata,
    metadata_entry: String,
    dialect: Dialect,
    version: String,
    id: Option<String>,
    state: State,
    created: String,
    modified: String,
    content_entry: String,
    extensions: Vec<Extension>,
    assets: Vec<Asset>,
    source: PathBuf,
    edits: Edits,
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
        let package = Package::open(&mut Archive::open(path, Limits::DEFAULT)?)?;
        let remedy = "Mend what `tapdiff check` lists.";
        refuse_errors(&package.findings, ErrorKind::Invalid, "the document has", remedy)
            .map_err(|error| error.in_file(path))?;
        let incomplete = || Error::invalid("the document is incomplete", remedy).in_file(path);
        Self::of(package, path).ok_or_else(incomplete)
    }

    fn of(Package { manifest, terms, indexes, .. }: Package, source: &Path) -> Option<Self> {
        let metadata = Metadata {
            title: terms.title?,
            creators: terms.creators,
            subjects: terms.subjects,
            description: terms.description,
            languages: terms.languages,
        };
        let assets = indexes.into_iter().flat_map(|index| index.assets);
        Some(Self {
            metadata_as_read: metadata.clone(),
            metadata,
            metadata_entry: manifest.dublin_core?,
            dialect: manifest.dialect,
            version: manifest.version?,
            id: manifest.id.filter(|id| id != PENDING),
            state: manifest.state?,
            created: manifest.created?,
            modified: manifest.modified?,
            content_entry: manifest.content?,
            extensions: manifest.extensions,
            assets: assets.map(|listed| listed.asset).collect(),
            source: source.to_owned(),
            edits: Edits::new(),
        })
    }

    /// Which specification it follows.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The specification's version, as `MAJOR.MINOR`.
    pub fn version(&self) -> &str {
        &self.version
    }

    /// `algorithm:hex`, or `None` for a draft whose id is pending.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// Where it is in its life.
    pub fn state(&self) -> State {
        self.state
    }

    /// When it was created, in ISO 8601, as written.
    pub fn created(&self) -> &str {
        &self.created
    }

    /// When it was last changed, in ISO 8601, as written.
    pub fn modified(&self) -> &str {
        &self.modified
    }

    /// The entry that holds its content.
    pub fn content_entry(&self) -> &str {
        &self.content_entry
    }

    /// The extensions that it declares.
    pub fn extensions(&self) -> &[Extension] {
        &self.extensions
    }

    /// The assets that its indexes list.
    pub fn assets(&self) -> &[Asset] {
        &self.assets
    }

    /// The bytes of an entry, such as the content or an asset.
    ///
    /// # Errors
    /// When it is missing, damaged or larger than 1 GiB.
    pub fn file(&self, entry: &str) -> Result<Vec<u8>> {
        self.open()?.read(entry, MAX_INPUT_BYTES)
    }

    /// Adds or replaces an entry. The description stays as it was read.
    pub fn set_file(&mut self, entry: impl Into<String>, content: impl Into<Vec<u8>>) {
        self.edits.insert(entry.into(), content.into());
    }

    /// Writes it as another archive, as [`pack`](crate::formats::pack) does, and gives the
    /// warnings. What was not changed is copied from where it was read.
    ///
    /// # Errors
    /// [`ErrorKind::Blocked`] when the result would not be valid, or the metadata of a document
    /// that is no draft has been changed. After any error, `output` is as it was.
    pub fn write(&self, output: impl AsRef<Path>, options: &Options) -> Result<Vec<Finding>> {
        let mut edits = self.edits.clone();
        if self.metadata != self.metadata_as_read {
            edits.extend(self.metadata_edits()?);
        }
        Ok(pack_edited(&self.source, &edits, output.as_ref(), options)?.findings)
    }

    fn open(&self) -> Result<Archive> {
        let mut archive = Archive::open(&self.source, Limits::DEFAULT)?;
        self.edits.iter().try_for_each(|(entry, content)| archive.put(entry, content))?;
        Ok(archive)
    }

    fn metadata_edits(&self) -> Result<Edits> {
        if self.state != State::Draft {
            let cause =
                format!("the metadata is part of the id, and the state is {}", self.state.name());
            return Err(Error::new(ErrorKind::Blocked, cause, "Change it only in a draft.")
                .in_file(&self.source));
        }
        let mut archive = self.open()?;
        // The other terms keep their spelling, on which the id depends.
        let as_read = terms(&self.metadata_as_read);
        let changed: Vec<_> =
            terms(&self.metadata).into_iter().filter(|term| !as_read.contains(term)).collect();
        let entry = &self.metadata_entry;
        let mut edits =
            Edits::from([(entry.clone(), edited(&mut archive, entry, "/terms", &changed)?)]);
        // Packing refreshes a Codex id, but cannot tell that the successor's is stale.
        if self.dialect == Dialect::Cdx && self.id.is_some() {
            let manifest = edited(&mut archive, MANIFEST, "", &[("id", PENDING.into())])?;
            edits.insert(MANIFEST.into(), manifest);
        }
        Ok(edits)
    }
}

/// The entry with these members set in the object at a JSON pointer. `null` removes one.
fn edited(
    archive: &mut Archive,
    entry: &str,
    pointer: &str,
    changes: &[(&str, Value)],
) -> Result<Vec<u8>> {
    let mut file: Value = archive.read_json(entry, MAX_JSON_BYTES)?;
    if let Some(Value::Object(members)) = file.pointer_mut(pointer) {
        for (key, value) in changes {
            match value {
                Value::Null => members.shift_remove(*key),
                _ => members.insert((*key).into(), value.clone()),
            };
        }
    }
    Ok(json::pretty(&file).into_bytes())
}

/// `null` stands for a term that is left out.
fn terms(metadata: &Metadata) -> [(&'static str, Value); 5] {
    let list = |items: &[String]| if items.is_empty() { Value::Null } else { json!(items) };
    [
        ("title", json!(metadata.title)),
        ("creator", list(&metadata.creators)),
        ("subject", list(&metadata.subjects)),
        ("description", json!(metadata.description)),
        ("language", list(&metadata.languages)),
    ]
}
