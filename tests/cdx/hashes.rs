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
            .put(CONTENT, NO_BLOCKS)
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
        r#""},"content":{"blocks":[{"scale":1,"type":"text","value":"café"},"#,
        r#"{"n":1e+21,"type":"break"}],"none":[],"version":"0.1"},"#,
        r#""metadata":{"creator":"The museum","language":"en","title":"Visitor guide"},"#,
        r#""version":"0.1"}"#,
    ];
    let content = r#"{"version": "0.1", "crdt": 1, "none": [ ],
        "blocks": [{"type": "text", "value": "cafe\u0301", "crdt": {"clock": 7}, "scale": 1.0},
                   {"type": "break", "n": 10e20}]}"#;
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

#[test]
fn every_hash_of_the_manifest_is_verified_and_refreshed() {
    const BIBLIOGRAPHY: &str = "semantic/bibliography.json";
    let doc = Doc::new();
    let reference = json!({"path": BIBLIOGRAPHY, "hash": sha256("[]")});
    doc.put(BIBLIOGRAPHY, "[]").set(MANIFEST, "/semantic", json!({"sources": [reference]}));
    doc.set(MANIFEST, "/assets/images/hash", sha256(doc.get(INDEX)));
    assert_eq!(doc.faults(), NONE);

    // The index is rewritten for the new image, and then has a new hash itself.
    doc.put(BIBLIOGRAPHY, "[1]").put(IMAGE, "PIXELS").run("pack doc -o new.cdx").exits(0);
    assert_eq!(doc.faults_of("new.cdx"), NONE);
    doc.run("diff doc new.cdx --exit-code").exits(0);

    doc.put(IMAGE, "pixels").put(INDEX, doc.get(INDEX) + " ").in_state("frozen");
    let expected = [
        "error hash-mismatch manifest.json $.assets.images.hash",
        "error hash-mismatch manifest.json $.semantic.sources[0].hash",
    ];
    assert_eq!(doc.faults()[..2], expected);
    let faults = doc.delete(BIBLIOGRAPHY).faults();
    assert_eq!(faults[0], "error missing-entry manifest.json $.semantic.sources[0]");
}

#[test]
fn the_merkle_root_is_verified_and_refreshed() {
    let digest = |parts: &[&[u8]]| Sha256::digest(parts.concat());
    let block = br#"{"type":"break"}"#;
    let (leaf, tagged) = (digest(&[block]), digest(&[&[0], block]));
    let (pair, tagged_pair) = (digest(&[&leaf, &leaf]), digest(&[&[1], &tagged, &tagged]));
    let roots = [digest(&[&pair, &pair]), digest(&[&[1], &tagged_pair, &tagged])];

    for (is_successor, root) in [false, true].into_iter().zip(roots) {
        let doc = Doc::new();
        if is_successor {
            doc.as_successor();
        }
        doc.set(CONTENT, "/blocks", vec![json!({"type": "break"}); 3]);
        doc.set(MANIFEST, "/content/hash", sha256(doc.get(CONTENT)));
        doc.set(MANIFEST, "/content/merkleRoot", format!("sha256:{}", hex(&root)));
        assert_eq!(doc.set(MANIFEST, "/content/blockCount", 3).faults(), NONE);

        let faults = doc.set(CONTENT, "/blocks/0", paragraph("New")).faults();
        let expected = [
            "warning hash-mismatch manifest.json $.content.hash",
            "warning count-mismatch manifest.json $.content.blockCount",
            "warning hash-mismatch manifest.json $.content.merkleRoot",
        ];
        assert_eq!(faults, expected);
        doc.run("pack doc -o new.cdx").exits(0);
        assert_eq!(doc.faults_of("new.cdx"), NONE);

        let faults = doc.set(MANIFEST, "/content/construction", "other").faults();
        assert_eq!(faults[2], "note not-verified manifest.json $.content.merkleRoot");
    }
}

#[test]
fn a_presentation_of_other_content_stays_stale() {
    let doc = Doc::new();
    doc.set(MANIFEST, "/presentation/0/contentHash", sha256(doc.get(CONTENT)));
    assert_eq!(doc.faults(), NONE);
    doc.put(CONTENT, NO_BLOCKS).run("pack doc -o new.cdx").exits(0);
    let stale = "warning stale-presentation manifest.json $.presentation[0].contentHash";
    assert_eq!(doc.faults_of("new.cdx"), [stale]);
}

#[test]
fn an_images_variants_are_verified_and_refreshed() {
    let doc = Doc::new();
    let variants = json!([
        {"path": "small.png", "size": 3, "hash": sha256("few")},
        {"path": "unhashed.png", "size": 4},
        {"path": "absent.png", "size": 1, "hash": sha256("?")},
    ]);
    doc.set(INDEX, "/assets/0/variants", variants);
    doc.put("assets/images/small.png", "few").put("assets/images/unhashed.png", "some");
    let missing = [format!("warning missing-variant {INDEX} $.assets[0].variants[2]")];
    assert_eq!(doc.faults(), missing);

    doc.put("assets/images/small.png", "fewer").put("assets/images/unhashed.png", "others");
    doc.run("pack doc -o new.cdx").exits(0);
    assert_eq!(doc.faults_of("new.cdx"), missing);
    doc.run("diff doc new.cdx --exit-code").exits(0);

    let mut errors = doc.in_state("frozen").faults();
    errors.retain(|fault| fault.starts_with("error"));
    let expected = [
        format!("error size-mismatch {INDEX} $.assets[0].variants[0].size"),
        format!("error hash-mismatch {INDEX} $.assets[0].variants[0].hash"),
        format!("error size-mismatch {INDEX} $.assets[0].variants[1].size"),
    ];
    assert_eq!(errors, expected);
}
