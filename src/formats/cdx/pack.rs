//! Writes a document in the specification's order, with a draft's hashes refreshed.

use std::collections::{BTreeMap, HashMap};

use jiff::Timestamp;
use serde_json::Value;
use serde_json::value::RawValue;

use super::hash::{self, Algorithm, EntryHashes};
use super::identity::{Content, merkle_root};
use super::manifest::{PENDING, hashed_entry, hashed_files};
use super::package::Package;
use super::{Dialect, MANIFEST, MAX_CONTENT_BYTES, MAX_JSON_BYTES, State, assets};
use crate::archive::{Archive, Method, Writer};
use crate::base::error::Result;
use crate::base::json;
use crate::formats::Options;

const FOLDER_ORDER: [&str; 5] = ["content/", "metadata/", "presentation/", "assets/", "security/"];

pub(super) fn pack(source: &mut Archive, output: &mut Writer, options: &Options) -> Result<()> {
    let package = Package::open(source)?;
    let mut draft = Refresher { source, hashes: EntryHashes::default(), rewritten: HashMap::new() };
    if package.manifest.state == Some(State::Draft) {
        draft.refresh(&package, options.source_date)?;
    }
    let rewritten = draft.rewritten;

    let mut names = source.names();
    names.sort_by_cached_key(|name| {
        let folder = FOLDER_ORDER.iter().position(|folder| name.starts_with(folder));
        (name != MANIFEST, folder.unwrap_or(FOLDER_ORDER.len()), name.clone())
    });
    source.report_to(&options.progress);
    for name in &names {
        let method = Method::Zstd.unless_chosen(options.compression).unless_compressed(name);
        match rewritten.get(name) {
            Some(text) => output.add_bytes(name, text.as_bytes(), method)?,
            None => output.copy(source, name, method)?,
        }
    }
    let manifest = &package.manifest;
    output.set_comment(&manifest.dialect.comment(manifest.version.as_deref().unwrap_or_default()))
}

struct Refresher<'a> {
    source: &'a mut Archive,
    hashes: EntryHashes,
    /// The new text of the entries that changed.
    rewritten: HashMap<String, String>,
}

impl Refresher<'_> {
    fn refresh(&mut self, package: &Package, date: Option<i64>) -> Result<()> {
        let mut manifest = Editable::read(self.source, MANIFEST)?;
        let mut asset_hashes = BTreeMap::new();
        let mut totals = HashMap::new();
        for index in &package.indexes {
            let total_size = self.index(&index.entry)?;
            totals.insert(&index.entry, (index.count, total_size));
            for listed in &index.assets {
                let stated = listed.file.hash.as_deref().unwrap_or_default();
                asset_hashes
                    .insert(listed.asset.id.as_str(), self.hash(&listed.file.entry, stated)?);
            }
        }
        for category in &package.manifest.categories {
            if let Some(&(count, total_size)) = totals.get(&category.index)
                && (category.count != Some(count) || self.rewritten.contains_key(&category.index))
                && let Some(summary) =
                    manifest.value.get_mut("assets").and_then(|it| it.get_mut(&category.name))
            {
                set(summary, "count", count);
                set(summary, "totalSize", total_size);
            }
        }
        if let Some(content) = manifest.value.get_mut("content") {
            self.file(content, "")?;
        }
        let identity_changed = manifest.is_changed() || !self.rewritten.is_empty();
        for file in hashed_files(&mut manifest.value) {
            self.file(file, "")?;
        }
        if let Some(content) = manifest.value.get_mut("content") {
            self.tree(package, content)?;
        }
        if let Some(id) = self.id(package, &asset_hashes, identity_changed)? {
            set(&mut manifest.value, "id", id);
        }
        if let Some(date) = date.and_then(|seconds| Timestamp::from_second(seconds).ok())
            && (manifest.is_changed() || !self.rewritten.is_empty())
        {
            set(&mut manifest.value, "modified", date.to_string());
        }
        self.keep(MANIFEST, &manifest);
        Ok(())
    }

    /// Refreshes an index, and gives the size of its assets.
    fn index(&mut self, entry: &str) -> Result<u64> {
        let mut index = Editable::read(self.source, entry)?;
        let mut total_size = 0u64;
        for asset in items(&mut index.value, "assets") {
            for variant in items(asset, "variants") {
                self.variant(variant, entry)?;
            }
            if asset.get("aliasOf").is_none() {
                let size = self.file(asset, entry)?;
                set(asset, "size", size);
                total_size = total_size.saturating_add(size);
            }
        }
        self.keep(entry, &index);
        Ok(total_size)
    }

    /// Unlike an asset, a variant may lack its hash, and its file too.
    fn variant(&mut self, variant: &mut Value, index: &str) -> Result<()> {
        let entry = assets::entry_of(index, variant["path"].as_str().unwrap_or_default());
        let Some(size) = self.source.entry(&entry).map(|entry| entry.size) else { return Ok(()) };
        set(variant, "size", size);
        if hashed_entry(variant).is_some() {
            self.file(variant, index)?;
        }
        Ok(())
    }

    /// Refreshes an object that gives a file's hash, and gives that file's size. The path is
    /// relative to the folder of `holder`.
    fn file(&mut self, reference: &mut Value, holder: &str) -> Result<u64> {
        let entry = assets::entry_of(holder, hashed_entry(reference).unwrap_or_default());
        let hash = self.hash(&entry, reference["hash"].as_str().unwrap_or_default())?;
        set(reference, "hash", hash);
        Ok(self.source.entry(&entry).map_or(0, |entry| entry.size))
    }

    /// The hash of the entry as it will be written, by the stated hash's algorithm.
    fn hash(&mut self, entry: &str, stated: &str) -> Result<String> {
        let algorithm = Algorithm::of(stated);
        match self.source.entry(entry).and_then(|entry| self.rewritten.get(&entry.name)) {
            Some(text) => Ok(algorithm.format(&algorithm.digest_of(&[text.as_bytes()]))),
            None => self.hashes.get(self.source, entry, algorithm),
        }
    }

    /// Refreshes the count and the Merkle root of the blocks, where the manifest gives them.
    fn tree(&mut self, package: &Package, content: &mut Value) -> Result<()> {
        let manifest = &package.manifest;
        if manifest.is_encrypted
            || (manifest.merkle_root.is_none() && manifest.block_count.is_none())
        {
            return Ok(());
        }
        let (text, _) = self.source.read_text(package.content_entry(), MAX_CONTENT_BYTES)?;
        let blocks = Content::parse(&text)?.blocks().unwrap_or_default();
        set(content, "blockCount", blocks.len());
        if let Some(stated) = &manifest.merkle_root
            && !manifest.has_foreign_tree
            && let Some(root) = merkle_root(&blocks, manifest.dialect, Algorithm::of(stated))
        {
            set(content, "merkleRoot", root);
        }
        Ok(())
    }

    /// The id to write, if any. One that cannot be computed goes back to pending once it is stale.
    fn id(
        &mut self,
        package: &Package,
        assets: &BTreeMap<&str, String>,
        is_stale: bool,
    ) -> Result<Option<String>> {
        let Package { manifest, terms, .. } = package;
        let Some(stated) = manifest.id.as_deref().filter(|id| *id != PENDING) else {
            return Ok(None);
        };
        let is_computable = manifest.dialect == Dialect::Codex && !manifest.is_encrypted;
        if is_computable && let Some(terms) = &terms.identifying {
            let (text, _) = self.source.read_text(package.content_entry(), MAX_CONTENT_BYTES)?;
            let assets = assets.iter().map(|(id, hash)| (*id, hash.as_str())).collect();
            let id = Content::parse(&text)?.id(terms, &assets, Algorithm::of(stated));
            return Ok(Some(id.unwrap_or_else(|_| PENDING.to_owned())));
        }
        Ok((is_stale || !hash::is_well_formed(stated)).then(|| PENDING.to_owned()))
    }

    fn keep(&mut self, entry: &str, file: &Editable) {
        if file.is_changed()
            && let Some(entry) = self.source.entry(entry)
        {
            self.rewritten.insert(entry.name.clone(), file.to_text());
        }
    }
}

fn items<'a>(object: &'a mut Value, key: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    object.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten()
}

/// Replaces a member that is there.
fn set(object: &mut Value, key: &str, value: impl Into<Value>) {
    if let Some(member) = object.get_mut(key) {
        *member = value.into();
    }
}

/// A JSON file whose strings and numbers can be replaced, while the rest of its text stays as it
/// is.
struct Editable {
    text: String,
    original: Value,
    value: Value,
}

impl Editable {
    fn read(archive: &mut Archive, entry: &str) -> Result<Self> {
        let (text, _) = archive.read_text(entry, MAX_JSON_BYTES)?;
        let value: Value = json::parse(&text).map_err(|error| error.in_entry(entry))?;
        Ok(Self { text, original: value.clone(), value })
    }

    fn is_changed(&self) -> bool {
        self.value != self.original
    }

    fn to_text(&self) -> String {
        let mut edits = Vec::new();
        collect_edits(&self.text, &self.original, &self.value, &mut edits);
        edits.sort_by_key(|(old, _)| old.as_ptr());
        let (mut text, mut copied) = (String::new(), 0);
        for (old, new) in edits {
            let start = old.as_ptr().addr() - self.text.as_ptr().addr();
            text += &self.text[copied..start];
            text += &new.to_string();
            copied = start + old.len();
        }
        text + &self.text[copied..]
    }
}

/// Pairs each changed value with the slice of `text` that it replaces.
fn collect_edits<'a>(
    text: &'a str,
    old: &Value,
    new: &'a Value,
    edits: &mut Vec<(&'a str, &'a Value)>,
) {
    if old == new {
        return;
    }
    if let Ok(members) = serde_json::from_str::<BTreeMap<String, &RawValue>>(text) {
        for (key, raw) in &members {
            collect_edits(raw.get(), &old[key], &new[key], edits);
        }
    } else if let Ok(items) = serde_json::from_str::<Vec<&RawValue>>(text) {
        for (index, raw) in items.iter().enumerate() {
            collect_edits(raw.get(), &old[index], &new[index], edits);
        }
    } else {
        edits.push((text, new));
    }
}
