//! From loose edits to a plan: their order, their numbers, and what each needs and affects.

use foldhash::{HashMap, HashSet};

use super::outcome::users;
use super::{Body, Change, Edit, Notice, Op, Plan, PolygonRef, Staying, basis, file};
use crate::map::geometry::cell;
use crate::map::{Map, PointId, PolygonId, PolygonKind, Scale};

/// The distances that a plan was made with, in pixels.
#[derive(Clone, Copy)]
pub(crate) struct Tolerances {
    pub threshold: f64,
    pub snap: f64,
    pub scale: Option<Scale>,
}

/// An edit that has no number yet, and the conflict that it settles or would settle.
pub(crate) struct Draft {
    pub edit: Edit,
    pub conflict: Option<Notice>,
}

impl From<Edit> for Draft {
    fn from(edit: Edit) -> Self {
        Self { edit, conflict: None }
    }
}

impl Plan {
    /// `target` is the map that the edits apply to: the state if there is one, else the snapshot.
    pub(crate) fn assemble(
        mut drafts: Vec<Draft>,
        mut notices: Vec<Notice>,
        snapshot: &Map,
        target: &Map,
        tolerances: Tolerances,
    ) -> Self {
        drafts.sort_by(|a, b| order(&a.edit).cmp(&order(&b.edit)));
        let mut changes = Vec::with_capacity(drafts.len());
        for (number, Draft { edit, conflict }) in (1..).zip(drafts) {
            notices.extend(conflict.map(|conflict| conflict.on_change(number)));
            changes.push(Change { number, edit, needs: Vec::new() });
        }
        settle_corners(&mut changes, target);
        name_bystanders(&mut changes, target);
        let body = Body {
            format: file::FormatName::TapdiffPlan,
            version: file::VERSION,
            location: target.location().to_owned(),
            exported_at: snapshot.header.exported_at.clone(),
            pixels_per_meter: tolerances.scale.map(Scale::pixels_per_meter),
            threshold_pixels: tolerances.threshold,
            snap_pixels: tolerances.snap,
            basis: basis::Basis::record(&changes, target),
            digest: String::new(),
            changes,
            skipped: Vec::new(),
            notices,
        };
        Self::new(body).reviewed(target)
    }
}

/// By kind of change, then by name, with the nameless last.
fn order(edit: &Edit) -> impl Ord {
    let op = if edit.op() == Op::Attach { Op::Split } else { edit.op() };
    let point = edit.point().map(|point| (point.name.is_none(), &point.name, &point.id));
    let polygon = edit.polygons().first().filter(|_| point.is_none()).map(|polygon| &polygon.id);
    (op, point, polygon, edit.corners().first().map(|corner| cell(corner.position)))
}

/// Decides which change makes each new point, and so which others need it.
fn settle_corners(changes: &mut [Change], target: &Map) {
    let mut placed_by: HashMap<PointId, (usize, kurbo::Point)> = HashMap::default();
    for Change { number, edit, needs } in changes {
        for corner in edit.corners_mut() {
            let (placed, existing) =
                (placed_by.get(&corner.point.id), target.point(&corner.point.id));
            corner.new = placed.is_none() && existing.is_none();
            corner.position = placed
                .map(|(_, position)| *position)
                .or(existing.map(|point| point.position))
                .unwrap_or(corner.position);
            needs.extend(placed.map(|(number, _)| *number));
        }
        needs.sort_unstable();
        needs.dedup();
        match edit {
            Edit::Move { point, to, .. } => {
                placed_by.insert(point.id.clone(), (*number, *to));
            }
            Edit::Split(departure) | Edit::Attach(departure) if departure.to.new => {
                placed_by.insert(departure.to.point.id.clone(), (*number, departure.to.position));
                *edit = Edit::Split(departure.clone());
            }
            Edit::Split(departure) => *edit = Edit::Attach(departure.clone()),
            _ => {}
        }
    }
}

/// Fills in what the map knows around each edit: who moves along, who stays, what is lost.
fn name_bystanders(changes: &mut [Change], target: &Map) {
    const MAX_NAMED: usize = 6;
    let deleted: HashMap<PolygonId, usize> = (changes.iter())
        .filter(|change| change.op() == Op::Delete)
        .flat_map(|change| change.polygons().map(|id| (id.clone(), change.number)))
        .collect();
    let leaving: HashSet<(PointId, PolygonId)> = (changes.iter())
        .filter(|change| matches!(change.op(), Op::Split | Op::Attach))
        .flat_map(|change| {
            change.polygons().filter_map(|id| Some((change.point()?.clone(), id.clone())))
        })
        .collect();
    let points: Vec<_> = changes.iter().filter_map(Change::point).cloned().collect();
    let users = users(target, &points);
    let groups: HashSet<_> = target.polygons().filter_map(|(_, zone)| zone.group()).collect();
    let mut makers: HashMap<PointId, usize> = HashMap::default();
    for corner in
        changes.iter().flat_map(|change| change.edit.corners()).filter(|corner| corner.new)
    {
        *makers.entry(corner.point.id.clone()).or_default() += 1;
    }
    let mut takers: HashMap<PointId, Vec<usize>> = HashMap::default();
    for Change { number, edit, .. } in changes.iter() {
        let dragged = edit.corners().iter().filter(|corner| users.contains_key(&corner.point.id));
        dragged.for_each(|corner| takers.entry(corner.point.id.clone()).or_default().push(*number));
    }
    let remaining = |point: &PointId| {
        let stays = |id: &&PolygonId| {
            !deleted.contains_key(id) && !leaving.contains(&(point.clone(), (*id).clone()))
        };
        users[point].iter().copied().filter(stays).collect::<Vec<_>>()
    };

    let mut staying: HashMap<PointId, Staying> = HashMap::default();
    for Change { edit, needs, .. } in changes {
        match edit {
            Edit::Move { point, polygons, calibration, .. } => {
                *polygons =
                    remaining(&point.id).into_iter().map(|id| PolygonRef::of(id, target)).collect();
                *calibration = target.point(&point.id).and_then(|point| target.calibration(point));
                // A polygon that is being deleted had no vote. Kept, it would be dragged along.
                needs.extend(users[&point.id].iter().filter_map(|id| deleted.get(id)));
                // Without the changes that put a polygon back on it, it would only lose its calibration.
                needs.extend(
                    takers.get(&point.id).filter(|_| polygons.is_empty()).into_iter().flatten(),
                );
            }
            Edit::Split(departure) | Edit::Attach(departure) => {
                let summary = || {
                    let ids = remaining(&departure.point.id);
                    let zones = ids.iter().filter(|id| id.kind == PolygonKind::Zone).count();
                    let first =
                        ids.iter().take(MAX_NAMED).map(|id| PolygonRef::of(id, target)).collect();
                    Staying { zones, triangles: ids.len() - zones, first }
                };
                departure.staying =
                    staying.entry(departure.point.id.clone()).or_insert_with(summary).clone();
                departure
                    .polygons
                    .iter_mut()
                    .for_each(|polygon| *polygon = PolygonRef::of(&polygon.id, target));
            }
            Edit::Add(addition) => {
                addition.is_new_group =
                    addition.group.as_deref().is_some_and(|group| !groups.contains(group));
                addition.shared_new_points = addition
                    .corners
                    .iter()
                    .filter(|corner| makers.get(&corner.point.id) > Some(&1))
                    .count();
            }
            _ => {}
        }
    }
}
