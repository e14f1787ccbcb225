//! Builds the small floors that the tests beside the rules work on.
//!
//! A point's id is its place in the export, such as `100,0`. The threshold is 20 px.

use kurbo::Point;
use serde_json::json;

use super::choices::Chosen;
use super::index::{FaceIndex, PointIndex};
use super::observations::Observations;
use super::pairing::{self, Drawn};
use super::scene::Scene;
use super::{Options, Task, diff, identity, read};
use crate::map::code_id::code_id;
use crate::map::{Map, PolygonKind};
use crate::plan::Edit;
use crate::svg::Drawing;

pub(super) type At = (i32, i32);

/// A square room of 100 px in a row of such rooms.
pub(super) fn bay(number: i32) -> [At; 4] {
    let (left, right) = (100 * number, 100 * number + 100);
    [(left, 0), (left, 100), (right, 100), (right, 0)]
}

pub(super) fn at((x, y): At) -> Point {
    Point::new(x.into(), y.into())
}

/// A zone if it has four corners, and else a triangle.
#[derive(Clone)]
struct Named {
    name: &'static str,
    ring: Vec<At>,
}

#[derive(Clone, Default)]
pub(super) struct Example {
    exported: Vec<Named>,
    drawn: Vec<Named>,
    state: Option<Map>,
}

impl Example {
    /// Exports a polygon, and so draws it too. Corners on one spot share a point.
    pub fn with(mut self, name: &'static str, ring: impl Into<Vec<At>>) -> Self {
        let polygon = Named { name, ring: ring.into() };
        self.exported.push(polygon.clone());
        self.drawn.push(polygon);
        self
    }

    /// Draws a shape, in place of any that has this name.
    pub fn draw(self, name: &'static str, ring: impl Into<Vec<At>>) -> Self {
        let mut example = self.erase(name);
        example.drawn.push(Named { name, ring: ring.into() });
        example
    }

    pub fn erase(mut self, name: &str) -> Self {
        self.drawn.retain(|shape| shape.name != name);
        self
    }

    /// Drags a vertex of the shapes that have these names.
    pub fn drag(mut self, names: &[&str], from: At, to: At) -> Self {
        for shape in self.drawn.iter_mut().filter(|shape| names.contains(&shape.name)) {
            *shape.ring.iter_mut().find(|vertex| **vertex == from).unwrap() = to;
        }
        self
    }

    /// Applies the drawing with these choices, and keeps the result as the state.
    pub fn applied(mut self, choices: &[&str]) -> Self {
        let choices = choices.iter().map(|&id| id.to_owned()).collect();
        let (snapshot, options) = (self.snapshot(), Options { choices, ..Options::default() });
        let plan = diff(&snapshot, &self.drawing(), &options).unwrap();
        self.state = Some(plan.apply(&snapshot).unwrap());
        self
    }

    pub fn look<T>(&self, look: impl FnOnce(&Scene<'_>) -> T) -> T {
        let (snapshot, drawing, options) = (self.snapshot(), self.drawing(), Options::default());
        let task = Task::new(&drawing, &snapshot, &snapshot, self.state.as_ref(), &options);
        look(&task.unwrap().scene(&Chosen::default(), &mut Observations::default()))
    }

    /// What the rules make of the drawing, sorted: `move 100,0 to 150,0`, `rename A to B`.
    pub fn edits(&self) -> Vec<String> {
        let edits = self.look(|scene| read(scene, Observations::default()).edits);
        let mut lines: Vec<_> = edits.iter().map(describe).collect();
        lines.sort();
        lines
    }

    fn snapshot(&self) -> Map {
        let mut map = json!({
            "tapResolver": {"version": "1.0"},
            "location": {"id": "example", "mapDimensions": [1000, 1000], "pixelsPerMeter": 40},
            "mapPoints": {},
            "triangles": {},
            "zones": {},
        });
        for polygon @ Named { name, ring } in &self.exported {
            let ids: Vec<_> = ring.iter().copied().map(id).collect();
            for (id, position) in ids.iter().zip(ring) {
                map["mapPoints"][id] = json!({"position": position, "roles": []});
            }
            map[polygon.kind().layer()][code_id(name)] = match polygon.kind() {
                PolygonKind::Zone => json!({"displayName": name, "corners": ids}),
                PolygonKind::Triangle => json!({"vertices": ids}),
            };
        }
        Map::from_json(&map.to_string()).unwrap()
    }

    fn drawing(&self) -> Drawing {
        let mut svg =
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1000 1000">"#.to_owned();
        for kind in PolygonKind::ALL {
            svg += &format!(r#"<g id="{}">"#, kind.layer());
            for Named { name, ring } in self.drawn.iter().filter(|shape| shape.kind() == kind) {
                let points: Vec<_> = ring.iter().copied().map(id).collect();
                let (name, points) = (name.replace('&', "&amp;"), points.join(" "));
                svg += &format!(r#"<polygon id="{name}" points="{points}"/>"#);
            }
            svg += "</g>";
        }
        Drawing::from_bytes(svg + "</svg>").unwrap()
    }
}

impl Named {
    fn kind(&self) -> PolygonKind {
        if self.ring.len() == 4 { PolygonKind::Zone } else { PolygonKind::Triangle }
    }
}

impl Scene<'_> {
    pub fn point(&self, exported_at: At) -> PointIndex {
        self.mesh.index_of(&id(exported_at).as_str().into()).unwrap()
    }

    pub fn face(&self, name: &str) -> FaceIndex {
        self.mesh.faces.position(|face| face.label() == name).unwrap()
    }

    /// The reading as far as the pairing of vertices with corners.
    pub fn paired(&self) -> Drawn {
        let identities = identity::identify(self, &mut Vec::new());
        pairing::pair(self, |face| identities.shape_of(face))
    }
}

fn id((x, y): At) -> String {
    format!("{x},{y}")
}

fn describe(edit: &Edit) -> String {
    let verb = match edit {
        Edit::Rename { polygon, to } => return format!("rename {} to {to}", polygon.label()),
        Edit::Add(added) => return format!("add {}", added.polygon.label()),
        Edit::Move { .. } => "move",
        Edit::Split(departure) if departure.to.new => "split",
        Edit::Split(_) => "attach",
        _ => panic!("no example has such an edit: {edit:?}"),
    };
    let (from, to) = edit.drag().unwrap();
    format!("{verb} {},{} to {},{}", from.x, from.y, to.x, to.y)
}
