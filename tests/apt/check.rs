//! The specification, clause by clause.

use proptest::prelude::*;
use serde_json::{Value, json};
use shapefile::{Point, Polygon, PolygonRing};
use tapdiff::formats::{self, Options, apt::Bundle};

use crate::samples::{ECKERT, Sample, WGS_84, area, asset, dbf, image, layer, point, route, video};
use crate::support::seeded;

const LAYER: &str = "/asset/layers/layer-buoys";

/// Each finding as `level code place`, where the place is a JSON pointer or else an entry.
fn findings(sample: &Sample) -> Vec<String> {
    let checked = formats::check(sample.sandbox().path("a.apt"), &Options::default()).unwrap();
    let line = |found: &tapdiff::Finding| {
        let pointer =
            found.path.as_ref().map(|path| path[1..].replace(['.', '['], "/").replace(']', ""));
        format!("{} {} {}", found.level, found.code, pointer.or(found.entry.clone()).unwrap())
            .trim_end()
            .to_owned()
    };
    checked.findings.iter().map(line).collect()
}

#[track_caller]
fn finds(sample: Sample, expected: &str) {
    assert_eq!(
        findings(&sample),
        expected.split_terminator("; ").collect::<Vec<_>>(),
        "{}",
        sample.manifest
    );
}

/// Runs `test` on each member of each sample, with its pointer.
fn for_each_member(test: impl Fn(&Sample, &str, &Value)) {
    for sample in [asset(), image(), video(), point(), route(), area()] {
        let mut pending = vec![(String::new(), &sample.manifest)];
        while let Some((pointer, value)) = pending.pop() {
            test(&sample, &pointer, value);
            pending.extend(
                value
                    .as_object()
                    .into_iter()
                    .flatten()
                    .map(|(key, at)| (format!("{pointer}/{key}"), at)),
            );
        }
    }
}

#[test]
fn each_payload_is_sound() {
    for sample in [asset(), image(), video(), point(), route(), area()] {
        finds(sample, "");
    }
}

#[test]
fn every_member_is_required_but_the_optional_ones() {
    for_each_member(|sample, pointer, _| {
        let Some((parent, key)) = pointer.rsplit_once('/') else { return };
        let expected = match key {
            "resources" | "georeference" | "bounds" => String::new(),
            "elevation" => format!("warning later-schema {parent}"),
            "asset" | "image" | "video" | "point" | "route" | "area" => "error no-payload".into(),
            "group-sea" => format!("error empty-table {parent}"),
            "layer-buoys" => {
                format!(
                    "error empty-table {parent}; error unknown-layer \
                     /asset/groups/group-sea/layers/0"
                )
            }
            _ if pointer.ends_with("sea/layers") => {
                format!("error missing-key {pointer}; warning ungrouped-layer {LAYER}")
            }
            _ => format!("error missing-key {pointer}"),
        };
        finds(sample.clone().remove(pointer), &expected);
    });
}

#[test]
fn every_member_has_a_type() {
    for_each_member(|sample, pointer, _| {
        let Some((_, key)) = pointer.rsplit_once('/') else { return };
        let code = if key == "object-type" { "wrong-value" } else { "wrong-type" };
        assert_eq!(
            findings(&sample.clone().set(pointer, true))[0],
            format!("error {code} {pointer}")
        );
    });
    finds(video().set("/video/data", json!([7])), "error wrong-type /video/data/0");
}

#[test]
fn only_open_objects_take_unknown_keys() {
    for_each_member(|sample, pointer, value| {
        let is_open = !pointer.starts_with("/asset")
            && ["geometry", "georeference", "bounds"].iter().any(|key| pointer.ends_with(key));
        if value.is_object() && !["/asset/layers", "/asset/groups"].contains(&pointer) {
            let extra = format!("{pointer}/extra");
            finds(
                sample.clone().set(&extra, 1),
                &if is_open { String::new() } else { format!("error unknown-key {extra}") },
            );
        }
    });
}

#[test]
fn every_data_type_has_one_spelling() {
    for_each_member(|sample, pointer, _| {
        if pointer.ends_with("/type") {
            finds(
                sample.clone().set(pointer, "shapefile"),
                &format!("error wrong-value {pointer}"),
            );
        }
    });
}

#[test]
fn the_manifest_is_utf8_json_at_the_root() {
    finds(point().file("manifest.json", "{\"date\": "), "error invalid-json manifest.json");
    finds(point().file("manifest.json", "[]"), "error wrong-type");
    finds(
        point().file("manifest.json", format!("\u{feff}{}", point().manifest)),
        "warning not-utf8",
    );
    finds(
        point().file("manifest.json", format!("{:#}", point().manifest).replace('\n', "\r\n")),
        "",
    );
    let sandbox = point().sandbox();
    sandbox
        .write("bare.apt", crate::support::zip([("notes.txt", "")]))
        .write("a.zip", point().zip());
    assert_eq!(
        sandbox.run("check bare.apt --format json").exits(1).findings(),
        ["error missing-entry"]
    );
    assert_eq!(
        sandbox.run("check a.zip --format json").exits(0).findings(),
        ["warning wrong-extension"]
    );
}

#[test]
fn dates_are_iso_8601_with_a_time() {
    for date in [
        "2012-12-19T08:46Z",
        "2013-04-26T15:55:57.72075Z",
        "20121219T084600Z",
        "2012-12-19T08:46:00+01:00",
        "2012-12-19T08:46",
    ] {
        finds(point().set("/date", date), "");
    }
    for date in ["2012-12-19", "2012-12-19 08:46Z", "2012-02-30T08:46Z", "Tuesday", ""] {
        finds(point().set("/point/created", date), "error invalid-date /point/created");
    }
    finds(point().set("/date", "2012–12–19T08:46Z"), "warning date-dashes /date");
}

#[test]
fn the_header_names_version_one_and_one_payload() {
    finds(point().set("/manifest_version", 1.0), "");
    finds(point().set("/manifest_version", 7), "warning unknown-version /manifest_version");
    finds(point().set("/route", route().manifest["route"].take()), "warning several-payloads");
}

#[test]
fn points_have_one_of_eleven_types() {
    for name in "boat bouy debris fishfarm green oil personnel red unknown vessel yellow".split(' ')
    {
        finds(point().set("/point/object-type", name), "");
    }
    finds(point().set("/point/object-type", "buoy"), "error wrong-value /point/object-type");
}

#[test]
fn references_are_files_data_or_urls() {
    for (reference, finding) in [
        ("clip.mp4", ""),
        ("file:clip.mp4", ""),
        ("FILE:///./clip.mp4", ""),
        (r"file:\clip.mp4", ""),
        ("data:video/mp4;base64,AAEC", ""),
        ("http://films.invalid/clip.mp4", ""),
        ("https://films.invalid/clip.mp4", "warning url-scheme"),
        ("data:no comma", "warning invalid-data-uri"),
        ("data:;base64,!!", "warning invalid-data-uri"),
        ("file:/Clip.mp4", "error missing-entry"),
        ("../clip.mp4", "error missing-entry"),
        ("", "error missing-entry"),
    ] {
        let expected =
            if finding.is_empty() { String::new() } else { format!("{finding} /video/data/0") };
        finds(video().set("/video/data", json!([reference])), &expected);
    }
    finds(video().set("/video/data", json!([])), "warning empty-list /video/data");
    finds(video().file("clip.mp4", ""), "warning empty-file clip.mp4");
    finds(image().without("photo.jgw"), "error missing-entry /image/bounds/data/0");
    finds(asset().without("buoys.shx"), &format!("error missing-entry {LAYER}/geometry/data/1"));
    finds(
        point().set("/point/geometry/data", json!(["at (1).wkt"])),
        "error missing-entry /point/geometry/data/0",
    );
}

#[test]
fn groups_and_layers_match() {
    let second = |key: &str| asset().set(&format!("/asset/layers/{key}"), layer("More", "buoys"));
    let members = "/asset/groups/group-sea/layers";
    finds(second("layer-2"), "warning ungrouped-layer /asset/layers/layer-2");
    finds(
        second("more").set(members, json!(["layer-buoys", "more"])),
        "error invalid-key /asset/layers/more",
    );
    finds(
        asset().set(members, json!(["layer-buoys", "layer-9"])),
        &format!("error unknown-layer {members}/1"),
    );

    let group = json!({"name": "More", "layers": ["layer-buoys"]});
    finds(asset().set("/asset/groups/more", group.clone()), "error invalid-key /asset/groups/more");
    let with_groups = |n| {
        (1..n).fold(asset(), |sample, k| {
            sample.set(&format!("/asset/groups/group-{k}"), group.clone())
        })
    };
    finds(with_groups(9), "");
    finds(with_groups(10), "warning many-groups /asset/groups");

    let repeated = |sample: Sample, from, to| {
        sample.clone().file("manifest.json", sample.manifest.to_string().replace(from, to))
    };
    finds(
        repeated(second("layer-2"), "layer-2", "layer-buoys"),
        &format!("error duplicate-key {LAYER}"),
    );
    finds(
        repeated(with_groups(2), "group-1", "group-sea"),
        "error duplicate-key /asset/groups/group-sea",
    );
}

#[test]
fn ewkt_is_of_the_payloads_type() {
    let with = |key: &str, text: &str| {
        let sample = [point(), route(), area()]
            .into_iter()
            .find(|sample| sample.manifest.get(key).is_some());
        sample.unwrap().set(&format!("/{key}/geometry/data"), json!([text]))
    };
    for text in [
        "POINT(1 2)",
        "srid=4326; point (1 2 3)",
        "POINTM(1 2 3)",
        "POINT ZM (1 2 3 4)",
        "SRID=32632;POINT(5e5 7e6)",
    ] {
        finds(with("point", text), "");
    }
    finds(with("area", "POLYGON (\r\n  ( 0 0, 1 0, 1 1, 0 0 )\r\n)"), "");
    finds(with("point", "data:text/x-ewkt,POINT(1%202)"), "");
    finds(
        with("route", "data:LINESTRING(0 0,1 1)"),
        "warning invalid-data-uri /route/geometry/data/0",
    );
    for (key, text) in [
        ("point", "LINESTRING(0 0,1 1)"),
        ("point", "MULTIPOINT((0 0))"),
        ("point", "POINT EMPTY"),
        ("point", "POINT(1 2"),
        ("point", "POINT(1 2) (3 4)"),
        ("point", "POINT(1 2 1e999)"),
        ("point", "POINT(63.4 100.4)"),
        ("point", "SRID=x;POINT(1 2)"),
        ("route", "POINT(0 0)"),
        ("route", "LINESTRING(0 0)"),
        ("area", "LINESTRING(0 0,1 1)"),
        ("area", "POLYGON((0 0,1 0,1 1,0 1))"),
        ("area", "POLYGON(EMPTY)"),
    ] {
        finds(with(key, text), &format!("warning invalid-geometry /{key}/geometry/data/0"));
    }
    finds(with("point", "at.wkt").file("at.wkt", "\u{feff}POINT(1 2)\r\n"), "");
    finds(with("point", "at.wkt").file("at.wkt", "here"), "warning invalid-geometry at.wkt");
}

#[test]
fn images_are_placed_by_six_numbers_and_a_camera() {
    for text in ["1 0 0 -1 10", "1 0 0 -1 10 north", "0 0 0 0 10 63"] {
        finds(image().file("photo.jgw", text), "warning invalid-world-file photo.jgw");
    }
    finds(
        image().set("/image/georeference/latitude", 91),
        "warning out-of-range /image/georeference",
    );
}

#[test]
fn shapefiles_are_whole() {
    let parts = |names: Value| asset().set(&format!("{LAYER}/geometry/data"), names);
    let incomplete = format!("warning shapefile-parts {LAYER}/geometry/data");
    finds(parts(json!(["buoys.shp", "buoys.dbf"])), &incomplete);
    finds(
        parts(json!(["buoys.shp", "buoys.shx", "other.dbf"])).file("other.dbf", "?"),
        &incomplete,
    );
    finds(parts(json!(["http://maps.invalid/buoys"])), "");
    finds(asset().shapefile("buoys", ECKERT, &[Point::new(5e5, 7e6)], &["Far"]), "");
    finds(
        asset().shapefile("buoys", WGS_84, &[Point::new(5e5, 7e6)], &["Far"]),
        "warning invalid-shapefile buoys.shp",
    );
    finds(
        asset().file("buoys.dbf", dbf(&[("A", b'C', 1)], &[" a"])),
        "warning invalid-shapefile buoys.dbf",
    );
    for part in ["buoys.shp", "buoys.shx", "buoys.dbf", "buoys.prj"] {
        let cut = asset().edit(part, |bytes| bytes.truncate(bytes.len() - 4));
        finds(cut, &format!("warning invalid-shapefile {part}"));
    }
}

#[test]
fn styles_are_sld_with_their_images() {
    finds(
        asset().file("red style.sld", "<StyledLayerDescriptor>"),
        "warning invalid-style red style.sld",
    );
    finds(asset().file("red style.sld", "<svg/>"), "warning invalid-style red style.sld");
    let latin = b"<?xml version='1.0' encoding='ISO-8859-1'?>\
        <StyledLayerDescriptor>B\xf8ye</StyledLayerDescriptor>";
    finds(asset().file("red style.sld", latin), "");
    let bare = asset().remove(&format!("{LAYER}/resources")).without("icons/buoy.png");
    finds(bare, &format!("warning missing-resource {LAYER}/style/data/0"));
}

#[test]
fn later_keys_are_validated_and_warned_of() {
    let corner = json!({"longitude": 15.1, "latitude": 70.0});
    let grid = json!({
        "pixel_width": 1, "pixel_height": -1, "pixel_units": "m", "rotation_x": 0,
        "rotation_y": 0, "upperleft": corner,
    });
    let sensor = json!({
        "shortname": "R", "location_name": "Ship", "manufacturer_name": "M",
        "model_number": "1", "serial_number": "2",
    });
    let observation =
        json!({"date": "2024-03-04T06:00Z", "bounds_nw": corner, "bounds_se": corner});
    for (pointer, value) in
        [("/image/bounds", grid), ("/sensor", sensor), ("/observation", observation)]
    {
        let (sample, warning) =
            (image().set(pointer, value.clone()), format!("warning later-schema {pointer}"));
        for key in value.as_object().unwrap().keys() {
            finds(
                sample.clone().remove(&format!("{pointer}/{key}")),
                &format!("{warning}; error missing-key {pointer}/{key}"),
            );
        }
        finds(sample, &warning);
    }
    let spill =
        area().set("/area/oil_spill", json!({"min_thickness": 1, "max_thickness": "thick"}));
    finds(
        spill,
        "warning later-schema /area/oil_spill; error wrong-type /area/oil_spill/max_thickness",
    );
}

proptest! {
    #![proptest_config(seeded(6, 128))]

    /// Whatever the damage, `convert` refuses exactly the layers that `check` warns of.
    #[test]
    fn check_and_convert_agree_on_damaged_shapefiles(
        part in prop::sample::select(&["buoys.shp", "buoys.shx", "buoys.dbf"][..]),
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let ring =
            |size| [(0.0, 0.0), (0.0, size), (size, 0.0)].map(|(x, y)| Point::new(x, y)).to_vec();
        let rings = vec![PolygonRing::Outer(ring(2.0)), PolygonRing::Inner(ring(1.0))];
        let holed = Polygon::with_rings(rings);
        let sample = asset().shapefile("buoys", WGS_84, &[holed], &["Holed"]);
        let sample = sample.edit(part, |bytes| {
            for (at, byte) in &damage {
                *at.get_mut(bytes) = *byte;
            }
        });
        let sandbox = sample.sandbox();
        let mut bundle = Bundle::open(sandbox.path("a.apt")).unwrap();
        let converted = bundle.write_geojson(sandbox.path("a.geojson"));
        let is_clean = converted.is_ok_and(|converted| converted.findings.is_empty());
        prop_assert_eq!(is_clean, findings(&sample).is_empty());
    }
}
