//! `convert FILE.apt -o FILE.geojson`.

use serde_json::{Value, json};
use shapefile::{Point, PointZ, Polygon, PolygonRing, Polyline, PolylineZ};

use crate::samples::{ECKERT, Sample, WGS_84, area, asset, dbf, image, layer, point, route, video};

const CONVERT: &str = "convert a.apt -o a.geojson";

/// The member `key` of each feature.
fn converted(sample: &Sample, key: &str) -> Value {
    sample.convert().0.iter().map(|feature| feature[key].clone()).collect()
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
    let expected = json!({
        "_layer": "Buoys", "layer": "Bøye", "N": 12, "F": 1234567.8901, "L": true,
        "D": "2024-03-05", "N_6": null,
    });
    assert_eq!(converted(&sample, "properties"), json!([expected]));
    assert_eq!(converted(&sample, "geometry")[0]["coordinates"], json!([11.0, 64.0]));
}

/// The first feature's columns, and the codes of the findings.
fn table(sample: &Sample) -> (Value, Vec<String>) {
    let (features, findings) = sample.convert();
    (features[0]["properties"].clone(), findings)
}

#[test]
fn text_follows_the_code_page() {
    let cases: [(&[u8], &str, u8, &str); 10] = [
        (b"\xe1\xf3\xe9", "ANSI 1251\r\n", 0xC9, "буй"),
        (b"B\x9bye", "850", 0x02, "Bøye"),
        (b"B\x9bye", "OEM 865", 0x66, "Bøye"),
        (b"B\x9bye", "CP437", 0x01, "B¢ye"),
        (b"\x9d\xa2d\xab", "IBM852", 0x64, "Łódź"),
        (b"\x98\xa0\x98", "737", 0x6A, "αια"),
        (b"\x9fi\x8d", "857", 0x6B, "şiı"),
        (b"\xa1\xe3\xa9", "866", 0x65, "буй"),
        (b"\x8d\x60", "932", 0x7B, "港"),
        (b"B\xf8ye", "28591", 0x57, "Bøye"),
    ];
    for (cell, cpg, language, text) in cases {
        let row = [b" ", cell].concat();
        let sample = asset().file("buoys.dbf", dbf(&[("NAME", b'C', 4)], &[&row, &row]));
        let with_byte = |byte| sample.clone().edit("buoys.dbf", |bytes| bytes[29] = byte);
        // The .cpg goes before the language byte.
        for sample in [with_byte(0xCB).file("buoys.cpg", cpg), with_byte(language)] {
            let (columns, findings) = table(&sample);
            assert_eq!((columns["NAME"].as_str(), findings), (Some(text), vec![]), "{cpg}");
        }
    }
}

#[test]
fn a_code_page_that_is_guessed_or_does_not_fit_has_a_warning() {
    let sample = asset().file("buoys.dbf", dbf(&[("NAME", b'C', 4)], &[b" B\xf8ye"; 2]));
    assert_eq!(table(&sample).1, ["warning assumed-code-page"]);
    let stating = |cpg| table(&sample.clone().file("buoys.cpg", cpg)).1;
    assert_eq!(stating("Mazovia"), ["warning assumed-code-page"]);
    assert_eq!(stating("UTF-8"), ["warning unreadable-cell"]);
    assert_eq!(table(&asset().file("buoys.cpg", "Mazovia")).1, [""; 0], "ASCII needs no guess");
}

#[test]
fn a_letter_cut_in_half_leaves_the_rest_of_its_cell() {
    let names = |cells: [&[u8]; 2]| {
        let rows = cells.map(|cell| [b" ", cell].concat());
        asset().file("buoys.dbf", dbf(&[("NAME", b'C', 7)], &rows))
    };
    let cases = [
        (names([&"Причал".as_bytes()[..7], b""]), "При\u{FFFD}"),
        (names([&"Tromsø".as_bytes()[..6], "Bodø".as_bytes()]), "Troms\u{FFFD}"),
        (names([b"\x8d\x60\x8d", b""]).file("buoys.cpg", "932"), "港\u{FFFD}"),
    ];
    for (sample, text) in &cases {
        let (columns, findings) = table(sample);
        assert_eq!(columns["NAME"], *text);
        assert_eq!(findings, ["warning unreadable-cell"]);
    }
    snapshot!("cut_letter", cases[0].0.sandbox().run(CONVERT));
    assert_eq!(table(&names([b"Le caf\xe9", b""])).0["NAME"], "Le café");
}

#[test]
fn an_empty_prj_is_as_none() {
    for prj in ["", "\u{feff} \r\n", "\0"] {
        let (features, findings) = asset().file("buoys.prj", prj).convert();
        assert_eq!((features.len(), findings), (2, vec!["warning assumed-wgs84".into()]));
    }
}

#[test]
fn a_bad_shape_loses_only_its_own_geometry() {
    let second_at = |prj: &str, x| {
        asset().shapefile("buoys", prj, &[Point::new(10.0, 63.0), Point::new(x, 63.0)], &["A", "B"])
    };
    let samples = [
        second_at(WGS_84, f64::NAN),
        second_at(WGS_84, 5e5),
        second_at(&WGS_84.replace("WGS_1984", "ETRS89"), 5e5),
        asset().edit("buoys.shp", |bytes| bytes.truncate(bytes.len() - 4)),
    ];
    let mut transcripts = String::new();
    for sample in samples {
        let point = json!({"type": "Point", "coordinates": [10.0, 63.0]});
        assert_eq!(converted(&sample, "geometry"), json!([point, null]));
        transcripts += &sample.sandbox().run(CONVERT).stdout;
    }
    let item = point().set("/point/geometry/data", json!(["POINT(1)", "POINT(1 2)"]));
    assert_eq!(converted(&item, "geometry")[0]["coordinates"], json!([1.0, 2.0]));
    snapshot!("bad_shapes", transcripts + &item.sandbox().run(CONVERT).stdout);
}

#[test]
fn bad_shapes_do_not_hide_a_difference_or_a_missing_system() {
    let at = |xs: [f64; 3]| {
        asset().shapefile("buoys", WGS_84, &xs.map(|x| Point::new(x, 0.0)), &["A", "B", "C"])
    };
    let sandbox = at([1.0, 2.0, 300.0]).sandbox();
    sandbox.write("b.apt", at([1.0, 2.0, 400.0]).zip());
    sandbox.run("diff a.apt b.apt --exit-code").exits(1);
    at([100.0, 200.0, 300.0]).file("buoys.prj", "").sandbox().run(CONVERT).exits(2);
}

#[test]
fn an_index_that_repeats_a_bad_shape_is_refused() {
    let line = |length| Polyline::new(vec![Point::new(500.0, 0.0); length]);
    let lines = [line(1000), line(2), line(2), line(2)];
    let sample = asset().shapefile("buoys", WGS_84, &lines, &["A"; 4]).edit("buoys.shx", |bytes| {
        for record in [108, 116, 124] {
            bytes.copy_within(100..108, record);
        }
    });
    assert!(sample.sandbox().run(CONVERT).exits(2).stderr.contains("overlaps another"));
}

#[test]
fn no_cell_is_lost_in_silence() {
    let cases = [
        (b'N', "12,50", json!(12.5), true),
        (b'N', "18446744073709551615", json!(u64::MAX), true),
        (b'N', "*****", json!(null), true),
        (b'L', "?", json!(null), true),
        (b'N', "1,234", json!("1,234"), false),
        (b'N', "1.234,5", json!("1.234,5"), false),
        (b'F', "NaN", json!("NaN"), false),
        (b'L', "J", json!("J"), false),
        (b'D', "20240231", json!("20240231"), false),
        (b'M', "17", json!(null), false),
    ];
    let mut transcripts = String::new();
    for (kind, cell, value, is_readable) in cases {
        let rows = [format!(" {cell}"), " ".into()];
        let sample = asset().file("buoys.dbf", dbf(&[("DEPTH", kind, 20)], &rows));
        let (columns, findings) = table(&sample);
        assert_eq!((&columns["DEPTH"], findings.is_empty()), (&value, is_readable), "{cell}");
        if !is_readable {
            transcripts += &sample.sandbox().run("check --strict a.apt").exits(1).stdout;
        }
    }
    snapshot!("unreadable_cells", transcripts);
}

#[test]
fn a_vertex_rounded_past_the_edge_of_the_world_is_put_on_it() {
    let at = |x, y| asset().shapefile("buoys", WGS_84, &[Point::new(x, y)], &["Edge"]);
    let geometries = converted(&at(180.000_000_000_000_06, -90.000_000_4), "geometry");
    assert_eq!(geometries[0]["coordinates"], json!([180.0, -90.0]));
    at(180.01, 0.0).sandbox().run(CONVERT).exits(2);
}

#[test]
fn what_has_no_place_in_wgs_84_is_left_out() {
    let in_system = |prj: &str| asset().file("buoys.prj", prj);
    let newer = r#"GEOGCRS["WGS 84",
        ENSEMBLE["World Geodetic System 1984 ensemble",MEMBER["Transit"]],
        PRIMEM["Greenwich",0],CS[ellipsoidal,2],ANGLEUNIT["degree",0.0174532925199433]]"#;
    assert_eq!(converted(&in_system(newer), "type"), json!(["Feature", "Feature"]));

    let unlisted = json!(["buoys.shp", "buoys.shx", "buoys.dbf"]);
    let unlisted = in_system(ECKERT).set("/asset/layers/layer-buoys/geometry/data", unlisted);
    let refusals = [
        unlisted.clone(),
        in_system(&format!("{}1{}", "A[\"a\",".repeat(10_000), "]".repeat(10_000))),
        unlisted
            .clone()
            .shapefile("buoys", "", &[Point::new(5e5, 7e6)], &["Far"])
            .without("buoys.prj"),
        point().set("/point/geometry/data", json!(["SRID=999999;POINT(10 20)"])),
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
    let mixed = mixed.shapefile("pipes", ECKERT, &[Point::new(10.0, 20.0)], &["Pipe"]);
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
