//! The keys of layers and groups must be unique, and parsed JSON no longer shows a repeat.

use std::collections::HashSet;
use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};

use crate::base::finding::Finding;
use crate::base::json;
use crate::formats::apt::MANIFEST;

pub(super) fn repeated_keys(text: &str) -> Vec<Finding> {
    #[derive(Deserialize)]
    struct Root {
        asset: Tables,
    }
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Tables {
        layers: Repeats,
        groups: Repeats,
    }
    let Ok(Root { asset }) = serde_json::from_str(text) else { return Vec::new() };
    let finding = |table, key: &String| {
        let finding = Finding::error(
            "duplicate-key",
            "the key is used twice, and only the last counts. Rename one.",
        );
        finding.in_entry(MANIFEST).at_path(json::path(&["asset", table, key]))
    };
    let of_layers = asset.layers.0.iter().map(|key| finding("layers", key));
    of_layers.chain(asset.groups.0.iter().map(|key| finding("groups", key))).collect()
}

/// The keys that an object repeats.
#[derive(Default)]
struct Repeats(Vec<String>);

impl<'de> Deserialize<'de> for Repeats {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Repeats {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        let mut seen = HashSet::new();
        while let Some((key, IgnoredAny)) = members.next_entry::<String, _>()? {
            self.0.extend(seen.replace(key));
        }
        Ok(self)
    }
}
