//! Which dangling polygons a drawing shows. A polygon dangles when one of its points was deleted
//! in the app, which goes on listing it in the manifest, but no longer draws it.

use foldhash::HashSet;

use super::Canvas;
use crate::map::code_id::comparable;
use crate::map::{Map, Polygon, PolygonId, PolygonKind};

impl Canvas {
    /// The dangling polygons whose name a shape of their layer bears, and no whole polygon does.
    pub fn drawn_dangling<'a>(&self, map: &'a Map) -> Vec<(&'a PolygonId, &'a Polygon)> {
        if map.dangling.is_empty() {
            return Vec::new();
        }
        let mut unexplained: HashSet<(PolygonKind, String)> = HashSet::default();
        for object in &self.objects {
            let group = object.group.map(|index| &self.groups[index]);
            let wrapper = group.filter(|group| group.objects.len() == 1).map(|group| &group.name);
            if let (Some(kind), Some(name)) = (object.layer, object.given_name().or(wrapper)) {
                unexplained.insert((kind, comparable(&name.decoded())));
            }
        }
        for (id, polygon) in map.polygons() {
            for code in codes(id, polygon) {
                unexplained.remove(&code);
            }
        }
        unexplained.retain(|(_, code)| !code.is_empty());
        let mut drawn = Vec::new();
        for (id, polygon) in &map.dangling {
            if codes(id, polygon).iter().any(|code| unexplained.contains(code)) {
                drawn.push((id, polygon));
            }
        }
        drawn
    }
}

fn codes(id: &PolygonId, polygon: &Polygon) -> [(PolygonKind, String); 2] {
    [id.key(), polygon.label(id)].map(|name| (id.kind, comparable(name)))
}
