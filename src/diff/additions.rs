//! New triangles and zones, and the points that they take.

use foldhash::HashMap;
use kurbo::Point;

use super::alignment::orders;
use super::identity::{Identities, NewShape};
use super::index::ShapeIndex;
use super::keys::Keys;
use super::labels::name_meant;
use super::mesh::{Corners, Mesh};
use super::observations::{Observations, OfPoint, OfShape};
use super::places::{Places, thousandths};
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
    let earlier_key = |shape: ShapeIndex| {
        let middle = scene.shapes[shape].centre();
        earlier.items(middle, scene.tolerances.snap).next().map(|(_, id)| *id)
    };
    // A name that someone typed has first choice of its key. Of the rest, those that an earlier
    // round added come first, so that they can have the same keys again.
    let mut new_shapes = identities.new_shapes.clone();
    new_shapes.sort_by_cached_key(|new| {
        let (shape, key) = (&scene.shapes[new.shape], earlier_key(new.shape));
        (new.copy_of.is_some() || shape.name.is_none()).then_some((key.is_none(), key))
    });
    let limits = snap_limits(scene, &new_shapes);

    let mut keys = Keys::new(scene.mesh.map, scene.state);
    let (mut edits, mut twins) = (Vec::new(), HashMap::<_, usize>::default());
    for NewShape { shape, kind, copy_of } in new_shapes {
        let ring = in_standard_order(&scene.corners(shape, kind).unwrap_or_default());
        let mut corners = take_points(scene.mesh, &ring, &limits, places);
        for (vertex, corner) in ring.iter().zip(&corners) {
            if !within(*vertex, corner.position, JITTER) {
                let mut here = places.candidates(*vertex, JITTER).into_iter();
                let is_a_guess =
                    !corner.new && here.all(|it| it.corner.point.id != corner.point.id);
                seen.points.push(OfPoint::Snapped { onto: corner.point.clone(), is_a_guess });
            }
        }
        let snaps = ring.iter().zip(&corners).map(|(at, corner)| at.distance(corner.position));
        let snapped_pixels = (snaps.fold(0.0, f64::max) * 10.0).round() / 10.0;
        if signed_area(&corners.iter().map(|corner| corner.position).collect::<Corners>()) > 0.0 {
            corners[1..].reverse();
        }

        let uuid = (kind == PolygonKind::Triangle).then(|| {
            let points: Vec<_> = corners.iter().map(|corner| corner.point.id.as_str()).collect();
            let twins = twins.entry(points.join(" ")).and_modify(|twins| *twins += 1).or_default();
            places.fresh_uuid(&format!("triangle {} {twins}", points.join(" ")), |map, uuid| {
                map.listed_polygon(&unnamed_triangle(uuid)).is_none()
            })
        });
        let original = copy_of.map(|face| scene.mesh.faces[face].reference());
        let group = scene.shapes[shape].group.as_deref();
        let polygon = match (&original, name_meant(scene, identities, shape), &uuid) {
            (Some(original), ..) => keys.for_copy(original, earlier_key(shape)),
            (None, Some(name), Some(_)) => keys.for_triangle(&name),
            (None, None, Some(uuid)) => PolygonRef { id: unnamed_triangle(uuid), name: None },
            (None, name, None) => keys.for_zone(name, group, earlier_key(shape)),
        };
        seen.shapes
            .extend(original.as_ref().and_then(|of| unlisted_namesake(of, &polygon, &corners)));
        let added = Addition::new(polygon, uuid, group.map(str::to_owned), corners);
        edits.push(Edit::Add(Addition { copy_of: original, snapped_pixels, ..added }));
    }
    edits
}

/// The polygons that the state has gained under a numbered key, by their centres.
fn added_earlier<'a>(scene: &Scene<'a>) -> Nearby<&'a PolygonId> {
    let is_numbered = |id: &PolygonId| {
        let number = id.key().rsplit_once('-').map(|(_, number)| number);
        number.is_some_and(|number| number.len() < 8 && number.parse::<u32>().is_ok())
    };
    let gained = scene.state.into_iter().flat_map(|state| {
        let is_gained = |id| is_numbered(id) && scene.mesh.map.polygon(id).is_none();
        let gained = state.polygons().filter(move |(id, _)| is_gained(id));
        gained.map(|(id, polygon)| (centre(&state.ring(polygon)), id))
    });
    Nearby::new(gained)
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
    let at = centre(&corners.iter().map(|corner| corner.position).collect::<Corners>());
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
) -> Vec<Corner> {
    let mut offers = Vec::new();
    for (vertex, &at) in ring.iter().enumerate() {
        let limit =
            mesh.capped(limits.at(at), MAX_ON_A_SPOT, at).copied().fold(f64::INFINITY, f64::min);
        let near = places.snaps(at, limit).into_iter();
        offers.extend(near.map(|near| (thousandths(near.distance), vertex, near.corner)));
    }
    offers.sort_by_key(|(distance, ..)| *distance);
    let mut taken: Vec<Option<Corner>> = vec![None; ring.len()];
    for (_, vertex, corner) in offers {
        let is_free = taken.iter().flatten().all(|other| other.point.id != corner.point.id);
        if is_free && taken[vertex].is_none() {
            taken[vertex] = Some(corner);
        }
    }
    let or_new =
        |(corner, at): (Option<Corner>, &Point)| corner.unwrap_or_else(|| places.make(*at));
    taken.into_iter().zip(ring).map(or_new).collect()
}
