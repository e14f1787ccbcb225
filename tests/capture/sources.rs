//! Which source a tile goes to, and what becomes of the style.

use super::*;

fn from_har(sources: Value, urls: &[&str]) -> Map {
    let responses =
        urls.iter().map(|url| response(url, 200, vector(url.rsplit('=').next().unwrap())));
    Map::of(&bundle(json!({"style": style(sources), "har": har(responses)})))
}

#[test]
fn listed_tiles_outrank_the_har_and_a_style_alone_converts() {
    let har = har([response("https://example.org/1/1/1.pbf", 200, vector("a"))]);
    assert_eq!(
        Map::of(&bundle(json!({"har": har, "tiles": [tile("listed", [0, 0, 0], PNG)]}))).tiles(),
        ["listed 0/0/0"]
    );
    assert_eq!(Map::of(&bundle(json!({"har": har, "tiles": []}))).tiles(), ["example.org 1/1/1"]);
    let alone = Map::of(&bundle(json!({"style": harbour_style()})));
    assert_eq!(
        alone.files.keys().collect::<Vec<_>>(),
        ["manifest.json", "style.json", "viewer.html"]
    );
    assert_eq!(alone.codes(), ["not-captured"; 4]);
}

#[test]
fn templates_come_first_then_hosts_then_new_names() {
    let sources = json!({
        "by-host": {"type": "vector", "url": "https://t.example.org/v2/parks.json"},
        "images": {"type": "raster", "url": "https://t.example.org/v2/trees.json"},
        "mapbox": {"type": "vector", "url": "mapbox://city.blocks"},
        "rails": {"type": "vector", "tiles": ["https://t.example.org/v2/all/{z}/{x}/{y}?layer=rails"]},
        "roads": {"type": "vector", "tiles": ["https://t.example.org/v2/all/{z}/{x}/{y}?layer=roads"]},
        "south-up": {"type": "vector", "scheme": "tms", "tiles": ["/local/{z}-{y}-{x}.pbf"]},
    });
    let map = from_har(
        sources,
        &[
            "https://t.example.org/v2/trees/3/0/5.pbf",
            "https://t.example.org/v2/parks/3/0/0.pbf",
            "https://api.mapbox.com/v4/city.blocks/3/0/1.vector.pbf?access_token=1",
            "https://t.example.org/v2/all/3/0/2?layer=rails",
            "https://t.example.org/v2/all/3/0/3?layer=roads",
            "https://example.org/local/3-3-0.pbf",
        ],
    );
    assert_eq!(
        map.tiles(),
        [
            "by-host 3/0/0",
            "example.org 3/0/5",
            "mapbox 3/0/1",
            "rails 3/0/2",
            "roads 3/0/3",
            "south-up 3/0/4"
        ]
    );
}

#[test]
fn unknown_sets_merge_across_shards_and_part_by_path_and_layer() {
    let map = from_har(
        json!({}),
        &[
            "https://a.maps.org/one/3/0/0.pbf?t=1",
            "https://b.maps.org/one/3/0/1.pbf?t=2",
            "https://a.maps.org/two/3/0/2.pbf?layer=x",
            "https://a.maps.org/two/3/0/2.pbf?layer=y",
        ],
    );
    assert_eq!(
        map.tiles(),
        ["maps.org 3/0/0", "maps.org 3/0/1", "maps.org-2 3/0/2", "maps.org-3 3/0/2"]
    );
}

#[test]
fn a_tilejson_in_the_har_corrects_the_extension() {
    let described = json!({"tiles": ["https://cdn.example.net/{z}/{y}/{x}"], "scheme": "tms", "attribution": "Port"});
    let mut members = json!({
        "har": har([response("https://example.org/map/set.json?key=2", 200, described.to_string())]),
        "tiles": [recorded("https://cdn.example.net/3/1/2", [3, 1, 2], vector("a"))],
    });
    assert_eq!(Map::of(&bundle(members.clone())).tiles(), ["example.org 3/2/6"]);
    members["style"] = style(json!({"set": {"type": "vector", "url": "set.json?key=1"}}));
    let map = Map::of(&bundle(members));
    assert_eq!(map.tiles(), ["set 3/2/6"]);
    let local =
        json!({"type": "vector", "url": "pmtiles://tiles/set.pmtiles", "attribution": "Port"});
    assert_eq!(map.json("style.json")["sources"]["set"], local);
}

#[test]
fn the_extensions_false_hits_are_no_errors_and_its_label_is_a_last_resort() {
    let map = Map::of(&bundle(json!({
        "style": style(json!({"example": {"type": "vector", "url": "https://elsewhere.org/a.json"}})),
        "tiles": [recorded("https://example.org/blog/1/2024/5/", [1, 2024, 5], "<p>"), recorded("https://example.org/uploads/2026/3/1.png", [2026, 3, 1], PNG), recorded("https://example.org/t", [1, 0, 1], vector("a"))],
    })));
    assert_eq!(map.tiles(), ["example 1/0/1"]);
    assert_eq!(map.codes(), ["not-a-tile", "out-of-range", "dropped-tiles"]);
}

#[test]
fn names_become_distinct_safe_files() {
    let tiles = ["../Roads", "../roads", "", "地図"].map(|name| tile(name, [0, 0, 0], PNG));
    let map = Map::of(&bundle(
        json!({"tiles": tiles, "resources": {"glyphs": {"../0-255.pbf": base64(GLYPHS)}}}),
    ));
    let files: Vec<_> = map.files.keys().filter(|name| name.contains('/')).collect();
    assert_eq!(
        files,
        [
            "tiles/---Roads.pmtiles",
            "tiles/---roads-2.pmtiles",
            "tiles/--.pmtiles",
            "tiles/tiles.pmtiles"
        ]
    );
}

#[test]
fn the_style_points_only_at_local_files_and_holds_no_key() {
    let relief = json!({"type": "raster-dem", "tiles": ["https://example.org/dem/{z}/{x}/{y}.png?key=SECRET"], "maxzoom": 14});
    let mut style = style(json!({
        "terrain": relief,
        "shading": relief,
        "stops": {"type": "geojson", "data": "stops.json?key=SECRET"},
        "plan": {"type": "image", "url": "plan.png?key=SECRET"},
        "https://example.org/lost?key=SECRET": {"type": "vector", "url": "https://example.org/SECRET/lost.json", "attribution": "<a href=\"https://example.org/?k=SECRET\">Lost</a>"},
    }));
    style["metadata"] = json!({"editor": ["https://user:SECRET@example.org/edit?id=SECRET"]});
    style["sprite"] = json!([{"id": "shops", "url": "/shops"}, {"id": "lost", "url": "/lost"}]);
    let mut bundle = bundle(json!({"style": style, "har": har([
        response("https://example.org/dem/0/0/0.png?key=SECRET", 200, PNG),
        response("https://example.org/map/stops.json?key=SECRET", 200, r#"{"type":"Point","coordinates":[1,2]}"#),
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
    ];
    let mut style = style(json!({
        name("roads"): {
            "type": "vector",
            "tiles": [format!("https://example.org/{in_tiles}/{{z}}/{{x}}/{{y}}.pbf")],
            "attribution": format!("<a href='/{in_tiles}/terms'>A</a> <a href='https://example.org/key/hunter2'>B</a>"),
        },
        name("rails"): {"type": "vector"},
        "stops": {"type": "geojson", "data": {"type": "Feature", "properties": {"links": links}}},
    }));
    style["layers"] = json!([{"id": name("roads"), "type": "line", "source": name("roads")}]);
    style["metadata"] = json!({"editor:access_token": "swordfish", "from": "https://example.org/opensesame/day.json"});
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
fn without_a_style_or_a_viewport_both_come_from_the_tiles() {
    let tiles = [
        tile("a", [5, 8, 8], vector("roads")),
        tile("a", [5, 9, 8], vector("roads")),
        tile("b", [0, 0, 0], PNG),
    ];
    let placeholder = bundle(json!({"viewport": {"center": [0, 0], "zoom": 10}, "tiles": tiles}));
    let mut missing = placeholder.clone();
    missing.as_object_mut().unwrap().remove("viewport");
    for map in [placeholder, missing].iter().map(Map::of) {
        assert_eq!(
            map.json("manifest.json")["viewport"],
            json!({"center": [-78.75, 64.1681069], "zoom": 5.0, "bearing": 0.0, "pitch": 0.0})
        );
        let layers = map.json("style.json")["layers"]
            .as_array()
            .unwrap()
            .iter()
            .map(|layer| layer["type"].clone())
            .collect::<Value>();
        assert_eq!(layers, json!(["raster", "fill", "line", "circle"]));
    }
}

#[test]
fn tiles_that_their_source_cannot_draw_are_reported() {
    let tiles = [
        tile("a", [1, 0, 0], PNG),
        tile("a", [1, 0, 1], PNG),
        tile("a", [1, 1, 1], vector("roads")),
    ];
    let map =
        Map::of(&bundle(json!({"style": style(json!({"a": {"type": "vector"}})), "tiles": tiles})));
    assert_eq!(map.tiles(), ["a 1/0/0", "a 1/0/1"]);
    assert_eq!(map.codes(), ["mixed-formats", "dropped-tiles", "wrong-source-type"]);
}
