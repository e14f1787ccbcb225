//! Checks, unpacks and packs a 2 GB Codex document, beside Info-ZIP's `unzip` and `zip`.
//!
//! It needs 7 GB of free disk. `cargo bench --bench archive -- zip64` instead takes one entry of
//! 4.4 GB there and back, and needs 10 GB.

#![allow(clippy::unwrap_used, reason = "a benchmark fails by panicking")]

mod support;

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use serde_json::json;
use support::{TAPDIFF, measure, measure_after, print_header, print_row};

const RUNS: usize = 2;

fn main() {
    let is_zip64 = std::env::args().any(|argument| argument == "zip64");
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let folder = scratch.path();
    let remove = |name| {
        _ = fs::remove_dir_all(folder.join(name)).or_else(|_| fs::remove_file(folder.join(name)));
    };
    write_draft(&folder.join("doc"), if is_zip64 { &[4400] } else { &[50; 40] });
    print_header();

    let zip = measure_after(folder, RUNS, &["zip", "-qr", "-n", ".jpg", "peer.zip", "doc"], || {
        remove("peer.zip")
    });
    remove("peer.zip");
    print_row("`zip`", zip, None);
    let pack = [TAPDIFF, "pack", "doc", "-o", "doc.cdx", "--compression", "deflate"];
    print_row("`pack`", measure_after(folder, RUNS, &pack, || remove("doc.cdx")), Some(zip));
    remove("doc");

    let test = measure(folder, RUNS, &["unzip", "-tq", "doc.cdx"]);
    print_row("`unzip -t`", test, None);
    print_row("`check`", measure(folder, RUNS, &[TAPDIFF, "check", "doc.cdx"]), Some(test));

    let unzip =
        measure_after(folder, RUNS, &["unzip", "-q", "doc.cdx", "-d", "out"], || remove("out"));
    print_row("`unzip`", unzip, None);
    let unpack =
        measure_after(folder, RUNS, &[TAPDIFF, "unpack", "doc.cdx", "-o", "out"], || remove("out"));
    print_row("`unpack`", unpack, Some(unzip));
    print_row(
        "`diff`",
        measure(folder, 1, &[TAPDIFF, "diff", "--exit-code", "doc.cdx", "out"]),
        None,
    );
}

/// A draft with 100,000 paragraphs, and photos of noise with these sizes in MB. `pack` fills in
/// its hashes and its id.
fn write_draft(folder: &Path, photos: &[usize]) {
    let create = |name: &str| {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        File::create(folder.join(name)).unwrap()
    };
    let write = |name, value: serde_json::Value| {
        create(name).write_all(value.to_string().as_bytes()).unwrap()
    };
    let mut state = 1u64;
    let mut noise = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        state.to_be_bytes()
    };
    let mut assets = Vec::new();
    for (id, megabytes) in photos.iter().enumerate() {
        let mut file = create(&format!("assets/images/{id}.jpg"));
        let megabyte: Vec<u8> = (0..125_000).flat_map(|_| noise()).collect();
        for _ in 0..*megabytes {
            file.write_all(&megabyte).unwrap();
        }
        assets.push(json!({
            "id": id.to_string(), "path": format!("{id}.jpg"), "type": "image/jpeg",
            "size": 0, "hash": "",
        }));
    }
    let block = |n| {
        let text = json!({"type": "text", "value": format!("Paragraph {n}.")});
        json!({"type": "paragraph", "children": [text]})
    };
    write(
        "content/document.json",
        json!({"version": "0.1", "blocks": (0..100_000).map(block).collect::<Vec<_>>()}),
    );
    write("assets/images/index.json", json!({"version": "0.1", "assets": assets}));
    write(
        "metadata/dublin-core.json",
        json!({"version": "1.1", "terms": {"title": "Noise", "creator": "tapdiff"}}),
    );
    let manifest = json!({
        "codex": "0.1", "id": "sha256:0", "state": "draft",
        "created": "2026-01-05T09:00:00Z", "modified": "2026-01-05T09:00:00Z",
        "content": {"path": "content/document.json", "hash": ""},
        "assets": {"images": {"count": 0, "totalSize": 0, "index": "assets/images/index.json"}},
        "metadata": {"dublinCore": "metadata/dublin-core.json"},
    });
    write("manifest.json", manifest);
}
