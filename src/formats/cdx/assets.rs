//! Reads the index of a category of assets.

use std::collections::{HashMap, HashSet};

use super::manifest::{AssetCategory, FileReference};
use super::{Asset, hash};
use crate::archive::Archive;
use crate::base::json::{Cursor, Members};
use crate::base::words::excerpt;

pub(super) struct Index {
    pub entry: String,
    /// How many items it has, sound or not.
    pub count: u64,
    pub assets: Vec<Listed>,
    /// Those that are in the archive.
    pub variants: Vec<Variant>,
}

/// Another resolution of an image, which a reader may show in its place.
pub(super) struct Variant {
    pub file: FileReference,
    pub size: Option<u64>,
}

pub(super) struct Listed {
    pub asset: Asset,
    pub file: FileReference,
    /// An alias repeats another item's file, under its own id.
    pub is_alias: bool,
}

impl Index {
    pub fn read(root: &Cursor<'_>, category: &AssetCategory, archive: &Archive) -> Option<Self> {
        let items = root.object()?.required("assets")?.items()?;
        let (mut assets, mut aliases, mut ids) = (Vec::new(), Vec::new(), HashSet::new());
        let mut variants = Vec::new();
        for item in &items {
            let Some(mut members) = item.object() else { continue };
            let id = members.required("id").and_then(|it| unique_id(&it, &mut ids));
            for variant in members.given_items("variants") {
                variants.extend(Variant::read(&variant, category, archive));
            }
            match members.optional("aliasOf") {
                Some(original) => aliases.extend(id.map(|id| (id, original))),
                None => assets.extend(listed(id, item, members, category)),
            }
        }
        let originals: HashMap<_, _> =
            assets.iter().map(|listed| (listed.asset.id.as_str(), listed)).collect();
        let mut resolved = Vec::new();
        for (id, original) in aliases {
            let Some(name) = original.string() else { continue };
            if let Some(Listed { asset, file, .. }) = originals.get(name) {
                let asset = Asset { id: id.to_owned(), ..asset.clone() };
                resolved.push(Listed { asset, file: file.clone(), is_alias: true });
            } else if !ids.contains(name) {
                let message = format!("no asset of this index is `{}`", excerpt(name));
                original.error("unknown-asset", message);
            }
        }
        assets.extend(resolved);
        Some(Self { entry: category.index.clone(), count: items.len() as u64, assets, variants })
    }

    pub fn originals(&self) -> impl Iterator<Item = &Listed> {
        self.assets.iter().filter(|listed| !listed.is_alias)
    }
}

impl Variant {
    fn read(item: &Cursor<'_>, category: &AssetCategory, archive: &Archive) -> Option<Self> {
        let mut members = item.object()?;
        let entry = entry_of(&category.index, members.required_string("path")?);
        if !archive.contains(&entry) {
            let message = format!("`{entry}` is missing, so readers use the full image");
            item.warning("missing-variant", message);
            return None;
        }
        let size = members.given("size").and_then(|it| it.read("a whole number of bytes"));
        let hash = members.given("hash").and_then(|it| hash::read(&it));
        Some(Self { file: FileReference { entry, path: item.path().to_owned(), hash }, size })
    }
}

/// An asset's path is relative to the folder of its index.
pub(super) fn entry_of(index: &str, path: &str) -> String {
    let path = path.strip_prefix("./").unwrap_or(path);
    index.rsplit_once('/').map_or_else(|| path.to_owned(), |(folder, _)| format!("{folder}/{path}"))
}

fn unique_id<'a>(at: &Cursor<'a>, ids: &mut HashSet<&'a str>) -> Option<&'a str> {
    let id = at.string()?;
    if !ids.insert(id) {
        at.error("duplicate-id", format!("another asset is `{}` too. Rename one.", excerpt(id)));
    }
    Some(id)
}

fn listed(
    id: Option<&str>,
    item: &Cursor<'_>,
    mut members: Members<'_>,
    category: &AssetCategory,
) -> Option<Listed> {
    let [path, media_type] = ["path", "type"].map(|key| members.required_string(key));
    let size = members.required("size").and_then(|it| it.read("a whole number of bytes"));
    let hash = members.required("hash").and_then(|it| hash::read(&it));
    let entry = entry_of(&category.index, path?);
    Some(Listed {
        file: FileReference { entry: entry.clone(), path: item.path().to_owned(), hash },
        asset: Asset {
            category: category.name.clone(),
            id: id?.into(),
            entry,
            media_type: media_type?.into(),
            size: size?,
        },
        is_alias: false,
    })
}
