//! The archive, and `inspect` and `diff` of both kinds of file.

use std::io::Read;

use super::*;

#[test]
fn a_conversion_and_its_result_are_described() {
    let sandbox = sandbox_with(&harbour());
    let commands = [
        "convert in.json -o map.zip --offline",
        "inspect in.json",
        "inspect map.zip",
        "check map.zip",
        "convert in.json -o map.svg",
    ];
    snapshot!("described", commands.map(|command| run(&sandbox, command).to_string()).concat());
}

#[test]
fn pmtiles_metadata_has_the_layers_fields_and_zooms() {
    let file = &Map::of(&harbour()).files["tiles/streets.pmtiles"];
    let (offset, mut text) =
        (u64::from_le_bytes(file[24..32].try_into().unwrap()) as usize, String::new());
    flate2::read::GzDecoder::new(&file[offset..]).read_to_string(&mut text).unwrap();
    let fields = json!({"rank": "Number"});
    let layer = |id, minzoom| json!({"id": id, "fields": fields, "minzoom": minzoom, "maxzoom": 3});
    let expected = json!({
        "name": "streets",
        "format": "pbf",
        "attribution": "© Harbour",
        "vector_layers": [layer("piers", 3), layer("roads", 2)],
    });
    assert_eq!(serde_json::from_str::<Value>(&text).unwrap(), expected);
    // Clustered, gzipped directories, gzipped tiles, vector tiles, zooms 2 to 3.
    assert_eq!(file[96..102], [1, 2, 2, 1, 2, 3]);
}

#[test]
fn differences_are_grouped_by_source_and_zoom() {
    let mut later = harbour();
    later["tiles"] = json!([
        tile("streets", [3, 1, 2], gzip(&vector("roads"))),
        tile("streets", [3, 2, 2], vector("quays")),
        tile("streets", [4, 2, 4], vector("roads")),
        tile("streets", [4, 2, 5], vector("roads")),
        tile("photos", [1, 0, 0], PNG),
    ]);
    later["style"]["layers"][0]["minzoom"] = json!(2);
    later["resources"]["glyphs"]["Sans Bold/256-511.pbf"] = json!(base64(GLYPHS));
    let sandbox = Map::of(&harbour()).sandbox;
    sandbox
        .write("later.json", later.to_string())
        .write("later.zip", Map::of(&later).sandbox.read("map.zip"));
    let bundles = run(&sandbox, "diff in.json later.json --exit-code").exits(1);
    assert_eq!(run(&sandbox, "diff map.zip later.zip").stdout, bundles.stdout);
    snapshot!("differences", bundles);
}

#[test]
fn damage_to_an_archive_is_found() {
    const TILES: &str = "tiles/streets.pmtiles";
    let map = Map::of(&harbour());
    let edited = |name: &str, from: &str, to: &str| {
        Some(String::from_utf8_lossy(&map.files[name]).replace(from, to).into_bytes())
    };
    let flipped = |at: usize| {
        Some(
            map.files[TILES]
                .iter()
                .enumerate()
                .map(|(index, byte)| byte ^ u8::from(index == at))
                .collect(),
        )
    };
    let cases: [(&str, Option<Vec<u8>>); 10] = [
        (TILES, None),
        (TILES, flipped(7)),
        (TILES, flipped(100)),
        (TILES, flipped(140)),
        (TILES, flipped(map.files[TILES].len() - 12)),
        ("sprites/sprite.png", None),
        ("viewer.html", None),
        ("manifest.json", edited("manifest.json", "\"tiles\": 3", "\"tiles\": 4")),
        ("manifest.json", edited("manifest.json", "\"version\": 1", "\"version\": 2")),
        ("style.json", Some("[".into())),
    ];
    let reports = cases.map(|(name, content)| {
        let others = map.files.clone().into_iter().filter(|(other, _)| other != name);
        map.sandbox.write(
            "bad.zip",
            support::zip(others.chain(content.map(|content| (name.into(), content)))),
        );
        let report = run(&map.sandbox, "check bad.zip").exits(1).stdout;
        report.lines().filter(|line| line.contains("error:")).collect::<Vec<_>>().join("\n")
    });
    snapshot!("damaged-archive", reports.join("\n"));
}

#[test]
fn an_archive_survives_unpacking_and_packing() {
    let sandbox = Map::of(&harbour()).sandbox;
    for command in [
        "unpack map.zip -o map",
        "check map",
        "pack map -o again.zip",
        "diff map.zip again.zip --exit-code",
    ] {
        run(&sandbox, command).exits(0);
    }
}

/// The fixture was written by the first release, and must never be written again.
#[test]
fn version_1_still_opens() {
    let sandbox = Map::of(&harbour()).sandbox;
    sandbox.write("old.zip", std::fs::read(support::fixture("capture/version-1.zip")).unwrap());
    for command in ["check old.zip", "inspect old.zip", "diff old.zip map.zip --exit-code"] {
        run(&sandbox, command).exits(0);
    }
}
