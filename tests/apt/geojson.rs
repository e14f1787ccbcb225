//! `convert FILE.apt -o FILE.geojson`.

use serde_json::{Value, json};
use shapefile::{Point, PointZ, Polygon, PolygonRing, PolylineZ};

use crate::samples::{Sample, UTM, WGS_84, area, asset, dbf, image, layer, point, route, video};

const CONVERT: &str = "convert a.apt -o a.geojson";

/// The member `key` of each feature.
fn converted(sample: &Sample, key: &str) -> Value {
    let sandbox = sample.sandbox();
    sandbox.run(CONVERT).exits(0);
    let collection: Value = serde_json::from_str(&sandbox.text("a.geojson")).unwrap();
    collection["features"].as_array().unwrap().iter().map(|feature| feature[key].clone()).collect()
}

#[test]
fn each_payload_becomes_features() {
    let texts = [asset(), image(), video(), point(), route(), area()].map(|sample| {
        let sandbox = sample.sandbox();
        sandbox.run(CONVERT).exits(0).stdout + &sandbox.text("a.geojson")
    });
    snapshot!("geojson", texts.join("\n"));
}

#[test]
fn holes_go_to_the_ring_around_them() {
    let square =
        |from: f64, to: f64| [[from, from], [to, from], [to, to], [from, to], [from, from]];
    let hole = |from, to| square(from, to).into_iter().rev().collect::<Vec<_>>();
    let points = |from, to| square(from, to).map(|[x, y]| Point::new(x, y)).to_vec();
    // An island with a pond, in a lake, with the holes listed first.
    let holes = [points(4.0, 5.0), points(1.0, 8.0)].map(PolygonRing::Inner);
    let outers = [points(0.0, 9.0), points(3.0, 6.0)].map(PolygonRing::Outer);
    let sample = asset().shapefile(
        "buoys",
        WGS_84,
        &[Polygon::with_rings([holes, outers].concat())],
        &["Land"],
    );
    let coordinates =
        json!([[square(0.0, 9.0), hole(1.0, 8.0)], [square(3.0, 6.0), hole(4.0, 5.0)]]);
    assert_eq!(
        converted(&sample, "geometry"),
        json!([{"type": "MultiPolygon", "coordinates": coordinates}])
    );
}

#[test]
fn heights_stay_and_measures_go() {
    let pipe =
        PolylineZ::new(vec![PointZ::new(1.0, 2.0, -30.0, 7.0), PointZ::new(3.0, 4.0, -40.0, 8.0)]);
    let expected =
        json!([{"type": "LineString", "coordinates": [[1.0, 2.0, -30.0], [3.0, 4.0, -40.0]]}]);
    assert_eq!(
        converted(&asset().shapefile("buoys", WGS_84, &[pipe], &["Pipe"]), "geometry"),
        expected
    );
}

#[test]
fn columns_keep_their_types_and_a_deleted_row_takes_its_shape_along() {
    let columns = [
        ("layer", b'C', 4),
        ("N", b'N', 3),
        ("F", b'F', 12),
        ("L", b'L', 1),
        ("D", b'D', 8),
        ("N", b'N', 3),
    ];
    let sample = asset()
        .file("buoys.dbf", dbf(&columns, &[&b"*gone"[..], b" B\xf8ye 121234567.8901T20240305***"]));
    let expected = json!({"_layer": "Buoys", "layer": "Bøye", "N": 12, "F": 1234567.8901, "L": true, "D": "2024-03-05", "N_6": null});
    assert_eq!(converted(&sample, "properties"), json!([expected]));
    assert_eq!(converted(&sample, "geometry")[0]["coordinates"], json!([11.0, 64.0]));
}

#[test]
fn text_follows_the_code_page() {
    let cyrillic = asset().file("buoys.dbf", dbf(&[("NAME", b'C', 3)], &[b" \xe1\xf3\xe9"; 2]));
    for sample in [
        cyrillic.clone().file("buoys.cpg", "ANSI 1251\r\n"),
        cyrillic.edit("buoys.dbf", |bytes| bytes[29] = 0xC9),
    ] {
        assert_eq!(converted(&sample, "properties")[0]["NAME"], "буй");
    }
}

#[test]
fn only_wgs_84_is_converted() {
    let in_system = |prj: &str| asset().file("buoys.prj", prj);
    let newer = r#"GEOGCRS["WGS 84",ENSEMBLE["World Geodetic System 1984 ensemble",MEMBER["Transit"]],
        PRIMEM["Greenwich",0],CS[ellipsoidal,2],ANGLEUNIT["degree",0.0174532925199433]]"#;
    assert_eq!(converted(&in_system(newer), "type"), json!(["Feature", "Feature"]));

    let unlisted = json!(["buoys.shp", "buoys.shx", "buoys.dbf"]);
    let unlisted = in_system(UTM).set("/asset/layers/layer-buoys/geometry/data", unlisted);
    let refusals = [
        unlisted.clone(),
        in_system(&WGS_84.replace("WGS 84", "ED50").replace("WGS_1984", "European_1950")),
        in_system(&WGS_84.replace("WGS 84", "WGS_84_Grads").replace("0.01745", "0.01570")),
        unlisted
            .clone()
            .shapefile("buoys", "", &[Point::new(5e5, 7e6)], &["Far"])
            .without("buoys.prj"),
        point().set("/point/geometry/data", json!(["SRID=32632;POINT(10 20)"])),
        point().set("/point/geometry/data", json!(["http://maps.invalid/at.wkt"])),
        video().remove("/video/georeference"),
    ];
    let refusals = refusals.map(|sample| {
        let sandbox = sample.sandbox();
        let run = sandbox.run(CONVERT).exits(2);
        assert_eq!(sandbox.list("."), ["a.apt"]);
        run.stderr
    });
    snapshot!("geojson_refused", refusals.join("\n"));

    let mixed =
        unlisted.without("buoys.prj").set("/asset/layers/layer-pipes", layer("Pipes", "pipes"));
    let mixed = mixed.shapefile("pipes", UTM, &[Point::new(10.0, 20.0)], &["Pipe"]);
    snapshot!("geojson_partial", mixed.sandbox().run(CONVERT).exits(0));
}

#[test]
fn the_options_of_another_conversion_are_refused() {
    let sandbox = point().sandbox();
    let runs = ["--bearing 30", "--skip-invalid"]
        .map(|option| sandbox.run(&format!("{CONVERT} {option}")).exits(2).stderr);
    snapshot!("geojson_options", runs.concat());
    assert_eq!(sandbox.list("."), ["a.apt"]);
}
