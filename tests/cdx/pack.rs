//! Order, compression, the comment, and refreshing a draft.

use std::io::Cursor;

use serde_json::{Value, json};

use crate::*;

/// Packs `doc`, and gives an entry of the result.
fn packed(doc: &Doc, entry: &str) -> String {
    doc.run("pack doc -o new.cdx --overwrite").exits(0);
    String::from_utf8(
        support::unzip(&doc.read("new.cdx")).into_iter().find(|(name, _)| name == entry).unwrap().1,
    )
    .unwrap()
}

fn packed_manifest(doc: &Doc) -> Value {
    serde_json::from_str(&packed(doc, MANIFEST)).unwrap()
}

#[test]
fn order_methods_and_comment() {
    let doc = Doc::new();
    doc.put("a-vendor/notes.txt", "unknown").put(SIGNATURES, "{}");
    let layout = |options: &str| {
        doc.run(&format!("pack doc -o new.cdx {options}")).exits(0);
        let zip = zip::ZipArchive::new(Cursor::new(doc.read("new.cdx"))).unwrap();
        let entries = (0..zip.len()).map(|index| zip.by_index_data(index).unwrap());
        let lines: String =
            entries.map(|it| format!("  {} {}\n", it.compression(), it.name().unwrap())).collect();
        format!("{}\n{lines}", str::from_utf8(zip.comment()).unwrap())
    };
    let usual = layout("");
    doc.as_successor();
    snapshot!("layout", usual + &layout("--compression deflate"));
}

#[test]
fn a_draft_is_refreshed_and_the_rest_of_its_text_stays() {
    let doc = Doc::new();
    let odd = "{\r\n\t\"x-big\" : 123456789012345678901234567890, \"x-text\": \"\\u00e9\",";
    let manifest = doc.get(MANIFEST).replacen('{', odd, 1);
    let (index, old_content) = (doc.get(INDEX), doc.get(CONTENT));
    doc.put(MANIFEST, &manifest)
        .put(CONTENT, NO_BLOCKS)
        .put(LAYOUT, "[]")
        .put(IMAGE, "more pixels");

    let expected = manifest
        .replace(&sha256(old_content), &sha256(NO_BLOCKS))
        .replace(&sha256("{}"), &sha256("[]"));
    assert_eq!(packed(&doc, MANIFEST), expected.replace("\"totalSize\":6", "\"totalSize\":11"));
    let expected = index
        .replace(&sha256("pixels"), &sha256("more pixels"))
        .replace("\"size\":6", "\"size\":11");
    assert_eq!(packed(&doc, INDEX), expected);
    assert_eq!(doc.faults_of("new.cdx"), NONE);
    assert_eq!(doc.get(MANIFEST), manifest, "the folder is only read");
    doc.run("diff doc new.cdx --exit-code").exits(0);
}

#[test]
fn placeholders_are_filled_in() {
    let doc = Doc::new();
    doc.set(MANIFEST, "/content/hash", "").set(MANIFEST, "/id", "sha256:00").set(
        INDEX,
        "/assets/0/hash",
        "to do",
    );
    doc.set(INDEX, "/assets/1", json!({"id": "again", "aliasOf": "plan"}));
    assert_ne!(packed_manifest(&doc)["id"], "pending");
    assert_eq!(doc.faults_of("new.cdx"), NONE);
}

#[test]
fn the_successors_id_goes_back_to_pending_when_the_content_changes() {
    let doc = Doc::new();
    doc.as_successor().set(MANIFEST, "/id", sha256("")).put(LAYOUT, "[]");
    assert_eq!(packed_manifest(&doc)["id"], sha256(""));
    assert_eq!(packed_manifest(doc.put(CONTENT, NO_BLOCKS))["id"], "pending");
}

#[test]
fn modified_follows_source_date_epoch_only_after_a_change() {
    let doc = Doc::new();
    let modified = || {
        doc.run_with("pack doc -o new.cdx --overwrite", |command| {
            _ = command.env("SOURCE_DATE_EPOCH", "1768833000")
        })
        .exits(0);
        tapdiff::formats::cdx::Document::read(doc.path("new.cdx")).unwrap().modified().to_owned()
    };
    assert_eq!(modified(), "2026-01-06T10:00:00Z");
    doc.put(CONTENT, NO_BLOCKS);
    assert_eq!(modified(), "2026-01-19T14:30:00Z");
}

#[test]
fn other_states_are_never_refreshed() {
    let doc = Doc::new();
    doc.in_state("review").put(CONTENT, NO_BLOCKS);
    assert_eq!(packed(&doc, MANIFEST), doc.get(MANIFEST));
    doc.set(MANIFEST, "/content/hash", "").run("pack doc -o malformed.cdx").exits(1);
    doc.set(MANIFEST, "/content/hash", sha256(""))
        .in_state("frozen")
        .run("pack doc -o tampered.cdx")
        .exits(1);
    assert_eq!(doc.list("."), ["doc", "new.cdx"]);
}
