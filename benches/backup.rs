//! `tapdiff apply` on a backup with 500 MB of photos, beside copying the file and syncing it.
//!
//! Run it with `cargo bench --bench backup`.

#![allow(clippy::unwrap_used, reason = "a benchmark may panic")]

mod floors;
mod support;

use std::io::Write;

use floors::{Floor, noise_bytes, point_id};
use serde_json::{Value, json};
use support::{TAPDIFF, measure_after, print_header, print_row};

const PHOTOS: usize = 250;
const PHOTO_BYTES: usize = 2_000_000;
/// Older builds of the app keep photos inside the table of points too, up to this much.
const INLINE_PHOTO_BYTES: usize = 12_000_000;

fn main() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (folder, floor) = (folder.path(), Floor::grid(1000));
    std::fs::write(folder.join("edited.svg"), floor.svg(0)).unwrap();
    let mut zip = zip::ZipWriter::new(std::fs::File::create(folder.join("old.tapmap")).unwrap());
    let mut add = |name: &str, content: &[u8]| {
        zip.start_file(
            name,
            zip::write::SimpleFileOptions::default()
                .compression_method(zip::CompressionMethod::Stored),
        )
        .unwrap();
        zip.write_all(content).unwrap();
    };
    add(
        "metadata.json",
        json!({"format": "tapresolver.backup.v2", "locations": [{"id": "depot"}]})
            .to_string()
            .as_bytes(),
    );
    add(
        "depot/location.json",
        json!({"displayWidth": floor.size(), "displayHeight": floor.size()}).to_string().as_bytes(),
    );
    add("depot/userdefaults.json", defaults(&floor).to_string().replace('/', "\\/").as_bytes());
    let photo = noise_bytes(PHOTO_BYTES);
    for n in 0..PHOTOS {
        add(&format!("depot/map-points/{}.jpg", point_id(n)), &photo);
    }
    zip.finish().unwrap().sync_all().unwrap();

    let run = |command: &[&str]| {
        measure_after(folder, 5, command, || _ = std::fs::remove_file(folder.join("new.tapmap")))
    };
    let copy = run(&["sh", "-c", "cp old.tapmap new.tapmap && sync new.tapmap"]);
    print_header();
    print_row("cp, then sync", copy, None);
    print_row(
        "tapdiff apply",
        run(&[
            TAPDIFF,
            "apply",
            "edited.svg",
            "--state",
            "old.tapmap",
            "--yes",
            "-o",
            "new.tapmap",
        ]),
        Some(copy),
    );
}

fn defaults(floor: &Floor) -> Value {
    let binary = |table: Value| {
        let data = base64_simd::STANDARD.encode_to_string(table.to_string());
        json!({"__data_base64": data})
    };
    let photo = base64_simd::STANDARD
        .encode_to_string(noise_bytes(INLINE_PHOTO_BYTES / floor.points.len() / 4 * 3));
    let points = floor.points.iter().enumerate().map(|(n, [x, y])| {
        json!({
            "id": point_id(n), "x": x, "y": y, "createdDate": 0, "sessions": [],
            "bakedSampleCount": 5, "locationPhotoData": photo,
        })
    });
    let triangles = floor.triangles.iter().enumerate().map(|(n, points)| {
        json!({
            "id": format!("{n:08X}-0000-4000-8000-000000000000"),
            "vertexIDs": points.map(point_id), "isCalibrated": true, "createdAt": 0,
        })
    });
    json!({"MapPoints_v1": binary(points.collect()), "triangles_v1": binary(triangles.collect())})
}
