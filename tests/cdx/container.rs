//! The container chapter.

use crate::*;

fn zipped(doc: &Doc, order: [&str; 2]) -> Vec<u8> {
    support::zip(
        order
            .into_iter()
            .chain([DUBLIN_CORE, INDEX, IMAGE, LAYOUT])
            .map(|entry| (entry, doc.get(entry))),
    )
}

#[test]
fn required_files() {
    for entry in [CONTENT, DUBLIN_CORE] {
        assert_eq!(Doc::new().delete(entry).faults(), [format!("error missing-entry {entry}")]);
    }
    assert_eq!(Doc::new().delete(MANIFEST).faults(), ["error missing-entry manifest.json"]);
}

#[test]
fn the_manifest_comes_first() {
    let doc = Doc::new();
    doc.write("old.cdx", zipped(&doc, [CONTENT, MANIFEST]));
    doc.write("successor.cdx", zipped(doc.as_successor(), [CONTENT, MANIFEST]));
    assert_eq!(doc.faults_of("old.cdx"), ["error manifest-not-first manifest.json"]);
    assert_eq!(doc.faults_of("successor.cdx"), ["warning manifest-not-first manifest.json"]);
    doc.run("pack old.cdx -o new.cdx").exits(0);
    assert_eq!(doc.faults_of("new.cdx"), NONE);
}

#[test]
fn the_extension_and_the_comment() {
    let doc = Doc::new();
    let zip = zipped(&doc, [MANIFEST, CONTENT]);
    doc.write("doc.zip", &zip);
    assert_eq!(doc.faults_of("doc.zip"), ["warning wrong-extension"]);
    for (comment, faults) in [
        ("CDX v0.1", 1),
        ("Codex Document Format v0.2", 1),
        ("Codex Document Format v0.1", 0),
        ("Hi", 0),
    ] {
        doc.write(
            "doc.cdx",
            [&zip[..zip.len() - 2], &[comment.len() as u8, 0], comment.as_bytes()].concat(),
        );
        assert_eq!(doc.faults_of("doc.cdx"), ["warning wrong-comment"].repeat(faults));
    }
}

/// The faults of the document with these empty files added, in a ZIP, where any name can exist.
fn faults_with(doc: &Doc, names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    let entries = support::unzip(&zipped(doc, [MANIFEST, CONTENT])).into_iter();
    doc.write(
        "doc.cdx",
        support::zip(entries.chain(names.into_iter().map(|name| (name.into(), Vec::new())))),
    );
    doc.faults_of("doc.cdx")
}

#[test]
fn names() {
    let doc = Doc::new();
    assert_eq!(faults_with(&doc, ["legal/Any name.txt", "forms/é", "loose"]), NONE);
    assert_eq!(faults_with(&doc, ["Assets/a.png"]), ["warning upper-case-path Assets/a.png"]);
    assert_eq!(faults_with(&doc, ["assets/a b.png"]), ["warning asset-name assets/a b.png"]);
    assert_eq!(faults_with(&doc, ["legal\\a.txt"]), ["error backslash-in-name"]);
    assert_eq!(faults_with(&doc, ["a", "A"]), ["warning names-differ-by-case A"]);
    assert_eq!(faults_with(doc.as_successor(), ["a", "A"]), ["error names-differ-by-case A"]);
}

#[test]
fn a_name_in_a_code_page() {
    let doc = Doc::new();
    assert_eq!(faults_with(&doc, ["caf?-notes"]), NONE);
    let mut zip = doc.read("doc.cdx");
    let places: Vec<_> = (0..zip.len()).filter(|&at| zip[at..].starts_with(b"?-notes")).collect();
    for at in places {
        zip[at] = 0x82;
    }
    doc.write("doc.cdx", zip);
    let expected = ["note name-encoding-guessed", "error name-not-utf8 café-notes"];
    assert_eq!(doc.faults_of("doc.cdx"), expected);
}

#[test]
fn recommended_sizes() {
    let doc = Doc::new();
    let numbered = |count: usize| (0..count).map(|n| n.to_string());
    assert_eq!(faults_with(&doc, numbered(9_993).chain(["é".repeat(255)])), NONE);
    assert_eq!(faults_with(&doc, numbered(9_995)), ["warning many-entries"]);
    assert_eq!(
        faults_with(&doc, ["a".repeat(256)]),
        [format!("warning long-path {}", "a".repeat(256))]
    );
    // Sparse, so it takes no room.
    let film = std::fs::File::create(doc.path("doc/film")).unwrap();
    let at_size = |size| film.set_len(size).map(|()| doc.faults()).unwrap();
    assert_eq!(at_size(500_000_000), NONE);
    assert_eq!(at_size(500_000_001), ["warning large-entry film"]);
    assert_eq!(at_size(2_000_000_000), ["warning large-archive", "warning large-entry film"]);
}

#[test]
fn a_custom_folder_must_be_documented_and_should_have_a_prefix() {
    let with = |name: &str, extension: &str| {
        let declared = serde_json::json!({"id": extension, "version": "1", "required": false});
        Doc::new().put(name, "text").set(MANIFEST, "/extensions/1", declared).faults()
    };
    assert_eq!(with("x-tours/a.txt", "museum.tours"), NONE);
    assert_eq!(with("semantic/a.txt", "museum.tours"), NONE);
    assert_eq!(with("x-shop/a.txt", "museum.tours"), ["warning custom-folder x-shop/"]);
    assert_eq!(with("tours/a.txt", "museum.tours"), ["warning custom-folder tours/"]);
    let doc = Doc::new();
    doc.put("x-shop/a.txt", "text").set(MANIFEST, "/prices", "x-shop/a.txt");
    assert_eq!(doc.faults(), NONE);
}
