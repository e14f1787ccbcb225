//! API keys stay out of an archive, and all else stays in.

use super::*;

#[test]
fn the_style_points_only_at_local_files_and_holds_no_key() {
    let template = "https://example.org/dem/{z}/{x}/{y}.png?key=SECRET";
    let relief = json!({"type": "raster-dem", "tiles": [template], "maxzoom": 14});
    let stop = r#"{"type":"Point","coordinates":[1,2]}"#;
    let mut style = style(json!({
        "terrain": relief,
        "shading": relief,
        "stops": {"type": "geojson", "data": "stops.json?key=SECRET"},
        "plan": {"type": "image", "url": "plan.png?key=SECRET"},
        "https://example.org/lost?key=SECRET": {
            "type": "vector",
            "url": "https://example.org/SECRET/lost.json",
            "attribution": "<a href=\"https://example.org/?k=SECRET\">Lost</a>",
        },
    }));
    style["metadata"] = json!({"editor": ["https://user:SECRET@example.org/edit?id=SECRET"]});
    style["sprite"] = json!([{"id": "shops", "url": "/shops"}, {"id": "lost", "url": "/lost"}]);
    let mut bundle = bundle(json!({"style": style, "har": har([
        response("https://example.org/dem/0/0/0.png?key=SECRET", 200, PNG),
        response("https://example.org/map/stops.json?key=SECRET", 200, stop),
        response("https://example.org/map/plan.png?key=SECRET", 200, PNG),
        response("https://example.org/shops@2x.json", 200, "{}"),
        response("https://example.org/shops@2x.png", 200, PNG),
    ])}));
    bundle["metadata"]["url"] = json!("https://example.org/map/?token=SECRET");
    let map = Map::of(&bundle);
    assert!(map.files.values().all(|content| !String::from_utf8_lossy(content).contains("SECRET")));
    snapshot!("local-style", format!("{:#?}\n{:#}", map.files.keys(), map.json("style.json")));
}

#[test]
fn keys_in_paths_do_not_reach_the_archive_and_other_links_stay() {
    let (in_tiles, unseen, photo) =
        ("q7Zt0LmXw3RbN8vKc2Ya", "5f0c9e1ab37d42c6", "9a8b7c6d5e4f3a2b1c0d");
    let name = |set| format!("https://example.org/{in_tiles}/{set}.json");
    let links = [
        format!("https://example.org/{in_tiles}/stop"),
        format!("https://example.org/{photo}.jpg"),
        format!("photos/{in_tiles}/stop.jpg"),
    ];
    let mut style = style(json!({
        name("roads"): {
            "type": "vector",
            "tiles": [format!("https://example.org/{in_tiles}/{{z}}/{{x}}/{{y}}.pbf")],
            "attribution": format!("<a href='/{in_tiles}/terms'>A</a> https://t.org/key/hunter2"),
        },
        name("rails"): {"type": "vector"},
        "stops": {"type": "geojson", "data": {"type": "Feature", "properties": {"links": links}}},
    }));
    style["layers"] = json!([{"id": name("roads"), "type": "line", "source": name("roads")}]);
    style["metadata"] = json!({
        "editor:access_token": "swordfish",
        "from": "https://example.org/opensesame/day.json",
    });
    let mut bundle = bundle(json!({
        "style": style,
        "tiles": [tile(&name("roads"), [0, 0, 0], vector("roads"))],
        "har": har([response("https://example.org/search?apikey=opensesame", 200, "{}")]),
    }));
    bundle["metadata"]["url"] =
        json!(format!("https://example.org/{unseen}/2026-city-parking-map"));
    let map = Map::of(&bundle);
    for key in [in_tiles, unseen, "hunter2", "swordfish", "opensesame"] {
        for (name, content) in &map.files {
            assert!(
                !name.contains(key) && !String::from_utf8_lossy(content).contains(key),
                "{key} in {name}"
            );
        }
    }
    let (style, manifest) = (map.json("style.json"), map.json("manifest.json"));
    assert_eq!(manifest["page"]["url"], "https://example.org/REDACTED/2026-city-parking-map");
    assert_eq!(style["sources"]["stops"]["data"]["properties"]["links"][1], links[1]);
    assert_eq!(style["sources"].as_object().unwrap().len(), 3);
    assert_eq!(style["layers"][0]["source"], manifest["sources"][0]["name"]);
}

#[test]
fn only_keys_are_taken_out_and_each_is_reported() {
    let mut stop = point("Stop", 1.0);
    let kept = [
        "https://lib.org/search?author=Ibsen&keyword=ghosts&designation=listed#page=2",
        "https://lib.org/key/map.html?key=amenity&taxonKey=212",
    ];
    stop["properties"]["kept"] = json!(kept);
    stop["properties"]["photo"] = json!("See \"https://cdn.org/a.jpg?w=9&sig=Zm9v1&h=4\".");
    // Some servers escape every slash.
    let text = stop.to_string().replace('/', r"\/");
    let mut capture = bundle(json!({"har": har([response("https://t.org/stops", 200, text)])}));
    capture["metadata"]["url"] = json!("https://example.org/?city=oslo&api_key=abc#9/59/10");
    let map = Map::of(&capture);
    let properties = &map.json("style.json")["sources"]["stops"]["data"]["properties"];
    assert_eq!(properties["kept"], json!(kept));
    assert_eq!(properties["photo"], "See \"https://cdn.org/a.jpg?w=9&sig=REDACTED&h=4\".");
    assert_eq!(
        map.messages("redacted"),
        [
            "a key is taken out of the page's URL, which leaves \
             https://example.org/?city=oslo&api_key=REDACTED#9/59/10",
            "a key is taken out of the source `stops`, which leaves \
             https://cdn.org/a.jpg?w=9&sig=REDACTED&h=4",
        ]
    );
}

#[test]
fn added_geojson_is_not_named_after_its_key() {
    let url = "https://t.org/q7Zt0LmXw3RbN8vKc2Ya.json?token=hunter22&set=stops&k=hunter22";
    let map = Map::of(&bundle(json!({"har": har([geojson(url, &[point("Stop", 1.0)])])})));
    assert_eq!(map.stack(), ["stops"]);
    assert!(!map.report.to_string().contains("hunter22"));
}

const KEY: &str = "q7Zt0LmXw3RbN8vKc2Ya";

fn holds(bytes: &[u8], text: impl AsRef<[u8]>) -> bool {
    bytes.windows(text.as_ref().len()).any(|part| part == text.as_ref())
}

fn with_header(mut entry: Value, side: &str, name: &str, value: &str) -> Value {
    entry[side]["headers"] = json!([{"name": name, "value": value}]);
    entry
}

#[test]
fn a_key_of_any_request_is_in_no_feature_and_no_name() {
    for key in [KEY, "swordfish"] {
        let login = || response("https://t.org/login", 200, "{}");
        let mut form = login();
        form["request"]["postData"] =
            json!({"mimeType": "application/x-www-form-urlencoded", "text": format!("pwd={key}")});
        let mut posted = login();
        let body = json!([{"key": "Chicago1", "login": {"password": key}}]);
        posted["request"]["postData"] = json!({"text": body.to_string()});
        let basic = format!("Basic {}", base64(format!("demo:{key}")));
        for shown in [
            response(&format!("https://t.org/login?user=demo&pass={key}"), 200, "{}"),
            response(&format!("https://demo:{key}@t.org/login"), 200, "{}"),
            with_header(login(), "request", "Authorization", &format!("Bearer {key}")),
            with_header(login(), "request", "authorization", &basic),
            with_header(login(), "request", "X-Api-Key", key),
            with_header(login(), "request", "Cookie", &format!("author=Chicago1; token={key}")),
            with_header(login(), "response", "Set-Cookie", &format!("JSESSIONID={key}; Path=/")),
            response(&format!("https://t.org/login?login=demo&pw={key}"), 200, "{}"),
            form,
            posted,
        ] {
            let escaped: String = key.bytes().map(|byte| format!("%{byte:02X}")).collect();
            let mut stop = point("Chicago1", 1.0);
            stop["properties"][key] = json!([format!("a.jpg?t={key}"), escaped, base64(key)]);
            let stops = geojson(&format!("https://t.org/stops?as={key}"), &[stop]);
            let tile = response(&format!("https://{key}.t.org/0/0/0"), 200, vector("a"));
            let map = Map::of(&har([shown.clone(), stops, tile]));
            for form in [key, &key.to_lowercase(), &escaped, &base64(key)[..12]] {
                for (name, content) in &map.files {
                    assert!(!name.contains(form) && !holds(content, form), "{form} {name} {shown}");
                }
                assert!(!map.report.to_string().contains(form), "{form} {shown}");
            }
            assert!(holds(&map.files["style.json"], "Chicago1"));
            assert_eq!((map.stack().len(), map.warnings()), (2, vec![]));
        }
    }
}

#[test]
fn a_random_value_of_a_header_that_ends_in_auth_is_a_key() {
    let stops = geojson("https://t.org/stops", &[point(KEY, 1.0)]);
    let map = Map::of(&har([with_header(stops, "request", "X-Map-Auth", KEY)]));
    assert!(!holds(&map.files["style.json"], KEY));
}

#[test]
fn a_key_is_overwritten_in_tiles_and_files_which_stay_whole() {
    let commented = |text: &str| {
        let plain = png([8, 8], OPAQUE);
        [&plain[..33], &png_chunk("tEXt", format!("URL\0{text}").as_bytes()), &plain[33..]].concat()
    };
    let capture = |text: &str| {
        let mut capture = harbour();
        capture["metadata"]["url"] = json!(format!("https://example.org/?token={KEY}"));
        capture["tiles"][0] = tile("streets", [3, 1, 2], gzip(&vector(text)));
        capture["tiles"][1] = tile("photos", [1, 0, 0], commented(text));
        capture["resources"]["sprites"]["sprite.json"] = json!(json!({text: {}}).to_string());
        capture["style"]["layers"][0]["source-layer"] = json!(text);
        capture
    };
    let map = Map::of(&capture(KEY));
    map.sandbox
        .write("masked.zip", Map::of(&capture(&"*".repeat(KEY.len()))).sandbox.read("map.zip"));
    run(&map.sandbox, "diff map.zip masked.zip --exit-code").exits(0);
}

#[test]
fn a_key_that_reaches_the_written_bytes_stops_the_conversion() {
    // Nothing renames the folder of a font.
    let capture = |key: &str| {
        let mut capture = harbour();
        capture["metadata"]["url"] = json!(format!("https://example.org/?token={key}"));
        capture["resources"]["glyphs"] = json!({format!("{key}/0-255.pbf"): base64(GLYPHS)});
        capture
    };
    let sandbox = sandbox_with(&capture(KEY));
    snapshot!("leak", run(&sandbox, "convert in.json -o map.zip --offline").exits(1));
    assert_eq!(sandbox.list(""), ["in.json"]);
    assert!(Map::of(&capture("Gothic")).codes().contains(&"possible-key"));
}
