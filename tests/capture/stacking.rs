//! The order in which sources that no style draws are stacked.

use super::*;

fn image(host: &str) -> Value {
    response(&format!("https://{host}/1/0/0.png"), 200, PNG)
}

#[test]
fn tiles_are_stacked_by_first_request_and_geojson_lies_on_top() {
    let map = Map::of(&bundle(json!({"har": har([
        geojson("https://t.org/stops.json", &[point("Stop", 1.0)]),
        image("zoo.org"),
        response("https://mid.org/1/0/0.pbf", 200, vector("a")),
        image("air.org"),
        response("https://zoo.org/1/1/0.png", 200, PNG),
        geojson("https://t.org/lines.json", &[point("Line", 1.0)]),
    ])})));
    assert_eq!(map.stack(), ["zoo.org", "mid.org", "air.org", "stops", "lines"]);
}

#[test]
fn images_lie_over_a_style_unless_they_were_requested_before_it() {
    let mut style =
        style(json!({"base": {"type": "vector", "tiles": ["https://t.org/{z}/{x}/{y}"]}}));
    let roads = json!({"id": "roads", "type": "line", "source": "base", "source-layer": "a"});
    style["layers"].as_array_mut().unwrap().push(roads);
    let map = Map::of(&bundle(json!({"har": har([
        image("under.org"),
        response("https://t.org/style.json", 200, style.to_string()),
        image("radar.org"),
        response("https://t.org/1/0/0", 200, vector("a")),
        image("over.org"),
    ])})));
    assert_eq!(map.stack(), ["under.org", "base", "radar.org", "over.org"]);
    assert_eq!(map.json("style.json")["layers"][0]["type"], "background");
}
