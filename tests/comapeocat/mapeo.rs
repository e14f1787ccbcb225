//! Mapeo's configurations: `.mapeosettings` tars, and the ZIPs of mapeo-settings-builder.

use serde_json::json;
use tapdiff::ErrorKind;
use tapdiff::formats::comapeocat::{CategorySet, Layout};

use crate::support::zip;
use crate::{Files, snapshot};

const CONVERT: &str = "convert in.comapeocat -o out.comapeocat";

fn mapeo() -> Files {
    Files::fixture("mapeo")
}

fn tar(files: &Files) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (name, content) in &files.0 {
        let mut header = tar::Header::new_ustar();
        header.set_size(content.len() as u64);
        tar.append_data(&mut header, name, content.as_slice()).unwrap();
    }
    tar.into_inner().unwrap()
}

fn upgraded(files: &Files) -> Files {
    let sandbox = files.sandbox();
    sandbox.run(CONVERT).exits(0);
    sandbox.run("check --strict out.comapeocat").exits(0);
    Files::unzip(&sandbox.read("out.comapeocat"))
}

#[test]
fn each_loss_is_reported_and_the_rest_carries_over() {
    let files = mapeo().with("style.css", "a {}");
    let new = upgraded(&files);
    let mut text = files.sandbox().run(CONVERT).to_string();
    for (name, content) in &new.0 {
        let content = match name.ends_with(".json") {
            true => new.json(name).to_string(),
            false => String::from_utf8(content.clone()).unwrap(),
        };
        text += &format!("== {name}\n{}\n", content.trim_end());
    }
    assert!(!text.contains("5ec2e7"), "the project's key is a secret");
    snapshot!("convert-mapeo", text);
}

#[test]
fn a_tar_gives_the_same_archive_as_a_zip() {
    let sandbox = mapeo().sandbox();
    sandbox.write("in.mapeosettings", tar(&mapeo())).run(CONVERT).exits(0);
    sandbox.run("convert in.mapeosettings -o tar.comapeocat").exits(0);
    assert_eq!(sandbox.read("tar.comapeocat"), sandbox.read("out.comapeocat"));
}

#[test]
fn strict_checking_fails_on_each_container_and_layout_that_comapeo_refuses() {
    let cases = [
        (mapeo().zip(), "error old-layout"),
        (tar(&mapeo()), "error old-layout"),
        (tar(&Files::released()), "warning old-layout"),
        (
            zip(Files::released().0.iter().map(|(name, it)| (format!("./{name}"), it))),
            "warning dot-prefix",
        ),
        (Files::draft().zip(), "warning old-layout"),
        (Files::pre_release().zip(), "warning old-layout"),
    ];
    for (archive, finding) in cases {
        let sandbox = Files::released().sandbox();
        sandbox.write("in.comapeocat", archive);
        let run = sandbox.run("check --strict --format json in.comapeocat").exits(1);
        assert_eq!(run.findings(), [finding]);
    }
}

#[test]
fn an_icon_without_a_drawing_is_its_largest_image() {
    let png = |side: u8| {
        let header = [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".as_slice(), &[0, 0, 0, side, 0, 0, 0, side]];
        [header.concat(), vec![0; side.into()]].concat()
    };
    let files =
        mapeo().with("icons/net-large@3x.png", png(90)).with("icons/net-small@1x.png", png(9));
    let icon = String::from_utf8(upgraded(&files).0["icons/net.svg"].clone()).unwrap();
    assert!(icon.contains(r#"viewBox="0 0 90 90""#) && icon.contains(";base64,iVBOR"), "{icon}");
}

#[test]
fn the_first_builders_wrote_less_and_nested_their_translations() {
    let new = upgraded(&mapeo().edit(concat!(
        "metadata.json; presets.json/defaults; presets.json/presets/net/sort = 1; ",
        r#"presets.json/presets/nest/geometry = ["point", "line"]; "#,
        r#"presets.json/fields/state = {"type": "combo", "#,
        r#""strings": {"options": {"ok": "Intact"}}}; "#,
        r#"translations.json = {"es": {"presets": {"presets": {"net": {"name": "Red"}}}}}"#,
    )));
    let selection = json!({"observation": ["net", "nest"], "track": ["nest"]});
    assert_eq!(new.json("categorySelection.json"), selection);
    let options = json!([{"label": "Intact", "value": "ok"}]);
    assert_eq!(new.json("fields.json")["state"]["options"], options);
    assert_eq!(new.json("translations/es.json")["category"]["net"]["name"], "Red");
}

#[test]
fn a_long_name_keeps_as_many_letters_as_fit_in_any_script() {
    for (letter, fitting) in [("a", 100), ("ก", 100), ("🐢", 50)] {
        let long = format!("metadata.json/name = \"{}\"", letter.repeat(101));
        let new = upgraded(&mapeo().edit(&long));
        assert_eq!(new.json("metadata.json")["name"], letter.repeat(fitting));
    }
}

#[test]
fn a_value_of_the_wrong_type_stops_the_upgrade_at_its_place() {
    let sandbox = mapeo().edit("presets.json/presets/net/tags = 7").sandbox();
    let refusal = sandbox.run(CONVERT).exits(1).stderr;
    assert!(refusal.contains("presets.json, $.presets.net.tags: expected an object"), "{refusal}");
    assert_eq!(sandbox.list("."), ["in.comapeocat"]);
}

#[test]
fn the_library_writes_it_only_once_it_is_upgraded() {
    let sandbox = mapeo().sandbox();
    let mut set = CategorySet::read(sandbox.path("in.comapeocat")).unwrap();
    let write = |set: &CategorySet| set.write(sandbox.path("out.comapeocat"), &Default::default());
    assert_eq!(
        (set.layout(), write(&set).unwrap_err().kind()),
        (Layout::Mapeo, ErrorKind::Blocked)
    );
    assert!(set.upgrade().iter().any(|loss| loss.path.as_deref() == Some("$.projectKey")));
    assert_eq!(write(&set).unwrap(), []);
}

#[test]
fn a_key_that_the_builder_split_at_its_dots_is_joined_again() {
    let options =
        json!(["Under 0.5 m", "1.5", "Eggs, shells etc.", {"label": "v1.2.3", "value": "v"}]);
    let presets = json!({
        "fields": {"nest.size": {"key": "size", "type": "select_one", "options": options}},
        "presets": {"nest.old": {
            "name": "Nest", "geometry": ["point", "line"], "tags": {"a": "b"},
            "fields": ["nest.size"],
        }},
    });
    let options = json!({
        "\"Under 0": {"5 m\"": "Bajo"},
        "1": {"5": {"label": "Medio"}},
        "Eggs, shells etc": {"": "Huevos"},
        "v1": {"2": {"3": "Uve"}},
    });
    let translations = json!({"es": {
        "fields": {"nest": {"size": {"label": "Tamaño", "options": options}}},
        "presets": {"nest": {"old": {"name": "Nido", "terms": ["puesta", "hoyo"]}}},
    }});
    let files = mapeo()
        .with("presets.json", presets.to_string())
        .with("translations.json", translations.to_string());
    let sandbox = files.sandbox();
    sandbox.run(CONVERT).exits(0);
    let spanish = Files::unzip(&sandbox.read("out.comapeocat")).json("translations/es.json");
    let expected = json!({
        "label": "Tamaño",
        "options[value=\"Under 0.5 m\"].label": "Bajo",
        "options[value=\"1.5\"].label": "Medio",
        "options[value=\"Eggs, shells etc.\"].label": "Huevos",
        "options[value=\"v\"].label": "Uve",
    });
    assert_eq!(spanish["field"]["nest.size"], expected);
    assert_eq!(spanish["category"]["nest.old"]["name"], "Nido");
}
