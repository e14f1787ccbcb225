//! Does each shape arrive with its outline, its name and its group?

use std::rc::Rc;

use foldhash::HashSet;
use kurbo::Point;
use smallvec::{SmallVec, smallvec};

use super::result::{Polygons, Resulting};
use super::{Accounts, Breach, Case};
use crate::diff::alignment::{corner_pairs, misfit, orders};
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::labels::{is_numbered_after, is_same_group};
use crate::diff::mesh::Corners;
use crate::diff::tolerances::{MAX_CANDIDATES, MAX_CARRIERS, TWICE_ROUNDED};
use crate::map::code_id::{comparable, is_generated, same_name};
use crate::map::geometry::{cell, centre, within};
use crate::map::spatial::Nearby;
use crate::map::{PointId, PolygonId, PolygonKind};
use crate::plan::{Edit, Label, Outcome};
use crate::svg::{Name, NamedGroup};

/// A shape, and the polygon that it became.
pub(super) struct Arrival<'a> {
    pub polygon: &'a Resulting<'a>,
    /// The shape's vertices, in the order of the polygon's corners.
    pub drawn: Corners,
}

/// A vertex, its point, and where that ends up.
#[derive(Clone, Copy)]
pub(super) struct DrawnCorner<'a> {
    pub vertex: Point,
    pub point: &'a PointId,
    pub position: Point,
}

impl<'a> Arrival<'a> {
    pub fn corners(&self) -> impl Iterator<Item = DrawnCorner<'a>> {
        let corners = self.drawn.iter().zip(self.polygon.points).zip(&self.polygon.ring);
        corners.map(|((&vertex, point), &position)| DrawnCorner { vertex, point, position })
    }

    /// A polygon with two corners on one spot needs two points there, and has a notice of its own.
    pub fn is_pinched(&self) -> bool {
        let ring = &self.drawn;
        corner_pairs(ring.len()).any(|(a, b)| within(ring[a], ring[b], TWICE_ROUNDED))
    }
}

struct Comparison<'a> {
    case: &'a Case<'a>,
    accounts: &'a Accounts<'a>,
    edited: &'a Outcome<'a>,
    polygons: &'a Polygons<'a>,
    /// They are named after their original, whatever mark the editor gave them.
    copies: HashSet<&'a PolygonId>,
    /// Where the points go that were chosen to move with everything on them, by where they were.
    carried: Option<Nearby<Point>>,
    /// For each group of the canvas, the group of zones that it is or lies in, by name alone.
    zone_groups: Vec<Option<Rc<str>>>,
}

pub(super) fn compare<'a>(
    case: &'a Case<'a>,
    accounts: &'a Accounts<'a>,
    edited: &'a Outcome<'a>,
    polygons: &'a Polygons<'a>,
) -> (Vec<Breach>, Vec<Arrival<'a>>) {
    let mut copies = HashSet::default();
    for edit in case.edits {
        if let Edit::Add(added) = edit
            && added.copy_of.is_some()
        {
            copies.insert(&added.polygon.id);
        }
    }
    let mut carried = Vec::new();
    for id in case.scene.chosen.moved_points() {
        carried.extend(edited.before.point(id).map(|it| it.position).zip(edited.position(id)));
    }
    carried.sort_by_key(|(_, to)| cell(*to));
    let carried = if carried.is_empty() { None } else { Some(Nearby::new(carried)) };
    let zone_groups = zone_groups(case);
    let comparison = Comparison { case, accounts, edited, polygons, copies, carried, zone_groups };

    let (mut breaches, mut arrivals) = (Vec::new(), Vec::with_capacity(case.scene.shapes.len()));
    for shape in case.scene.shapes.keys().filter(|shape| !accounts.left_out.contains(shape)) {
        match comparison.best_arrival(shape) {
            Some((arrival, faults)) => {
                arrivals.push(arrival);
                breaches.extend(faults);
            }
            None if comparison.is_collapsed(shape) => {}
            None => breaches.push(Breach::Lost(shape)),
        }
    }
    (breaches, arrivals)
}

fn zone_groups(case: &Case<'_>) -> Vec<Option<Rc<str>>> {
    let known: HashSet<_> =
        case.scene.mesh.faces.iter().filter_map(|it| it.polygon.group()).collect();
    let mut groups: Vec<Option<Rc<str>>> = Vec::with_capacity(case.scene.canvas.groups.len());
    for NamedGroup { name, parent, .. } in &case.scene.canvas.groups {
        let name = name.typed();
        let is_for_zones = name.ends_with("-zones") || known.contains(&*name);
        let around = parent.and_then(|parent| groups[parent].clone());
        groups.push(if is_for_zones { Some(name.into()) } else { around });
    }
    groups
}

impl<'a> Comparison<'a> {
    /// Zones can lie on top of each other, so the shape is held to the one that suits it best.
    fn best_arrival(&self, index: ShapeIndex) -> Option<(Arrival<'a>, Vec<Breach>)> {
        let scene = self.case.scene;
        // A corner can join others, and all of them a point that they miss.
        let limit = 2.0 * scene.tolerances.threshold.max(scene.tolerances.snap) + TWICE_ROUNDED;
        let mut best: Option<(Arrival<'a>, Vec<Breach>)> = None;
        for kind in PolygonKind::ALL {
            let Some(corners) = scene.corners(index, kind) else { continue };
            for ring in self.variants(&corners) {
                for (tried, polygon) in self.polygons.like(&ring, limit).enumerate() {
                    let arrival = Arrival { polygon, drawn: paired(&ring, &polygon.ring) };
                    let faults = self.faults(index, &arrival);
                    if faults.is_empty() {
                        return Some((arrival, faults));
                    }
                    // In a pile there is no telling which polygon is whose. Each may come twice.
                    if tried == 2 * MAX_CANDIDATES {
                        scene.mesh.note_cap(centre(&ring));
                        return Some((arrival, Vec::new()));
                    }
                    if best.as_ref().is_none_or(|(_, fewest)| faults.len() < fewest.len()) {
                        best = Some((arrival, faults));
                    }
                }
            }
        }
        best
    }

    /// The ring as it is drawn, and with any of its corners carried along by a chosen move.
    fn variants(&self, ring: &[Point]) -> SmallVec<[Corners; 1]> {
        let mut variants = smallvec![Corners::from_slice(ring)];
        let Some(carried) = &self.carried else { return variants };
        for (corner, vertex) in ring.iter().enumerate() {
            let near = carried.items(*vertex, self.case.scene.tolerances.threshold);
            for (_, to) in self.case.scene.mesh.capped(near, MAX_CARRIERS, *vertex) {
                for mut variant in variants.clone() {
                    variant[corner] = *to;
                    variants.push(variant);
                }
            }
        }
        variants
    }

    fn faults(&self, index: ShapeIndex, arrival: &Arrival<'_>) -> Vec<Breach> {
        let (scene, id) = (self.case.scene, arrival.polygon.id);
        let (shape, is_zone) = (&scene.shapes[index], id.kind == PolygonKind::Zone);
        let mut faults = Vec::new();
        for DrawnCorner { vertex, point, position } in arrival.corners() {
            if !within(vertex, position, TWICE_ROUNDED) && !self.accounts.missed.contains(point) {
                faults.push(Breach::Displaced { shape: index, by: vertex.distance(position) });
                break;
            }
        }
        // Where the rules found no name or no group, the file is asked again.
        let name = if is_zone { shape.name.or(shape.doubtful_name()) } else { shape.name };
        let around = shape.object.group.and_then(|group| self.zone_groups[group].as_deref());
        if let Some(name) = name
            && !self.bears(id, name)
            && !self.accounts.name_not_taken.contains(&index)
        {
            faults.push(Breach::Misnamed { shape: index, label: self.label(id).to_owned() });
        }
        let group = shape.group.as_deref().or(around);
        if is_zone
            && (shape.shows_its_group() || group.is_some())
            && !is_same_group(scene, self.edited.label(id, Label::Group), group)
        {
            faults.push(Breach::Misgrouped(index));
        }
        if shape.is_hidden && !self.keeps_its_name(id) && !self.accounts.hidden.contains(&index) {
            faults.push(Breach::HiddenCounts(index));
        }
        if shape.layer.is_some()
            && shape.object.window.is_some_and(|window| window.crops)
            && self.accounts.decorated.at(shape.centre()).next().is_none()
        {
            faults.push(Breach::Cropped(index));
        }
        faults
    }

    fn label(&self, id: &'a PolygonId) -> &'a str {
        self.edited.label(id, Label::Name).unwrap_or(id.short())
    }

    /// False for a new polygon.
    fn keeps_its_name(&self, id: &PolygonId) -> bool {
        let old = self.edited.before.polygon(id);
        old.is_some_and(|old| old.name() == self.edited.label(id, Label::Name))
    }

    fn bears(&self, id: &'a PolygonId, name: &Name) -> bool {
        let is_keyed = name.raw() == id.key() || is_generated(name.raw());
        if id.kind == PolygonKind::Triangle && is_keyed || self.copies.contains(id) {
            return true;
        }
        let (typed, label) = (name.typed(), self.label(id));
        same_name(&typed, label)
            || is_numbered_after(&comparable(label), &comparable(&typed))
            || self.keeps_its_name(id) && self.was_called(id, name)
    }

    fn was_called(&self, id: &PolygonId, name: &Name) -> bool {
        let Some(face) = self.edited.before.polygons.get_index_of(id) else { return false };
        self.case.scene.names.find(id.kind, name).contains(&FaceIndex::from(face))
    }

    /// A polygon with two corners on one spot, or one on a straight edge, is drawn with fewer.
    fn is_collapsed(&self, index: ShapeIndex) -> bool {
        let scene = self.case.scene;
        let (shape, vertices) = (&scene.shapes[index], scene.shapes[index].vertices());
        let corners = shape.layer.unwrap_or(PolygonKind::Zone).corners();
        (1..corners).contains(&vertices.len())
            && vertices.iter().all(|vertex| scene.mesh.has_point_at(*vertex))
    }
}

/// The ring in the order that lies best on `corners`.
fn paired(ring: &[Point], corners: &[Point]) -> Corners {
    if ring.iter().zip(corners).all(|(a, b)| within(*a, *b, TWICE_ROUNDED)) {
        return ring.into();
    }
    orders(ring)
        .min_by(|a, b| misfit(a, corners).total_cmp(&misfit(b, corners)))
        .unwrap_or_default()
}
