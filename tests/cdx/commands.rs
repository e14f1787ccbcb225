//! Reports, and the library's model.

use serde_json::{Value, json};
use tapdiff::ErrorKind;
use tapdiff::formats::cdx::{Dialect, Document, State};

use crate::*;

#[test]
fn check_reports_every_fault_in_one_run() {
    let doc = Doc::new();
    doc.in_state("frozen").set(MANIFEST, "/created", "yesterday").set(
        DUBLIN_CORE,
        "/terms/creator",
        Value::Null,
    );
    doc.delete(LAYOUT).put(IMAGE, "PIXELS").put("assets/my notes.txt", "");
    snapshot!("check", doc.run("check doc"));
}

#[test]
fn inspect() {
    snapshot!("inspect", Doc::new().in_state("frozen").run("inspect doc"));
}

#[test]
fn a_document_that_readers_must_refuse() {
    let refusal = |pointer, value| {
        let doc = Doc::new();
        doc.set(MANIFEST, pointer, value).run("diff doc doc").exits(2);
        doc.run("inspect doc").to_string()
    };
    snapshot!("refused", refusal("/codex", "2.0") + &refusal("/extensions/0/id", "acme.ink"));
}

#[test]
fn diff_names_what_changed() {
    let doc = Doc::new();
    doc.run("pack doc -o old.cdx").exits(0);
    doc.set(MANIFEST, "/modified", "2026-02-01T08:00:00Z").set(MANIFEST, "/x-mine", 1);
    doc.set(DUBLIN_CORE, "/terms/title", "Guide").set(
        DUBLIN_CORE,
        "/terms/creator",
        json!(["The museum", "The library"]),
    );
    doc.set(CONTENT, "/blocks/0/children/0/value", "Galleries").set(
        CONTENT,
        "/blocks/1",
        paragraph("Tickets first."),
    );
    doc.set(INDEX, "/assets/1", json!({"id": "cover", "aliasOf": "plan"}))
        .put(IMAGE, "new pixels")
        .put("x-notes/a", "");
    snapshot!("diff", doc.run("diff old.cdx doc --exit-code"));
}

#[test]
fn diff_sees_order_and_marks() {
    let doc = Doc::new();
    doc.run("pack doc -o old.cdx").exits(0);
    doc.set(CONTENT, "/blocks/0/children/0/marks", json!(["bold"]));
    let mut content: Value = serde_json::from_str(&doc.get(CONTENT)).unwrap();
    content["blocks"].as_array_mut().unwrap().reverse();
    snapshot!("diff_order", doc.put(CONTENT, content.to_string()).run("diff old.cdx doc"));
}

#[test]
fn content_that_is_no_list_of_blocks_is_compared_as_a_file() {
    let doc = Doc::new();
    doc.run("pack doc -o old.cdx").exits(0);
    for content in [
        r#"{"blocks": 7}"#.into(),
        "{".into(),
        format!(r#"{{"blocks": [{}{}]}}"#, "[".repeat(500), "]".repeat(500)),
    ] {
        let report =
            doc.put(CONTENT, content).run("diff old.cdx doc --format json").exits(0).json();
        let differences = report["differences"].as_array().unwrap();
        assert_eq!((differences.len(), &differences[0]["subject"]), (1, &json!("file")));
    }
}

#[test]
fn spacing_key_order_and_compression_are_no_differences() {
    let doc = Doc::new();
    doc.set(MANIFEST, "/id", sha256("")).run("pack doc -o old.cdx").exits(0);
    doc.set(DUBLIN_CORE, "/terms/creator", json!(["The museum"]));
    for entry in [MANIFEST, CONTENT, DUBLIN_CORE, INDEX, LAYOUT] {
        let mut value: Value = serde_json::from_str(&doc.get(entry)).unwrap();
        value.sort_all_objects();
        doc.put(entry, format!("{value:#}\r\n"));
    }
    doc.run("pack doc -o new.cdx --compression store").exits(0);
    doc.run("diff old.cdx new.cdx --exit-code").exits(0);
}

#[test]
fn the_library_reads_a_typed_document() {
    let doc = Doc::new();
    let document = Document::read(doc.path("doc")).unwrap();
    assert_eq!(
        (document.dialect(), document.state(), document.id()),
        (Dialect::Codex, State::Draft, None)
    );
    assert_eq!(
        (&*document.metadata.title, &*document.metadata.creators),
        ("Visitor guide", &["The museum".into()][..])
    );
    assert_eq!((&*document.assets()[0].entry, document.assets()[0].size), (IMAGE, 6));
    assert_eq!(document.file(IMAGE).unwrap(), b"pixels");

    let error =
        Document::read(doc.set(DUBLIN_CORE, "/terms/creator", json!([])).path("doc")).unwrap_err();
    assert!(error.to_string().contains("$.terms.creator: there is no creator"), "{error}");
}

#[test]
fn the_library_writes_an_edited_draft_with_fresh_hashes() {
    let doc = Doc::new();
    doc.set(MANIFEST, "/id", sha256(""))
        .set(DUBLIN_CORE, "/terms/rights", "Ours")
        .run("pack doc -o old.cdx")
        .exits(0);
    let mut document = Document::read(doc.path("old.cdx")).unwrap();
    document.metadata.title = "Guide".into();
    document.metadata.languages.clear();
    document.set_file(IMAGE, "more pixels");
    assert_eq!(document.write(doc.path("new.cdx"), &Default::default()).unwrap(), []);

    let written = Document::read(doc.path("new.cdx")).unwrap();
    let dublin_core: Value = serde_json::from_slice(&written.file(DUBLIN_CORE).unwrap()).unwrap();
    assert_eq!(
        dublin_core["terms"],
        json!({"title": "Guide", "creator": "The museum", "rights": "Ours"})
    );
    assert_eq!(
        (written.file(IMAGE).unwrap(), written.assets()[0].size),
        (b"more pixels".into(), 11)
    );
    assert!(written.id().is_some() && written.id() != document.id());
}

#[test]
fn the_library_never_writes_a_stale_id_or_an_unsound_document() {
    let write = |doc: &Doc, edit: fn(&mut Document)| {
        let mut document = Document::read(doc.path("doc")).unwrap();
        edit(&mut document);
        document.write(doc.path("new.cdx"), &Default::default()).map_err(|error| error.kind())
    };
    let retitle = |document: &mut Document| document.metadata.title.push('!');
    let doc = Doc::new();
    assert_eq!(write(&doc, |document| document.metadata.creators.clear()), Err(ErrorKind::Blocked));
    assert_eq!(
        write(&doc, |document| document.set_file("../outside", "")),
        Err(ErrorKind::Invalid)
    );
    assert_eq!(write(doc.in_state("frozen"), retitle), Err(ErrorKind::Blocked));
    assert_eq!(write(&doc, |document| document.set_file(IMAGE, "forged")), Err(ErrorKind::Blocked));
    assert_eq!(doc.list("."), ["doc"]);

    write(doc.as_successor().set(MANIFEST, "/state", "draft"), retitle).unwrap();
    assert_eq!(Document::read(doc.path("new.cdx")).unwrap().id(), None);
}
