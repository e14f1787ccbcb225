//! Reads `manifest.json`, reporting every fault and keeping what is sound.

use std::collections::HashSet;

use jiff::Timestamp;
use jiff::civil::DateTime;
use serde_json::Value;

use super::identity::MERKLE_CONSTRUCTION;
use super::{Dialect, Extension, State, hash};
use crate::base::json::{Cursor, Members};
use crate::base::words::excerpt;

pub(super) const PENDING: &str = "pending";

/// The extensions published with the specification, without their `codex.` or `cdx.`.
pub(super) const KNOWN_EXTENSIONS: [&str; 8] = [
    "academic",
    "collaboration",
    "forms",
    "legal",
    "phantoms",
    "presentation",
    "security",
    "semantic",
];

/// A field is `None` when it is missing or at fault.
#[derive(Default)]
pub(super) struct Manifest {
    pub dialect: Dialect,
    pub version: Option<String>,
    pub id: Option<String>,
    pub state: Option<State>,
    pub created: Option<String>,
    pub modified: Option<String>,
    pub content: Option<String>,
    pub dublin_core: Option<String>,
    pub signatures: Option<FileReference>,
    pub is_encrypted: bool,
    pub presentations: Vec<String>,
    pub extensions: Vec<Extension>,
    pub categories: Vec<AssetCategory>,
    /// Every file that it names.
    pub references: Vec<FileReference>,
    pub merkle_root: Option<String>,
    /// Whether the Merkle tree is of a construction that this reader does not know.
    pub has_foreign_tree: bool,
    pub block_count: Option<u64>,
    /// The JSON path of each presentation's `contentHash`, and its value.
    pub presented_content: Vec<(String, String)>,
    /// Each of its keys and strings, up to the first slash. A folder among them is documented.
    pub mentions: HashSet<String>,
}

/// A file named by the manifest or by an index.
#[derive(Clone)]
pub(super) struct FileReference {
    pub entry: String,
    /// The JSON path of the object that has the hash, or else of the name itself.
    pub path: String,
    pub hash: Option<String>,
}

pub(super) struct AssetCategory {
    pub name: String,
    pub index: String,
    pub count: Option<u64>,
    /// Its JSON path.
    pub path: String,
}

impl Manifest {
    pub fn read(root: &Cursor<'_>) -> Self {
        let mut manifest = Self::default();
        let Some(mut members) = root.object() else { return manifest };
        let has_key = |dialect: &Dialect| root.value().get(dialect.key()).is_some();
        manifest.dialect = Dialect::ALL.into_iter().find(has_key).unwrap_or_default();
        manifest.version = members.required(manifest.dialect.key()).and_then(|it| version(&it));
        manifest.state =
            members.required("state").and_then(|it| it.read("draft, review, frozen or published"));
        manifest.id = members.required("id").and_then(|it| id(&it, manifest.state));
        manifest.created = members.required("created").and_then(|it| time(&it));
        manifest.modified = members.required("modified").and_then(|it| time(&it));
        if let Some(content) = members.required("content") {
            manifest.content = manifest.hashed_file(&content);
            manifest.tree(&content);
        }
        if let Some(mut metadata) = members.required("metadata").and_then(|it| it.object()) {
            manifest.dublin_core = metadata
                .required("dublinCore")
                .and_then(|it| manifest.file(&it))
                .map(|it| it.entry);
            manifest.custom_metadata(&mut metadata);
        }
        for layer in members.given_items("presentation") {
            manifest.presentation(&layer);
        }
        manifest.extensions =
            members.given_items("extensions").iter().filter_map(extension).collect();
        for (name, category) in members.given_object("assets").iter().flat_map(Members::rest) {
            manifest.category(name, &category);
        }
        if let Some(mut security) = members.given_object("security") {
            manifest.signatures = security.given("signatures").and_then(|it| manifest.file(&it));
            manifest.is_encrypted =
                security.given("encryption").and_then(|it| manifest.file(&it)).is_some();
        }
        if let Some(clusters) =
            members.given_object("phantoms").and_then(|mut it| it.required("clusters"))
        {
            manifest.file(&clusters);
        }
        // The successor may write an object here, which this reader does not know.
        if let Some(record) = members.optional("provenance").filter(|it| it.value().is_string()) {
            manifest.file(&record);
        }
        if let Some(mut lineage) = members.given_object("lineage") {
            lineage.given_string("parent");
            lineage.given("version").and_then(|it| it.read::<u64>("a whole number"));
        }
        manifest.search(root);
        manifest
    }

    /// Finds the hashed files and the folders that extensions name, wherever they do so. The
    /// parser's depth limit bounds the recursion.
    fn search(&mut self, at: &Cursor<'_>) {
        let mut nested = Vec::new();
        match at.value() {
            Value::String(text) => self.mention(text),
            Value::Array(_) => nested = at.items().unwrap_or_default(),
            Value::Object(_) => {
                for (key, member) in at.object().iter().flat_map(Members::rest) {
                    self.mention(key);
                    nested.push(member);
                }
            }
            _ => {}
        }
        let is_read = at.path() == "$.content" || at.path().starts_with("$.presentation[");
        if let Some(entry) = hashed_entry(at.value())
            && !is_read
        {
            let hash = at.object().and_then(|mut it| hash::read(&it.required("hash")?));
            self.references.push(FileReference {
                entry: entry.into(),
                path: at.path().into(),
                hash,
            });
        }
        for member in &nested {
            self.search(member);
        }
    }

    fn mention(&mut self, text: &str) {
        let folder = text.split('/').find(|part| !matches!(*part, "" | "."));
        self.mentions.extend(folder.map(str::to_owned));
    }

    fn tree(&mut self, content: &Cursor<'_>) {
        if !content.value().is_object() {
            return;
        }
        let Some(mut members) = content.object() else { return };
        self.merkle_root = members.given("merkleRoot").and_then(|it| hash::read(&it));
        self.block_count = members.given("blockCount").and_then(|it| it.read("a whole number"));
        self.has_foreign_tree =
            members.given("construction").is_some_and(|name| name.value() != MERKLE_CONSTRUCTION);
    }

    fn file(&mut self, name: &Cursor<'_>) -> Option<FileReference> {
        let reference = FileReference {
            entry: name.string()?.to_owned(),
            path: name.path().to_owned(),
            hash: None,
        };
        self.references.push(reference.clone());
        Some(reference)
    }

    /// Reads an object with `path` and `hash`.
    fn hashed_file(&mut self, object: &Cursor<'_>) -> Option<String> {
        let mut members = object.object()?;
        let entry = members.required_string("path");
        let hash = members.required("hash").and_then(|it| hash::read(&it));
        self.references.push(FileReference {
            entry: entry?.to_owned(),
            path: object.path().to_owned(),
            hash,
        });
        entry.map(str::to_owned)
    }

    fn presentation(&mut self, layer: &Cursor<'_>) {
        let Some(mut members) = layer.object() else { return };
        self.presentations.extend(members.required_string("type").map(str::to_owned));
        members.given("default").and_then(|it| it.read::<bool>("true or false"));
        if let Some(at) = members.given("contentHash") {
            self.presented_content.extend(at.string().map(|hash| (at.path().into(), hash.into())));
        }
        self.hashed_file(layer);
    }

    /// The specification's prose has one path here, and its schema a table of them.
    fn custom_metadata(&mut self, metadata: &mut Members<'_>) {
        let files = match metadata.given("custom") {
            Some(table) if table.value().is_object() => {
                table.object().iter().flat_map(Members::rest).map(|(_, file)| file).collect()
            }
            one => Vec::from_iter(one),
        };
        for file in files {
            self.file(&file);
        }
    }

    fn category(&mut self, name: &str, category: &Cursor<'_>) {
        let Some(mut members) = category.object() else { return };
        let [count, _] =
            ["count", "totalSize"].map(|key| members.required(key)?.read::<u64>("a whole number"));
        if let Some(index) = members.required("index").and_then(|it| self.file(&it)) {
            self.categories.push(AssetCategory {
                name: name.into(),
                index: index.entry,
                count,
                path: category.path().into(),
            });
        }
    }
}

/// The file whose hash an object gives: its `path`, or the `index` of a category of assets.
pub(super) fn hashed_entry(object: &Value) -> Option<&str> {
    object.get("hash")?.as_str()?;
    let name = object.get("path").or(object.get("index"))?.as_str()?;
    (!name.contains("://")).then_some(name)
}

/// Every object in `value` that gives a file's hash.
pub(super) fn hashed_files(value: &mut Value) -> Vec<&mut Value> {
    if hashed_entry(value).is_some() {
        return vec![value];
    }
    match value {
        Value::Array(items) => items.iter_mut().flat_map(hashed_files).collect(),
        Value::Object(members) => members.values_mut().flat_map(hashed_files).collect(),
        _ => Vec::new(),
    }
}

fn version(cursor: &Cursor<'_>) -> Option<String> {
    let text = cursor.string()?;
    let number = |part: &str| if part.starts_with('+') { None } else { part.parse::<u32>().ok() };
    match text.split_once('.').and_then(|(major, minor)| number(major).zip(number(minor))) {
        Some((0, _)) => return Some(text.to_owned()),
        Some(_) => cursor.error(
            "unsupported-version",
            format!("this is version {text}, and tapdiff reads only 0.x"),
        ),
        None => cursor.error(
            "wrong-value",
            format!("expected MAJOR.MINOR, as in 0.1, but found \"{}\"", excerpt(text)),
        ),
    }
    None
}

fn id(cursor: &Cursor<'_>, state: Option<State>) -> Option<String> {
    if cursor.string()? != PENDING {
        return hash::read(cursor);
    }
    if let Some(state) = state.filter(|state| *state != State::Draft) {
        cursor.error(
            "pending-id",
            format!("only a draft's id may be pending, and the state is {}", state.name()),
        );
    }
    Some(PENDING.to_owned())
}

fn time(cursor: &Cursor<'_>) -> Option<String> {
    let text = cursor.string()?;
    let has_a_time = text.contains(['T', 't']);
    if has_a_time && (text.parse::<Timestamp>().is_ok() || text.parse::<DateTime>().is_ok()) {
        return Some(text.to_owned());
    }
    let found = excerpt(text);
    cursor.error(
        "bad-time",
        format!("expected an ISO 8601 time, as in 2026-01-19T14:30:00Z, but found \"{found}\""),
    );
    None
}

fn extension(cursor: &Cursor<'_>) -> Option<Extension> {
    let mut members = cursor.object()?;
    let [id, version] = ["id", "version"].map(|key| members.required_string(key));
    let (required, id) = (members.required("required")?.read("true or false")?, id?);
    let is_known = id.split_once('.').is_some_and(|(prefix, name)| {
        Dialect::ALL.iter().any(|dialect| dialect.key() == prefix)
            && KNOWN_EXTENSIONS.contains(&name)
    });
    if required && !is_known {
        let message = format!(
            "the document requires the extension `{}`, which tapdiff does not know",
            excerpt(id)
        );
        cursor.error("unknown-extension", message);
    }
    Some(Extension { id: id.to_owned(), version: version?.to_owned(), required })
}
