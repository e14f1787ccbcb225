//! `inspect`, `pack`, `unpack` and `diff`.

use crate::{Files, Sandbox, snapshot, support};

fn diff(old: &Files, new: &Files) -> support::Run {
    old.sandbox()
        .write("new.comapeocat", new.zip())
        .run("diff in.comapeocat new.comapeocat --exit-code")
}

#[test]
fn inspect_summarises_each_layout() {
    snapshot!(
        "inspect",
        Files::released().with("notes.txt", "hi").sandbox().run("inspect in.comapeocat")
    );
    for (files, layout) in [(Files::draft(), "draft"), (Files::pre_release(), "pre-release")] {
        let report = files.sandbox().run("inspect in.comapeocat --format json").exits(0).stdout;
        assert!(report.contains(&format!(r#""layout": "{layout}""#)), "{report}");
    }
    Files::draft().edit("presets.json = {").sandbox().run("inspect in.comapeocat").exits(2);
}

#[test]
fn strict_fails_on_a_warning() {
    let sandbox = Files::draft().edit("VERSION = 0.9").sandbox();
    sandbox.run("check in.comapeocat").exits(0);
    sandbox.run("check in.comapeocat --strict").exits(1);
}

#[test]
fn repacking_keeps_every_byte_and_is_reproducible() {
    for files in [Files::draft(), Files::pre_release(), Files::released()] {
        let files = files
            .edit("notes/todo.txt = hi; metadata.json/licence = [1]; translations/pt_BR.json = ?");
        let sandbox = files.sandbox();
        for step in [
            "unpack in.comapeocat -o tree",
            "check tree",
            "pack tree -o a.comapeocat",
            "pack in.comapeocat -o b.comapeocat",
        ] {
            sandbox.run(step).exits(0);
        }
        assert_eq!(Files::unzip(&sandbox.read("a.comapeocat")).0, files.0);
        assert_eq!(sandbox.read("a.comapeocat"), sandbox.read("b.comapeocat"));
    }
}

#[test]
fn pack_mends_what_an_editor_or_a_mac_adds() {
    let clean = Files::released().edit("icons/nest.svg; categories.json/nest/icon = \"ni\u{f1}o\"");
    let icon = &Files::released().0["icons/nest.svg"];
    let marked = [b"\xEF\xBB\xBF", &clean.0["fields.json"][..]].concat();
    let sandbox = clean
        .clone()
        .with("icons/nin\u{303}o.svg", icon)
        .with("VERSION", "1.0\n")
        .with("fields.json", marked)
        .sandbox();
    let found = sandbox.run("check in.comapeocat --format json").findings();
    assert_eq!(found, ["warning version-form", "warning byte-order-mark", "warning icon-name"]);
    sandbox.run("pack in.comapeocat -o out.comapeocat").exits(0);
    assert_eq!(
        Files::unzip(&sandbox.read("out.comapeocat")).0,
        clean.with("icons/ni\u{f1}o.svg", icon).0
    );
    sandbox.run("diff in.comapeocat out.comapeocat --exit-code").exits(0);
}

#[test]
fn pack_marks_a_name_as_utf_8() {
    let icon = &Files::released().0["icons/nest.svg"];
    let files = Files::released().edit("icons/nest.svg; categories.json/nest/icon = \"niño\"");
    // An ASCII name gets no mark. Then its bytes are replaced, as `zip -r` would have written them.
    let mut zip = files.clone().with("icons/ni??o.svg", icon).zip();
    while let Some(at) = zip.windows(5).position(|bytes| bytes == b"ni??o") {
        zip[at..at + 5].copy_from_slice("niño".as_bytes());
    }
    let sandbox = files.sandbox();
    let run = sandbox.write("in.comapeocat", zip).run("check --strict in.comapeocat --format json");
    assert_eq!(run.exits(1).findings(), ["warning name-not-utf8"]);
    sandbox.run("pack in.comapeocat -o out.comapeocat").exits(0);
    sandbox.run("check --strict out.comapeocat").exits(0);
}

#[test]
fn pack_refuses_a_faulty_folder() {
    let sandbox = Sandbox::new();
    for (name, content) in Files::released().edit("icons/nest.svg").0 {
        sandbox.write(&format!("tree/{name}"), content);
    }
    snapshot!("pack-refused", sandbox.run("pack tree -o out.comapeocat").exits(1));
    assert_eq!(sandbox.list("."), ["tree"]);
}

#[test]
fn spelling_is_no_difference() {
    let respelt = Files::released().edit(concat!(
        r##"categories.json/nest/color = "#C84F"; "##,
        r##"categories.json/nest/addTags = {"wildlife": "nest"}; "##,
        r#"categories.json/walk/removeTags = {}; categories.json/walk/terms = []; "#,
        r#"fields.json/notes/appearance = "multiline"; fields.json/state/options/1/value = 2.0; "#,
        r#"translations/pt.json/field/state/options[value=2].label; "#,
        r#"translations/pt.json/field/state/options.1.label = "Eclodido"; "#,
        r##"icons/nest.svg = <svg viewBox='0 0  100 100'
            xmlns="http://www.w3.org/2000/svg"> <!-- egg -->
            <circle fill="#c84" r="40" cx="50" cy="50"></circle> </svg>"##,
    ));
    diff(&Files::released(), &respelt).exits(0);
}

#[test]
fn each_change_of_meaning_is_a_difference() {
    let edits = [
        "VERSION = 1.1",
        "metadata.json/licence = 1",
        "categories.json/nest/tags/checked = null",
        r#"categories.json/nest/removeTags = {"a": 1}"#,
        r#"categories.json/nest/fields = ["state", "eggs"]"#,
        "categories.json/nest/sort = 1",
        r#"fields.json/notes/appearance = "singleline""#,
        "fields.json/state/options/2/value = false",
        "fields.json/state/options/2/hint = 1",
        "categorySelection.json/later = []",
        "translations/pt.json/category",
        "translations/fr.json = {}",
        "icons/other.svg = <svg/>",
    ];
    for edit in edits {
        assert_eq!(diff(&Files::released(), &Files::released().edit(edit)).status, 1, "{edit}");
    }
}

#[test]
fn diff_reads_like_a_plan() {
    let new = Files::released().edit(concat!(
        r#"metadata.json/version = "4"; "#,
        r#"categories.json/nest/fields = ["eggs", "state", "notes"]; "#,
        r#"categories.json/nest/tags/wildlife = "turtle"; "#,
        r#"categorySelection.json/observation = ["net", "nest"]; "#,
        r#"categories.json/net = {"name": "Ghost net", "appliesTo": ["observation"], "#,
        r#""tags": {"a": 1}, "fields": []}; "#,
        r#"fields.json/state/options = [{"label": "Hatched", "value": 2},
            {"label": "Whole", "value": "intact"},
            {"label": "Raided", "value": "raided"}]; "#,
        r#"translations/pt.json/category/net = {"name": "Rede"}; icons/nest.svg = <svg/>; "#,
        r#"notes.txt = hi"#,
    ));
    snapshot!("diff", diff(&Files::released(), &new));
    snapshot!("diff-layouts", diff(&Files::draft(), &Files::released()));
}

#[test]
fn diff_refuses_what_it_cannot_read_whole() {
    snapshot!(
        "diff-refused",
        diff(&Files::draft(), &Files::draft().edit("presets.json/nest/terms = 3")).exits(2)
    );
}
