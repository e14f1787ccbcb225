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
    assert_eq!(alone.codes(), [["not-captured"; 4].as_slice(), &["empty-map"]].concat());
}

#[test]
fn templates_come_first_then_hosts_then_new_names() {
    let all = "https://t.example.org/v2/all/{z}/{x}/{y}";
    let sources = json!({
        "by-host": {"type": "vector", "url": "https://t.example.org/v2/parks.json"},
        "images": {"type": "raster", "url": "https://t.example.org/v2/trees.json"},
        "mapbox": {"type": "vector", "url": "mapbox://city.blocks"},
        "rails": {"type": "vector", "tiles": [format!("{all}?layer=rails")]},
        "roads": {"type": "vector", "tiles": [format!("{all}?layer=roads")]},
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
    assert_eq!(map.messages("source-by-host").len(), 2);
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
    let described = json!({
        "tiles": ["https://cdn.example.net/{z}/{y}/{x}"],
        "scheme": "tms",
        "attribution": "Port",
    });
    let url = "https://example.org/map/set.json?key=Second2";
    let mut members = json!({
        "har": har([response(url, 200, described.to_string())]),
        "tiles": [recorded("https://cdn.example.net/3/1/2", [3, 1, 2], vector("a"))],
    });
    assert_eq!(Map::of(&bundle(members.clone())).tiles(), ["example.org 3/2/6"]);
    members["style"] = style(json!({"set": {"type": "vector", "url": "set.json?key=First1"}}));
    let map = Map::of(&bundle(members));
    assert_eq!(map.tiles(), ["set 3/2/6"]);
    let local =
        json!({"type": "vector", "url": "pmtiles://tiles/set.pmtiles", "attribution": "Port"});
    assert_eq!(map.json("style.json")["sources"]["set"], local);
}

#[test]
fn the_extensions_false_hits_are_no_errors_and_its_label_is_a_last_resort() {
    let map = Map::of(&bundle(json!({
        "style": style(json!({"example": {"type": "vector", "url": "https://far.org/a.json"}})),
        "tiles": [
            recorded("https://example.org/blog/1/2024/5/", [1, 2024, 5], "<p>"),
            recorded("https://example.org/uploads/2026/3/1.png", [2026, 3, 1], PNG),
            recorded("https://example.org/t", [1, 0, 1], vector("a")),
        ],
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

#[test]
fn the_har_supplies_a_source_that_the_list_leaves_empty() {
    let sources = json!({
        "base": {"type": "vector", "tiles": ["https://t.org/{z}/{x}/{y}.pbf"]},
        "own": {"type": "vector", "tiles": ["https://example.org/t/{z}-{x}-{y}.pbf"]},
    });
    let urls = [
        "https://t.org/1/0/0.pbf",
        "https://t.org/1/0/1.pbf",
        "https://example.org/t/1-1-0.pbf",
        "https://added.org/mvt?x=1&y=1&z=1",
    ];
    let har = har(urls.map(|url| response(url, 200, vector("a"))));
    let tiles_with = |listed: Value| {
        Map::of(&bundle(json!({"style": style(sources.clone()), "har": har, "tiles": [listed]})))
            .tiles()
    };
    let by_extension = tiles_with(recorded(urls[0], [1, 0, 0], vector("a")));
    assert_eq!(by_extension, ["added.org 1/1/1", "base 1/0/0", "own 1/1/0"]);
    assert_eq!(tiles_with(tile("base", [1, 0, 0], vector("a"))), ["base 1/0/0", "own 1/1/0"]);
}

#[test]
fn a_source_that_was_lost_gets_nothing_of_another_url() {
    let mut style = style(json!({
        "by-query": {"type": "vector", "tiles": ["https://a.org/{z}/{x}/{y}?layer=parks"]},
        "by-tilejson": {"type": "vector", "url": "https://b.org/set.json?layer=parks"},
        "plan": {"type": "image", "url": "https://c.org/plan?floor=1"},
    }));
    style["sprite"] = json!("https://d.org/night/sprite");
    let described = json!({"tiles": ["https://b.org/{z}/{x}/{y}?layer=schools"]});
    let map = Map::of(&bundle(json!({"style": style, "har": har([
        response("https://a.org/1/0/0?layer=schools", 200, vector("a")),
        response("https://a.org/1/0/0", 200, vector("b")),
        response("https://b.org/set.json?layer=schools", 200, described.to_string()),
        response("https://b.org/1/0/0?layer=schools", 200, vector("c")),
        response("https://c.org/plan?floor=2", 200, PNG),
        response("https://d.org/day/sprite.json", 200, "{}"),
        response("https://d.org/day/sprite.png", 200, PNG),
    ])})));
    assert_eq!(map.tiles(), ["a.org 1/0/0", "a.org-2 1/0/0", "b.org 1/0/0"]);
    assert_eq!(map.messages("not-captured").len(), 4);
}

#[test]
fn the_hars_copy_of_a_listed_set_goes_to_no_other_source() {
    let sources = json!({
        "parks": {"type": "vector", "url": "https://t.org/parks.json"},
        "trees": {"type": "vector", "url": "https://t.org/trees.json"},
    });
    let map = Map::of(&bundle(json!({
        "style": style(sources),
        "tiles": [tile("parks", [1, 0, 0], vector("a"))],
        "har": har([response("https://t.org/parks/1/0/0.pbf", 200, vector("a"))]),
    })));
    assert_eq!(map.tiles(), ["parks 1/0/0"]);
}

#[test]
fn the_tile_order_holds_for_paths_without_a_template_on_the_chosen_hosts() {
    let urls = ["https://a.osm.org/5/17/10.png", "https://maps.wmts.at/base/EPSG:3857:5/10/17.png"];
    let capture = bundle(json!({"har": har(urls.map(|url| response(url, 200, PNG)))}));
    for (flags, tiles, warnings) in [
        ("", ["maps.wmts.at 5/10/17", "osm.org 5/17/10"], 1),
        ("--tile-order zyx", ["maps.wmts.at 5/17/10", "osm.org 5/10/17"], 1),
        (
            "--tile-order zyx --tile-order-host wmts.at",
            ["maps.wmts.at 5/17/10", "osm.org 5/17/10"],
            0,
        ),
    ] {
        let map = Map::with_flags(&capture, flags);
        assert_eq!(map.tiles(), tiles, "{flags}");
        assert_eq!(map.messages("tile-order").len(), warnings, "{flags}");
    }
    let templated = Map::with_flags(
        &bundle(json!({
            "style": harbour_style(),
            "har": har([response("https://photos.example.org/5/17/10.png", 200, PNG)]),
        })),
        "--tile-order zyx",
    );
    assert_eq!(templated.tiles(), ["photos 5/17/10"]);
}

#[test]
fn polled_tiles_are_one_source() {
    let urls = [1, 2].map(|time| format!("https://t.org/3/1/2.pbf?t={time}"));
    let radar = json!({"type": "vector", "tiles": ["https://t.org/{z}/{x}/{y}.pbf?t=1"]});
    for (sources, tile) in [(json!({}), "t.org 3/1/2"), (json!({"radar": radar}), "radar 3/1/2")] {
        let map = from_har(sources, &[&urls[0], &urls[1]]);
        assert_eq!(map.tiles(), [tile]);
        assert_eq!(map.json("manifest.json")["sources"][0]["layers"], json!(["2"]));
    }
}
