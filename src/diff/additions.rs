//! New triangles and zones: their points, and their keys.

use foldhash::{HashMap, HashSet};
use kurbo::Point;

use super::Scene;
use super::identity::Newcomer;
use super::places::Places;
use crate::map::code_id::{code_id, comparable};
use crate::map::geometry::{Ring, cell, pairings, signed_area};
use crate::map::{PolygonId, PolygonKind};
use crate::plan::{Addition, Corner, Edit, PolygonRef};

/// The `newcomers` come in an order that does not depend on the file's, the nearest copy first.
pub(super) fn edits(
    scene: &Scene<'_>,
    newcomers: &[Newcomer],
    places: &mut Places<'_>,
) -> Vec<Edit> {
    let mut keys = Keys { scene, taken: HashSet::default(), next_suffix: HashMap::default() };
    // A name that someone typed has first choice of its key.
    let mut newcomers: Vec<_> = newcomers.iter().collect();
    newcomers.sort_by_key(|newcomer| {
        newcomer.copy_of.is_some() || scene.figures[newcomer.figure].name.is_none()
    });

    let (mut edits, mut seen) = (Vec::new(), HashMap::<_, usize>::default());
    for &Newcomer { figure, kind, copy_of } in newcomers {
        let figure = &scene.figures[figure];
        let Ok(drawn) = figure.corners(kind, &scene.mesh) else { continue };
        let drawn = in_standard_order(&drawn);
        let mut corners = take_points(&drawn, places, scene.tolerances.snap);
        let snapped = drawn
            .iter()
            .zip(&corners)
            .map(|(drawn, corner)| drawn.distance(corner.position))
            .fold(0.0, f64::max);
        if signed_area(&corners.iter().map(|corner| corner.position).collect::<Ring>()) > 0.0 {
            corners[1..].reverse();
        }

        let uuid = (kind == PolygonKind::Triangle).then(|| {
            let points: Vec<_> = corners.iter().map(|corner| corner.point.id.as_str()).collect();
            let twins = seen.entry(points.join(" ")).and_modify(|twins| *twins += 1).or_default();
            places.fresh_uuid(&format!("triangle {} {twins}", points.join(" ")), |map, uuid| {
                map.polygon(&unnamed_triangle(uuid)).is_none()
            })
        });
        let original = copy_of.map(|entry| scene.mesh.faces[entry].reference());
        let name = figure.name.map(|name| name.typed()).filter(|name| !name.is_empty());
        let polygon = match (&original, name, &uuid) {
            (Some(original), ..) => {
                keys.numbered(kind, original.id.key(), original.name.as_deref())
            }
            (None, Some(name), Some(_)) => keys.exactly(kind, &name, &name),
            (None, None, Some(uuid)) => PolygonRef { id: unnamed_triangle(uuid), name: None },
            (None, Some(name), None) if !comparable(&name).is_empty() => {
                keys.exactly(kind, &code_id(&name), &name)
            }
            (None, name, None) => {
                let stem = figure
                    .group
                    .as_deref()
                    .filter(|group| !comparable(group).is_empty())
                    .map_or_else(|| "zone".into(), code_id);
                let numbered = keys.numbered(kind, &stem, None);
                PolygonRef { name: name.or(numbered.name), ..numbered }
            }
        };
        let added =
            Addition::new(polygon, uuid, figure.group.as_deref().map(str::to_owned), corners);
        edits.push(Edit::Add(Addition {
            copy_of: original,
            snapped_pixels: (snapped * 10.0).round() / 10.0,
            ..added
        }));
    }
    edits
}

fn unnamed_triangle(uuid: &str) -> PolygonId {
    PolygonId::new(PolygonKind::Triangle, &format!("tri-{}", &uuid[..8]))
}

/// The same ring, wherever the editor started it and whichever way it ran.
fn in_standard_order(ring: &[Point]) -> Ring {
    let orders = pairings(ring.len()).map(|pairing| {
        (0..ring.len()).map(|corner| ring[pairing.partner(corner)]).collect::<Ring>()
    });
    orders
        .min_by_key(|order| order.iter().copied().map(cell).collect::<Vec<_>>())
        .unwrap_or_default()
}

/// Each vertex takes the nearest point at its place, or makes one. Where two want the same
/// point, the nearer gets it.
fn take_points(drawn: &[Point], places: &mut Places<'_>, snap: f64) -> Vec<Corner> {
    let offers = |(vertex, at): (usize, &Point)| {
        places
            .candidates(*at, snap)
            .into_iter()
            .map(move |(distance, corner)| (distance, vertex, corner))
    };
    let mut offers: Vec<_> = drawn.iter().enumerate().flat_map(offers).collect();
    offers.sort_by_key(|(distance, ..)| *distance);
    let mut taken: Vec<Option<Corner>> = vec![None; drawn.len()];
    for (_, vertex, corner) in offers {
        if taken[vertex].is_none()
            && !taken.iter().flatten().any(|other| other.point.id == corner.point.id)
        {
            taken[vertex] = Some(corner);
        }
    }
    taken
        .into_iter()
        .zip(drawn)
        .map(|(corner, at)| corner.unwrap_or_else(|| places.make(*at)))
        .collect()
}

struct Keys<'a> {
    scene: &'a Scene<'a>,
    taken: HashSet<PolygonId>,
    next_suffix: HashMap<PolygonId, usize>,
}

impl Keys<'_> {
    fn take(&mut self, id: &PolygonId) -> bool {
        self.scene.mesh.map.polygon(id).is_none() && self.taken.insert(id.clone())
    }

    /// This key, or a numbered one if it is taken.
    fn exactly(&mut self, kind: PolygonKind, key: &str, name: &str) -> PolygonRef {
        let id = PolygonId::new(kind, key);
        if self.take(&id) {
            PolygonRef { id, name: Some(name.to_owned()) }
        } else {
            self.numbered(kind, key, Some(name))
        }
    }

    /// The first free of `STEM-01`, `STEM-02`, …. A name gets the same number, so that the app,
    /// which makes keys from names, arrives at the same key.
    fn numbered(&mut self, kind: PolygonKind, stem: &str, name: Option<&str>) -> PolygonRef {
        loop {
            let suffix = self.next_suffix.entry(PolygonId::new(kind, stem)).or_default();
            *suffix += 1;
            let [key, name] =
                [Some(stem), name].map(|text| text.map(|text| format!("{text}-{suffix:02}")));
            let id = PolygonId::new(kind, key.as_deref().unwrap_or_default());
            if self.take(&id) {
                return PolygonRef { name: name.or(key.filter(|_| kind == PolygonKind::Zone)), id };
            }
        }
    }
}
