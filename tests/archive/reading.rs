//! Unusual but sound archives read like plain ones.

use std::sync::{Arc, Mutex};

use tapdiff::formats::{self, Options};

use crate::raw::{self, Entry, deflated, link, stored};
use crate::support::{self, Sandbox};
use crate::{DOCUMENT, snapshot, with_document};

fn document(entry: impl Fn(&str, &str) -> Entry) -> Vec<u8> {
    raw::zip(&DOCUMENT.map(|(name, content)| entry(name, content)))
}

#[test]
fn every_container_form_gives_the_same_files() {
    let plain = document(|name, content| stored(name, content));
    let with_folders = [stored("./", ""), stored("content/", "")].into_iter();
    let forms = [
        document(|name, content| deflated(name, content)),
        document(|name, content| Entry { flags: raw::DATA_DESCRIPTOR, ..deflated(name, content) }),
        document(|name, content| Entry { flags: raw::DATA_DESCRIPTOR, ..stored(name, content) }),
        document(|name, content| Entry { zip64: true, ..deflated(name, content) }),
        raw::zip(
            &with_folders
                .chain(DOCUMENT.map(|(name, text)| stored(format!("./{name}"), text)))
                .collect::<Vec<_>>(),
        ),
        [b"#!/bin/sh\nexit 0\n", &plain[..]].concat(),
        plain,
    ];
    for form in forms {
        let sandbox = with_document();
        sandbox.write("form.cdx", form).run("check --strict form.cdx").exits(0);
        sandbox.run("unpack form.cdx -o out").exits(0);
        for (name, content) in DOCUMENT {
            assert_eq!(sandbox.text(&format!("out/{name}")), content);
        }
    }
}

#[test]
fn names_that_start_with_a_dot_folder_are_noted() {
    let (sandbox, dotted) =
        (Sandbox::new(), document(|name, text| stored(format!("./{name}"), text)));
    let report = sandbox.write("dotted.cdx", dotted).run("check dotted.cdx --format json");
    assert_eq!(report.findings(), ["info dot-prefix"]);
}

#[test]
fn an_archive_zipped_again_by_finder() {
    let sandbox = with_document();
    let wrapped =
        DOCUMENT.iter().rev().map(|(name, content)| (format!("My notes/{name}"), *content));
    let litter = ["My notes/.DS_Store", "__MACOSX/My notes/._manifest.json"]
        .map(|name| (name.to_owned(), "litter"));
    sandbox.write("finder.cdx", support::zip(wrapped.chain(litter)));
    snapshot!("zipped_by_finder", sandbox.run("check finder.cdx"));
    sandbox.run("diff doc finder.cdx --exit-code").exits(0);
    sandbox.run("unpack finder.cdx -o out").exits(0);
    assert_eq!(sandbox.list("out"), ["content", "manifest.json", "metadata"]);
    sandbox.run("pack finder.cdx -o clean.cdx").exits(0);
    assert!(sandbox.run("check clean.cdx --format json").findings().is_empty());
}

#[test]
fn two_wrapping_folders_and_a_zip_in_a_zip_are_named_as_such() {
    let sandbox = with_document();
    let deep = support::zip(DOCUMENT.map(|(name, text)| (format!("Downloads/Notes/{name}"), text)));
    sandbox.write("deep.cdx", &deep).write("deep.zip", &deep);
    sandbox.write("twice.zip", support::zip([("doc.cdx", sandbox.read("doc.cdx"))]));
    let runs = [
        "check deep.cdx deep.zip twice.zip",
        "inspect deep.cdx",
        "inspect twice.zip",
        "diff doc.cdx twice.zip",
        "pack deep.zip -o new.cdx",
        "export twice.zip -o map.svg",
    ];
    snapshot!("nested", runs.map(|command| sandbox.run(command).to_string()).concat());
    sandbox.run("unpack deep.zip -o out").exits(0);
    sandbox.run("diff doc.cdx out/Downloads/Notes --exit-code").exits(0);
}

#[test]
fn a_link_inside_unpacks_as_a_copy() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.zip",
        raw::zip(&[link("latest", "old/link"), link("old/link", "../v1"), deflated("v1", "text")]),
    );
    sandbox.run("unpack a.zip -o out").exits(0);
    assert_eq!(sandbox.text("out/latest"), "text");
    assert!(!sandbox.path("out/latest").is_symlink());
}

#[test]
fn names_in_the_old_code_page_and_empty_folders_survive() {
    let sandbox = Sandbox::new();
    sandbox.write("a.zip", raw::zip(&[stored(b"caf\x82", "text"), stored("empty/", "")]));
    std::fs::create_dir(sandbox.path("out")).unwrap();
    sandbox.run("unpack a.zip -o out").exits(0);
    assert_eq!(sandbox.list("out"), ["café", "empty"]);
}

#[test]
fn progress_climbs_to_the_total() {
    let sandbox = Sandbox::new();
    sandbox.write("a.zip", raw::zip(&[stored("a", vec![1; 600_000]), stored("b", [2; 5])]));
    let heard = Arc::new(Mutex::new(Vec::new()));
    let (mut options, log) = (Options::default(), heard.clone());
    options.progress =
        tapdiff::Progress::new(move |done, total| log.lock().unwrap().push((done, total)));
    formats::unpack(sandbox.path("a.zip"), sandbox.path("out"), &options).unwrap();
    let heard = heard.lock().unwrap();
    assert!(heard.len() > 2 && heard.is_sorted());
    assert_eq!(heard.last(), Some(&(600_005, 600_005)));
}
