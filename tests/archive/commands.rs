//! What the commands print, and their exit status.

use tapdiff::formats::{self, Kind};

use crate::raw::{self, stored};
use crate::support::{self, Sandbox};
use crate::{DOCUMENT, snapshot, with_document};

fn transcript(sandbox: &Sandbox, commands: &[&str]) -> String {
    commands.iter().map(|command| sandbox.run(command).to_string()).collect()
}

#[test]
fn check_goes_on_after_a_file_that_it_cannot_read() {
    let sandbox = with_document();
    sandbox
        .write("cut.cdx", &sandbox.read("doc.cdx")[..200])
        .write("notes.txt", "words")
        .write("empty.cdx", "");
    let commands = [
        "check doc.cdx absent.cdx cut.cdx empty.cdx notes.txt doc",
        "check absent.cdx cut.cdx --format json",
    ];
    snapshot!("check_several", transcript(&sandbox, &commands));
    sandbox.run("check doc cut.cdx").exits(1);
}

#[test]
fn strict_fails_on_warnings() {
    let sandbox = with_document();
    sandbox.write("doc/content/document.json", format!("{}\n", DOCUMENT[1].1));
    sandbox.run("check doc").exits(0);
    assert_eq!(
        sandbox.run("check doc --strict --format json").exits(1).json()["files"][0]["passed"],
        false
    );
}

#[test]
fn check_reads_every_entry_and_reports_each_once() {
    let sandbox = Sandbox::new();
    let mut entries = DOCUMENT.map(|(name, content)| stored(name, content)).to_vec();
    entries.push(stored("assets/unlisted", "text"));
    for entry in &mut entries[1..] {
        entry.crc ^= 1;
    }
    let run = sandbox.write("a.cdx", raw::zip(&entries)).run("check a.cdx --format json");
    assert_eq!(run.findings(), ["error damaged-entry"; 3]);
}

#[test]
fn the_kind_is_told_by_content_and_then_by_name() {
    let sandbox = with_document();
    sandbox.write("misnamed.apt", sandbox.read("doc.cdx")).write("notes.txt", "words");
    sandbox.write("prefixed", [b"stub".to_vec(), sandbox.read("doc.cdx")].concat());
    for name in ["bare.CDX", "bare.zip"] {
        sandbox.write(name, support::zip([("readme", "")]));
    }
    let kind = |name| formats::identify(sandbox.path(name)).unwrap();
    assert_eq!(["doc", "misnamed.apt", "prefixed", "bare.CDX"].map(kind), [Some(Kind::Cdx); 4]);
    assert_eq!(["bare.zip", "notes.txt"].map(kind), [None; 2]);
    assert_eq!(sandbox.run("check bare.CDX --format json").findings(), ["error missing-entry"; 3]);
}

#[test]
fn a_zip_of_no_known_format() {
    let sandbox = with_document();
    let old = [
        stored("a.json", r#"{"x": 1, "y": 2}"#),
        stored("b.json", "[1]"),
        stored("c", "old"),
        stored("gone", ""),
    ];
    let new = [
        stored("a.json", r#"{"y":2,"x":1.0}"#),
        stored("b.json", "[2]"),
        stored("c", "new"),
        stored("\u{1b}[2J", ""),
    ];
    sandbox.write("old.zip", raw::zip(&old)).write("new.zip", raw::zip(&new));
    let commands = [
        "inspect new.zip",
        "unpack old.zip -o out",
        "diff out new.zip --exit-code",
        "check old.zip",
        "pack out -o again.zip",
        "diff old.zip doc.cdx",
        "convert doc.cdx -o doc.pdf",
    ];
    snapshot!("unknown_zip", transcript(&sandbox, &commands));
}

#[test]
fn json_of_each_command() {
    let sandbox = with_document();
    sandbox
        .write("doc/assets/todo.txt", "more")
        .write("plain.zip", raw::zip(&[stored("a", "text")]));
    let commands = [
        "pack doc -o new.cdx --format json",
        "unpack new.cdx -o out --format json",
        "diff doc.cdx out --format json",
        "inspect plain.zip --format json",
    ];
    snapshot!("json", transcript(&sandbox, &commands));
}

#[test]
fn standard_input() {
    let sandbox = with_document();
    let zip = sandbox.read("doc.cdx");
    for command in [
        "check --strict -",
        "inspect -",
        "diff - doc --exit-code",
        "diff doc - --exit-code",
        "unpack - -o out",
    ] {
        sandbox.pipe(command, &zip).exits(0);
    }
    let refused = ["diff doc -", "diff - doc", "diff - -"]
        .map(|command| sandbox.pipe(command, &zip[..200]).to_string());
    snapshot!("standard_input", refused.concat());
}

/// As the shell's `<(…)` gives one.
#[cfg(unix)]
#[test]
fn a_pipe_named_as_a_file() {
    let sandbox = with_document();
    let (reader, mut writer) = std::io::pipe().unwrap();
    std::io::Write::write_all(&mut writer, &sandbox.read("doc.cdx")).unwrap();
    drop(writer);
    sandbox
        .run_with("diff doc /dev/stdin --exit-code", |command| _ = command.stdin(reader))
        .exits(0);
}
