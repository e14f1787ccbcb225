//! The manifest, the Dublin Core file and the asset indexes.

use serde_json::{Value, json};

use crate::*;

#[test]
fn each_required_key() {
    let manifest = "codex id state created modified content content/path content/hash metadata \
        metadata/dublinCore presentation/0/type presentation/0/path presentation/0/hash \
        extensions/0/id extensions/0/version \
        extensions/0/required assets/images/count assets/images/totalSize assets/images/index";
    let index = "assets assets/0/id assets/0/path assets/0/type assets/0/size assets/0/hash";
    for (entry, pointers) in [
        (MANIFEST, manifest),
        (DUBLIN_CORE, "version terms terms/title terms/creator"),
        (INDEX, index),
    ] {
        for pointer in pointers.split(' ') {
            let path = pointer.replace("/0", "[0]").replace('/', ".");
            let faults = Doc::new().set(entry, &format!("/{pointer}"), Value::Null).faults();
            assert_eq!(faults, [format!("error missing-key {entry} $.{path}")]);
        }
    }
}

#[test]
fn each_wrong_value() {
    let cases = [
        (MANIFEST, "/codex", json!("1.0"), "error unsupported-version", "$.codex"),
        (MANIFEST, "/codex", json!("0.1.2"), "error wrong-value", "$.codex"),
        (MANIFEST, "/codex", json!(0.1), "error wrong-type", "$.codex"),
        (MANIFEST, "/state", json!("final"), "error wrong-value", "$.state"),
        (MANIFEST, "/state", json!("review"), "error pending-id", "$.id"),
        (MANIFEST, "/id", json!("md5:00"), "error bad-hash", "$.id"),
        (MANIFEST, "/content/hash", json!("sha256:ABCD"), "error bad-hash", "$.content.hash"),
        (MANIFEST, "/created", json!("2026-02-30T00:00:00Z"), "error bad-time", "$.created"),
        (MANIFEST, "/modified", json!("2026-01-05"), "error bad-time", "$.modified"),
        (MANIFEST, "/presentation", json!({}), "error wrong-type", "$.presentation"),
        (MANIFEST, "/lineage", json!({"version": -1}), "error wrong-value", "$.lineage.version"),
        (
            MANIFEST,
            "/extensions/0/id",
            json!("acme.ink"),
            "error unknown-extension",
            "$.extensions[0]",
        ),
        (MANIFEST, "/content/path", json!("../outside.json"), "error missing-entry", "$.content"),
        (
            MANIFEST,
            "/metadata/custom",
            json!("absent.json"),
            "error missing-entry",
            "$.metadata.custom",
        ),
        (
            MANIFEST,
            "/metadata/custom",
            json!({"a": "absent.json"}),
            "error missing-entry",
            "$.metadata.custom.a",
        ),
        (
            MANIFEST,
            "/phantoms",
            json!({"clusters": "absent.json"}),
            "error missing-entry",
            "$.phantoms.clusters",
        ),
        (MANIFEST, "/provenance", json!("absent.json"), "error missing-entry", "$.provenance"),
        (
            MANIFEST,
            "/assets/images/count",
            json!(3),
            "warning count-mismatch",
            "$.assets.images.count",
        ),
        (DUBLIN_CORE, "/terms/title", json!(""), "error empty-value", "$.terms.title"),
        (DUBLIN_CORE, "/terms/creator", json!([]), "error empty-value", "$.terms.creator"),
        (DUBLIN_CORE, "/terms/creator", json!(["a", 1]), "error wrong-type", "$.terms.creator[1]"),
        (INDEX, "/assets/0/path", json!("absent.png"), "error missing-entry", "$.assets[0]"),
        (
            INDEX,
            "/assets/0/variants",
            json!([{"path": "small.png"}]),
            "warning missing-variant",
            "$.assets[0].variants[0]",
        ),
    ];
    for (entry, pointer, value, fault, path) in cases {
        assert_eq!(
            Doc::new().set(entry, pointer, value).faults(),
            [format!("{fault} {entry} {path}")]
        );
    }
}

#[test]
fn what_is_allowed() {
    let doc = Doc::new();
    doc.set(MANIFEST, "/codex", "0.7").set(MANIFEST, "/x-mine", json!([1]));
    doc.set(MANIFEST, "/created", "2026-01-05T09:00:00.25+01:00").set(
        MANIFEST,
        "/modified",
        "2026-01-05T09:00",
    );
    doc.set(
        MANIFEST,
        "/extensions/1",
        json!({"id": "acme.ink", "version": "2", "required": false}),
    );
    doc.set(DUBLIN_CORE, "/terms/creator", json!(["One", "Two"]));
    assert_eq!(doc.faults(), NONE);
    assert_eq!(doc.as_successor().faults(), NONE);
}

#[test]
fn aliases_and_repeated_ids() {
    let with_second = |asset| {
        Doc::new().set(MANIFEST, "/assets/images/count", 2).set(INDEX, "/assets/1", asset).faults()
    };
    assert_eq!(with_second(json!({"id": "again", "aliasOf": "plan"})), NONE);
    assert_eq!(
        with_second(json!({"id": "again", "aliasOf": "x"})),
        [format!("error unknown-asset {INDEX} $.assets[1].aliasOf")]
    );
    assert_eq!(
        with_second(json!({"id": "plan", "aliasOf": "plan"})),
        [format!("error duplicate-id {INDEX} $.assets[1].id")]
    );
}

#[test]
fn only_the_manifest_must_be_plain_utf8() {
    let marked = |text: &str| format!("\u{feff}{text}").into_bytes();
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for encode in [marked as fn(&str) -> Vec<u8>, utf16] {
        let doc = Doc::new();
        assert_eq!(doc.put(DUBLIN_CORE, encode(&doc.get(DUBLIN_CORE))).faults(), NONE);
        assert_eq!(
            doc.put(MANIFEST, encode(&doc.get(MANIFEST))).faults(),
            ["error manifest-encoding manifest.json"]
        );
    }
}

#[test]
fn files_that_are_not_json() {
    for entry in [MANIFEST, CONTENT, DUBLIN_CORE, INDEX] {
        assert_eq!(
            Doc::new().put(entry, "{").faults().last(),
            Some(&format!("error invalid-json {entry}"))
        );
    }
}

#[test]
fn a_signed_state_needs_a_signature() {
    let missing = "error missing-signatures manifest.json $.security.signatures".to_owned();
    for state in ["frozen", "published"] {
        let doc = Doc::new();
        assert_eq!(
            doc.in_state(state).faults().last().unwrap(),
            "note not-verified manifest.json $.security.signatures"
        );
        assert!(doc.put(SIGNATURES, r#"{"signatures": []}"#).faults().contains(&missing));
        assert!(doc.set(MANIFEST, "/security", Value::Null).faults().contains(&missing));
    }
}
