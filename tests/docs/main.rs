//! The README and the pages under `docs/` are true: their commands run, their links lead somewhere,
//! and their pictures and the quoted plan are what the program gives today.
//!
//! `INSTA_UPDATE=always cargo test --test docs` rewrites the pictures and the quoted plan.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

#[cfg(unix)]
mod commands;
mod gestures;
#[cfg(unix)]
mod inputs;
mod markup;
mod page;
mod picture;
mod references;
#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::path::{Path, PathBuf};

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Asserts that a committed file has this text, or rewrites it if `INSTA_UPDATE` is `always`.
#[track_caller]
fn assert_current(path: &str, expected: &str) {
    let file = in_repository(path);
    let committed = fs::read_to_string(&file).unwrap_or_default();
    if committed.lines().eq(expected.lines()) {
        return;
    }
    if std::env::var_os("INSTA_UPDATE").is_some_and(|update| update == "always") {
        fs::write(file, expected).unwrap();
        return;
    }
    let same = committed.lines().zip(expected.lines()).take_while(|(old, new)| old == new).count();
    let [old, new] = [&committed, expected].map(|text| text.lines().nth(same).unwrap_or_default());
    let line = same + 1;
    panic!("{path}:{line} is out of date: run with INSTA_UPDATE=always\n-{old}\n+{new}");
}

#[test]
fn the_readme_shows_what_its_command_prints() {
    const CARGO_RUN: &str = "cargo run -q -- ";
    let mut readme = page::Page::open("README.md");
    let arguments = readme.text.lines().find_map(|line| line.strip_prefix(CARGO_RUN)).unwrap();
    let run = support::Sandbox::new()
        .run_with(arguments, |command| _ = command.current_dir(in_repository("")))
        .exits(0);
    readme.replace_quote_after(CARGO_RUN, &run.stdout);
    assert_current(&readme.path, &readme.text);
}
