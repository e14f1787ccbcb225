//! The archive layer and the commands that all formats share.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod commands;
mod raw;
mod reading;
mod refusals;
#[path = "../support/mod.rs"]
mod support;
mod writing;

use support::Sandbox;

/// The smallest valid archive of a known format: a Codex draft. The hash is that of `{}`.
const DOCUMENT: [(&str, &str); 3] = [
    (
        "manifest.json",
        r#"{"codex": "0.1", "id": "pending", "state": "draft",
            "created": "2026-01-05T09:00:00Z", "modified": "2026-01-05T09:00:00Z",
            "content": {"path": "content/document.json",
                        "hash": "sha256:44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a"},
            "metadata": {"dublinCore": "metadata/dublin-core.json"}}"#,
    ),
    ("content/document.json", "{}"),
    (
        "metadata/dublin-core.json",
        r#"{"version": "1.1", "terms": {"title": "Notes", "creator": "The museum"}}"#,
    ),
];

/// A sandbox with the document unpacked in `doc`, and zipped as `doc.cdx`.
fn with_document() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, content) in DOCUMENT {
        sandbox.write(&format!("doc/{name}"), content);
    }
    sandbox.write("doc.cdx", support::zip(DOCUMENT));
    sandbox
}
