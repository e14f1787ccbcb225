//! The order in which sources that no style draws are stacked.

use super::*;

fn overlay(host: &str) -> Value {
    image(&format!("{host}/1/0/0.png"), CLEAR)
}

#[test]
fn tiles_are_stacked_by_first_request_and_geojson_lies_on_top() {
    let map = Map::of(&bundle(json!({"har": har([
        geojson("https://t.org/stops.json", &[point("Stop", 1.0)]),
        overlay("zoo.org"),
        response("https://mid.org/1/0/0.pbf", 200, vector("a")),
        overlay("air.org"),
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
        overlay("under.org"),
        response("https://t.org/style.json", 200, style.to_string()),
        overlay("radar.org"),
        response("https://t.org/1/0/0", 200, vector("a")),
        overlay("over.org"),
    ])})));
    assert_eq!(map.stack(), ["under.org", "base", "radar.org", "over.org"]);
    assert_eq!(map.json("style.json")["layers"][0]["type"], "background");
}

fn faded(map: &Map) -> Vec<String> {
    let style = map.json("style.json");
    let layers = style["layers"].as_array().unwrap().iter();
    let faded = layers.filter(|layer| layer["paint"]["raster-opacity"] == 0.5);
    faded.map(|layer| layer["source"].as_str().unwrap().to_owned()).collect()
}

fn raster_style() -> Value {
    let mut style =
        style(json!({"base": {"type": "raster", "tiles": ["https://t.org/{z}/{x}/{y}"]}}));
    style["layers"] = json!([{"id": "base", "type": "raster", "source": "base"}]);
    response("https://t.org/style.json", 200, style.to_string())
}

#[test]
fn opaque_images_go_to_the_bottom_and_hide_no_others() {
    let map = Map::of(&har([
        response("https://trails.org/1/0/0.pbf", 200, vector("a")),
        overlay("radar.org"),
        image("patchy.org/1/0/0.png", OPAQUE),
        image("patchy.org/1/0/1.png", CLEAR),
        image("streets.org/1/0/0.png", OPAQUE),
        response("https://photos.org/1/0/0.jpg", 200, b"\xFF\xD8\xFF"),
        image("beside.org/1/1/0.png", OPAQUE),
    ]));
    let stack = ["streets", "photos", "beside", "patchy", "trails", "radar"];
    assert_eq!(map.stack(), stack.map(|name| format!("{name}.org")));
    assert_eq!(faded(&map), ["photos.org", "patchy.org"]);
    assert_eq!(map.messages("opaque-layer").len(), 2);
}

#[test]
fn a_style_neither_hides_added_images_nor_is_hidden_by_them() {
    let map = Map::of(&har([
        overlay("early.org"),
        raster_style(),
        image("t.org/1/0/0", OPAQUE),
        image("photos.org/1/0/0.png", OPAQUE),
    ]));
    assert_eq!(map.stack(), ["base", "photos.org", "early.org"]);
    assert_eq!(faded(&map), ["photos.org"]);
}

#[test]
fn a_clear_colour_counts_only_if_a_pixel_has_it() {
    for (pixel, stack) in [(0, ["photos.org", "o.org"]), (1, ["o.org", "photos.org"])] {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, 1, 1);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(vec![9; 6]);
        encoder.set_trns(vec![255, 0]);
        encoder.write_header().unwrap().write_image_data(&[pixel]).unwrap();
        let photo = response("https://photos.org/1/0/0", 200, bytes);
        assert_eq!(Map::of(&har([image("o.org/1/0/0", CLEAR), photo])).stack(), stack);
    }
}

#[test]
fn heights_are_kept_and_not_painted() {
    let described = json!({"encoding": "mapbox", "tiles": ["https://a.org/{z}/{x}/{y}"]});
    let map = Map::of(&har([
        raster_style(),
        image("t.org/1/0/0", OPAQUE),
        response("https://a.org/set.json", 200, described.to_string()),
        image("a.org/1/0/0", OPAQUE),
        image("b.org/terrarium/1/0/0.png", OPAQUE),
        image("c.org/terrain/1/0/0.png", OPAQUE),
    ]));
    assert_eq!(map.stack(), ["base", "c.org"]);
    assert_eq!((map.tiles().len(), map.messages("data-not-drawn").len()), (4, 2));
}
