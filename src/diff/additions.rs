//! New triangles and zones, and the points that they take.

use foldhash::HashMap;
use kurbo::Point;

use super::alignment::orders;
use super::identity::{Identities, NewShape};
use super::index::PointIndex;
use super::keys::Keys;
use super::labels::name_meant;
use super::mesh::Corners;
use super::pairing::Drawn;
use super::places::{Places, thousandths};
use super::scene::Scene;
use crate::map::geometry::{JITTER, cell, centre, signed_area, snap_distance, within};
use crate::map::spatial::{Nearby, SpatialHash};
use crate::map::{Map, PolygonId, PolygonKind};
use crate::plan::{Addition, Code, Corner, Edit, Notice, PolygonRef};

pub(super) fn edits(
    scene: &Scene<'_>,
    identities: &Identities<'_>,
    drawn: &Drawn,
    state: Option<&Map>,
    places: &mut Places<'_>,
    notices: &mut Vec<Notice>,
) -> Vec<Edit> {
    // A name that someone typed has first choice of its key. Of the rest, those that an earlier
    // round added come first, in the order of their keys, so that they get the same numbers again.
    let earlier = added_earlier(scene, state);
    let mut new_shapes = identities.new_shapes.clone();
    new_shapes.sort_by_cached_key(|new| {
        let shape = &scene.shapes[new.shape];
        let mut near = earlier.items(centre(shape.vertices()), scene.tolerances.snap);
        let key = near.next().map(|(_, id)| *id);
        (new.copy_of.is_some() || shape.name.is_none()).then_some((key.is_none(), key))
    });
    let nudged = nudged_points(scene, drawn, places);

    let mut keys = Keys::new(scene.mesh.map);
    let (mut edits, mut twins) = (Vec::new(), HashMap::<_, usize>::default());
    for NewShape { shape, kind, copy_of } in new_shapes {
        let ring = in_standard_order(&scene.corners(shape, kind).unwrap_or_default());
        let limit = snap_distance(&ring, scene.tolerances.snap);
        let mut corners = take_points(&ring, limit, &nudged, places);
        let snaps = ring.iter().zip(&corners).map(|(at, corner)| at.distance(corner.position));
        let snapped_pixels = (snaps.fold(0.0, f64::max) * 10.0).round() / 10.0;
        if signed_area(&corners.iter().map(|corner| corner.position).collect::<Corners>()) > 0.0 {
            corners[1..].reverse();
        }

        let uuid = (kind == PolygonKind::Triangle).then(|| {
            let points: Vec<_> = corners.iter().map(|corner| corner.point.id.as_str()).collect();
            let twins = twins.entry(points.join(" ")).and_modify(|twins| *twins += 1).or_default();
            places.fresh_uuid(&format!("triangle {} {twins}", points.join(" ")), |map, uuid| {
                map.polygon(&unnamed_triangle(uuid)).is_none()
            })
        });
        let original = copy_of.map(|face| scene.mesh.faces[face].reference());
        let group = scene.shapes[shape].group.as_deref();
        let polygon = match (&original, name_meant(scene, identities, shape), &uuid) {
            (Some(original), ..) => keys.for_copy(original),
            (None, Some(name), Some(_)) => keys.for_triangle(&name),
            (None, None, Some(uuid)) => PolygonRef { id: unnamed_triangle(uuid), name: None },
            (None, name, None) => keys.for_zone(name, group),
        };
        notices.extend(original.as_ref().and_then(|of| unlisted_namesake(of, &polygon, &corners)));
        let added = Addition::new(polygon, uuid, group.map(str::to_owned), corners);
        edits.push(Edit::Add(Addition { copy_of: original, snapped_pixels, ..added }));
    }
    edits
}

/// The polygons that the state has gained under a numbered key, by their centres.
fn added_earlier<'a>(scene: &Scene<'_>, state: Option<&'a Map>) -> Nearby<&'a PolygonId> {
    let is_numbered = |id: &PolygonId| {
        let number = id.key().rsplit_once('-').map(|(_, number)| number);
        number.is_some_and(|number| number.len() < 8 && number.parse::<u32>().is_ok())
    };
    let gained = state.into_iter().flat_map(|state| {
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
) -> Option<Notice> {
    let is_named_triangle =
        original.id.kind == PolygonKind::Triangle && !super::labels::is_generated(original.label());
    (is_named_triangle && corners.iter().all(|corner| !corner.new)).then(|| {
        let message = format!(
            "A second triangle is called {original}, and lies on points that exist. The app \
             exports only one triangle of each name, so it may have this one already."
        );
        let ring: Corners = corners.iter().map(|corner| corner.position).collect();
        Notice::warning(Code::AmbiguousReading, message).at(centre(&ring)).about(&new.id)
    })
}

fn unnamed_triangle(uuid: &str) -> PolygonId {
    PolygonId::new(PolygonKind::Triangle, &format!("tri-{}", &uuid[..8]))
}

/// The same ring, wherever the editor started it and whichever way it ran.
fn in_standard_order(ring: &[Point]) -> Corners {
    let cells = |order: &Corners| order.iter().copied().map(cell).collect::<Vec<_>>();
    orders(ring).min_by_key(cells).unwrap_or_default()
}

/// The points that are drawn a little off their place, by where they are drawn.
fn nudged_points(scene: &Scene<'_>, drawn: &Drawn, places: &Places<'_>) -> SpatialHash<PointIndex> {
    let faces = scene.mesh.faces.iter().zip(drawn);
    let corners = faces.flat_map(|(face, ring)| ring.iter().flatten().zip(&face.points));
    SpatialHash::new(corners.map(|(at, point)| (*at, *point)).filter(|&(at, point)| {
        let place = places.position(point);
        !within(at, place, JITTER) && within(at, place, scene.tolerances.threshold)
    }))
}

/// Each vertex takes the nearest point within `limit`, or makes one. Where two want the same
/// point, the nearer gets it. A vertex on a nudged corner means that corner's point.
fn take_points(
    ring: &[Point],
    limit: f64,
    nudged: &SpatialHash<PointIndex>,
    places: &mut Places<'_>,
) -> Vec<Corner> {
    let mut offers = Vec::new();
    for (vertex, &at) in ring.iter().enumerate() {
        let near = places.candidates(at, limit).into_iter();
        offers.extend(near.map(|near| (thousandths(near.distance), vertex, near.corner)));
        let meant = nudged.at(at).next().map(|&point| places.corner(point));
        offers.extend(meant.map(|corner| (thousandths(JITTER), vertex, corner)));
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
