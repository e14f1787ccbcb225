//! `pack`: the same bytes each time, and never at an input's cost.

use std::fs::File;
use std::io::Cursor;
use std::time::SystemTime;

use crate::support::{Sandbox, unzip};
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

#[test]
fn every_name_is_flagged_as_utf8_in_both_headers() {
    let sandbox = with_document();
    sandbox.write("doc/x-notes/café.txt", "").run("pack doc -o new.cdx").exits(0);
    let (bytes, zip) = (sandbox.read("new.cdx"), open(&sandbox, "new.cdx"));
    assert_eq!(zip.len(), 4);
    for entry in (0..4).map(|index| zip.by_index_data(index).unwrap()) {
        let high_bytes = [entry.header_start() + 7, entry.central_header_start() + 9];
        assert_eq!(high_bytes.map(|offset| bytes[offset as usize]), [0x08; 2]);
    }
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
