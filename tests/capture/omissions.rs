//! A response that looks like map data is in the archive, or is named in a warning.

use super::*;

const EQUATOR: f64 = 40_075_016.685_578_49;

fn typed(path: &str, media_type: &str, bytes: impl AsRef<[u8]>) -> Value {
    let mut entry = response(&format!("https://t.org/{path}"), 200, &bytes);
    let content = &mut entry["response"]["content"];
    (content["mimeType"], content["size"]) = (json!(media_type), json!(bytes.as_ref().len()));
    entry
}

/// The entry, as if its body had been this long.
fn of_size(size: usize, mut entry: Value) -> Value {
    entry["response"]["content"]["size"] = json!(size);
    entry
}

fn over_base_map(entries: impl IntoIterator<Item = Value>) -> Map {
    let base = response("https://base.org/3/1/2.pbf", 200, vector("a"));
    Map::of(&har([base].into_iter().chain(entries)))
}

#[test]
fn each_kind_of_loss_is_named_once() {
    let (tile, photo) = (png([256, 256], [9; 4]), png([900, 600], [9; 4]));
    let wells = json!([point("Well", 1.0)]).to_string();
    let mut part = typed("world", "application/octet-stream", gzip(&vector("b")));
    part["response"]["status"] = json!(206);
    let mut entries = vec![
        typed("wells", "application/json", &wells),
        typed("api/wells", "application/json", format!(r#"{{"data": {wells}}}"#)),
        typed("stops", "text/csv", "name,lat,lon\nPier,50,1"),
        typed("layer.js", "text/javascript", r#"var a = {"coordinates": [1.25, 50.25]}"#),
        typed("route", "application/gpx+xml", "<gpx/>"),
        typed("parks.fgb", "", "fgb\u{3}"),
        part,
        of_size(2_000_000, typed("parcels", "application/json", r#"{"type": "FeatureColl"#)),
        of_size(20_000_000, typed("api/trees", "application/json", "")),
        of_size(3000, typed("trees.csv", "text/csv", "")),
        of_size(tile.len(), typed("cut/3/1/2.png", "image/png", &tile[..50])),
        response("https://base.org/3/1/3.pbf", 304, ""),
        response("https://t.org/cached.json", 304, ""),
        response("https://base.org/v2/3/1/2.pbf", 500, ""),
        response("https://t.org/private/3/1/2.png", 403, "No"),
        typed("wms?request=GetMap&layers=a&bbox=0,50,1,51", "image/png", png([8, 6], [9; 4])),
        typed("wms?request=GetMap&layers=a&bbox=1,50,2,51", "image/png", png([8, 6], [9; 4])),
        typed("wms?request=GetMap&layers=b&bbox=0,50,1,51", "image/png", png([8, 6], [9; 4])),
        typed("a021.png", "image/png", &tile),
        typed("3-1-2", "", vector("c")),
        typed("plan.png", "image/png", &photo),
        typed("pier.png", "image/png", &photo),
    ];
    let small = |x| typed(&format!("s/3_{x}_2.png"), "image/png", png([64, 64], [9; 4]));
    entries.extend((0..4).map(small));
    snapshot!("omissions", run(&over_base_map(entries).sandbox, "check in.json").exits(0));
}

#[test]
fn the_rest_of_a_page_and_the_gaps_of_a_layer_draw_no_warning() {
    let mut preflight = response("https://t.org/stops.geojson?page=2", 200, "");
    preflight["request"]["method"] = json!("OPTIONS");
    let map = over_base_map([
        typed("?bbox=0,50,1,51", "text/html", "<script>centre = {lat: 50.25}</script>"),
        typed("tiles/app.js", "text/javascript", "let a;".repeat(50_000)),
        typed("sans.woff2", "application/octet-stream", [1; 5000]),
        typed("logo.png", "image/png", png([400, 80], [9; 4])),
        typed("marker.png", "image/png", png([32, 32], [9; 4])),
        typed("settings.json", "application/json", r#"{"zoom": 3}"#),
        typed("wms?request=GetCapabilities", "text/xml", "<Capabilities/>"),
        response("https://t.org/favicon.ico", 404, ""),
        response("https://t.org/old.geojson", 301, ""),
        response("https://base.org/3/1/2.pbf", 304, ""),
        response("https://base.org/3/2/2.pbf", 404, "No"),
        response("https://base.org/3/3/2.pbf", 200, ""),
        response("https://base.org/3/4/2.pbf", 0, ""),
        preflight,
        geojson("https://t.org/stops.geojson?_=1", &[point("Stop", -100.0)]),
        response("https://t.org/stops.geojson?_=2", 304, ""),
    ]);
    assert_eq!(map.warnings(), [""; 0]);
}

#[test]
fn a_tile_of_the_har_that_the_list_lacks_is_named() {
    let urls = ["https://t.org/1/0/0.pbf", "https://t.org/1/0/1.pbf"];
    let map = Map::of(&bundle(json!({
        "tiles": [tile("t", [1, 0, 0], vector(urls[0]))],
        "har": har(urls.map(|url| response(url, 200, vector(url)))),
    })));
    let [warning] = map.warnings()[..] else { panic!("{}", map.report) };
    assert!(warning.starts_with(urls[1]) && warning.contains("not in `tiles`"), "{warning}");
}

#[test]
fn wms_images_on_the_grid_are_tiles_and_each_layer_is_a_source() {
    let request = |layer: &str, x: f64, height: f64| {
        let edges = [x, 5.0, x + 1.0, 5.0 + height].map(|line| (line / 8.0 - 0.5) * EQUATOR);
        let edges = edges.map(|edge| edge.to_string()).join(",");
        typed(&format!("wms?LAYERS={layer}&BBOX={edges}"), "image/png", PNG)
    };
    let map = over_base_map([
        request("a", 1.0, 1.0),
        request("b", 2.0, 1.0),
        request("shifted", 1.3, 1.0),
        request("oblong", 1.0, 0.7),
    ]);
    assert_eq!(map.tiles(), ["base.org 3/1/2", "t.org 3/1/2", "t.org-2 3/2/2"]);
    assert_eq!(map.messages("data-not-drawn").len(), 2);
}
