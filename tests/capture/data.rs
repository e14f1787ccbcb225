//! GeoJSON: that which the style names, and that which the page added.

use super::*;

fn names_in(map: &Map, source: &str) -> Vec<String> {
    let style = map.json("style.json");
    let features = style["sources"][source]["data"]["features"].as_array().into_iter().flatten();
    features.map(|feature| feature["properties"]["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_source_gets_only_the_response_to_its_own_url() {
    for query in ["typeName=", "keyword=", "key=", "taxonKey=", ""] {
        let url = |set| format!("https://t.org/ows?{query}{set}");
        let sources = json!({
            "parks": {"type": "geojson", "data": url("parks")},
            "schools": {"type": "geojson", "data": url("schools")},
            "all": {"type": "geojson", "data": "https://t.org/ows"},
        });
        let recorded = geojson(&(url("schools") + "&api_key=1"), &[point("School", 1.0)]);
        let map = Map::of(&bundle(json!({"style": style(sources), "har": har([recorded])})));
        assert_eq!(names_in(&map, "schools"), ["School"], "{query}");
        assert_eq!(map.codes(), ["not-captured"; 2], "{query}");
        assert_eq!(map.report["features"], 1, "{query}");
    }
}

#[test]
fn a_relative_url_is_read_from_the_page_or_from_the_style() {
    let style = style(json!({
        "a": {"type": "geojson", "data": "a.json"},
        "b": {"type": "geojson", "data": "b.json"},
    }));
    let map = Map::of(&bundle(json!({"har": har([
        response("https://t.org/style.json", 200, style.to_string()),
        geojson("https://example.org/map/a.json", &[point("A", 1.0)]),
        geojson("https://t.org/b.json", &[point("B", 1.0)]),
    ])})));
    assert_eq!([names_in(&map, "a"), names_in(&map, "b")], [["A"], ["B"]]);
}

#[test]
fn the_parts_of_a_dataset_are_joined_and_a_repeated_request_replaces_the_first() {
    let [a, b, c] = [("A", 1.0), ("B", 2.0), ("C", 3.0)].map(|(name, x)| point(name, x));
    let post = |feature: &Value| {
        let mut entry = geojson("https://t.org/search", std::slice::from_ref(feature));
        entry["request"]["method"] = json!("POST");
        entry
    };
    let trees = |edges| format!("https://t.org/ows?service=WFS&typeName=trees&bbox={edges}");
    let map = Map::of(&bundle(json!({"har": har([
        geojson(&trees("0,0,2,2"), &[a.clone(), b.clone()]),
        geojson(&trees("2,0,4,2"), &[b.clone(), c.clone()]),
        geojson("https://t.org/buses.json?_=1", &[a.clone(), b.clone()]),
        geojson("https://t.org/buses.json?_=2", &[c.clone(), c.clone()]),
        post(&a),
        post(&b),
        geojson("https://t.org/nothing.json", &[]),
        response("https://t.org/settings.json", 200, r#"{"type": "Feature", "enabled": true}"#),
    ])})));
    assert_eq!(map.stack(), ["ows-trees", "buses", "search"]);
    assert_eq!(names_in(&map, "ows-trees"), ["A", "B", "C"]);
    assert_eq!(names_in(&map, "buses"), ["C", "C"]);
    assert_eq!(names_in(&map, "search"), ["A", "B"]);
}

#[test]
fn features_that_cannot_be_drawn_are_reported() {
    let sandbox = sandbox_with(&bundle(json!({"har": har([
        geojson("https://t.org/metres.json", &[point("Far", 1_300_000.0)]),
        response("https://t.org/borders.json", 200, r#"{"type": "Topology"}"#),
        response("https://t.org/huge.geojson", 200, ""),
    ])})));
    snapshot!("undrawn-data", run(&sandbox, "check in.json").exits(0));
}

#[test]
fn a_map_of_features_alone_opens_on_them() {
    let map = Map::of(&bundle(json!({
        "viewport": {"center": [0, 0], "zoom": 10},
        "har": har([geojson("https://t.org/a.json", &[point("A", 10.0), point("B", 12.0)])]),
    })));
    let viewport = &map.json("manifest.json")["viewport"];
    assert_eq!((&viewport["center"], &viewport["zoom"]), (&json!([11.0, 50.0]), &json!(7.0)));
    assert_eq!(map.codes(), ["plain-style", "source-not-in-style", "view-from-tiles"]);
}

#[test]
fn a_map_with_nothing_in_it_draws_a_warning() {
    let sources = json!({"a": {"type": "geojson", "data": "https://t.org/a"}});
    let har = har([geojson("https://t.org/a", &[])]);
    let map = Map::of(&bundle(json!({"style": style(sources), "har": har})));
    assert_eq!(map.codes(), ["empty-map"]);
    assert!(run(&map.sandbox, "check map.zip").stdout.contains("[empty-map]"));
}

#[test]
fn diff_names_the_features_that_differ() {
    let capture = |features: &[Value]| {
        bundle(json!({"har": har([geojson("https://t.org/stops.geojson", features)])}))
    };
    let numbered = |x| json!({"type": "Feature", "id": 7, "geometry": point("", x)["geometry"]});
    let old = [point("Same", 1.0), point("Twin", 1.0), point("Old name", 2.0), numbered(3.0)];
    let mut new = [numbered(4.0), point("New name", 2.0), point("Same", 1.0), point("Pier", 5.0)];
    new[2]["geometry"] = json!({"coordinates": [1, 50], "type": "Point"});
    let sandbox = Map::of(&capture(&old)).sandbox;
    sandbox.write("new.json", capture(&new).to_string());
    run(&sandbox, "convert new.json -o new.zip --offline").exits(0);
    let bundles = run(&sandbox, "diff in.json new.json --exit-code").exits(1);
    assert_eq!(run(&sandbox, "diff map.zip new.zip").stdout, bundles.stdout);
    snapshot!("feature-differences", bundles);
}

#[test]
fn polling_is_one_source_with_its_last_state() {
    let poll =
        |query: &str, name| geojson(&format!("https://t.org/buses?{query}"), &[point(name, 1.0)]);
    for [first, second] in [["t=1", "t=2"], ["1772355600000", "1772355605000"], ["", "ts=17.5"]] {
        let polls = har([poll(first, "Old"), poll(second, "New")]);
        let named = style(
            json!({"buses": {"type": "geojson", "data": format!("https://t.org/buses?{first}")}}),
        );
        for map in [Map::of(&polls), Map::of(&bundle(json!({"style": named, "har": polls})))] {
            assert_eq!(names_in(&map, "buses"), ["New"], "{second}");
            assert_eq!(map.report["features"], 1, "{second}");
        }
    }
    let frames = json!({
        "a": {"type": "geojson", "data": "https://t.org/buses?t=1"},
        "b": {"type": "geojson", "data": "https://t.org/buses?t=2"},
    });
    let polls = har([poll("t=1", "A"), poll("t=2", "B")]);
    let map = Map::of(&bundle(json!({"style": style(frames), "har": polls})));
    assert_eq!([names_in(&map, "a"), names_in(&map, "b")], [["A"], ["B"]]);
    assert_eq!(Map::of(&har([poll("t=2019", "A"), poll("t=2020", "B")])).stack().len(), 2);
}

#[test]
fn half_a_surrogate_pair_is_replaced_in_the_file_and_in_a_body() {
    let halves = r"\ud83d \ude00\ud83d\ude00 \\ud83d";
    let stop = point("NAME", 1.0).to_string().replace("NAME", halves);
    let capture = bundle(json!({"har": har([response("https://t.org/stop", 200, stop)])}));
    let sandbox = Sandbox::new();
    sandbox.write("in.json", capture.to_string().replace("Harbour", halves));
    run(&sandbox, "convert in.json -o map.zip --offline").exits(0);
    let files: BTreeMap<_, _> = support::unzip(&sandbox.read("map.zip")).into_iter().collect();
    let read = |name: &str| serde_json::from_slice::<Value>(&files[name]).unwrap();
    let expected = "\u{fffd} \u{fffd}\u{1f600} \\ud83d";
    assert_eq!(read("manifest.json")["page"]["title"], expected);
    assert_eq!(read("style.json")["sources"]["stop"]["data"]["properties"]["name"], expected);
}
