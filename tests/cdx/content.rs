//! The structure of the content, and repeated keys.

use serde_json::json;

use crate::*;

/// The faults of a document with this content, without the name of its file.
fn faults(content: &str) -> Vec<String> {
    let doc = Doc::new();
    doc.put(CONTENT, content).set(MANIFEST, "/content/hash", sha256(content));
    doc.faults().iter().map(|fault| fault.replace(&format!(" {CONTENT}"), "")).collect()
}

#[test]
fn the_root_has_a_version_and_blocks() {
    assert_eq!(faults(NO_BLOCKS), NONE);
    assert_eq!(faults("{}"), ["error missing-key $.version", "error missing-key $.blocks"]);
    let wrong = faults(r#"{"version": 1, "blocks": {}}"#);
    assert_eq!(wrong, ["error wrong-type $.version", "error wrong-type $.blocks"]);
    assert_eq!(faults("[]"), ["error invalid-json"]);
}

#[test]
fn a_block_has_a_known_type_its_attributes_and_fitting_children() {
    let parent = |kind: &str, child: Value| json!({"type": kind, "children": [child]});
    let text = json!({"type": "text", "value": "Lobby"});
    let caption = parent("figcaption", text.clone());
    let cases = [
        (json!({"type": "forms:textInput", "children": [7]}), None),
        (parent("paragraph", json!({"type": "semantic:citation"})), None),
        (parent("table", parent("tableRow", parent("tableCell", text.clone()))), None),
        (parent("figure", caption.clone()), None),
        (json!(7), Some("wrong-type ")),
        (json!({"children": []}), Some("missing-key .type")),
        (json!({"type": "chapter"}), Some("unknown-block .type")),
        (parent("heading", text.clone()), Some("missing-key .level")),
        (json!({"type": "image", "src": "a.png", "alt": null}), Some("wrong-type .alt")),
        (json!({"type": "paragraph", "children": "Lobby"}), Some("wrong-type .children")),
        (
            parent("paragraph", json!({"type": "text", "value": null})),
            Some("wrong-type .children[0].value"),
        ),
        (parent("paragraph", paragraph("Lobby")), Some("misplaced-block .children[0].type")),
        (parent("table", paragraph("Lobby")), Some("misplaced-block .children[0].type")),
        (caption, Some("misplaced-block .type")),
        (
            json!({"type": "figure", "subfigures": [{"children": [{"type": "photo"}]}]}),
            Some("unknown-block .subfigures[0].children[0].type"),
        ),
    ];
    for (block, fault) in cases {
        let content = json!({"version": "0.1", "blocks": [paragraph("First"), block]});
        let expected = fault.map(|it| format!("error {}", it.replace(' ', " $.blocks[1]")));
        assert_eq!(faults(&content.to_string()), Vec::from_iter(expected), "{block}");
    }
}

#[test]
fn a_repeated_key_is_an_error_in_every_file_that_is_read() {
    let content =
        r#"{"version": "0.1", "blocks": [{"type": "text", "value": "1", "\u0076alue": "9"}]}"#;
    assert_eq!(faults(content), ["error duplicate-key $.blocks[0].value"]);
    for entry in [MANIFEST, DUBLIN_CORE, INDEX] {
        let doc = Doc::new();
        doc.put(entry, doc.get(entry).replacen('{', r#"{"x": [{"a": 1, "a": 2}],"#, 1));
        assert_eq!(doc.faults(), [format!("error duplicate-key {entry} $.x[0].a")]);
        doc.run("pack doc -o new.cdx").exits(1);
    }
}
