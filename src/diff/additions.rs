//! New triangles and zones, and the points that they take.

use foldhash::HashMap;
use kurbo::Point;

use super::alignment::{orders, thousandths};
use super::identity::{Identities, NewShape};
use super::keys::Keys;
use super::labels::name_meant;
use super::mesh::{Corners, Mesh};
use super::observations::{Observations, OfPoint, OfShape};
use super::places::{AnyPoint, Places};
use super::scene::Scene;
use super::tolerances::MAX_ON_A_SPOT;
use crate::map::code_id::is_generated;
use crate::map::geometry::{JITTER, cell, centre, signed_area, snap_distance, within};
use crate::map::spatial::{Nearby, SpatialHash};
use crate::map::{PolygonId, PolygonKind};
use crate::plan::{Addition, Corner, Edit, PolygonRef};

pub(super) fn edits(
    scene: &Scene<'_>,
    identities: &Identities<'_>,
    places: &mut Places<'_>,
    seen: &mut Observations,
) -> Vec<Edit> {
    let earlier = added_earlier(scene);
    let earlier_key = |new: &NewShape| {
        let middle = scene.shapes[new.shape].centre();
        earlier.items(middle, scene.tolerances.snap).next().map(|(_, id)| *id)
    };
    let mut new_shapes = identities.new_shapes.clone();
    new_shapes.sort_by_cached_key(|new| Turn::of(scene, new, earlier_key(new)));
    let limits = snap_limits(scene, &new_shapes);

    let mut keys = Keys::new(scene.mesh.map, scene.state);
    let (mut edits, mut twins) = (Vec::new(), HashMap::default());
    for new @ &NewShape { shape, kind, copy_of } in &new_shapes {
        let ring = in_standard_order(&scene.corners(shape, kind).unwrap_or_default());
        let points = take_points(scene.mesh, &ring, &limits, places);
        let snapped_pixels = observe_snaps(&ring, &points, places, &mut seen.points);
        let mut corners: Vec<_> = points.into_iter().map(|point| places.corner(point)).collect();
        // The app's corners run counter-clockwise.
        if signed_area(&ring_of(&corners)) > 0.0 {
            corners[1..].reverse();
        }

        let uuid = match kind {
            PolygonKind::Triangle => Some(triangle_uuid(&corners, &mut twins, places)),
            PolygonKind::Zone => None,
        };
        let original = copy_of.map(|face| scene.mesh.faces[face].reference());
        let group = scene.shapes[shape].group.as_deref();
        let polygon = match (&original, name_meant(scene, identities, shape), &uuid) {
            (Some(original), ..) => keys.for_copy(original, earlier_key(new)),
            (None, Some(name), Some(_)) => keys.for_triangle(&name),
            (None, None, Some(uuid)) => PolygonRef { id: unnamed_triangle(uuid), name: None },
            (None, name, None) => keys.for_zone(name, group, earlier_key(new)),
        };
        if let Some(original) = &original {
            seen.shapes.extend(unlisted_namesake(original, &polygon, &corners));
        }
        let added = Addition::new(polygon, uuid, group.map(str::to_owned), corners);
        edits.push(Edit::Add(Addition { copy_of: original, snapped_pixels, ..added }));
    }
    edits
}

/// When a new shape gets its key, the first first.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
enum Turn<'a> {
    /// A name that someone typed has first choice.
    Typed,
    /// An earlier round added it under this key, which it should have again.
    AddedEarlier(&'a PolygonId),
    Last,
}

impl<'a> Turn<'a> {
    fn of(scene: &Scene<'_>, new: &NewShape, earlier_key: Option<&'a PolygonId>) -> Self {
        if new.copy_of.is_none() && scene.shapes[new.shape].name.is_some() {
            return Self::Typed;
        }
        earlier_key.map_or(Self::Last, Self::AddedEarlier)
    }
}

/// The polygons that the state has gained under a numbered key, by their centres.
fn added_earlier<'a>(scene: &Scene<'a>) -> Nearby<&'a PolygonId> {
    let Some(state) = scene.state else { return Nearby::new([]) };
    let gained =
        state.polygons().filter(|(id, _)| is_numbered(id) && scene.mesh.map.polygon(id).is_none());
    Nearby::new(gained.map(|(id, polygon)| (centre(&state.ring(polygon)), id)))
}

/// Eight digits are no number, but the start of a UUID.
fn is_numbered(id: &PolygonId) -> bool {
    let Some((_, number)) = id.key().rsplit_once('-') else { return false };
    number.len() < 8 && number.parse::<u32>().is_ok()
}

/// Notes the vertices that take a point which they are not drawn on. Gives the longest snap, to a
/// tenth of a pixel.
fn observe_snaps(
    ring: &[Point],
    points: &[AnyPoint],
    places: &Places<'_>,
    seen: &mut Vec<OfPoint>,
) -> f64 {
    let mut longest = 0.0_f64;
    for (&vertex, &point) in ring.iter().zip(points) {
        let corner = places.corner(point);
        longest = longest.max(vertex.distance(corner.position));
        if !within(vertex, corner.position, JITTER) {
            let is_a_guess =
                !corner.new && places.candidates(vertex, JITTER).iter().all(|it| it.point != point);
            seen.push(OfPoint::Snapped { onto: corner.point, is_a_guess });
        }
    }
    (longest * 10.0).round() / 10.0
}

/// It is derived from the points. `twins` counts the triangles on them that have one already.
fn triangle_uuid(
    corners: &[Corner],
    twins: &mut HashMap<String, usize>,
    places: &mut Places<'_>,
) -> String {
    let points: Vec<_> = corners.iter().map(|corner| corner.point.id.as_str()).collect();
    let points = points.join(" ");
    let twins = twins.entry(points.clone()).or_default();
    let what = format!("triangle {points} {twins}");
    *twins += 1;
    places.fresh_uuid(&what, |map, uuid| map.listed_polygon(&unnamed_triangle(uuid)).is_none())
}

fn ring_of(corners: &[Corner]) -> Corners {
    corners.iter().map(|corner| corner.position).collect()
}

/// The app's manifest lists only one of the triangles that share a name. The others look new.
fn unlisted_namesake(
    original: &PolygonRef,
    new: &PolygonRef,
    corners: &[Corner],
) -> Option<OfShape> {
    let is_named_triangle =
        original.id.kind == PolygonKind::Triangle && !is_generated(original.label());
    if !is_named_triangle || corners.iter().any(|corner| corner.new) {
        return None;
    }
    let at = centre(&ring_of(corners));
    Some(OfShape::UnlistedNamesake { original: original.clone(), new: new.id.clone(), at })
}

fn unnamed_triangle(uuid: &str) -> PolygonId {
    PolygonId::new(PolygonKind::Triangle, &format!("tri-{}", &uuid[..8]))
}

/// The same ring, wherever the editor started it and whichever way it ran.
fn in_standard_order(ring: &[Point]) -> Corners {
    let cells = |order: &Corners| order.iter().copied().map(cell).collect::<Vec<_>>();
    orders(ring).min_by_key(cells).unwrap_or_default()
}

/// How far each vertex of the new shapes may snap, by its position.
fn snap_limits(scene: &Scene<'_>, new_shapes: &[NewShape]) -> SpatialHash<f64> {
    let mut limits = Vec::new();
    for &NewShape { shape, kind, .. } in new_shapes {
        let ring = scene.corners(shape, kind).unwrap_or_default();
        let limit = snap_distance(&ring, scene.tolerances.snap);
        limits.extend(ring.iter().map(|vertex| (*vertex, limit)));
    }
    // In a pile only some are looked at, and those must not depend on the file's order.
    limits.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    SpatialHash::new(limits)
}

/// Each vertex takes the nearest point within its limit, or makes one. Where two want the same
/// point, the nearer gets it. Vertices on one spot all go by the least of their limits, so that
/// they stay together.
fn take_points(
    mesh: &Mesh<'_>,
    ring: &[Point],
    limits: &SpatialHash<f64>,
    places: &mut Places<'_>,
) -> Vec<AnyPoint> {
    let mut wishes = Vec::new();
    for (vertex, &at) in ring.iter().enumerate() {
        let here = mesh.capped(limits.at(at), MAX_ON_A_SPOT, at);
        let limit = here.copied().fold(f64::INFINITY, f64::min);
        wishes.extend(places.snaps(at, limit).into_iter().map(|candidate| (vertex, candidate)));
    }
    wishes.sort_by_key(|(_, candidate)| thousandths(candidate.distance));
    let mut taken = vec![None; ring.len()];
    for (vertex, candidate) in wishes {
        if taken[vertex].is_none() && !taken.contains(&Some(candidate.point)) {
            taken[vertex] = Some(candidate.point);
        }
    }
    taken.iter().zip(ring).map(|(point, at)| point.unwrap_or_else(|| places.make(*at))).collect()
}
