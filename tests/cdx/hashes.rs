//! File hashes by state, and the document id.

use serde_json::json;
use sha2::{Digest, Sha384, Sha512};

use crate::*;

#[test]
fn a_mismatch_is_an_error_only_once_the_document_is_signed() {
    for (state, level) in
        [("draft", "warning"), ("review", "warning"), ("frozen", "error"), ("published", "error")]
    {
        let faults = Doc::new()
            .in_state(state)
            .put(CONTENT, "{}")
            .put(LAYOUT, "[]")
            .put(IMAGE, "other pixels")
            .faults();
        let expected = [
            format!("{level} hash-mismatch manifest.json $.content.hash"),
            format!("{level} hash-mismatch manifest.json $.presentation[0].hash"),
            format!("{level} size-mismatch {INDEX} $.assets[0].size"),
            format!("{level} hash-mismatch {INDEX} $.assets[0].hash"),
            "warning id-mismatch manifest.json $.id".into(),
            "note not-verified manifest.json $.security.signatures".into(),
        ];
        assert_eq!(faults, expected);
    }
}

#[test]
fn other_algorithms() {
    let with = |hash: String| Doc::new().set(INDEX, "/assets/0/hash", hash).faults();
    assert_eq!(with(format!("sha384:{}", hex(&Sha384::digest("pixels")))), NONE);
    assert_eq!(with(format!("sha512:{}", hex(&Sha512::digest("pixels")))), NONE);
    assert_eq!(
        with("sha512:00".into()),
        [format!("warning hash-mismatch {INDEX} $.assets[0].hash")]
    );
    assert_eq!(with("md5:00".into()), [format!("error bad-hash {INDEX} $.assets[0].hash")]);
}

#[test]
fn sha_3_and_blake3_are_verified_and_refreshed() {
    // The digests of `abc` by each algorithm.
    for hash in [
        "sha3-256:3a985da74fe225b2045c172d6bd390bd855f086e3e9d525b46bfe24511431532",
        "sha3-512:b751850b1a57168a5693cd924b6b096e08f621827444f70d884f5d0240d2712e\
         10e116e9192af3c91a7ec57647e3934057340b4cf408d5a56592f8274eec53f0",
        "blake3:6437b3ac38465133ffb63b75273a8db548c558465d79db03fd359c6cd5bd9d85",
    ] {
        let doc = Doc::new();
        doc.put(IMAGE, "abc").set(INDEX, "/assets/0/size", 3).set(INDEX, "/assets/0/hash", hash);
        assert_eq!(doc.faults(), NONE);
        doc.put(IMAGE, "abd").run("pack doc -o new.cdx").exits(0);
        assert_eq!(doc.faults(), [format!("warning hash-mismatch {INDEX} $.assets[0].hash")]);
        assert_eq!(doc.faults_of("new.cdx"), NONE);
    }
}

#[test]
fn the_id_is_the_hash_of_the_canonical_form() {
    let canonical = [
        r#"{"assetHashes":{"plan":""#,
        &sha256("pixels"),
        r#""},"content":{"blocks":[{"scale":1,"value":"café"},{"n":1e+21}],"none":[],"version":"0.1"},"#,
        r#""metadata":{"creator":"The museum","language":"en","title":"Visitor guide"},"version":"0.1"}"#,
    ];
    let content = r#"{"version": "0.1", "crdt": 1, "none": [ ],
        "blocks": [{"value": "cafe\u0301", "crdt": {"clock": 7}, "scale": 1.0}, {"n": 10e20}]}"#;
    let doc = Doc::new();
    doc.put(CONTENT, content).set(MANIFEST, "/content/hash", sha256(content));
    doc.set(MANIFEST, "/id", sha256(canonical.concat())).set(
        DUBLIN_CORE,
        "/terms/rights",
        "no part of the id",
    );
    assert_eq!(doc.faults(), NONE);
    assert_eq!(
        doc.set(DUBLIN_CORE, "/terms/title", "Guide").faults(),
        ["warning id-mismatch manifest.json $.id"]
    );
    assert_eq!(doc.as_successor().faults(), ["note not-verified manifest.json $.id"]);
}

#[test]
fn encrypted_content_is_hashed_but_not_parsed() {
    let doc = Doc::new();
    doc.put(CONTENT, "cipher")
        .set(MANIFEST, "/content/hash", sha256("cipher"))
        .put("security/keys.json", "{}");
    doc.set(MANIFEST, "/security", json!({"encryption": "security/keys.json"}));
    assert_eq!(doc.faults(), ["note not-verified manifest.json $.security.encryption"]);
}
