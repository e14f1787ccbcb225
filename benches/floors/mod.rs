//! Large edited drawings, saved as Illustrator saves them: a `text` for each line of the manifest.

#![allow(dead_code, reason = "each benchmark uses its own share")]

use std::fmt::Write;

use serde_json::{Map, Value, json};

type At = [f64; 2];

/// A manifest, and the polygons as they are drawn.
#[derive(Default)]
pub struct Floor {
    pub points: Vec<At>,
    pub triangles: Vec<[usize; 3]>,
    zones: Vec<[usize; 4]>,
    drawn_triangles: Vec<(Option<String>, Vec<At>)>,
    drawn_zones: Vec<(Option<String>, Vec<At>)>,
}

/// SplitMix64: the same noise on every machine.
pub fn noise(seed: u64) -> u64 {
    let mixed = seed.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    mixed ^ mixed >> 31
}

pub fn noise_bytes(length: usize) -> Vec<u8> {
    (0..length as u64 / 8).flat_map(|index| noise(index).to_le_bytes()).collect()
}

pub fn point_id(index: usize) -> String {
    format!("{:X}", uuid::Uuid::from_u64_pair(noise(index as u64), noise(!(index as u64))))
}

pub fn triangle_key(index: usize) -> String {
    format!("tri-{index:08X}")
}

fn jitter(seed: usize, reach: f64) -> At {
    [0, 32].map(|shift| ((noise(seed as u64) >> shift) % 2001) as f64 / 1000.0 * reach - reach)
}

fn plus([x, y]: At, [dx, dy]: At) -> At {
    [x + dx, y + dy].map(|value| (value * 10.0).round() / 10.0)
}

impl Floor {
    /// A mesh with a zone on every ninth cell. One point in 50 is moved, one triangle in 100 is
    /// torn off a corner, and a row of new triangles runs along the top.
    pub fn grid(triangles: usize) -> Self {
        let cells = (triangles as f64 / 2.0).sqrt().round() as usize;
        let index = |column: usize, row: usize| row * (cells + 1) + column;
        let mut floor = Self::default();
        for n in 0..(cells + 1).pow(2) {
            floor.points.push(plus(
                [n % (cells + 1), n / (cells + 1)].map(|step| 400.0 + 200.0 * step as f64),
                jitter(n, 20.0),
            ));
        }
        for (column, row) in (0..cells).flat_map(|row| (0..cells).map(move |column| (column, row)))
        {
            let [nw, ne, sw, se] = [
                index(column, row),
                index(column + 1, row),
                index(column, row + 1),
                index(column + 1, row + 1),
            ];
            floor.triangles.extend([[nw, se, ne], [nw, sw, se]]);
            floor.zones.extend((column % 3 == 0 && row % 3 == 0).then_some([nw, sw, se, ne]));
        }
        floor.draw(
            |point, at| if point % 50 == 17 && point > cells { plus(at, [30.0, 0.0]) } else { at },
        );
        floor
            .drawn_triangles
            .iter_mut()
            .step_by(100)
            .for_each(|(_, ring)| ring[0] = plus(ring[0], [45.0, 15.0]));
        for pair in floor.points[..=cells].windows(2) {
            floor.drawn_triangles.push((None, vec![pair[0], pair[1], [pair[0][0] + 100.0, 200.0]]));
        }
        floor
    }

    /// Triangles around one point, which each has dragged on its own, by up to `scatter` pixels.
    pub fn fan(triangles: usize, scatter: f64) -> Self {
        let radius = 5.0 * triangles as f64;
        let hub = [radius + 100.0; 2];
        let rim = (0..triangles)
            .map(|n| std::f64::consts::TAU * n as f64 / triangles as f64)
            .map(|angle| plus(hub, [radius * angle.cos(), radius * angle.sin()]));
        let mut floor = Self { points: rim.chain([hub]).collect(), ..Self::default() };
        floor.triangles = (0..triangles).map(|n| [triangles, n, (n + 1) % triangles]).collect();
        floor.draw(|_, at| at);
        floor
            .drawn_triangles
            .iter_mut()
            .enumerate()
            .for_each(|(n, (_, ring))| ring[0] = plus(plus(hub, [60.0, 0.0]), jitter(n, scatter)));
        floor
    }

    /// Copies of one triangle, `scatter` pixels apart at most.
    pub fn copies(copies: usize, scatter: f64) -> Self {
        let mut floor = Self::grid(200);
        let (name, ring) = floor.drawn_triangles[1].clone();
        let copy = |n| {
            (
                name.clone(),
                ring.iter().map(|at| plus(plus(*at, [900.0, 900.0]), jitter(n, scatter))).collect(),
            )
        };
        floor.drawn_triangles.extend((0..copies).map(copy));
        floor
    }

    /// Every point is drawn where `place` puts it, and nothing else is edited.
    pub fn transformed(mut self, place: impl Fn(At) -> At) -> Self {
        self.draw(|_, at| plus(place(at), [0.0; 2]));
        self
    }

    /// Like [`Floor::transformed`], but the zones stay where they were.
    pub fn with_mesh_transformed(mut self, place: impl Fn(At) -> At) -> Self {
        self.draw(|_, at| at);
        let drawn_zones = std::mem::take(&mut self.drawn_zones);
        Self { drawn_zones, ..self.transformed(place) }
    }

    /// Every polygon has a new name.
    pub fn renamed(mut self) -> Self {
        for (n, (name, _)) in
            self.drawn_triangles.iter_mut().chain(&mut self.drawn_zones).enumerate()
        {
            *name = Some(format!("Bay {n}"));
        }
        self
    }

    pub fn without_ids(mut self) -> Self {
        self.drawn_triangles
            .iter_mut()
            .chain(&mut self.drawn_zones)
            .for_each(|(name, _)| *name = None);
        self
    }

    fn draw(&mut self, place: impl Fn(usize, At) -> At) {
        let ring = |points: &[usize]| {
            points.iter().map(|&point| place(point, self.points[point])).collect()
        };
        self.drawn_triangles = self
            .triangles
            .iter()
            .enumerate()
            .map(|(n, points)| (Some(triangle_key(n)), ring(points)))
            .collect();
        self.drawn_zones = self
            .zones
            .iter()
            .enumerate()
            .map(|(n, points)| (Some(format!("room-{n}")), ring(points)))
            .collect();
    }

    pub fn size(&self) -> u64 {
        self.points.iter().flatten().fold(0.0, |most: f64, value| most.max(*value)) as u64 + 400
    }

    fn manifest(&self) -> Value {
        let points = self.points.iter().enumerate().map(|(n, at)| {
            (point_id(n), json!({"position": at, "roles": ["triangle_edge", "zone_corner"]}))
        });
        let triangles = self
            .triangles
            .iter()
            .enumerate()
            .map(|(n, points)| (triangle_key(n), json!({"vertices": points.map(point_id)})));
        let zones = self.zones.iter().enumerate().map(|(n, points)| {
            (
                format!("room-{n}"),
                json!({
                    "displayName": format!("Room {n}"),
                    "groupID": "main-zones",
                    "corners": points.map(point_id),
                }),
            )
        });
        json!({
            "tapResolver": {
                "version": "1.0",
                "exportedAt": "2026-03-02T09:15:00Z",
                "app": "TapResolver iOS 1.0",
                "device": "iPad",
            },
            "location": {
                "id": "depot",
                "mapDimensions": [self.size(), self.size()],
                "pixelsPerMeter": 40,
            },
            "mapPoints": points.collect::<Map<_, _>>(),
            "triangles": triangles.collect::<Map<_, _>>(),
            "zones": zones.collect::<Map<_, _>>(),
        })
    }

    /// `background` is the size of an embedded image in base64, or zero for none.
    pub fn svg(&self, background: usize) -> String {
        let size = self.size();
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" \
             xmlns:xlink=\"http://www.w3.org/1999/xlink\" viewBox=\"0 0 {size} {size}\">\n"
        );
        if background > 0 {
            let image = base64_simd::STANDARD.encode_to_string(noise_bytes(background / 4 * 3));
            writeln!(
                svg,
                "  <image id=\"map-background\" width=\"{size}\" height=\"{size}\" \
                 xlink:href=\"data:image/png;base64,{image}\"/>"
            )
            .unwrap();
        }
        for (opening, closing, shapes) in [
            ("<g id=\"triangles\">", "</g>", &self.drawn_triangles),
            ("<g id=\"zones\"><g id=\"main-zones\">", "</g></g>", &self.drawn_zones),
        ] {
            svg += opening;
            for (name, ring) in shapes {
                let id = name
                    .as_ref()
                    .map(|name| format!(" id=\"{name}\" class=\"st0\""))
                    .unwrap_or_default();
                let points: Vec<_> =
                    ring.iter().chain(ring.first()).map(|[x, y]| format!("{x} {y}")).collect();
                write!(svg, "\n    <polygon{id} points=\"{}\"/>", points.join(" ")).unwrap();
            }
            svg += closing;
        }
        svg += "\n  <g id=\"data\">\n";
        for (row, line) in format!("{:#}", self.manifest()).lines().enumerate() {
            let (y, line) = (20.0 + 14.4 * row as f64, line.trim_start().replace('"', "&quot;"));
            writeln!(
                svg,
                "    <text class=\"st1\" transform=\"translate(10 {y:.1})\">\
                 <tspan x=\"0\" y=\"0\" xml:space=\"preserve\"> {line}</tspan></text>"
            )
            .unwrap();
        }
        svg + "  </g>\n</svg>\n"
    }
}
