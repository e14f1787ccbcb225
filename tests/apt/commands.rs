//! `check`, `inspect`, `diff`, `pack` and `unpack`, as a user sees them.

use serde_json::json;
use shapefile::Point;
use tapdiff::ErrorKind;
use tapdiff::formats::Options;
use tapdiff::formats::apt::{Bundle, ItemKind};

use crate::samples::{ECKERT, SLD, Sample, WGS_84, area, asset, image, layer, point, route, video};
use crate::support::{Run, unzip};

fn diff(old: &Sample, new: &Sample) -> Run {
    old.sandbox().write("b.apt", new.zip()).run("diff a.apt b.apt --exit-code")
}

#[test]
fn check_lists_every_fault_at_once() {
    let sample = asset().remove("/generator").set("/date", "2024-03-05").without("icons/buoy.png");
    let sample = sample.set("/asset/layers/wrecks", layer("Wrecks", "buoys")).file("buoys.shx", "");
    snapshot!("check", sample.sandbox().run("check a.apt").exits(1));
}

#[test]
fn warnings_fail_only_a_strict_check() {
    let sandbox = video().file("clip.mp4", "").sandbox();
    sandbox.run("check a.apt").exits(0);
    sandbox.run("check --strict a.apt").exits(1);
}

#[test]
fn inspect_summarises_each_payload() {
    let remote = video().set("/video/data", json!(["http://films.invalid/clip.mp4"]));
    let runs = [asset(), image(), remote, point(), route(), area()]
        .map(|sample| sample.sandbox().run("inspect a.apt"));
    snapshot!("inspect", runs.map(|run| run.exits(0).to_string()).join("\n"));
}

#[test]
fn packing_keeps_what_is_unknown_and_is_reproducible() {
    let sample = image().set("/image/georeference/accuracy", 3).file("a/notes.txt", "Windy");
    let sandbox = sample.sandbox();
    for command in
        ["unpack a.apt -o tree", "check --strict tree", "pack tree -o b.apt", "pack a.apt -o c.apt"]
    {
        sandbox.run(command).exits(0);
    }
    assert_eq!(sandbox.read("b.apt"), sandbox.read("c.apt"));
    let mut packed = unzip(&sandbox.read("b.apt"));
    assert_eq!(packed[0].0, "manifest.json");
    packed.sort();
    assert_eq!(packed, unzip(&sample.zip()));

    std::fs::remove_file(sandbox.path("tree/photo.jpg")).unwrap();
    snapshot!("pack_refused", sandbox.run("pack tree -o d.apt").exits(1));
    assert!(!sandbox.path("d.apt").exists());
}

#[test]
fn a_key_that_the_schema_forbids_fails_check_and_survives_packing() {
    let sample = point().set("/x-vessel", "Nordlys").set("/point/x-depth", 12);
    let sandbox = sample.sandbox();
    sandbox.run("unpack a.apt -o tree").exits(0);
    snapshot!("pack_unknown_keys", sandbox.run("pack tree -o b.apt").exits(0));
    assert_eq!(unzip(&sandbox.read("b.apt")), unzip(&sample.zip()));
    assert_eq!(
        sandbox.run("check b.apt --format json").exits(1).findings(),
        ["error unknown-key"; 2]
    );
}

#[test]
fn packing_spells_accents_as_the_manifest_does() {
    for listed in ["b\u{e5}t.mp4", "ba\u{30a}t.mp4"] {
        let sample = video()
            .without("clip.mp4")
            .file("ba\u{30a}t.mp4", "pixels")
            .set("/video/data", json!([listed]));
        let sandbox = sample.sandbox();
        sandbox.run("pack a.apt -o b.apt").exits(0);
        assert_eq!(unzip(&sandbox.read("b.apt"))[1].0, listed);
    }
}

#[test]
fn spelling_is_no_difference() {
    let respelt = point().set("/date", "20240305T0946+0100").set("/manifest_version", 1.0);
    let respelt = respelt
        .set("/point/geometry/data", json!(["at.wkt"]))
        .file("at.wkt", "point ( 10.40  63.4 )\n");
    diff(&point(), &respelt).exits(0);
    diff(
        &image(),
        &image().set("/image/data", json!(["photo.jpg"])).file("photo.jgw", "1e-3 0 0 -1e-3 10 63"),
    )
    .exits(0);

    let parts = json!(["buoys.prj", "file:buoys.dbf", "buoys.shp", "buoys.shx", "buoys.shp"]);
    let reordered = asset().shapefile(
        "buoys",
        WGS_84,
        &[Point::new(11.0, 64.0), Point::new(10.0, 63.0)],
        &["South", "North"],
    );
    let reordered = reordered.set("/asset/layers/layer-buoys/geometry/data", parts);
    diff(&asset(), &reordered.file("red style.sld", SLD.replace("><", ">\n  <"))).exits(0);
}

#[test]
fn diff_says_what_changed_and_how_far() {
    // A thousandth of a degree of latitude is 111.5 m at 63° north.
    let moved = point()
        .set("/point/geometry/data", json!(["POINT(10.4 63.401)"]))
        .set("/point/object-type", "boat");
    let flown = image()
        .set("/image/georeference/elevation", 160.5)
        .file("photo.jpg", "sharper")
        .set("/extra", 1);
    let buoys = [Point::new(10.0, 63.0), Point::new(11.0, 64.001), Point::new(12.0, 65.0)];
    let surveyed = asset().shapefile("buoys", WGS_84, &buoys, &["North", "South", "East"]);
    let surveyed = surveyed
        .file("red style.sld", SLD.replace("ff0000", "00ff00"))
        .set("/asset/groups/group-sea/name", "Sea");
    let projected = |x| asset().shapefile("buoys", ECKERT, &[Point::new(x, 20.0)], &["Near"]);
    let pairs = [
        (point(), moved),
        (image(), flown.file("photo.jgw", "0.001 0 0 -0.001 10 64")),
        (asset(), surveyed),
        (projected(10.0), projected(11.0)),
        (route(), area()),
        (asset(), asset().file("buoys.shp", "damaged")),
        (point(), point().set("/point/geometry/data", json!(["data:,nowhere"]))),
    ];
    snapshot!("diff", pairs.map(|(old, new)| diff(&old, &new).exits(1).to_string()).join("\n"));
    snapshot!("diff_refused", diff(&point(), &point().set("/point/name", 7)).exits(2));
}

#[test]
fn the_library_reads_local_data_and_fetches_nothing() {
    let sample = video()
        .set("/video/data", json!(["clip.mp4", "data:;base64,AAEC", "http://films.invalid/"]));
    let sandbox = sample.sandbox();
    let mut bundle = Bundle::open(sandbox.path("a.apt")).unwrap();
    let (kind, item) = bundle.items().map(|(kind, item)| (kind, item.clone())).next().unwrap();
    assert_eq!(
        (bundle.description(), kind, item.name.as_str()),
        ("Harbour survey", ItemKind::Video, "Outer mole")
    );
    assert_eq!(bundle.read(&item.data()[0]).unwrap(), b"pixels");
    assert_eq!(bundle.read(&item.data()[1]).unwrap(), [0, 1, 2]);
    assert!(bundle.read(&item.data()[2]).unwrap_err().reason().contains("fetches nothing"));
}

#[test]
fn the_library_writes_back_what_it_read() {
    for sample in [asset(), image(), video(), point(), route(), area()] {
        let sandbox =
            sample.set("/generator/x-site", "Quay 4").file("notes.txt", "Windy").sandbox();
        Bundle::open(sandbox.path("a.apt"))
            .unwrap()
            .write(sandbox.path("b.apt"), &Options::default())
            .unwrap();
        sandbox.run("diff a.apt b.apt --exit-code").exits(0);
    }
}

#[test]
fn the_library_writes_edits_only_if_they_are_valid() {
    let sandbox = asset().set("/route", route().manifest["route"].clone()).sandbox();
    let mut bundle = Bundle::open(sandbox.path("a.apt")).unwrap();
    bundle.set_description("Second survey");
    for (_, layer) in bundle.layers_mut() {
        layer.name = "Marks".into();
    }
    for (_, item) in bundle.items_mut() {
        item.name = "Fairway".into();
    }
    let warnings = bundle.write(sandbox.path("b.apt"), &Options::default()).unwrap();
    assert_eq!(
        warnings.iter().map(|warning| warning.code).collect::<Vec<_>>(),
        ["several-payloads"]
    );
    let again = Bundle::open(sandbox.path("b.apt")).unwrap();
    let names = (again.layers().map(|(_, it)| &it.name))
        .chain(again.groups().map(|(_, it)| &it.name))
        .chain(again.items().map(|(_, it)| &it.name));
    assert_eq!(names.collect::<Vec<_>>(), ["Marks", "At sea", "Fairway"]);
    assert_eq!(again.description(), "Second survey");

    assert_eq!(
        bundle.write(sandbox.path("a.apt"), &Options::default()).unwrap_err().kind(),
        ErrorKind::Usage
    );
    for (_, group) in bundle.groups_mut() {
        group.layers.push("layer-lost".into());
    }
    assert_eq!(
        bundle.write(sandbox.path("c.apt"), &Options::default()).unwrap_err().kind(),
        ErrorKind::Blocked
    );
    assert_eq!(sandbox.list("."), ["a.apt", "b.apt"]);
}
