//! A floor as its designer means it. The drawing is derived from it, so the right result is known.
//!
//! A mesh of 5 by 4 cells, 100 px (2.5 m) each, has a room on four of them. Below it stand four
//! kiosks on points of their own, 150 px apart.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use tapdiff::{Gate, Level, Plan};

use crate::floor::{At, Floor, Shape, map, value};
use crate::merge::merge;

pub const COLUMNS: usize = 5;
pub const ROWS: usize = 4;
pub const STEP: f64 = 100.0;

#[derive(Clone, Debug)]
pub struct Polygon {
    pub name: Option<String>,
    pub points: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Intent {
    exported: Value,
    /// Where each exported point was. The points beyond these are new.
    was: Vec<At>,
    pub at: Vec<At>,
    pub polygons: Vec<Polygon>,
}

/// The mesh point in this column and row.
pub fn node(column: usize, row: usize) -> usize {
    row * (COLUMNS + 1) + column
}

/// A cell's points, counter-clockwise from the top left.
pub fn cell(column: usize, row: usize) -> [usize; 4] {
    [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(right, down)| node(column + right, row + down))
}

pub fn plus([x, y]: At, [dx, dy]: At) -> At {
    [x + dx, y + dy]
}

fn point_id(point: usize) -> String {
    format!("{point:08X}-0000-4000-8000-000000000000")
}

impl Intent {
    /// With every cell alike, so that shapes that move can land on each other's places.
    pub fn regular() -> Self {
        Self::new(|_| [0.0; 2])
    }

    /// `jostle` shifts each point off the lattice.
    pub fn new(jostle: impl Fn(usize) -> At) -> Self {
        let nodes = (0..=ROWS).flat_map(|row| (0..=COLUMNS).map(move |column| [column, row]));
        let mut at: Vec<At> = nodes.map(|node| node.map(|n| STEP * (n + 1) as f64)).collect();
        let mut polygons = Vec::new();
        for (column, row) in (0..ROWS).flat_map(|row| (0..COLUMNS).map(move |at| (at, row))) {
            let [nw, sw, se, ne] = cell(column, row);
            for points in [[nw, se, ne], [nw, sw, se]] {
                let name = Some(format!("tri-{:08X}", polygons.len()));
                polygons.push(Polygon { name, points: points.into() });
            }
        }
        for (name, column, row) in [("Hall", 0, 0), ("Shop", 1, 0), ("Lab", 3, 2), ("Den", 4, 2)] {
            polygons.push(Polygon { name: Some(name.into()), points: cell(column, row).into() });
        }
        for (left, name) in [(100.0, "Ash"), (250.0, "Birch"), (400.0, "Cedar"), (550.0, "Fir")] {
            let points = (at.len()..at.len() + 4).collect();
            let outline = [[0.0, 0.0], [0.0, 70.0], [90.0, 70.0], [90.0, 0.0]];
            at.extend(outline.map(|corner| plus([left, 650.0], corner)));
            polygons.push(Polygon { name: Some(name.into()), points });
        }
        let at: Vec<_> = at.into_iter().enumerate().map(|(n, at)| plus(at, jostle(n))).collect();
        Self { exported: Value::Null, was: Vec::new(), at, polygons }.exported()
    }

    /// The floor as it is now becomes the one that the app exported.
    pub fn exported(mut self) -> Self {
        let mut manifest = Floor::new().manifest;
        for table in ["mapPoints", "triangles", "zones"] {
            manifest[table] = json!({});
        }
        for (point, at) in self.at.iter().enumerate() {
            manifest["mapPoints"][point_id(point)] = json!({"position": at, "roles": []});
        }
        for (index, Polygon { name, points }) in self.polygons.iter().enumerate() {
            let name = name.as_deref().unwrap();
            let ids: Vec<_> = points.iter().copied().map(point_id).collect();
            if points.len() == 3 {
                manifest["triangles"][name] =
                    json!({"id": point_id(1000 + index), "vertices": ids});
            } else {
                manifest["zones"][name.to_lowercase()] =
                    json!({"displayName": name, "corners": ids});
            }
        }
        (self.exported, self.was) = (manifest, self.at.clone());
        self
    }

    pub fn find(&self, name: &str) -> usize {
        self.polygons.iter().position(|it| it.name.as_deref() == Some(name)).unwrap()
    }

    pub fn points_of(&self, name: &str) -> Vec<usize> {
        self.polygons[self.find(name)].points.clone()
    }

    pub fn new_point(&mut self, at: At) -> usize {
        self.at.push(at);
        self.at.len() - 1
    }

    pub fn between(&mut self, points: &[usize]) -> usize {
        let sum = points.iter().fold([0.0; 2], |sum, &point| plus(sum, self.at[point]));
        self.new_point(sum.map(|sum| sum / points.len() as f64))
    }

    pub fn draw(&mut self, name: Option<&str>, points: &[usize]) -> &mut Self {
        self.polygons.push(Polygon { name: name.map(Into::into), points: points.into() });
        self
    }

    pub fn rename(&mut self, name: &str, to: &str) -> &mut Self {
        let polygon = self.find(name);
        self.polygons[polygon].name = Some(to.into());
        self
    }

    pub fn swap_names(&mut self, a: &str, b: &str) -> &mut Self {
        self.rename(a, "").rename(b, a).rename("", b)
    }

    pub fn erase(&mut self, name: &str) -> &mut Self {
        self.polygons.remove(self.find(name));
        self
    }

    /// Moves points in all their polygons.
    pub fn shift(&mut self, points: impl IntoIterator<Item = usize>, by: At) -> &mut Self {
        for point in points {
            self.at[point] = plus(self.at[point], by);
        }
        self
    }

    pub fn transform(&mut self, to: impl Fn(At) -> At) -> &mut Self {
        self.at = self.at.iter().copied().map(to).collect();
        self
    }

    /// Puts a polygon's corner on another point.
    pub fn attach(&mut self, name: &str, corner: usize, point: usize) -> &mut Self {
        let polygon = self.find(name);
        self.polygons[polygon].points[corner] = point;
        self
    }

    /// Drags a corner in one polygon: a move if no other has it, or else a split.
    pub fn pull(&mut self, name: &str, corner: usize, by: At) -> &mut Self {
        let point = self.points_of(name)[corner];
        if self.polygons.iter().filter(|polygon| polygon.points.contains(&point)).count() == 1 {
            return self.shift([point], by);
        }
        let new = self.new_point(plus(self.at[point], by));
        self.attach(name, corner, new)
    }

    /// One half keeps the name.
    pub fn cut(&mut self, name: &str, other_half: &str) -> &mut Self {
        let [a, b, c, d] = self.points_of(name)[..] else { panic!("{name} is no zone") };
        let (bottom, top) = (self.between(&[b, c]), self.between(&[a, d]));
        self.attach(name, 2, bottom).attach(name, 3, top);
        self.draw(Some(other_half), &[top, bottom, c, d])
    }

    /// A copy on points of its own.
    pub fn copy(&mut self, name: &str, called: &str, by: At) -> &mut Self {
        let places: Vec<_> = self.points_of(name).iter().map(|&p| plus(self.at[p], by)).collect();
        let points: Vec<_> = places.into_iter().map(|at| self.new_point(at)).collect();
        self.draw(Some(called), &points)
    }

    /// The mesh points from this column to the right.
    pub fn wing(column: usize) -> impl Iterator<Item = usize> {
        (0..=ROWS).flat_map(move |row| (column..=COLUMNS).map(move |column| node(column, row)))
    }

    pub fn floor(&self) -> Floor {
        let shape = |Polygon { name, points }: &Polygon| Shape {
            name: name.clone(),
            layer: if points.len() == 3 { "triangles" } else { "zones" },
            group: None,
            ring: points.iter().map(|&point| self.at[point]).collect(),
        };
        Floor { manifest: self.exported.clone(), shapes: self.polygons.iter().map(shape).collect() }
    }

    /// Asserts that its drawing is read as it is meant.
    #[track_caller]
    pub fn check(&self) -> Plan {
        self.check_drawn_as(&self.floor())
    }

    /// The result has the polygons that are meant, on the points that are meant. A point that the
    /// designer moved has lost its calibration, and every other is as it was.
    #[track_caller]
    pub fn check_drawn_as(&self, floor: &Floor) -> Plan {
        let state = floor.state();
        let plan = merge(floor, &state, None);
        let errors = plan.notices().iter().filter(|notice| notice.level() == Level::Error);
        assert_eq!(errors.count(), 0, "{plan}");
        let after = value(&plan.apply_with(&map(&state), Gate::Normal).unwrap());

        let place = |at: At| format!("{:.1}, {:.1}", at[0] + 0.003, at[1] + 0.003);
        let position = |id: &str| -> At {
            serde_json::from_value(after["mapPoints"][id]["position"].clone()).unwrap()
        };
        for (point, was) in self.was.iter().enumerate() {
            let id = point_id(point);
            assert_eq!(place(position(&id)), place(self.at[point]), "point {point}\n{plan}");
            let is_calibrated = after["mapPoints"][&id]["canonicalSampleCount"] == 9;
            assert_eq!(is_calibrated, *was == self.at[point], "point {point}\n{plan}");
        }
        assert_eq!(after["mapPoints"].as_object().unwrap().len(), self.at.len(), "{plan}");

        // An old point is known by its id, and a new one by its place.
        let meant = |Polygon { name, points }: &Polygon| {
            let called =
                |&p: &usize| if p < self.was.len() { point_id(p) } else { place(self.at[p]) };
            (name.clone().filter(|_| points.len() == 4), points.iter().map(called).collect())
        };
        let resulting = |polygon: &Value| {
            let name = polygon["corners"].as_array().and(polygon["displayName"].as_str());
            let ids = polygon["corners"].as_array().or(polygon["vertices"].as_array()).unwrap();
            let called = |id: &Value| match id.as_str().unwrap() {
                id if state["mapPoints"][id].is_object() => id.to_owned(),
                id => place(position(id)),
            };
            (name.map(str::to_owned), ids.iter().map(called).collect())
        };
        let tables = ["triangles", "zones"].map(|table| after[table].as_object().unwrap());
        let polygons: Vec<_> = tables.into_iter().flat_map(|table| table.values()).collect();
        assert_eq!(polygons.len(), self.polygons.len(), "{plan}");
        let result: BTreeSet<(_, BTreeSet<_>)> = polygons.into_iter().map(resulting).collect();
        let meant: BTreeSet<_> = self.polygons.iter().map(meant).collect();
        let differing: Vec<_> = meant.symmetric_difference(&result).collect();
        assert!(differing.is_empty(), "{differing:?}\n{plan}");
        plan
    }
}
