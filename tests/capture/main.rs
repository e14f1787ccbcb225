//! Capture bundles and the map archives made from them.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod archive;
mod data;
mod keys;
mod mapbox;
mod omissions;
mod placement;
mod reading;
mod sources;
mod stacking;
#[path = "../support/mod.rs"]
mod support;
mod viewer;

use std::collections::BTreeMap;
use std::io::Write;

use serde_json::{Value, json};
use support::{Run, Sandbox};

const PNG: &[u8] = b"\x89PNG\r\n\x1a\n";
const OPAQUE: [u8; 4] = [90, 160, 200, 255];
const CLEAR: [u8; 4] = [200, 0, 0, 90];
const GLYPHS: &[u8] = b"\x0a\x06\x0a\x04Sans";
const STREETS: &str = "https://tiles.example.org/streets";

/// A vector tile with one point, whose attribute `rank` is a number.
fn vector(layer: &str) -> Vec<u8> {
    let field =
        |number: u8, payload: &[u8]| [&[number << 3 | 2, payload.len() as u8], payload].concat();
    let feature = [field(2, &[0, 0]), vec![3 << 3, 1], field(4, &[9, 2, 2])].concat();
    field(
        3,
        &[
            field(1, layer.as_bytes()),
            field(2, &feature),
            field(3, b"rank"),
            field(4, &[4 << 3, 1]),
        ]
        .concat(),
    )
}

fn png_chunk(name: &str, data: &[u8]) -> Vec<u8> {
    let (content, mut checksum) = ([name.as_bytes(), data].concat(), flate2::Crc::new());
    checksum.update(&content);
    [&(data.len() as u32).to_be_bytes()[..], &content, &checksum.sum().to_be_bytes()].concat()
}

/// An image of one colour. Its rows take turns in using PNG's five filters.
fn png([width, height]: [u32; 2], colour: [u8; 4]) -> Vec<u8> {
    let mut rows = Vec::new();
    for y in 0..height {
        let filter = (y + 4) as usize % 5;
        rows.push(filter as u8);
        for x in 0..width {
            rows.extend(colour.map(|value| {
                let [left, above] = [x, y].map(|place| if place == 0 { 0 } else { value });
                value - [0, left, above, left.midpoint(above), left.max(above)][filter]
            }));
        }
    }
    let mut packed = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&rows).unwrap();
    let head = [&width.to_be_bytes()[..], &height.to_be_bytes(), &[8, 6, 0, 0, 0]].concat();
    let pixels = png_chunk("IDAT", &packed.finish().unwrap());
    [PNG, &png_chunk("IHDR", &head), &pixels, &png_chunk("IEND", &[])].concat()
}

fn image(address: &str, colour: [u8; 4]) -> Value {
    response(&format!("https://{address}"), 200, png([8, 8], colour))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn base64(bytes: impl AsRef<[u8]>) -> String {
    base64_simd::STANDARD.encode_to_string(bytes)
}

fn tile(source: &str, [z, x, y]: [u32; 3], bytes: impl AsRef<[u8]>) -> Value {
    let format = if bytes.as_ref().starts_with(PNG) { "png" } else { "pbf" };
    json!({"z": z, "x": x, "y": y, "source": source, "data": base64(bytes), "format": format})
}

/// A tile as the extension lists it.
fn recorded(url: &str, place: [u32; 3], bytes: impl AsRef<[u8]>) -> Value {
    let mut tile = tile("", place, bytes);
    tile.as_object_mut().unwrap().remove("source");
    (tile["sourceId"], tile["url"]) = (json!("example"), json!(url));
    tile
}

fn response(url: &str, status: u16, bytes: impl AsRef<[u8]>) -> Value {
    let content = json!({"text": base64(bytes), "encoding": "base64"});
    json!({"request": {"url": url}, "response": {"status": status, "content": content}})
}

fn har(entries: impl IntoIterator<Item = Value>) -> Value {
    json!({"log": {"version": "1.2", "entries": entries.into_iter().collect::<Vec<_>>()}})
}

fn style(sources: Value) -> Value {
    json!({"version": 8, "sources": sources, "layers": [{"id": "ground", "type": "background"}]})
}

/// The least valid bundle, with these members added or replaced.
fn bundle(mut members: Value) -> Value {
    let mut bundle = json!({
        "version": "1.0",
        "metadata": {
            "url": "https://example.org/map/",
            "title": "Harbour",
            "capturedAt": "2026-03-01T09:00:00.000Z",
        },
        "viewport": {"center": [-100.0, 50.0], "zoom": 3},
    });
    bundle.as_object_mut().unwrap().append(members.as_object_mut().unwrap());
    bundle
}

fn harbour_style() -> Value {
    let mut style = style(json!({
        "streets": {
            "type": "vector",
            "tiles": [format!("{STREETS}/{{z}}/{{x}}/{{y}}.pbf?key=SECRET")],
            "attribution": "© Harbour",
        },
        "photos": {
            "type": "raster",
            "tiles": ["https://photos.example.org/{z}/{x}/{y}.png"],
            "maxzoom": 19,
        },
    }));
    style["sprite"] = json!("https://example.org/icons/day?key=SECRET");
    style["glyphs"] = json!("https://example.org/font/{fontstack}/{range}.pbf?key=SECRET");
    style
}

/// A whole map in the specification's dialect.
fn harbour() -> Value {
    bundle(json!({
        "style": harbour_style(),
        "tiles": [
            tile("streets", [3, 1, 2], vector("roads")),
            tile("photos", [1, 0, 0], PNG),
            tile("streets", [2, 0, 1], gzip(&vector("roads"))),
            tile("streets", [3, 2, 2], vector("piers")),
        ],
        "resources": {
            "sprites": {"sprite": base64(PNG), "sprite.json": "{}"},
            "glyphs": {"Sans Bold/0-255.pbf": base64(GLYPHS)},
        },
    }))
}

fn point(name: &str, longitude: f64) -> Value {
    let geometry = json!({"type": "Point", "coordinates": [longitude, 50.0]});
    json!({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
}

fn geojson(url: &str, features: &[Value]) -> Value {
    response(url, 200, json!({"type": "FeatureCollection", "features": features}).to_string())
}

fn sandbox_with(bundle: &Value) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.json", bundle.to_string());
    sandbox
}

/// Runs the program with its own cache, and no programs but those in the sandbox's `bin`.
fn run(sandbox: &Sandbox, arguments: &str) -> Run {
    sandbox.run_with(arguments, |command| {
        _ = command.env("XDG_CACHE_HOME", sandbox.path("cache")).env("PATH", sandbox.path("bin"))
    })
}

/// A converted bundle.
struct Map {
    sandbox: Sandbox,
    report: Value,
    files: BTreeMap<String, Vec<u8>>,
}

impl Map {
    fn of(bundle: &Value) -> Self {
        Self::with_flags(bundle, "")
    }

    fn with_flags(bundle: &Value, flags: &str) -> Self {
        let sandbox = sandbox_with(bundle);
        let command = format!("convert in.json -o map.zip --offline --format json {flags}");
        let report = run(&sandbox, command.trim_end()).exits(0).json();
        run(&sandbox, "check map.zip").exits(0);
        Self {
            files: support::unzip(&sandbox.read("map.zip")).into_iter().collect(),
            sandbox,
            report,
        }
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.files[name]).unwrap()
    }

    /// Every tile as `source z/x/y`, read back by comparing the archive with an empty one.
    fn tiles(&self) -> Vec<String> {
        self.sandbox.write("empty.zip", Self::of(&bundle(json!({}))).sandbox.read("map.zip"));
        let report = run(&self.sandbox, "diff empty.zip map.zip --format json").json();
        let groups = report["differences"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|group| group["subject"] == "tiles");
        let lines = groups.flat_map(|group| {
            let source = group["id"].as_str().unwrap().rsplit_once('/').unwrap().0;
            group["members"]
                .as_array()
                .unwrap()
                .iter()
                .map(move |tile| format!("{source} {}", tile.as_str().unwrap()))
        });
        lines.collect()
    }

    /// The sources of the style's layers, from the bottom up.
    fn stack(&self) -> Vec<String> {
        let style = self.json("style.json");
        let layers = style["layers"].as_array().unwrap().iter();
        let mut sources: Vec<_> =
            layers.filter_map(|layer| layer["source"].as_str().map(str::to_owned)).collect();
        sources.dedup();
        sources
    }

    fn messages(&self, code: &str) -> Vec<&str> {
        let findings = self.report["findings"].as_array().unwrap().iter();
        let chosen = findings.filter(|finding| finding["code"] == code);
        chosen.map(|finding| finding["message"].as_str().unwrap()).collect()
    }

    fn warnings(&self) -> Vec<&str> {
        let findings = self.report["findings"].as_array().unwrap().iter();
        let chosen = findings
            .filter(|found| found["level"] == "warning" && found["code"] != "viewer-needs-network");
        chosen.map(|finding| finding["message"].as_str().unwrap()).collect()
    }

    fn codes(&self) -> Vec<&str> {
        let codes = self.report["findings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|finding| finding["code"].as_str().unwrap());
        codes.filter(|code| *code != "viewer-needs-network").collect()
    }
}
