//! The files that the docs suppose their reader to have.

use std::fs;

use serde_json::json;
use sha2::{Digest, Sha256};

use crate::commands::shell;
use crate::page::Page;
use crate::support::{self, Sandbox};

/// A script that makes each file that any page may name.
const COMMON: [(&str, &str); 10] = [
    ("edited.svg", "cp $demo/edited.svg ."),
    ("export.svg", "cp $demo/export.svg ."),
    ("untouched-export.svg", "cp $demo/export.svg untouched-export.svg"),
    ("backup.tapmap", "cp $demo/backup.tapmap ."),
    ("state.json", "cp $demo/state.json ."),
    ("floor.png", "cp $demo/floor.png ."),
    ("survey.mapsurvey", "cp $demo/survey.mapsurvey ."),
    ("museum.svg", "cp $demo/export.svg museum.svg"),
    // What the app would export after the steps.
    ("fresh.svg", "tapdiff apply $demo/edited.svg -o fresh.svg"),
    ("now.tapmap", "tapdiff apply $demo/edited.svg --state $demo/backup.tapmap -o now.tapmap"),
];

const APTOMAR: &str = "
    tapdiff convert $demo/export.svg -o survey.apt --origin 10.4,63.4
    tapdiff convert $demo/export.svg -o new.apt --origin 10.5,63.4
    cp survey.apt old.apt";

const TWO_COMMITS: &str = "
    git init -q
    git config user.name tapdiff
    git config user.email tapdiff@example.org
    for version in export.svg edited.svg; do
      cp $demo/$version floor.svg
      git add floor.svg
      git commit -qm $version
    done";

/// A new folder with the files that the page's commands read, and none that they write.
pub fn folder_for(page: &Page) -> Sandbox {
    let sandbox = Sandbox::new();
    let commands = page.shell_blocks().concat();
    for (name, script) in COMMON {
        if commands.split_whitespace().any(|word| word == name) {
            prepare(&sandbox, script);
        }
    }
    match page.path.as_str() {
        "docs/formats/apt.md" => prepare(&sandbox, APTOMAR),
        "docs/formats/archives.md" => {
            add_codex(&sandbox);
            fs::remove_dir_all(sandbox.path("guide")).unwrap();
        }
        "docs/formats/capture.md" => add_captures(&sandbox),
        "docs/formats/cdx.md" => add_codex(&sandbox),
        "docs/formats/comapeocat.md" => add_categories(&sandbox),
        "docs/command-line.md" => prepare(&sandbox, TWO_COMMITS),
        _ => {}
    }
    sandbox
}

fn prepare(sandbox: &Sandbox, script: &str) {
    // Through a link, so that a space in the repository's path does no harm.
    let script =
        format!("demo=.demo; ln -s \"$REPOSITORY/fixtures/demo\" $demo\n{script}\nrm $demo");
    let output = shell(sandbox, &script);
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
}

/// The folder `guide`, and `guide.cdx` packed from it.
fn add_codex(sandbox: &Sandbox) {
    let content = json!({"version": "0.1", "blocks": []}).to_string();
    let hash: String = Sha256::digest(&content).iter().map(|byte| format!("{byte:02x}")).collect();
    let manifest = json!({
        "codex": "0.1", "id": "pending", "state": "draft",
        "created": "2026-01-05T09:00:00Z", "modified": "2026-01-05T09:00:00Z",
        "content": {"path": "content/document.json", "hash": format!("sha256:{hash}")},
        "metadata": {"dublinCore": "metadata/dublin-core.json"},
    });
    let metadata = json!({"version": "1.1", "terms": {"title": "Guide", "creator": "The museum"}});
    sandbox.write("guide/manifest.json", manifest.to_string());
    sandbox.write("guide/content/document.json", content);
    sandbox.write("guide/metadata/dublin-core.json", metadata.to_string());
    sandbox.run("pack guide -o guide.cdx").exits(0);
}

/// A set of categories in today's layout, and one in the draft's, which `pack` does not write.
fn add_categories(sandbox: &Sandbox) {
    prepare(
        sandbox,
        "tapdiff pack \"$REPOSITORY/fixtures/comapeocat/released\" -o forest.comapeocat",
    );
    let draft = support::fixture("comapeocat/draft");
    let mut entries = Vec::new();
    for folder in ["", "icons/", "translations/"] {
        for entry in fs::read_dir(draft.join(folder)).unwrap().map(Result::unwrap) {
            if entry.path().is_file() {
                let name = format!("{folder}{}", entry.file_name().display());
                entries.push((name, fs::read(entry.path()).unwrap()));
            }
        }
    }
    sandbox.write("old.comapeocat", support::zip(entries));
}

/// A map of one tile, as a bundle and as a HAR file, and two archives to compare.
fn add_captures(sandbox: &Sandbox) {
    let tile = base64_simd::STANDARD.encode_to_string(b"\x89PNG\r\n\x1a\n");
    let bundle = json!({
        "version": "1.0",
        "metadata": {
            "url": "https://example.org/", "title": "City", "capturedAt": "2026-03-01T09:00:00Z",
        },
        "viewport": {"center": [0, 0], "zoom": 1},
        "tiles": [{"z": 1, "x": 0, "y": 0, "source": "photos", "format": "png", "data": tile}],
    });
    let har = json!({"log": {"version": "1.2", "entries": [{
        "request": {"url": "https://example.org/photos/1/0/0.png"},
        "response": {"status": 200, "content": {"text": tile, "encoding": "base64"}},
    }]}});
    sandbox.write("city.webmap-capture.json", bundle.to_string());
    sandbox.write("city.har", har.to_string());
    for name in ["march.zip", "april.zip"] {
        sandbox.write(name, fs::read(support::fixture("capture/version-1.zip")).unwrap());
    }
}
