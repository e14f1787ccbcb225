//! The archive layer and the commands that all formats share.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod commands;
mod raw;
mod reading;
mod refusals;
#[path = "../support/mod.rs"]
mod support;
mod tars;
mod windows;
mod writing;

use support::Sandbox;

/// The smallest valid archive of a known format: a Codex draft.
const DOCUMENT: [(&str, &str); 3] = [
    (
        "manifest.json",
        r#"{"codex": "0.1", "id": "pending", "state": "draft",
            "created": "2026-01-05T09:00:00Z", "modified": "2026-01-05T09:00:00Z",
            "content": {"path": "content/document.json", "hash":
                "sha256:5d69e5acc01e8b76df35531f9199eda7f594a972eec7d5718071842062fb39cc"},
            "metadata": {"dublinCore": "metadata/dublin-core.json"}}"#,
    ),
    ("content/document.json", r#"{"version":"0.1","blocks":[]}"#),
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
