//! From other coordinate systems to WGS 84. The expected places are GDAL 3.6's.

use serde_json::json;
use shapefile::{Point, PointZ, Polygon, PolygonRing, Polyline};

use crate::samples::{Sample, asset, point};

const AIRY: &str = "6377563.396,299.3249646";
const CLARKE_1866: &str = "6378206.4,294.978698213898";
const GRS_80: &str = "6378137,298.257222101";
const WGS_84: &str = "6378137,298.257223563";
const METER: f64 = 1.0;

fn geographic(datum: &str, ellipsoid: &str) -> String {
    format!(
        r#"GEOGCS["Degrees",DATUM["{datum}",SPHEROID["Its own",{ellipsoid}]],
        PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]"#
    )
}

/// `parameters` are `name=value`, with spaces between.
fn projected(base: &str, method: &str, parameters: &str, unit: f64) -> String {
    let parameter = |pair: &str| format!("PARAMETER[\"{}],", pair.replace('=', "\","));
    let parameters: String = parameters.split_whitespace().map(parameter).collect();
    format!(r#"PROJCS["Grid",{base},PROJECTION["{method}"],{parameters}UNIT["Its own",{unit}]]"#)
}

fn utm(base: &str, meridian: i32) -> String {
    let parameters =
        format!("False_Easting=500000 Central_Meridian={meridian} Scale_Factor=0.9996");
    projected(base, "Transverse_Mercator", &parameters, METER)
}

fn layer_at(prj: &str, [x, y]: [f64; 2]) -> Sample {
    asset().shapefile("buoys", prj, &[Point::new(x, y)], &["Here"])
}

/// Asserts the first feature's place, to about a centimetre, and the one finding.
#[track_caller]
fn lands(sample: &Sample, expected: [f64; 2], finding: &str) {
    let (features, findings) = sample.convert();
    let found = &features[0]["geometry"]["coordinates"];
    let is_near = |axis: usize| (found[axis].as_f64().unwrap() - expected[axis]).abs() < 1e-7;
    assert!(is_near(0) && is_near(1), "{found} is not {expected:?}");
    assert_eq!(findings, [finding]);
}

#[test]
fn projections_are_inverted_in_their_own_units() {
    let base = geographic("D_WGS_1984", WGS_84);
    lands(
        &layer_at(&utm(&base, 9), [570e3, 7030e3]),
        [10.40084990, 63.39172109],
        "note reprojected",
    );

    let long_island = projected(
        &geographic("North_American_Datum_1983", GRS_80),
        "Lambert_Conformal_Conic_2SP",
        "latitude_of_origin=40.1666666666667 central_meridian=-74 false_easting=984250
         standard_parallel_1=41.0333333333333 standard_parallel_2=40.6666666666667",
        0.304_800_609_601_219,
    );
    let with_heights = [
        format!(r#"{long_island},VERTCS["NAVD_1988",VDATUM["NAVD"],UNIT["Meter",1.0]]"#),
        format!(r#"COMPD_CS["Both",{long_island},VERT_CS["NAVD88",UNIT["metre",1]]]"#),
    ];
    for prj in with_heights.iter().chain([&long_island]) {
        lands(&layer_at(prj, [988e3, 211e3]), [-73.98646650, 40.74582201], "note reprojected");
    }

    let web = projected(&base, "Mercator_1SP", "scale_factor=1", METER)
        .replace("Grid", "WGS 84 / Pseudo-Mercator");
    lands(&layer_at(&web, [1e6, 9e6]), [8.98315284, 62.58827733], "note reprojected");
}

#[test]
fn a_datum_is_shifted_by_either_of_its_names() {
    for name in ["D_OSGB_1936", "Ordnance_Survey_of_Great_Britain_1936"] {
        let sample = layer_at(&geographic(name, AIRY), [-1.5, 53.0]);
        lands(&sample, [-1.50150816, 53.00031535], "note reprojected");
    }
}

#[test]
fn a_shift_that_the_file_states_is_applied() {
    let prj = geographic("Ours", AIRY).replace("]],", "],TOWGS84[375,-111,431,0,0,0,0]],");
    lands(&layer_at(&prj, [-1.5, 53.0]), [-1.50150655, 53.00029575], "note reprojected");
}

#[test]
fn grads_and_the_meridian_of_paris() {
    let prj = r#"GEOGCS["GCS_NTF_Paris",DATUM["D_NTF",
        SPHEROID["Clarke",6378249.2,293.466021293627]],
        PRIMEM["Paris",2.33722917],UNIT["Grad",0.0157079632679489]]"#;
    for prj in [prj.into(), prj.replace("D_NTF", "Nouvelle_Triangulation_Francaise_Paris")] {
        lands(&layer_at(&prj, [1.0, 52.0]), [3.23656874, 46.79995411], "note reprojected");
    }
}

#[test]
fn a_shift_is_used_only_in_its_own_area_and_a_missing_one_is_named() {
    let nad_27 = geographic("D_North_American_1927", CLARKE_1866);
    let samples = [
        layer_at(&nad_27, [-150.0, 64.0]),
        layer_at(&nad_27, [-70.0, 5.0]),
        layer_at(&geographic("D_Harbour_1911", CLARKE_1866), [10.0, 63.0]),
        asset().shapefile(
            "buoys",
            &nad_27,
            &[Point::new(-150.0, 64.0), Point::new(10.0, 63.0)],
            &["A", "B"],
        ),
    ];
    lands(&samples[0], [-150.00244036, 63.99950039], "warning rough-datum-shift");
    lands(&samples[1], [-70.0, 5.0], "warning no-datum-shift");
    let runs = samples.map(|it| it.sandbox().run("convert a.apt -o a.geojson").exits(0).stdout);
    snapshot!("datum_shifts", runs.concat());
}

#[test]
fn an_item_is_reprojected_by_its_srid() {
    lands(
        &item_at("SRID=32632;POINT(570000 7030000)"),
        [10.40084990, 63.39172109],
        "note reprojected",
    );
    lands(
        &item_at("SRID=27700;POINT(430000 340000)"),
        [-1.55488260, 52.95654015],
        "note reprojected",
    );
    lands(&item_at("SRID=4269;POINT(-100 40)"), [-100.0, 40.0], "note reprojected");
}

#[test]
fn heights_stay() {
    let prj = utm(&geographic("D_WGS_1984", WGS_84), 9);
    let high = asset().shapefile("buoys", &prj, &[PointZ::new(5e5, 0.0, 12.5, 0.0)], &["Mast"]);
    assert_eq!(high.convert().0[0]["geometry"]["coordinates"], json!([9.0, 0.0, 12.5]));
}

#[test]
fn a_ring_from_mirrored_axes_still_turns_anticlockwise() {
    let prj = projected(
        &geographic("D_S_JTSK", "6377397.155,299.1528128"),
        "Krovak",
        "Pseudo_Standard_Parallel_1=78.5 Scale_Factor=0.9999 Azimuth=30.2881397527778
         Longitude_Of_Center=24.8333333333333 Latitude_Of_Center=49.5
         X_Scale=1 Y_Scale=1 XY_Plane_Rotation=0",
        METER,
    );
    let corners = [(1100e3, 700e3), (1100e3, 701e3), (1101e3, 700e3)];
    let field = Polygon::new(PolygonRing::Outer(corners.map(|(x, y)| Point::new(x, y)).into()));
    let (features, _) = asset().shapefile("buoys", &prj, &[field], &["Field"]).convert();
    let ring: [[f64; 2]; 4] =
        serde_json::from_value(features[0]["geometry"]["coordinates"][0].clone()).unwrap();
    let [a, b, c, _] = ring;
    assert!((b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]), "{ring:?}");
}

#[test]
fn a_line_across_the_180th_meridian_has_a_warning() {
    let prj = utm(&geographic("D_WGS_1984", WGS_84), 177);
    let cable = Polyline::new(vec![Point::new(5e5, 0.0), Point::new(9e5, 0.0)]);
    let (_, findings) = asset().shapefile("buoys", &prj, &[cable], &["Cable"]).convert();
    assert_eq!(findings, ["note reprojected", "warning crosses-antimeridian"]);
}

fn item_at(ewkt: &str) -> Sample {
    point().set("/point/geometry/data", json!([ewkt]))
}

/// Puts a node into a projected system.
fn with(prj: &str, node: &str) -> String {
    prj.replace("PROJECTION", &format!("{node},PROJECTION"))
}

fn mercator(name: &str, parameters: &str) -> String {
    projected(&geographic("D_WGS_1984", WGS_84), "Mercator_1SP", parameters, METER)
        .replace("Grid", name)
}

fn st_stephen() -> String {
    let base = geographic("St_Stephen_Ferro", "6376045,310")
        .replace(r#""Greenwich",0"#, r#""Ferro",-17.6666666666667"#);
    let origin = "latitude_of_origin=48.2087611111111 central_meridian=34.0409222222222";
    projected(&base, "Cassini_Soldner", origin, METER)
}

#[test]
fn an_srid_has_its_prime_meridian_its_unit_and_its_axes() {
    let cases = [
        ("SRID=27572;POINT(600000 2400000)", [2.33650926, 48.59867239], "note reprojected"),
        ("SRID=4807;POINT(1 52)", [3.23656874, 46.79995411], "note reprojected"),
        ("SRID=27393;POINT(1000 200000)", [10.73591969, 59.79642068], "note reprojected"),
        ("SRID=8045;POINT(-110000 -20000)", [16.64878438, 49.19789334], "warning no-datum-shift"),
        ("SRID=900913;POINT(1e6 9e6)", [8.98315284, 62.58827733], "note reprojected"),
    ];
    for (ewkt, expected, finding) in cases {
        lands(&item_at(ewkt), expected, finding);
    }
}

#[test]
fn axes_may_run_south_and_west() {
    let southing_first = with(&st_stephen(), r#"AXIS["X",SOUTH],AXIS["Y",WEST]"#);
    lands(
        &layer_at(&southing_first, [-110e3, -20e3]),
        [16.64878438, 49.19789334],
        "warning no-datum-shift",
    );

    let base = geographic("D_Hartebeesthoek_1994", WGS_84);
    let lo_19 = |method, scale| {
        projected(&base, method, &format!("central_meridian=19 scale_factor={scale}"), METER)
    };
    for prj in [
        lo_19("Transverse_Mercator_South_Orientated", 1),
        lo_19("Transverse_Mercator", -1),
        with(&lo_19("Transverse_Mercator", 1), r#"AXIS["Y",WEST],AXIS["X",SOUTH]"#),
    ] {
        lands(&layer_at(&prj, [50e3, 3750e3]), [18.45957460, -33.87565161], "note reprojected");
    }
}

#[test]
fn web_mercator_is_known_in_its_older_forms() {
    let sphere = r#"EXTENSION["PROJ4","+proj=merc +a=6378137 +b=6378137 +nadgrids=@null"]"#;
    let popular = geographic("Popular_Visualisation_Datum", "6378137,0")
        .replace("]],", "],TOWGS84[0,0,0,0,0,0,0]],");
    let auxiliary = geographic("D_WGS_1984_Major_Auxiliary_Sphere", "6378137,0");
    for prj in [
        with(&mercator("unnamed", ""), sphere),
        mercator("Google Maps Global Mercator", ""),
        projected(&popular, "Mercator_1SP", "", METER),
        projected(&auxiliary, "Mercator", "", METER),
        projected(&auxiliary, "Mercator_(1SP)_(Spherical)", "", METER),
    ] {
        lands(&layer_at(&prj, [1e6, 9e6]), [8.98315284, 62.58827733], "note reprojected");
    }
}

#[test]
fn parameters_go_before_names() {
    let pacific = mercator("WGS_1984_Web_Mercator_Auxiliary_Sphere", "Central_Meridian=150")
        .replace("Mercator_1SP", "Mercator_Auxiliary_Sphere");
    lands(&layer_at(&pacific, [1e6, 9e6]), [158.98315284, 62.58827733], "note reprojected");
    let zone = utm(&geographic("D_WGS_1984", WGS_84), 9).replace("Grid", "Pseudo-Mercator");
    lands(&layer_at(&zone, [570e3, 7030e3]), [10.40084990, 63.39172109], "note reprojected");

    for datum in ["D_WGS_1984", "D_OSGB_1936"] {
        let prj = geographic(datum, CLARKE_1866);
        lands(&layer_at(&prj, [-1.5, 53.0]), [-1.5, 53.0], "warning no-datum-shift");
    }
    let shifted = geographic("WGS_1984", WGS_84).replace("]],", "],TOWGS84[0,100,0]],");
    lands(&layer_at(&shifted, [0.0, 0.0]), [0.00089832, 0.0], "note reprojected");
}

#[test]
fn what_would_be_misread_is_refused() {
    let base = geographic("D_WGS_1984", WGS_84);
    let zone = utm(&base, 9);
    let systems = [
        with(&zone, r#"PARAMETER["Unheard of",7]"#),
        with(&zone, r#"AXIS["X",SOUTH],AXIS["Y",WEST]"#),
        with(&zone, r#"EXTENSION["PROJ4","+proj=tmerc +lon_0=15"]"#),
        mercator("WGS 84 / Pseudo-Mercator", "central_meridian=150"),
        projected(&base, "Mercator_Auxiliary_Sphere", "Standard_Parallel_1=40", METER),
        projected(&base, "Miller_Cylindrical", "", METER),
        st_stephen(),
        projected(&base, "Orthographic", "latitude_of_origin=90", METER),
        base.replace("UNIT", r#"AXIS["Lon",WEST],AXIS["Lat",NORTH],UNIT"#),
    ];
    let samples = systems.iter().map(|prj| layer_at(prj, [50.0, 50.0]));
    let mut reasons = String::new();
    for sample in samples.chain([item_at("SRID=4087;POINT(1e6 5e6)")]) {
        let refusal = sample.sandbox().run("convert a.apt -o a.geojson").exits(2).stderr;
        reasons += &refusal;
    }
    snapshot!("misread", reasons);
}

#[test]
fn a_place_far_outside_the_systems_area_has_a_warning() {
    let zone = utm(&geographic("D_WGS_1984", WGS_84), 9);
    let strays = [
        // Swapped, on the other side of the equator, once round the Earth, and in degrees.
        [7030e3, 570e3],
        [570e3, -5000e3],
        [570e3, 47_000e3],
        [10.4, 63.4],
    ];
    let mut samples = Vec::new();
    for [x, y] in strays {
        samples.extend([layer_at(&zone, [x, y]), item_at(&format!("SRID=32632;POINT({x} {y})"))]);
    }
    // On its meridian, but far from its datum; and on its parallel, but far from its meridian.
    samples.push(item_at("SRID=27700;POINT(400000 -5000000)"));
    samples.push(item_at("SRID=2263;POINT(-9000000 2000000)"));
    for (index, sample) in samples.iter().enumerate() {
        assert_eq!(sample.convert().1.last().unwrap(), "warning outside-area", "{index}");
    }
    let runs =
        [0, 6].map(|index| samples[index].sandbox().run("convert a.apt -o a.geojson").stdout);
    snapshot!("outside_area", runs.concat());

    // All of Norway is mapped in zone 33, and all of Europe in one grid.
    for ewkt in ["SRID=25833;POINT(1100000 7900000)", "SRID=3035;POINT(2700000 1900000)"] {
        assert_eq!(item_at(ewkt).convert().1, ["note reprojected"]);
    }
}

#[test]
fn shifts_that_contradict_each_other_are_no_better_than_their_difference() {
    // Alaska's shift holds both, and claims 12 m. One for Canada holds the first, and claims 8 m.
    let places = [Point::new(-135.5, 57.48), Point::new(-136.6, 58.05)];
    let nad_27 = geographic("D_North_American_1927", CLARKE_1866);
    let sandbox = asset().shapefile("buoys", &nad_27, &places, &["A", "B"]).sandbox();
    snapshot!("rival_shifts", sandbox.run("convert a.apt -o a.geojson").stdout);
}
