//! Damaged and unsafe archives: each is refused by name, and leaves nothing behind.

use proptest::prelude::*;
use tapdiff::formats::{self, Options};

use crate::raw::{self, Entry, deflated, link, stored};
use crate::support::{self, Sandbox, seeded};
use crate::{DOCUMENT, snapshot, with_document};

/// The message of a refused unpack. `check` must give the same reason as a finding.
fn refusal(zip: Vec<u8>) -> String {
    let sandbox = Sandbox::new();
    let run = sandbox.write("in/bad.zip", zip).run("unpack in/bad.zip -o in/out").exits(2);
    assert_eq!([sandbox.list("."), sandbox.list("in")], [["in"], ["bad.zip"]]);
    let report = sandbox.run("check in/bad.zip --format json").exits(1).json();
    let message = report["files"][0]["findings"].as_array().unwrap().last().unwrap()["message"]
        .as_str()
        .unwrap();
    assert!(run.stderr.contains(message.split(". ").next().unwrap()), "{message}\n{run}");
    run.stderr
}

/// With a sound entry first, so that an unpack has begun before a late refusal.
fn refusal_of(entries: impl IntoIterator<Item = Entry>) -> String {
    refusal(raw::zip(
        &[stored("first.txt", "sound")].into_iter().chain(entries).collect::<Vec<_>>(),
    ))
}

#[test]
fn unsafe_names() {
    let names = [
        "../up",
        "a/../../up",
        "../folder/",
        "/absolute",
        "C:/drive",
        "a/c:drive",
        "a\\..\\..\\up",
        "\\\\server\\share",
        "C:\\drive",
        "a\0b",
        "../\u{1b}[2J",
    ];
    snapshot!("unsafe_names", names.map(|name| refusal_of([stored(name, "")])).concat());
    assert!(refusal_of([stored("a/".repeat(2049) + "b", "")]).contains("longer than 4096 bytes"));
}

#[test]
fn names_that_clash() {
    let pairs = [
        ["twin", "twin"],
        ["a/b", "./a//b"],
        ["caf\u{e9}", "cafe\u{301}"],
        ["a", "a/b"],
        ["a/b", "a\\b"],
    ];
    snapshot!(
        "names_that_clash",
        pairs.map(|pair| refusal_of(pair.map(|name| stored(name, name)))).concat()
    );
}

#[test]
fn links() {
    let cases = [
        vec![link("a/up", "../../secret")],
        vec![link("root", "/secret")],
        vec![link("dangling", "nothing")],
        vec![link("a", "b"), link("b", "a")],
        vec![link("folder", "."), stored("folder/through", "")],
    ];
    snapshot!("links", cases.map(refusal_of).concat());
}

#[test]
fn unsupported_features() {
    let mut last_volume = raw::zip(&[stored("a", "text")]);
    let disk_number = last_volume.len() - 18;
    last_volume[disk_number] = 1;
    let mut with_its_directory = last_volume.clone();
    with_its_directory[disk_number + 2] = 1;
    let first_volume = [b"PK\x07\x08", &last_volume[..35]].concat();
    let messages = [
        refusal_of([Entry { flags: raw::ENCRYPTED, ..stored("locked", "0123456789abcdef") }]),
        refusal_of([Entry { method: 12, ..stored("old", "text") }]),
        refusal(first_volume),
        refusal([b"the rest of an entry", &last_volume[..]].concat()),
        refusal(with_its_directory),
    ];
    snapshot!("unsupported_features", messages.concat());
}

#[test]
fn damage() {
    let text = "words ".repeat(1000);
    let whole = raw::zip(&[stored("a", &text)]);
    let messages = [
        refusal_of([Entry { size: 10, ..deflated("liar", &text) }]),
        refusal_of([Entry { size: 9000, ..deflated("short", &text) }]),
        refusal_of([Entry { crc: 1, ..stored("flipped", &text) }]),
        refusal_of([Entry { data: vec![0xFF; 20], ..deflated("garbled", &text) }]),
        refusal_of([Entry { local_name: Some(b"other".into()), ..stored("two-faced", &text) }]),
        refusal(whole[..whole.len() / 2].to_vec()),
    ];
    snapshot!("damage", messages.concat());
}

#[test]
fn limits() {
    let claiming =
        |name: &str, size| Entry { size, method: 8, zip64: true, ..stored(name, [0; 1000]) };
    let large = |n| Entry { data: vec![0; 200], ..claiming(&format!("part{n}"), 30_000_000) };
    let messages = [
        refusal_of([claiming("bomb", 1_000_000_000)]),
        refusal_of([claiming("endless", u64::MAX - 1)]),
        refusal_of((0..3).map(large)),
        refusal_of(
            (0..600)
                .map(|n| link(&format!("link{n}"), "file"))
                .chain([stored("file", [0; 100_000])]),
        ),
        refusal_of((1..=100_000).map(|n| stored(n.to_string(), ""))),
    ];
    snapshot!("limits", messages.concat());
}

#[test]
fn a_folder_past_the_size_limit() {
    let sandbox = with_document();
    // Sparse, so it takes no room.
    std::fs::File::create(sandbox.path("doc/huge")).unwrap().set_len(64_000_000_001).unwrap();
    snapshot!("size_limit", sandbox.run("check doc"));
}

#[cfg(unix)]
#[test]
fn a_link_out_of_a_folder_is_not_packed() {
    let sandbox = with_document();
    sandbox.write("private", "not for the archive");
    std::os::unix::fs::symlink("../private", sandbox.path("doc/link")).unwrap();
    snapshot!("link_out_of_a_folder", sandbox.run("pack doc -o new.cdx"));
    assert_eq!(sandbox.list("."), ["doc", "doc.cdx", "private"]);
}

#[test]
fn a_destination_keeps_what_it_had() {
    let sandbox = with_document();
    sandbox
        .write("full/mine", "kept")
        .write("bad.zip", raw::zip(&[stored("a", ""), Entry { crc: 1, ..stored("b", "b") }]));
    std::fs::create_dir(sandbox.path("empty")).unwrap();
    snapshot!("full_destination", sandbox.run("unpack doc.cdx -o full"));
    sandbox.run("unpack doc.cdx -o doc.cdx").exits(2);
    sandbox.run("unpack bad.zip -o empty").exits(2);
    assert_eq!(sandbox.list("full"), ["mine"]);
    assert!(sandbox.list("empty").is_empty());
}

proptest! {
    #![proptest_config(seeded(1, 256))]

    /// Damage is a finding, never a panic or a failure to run; and what passes is intact.
    #[test]
    fn any_damage_is_found_or_harmless(
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)
    ) {
        let sandbox = with_document();
        let mut zip = support::zip(DOCUMENT);
        for (place, byte) in changes {
            *place.get_mut(&mut zip) = byte;
        }
        let damaged = sandbox.write("damaged.cdx", zip).path("damaged.cdx");
        let options = Options::default();
        if !formats::check(&damaged, &options).unwrap().has(tapdiff::Level::Error) {
            prop_assert_eq!(formats::compare(sandbox.path("doc"), &damaged, &options).unwrap(), []);
        }
    }
}
