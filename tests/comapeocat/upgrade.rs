//! `convert`, from the older layouts to the released one.

use serde_json::json;

use crate::{Files, snapshot};

const CONVERT: &str = "convert in.comapeocat -o out.comapeocat";

#[test]
fn every_layout_becomes_the_released_fixture() {
    for files in [Files::draft(), Files::pre_release(), Files::released()] {
        let sandbox = files.sandbox();
        sandbox.write("want.comapeocat", Files::released().zip()).run(CONVERT).exits(0);
        sandbox.run("check out.comapeocat --strict").exits(0);
        sandbox.run("diff want.comapeocat out.comapeocat --exit-code").exits(0);
        let texts = |files: Files| files.json("translations/pt.json");
        assert_eq!(texts(Files::unzip(&sandbox.read("out.comapeocat"))), texts(Files::released()));
    }
    snapshot!("convert", Files::draft().sandbox().run(CONVERT));
}

#[test]
fn unknown_files_and_properties_carry_over() {
    let edits = "a/b.bin = hi; metadata.json/x = 1; presets.json/nest/x = 2; \
                 fields.json/state/x = 3; fields.json/state/options/0/x = 4; defaults.json/x = 5";
    let sandbox = Files::draft().edit(edits).sandbox();
    sandbox.run(CONVERT).exits(0);
    let new = Files::unzip(&sandbox.read("out.comapeocat"));
    let [metadata, categories, fields, selection] =
        ["metadata", "categories", "fields", "categorySelection"]
            .map(|name| new.json(&format!("{name}.json")));
    let owners = [
        &metadata,
        &categories["nest"],
        &fields["state"],
        &fields["state"]["options"][0],
        &selection,
    ];
    assert_eq!(owners.map(|owner| owner["x"].as_u64().unwrap()), [1, 2, 3, 4, 5]);
    assert_eq!(new.0["a/b.bin"], b"hi");
}

#[test]
fn what_only_the_draft_allows_is_mended_and_reported() {
    let sandbox = Files::draft()
        .edit(concat!(
            r#"metadata.json/version = ""; presets.json/nest/name = ""; "#,
            r#"presets.json/walk/tags = {"a": []}; "#,
            r#"presets.json/walk/geometry = ["line", "line", "track"]; "#,
            r#"presets.json/walk/appliesTo = 1; "#,
            r#"presets.json/any = {"name": "Any", "geometry": ["point"], "tags": {}, "#,
            r#""fields": []}; "#,
            r#"defaults.json/point = ["any", "ferry"]; categorySelection.json = stale; "#,
            r#"fields.json/state/options/0/value = 0.5; fields.json/state/options/2/value = 2; "#,
            r#"translations/pt.json/by = "Ana"; "#,
            r#"translations/pt.json/field/state/0/propertyRef = "name"; "#,
            r#"translations/pt.json/preset/nest = [
                {"propertyRef": "terms", "message": "ovos", "checked": true},
                {"propertyRef": "terms", "message": "postura"},
                {"propertyRef": "label", "message": "?"}]"#,
        ))
        .sandbox();
    snapshot!("convert-losses", sandbox.run(CONVERT).exits(0));
    sandbox.run("check out.comapeocat --strict").exits(0);
    let texts = json!({
        "category": {"nest": {"terms": "ovos,postura"}},
        "field": {"state": {
            "label": "Situação",
            "options[value=\"0.5\"].label": "Intacto",
            "options[value=2].label": "Eclodido",
        }},
    });
    assert_eq!(Files::unzip(&sandbox.read("out.comapeocat")).json("translations/pt.json"), texts);
}

#[test]
fn a_refusal_writes_nothing() {
    let cases = [
        (r#"presets.json/walk/geometry = ["point"]; defaults.json/line = []"#, CONVERT, 1),
        ("icons/nest.svg", CONVERT, 1),
        ("metadata.json/builderName = 7", CONVERT, 1),
        ("a = b", "convert in.comapeocat -o out.geojson", 2),
        ("a = b", "convert in.comapeocat -o in.comapeocat", 2),
    ];
    let transcripts = cases.map(|(edits, command, status)| {
        let sandbox = Files::draft().edit(edits).sandbox();
        let run = sandbox.run(command).exits(status);
        assert_eq!(sandbox.list("."), ["in.comapeocat"]);
        run.to_string()
    });
    snapshot!("convert-refused", transcripts.concat());
}
