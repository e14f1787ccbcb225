//! Each rule of the specifications: one edit to a sound archive, and all that `check` then finds.

use tapdiff::formats::{self, Options};

use crate::{Files, snapshot};

/// Each finding as `level code`, but for the one that every older archive has.
fn findings(files: &Files) -> String {
    let mut checked =
        formats::check(files.sandbox().path("in.comapeocat"), &Options::default()).unwrap();
    checked.findings.retain(|finding| finding.code != "old-layout");
    assert!(checked.findings.iter().all(|finding| finding.entry.is_some()), "{checked:?}");
    checked
        .findings
        .iter()
        .map(|finding| format!("{} {}", finding.level, finding.code))
        .collect::<Vec<_>>()
        .join(", ")
}

/// A line of the table is `edits => findings`. `SET` stands for the file of the categories.
#[track_caller]
fn holds(layouts: &[Files], table: &str) {
    let mut wrong = Vec::new();
    for files in layouts {
        let set =
            if files.0.contains_key("presets.json") { "presets.json" } else { "categories.json" };
        for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let (edits, expected) = line.split_once(" =>").unwrap();
            let found = findings(&files.clone().edit(&edits.replace("SET", set)));
            if found != expected.trim() {
                wrong.push(format!("{set}: {line}\n    but found: {found}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn all() -> [Files; 3] {
    [Files::draft(), Files::pre_release(), Files::released()]
}

#[test]
fn sound_archives_have_no_findings() {
    assert_eq!(all().map(|files| findings(&files)), ["", "", ""]);
}

#[test]
fn files_and_names() {
    let table = r#"
        VERSION => error missing-entry
        metadata.json => error missing-entry
        SET => error missing-entry
        fields.json; translations/pt.json; SET/nest/fields = []; SET/walk/fields = [] =>
        metadata.json = { => error invalid-json
        fields.json = { => error invalid-json
        SET = { => error invalid-json
        SET = [] => error wrong-type
        translations/pt.json = nope => error invalid-json
        notes/read me.txt = hello =>
        notes/ read.txt = hello => error invalid-name
        icons/nest.png = x => error invalid-name
        icons/.gitkeep = x =>
        translations/fr.po = x => error invalid-name"#;
    holds(&all(), table);
    holds(&[Files::draft()], "defaults.json => error missing-entry");
    holds(
        &[Files::released()],
        "categorySelection.json => error missing-entry \n presets.json = stale =>",
    );
    assert_eq!(findings(&Files::draft().with("../b.txt", "")), "error unreadable");
    assert_eq!(findings(&Files::draft().with("../b.txt", "")), "error unreadable");
}

#[test]
fn versions() {
    let table = "
        VERSION = 1.7 =>
        VERSION = 1.99999999999999999999999 =>
        VERSION = 0.9 => warning version-form
        VERSION = 2.0; SET = { => error unsupported-version
        VERSION = 99999999999999999999999.0 => error unsupported-version
        VERSION = 1 => error invalid-version
        VERSION = 1. => error invalid-version
        VERSION = 1.0.0 => error invalid-version
        VERSION = v1.0 => error invalid-version";
    holds(&all(), table);
    assert_eq!(findings(&Files::draft().with("VERSION", "1.0\r\n")), "warning version-form");
}

#[test]
fn metadata() {
    let [name, version] = [100, 20].map(|length| "é".repeat(length));
    let table = format!(
        r#"
        metadata.json/name => error missing-key
        metadata.json/name = "" => error empty
        metadata.json/name = 7 => error wrong-type
        metadata.json/name = "{name}" =>
        metadata.json/name = "{name}x" => error too-long
        metadata.json/version =>
        metadata.json/version = "{version}" =>
        metadata.json/version = "{version}x" => error too-long
        metadata.json/buildDateValue => error missing-key
        metadata.json/buildDateValue = 0 => error wrong-value
        metadata.json/buildDateValue = 1.5 => error wrong-value
        metadata.json/buildDateValue = "2026" => error wrong-type
        metadata.json/licence = {{}} =>"#
    );
    holds(&all(), &table);
    let released = format!(
        r#"
        metadata.json/builderName = "{name}"; metadata.json/builderVersion = "{version}" =>
        metadata.json/builderName = "{name}x" => error too-long
        metadata.json/builderVersion = "{version}x" => error too-long
        metadata.json/builderName = "" => error empty"#
    );
    holds(&[Files::released()], &released);
}

#[test]
fn categories() {
    let table = r##"
        SET/nest/name => error missing-key
        SET/nest/tags => error missing-key
        SET/nest/tags = {"a": 1.5, "b": true, "c": null} =>
        SET/nest/tags/a = {} => error wrong-type
        SET/nest/addTags = [] => error wrong-type
        SET/nest/removeTags = {"a": {}} => error wrong-type
        SET/walk/fields => error missing-key, warning unused-field
        SET/walk/fields = ["notes", ""] => error empty
        SET/walk/fields = ["notes", "tide"] => error unknown-field
        SET/walk/icon = "boot" => error unknown-icon
        SET/walk/icon = "nest.svg" => error unknown-icon
        SET/nest/icon => warning unused-icon
        SET/nest/terms = ["a", 1] => error wrong-type
        SET/nest/color = "#AbC"; SET/walk/color = "#aabbccdd" =>
        SET/nest/color = "#abcd" =>
        SET/nest/color = "#abcde" => error invalid-color
        SET/nest/color = "#ggg" => error invalid-color
        SET/nest/color = "cc8844" => error invalid-color
        SET/nest/sort = 3 =>"##;
    holds(&all(), table);
    let older = r#"
        SET/ = {"name": "", "geometry": ["line"], "tags": {}, "fields": []} => error empty
        SET/nest/name = ""; SET/nest/tags = {} =>
        SET/walk/geometry => error missing-key
        SET/walk/geometry = [] => error empty
        SET/walk/geometry = ["line", "line"] => warning duplicate
        SET/walk/geometry = ["line", "vertex"] => warning unknown-scope
        SET/dune/geometry = ["track"]; defaults.json/area = [] => warning unknown-scope, error empty
    "#;
    holds(&[Files::draft(), Files::pre_release()], older);
    holds(
        &[Files::draft()],
        "SET/nest/tags/a = [1, null] => \n SET/nest/tags/a = [[1]] => error wrong-type",
    );
    holds(&[Files::pre_release(), Files::released()], "SET/nest/tags/a = [1] => error wrong-type");
    let released = r#"
        SET/nest/name = "" => error empty
        SET/nest/tags = {} => error empty
        SET/walk/appliesTo => error missing-key, error no-category
        SET/walk/appliesTo = ["track", "track"] => error duplicate
        SET/walk/appliesTo = ["track", "area"] => warning unknown-scope
        SET/walk/appliesTo = ["observation"] => error no-category, error wrong-scope"#;
    holds(&[Files::released()], released);
}

#[test]
fn tags_that_confuse_the_app() {
    let table = r#"
        SET/walk/tags = {"wildlife": "nest"} =>
        SET/walk/tags = {"wildlife": "nest"}; BOTH => warning same-tags
        SET/walk/tags = {"wildlife": "nest", "a": 1}; BOTH =>
        fields.json/eggs/tagKey = "wildlife" => warning tag-conflict
        fields.json/eggs/tagKey = "patrol" =>
        SET/nest/addTags = {"a": 1}; fields.json/state/tagKey = "a" => warning tag-conflict"#;
    let both = r#"SET/walk/appliesTo = ["track", "observation"]"#;
    holds(&[Files::released()], &table.replace("BOTH", both));
}

#[test]
fn lengths_are_counted_as_javascript_does() {
    let table = format!("metadata.json/version = \"{}\" => error too-long", "🐢".repeat(11));
    holds(&[Files::released()], &table);
}

#[test]
fn fields() {
    let table = r#"
        fields.json/eggs/type => error missing-key
        fields.json/eggs/type = "slider" => error wrong-value
        fields.json/eggs/type = "date" => note date-field
        fields.json/eggs/tagKey => error missing-key
        fields.json/eggs/tagKey = "" => error empty
        fields.json/eggs/label => error missing-key
        fields.json/eggs/label = "" => error empty
        fields.json/eggs/helperText = 1 => error wrong-type
        fields.json/eggs/placeholder = null => error wrong-type
        fields.json/notes/appearance = "singleline" =>
        fields.json/notes/appearance = "wide" => error wrong-value
        fields.json/eggs/type = "selectMultiple" => error missing-key
        fields.json/eggs/type = "selectOne"; fields.json/eggs/options = [] => error empty
        fields.json/state/options/2/label => error missing-key
        fields.json/state/options/2/label = "" => error empty
        fields.json/state/options/2/value => error missing-key
        fields.json/state/options/2/value = [] => error wrong-type
        fields.json/state/options/2/hint = "x" =>
        fields.json/ = {"type":"text","tagKey":"a","label":"A"} => error empty, warning unused-field
    "#;
    holds(&all(), table);
    holds(
        &[Files::draft()],
        "fields.json/state/options/2/value = 1.5 => \n fields.json/state/options/2/value = 2 =>",
    );
    let released = r#"
        fields.json/state/options/2/value = 1.5 => error fractional-option
        fields.json/state/options/2/value = 2.0 => error duplicate
        fields.json/state/options/2/value = "2" =>"#;
    holds(&[Files::released()], released);
}

#[test]
fn selection() {
    let older = r#"
        defaults.json/area => error missing-key
        defaults.json/line = [] =>
        defaults.json/line = "walk" => error wrong-type
        defaults.json/line = [""] => error empty
        defaults.json/line = ["ferry"] => warning unknown-category
        defaults.json/line = ["nest"] => error wrong-scope
        defaults.json/vertex = 1 =>"#;
    holds(&[Files::draft(), Files::pre_release()], older);
    let released = r#"
        categorySelection.json/track => error missing-key
        categorySelection.json/track = [] => error empty
        categorySelection.json/track = ["ferry"] => error unknown-category
        categorySelection.json/track = ["nest"] => error wrong-scope"#;
    holds(&[Files::released()], released);
}

#[test]
fn icons() {
    let table = r#"
        icons/nest.svg = a picture => error invalid-icon
        icons/nest.svg = <svg NS><g></svg> => error invalid-icon
        icons/nest.svg = <html/> => error invalid-icon
        icons/nest.svg = <svg xmlns="urn:other"/> => error invalid-icon
        icons/nest.svg = <svg/> => warning icon-namespace
        icons/nest.svg = <svg NS width="4000px"/> => warning icon-size
        icons/nest.svg = <svg NS width="4000" viewBox="0 0 1 1"/> =>
        icons/nest.svg = <svg NS><script>go()</script></svg> => warning icon-script
        icons/nest.svg = <svg NS onload="go()"/> => warning icon-script
        icons/nest.svg = <svg NS><a href=" JavaScript:go()"/></svg> => warning icon-script
        icons/boats/skiff.svg = <svg NS/>; SET/walk/icon = "boats/skiff" =>"#;
    holds(&all(), &table.replace("NS", r#"xmlns="http://www.w3.org/2000/svg""#));
}

#[test]
fn translations() {
    let names = r#"
        translations/pt-BR.json = {"field": {}, OWN} =>
        translations/es-419.json = {"field": {}, OWN} =>
        translations/zh-Hant.json = {"field": {}, OWN} => warning language-subtags
        translations/pt_BR.json = ignored => warning invalid-language
        translations/x-ours.json = ignored => warning invalid-language"#;
    holds(&[Files::draft()], &names.replace("OWN", r#""preset": {}"#));
    holds(&[Files::released()], &names.replace("OWN", r#""category": {}"#));
    let draft = r#"
        PT/preset => error missing-key
        PT/field => error missing-key
        PT/field/state = {} => error wrong-type
        PT/field/state/0/propertyRef => error missing-key
        PT/field/state/0/propertyRef = "" => error empty
        PT/field/state/0/message => error missing-key
        PT/field/state/0/message = 1 => error wrong-type
        PT/field/state/0/propertyRef = "name"; PT/preset/nest/0/propertyRef = "terms" =>
        PT/field/state/0/propertyRef = "options.3" => warning unused-translation
        PT/field/state/0/propertyRef = "placeholder" => warning unused-translation
        PT/preset/nest/0/propertyRef = "label" => warning unused-translation
        PT/preset/ferry = [] => warning unused-translation"#;
    holds(&[Files::draft()], &draft.replace("PT", "translations/pt.json"));
    let released = r#"
        PT/category =>
        PT/preset = {} => warning unknown-section
        PT/field/state = [] => error wrong-type
        PT/field/state/label = 1 => error wrong-type
        PT/field/state/ = "x" => error empty
        PT/field/state/options[value=null].label = "x" =>
        PT/field/state/options[value="2"].label = "x" => warning unused-translation
        PT/field/tide = {} => warning unused-translation
        translations/english.json = {} => warning language-subtags"#;
    holds(&[Files::released()], &released.replace("PT", "translations/pt.json"));
}

#[test]
fn encodings() {
    for name in ["metadata.json", "icons/nest.svg"] {
        let text = format!("\u{feff}{}", str::from_utf8(&Files::draft().0[name]).unwrap());
        let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(findings(&Files::draft().with(name, utf16)), "error not-utf8");
        let marked = if name.ends_with(".json") { "warning byte-order-mark" } else { "" };
        assert_eq!(findings(&Files::draft().with(name, text)), marked);
    }
}

#[test]
fn limits_hold_to_the_byte_and_the_entry() {
    let padded = |files: Files, name: &str, size| {
        let mut content = files.0[name].clone();
        content.resize(size, b' ');
        findings(&files.with(name, content))
    };
    assert_eq!(padded(Files::draft(), "icons/nest.svg", 2_000_000), "");
    assert_eq!(padded(Files::draft(), "icons/nest.svg", 2_000_001), "error too-large");
    assert_eq!(padded(Files::released(), "fields.json", 1_000_000), "");
    assert_eq!(padded(Files::released(), "fields.json", 1_000_001), "error too-large");
    assert_eq!(padded(Files::draft(), "fields.json", 1_000_001), "");
    assert_eq!(padded(Files::draft(), "fields.json", 4_000_001), "error over-limit");
    assert_eq!(padded(Files::released(), "VERSION", 101), "error too-large, warning version-form");
    assert_eq!(
        findings(&Files::draft().with("metadata.json", "[".repeat(100_000))),
        "error invalid-json"
    );

    let mut files = Files::draft();
    files.0.extend((files.0.len()..10_000).map(|n| (format!("extra/{n}"), Vec::new())));
    assert_eq!(findings(&files), "");
    assert_eq!(findings(&files.with("one more", "")), "error over-limit");
}

#[test]
fn a_flood_of_faults_ends_the_check() {
    let flood = format!(r#"{{"preset": {{"nest": [{}1]}}, "field": {{}}}}"#, "1,".repeat(100_000));
    let found = findings(
        &Files::draft().with("translations/de.json", &flood).with("translations/fr.json", &flood),
    );
    assert_eq!(found, "error wrong-type, ".repeat(100_001) + "error over-limit");
}

#[test]
fn only_store_and_deflate_are_allowed() {
    use zip::CompressionMethod::{Stored, Zstd};
    for (method, expected) in [(Stored, vec![]), (Zstd, vec!["error compression"])] {
        let mut zip =
            zip::ZipWriter::new_append(std::io::Cursor::new(Files::released().zip())).unwrap();
        zip.start_file(
            "notes.txt",
            zip::write::SimpleFileOptions::default().compression_method(method),
        )
        .unwrap();
        let sandbox = crate::Sandbox::new();
        sandbox.write("in.comapeocat", zip.finish().unwrap().into_inner());
        assert_eq!(sandbox.run("check in.comapeocat --format json").findings(), expected);
    }
}

#[test]
fn one_run_names_every_fault_and_its_place() {
    let files = Files::released().edit(
        concat!(
            r#"metadata.json/buildDateValue; SET/nest/color = "brown"; SET/walk/icon = "boot"; "#,
            r#"SET/walk/fields = ["tide"]; fields.json/state/options/2/value = 2; "#,
            r#"categorySelection.json/track = ["nest", "ferry"]; "#,
            r#"icons/nest.svg = <svg onload="go()"/>; "#,
            r#"translations/pt.json/field/state/options[value="gone"].label = "x"; "#,
            r#"translations/fr.json = {"a"}"#,
        )
        .replace("SET", "categories.json")
        .as_str(),
    );
    snapshot!("check", files.sandbox().run("check in.comapeocat"));
}
