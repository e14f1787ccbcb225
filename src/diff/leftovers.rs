//! Shapes that could not be used, and faces that have no shape. None passes in silence.

use std::cell::LazyCell;

use kurbo::Point;
use rstar::RTree;
use rstar::primitives::Rectangle;
use typed_index_collections::TiVec;

use super::alignment::has_vertex_at;
use super::identity::{Identities, Stray};
use super::index::{FaceIndex, ShapeIndex};
use super::mesh::Face;
use super::scene::{MAX_NEIGHBOURS, Scene};
use super::shape::Shape;
use crate::base::words::{agree, count, short_list};
use crate::map::PolygonKind;
use crate::map::geometry::{JITTER, bounds, centre};
use crate::map::spatial::{Nearby, SpatialHash, envelope};
use crate::plan::{Code, Notice};

pub(super) struct Leftovers {
    pub is_deleted: TiVec<FaceIndex, bool>,
    /// The shapes in the layers that are no triangle or quadrilateral.
    pub skipped: Vec<ShapeIndex>,
}

pub(super) fn report(
    scene: &Scene<'_>,
    identities: &Identities<'_>,
    sync_deletions: bool,
    notices: &mut Vec<Notice>,
) -> Leftovers {
    let mut skipped = report_strays(scene, &identities.strays, notices);
    let unknown = PolygonKind::ALL.map(|kind| (kind, Unrecognised::of(scene, &skipped, kind)));
    let mut is_deleted: TiVec<_, _> = vec![false; scene.mesh.faces.len()].into();
    for (index, face) in scene.mesh.faces.iter_enumerated() {
        let (label, kind) = (face.label(), face.kind());
        let notice = if let Some(shape) = identities.shape_of(index) {
            let Some(flaw) = scene.shapes[shape].flaw_as(face, &scene.mesh) else { continue };
            skipped.push(shape);
            let message =
                format!("{label} {flaw}. It stays as it was, and its edits are not taken.");
            let line = Some(scene.shapes[shape].line);
            Notice { line, ..Notice::warning(Code::SkippedShape, message) }
        } else {
            let why = if !scene.layers.contains(&kind) {
                format!(" Nor is the `{}` layer, so nothing in it is deleted.", kind.layer())
            } else if unknown.iter().any(|(of, unknown)| *of == kind && unknown.may_be(face)) {
                " It may be a shape that was skipped, so it is never deleted.".into()
            } else if sync_deletions {
                is_deleted[index] = true;
                continue;
            } else {
                String::new()
            };
            let message = format!("{label} is not in the drawing and stays.{why}");
            let warning = Notice::warning(Code::MissingPolygon, message);
            if why.is_empty() { warning } else { warning.without_settings() }
        };
        notices.push(notice.at(centre(&face.ring)).about(face.id));
    }
    skipped.sort_by_cached_key(|&shape| scene.shapes[shape].order());
    Leftovers { is_deleted, skipped }
}

/// Gives those that are skipped for a flaw.
fn report_strays(
    scene: &Scene<'_>,
    strays: &[Stray],
    notices: &mut Vec<Notice>,
) -> Vec<ShapeIndex> {
    let mesh = &scene.mesh;
    let centres =
        LazyCell::new(|| SpatialHash::new(mesh.faces.iter().map(|f| (centre(&f.ring), ()))));
    // Heat maps and spare copies are no edits. A polygon on the mesh's points, or with a face's
    // name, may be one, unless it lies just where a face does.
    let looks_meant = |stray: &Stray, vertices: &[Point]| {
        let is_on_points = || {
            (3..=4).contains(&vertices.len())
                && vertices.iter().filter(|vertex| mesh.has_point_at(**vertex)).count() >= 2
        };
        (stray.namesake.is_some() || is_on_points())
            && centres.at(centre(vertices)).next().is_none()
    };
    let (mut skipped, mut artwork) = (Vec::new(), Vec::new());
    for stray in strays {
        let shape = &scene.shapes[stray.shape];
        let (called, vertices) = (|| shape.describe(), shape.vertices());
        let notice = if let Some(Err(flaw)) = shape.layer.map(|kind| shape.corners(kind, mesh)) {
            skipped.push(stray.shape);
            Notice::warning(Code::SkippedShape, format!("{} {flaw}. It is left out.", called()))
        } else if looks_meant(stray, vertices) {
            let message = format!(
                "{} is in neither the `zones` nor the `triangles` layer, and is left out.",
                called()
            );
            Notice::warning(Code::IgnoredShape, message)
        } else {
            artwork.push(shape);
            continue;
        };
        let notice = Notice { line: Some(shape.line), ..notice };
        notices.push(if vertices.is_empty() { notice } else { notice.at(centre(vertices)) });
    }
    if !artwork.is_empty() {
        // A zone that was drawn in the wrong layer is found by its name.
        let is_like_zone = |shape: &&&Shape<'_>| shape.vertices().len() == 4;
        let zones = artwork.iter().filter(is_like_zone);
        let mut names: Vec<_> = zones.filter_map(|shape| Some(shape.name?.typed())).collect();
        names.sort_unstable();
        let advice = match names.len() {
            0 => String::new(),
            _ => format!(
                " To make a zone of {}, drag {} into a group in `zones`.",
                short_list(&names),
                agree(names.len(), "it", "them"),
            ),
        };
        let artwork = artwork.len();
        let message = format!(
            "{} outside the `zones` and `triangles` layers {} taken for artwork, and ignored.{advice}",
            count(artwork, "shape"),
            agree(artwork, "is", "are"),
        );
        let nothing_is_read = scene.layers.is_empty() && mesh.faces.is_empty();
        let notice = if nothing_is_read { Notice::warning } else { Notice::info };
        notices.push(notice(Code::IgnoredShape, message));
    }
    skipped
}

/// Where a layer has skipped shapes that no name ties to a face.
struct Unrecognised<'a> {
    areas: RTree<Rectangle<[f64; 2]>>,
    /// Those of both layers, by their first vertex. What is left of a polygon may have no area.
    remnants: Nearby<&'a [Point]>,
    /// A shape whose numbers cannot be read could be anywhere.
    anywhere: bool,
}

impl<'a> Unrecognised<'a> {
    fn of(scene: &'a Scene<'_>, skipped: &[ShapeIndex], kind: PolygonKind) -> Self {
        let skipped = || skipped.iter().map(|&shape| &scene.shapes[shape]);
        let in_layer = || skipped().filter(|shape| shape.layer == Some(kind));
        let areas =
            in_layer().map(|shape| Rectangle::from_aabb(envelope(bounds(shape.vertices()))));
        let remnants = skipped().filter_map(|s| Some((*s.vertices().first()?, s.vertices())));
        Self {
            areas: RTree::bulk_load(areas.collect()),
            remnants: Nearby::new(remnants),
            anywhere: in_layer().any(|shape| shape.outline.malformed.is_some()),
        }
    }

    fn may_be(&self, face: &Face<'_>) -> bool {
        let Point { x, y } = centre(&face.ring);
        let near = |corner: &Point| self.remnants.items(*corner, JITTER).take(MAX_NEIGHBOURS);
        let is_remnant = |vertices: &[Point]| {
            vertices.len() > 1 && vertices.iter().all(|vertex| has_vertex_at(&face.ring, *vertex))
        };
        self.anywhere
            || self.areas.locate_all_at_point([x, y]).next().is_some()
            || face.ring.iter().flat_map(near).any(|(_, vertices)| is_remnant(vertices))
    }
}
