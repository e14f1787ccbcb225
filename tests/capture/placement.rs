//! Doubtful grids, and the zoom at which a map opens.

use super::*;

/// Tiles at 41.9 N, 87.7 W, if their paths are z/x/y.
fn base_map() -> [Value; 2] {
    ["13/2100/3044", "0/0/0"].map(|tile| image(&format!("base.org/{tile}.png"), OPAQUE))
}

#[test]
fn rows_from_the_south_are_placed_by_the_rest_of_the_map() {
    let overlay = ["13/2100/5147", "0/0/0"].map(|tile| image(&format!("o.org/{tile}.png"), CLEAR));
    let mut well = point("Well", -87.69);
    well["geometry"]["coordinates"][1] = json!(41.88);
    let alone = || overlay[..1].to_vec();
    for capture in [
        har(overlay.clone().into_iter().chain(base_map())),
        har(alone().into_iter().chain([geojson("https://t.org/wells", &[well])])),
        bundle(json!({"viewport": {"center": [-87.7, 41.9], "zoom": 12}, "har": har(alone())})),
    ] {
        let map = Map::of(&capture);
        assert!(map.tiles().contains(&"o.org 13/2100/3044".into()), "{:?}", map.tiles());
        assert_eq!(map.messages("tile-grid").len(), 1);
    }
}

#[test]
fn a_grid_is_doubted_if_its_url_names_another_or_its_tiles_lie_apart() {
    let wmts = |grid| format!("wmts?TileMatrixSet={grid}&TileMatrix=13&TileCol=2100&TileRow=3044");
    let doubts = |url: &str, beside: &[Value]| {
        let entries = beside.iter().cloned().chain([image(&format!("o.org/{url}"), CLEAR)]);
        Map::of(&har(entries)).messages("tile-grid").len()
    };
    let others = ["EPSG:4326:13/2100/3044", "Road_27700/13/2100/3044", "tms/1.0.0/a/13/2100/3044"];
    for url in others.map(String::from).into_iter().chain(["WorldCRS84Quad", "250m"].map(wmts)) {
        assert_eq!(doubts(&url, &[]), 1, "{url}");
    }
    for url in ["geodetic/13/2100/3044", "wmts/a/13/2100/3044"] {
        assert_eq!(doubts(url, &[]), 1, "{url}");
    }
    for url in [wmts("default028mm"), "wmts/a/13/2100/3044".into()] {
        assert_eq!(doubts(&url, &base_map()), 0, "{url}");
    }
    for url in [wmts("EPSG:900913"), wmts("PM"), "13/4326/3044".into()] {
        assert_eq!(doubts(&url, &[]), 0, "{url}");
    }
    assert_eq!(doubts("13/2101/3044", &base_map()), 0);
    assert_eq!(doubts("13/4200/2188", &base_map()), 1);
}

#[test]
fn a_set_that_is_alone_is_doubted_if_its_page_says_tms() {
    for (script, doubts) in [
        ("L.tileLayer(url, {tms: true})", 1),
        ("new XYZ({url: '{z}/{x}/{-y}.png'})", 1),
        ("options = {tms:!1}; url.replace(/\\{-y\\}/g, row)", 0),
    ] {
        let page = response("https://o.org/map.js", 200, script);
        let map = Map::of(&har([page, image("o.org/13/2100/5147.png", OPAQUE)]));
        assert_eq!(map.messages("tile-grid").len(), doubts, "{script}");
    }
}

#[test]
fn images_open_at_their_own_size() {
    for (file, side, zoom) in [("2.png", 256, 2.0), ("2@2x.png", 512, 2.0), ("2.png", 512, 3.0)] {
        let url = format!("https://t.org/3/1/{file}");
        let map = Map::of(&har([response(&url, 200, png([side, side], OPAQUE))]));
        assert_eq!(map.json("manifest.json")["viewport"]["zoom"], zoom, "{file} {side}");
    }
}

#[test]
fn a_viewport_is_taken_in_its_librarys_terms_and_never_stops_a_conversion() {
    for (library, given, zoom) in
        [("maplibre", -0.4, -0.4), ("leaflet", 3.0, 2.0), ("maplibre", 24.0, 3.0)]
    {
        let mut capture = harbour();
        capture["metadata"]["mapLibrary"] = json!({"type": library});
        capture["viewport"]["zoom"] = json!(given);
        assert_eq!(Map::of(&capture).json("manifest.json")["viewport"]["zoom"], zoom, "{given}");
    }
}
