//! Styles with parts that only Mapbox GL knows. `.ci/capture` sees that the rest is drawn.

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
fn a_mapbox_url_finds_its_sprites() {
    let mut style = style(json!({}));
    style["sprite"] = json!("mapbox://sprites/city/day");
    let url = |ending| format!("https://api.mapbox.com/styles/v1/city/day/sprite{ending}");
    let map = Map::of(&bundle(json!({"style": style, "har": har([
        response(&url("@2x.json?access_token=pk.1"), 200, "{}"),
        response(&url("@2x.png?access_token=pk.1"), 200, PNG),
    ])})));
    assert_eq!(map.files["sprites/sprite.png"], PNG);
}
