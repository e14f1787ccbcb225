//! Tars are read like ZIPs, and held to the same rules.

use std::io::Write;

use flate2::write::GzEncoder;
use tar::EntryType;

use crate::{DOCUMENT, snapshot, with_document};

fn tar(entries: &[(impl AsRef<[u8]>, &str)], kind: EntryType) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (name, content) in entries {
        let name = name.as_ref();
        let mut header = tar::Header::new_gnu();
        // Not `set_path`, which refuses an unsafe name.
        header.as_old_mut().name[..name.len()].copy_from_slice(name);
        header.set_size(content.len() as u64);
        header.set_entry_type(kind);
        header.set_cksum();
        tar.append(&header, content.as_bytes()).unwrap();
    }
    tar.into_inner().unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_tar_gives_the_same_files_gzipped_or_not() {
    let plain = tar(&DOCUMENT, EntryType::Regular);
    for form in [gzip(&plain), plain] {
        let sandbox = with_document();
        sandbox.write("doc.tar", form).run("unpack doc.tar -o out").exits(0);
        for (name, content) in DOCUMENT {
            assert_eq!(sandbox.text(&format!("out/{name}")), content);
        }
    }
}

#[test]
fn unsafe_and_damaged_tars_are_refused() {
    let whole = tar(&DOCUMENT, EntryType::Regular);
    let mut wrong_checksum = gzip(&whole);
    *wrong_checksum.iter_mut().nth_back(5).unwrap() ^= 1;
    let faulty = [
        tar(&[("../up", "")], EntryType::Regular),
        tar(&[("twin", "a"), ("./twin", "b")], EntryType::Regular),
        tar(&[("link", "")], EntryType::Symlink),
        whole[..600].to_vec(),
        wrong_checksum,
    ];
    let sandbox = with_document();
    let refusal = |tar| sandbox.write("bad.tar", tar).run("unpack bad.tar -o out").exits(2).stderr;
    snapshot!("faulty_tars", faulty.map(refusal).concat());
    assert_eq!(sandbox.list("."), ["bad.tar", "doc", "doc.cdx"]);
}

#[test]
fn a_tar_is_refused_wherever_it_is_cut_before_its_end_mark() {
    let whole = tar(&DOCUMENT, EntryType::Regular);
    let sandbox = with_document();
    let end_mark = whole.len() - 1024;
    for length in (512..=end_mark).step_by(256) {
        for cut in [gzip(&whole[..length]), whole[..length].to_vec()] {
            let refusal = sandbox.write("cut.tar", cut).run("unpack cut.tar -o out").exits(2);
            assert!(refusal.stderr.contains("cut short"), "{length}: {refusal}");
        }
    }
    sandbox.write("cut.tar", &whole[..end_mark + 512]).run("unpack cut.tar -o out").exits(0);
}

#[test]
fn names_may_be_in_a_code_page() {
    let (name, ..) = encoding_rs::SHIFT_JIS.encode("予定表");
    let sandbox = with_document();
    sandbox.write("a.tar", tar(&[(name, "content")], EntryType::Regular));
    sandbox.run("unpack a.tar -o out").exits(0);
    assert_eq!(sandbox.text("out/予定表"), "content");
}
