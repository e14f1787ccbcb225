//! `tapdiff check` against `comapeocat validate`.
//!
//! `tests/peers/comapeocat` installs the peer and the default categories under `target/peers`.

#![allow(clippy::unwrap_used, reason = "a benchmark may panic")]

mod support;

use std::path::Path;

use support::{TAPDIFF, measure, print_header, print_row};
use tapdiff::formats::Options;
use tapdiff::formats::comapeocat::CategorySet;

const RUNS: usize = 15;
const COPIES: usize = 50;

fn main() {
    let modules =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("target/peers/comapeocat/node_modules");
    let real =
        modules.join("@comapeo/default-categories/dist/comapeo-default-categories.comapeocat");
    assert!(real.exists(), "run tests/peers/comapeocat first, to install the peer");
    // The subcommand's own script, which saves the peer a second start of Node.
    let peer = modules.join("comapeocat/bin/comapeocat-validate.mjs");

    let folder = tempfile::tempdir().unwrap();
    let large = folder.path().join("large.comapeocat");
    multiplied(CategorySet::read(&real).unwrap()).write(&large, &Options::default()).unwrap();

    print_header();
    for (name, file) in [
        ("default categories".into(), real),
        (format!("{COPIES} × its categories and icons"), large),
    ] {
        let file = file.to_str().unwrap();
        let theirs = measure(folder.path(), RUNS, &["node", peer.to_str().unwrap(), file]);
        print_row(&format!("comapeocat validate, {name}"), theirs, None);
        print_row(
            &format!("tapdiff check, {name}"),
            measure(folder.path(), RUNS, &[TAPDIFF, "check", file]),
            Some(theirs),
        );
    }
}

fn multiplied(original: CategorySet) -> CategorySet {
    let mut set = original.clone();
    for copy in 1..COPIES {
        set.icons
            .extend(original.icons.iter().map(|(id, svg)| (format!("{id}-{copy}"), svg.clone())));
        for (id, mut category) in original.categories.clone() {
            category.icon = category.icon.map(|icon| format!("{icon}-{copy}"));
            set.categories.insert(format!("{id}-{copy}"), category);
        }
    }
    set
}
