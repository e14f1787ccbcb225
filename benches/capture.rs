//! Converts generated capture bundles, against `gzip -6` on the same file.

#![allow(clippy::unwrap_used, reason = "a benchmark fails by panicking")]

mod support;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use support::{TAPDIFF, measure, print_header, print_row};

const TILES: u32 = 20_000;
const MEAN_TILE_BYTES: u64 = 9_400;

fn varint(out: &mut Vec<u8>, mut value: usize) {
    while value > 127 {
        out.push(value as u8 | 128);
        value >>= 7;
    }
    out.push(value as u8);
}

fn field(number: u8, payload: &[u8]) -> Vec<u8> {
    let mut out = vec![number << 3 | 2];
    varint(&mut out, payload.len());
    [&out, payload].concat()
}

/// A layer of random walks, which deflates to about 55 %.
fn tile(seed: u32) -> Vec<u8> {
    let mut state = u64::from(seed);
    let mut random = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        state >> 33
    };
    let size = MEAN_TILE_BYTES / 4 + random() % (MEAN_TILE_BYTES * 3 / 2);
    let mut layer = [&[15 << 3, 2][..], &field(1, b"walks")].concat();
    while (layer.len() as u64) < size {
        let mut path = vec![9];
        for _ in 0..2 {
            varint(&mut path, random() as usize % 4096 * 2);
        }
        varint(&mut path, 150 << 3 | 2);
        path.extend((0..300).map(|_| 1 + random() as u8 % 16));
        layer.extend(field(2, &[&[3 << 3, 2][..], &field(4, &path)].concat()));
    }
    field(3, &layer)
}

/// Writes the tiles out of order, as a recording has them, into `tiles`, the HAR or both.
fn write_bundle(path: &Path, tiles: u32, has_list: bool, has_har: bool) {
    let mut out = BufWriter::new(File::create(path).unwrap());
    let metadata =
        r#"{"url":"https://example.org/","title":"Walks","capturedAt":"2026-03-01T09:00:00Z"}"#;
    write!(
        out,
        r#"{{"version":"1.0","metadata":{metadata},"viewport":{{"center":[0,0],"zoom":10}}"#
    )
    .unwrap();
    for (in_har, opening, closing) in
        [(true, r#""har":{"log":{"entries":["#, "]}}"), (false, r#""tiles":["#, "]")]
    {
        write!(out, ",{opening}").unwrap();
        let is_wanted = if in_har { has_har } else { has_list };
        for turn in (0..tiles).filter(|_| is_wanted) {
            let index = (u64::from(turn) * 7919 % u64::from(tiles)) as u32;
            let (x, y) = (8000 + index % tiles.isqrt(), 5000 + index / tiles.isqrt());
            let (url, data) = (
                format!("https://example.org/14/{x}/{y}.pbf"),
                base64_simd::STANDARD.encode_to_string(tile(index)),
            );
            let source = if has_har {
                format!(r#""sourceId":"example","url":"{url}""#)
            } else {
                r#""source":"walks""#.into()
            };
            let item = if in_har {
                let content = format!(r#""content":{{"encoding":"base64","text":"{data}"}}"#);
                format!(r#""request":{{"url":"{url}"}},"response":{{"status":200,{content}}}"#)
            } else {
                format!(r#""z":14,"x":{x},"y":{y},{source},"format":"pbf","data":"{data}""#)
            };
            write!(out, "{}{{{item}}}", if turn == 0 { "" } else { "," }).unwrap();
        }
        write!(out, "{closing}").unwrap();
    }
    write!(out, "}}").unwrap();
    out.into_inner().unwrap().sync_all().unwrap();
}

fn main() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let folder = folder.path();
    let megabytes = |name| fs::metadata(folder.join(name)).unwrap().len() / 1_000_000;
    let convert = |name: &str, peer| {
        let measured =
            measure(folder, 3, &[TAPDIFF, "convert", "bundle.json", "-o", "map.zip", "--offline"]);
        print_row(
            &format!(
                "convert, {name}, {} MB to {} MB",
                megabytes("bundle.json"),
                megabytes("map.zip")
            ),
            measured,
            peer,
        );
    };
    print_header();
    write_bundle(&folder.join("bundle.json"), TILES, true, false);
    let gzip = measure(folder, 1, &["gzip", "-6", "-c", "bundle.json"]);
    print_row("gzip -6 of the bundle", gzip, None);
    convert("20,000 tiles", Some(gzip));
    print_row(
        "check of the bundle",
        measure(folder, 3, &[TAPDIFF, "check", "bundle.json"]),
        Some(gzip),
    );
    print_row("check of the archive", measure(folder, 3, &[TAPDIFF, "check", "map.zip"]), None);
    for (name, tiles, has_list, has_har) in [
        ("the same tiles in a HAR", TILES, false, true),
        ("the same as the extension writes them", TILES, true, true),
        ("200,000 tiles", TILES * 10, true, false),
    ] {
        write_bundle(&folder.join("bundle.json"), tiles, has_list, has_har);
        convert(name, None);
    }
}
