//! CoMapeo categories, through the program and the library.

#![allow(clippy::unwrap_used, reason = "helpers of tests may panic")]

mod commands;
mod library;
mod mapeo;
mod rules;
#[path = "../support/mod.rs"]
mod support;
mod upgrade;

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;
use support::Sandbox;

/// The files of an archive, to edit.
#[derive(Clone, Debug)]
struct Files(BTreeMap<String, Vec<u8>>);

impl Files {
    fn fixture(layout: &str) -> Self {
        let root = support::fixture("comapeocat").join(layout);
        let mut files = BTreeMap::new();
        for folder in ["", "icons/", "translations/"] {
            for item in fs::read_dir(root.join(folder)).into_iter().flatten().map(Result::unwrap) {
                if item.path().is_file() && !item.file_name().to_string_lossy().starts_with('.') {
                    files.insert(
                        format!("{folder}{}", item.file_name().display()),
                        fs::read(item.path()).unwrap(),
                    );
                }
            }
        }
        Self(files)
    }

    fn draft() -> Self {
        Self::fixture("draft")
    }

    fn pre_release() -> Self {
        let texts = r#"{"preset": {"nest": {"name": "Ninho de tartaruga"}},
            "field": {"state": {"label": "Situação",
                "options.0.label": "Intacto", "options.1.label": "Eclodido"}}}"#;
        Self::draft()
            .with("translations/pt.json", texts)
            .edit(r#"presets.json/walk/tags/patrol = "foot""#)
    }

    fn released() -> Self {
        Self::fixture("released")
    }

    fn with(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.0.insert(name.into(), content.as_ref().into());
        self
    }

    /// Applies edits, separated by `;`: `FILE = TEXT` and `FILE.json/pointer = JSON` set, and
    /// either without `=` removes.
    fn edit(mut self, edits: &str) -> Self {
        for edit in edits.split("; ") {
            let (place, new) =
                edit.split_once(" = ").map_or((edit, None), |(place, new)| (place, Some(new)));
            let Some((stem, pointer)) = place.split_once(".json/") else {
                match new {
                    Some(new) => self = self.with(place, new),
                    None => _ = self.0.remove(place).unwrap(),
                }
                continue;
            };
            let (name, pointer) = (format!("{stem}.json"), format!("/{pointer}"));
            let (mut document, (parent, key)) =
                (self.json(&name), pointer.rsplit_once('/').unwrap());
            let parent = document.pointer_mut(parent).unwrap().as_object_mut().unwrap();
            match new {
                Some(new) => _ = parent.insert(key.into(), serde_json::from_str(new).unwrap()),
                None => _ = parent.shift_remove(key).unwrap(),
            }
            self = self.with(&name, document.to_string());
        }
        self
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.0[name]).unwrap()
    }

    fn zip(&self) -> Vec<u8> {
        support::zip(&self.0)
    }

    fn unzip(bytes: &[u8]) -> Self {
        Self(support::unzip(bytes).into_iter().collect())
    }

    /// A sandbox with the files as `in.comapeocat`.
    fn sandbox(&self) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("in.comapeocat", self.zip());
        sandbox
    }
}
