//! A sound archive of each payload, to change one thing in.

use std::collections::BTreeMap;
use std::io::Cursor;

use serde_json::{Value, json};
use shapefile::record::EsriShape;
use shapefile::{Point, ShapeWriter};
use tapdiff::formats::apt::Bundle;

use crate::support::{Sandbox, zip};

pub const WGS_84: &str = r#"GEOGCS["WGS 84",DATUM["WGS_1984",
    SPHEROID["WGS 84",6378137,298.257223563]],
    PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]"#;
pub const ECKERT: &str = r#"PROJCS["World_Eckert_IV",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",
    SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],
    UNIT["Degree",0.0174532925199433]],PROJECTION["Eckert_IV"],UNIT["Meter",1.0]]"#;
pub const SLD: &str = r##"<StyledLayerDescriptor version="1.0.0"
    xmlns:xlink="http://www.w3.org/1999/xlink">
    <OnlineResource xlink:href="file:buoy.png"/><CssParameter name="fill">#ff0000</CssParameter>
</StyledLayerDescriptor>"##;

#[derive(Clone)]
pub struct Sample {
    pub manifest: Value,
    files: BTreeMap<String, Vec<u8>>,
}

fn with_payload(key: &str, payload: Value) -> Sample {
    let manifest = json!({
        "date": "2024-03-05T08:46:00Z",
        "description": "Harbour survey",
        "generator": {"program": "Surveyor 2", "creator": "Port authority"},
        "manifest_version": 1,
        key: payload,
    });
    Sample { manifest, files: BTreeMap::new() }
}

fn item(key: &str) -> Sample {
    with_payload(
        key,
        json!({
            "name": "Outer mole", "description": "Seen at dawn", "created": "2024-03-04T06:00Z",
        }),
    )
}

fn placed(key: &str, ewkt: &str) -> Sample {
    item(key).set(
        &format!("/{key}/geometry"),
        json!({"type": "text/x-ewkt", "data": [format!("data:,{ewkt}")]}),
    )
}

fn filmed(key: &str, file: &str) -> Sample {
    let camera = json!({"longitude": 10.4, "latitude": 63.4, "elevation": 150.5});
    let sample = item(key).set(&format!("/{key}/data"), json!([format!("file:/{file}")]));
    sample.set(&format!("/{key}/georeference"), camera).file(file, "pixels")
}

pub fn point() -> Sample {
    placed("point", "SRID=4326;POINT(10.4 63.4)").set("/point/object-type", "bouy")
}

pub fn route() -> Sample {
    placed("route", "LINESTRING(0 0,1 0)")
}

/// Wound clockwise, which GeoJSON must reverse.
pub fn area() -> Sample {
    placed("area", "POLYGON((0 0,0 0.001,0.001 0.001,0.001 0,0 0))")
}

pub fn video() -> Sample {
    filmed("video", "clip.mp4")
}

pub fn image() -> Sample {
    let bounds = json!({"type": "text/x-worldfile", "data": ["photo.jgw"]});
    filmed("image", "photo.jpg")
        .set("/image/bounds", bounds)
        .file("photo.jgw", "0.001\r\n0\r\n0\r\n-0.001\r\n10\r\n63\r\n")
}

pub fn layer(name: &str, stem: &str) -> Value {
    let parts = ["shp", "shx", "dbf", "prj"].map(|part| format!("file:/{stem}.{part}"));
    json!({
        "name": name,
        "geometry": {"type": "text/x-shapefile", "data": parts},
        "style": {"type": "text/x-sld", "data": ["file:/red style.sld"]},
        "resources": {"data": ["file:/icons/buoy.png"]},
    })
}

pub fn asset() -> Sample {
    let groups = json!({"group-sea": {"name": "At sea", "layers": ["layer-buoys"]}});
    with_payload(
        "asset",
        json!({"layers": {"layer-buoys": layer("Buoys", "buoys")}, "groups": groups}),
    )
    .file("red style.sld", SLD)
    .file("icons/buoy.png", "pixels")
    .shapefile(
        "buoys",
        WGS_84,
        &[Point::new(10.0, 63.0), Point::new(11.0, 64.0)],
        &["North", "South"],
    )
}

/// A dBASE table. A column is its name, type and width; a row starts with its mark of deletion.
pub fn dbf(columns: &[(&str, u8, u8)], rows: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let width = 1 + columns.iter().map(|column| column.2).sum::<u8>();
    let mut bytes =
        vec![3, 0, 0, 0, rows.len() as u8, 0, 0, 0, 33 + 32 * columns.len() as u8, 0, width];
    bytes.resize(32, 0);
    for (name, kind, width) in columns {
        let mut description = [0; 32];
        description[..name.len()].copy_from_slice(name.as_bytes());
        (description[11], description[16]) = (*kind, *width);
        bytes.extend(description);
    }
    bytes.push(0x0D);
    for row in rows {
        bytes.extend(row.as_ref().iter().chain(std::iter::repeat(&b' ')).take(width.into()));
    }
    bytes
}

impl Sample {
    /// Sets the member that a JSON pointer names.
    pub fn set(mut self, pointer: &str, value: impl Into<Value>) -> Self {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        self.manifest.pointer_mut(parent).unwrap()[key] = value.into();
        self
    }

    pub fn remove(mut self, pointer: &str) -> Self {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        self.manifest.pointer_mut(parent).unwrap().as_object_mut().unwrap().remove(key).unwrap();
        self
    }

    pub fn file(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.files.insert(name.into(), content.as_ref().into());
        self
    }

    pub fn edit(mut self, name: &str, change: impl FnOnce(&mut Vec<u8>)) -> Self {
        change(self.files.get_mut(name).unwrap());
        self
    }

    pub fn without(mut self, name: &str) -> Self {
        self.files.remove(name).unwrap();
        self
    }

    pub fn shapefile(
        self,
        stem: &str,
        prj: &str,
        shapes: &[impl EsriShape],
        names: &[&str],
    ) -> Self {
        let (mut shp, mut shx) = (Cursor::new(Vec::new()), Cursor::new(Vec::new()));
        ShapeWriter::with_shx(&mut shp, &mut shx).write_shapes(shapes).unwrap();
        let rows: Vec<_> = names.iter().map(|name| format!(" {name}")).collect();
        let parts =
            [shp.into_inner(), shx.into_inner(), dbf(&[("NAME", b'C', 10)], &rows), prj.into()];
        let named = ["shp", "shx", "dbf", "prj"].into_iter().zip(parts);
        named.fold(self, |sample, (part, bytes)| sample.file(&format!("{stem}.{part}"), bytes))
    }

    pub fn zip(&self) -> Vec<u8> {
        let mut files = self.files.clone();
        files.entry("manifest.json".into()).or_insert_with(|| self.manifest.to_string().into());
        zip(files)
    }

    /// Its features in GeoJSON, and each finding of the conversion as `level code`.
    pub fn convert(&self) -> (Vec<Value>, Vec<String>) {
        let sandbox = self.sandbox();
        let mut bundle = Bundle::open(sandbox.path("a.apt")).unwrap();
        let findings = bundle.write_geojson(sandbox.path("a.geojson")).unwrap().findings;
        let collection: Value = serde_json::from_str(&sandbox.text("a.geojson")).unwrap();
        let findings = findings.iter().map(|it| format!("{} {}", it.level, it.code)).collect();
        (collection["features"].as_array().unwrap().clone(), findings)
    }

    /// A sandbox that holds it as `a.apt`.
    pub fn sandbox(&self) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("a.apt", self.zip());
        sandbox
    }
}
