//! Styles with parts that only Mapbox GL knows. `tests/peers/capture` sees that the rest is drawn.

use super::*;

#[test]
fn what_maplibre_does_not_know_is_mended_or_left_out_and_reported() {
    let mut capture = harbour();
    let style = &mut capture["style"];
    style["fog"] = json!({"range": [1, 20]});
    style["schema"] = json!({"width": {"default": 3}});
    style["layers"] = json!([
        {"id": "air", "type": "sky"},
        {"id": "lit", "type": "line", "paint": {
            "line-emissive-strength": 1,
            "line-color": ["hsl", 0, 50, 50],
            "line-width": ["config", "width"],
            "line-opacity": ["measure-light", "brightness"],
        }},
        {"id": "near", "type": "line", "filter": ["step", ["pitch"], true, 50, false]},
        {"id": "local", "type": "line", "filter": ["==", ["get", "view"], ["worldview"]]},
        {"id": "sport", "type": "fill", "filter": ["match", ["get", "a"], ["pitch"], true, false]},
        {"id": "game", "type": "fill", "filter": ["in", ["get", "a"], ["literal", ["pitch"]]]},
    ]);
    let map = Map::of(&capture);
    let style = map.json("style.json");
    assert!(style.get("fog").is_none());
    let layers = style["layers"].as_array().unwrap().iter().map(Value::to_string);
    let lines: Vec<_> =
        layers.chain(map.messages("mapbox-only").into_iter().map(Into::into)).collect();
    snapshot!("mapbox-only", lines.join("\n"));
}

#[test]
fn mapbox_urls_find_what_its_library_requests_for_them() {
    let mut style = style(json!({
        "composite": {"type": "vector", "url": "mapbox://city.roads"},
        "photos": {"type": "raster", "url": "mapbox://city.photos"},
    }));
    style["sprite"] = json!("mapbox://sprites/city/day");
    let api = |path: &str, body: &[u8]| {
        response(&format!("https://api.mapbox.com/{path}&access_token=pk.1"), 200, body)
    };
    let tilejson = |set, extension| {
        let template = format!("https://a.tiles.mapbox.com/v4/{set}/{{z}}/{{x}}/{{y}}.{extension}");
        let body = json!({"tiles": [template + "?access_token=pk.1"]}).to_string();
        api(&format!("v4/{set}.json?secure"), body.as_bytes())
    };
    let map = Map::of(&bundle(json!({"style": style, "har": har([
        tilejson("city.roads", "vector.pbf"),
        tilejson("city.photos", "png"),
        api("v4/city.roads/1/0/0.vector.pbf?sku=101", &vector("roads")),
        api("v4/city.photos/1/0/1@2x.webp?sku=101", PNG),
        api("styles/v1/city/day/sprite@2x.json?fresh=true", b"{}"),
        api("styles/v1/city/day/sprite@2x.png?fresh=true", PNG),
    ])})));
    assert_eq!(map.tiles(), ["composite 1/0/0", "photos 1/0/1"]);
    assert_eq!(map.files["sprites/sprite.png"], PNG);
    assert_eq!(map.codes(), ["source-by-host"]);
}
