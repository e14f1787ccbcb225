//! A stand-in for the app. It shares no code with the library's model of the importer, takes the
//! slow, literal way through each rule, and gives what it makes ids of its own.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::{Document, Node};
use serde_json::{Value, json};
use tapdiff::Map;
use tapdiff::app::{Action, Delivery, Step};

use crate::floor::{At, map};

/// Its data is a JSON state.
#[derive(Clone)]
pub struct Phone {
    pub state: Value,
    made: usize,
}

/// A polygon element: its `id`, its vertices and its group.
type Shape = (String, Vec<At>, String);

fn distance(a: At, b: At) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn position(point: &Value) -> At {
    [0, 1].map(|axis| point["position"][axis].as_f64().unwrap())
}

fn code_id(name: &str) -> String {
    let spaced = name.to_lowercase().replace([' ', '_'], "-");
    spaced.chars().filter(|c| c.is_alphanumeric() || *c == '-').collect()
}

fn is_name(id: &str) -> bool {
    let digits = id.strip_prefix("tri-").and_then(|rest| rest.get(..8));
    !id.is_empty() && digits.is_none_or(|digits| u32::from_str_radix(digits, 16).is_err())
}

fn ring_key(table: &str) -> &'static str {
    if table == "zones" { "corners" } else { "vertices" }
}

impl Phone {
    pub fn new(state: Value) -> Self {
        Self { state, made: 0 }
    }

    pub fn export(&self) -> Map {
        map(&self.state)
    }

    /// Takes the first `count` steps, and checks that the app answers as they say.
    pub fn follow(&mut self, delivery: &Delivery, count: usize) {
        for step in &delivery.steps()[..count] {
            for line in self.take(delivery, step).unwrap() {
                let promised = step.words().answer.as_ref().unwrap();
                assert!(promised.contains(&line), "expected {promised}, but found {line}");
            }
        }
    }

    /// Takes the steps with these indices, and passes over one whose zone or point is not there.
    pub fn stumble(&mut self, delivery: &Delivery, order: &[usize]) {
        for index in order {
            self.take(delivery, &delivery.steps()[*index]);
        }
    }

    /// Gives a line of the alert for each pass.
    fn take(&mut self, delivery: &Delivery, step: &Step) -> Option<Vec<String>> {
        match step.action() {
            Action::ImportSvg { file, triangles, zones } => {
                let file = delivery.files().into_iter().find(|each| each.name == *file).unwrap();
                let svg = String::from_utf8(file.bytes).unwrap();
                let passes = [("triangles", *triangles), ("zones", *zones)];
                let passes = passes.into_iter().filter(|(_, is_on)| *is_on);
                return Some(passes.map(|(layer, _)| self.pass(&svg, layer)).collect());
            }
            Action::DeleteZone { key } => drop(self.table("zones").shift_remove(key)?),
            Action::RenameZone { key, to } => {
                self.table("zones").get_mut(key)?["displayName"] = to.as_str().into();
            }
            Action::DeletePoint { id } => drop(self.table("mapPoints").shift_remove(id.as_str())?),
            other => panic!("the stand-in cannot {other:?}"),
        }
        Some(Vec::new())
    }

    pub fn table(&mut self, name: &str) -> &mut serde_json::Map<String, Value> {
        self.state[name].as_object_mut().unwrap()
    }

    fn points(&self) -> Vec<(String, At)> {
        let points = self.state["mapPoints"].as_object().unwrap().iter();
        points.map(|(id, point)| (id.clone(), position(point))).collect()
    }

    fn centimetre(&self) -> f64 {
        self.state["location"]["pixelsPerMeter"].as_f64().unwrap() / 100.0
    }

    fn new_id(&mut self) -> String {
        self.made += 1;
        format!("F{:07X}-0000-4000-8000-000000000000", self.made)
    }

    fn make_point(&mut self, at: At) -> String {
        let id = self.new_id();
        self.state["mapPoints"][&id] = json!({"position": at, "roles": []});
        id
    }

    /// Gives the line of the alert that sums the pass up.
    fn pass(&mut self, svg: &str, layer: &str) -> String {
        let document = Document::parse(svg).unwrap();
        let id = |node: Node<'_, '_>| node.attribute("id").unwrap_or_default().to_owned();
        let in_layer = |node: &Node<'_, '_>| node.ancestors().any(|above| id(above) == layer);
        let mut shapes = Vec::new();
        for node in document.descendants().filter(|node| node.has_tag_name("polygon")) {
            let points = svgtypes::PointsParser::from(node.attribute("points").unwrap());
            if in_layer(&node) {
                let ring = points.map(Into::into).collect();
                shapes.push((id(node), ring, id(node.parent().unwrap())));
            }
        }
        assert!(!shapes.is_empty(), "the {layer} pass finds nothing");
        let spans = document.descendants().filter(|node| node.has_tag_name("tspan"));
        let text: String = spans.filter_map(|span| span.text()).collect();
        let manifest = serde_json::from_str(&text).unwrap_or(json!({layer: {}}));
        self.compare(&manifest, layer, &shapes);
        match layer {
            "zones" => self.make_zones(&shapes),
            _ => self.make_triangles(&manifest, &shapes),
        }
    }

    fn compare(&mut self, manifest: &Value, layer: &str, shapes: &[Shape]) {
        let listed = manifest[layer].as_object().unwrap();
        let mut differences: BTreeMap<&str, Vec<(&String, At)>> = BTreeMap::new();
        for (id, ring, _) in shapes {
            let in_part = |key: &&String| layer == "triangles" && id.contains(*key);
            let keys = [code_id(id), id.clone()];
            let exact = keys.iter().find_map(|key| Some(listed.get_key_value(key)?.0));
            let Some(key) = exact.or(listed.keys().find(in_part)) else { continue };
            for (point, at) in listed[key][ring_key(layer)].as_array().unwrap().iter().zip(ring) {
                let point = point.as_str().unwrap();
                if distance(position(&manifest["mapPoints"][point]), *at) >= self.centimetre() {
                    differences.entry(point).or_default().push((key, *at));
                }
            }
        }
        let pixel = |at: At| at.map(|value| value as i64);
        for (point, differences) in differences {
            let first = differences[0].1;
            if differences.iter().all(|(_, at)| distance(*at, first) < 1.0) {
                let Some(Value::Object(moved)) = self.table("mapPoints").get_mut(point) else {
                    continue;
                };
                moved["position"] = json!(first);
                moved.retain(|key, _| !key.starts_with("canonical") && key != "arPositionHistory");
                continue;
            }
            let mut made = BTreeMap::new();
            let claimed = pixel(position(&manifest["mapPoints"][point]));
            for (key, at) in differences.into_iter().filter(|(_, at)| pixel(*at) != claimed) {
                let new = made.entry(pixel(at)).or_insert_with(|| self.make_point(at)).clone();
                let is_it = |own: &String, polygon: &Value| match polygon["id"].as_str() {
                    Some(uuid) => *key == format!("tri-{uuid}") || polygon["displayName"] == **key,
                    None => own == key,
                };
                let found = self.table(layer).iter_mut().find(|(own, each)| is_it(own, each));
                if let Some((_, polygon)) = found {
                    let ring = polygon[ring_key(layer)].as_array_mut().unwrap();
                    if let Some(corner) = ring.iter_mut().find(|corner| *corner == point) {
                        *corner = new.into();
                    }
                }
            }
        }
    }

    fn resolve(&mut self, at: At) -> String {
        let near = |(_, other): &(String, At)| distance(*other, at) < self.centimetre();
        let found = self.points().into_iter().find(near);
        found.map_or_else(|| self.make_point(at), |(id, _)| id)
    }

    fn make_zones(&mut self, shapes: &[Shape]) -> String {
        let mut created = 0;
        for (name, ring, group) in shapes.iter().filter(|(_, ring, _)| ring.len() == 4) {
            if !self.table("zones").contains_key(&code_id(name)) {
                let corners: Vec<_> = ring.iter().map(|at| self.resolve(*at)).collect();
                self.state["zones"][code_id(name)] =
                    json!({"displayName": name, "groupID": group, "corners": corners});
                created += 1;
            }
        }
        match shapes.iter().find(|(_, ring, _)| ring.len() != 4) {
            Some((id, ring, _)) => format!("Zone '{id}' has {} corners, expected 4", ring.len()),
            None => format!("Zones: {created} created"),
        }
    }

    /// It leaves out the test for overlap: a triangle that is made by mistake shows in the result.
    fn make_triangles(&mut self, manifest: &Value, shapes: &[Shape]) -> String {
        self.merge();
        let (stored, mut created) = (self.points(), 0);
        let unlisted = shapes.iter().filter(|(id, ..)| manifest["triangles"].get(id).is_none());
        for (name, ring, _) in unlisted {
            let corners: Vec<_> = ring.iter().map(|at| self.resolve(*at)).collect();
            if !corners.iter().all(|corner| stored.iter().any(|(id, _)| id == corner)) {
                continue;
            }
            let set: BTreeSet<_> = corners.iter().cloned().collect();
            let has_them = |triangle: &&mut Value| {
                serde_json::from_value(triangle["vertices"].clone()).ok().as_ref() == Some(&set)
            };
            if let Some(existing) = self.table("triangles").values_mut().find(has_them) {
                existing["displayName"] = name.as_str().into();
            } else if set.len() == 3 {
                let (id, name) = (self.new_id(), Some(name).filter(|name| is_name(name)));
                self.state["triangles"][format!("tri-{id}")] =
                    json!({"id": id, "displayName": name, "vertices": corners});
                created += 1;
            }
        }
        format!("Triangles: {created} created")
    }

    /// The older point is kept: no test gives the newer of two more samples.
    fn merge(&mut self) {
        let points = self.points();
        for (index, (newer, at)) in points.iter().enumerate() {
            if let Some((older, _)) = points[..index].iter().find(|old| distance(old.1, *at) < 2.0)
            {
                self.table("mapPoints").shift_remove(newer);
                self.state =
                    serde_json::from_str(&self.state.to_string().replace(newer, older)).unwrap();
            }
        }
    }
}
