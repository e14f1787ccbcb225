//! What the prose refers to exists: pages, headings, flags and scripts.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::in_repository;
use crate::page::Page;
use crate::support::Sandbox;

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in Page::all() {
        for link in page.links().iter().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.path.clone(),
                _ => Path::new(&page.path).with_file_name(file).to_str().unwrap().into(),
            };
            let has_anchor = || Page::open(&target).anchors().contains(&anchor.into());
            if !(in_repository(&target).exists() && (anchor.is_empty() || has_anchor())) {
                broken.push(format!("{}: {link}", page.path));
            }
        }
    }
    assert!(broken.is_empty(), "broken links: {broken:#?}");
}

#[test]
fn the_readme_links_to_every_page() {
    let links = Page::open("README.md").links();
    let mut unlisted: Vec<_> = Page::all().into_iter().map(|page| page.path).collect();
    unlisted.retain(|path| path != "README.md" && !links.contains(path));
    assert!(unlisted.is_empty(), "add to the README's table: {unlisted:?}");
}

fn flags_in(text: &str) -> BTreeSet<String> {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-');
    words.filter(|word| word.starts_with("--") && word.len() > 2).map(String::from).collect()
}

/// The long flags of each of the program's commands.
fn flags_by_command() -> BTreeMap<String, BTreeSet<String>> {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").exits(0).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let flags_of = |name| flags_in(&sandbox.run(&format!("help {name}")).exits(0).stdout);
    names.map(|name| (name.to_owned(), flags_of(name))).collect()
}

#[test]
fn every_flag_in_the_prose_exists() {
    let by_command = flags_by_command();
    let of_any_command = by_command.values().flatten().cloned().collect();
    let mut unknown = Vec::new();
    for page in Page::all() {
        // A page may explain a flag of another program that one of its blocks runs.
        let in_blocks = flags_in(&page.shell_blocks().concat());
        for span in page.code_spans() {
            let first_word = span.trim_start_matches("tapdiff ").split(' ').next().unwrap();
            let known = match by_command.get(first_word) {
                Some(flags) => flags.clone(),
                None if first_word.starts_with("--") => &in_blocks | &of_any_command,
                None => continue,
            };
            if !flags_in(&span).is_subset(&known) {
                unknown.push(format!("{}: {span}", page.path));
            }
        }
    }
    assert!(unknown.is_empty(), "unknown flags: {unknown:#?}");
}

#[test]
fn every_script_and_source_file_in_the_prose_exists() {
    const FOLDERS: [&str; 7] =
        [".ci/", "benches/", "examples/", "fixtures/", "src/", "tests/", "web/"];
    let mut missing = Vec::new();
    for page in Page::all() {
        for span in page.code_spans() {
            let path = span.split(' ').next().unwrap();
            let is_ours = FOLDERS.iter().any(|folder| path.starts_with(folder));
            let is_pattern = path.contains(|letter: char| "*{…".contains(letter))
                || path.contains(char::is_uppercase);
            if is_ours && !is_pattern && !in_repository(path).exists() {
                missing.push(format!("{}: {path}", page.path));
            }
        }
    }
    assert!(missing.is_empty(), "missing files: {missing:#?}");
}
