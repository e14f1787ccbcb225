//! A floor to edit. It writes its own SVG, so that the reader is not tested on the writer's output.
//!
//! The points `A1` to `C3` form a grid, 200 px (5 m) apart: letters run right, digits down.
//! Each cell has the triangles `tri-A1-upper` and `tri-A1-lower`, named for its top left corner.
//!
//! ```text
//! A1 ─── B1 ─── C1      Hall: A1 A2 B2 B1, in gallery-zones
//! │ Hall │ Café │       Café & Bar: B1 B2 C2 C1, in gallery-zones
//! A2 ─── B2 ─── C2      Store: S1 to S4, on points of its own, in no group
//! │      │      │       B2 is named Pillar, and X1 is an unused point.
//! A3 ─── B3 ─── C3
//! ```

use serde_json::{Value, json};
use tapdiff::{Drawing, Map, Options, Plan};

pub type At = [f64; 2];

#[derive(Clone, Debug)]
pub struct Shape {
    pub name: Option<String>,
    pub layer: &'static str,
    pub group: Option<String>,
    pub ring: Vec<At>,
}

#[derive(Clone, Debug)]
pub struct Floor {
    pub manifest: Value,
    pub shapes: Vec<Shape>,
}

/// `B2` is `000000B2-…`; `S1` and `X1` are `00000051-…` and `000000E1-…`.
pub fn id(point: &str) -> String {
    format!("000000{}-0000-4000-8000-000000000000", point.replace('S', "5").replace('X', "E"))
}

pub fn at(point: &str) -> At {
    match (point.as_bytes()[0], f64::from(point.as_bytes()[1] - b'0')) {
        (b'S', corner) => {
            [[800.0, 200.0], [800.0, 300.0], [900.0, 300.0], [900.0, 200.0]][corner as usize - 1]
        }
        (b'X', _) => [850.0, 700.0],
        (column, row) => [f64::from(column - b'A' + 1) * 200.0, row * 200.0],
    }
}

pub fn near(point: &str, [dx, dy]: At) -> At {
    [at(point)[0] + dx, at(point)[1] + dy]
}

impl Floor {
    pub fn new() -> Self {
        let mut floor = Self {
            manifest: json!({
                "tapResolver": {
                    "version": "1.0",
                    "exportedAt": "2026-02-01T10:00:00Z",
                    "app": "TapResolver iOS 1.0",
                    "device": "iPad",
                },
                "location": {"id": "annex", "mapDimensions": [1000, 800], "pixelsPerMeter": 40.0},
                "mapPoints": {
                    id("X1"): {"position": at("X1"), "name": "Beacon", "roles": ["feature_marker"]},
                },
                "triangles": {},
                "zones": {},
            }),
            shapes: Vec::new(),
        };
        for [nw, ne, sw, se] in [
            ["A1", "B1", "A2", "B2"],
            ["B1", "C1", "B2", "C2"],
            ["A2", "B2", "A3", "B3"],
            ["B2", "C2", "B3", "C3"],
        ] {
            floor
                .triangle(&format!("tri-{nw}-upper"), [nw, se, ne])
                .triangle(&format!("tri-{nw}-lower"), [nw, sw, se]);
        }
        floor.zone("hall", "Hall", Some("gallery-zones"), ["A1", "A2", "B2", "B1"]);
        floor.zone("café--bar", "Café & Bar", Some("gallery-zones"), ["B1", "B2", "C2", "C1"]);
        floor.zone("store", "Store", None, ["S1", "S2", "S3", "S4"]);
        floor.manifest["mapPoints"][id("B2")]["name"] = "Pillar".into();
        floor
    }

    /// Adds a triangle to the manifest and to the drawing.
    pub fn triangle(&mut self, key: &str, points: [&str; 3]) -> &mut Self {
        let uuid = format!("7000000{:X}-0000-4000-8000-000000000000", self.shapes.len());
        self.manifest["triangles"][key] = json!({"id": uuid, "vertices": points.map(id)});
        self.give_role(&points, "triangle_edge").draw("triangles", Some(key), None, &points.map(at))
    }

    /// Adds a zone to the manifest and to the drawing.
    pub fn zone(
        &mut self,
        key: &str,
        name: &str,
        group: Option<&str>,
        points: [&str; 4],
    ) -> &mut Self {
        self.manifest["zones"][key] = json!({"displayName": name, "corners": points.map(id)});
        group.inspect(|group| self.manifest["zones"][key]["groupID"] = (*group).into());
        self.give_role(&points, "zone_corner").draw("zones", Some(name), group, &points.map(at))
    }

    fn give_role(&mut self, points: &[&str], role: &str) -> &mut Self {
        for point in points {
            let all = self.manifest["mapPoints"].as_object_mut().unwrap();
            let roles = all.entry(id(point)).or_insert(json!({"position": at(point), "roles": []}))
                ["roles"]
                .as_array_mut()
                .unwrap();
            roles.extend((!roles.contains(&role.into())).then(|| role.into()));
        }
        self
    }

    pub fn draw(
        &mut self,
        layer: &'static str,
        name: Option<&str>,
        group: Option<&str>,
        ring: &[At],
    ) -> &mut Self {
        self.shapes.push(Shape {
            name: name.map(Into::into),
            layer,
            group: group.map(Into::into),
            ring: ring.into(),
        });
        self
    }

    pub fn shape(&mut self, name: &str) -> &mut Shape {
        self.shapes.iter_mut().find(|shape| shape.name.as_deref() == Some(name)).unwrap()
    }

    /// Drags a point in every shape.
    pub fn drag(&mut self, point: &str, by: At) -> &mut Self {
        self.shapes
            .iter_mut()
            .flat_map(|shape| &mut shape.ring)
            .filter(|vertex| **vertex == at(point))
            .for_each(|vertex| *vertex = near(point, by));
        self
    }

    /// Drags a point in one shape.
    pub fn pull(&mut self, name: &str, point: &str, by: At) -> &mut Self {
        *self.shape(name).ring.iter_mut().find(|vertex| **vertex == at(point)).unwrap() =
            near(point, by);
        self
    }

    pub fn slide(&mut self, name: &str, [dx, dy]: At) -> &mut Self {
        self.shape(name).ring.iter_mut().for_each(|[x, y]| (*x, *y) = (*x + dx, *y + dy));
        self
    }

    pub fn copy(&mut self, name: &str, called: &str, [dx, dy]: At) -> &mut Self {
        let Shape { layer, group, ring, .. } = self.shape(name).clone();
        self.draw(
            layer,
            Some(called),
            group.as_deref(),
            &ring.iter().map(|[x, y]| [x + dx, y + dy]).collect::<Vec<_>>(),
        )
    }

    pub fn rename(&mut self, name: &str, to: Option<&str>) -> &mut Self {
        self.shape(name).name = to.map(Into::into);
        self
    }

    pub fn regroup(&mut self, name: &str, to: Option<&str>) -> &mut Self {
        self.shape(name).group = to.map(Into::into);
        self
    }

    pub fn erase(&mut self, name: &str) -> &mut Self {
        self.shapes.retain(|shape| shape.name.as_deref() != Some(name));
        self
    }

    pub fn svg(&self) -> String {
        let escape =
            |text: &str| text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        let mut svg =
            String::from("<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 1000 800\">\n");
        for layer in ["triangles", "zones", "notes"] {
            svg += &format!("<g id=\"{layer}\">\n");
            for Shape { name, group, ring, .. } in
                self.shapes.iter().filter(|shape| shape.layer == layer)
            {
                let id = name
                    .as_ref()
                    .map(|name| format!(" id=\"{}\"", escape(name)))
                    .unwrap_or_default();
                let points: Vec<_> = ring.iter().map(|[x, y]| format!("{x},{y}")).collect();
                let polygon = format!("<polygon{id} points=\"{}\"/>", points.join(" "));
                svg += &group.as_ref().map_or(polygon.clone(), |group| {
                    format!("<g id=\"{}\">{polygon}</g>", escape(group))
                });
                svg += "\n";
            }
            svg += "</g>\n";
        }
        svg += "<g id=\"data\"><text>\n";
        for (row, line) in serde_json::to_string_pretty(&self.manifest).unwrap().lines().enumerate()
        {
            svg += &format!("<tspan x=\"0\" y=\"{row}\">{}</tspan>\n", escape(line));
        }
        svg + "</text></g>\n</svg>\n"
    }

    pub fn snapshot(&self) -> Map {
        map(&self.manifest)
    }

    /// The manifest as a JSON state, with calibration and memberships on every point.
    pub fn state(&self) -> Value {
        let mut state = self.manifest.clone();
        for (id, point) in state["mapPoints"].as_object_mut().unwrap() {
            let triangles = self.manifest["triangles"].as_object().unwrap().values();
            let members = triangles.filter(|triangle| {
                triangle["vertices"].as_array().unwrap().contains(&id.as_str().into())
            });
            point["triangleMemberships"] = members.map(|triangle| triangle["id"].clone()).collect();
            point["arPositionHistory"] = json!([{"position": [0.1, 0.30000001192092896, 2]}]);
            point["canonicalPosition"] = json!([1.5, 0, 2.5]);
            (point["canonicalConfidence"], point["canonicalSampleCount"]) = (0.75.into(), 9.into());
        }
        state
    }

    pub fn plan(&self) -> Plan {
        self.plan_with(|_| {})
    }

    pub fn plan_with(&self, set: impl FnOnce(&mut Options)) -> Plan {
        plan_with(self.svg(), set)
    }

    /// The state after the plan, as JSON.
    pub fn applied(&self) -> Value {
        value(&self.plan().apply(&self.snapshot()).unwrap())
    }
}

pub fn plan(svg: impl Into<Vec<u8>>) -> Plan {
    plan_with(svg, |_| {})
}

pub fn plan_with(svg: impl Into<Vec<u8>>, set: impl FnOnce(&mut Options)) -> Plan {
    let (drawing, mut options) = (Drawing::from_bytes(svg).unwrap(), Options::default());
    set(&mut options);
    tapdiff::diff(drawing.snapshot().unwrap(), &drawing, &options).unwrap()
}

pub fn map(state: &Value) -> Map {
    Map::from_json(&state.to_string()).unwrap()
}

pub fn value(map: &Map) -> Value {
    serde_json::from_str(&map.to_json()).unwrap()
}

pub fn json_of(plan: &Plan) -> Value {
    serde_json::from_str(&plan.to_json()).unwrap()
}

/// Takes an entry out of one of a state's tables.
pub fn remove(state: &mut Value, table: &str, key: &str) {
    state[table].as_object_mut().unwrap().shift_remove(key).unwrap();
}

pub fn codes(plan: &Plan) -> Vec<&'static str> {
    plan.notices().iter().map(tapdiff::Notice::code).collect()
}

/// What the changes do, sorted.
pub fn ops(plan: &Plan) -> Vec<tapdiff::Op> {
    let mut ops: Vec<_> = plan.changes().iter().map(tapdiff::Change::op).collect();
    ops.sort();
    ops
}

/// The changes alone, which no editor may alter.
pub fn changes(plan: &Plan) -> Value {
    json_of(plan)["changes"].take()
}

/// A move, a split, a copy and a new triangle.
pub fn edited() -> Floor {
    let mut floor = Floor::new();
    floor.drag("B2", [40.0, 30.0]).pull("Hall", "A1", [-40.0, 0.0]).copy(
        "Store",
        "Store",
        [0.0, 200.0],
    );
    floor.draw("triangles", None, None, &[at("C2"), at("C3"), [700.0, 500.0]]);
    floor
}
