//! Codex documents.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod commands;
mod container;
mod content;
mod description;
mod hashes;
mod pack;
#[path = "../support/mod.rs"]
mod support;

use std::ops::Deref;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use support::Sandbox;

const MANIFEST: &str = "manifest.json";
const CONTENT: &str = "content/document.json";
const DUBLIN_CORE: &str = "metadata/dublin-core.json";
const INDEX: &str = "assets/images/index.json";
const IMAGE: &str = "assets/images/plan.png";
const LAYOUT: &str = "presentation/paginated.json";
/// Valid content, other than that of a new [`Doc`].
const NO_BLOCKS: &str = r#"{"version": "0.1", "blocks": []}"#;
const SIGNATURES: &str = "security/signatures.json";

fn hex(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn sha256(bytes: impl AsRef<[u8]>) -> String {
    format!("sha256:{}", hex(&Sha256::digest(bytes)))
}

fn paragraph(text: &str) -> Value {
    json!({"type": "paragraph", "children": [{"type": "text", "value": text}]})
}

/// A sandbox with a faultless draft unpacked in `doc`.
struct Doc(Sandbox);

impl Deref for Doc {
    type Target = Sandbox;

    fn deref(&self) -> &Sandbox {
        &self.0
    }
}

impl Doc {
    fn new() -> Self {
        let doc = Self(Sandbox::new());
        let heading = json!({
            "type": "heading", "id": "top", "level": 1,
            "children": [{"type": "text", "value": "Halls"}],
        });
        let content =
            json!({"version": "0.1", "blocks": [heading, paragraph("Start in the lobby.")]})
                .to_string();
        let image = json!({
            "id": "plan", "path": "plan.png", "type": "image/png", "size": 6,
            "hash": sha256("pixels"),
        });
        let terms = json!({"title": "Visitor guide", "creator": "The museum", "language": "en"});
        let manifest = json!({
            "codex": "0.1", "id": "pending", "state": "draft",
            "created": "2026-01-05T09:00:00Z", "modified": "2026-01-06T10:00:00Z",
            "content": {"path": CONTENT, "hash": sha256(&content)},
            "presentation": [{"type": "paginated", "path": LAYOUT, "hash": sha256("{}")}],
            "assets": {"images": {"count": 1, "totalSize": 6, "index": INDEX}},
            "extensions": [{"id": "codex.presentation", "version": "0.1", "required": true}],
            "metadata": {"dublinCore": DUBLIN_CORE},
        });
        doc.put(MANIFEST, manifest.to_string())
            .put(CONTENT, content)
            .put(LAYOUT, "{}")
            .put(IMAGE, "pixels");
        doc.put(INDEX, json!({"version": "0.1", "assets": [image]}).to_string());
        doc.put(DUBLIN_CORE, json!({"version": "1.1", "terms": terms}).to_string());
        doc
    }

    fn put(&self, entry: &str, content: impl AsRef<[u8]>) -> &Self {
        self.write(&format!("doc/{entry}"), content);
        self
    }

    fn get(&self, entry: &str) -> String {
        self.text(&format!("doc/{entry}"))
    }

    fn delete(&self, entry: &str) -> &Self {
        std::fs::remove_file(self.path(&format!("doc/{entry}"))).unwrap();
        self
    }

    /// Sets the value at a JSON pointer, adding it if need be. `null` removes it.
    fn set(&self, entry: &str, pointer: &str, value: impl Into<Value>) -> &Self {
        let mut file: Value = serde_json::from_str(&self.get(entry)).unwrap();
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        match (file.pointer_mut(parent).unwrap(), value.into()) {
            (Value::Object(members), Value::Null) => drop(members.shift_remove(key).unwrap()),
            (Value::Array(items), value) => items.insert(key.parse().unwrap(), value),
            (parent, value) => parent[key] = value,
        }
        self.put(entry, file.to_string())
    }

    /// Puts it in a state, with an id that is well formed but not its own, and a signature.
    fn in_state(&self, state: &str) -> &Self {
        self.set(MANIFEST, "/state", state).set(MANIFEST, "/id", sha256(""));
        self.set(MANIFEST, "/security", json!({"signatures": SIGNATURES, "encryption": null}));
        self.put(SIGNATURES, r#"{"signatures": [{"id": "first"}]}"#)
    }

    fn as_successor(&self) -> &Self {
        self.set(MANIFEST, "/codex", Value::Null).set(MANIFEST, "/cdx", "0.1")
    }

    /// Each finding of a file as `level code entry path`.
    fn faults_of(&self, file: &str) -> Vec<String> {
        let checked = tapdiff::formats::check(self.path(file), &Default::default()).unwrap();
        let line = |it: tapdiff::Finding| {
            let place = [it.entry, it.path]
                .into_iter()
                .flatten()
                .map(|part| format!(" {part}"))
                .collect::<String>();
            format!("{} {}{place}", it.level, it.code)
        };
        checked.findings.into_iter().map(line).collect()
    }

    fn faults(&self) -> Vec<String> {
        self.faults_of("doc")
    }
}

const NONE: [&str; 0] = [];
