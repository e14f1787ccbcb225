//! `pack`: the same bytes each time, and never at an input's cost.

use std::fs::File;
use std::io::{Cursor, Write};
use std::time::SystemTime;

use tapdiff::formats::State;

use crate::support::{self, Sandbox, fixture, unzip};
use crate::{snapshot, with_document};

fn open(sandbox: &Sandbox, name: &str) -> zip::ZipArchive<Cursor<Vec<u8>>> {
    zip::ZipArchive::new(Cursor::new(sandbox.read(name))).unwrap()
}

#[test]
fn the_same_files_give_the_same_bytes() {
    let sandbox = with_document();
    sandbox.run("pack doc -o first.cdx").exits(0);
    File::options()
        .append(true)
        .open(sandbox.path("doc/manifest.json"))
        .unwrap()
        .set_modified(SystemTime::UNIX_EPOCH)
        .unwrap();
    sandbox.write("doc/.DS_Store", "litter").write("doc/.git/HEAD", "history");
    sandbox
        .run_with("pack doc -o second.cdx", |command| _ = command.env("TZ", "Asia/Tokyo"))
        .exits(0);
    sandbox.run("pack doc.cdx -o third.cdx").exits(0);
    assert_eq!(sandbox.read("first.cdx"), sandbox.read("second.cdx"));
    assert_eq!(sandbox.read("first.cdx"), sandbox.read("third.cdx"));
}

#[test]
fn entries_are_dated_by_source_date_epoch() {
    let sandbox = with_document();
    for (epoch, date) in [
        ("", "1980-01-01 00:00:00"),
        ("0", "1980-01-01 00:00:00"),
        ("1768833000", "2026-01-19 14:30:00"),
    ] {
        sandbox
            .run_with("pack doc -o new.cdx", |command| _ = command.env("SOURCE_DATE_EPOCH", epoch))
            .exits(0);
        assert_eq!(
            open(&sandbox, "new.cdx").by_index(1).unwrap().last_modified().unwrap().to_string(),
            date
        );
    }
}

/// The names whose two headers both have the UTF-8 flag.
fn flagged_names(bytes: &[u8]) -> Vec<String> {
    let zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut names = Vec::new();
    for entry in (0..zip.len()).map(|index| zip.by_index_data(index).unwrap()) {
        let high_bytes = [entry.header_start() + 7, entry.central_header_start() + 9];
        if high_bytes.map(|offset| bytes[offset as usize]) == [0x08; 2] {
            names.push(String::from_utf8(entry.name_raw().into()).unwrap());
        }
    }
    names
}

#[test]
fn every_name_is_flagged_as_utf8_in_both_headers() {
    let sandbox = with_document();
    sandbox.write("doc/x-notes/café.txt", "").run("pack doc -o new.cdx").exits(0);
    assert_eq!(flagged_names(&sandbox.read("new.cdx")).len(), 4);
}

/// Without the flag, the app reads a name in code page 437.
#[test]
fn so_is_every_name_of_a_rewritten_backup() {
    let mut entries = unzip(&std::fs::read(fixture("demo/backup.tapmap")).unwrap());
    entries.push(("museum/assets/Entrée 一階.png".into(), b"pixels".into()));
    let names: Vec<_> = entries.iter().map(|(name, _)| name.clone()).collect();
    let sandbox = Sandbox::new();
    sandbox.write("old.tapmap", support::zip(entries));
    sandbox.write("edited.svg", std::fs::read(fixture("demo/edited.svg")).unwrap());
    sandbox.run("apply edited.svg --state old.tapmap -o new.tapmap --yes").exits(0);
    assert_eq!(flagged_names(&sandbox.read("new.tapmap")), names);

    // An output that cannot be read back, and does not start at 0.
    let state = State::open(sandbox.path("old.tapmap"), None).unwrap();
    let mut output = std::io::BufWriter::new(Cursor::new(Vec::new()));
    output.write_all(b"prefix").unwrap();
    let original = Cursor::new(sandbox.read("old.tapmap"));
    state.write_backup(original, state.map(), &mut output, 0, &Default::default()).unwrap();
    let output = output.into_inner().unwrap();
    assert_eq!(output.position(), output.get_ref().len() as u64);
    assert_eq!(flagged_names(output.get_ref()), names);
}

#[test]
fn an_output_inside_the_folder_is_not_packed_into_itself() {
    let sandbox = with_document();
    for _ in 0..2 {
        sandbox.run("pack doc -o doc/new.cdx").exits(0);
        assert_eq!(unzip(&sandbox.read("doc/new.cdx")).len(), 3);
    }
}

#[test]
fn a_refused_pack_changes_nothing() {
    let sandbox = with_document();
    sandbox.write("old.cdx", "the old file").write("doc/notes.txt", "mine");
    let mut transcript = [
        "pack doc.cdx -o ./doc.cdx",
        "pack doc -o doc/notes.txt --overwrite",
        "pack doc -o new.apt",
        "pack doc -o no/new.cdx",
    ]
    .map(|command| sandbox.run(command).to_string())
    .concat();
    sandbox.write("doc/metadata/dublin-core.json", r#"{"terms": {"title": ""}}"#);
    transcript += &sandbox.run("pack doc -o old.cdx --overwrite").to_string();
    snapshot!("refused_pack", transcript);
    assert_eq!([sandbox.text("old.cdx"), sandbox.text("doc/notes.txt")], ["the old file", "mine"]);
    assert_eq!(sandbox.list("."), ["doc", "doc.cdx", "old.cdx"]);
}

/// A limit on file size fails a write as a full disk does.
#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_old_file_and_one_message() {
    let sandbox = with_document();
    sandbox.write("old.cdx", "the old file").write("doc/assets/photo.jpg", vec![7; 2_000_000]);
    let script = r#"trap '' XFSZ; ulimit -f 100; exec "$0" pack doc -o old.cdx --overwrite"#;
    let mut shell = std::process::Command::new("sh");
    let output = shell
        .args(["-c", script, env!("CARGO_BIN_EXE_tapdiff")])
        .current_dir(sandbox.path("."))
        .output()
        .unwrap();
    snapshot!("failed_write", String::from_utf8(output.stderr).unwrap());
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(sandbox.text("old.cdx"), "the old file");
    assert_eq!(sandbox.list("."), ["doc", "doc.cdx", "old.cdx"]);
}
