//! ZIPs from Windows: backslashes between folders, and names in a code page.

use encoding_rs::{EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use serde_json::json;

use crate::raw::{self, stored};
use crate::support::Sandbox;
use crate::{DOCUMENT, snapshot, with_document};

fn dos(number: u16, text: &str) -> Vec<u8> {
    let table = oem_cp::code_table::ENCODING_TABLE_CP_MAP.get(&number).unwrap();
    oem_cp::encode_string_checked(text, table).unwrap()
}

fn windows(encoding: &'static Encoding, text: &str) -> Vec<u8> {
    encoding.encode(text).0.into()
}

/// The name that a file in `icons` unpacks under, beside a JSON file of this content.
fn unpacked_name(name: &[u8], json: &str) -> String {
    let sandbox = Sandbox::new();
    let entries = [stored("index.json", json), stored([b"icons\\", name].concat(), "")];
    sandbox.write("a.zip", raw::zip(&entries)).run("unpack a.zip -o out").exits(0);
    sandbox.list("out/icons").concat()
}

#[test]
fn backslashes_are_read_as_slashes_and_packing_mends_them() {
    let sandbox = with_document();
    let mut entries = DOCUMENT.map(|(name, text)| stored(name.replace('/', "\\"), text)).to_vec();
    entries.push(stored("assets\\", ""));
    sandbox.write("shell.cdx", raw::zip(&entries));
    snapshot!("backslashes", sandbox.run("check shell.cdx"));
    sandbox.run("diff doc.cdx shell.cdx --exit-code").exits(0);
    sandbox.run("unpack shell.cdx -o out").exits(0);
    assert_eq!(sandbox.list("out"), ["assets", "content", "manifest.json", "metadata"]);
    sandbox.run("pack shell.cdx -o clean.cdx").exits(0);
    assert!(sandbox.run("check clean.cdx --format json").findings().is_empty());
}

#[test]
fn the_code_page_is_told_by_which_reading_looks_like_words() {
    let in_dos = [
        (850, "árbol.svg"),
        (850, "bøyer på sjøen.shp"),
        (850, "estação.svg"),
        (437, "Straße über.png"),
        (852, "żółw łąkowy.svg"),
        (866, "Большой зал.png"),
    ];
    let in_windows = [
        (WINDOWS_1252, "árbol.svg"),
        (WINDOWS_1252, "café.svg"),
        (WINDOWS_1252, "bøyer på sjøen.shp"),
        (WINDOWS_1251, "большой зал.png"),
        // The second byte of the first character is that of a backslash.
        (SHIFT_JIS, "表示のテスト.png"),
        (GBK, "博物馆一楼平面图.png"),
        (EUC_KR, "박물관 평면도.png"),
    ];
    let names = in_dos.map(|(number, name)| (dos(number, name), name));
    let more_names = in_windows.map(|(encoding, name)| (windows(encoding, name), name));
    for (bytes, name) in names.into_iter().chain(more_names) {
        assert_eq!(unpacked_name(&bytes, "{}"), name);
    }
}

#[test]
fn a_name_that_the_archive_mentions_settles_the_code_page() {
    let bytes = windows(WINDOWS_1252, "käse.svg");
    assert_eq!(bytes, dos(850, "kõse.svg"));
    for (json, name) in [
        (json!({"icon": "käse"}).to_string(), "käse.svg"),
        (r#"["icons/k\u00e4se.svg"]"#.into(), "käse.svg"),
        (json!(["icons/k%C3%A4se.svg"]).to_string(), "käse.svg"),
        (json!({"icon": "kõse"}).to_string(), "kõse.svg"),
    ] {
        assert_eq!(unpacked_name(&bytes, &json), name, "{json}");
    }
}

#[test]
fn a_guessed_code_page_is_reported_and_packing_mends_it() {
    let sandbox = Sandbox::new();
    let mut entries = DOCUMENT.map(|(name, text)| stored(name, text)).to_vec();
    entries.push(stored(dos(866, "заметки.txt"), ""));
    snapshot!("code_page", sandbox.write("old.cdx", raw::zip(&entries)).run("check old.cdx"));
    sandbox.run("pack old.cdx -o clean.cdx").exits(0);
    sandbox.run("check --strict clean.cdx").exits(0);
    sandbox.run("diff old.cdx clean.cdx --exit-code").exits(0);
}

#[test]
fn a_letter_whose_second_byte_is_a_backslash_does_not_end_a_folder() {
    let unpacked = |name: Vec<u8>, beside: &str| {
        let sandbox = Sandbox::new();
        let entries = [stored(beside, "other"), stored(name, "content")];
        sandbox.write("a.zip", raw::zip(&entries)).run("unpack a.zip -o out").exits(0);
        sandbox
    };
    for name in ["表", "予定表", "表.txt", "一覧表.csv", "ソフト", "機能", "図表/構造.png"]
    {
        for beside in ["notes.txt", "more/notes.txt", "more\\notes.txt"] {
            let sandbox = unpacked(windows(SHIFT_JIS, name), beside);
            assert!(sandbox.path("out").join(name).is_file(), "{name}: {:?}", sandbox.list("out"));
            assert_eq!(sandbox.text(&format!("out/{name}")), "content");
        }
    }
    for (number, name) in [(850, "café/menu.txt"), (866, "планы/этаж.png")] {
        let sandbox = unpacked(dos(number, &name.replace('/', "\\")), "notes.txt");
        assert_eq!(sandbox.text(&format!("out/{name}")), "content");
    }
}

#[test]
fn a_file_is_never_taken_for_a_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("a.zip", raw::zip(&[stored("notes\\", "content")]));
    assert!(sandbox.run("unpack a.zip -o out").exits(2).stderr.contains("it holds data"));
}
