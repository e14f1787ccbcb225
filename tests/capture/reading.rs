//! Dialects, encodings and faults of a bundle.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use tapdiff::formats::capture::{self, Conversion};
use tapdiff::formats::{self, Options};
use tapdiff::{ErrorKind, Level};

use super::*;
use crate::support::seeded;

/// The map of [`harbour`] as the extension records it, when it cannot reach the map object.
fn harbour_recorded(with_list: bool) -> Value {
    let streets = |place: [u32; 3]| {
        format!("{STREETS}/{}/{}/{}.pbf?key=SECRET", place[0], place[1], place[2])
    };
    let tiles = [
        (streets([3, 2, 2]), [3, 2, 2], 200, vector("piers")),
        (streets([3, 3, 3]), [3, 3, 3], 404, vector("an error that looks like a tile")),
        (streets([3, 1, 2]), [3, 1, 2], 503, b"Try again".to_vec()),
        (streets([3, 1, 2]), [3, 1, 2], 200, vector("roads")),
        (streets([2, 0, 1]), [2, 0, 1], 200, vector("roads")),
        (streets([2, 0, 1]), [2, 0, 1], 304, Vec::new()),
        (streets([3, 2, 2]), [3, 2, 2], 200, vector("piers")),
        ("https://photos.example.org/1/0/0.png".into(), [1, 0, 0], 200, PNG.to_vec()),
    ];
    let latin1: Vec<u8> = harbour_style().to_string().chars().map(|c| c as u8).collect();
    let others = [
        response("https://example.org/news/2026/3/1/", 200, "<p>News"),
        response("https://example.org/style.json?key=SECRET", 200, latin1),
        response("https://example.org/icons/day.json?key=SECRET", 200, "{}"),
        response("https://example.org/icons/day.png?key=SECRET", 200, PNG),
        response("https://example.org/font/Sans%20Bold/0-255.pbf?key=SECRET", 200, GLYPHS),
    ];
    let responses = tiles.iter().map(|(url, _, status, bytes)| response(url, *status, bytes));
    let listed: Vec<_> = tiles
        .iter()
        .filter(|_| with_list)
        .map(|(url, place, _, bytes)| recorded(url, *place, bytes))
        .collect();
    let har = har(others.into_iter().chain(responses));
    bundle(json!({"style": null, "har": har, "tiles": listed, "resources": []}))
}

#[test]
fn the_dialects_give_the_same_map_and_count_what_they_drop() {
    let specified = Map::of(&harbour());
    assert_eq!(
        specified.tiles(),
        ["photos 1/0/0", "streets 2/0/1", "streets 3/1/2", "streets 3/2/2"]
    );
    for with_list in [true, false] {
        let map = Map::of(&harbour_recorded(with_list));
        assert_eq!(map.report["dropped"], json!({"errors": 2, "empty": 1, "repeats": 1}));
        assert_eq!(map.codes(), ["style-from-har", "dropped-tiles"]);
        map.sandbox
            .write("other.zip", specified.sandbox.read("map.zip"))
            .write("other.json", harbour().to_string());
        run(&map.sandbox, "diff map.zip other.zip --exit-code").exits(0);
        run(&map.sandbox, "diff in.json other.json --exit-code").exits(0);
    }
}

#[test]
fn a_bare_har_gives_the_same_map_as_a_bundle_of_it() {
    let mut bare = harbour_recorded(false)["har"].take();
    // Developer tools write text as it is, and keep the cached body of a 304.
    let entries = &mut bare["log"]["entries"];
    entries[0]["startedDateTime"] = json!("2026-03-01T09:00:01Z");
    entries[1]["response"]["content"] = json!({"text": harbour_style().to_string()});
    entries[12]["response"]["status"] = json!(304);
    let map = Map::of(&bare);
    assert_eq!(map.tiles(), Map::of(&harbour()).tiles());
    assert_eq!(map.json("style.json"), Map::of(&harbour()).json("style.json"));
    let page = |url, title, time| json!({"title": title, "url": url, "capturedAt": time});
    let first_text = "https://example.org/news/2026/3/1/";
    assert_eq!(map.json("manifest.json")["page"], page(first_text, "", "2026-03-01T09:00:01Z"));

    let (url, time) = ("https://example.org/map", "2026-03-01T09:00:00Z");
    bare["log"]["pages"] = json!([{"title": url, "startedDateTime": time}]);
    assert_eq!(Map::of(&bare).json("manifest.json")["page"], page(url, "", time));
    bare["log"]["entries"][2]["request"] = json!({});
    let report = run(&sandbox_with(&bare), "check in.json").exits(1).stdout;
    assert!(report.contains("$.log.entries[2].request.url"), "{report}");
}

#[test]
fn the_form_of_the_file_makes_no_difference() {
    let (map, mut sorted) = (Map::of(&harbour()), harbour());
    let text = format!("{:#}", harbour());
    let tiles = sorted.as_object_mut().unwrap().shift_remove("tiles").unwrap();
    let tiles_first =
        format!(r#"{{"tiles":{tiles}{},{}"#, " ".repeat(70_000), &sorted.to_string()[1..]);
    let forms: [Vec<u8>; 6] = [
        gzip(text.as_bytes()),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        text.replace('/', r"\/").into(),
        tiles_first.into(),
    ];
    for form in forms {
        map.sandbox.write("form", form);
        run(&map.sandbox, "convert form -o form.zip --offline").exits(0);
        assert!(map.sandbox.read("form.zip") == map.sandbox.read("map.zip"));
    }
}

#[test]
fn every_fault_is_reported_with_its_path() {
    let mut mislabelled = tile("a", [1, 0, 0], PNG);
    mislabelled["format"] = json!("jpg");
    let sandbox = sandbox_with(&json!({
        "version": 1,
        "metadata": {
            "url": "",
            "capturedAt": "yesterday",
            "mapLibrary": {"type": "paper"},
            "captureStats": {"zoomLevels": ["9"]},
        },
        "viewport": {"center": [10, 95], "zoom": 23, "bounds": [[0, 0]], "pitch": "flat"},
        "style": {"sources": {"a": {"tiles": "one"}}},
        "har": har([json!({
            "request": {},
            "response": {"status": 200, "content": {"text": "!", "encoding": "base64"}},
        })]),
        "tiles": [
            {},
            {"z": 1.5, "x": -1, "y": "0", "source": 7, "data": "not base64!", "format": "gif"},
            tile("a", [2, 4, 0], PNG),
            tile("a", [40, 0, 0], PNG),
            mislabelled,
            recorded("https://example.org/1/0/0.png", [1, 0, 2], PNG),
            tile("b", [1, 0, 0], "Not found"),
            tile("b", [1, 0, 1], &gzip(&vector("cut short"))[..20]),
        ],
        "resources": {"sprites": {"sprite@2x": "?"}, "glyphs": 3},
    }));
    snapshot!("faults", run(&sandbox, "check in.json").exits(1));
}

#[test]
fn bad_tiles_are_dropped_and_counted_unless_no_other_is_left() {
    let mut undecodable = tile("streets", [3, 0, 0], "");
    undecodable["data"] = json!("?");
    let mut bad = vec![tile("streets", [3, 0, 1], "Not found"); 150];
    bad.extend([undecodable, tile("streets", [3, 8, 0], vector("roads")), json!({})]);
    run(&sandbox_with(&bundle(json!({"tiles": bad}))), "convert in.json -o map.zip --offline")
        .exits(1);

    let mut mixed = harbour();
    mixed["tiles"].as_array_mut().unwrap().extend(bad);
    mixed["tiles"][1]["format"] = json!("jpg");
    mixed["har"] = har([json!({"request": {"url": "https://example.org/aborted"}})]);
    let map = Map::of(&mixed);
    assert_eq!(map.tiles(), Map::of(&harbour()).tiles());
    assert_eq!(map.report["dropped"], json!({"errors": 153, "empty": 0, "repeats": 0}));
    run(&map.sandbox, "check in.json").exits(1);
}

#[test]
fn errors_stop_a_conversion_unless_they_are_skipped() {
    let mut faulty = harbour();
    faulty["resources"]["sprites"]["sprite@2x"] = json!("?");
    let sandbox = sandbox_with(&faulty);
    sandbox.write("map.zip", "the old archive");
    let refused = run(&sandbox, "convert in.json -o map.zip --offline --overwrite").exits(1);
    assert_eq!((sandbox.text("map.zip").as_str(), sandbox.list("").len()), ("the old archive", 2));
    snapshot!(
        "refused",
        format!(
            "{refused}{}",
            run(&sandbox, "convert in.json -o map.zip --offline --overwrite --skip-invalid")
                .exits(0)
        )
    );
}

#[test]
fn damaged_files_are_refused_with_their_place() {
    let (sandbox, text) = (Sandbox::new(), format!("{:#}", harbour()));
    sandbox.write("cut.json", &text[..text.len() - 300]);
    sandbox.write("comma.json", text.replacen("\"x\": 2,", "\"x\": 2,,", 1));
    sandbox.write("cut.json.gz", gzip(text.as_bytes()).split_last_chunk::<20>().unwrap().0);
    sandbox.write("empty.webmap-capture.json", "");
    let runs = ["cut.json", "comma.json", "cut.json.gz", "empty.webmap-capture.json"].map(|name| {
        run(&sandbox, &format!("convert {name} -o map.zip --offline")).exits(2).to_string()
    });
    snapshot!("damaged", runs.concat());
}

#[test]
fn a_long_list_keeps_its_order_and_a_repeated_fault_is_cut_short() {
    let place = |index: u32| [10, index % 100, index / 100];
    let good =
        (0..4000).map(|index| tile("a", place(index), vector(&format!("layer {}", index % 3))));
    let mut tiles: Vec<_> = good.chain([tile("a", place(0), vector("newer"))]).collect();
    let map = Map::of(&bundle(json!({"tiles": tiles})));
    assert_eq!(
        (&map.report["tiles"], &map.report["findings"][1]["path"]),
        (&json!(4000), &json!("$.tiles[4000]"))
    );
    assert_eq!(
        map.json("manifest.json")["sources"][0]["layers"],
        json!(["layer 0", "layer 1", "layer 2", "newer"])
    );
    assert!(map.files["tiles/a.pmtiles"].len() < 16_384 + 1000, "equal tiles are stored once");

    for tile in &mut tiles {
        tile["data"] = json!("?".repeat(200));
    }
    let report =
        run(&sandbox_with(&bundle(json!({"tiles": tiles}))), "check in.json").exits(1).stdout;
    assert!(
        report.contains("$.tiles[99].data")
            && !report.contains("$.tiles[100]")
            && report.contains("and 3901 more")
    );
}

fn pointers(value: &Value, at: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                pointers(item, format!("{at}/{index}"), all);
            }
        }
        Value::Object(members) => {
            for (key, member) in members {
                pointers(member, format!("{at}/{}", key.replace('/', "~1")), all);
            }
        }
        _ => {}
    }
    all.push(at);
}

fn whole_captures() -> Vec<Value> {
    let mut bare = harbour_recorded(false)["har"].take();
    let added = geojson("https://example.org/stops.json", &[point("Stop", 1.0)]);
    bare["log"]["entries"].as_array_mut().unwrap().push(added);
    let mut inline = harbour();
    inline["style"]["sources"]["stops"] = json!({"type": "geojson", "data": point("Stop", 1.0)});
    inline["style"]["layers"][0]["filter"] = json!(["match", ["pitch"], 1, ["config", "a"], true]);
    vec![inline, harbour_recorded(true), harbour_recorded(false), bare]
}

fn odd_values() -> Vec<Value> {
    let values = json!([null, 31, -1e300, "", "../é{z}://", [], {}, base64(PNG)]);
    values.as_array().unwrap().clone()
}

proptest! {
    #![proptest_config(seeded(7, 200))]

    #[test]
    fn any_value_anywhere_is_refused_or_gives_a_sound_archive(
        mut bundle in select(whole_captures()),
        place: Index,
        value in select(odd_values()),
    ) {
        let mut all = Vec::new();
        pointers(&bundle, String::new(), &mut all);
        *bundle.pointer_mut(place.get::<String>(&all)).unwrap() = value;
        let (sandbox, options) = (sandbox_with(&bundle), Options::default());
        let (input, archive) = (sandbox.path("in.json"), sandbox.path("map.zip"));
        match capture::convert(input, &archive, &Conversion::default(), &options) {
            Ok(_) => prop_assert!(!formats::check(archive, &options).unwrap().has(Level::Error)),
            Err(error) => prop_assert_eq!(error.kind(), ErrorKind::Blocked),
        }
    }
}
