//! What the app has that the steps did not plan: harm, and other work.

use foldhash::{HashMap, HashSet};
use serde::Serialize;

use super::importer::MERGE_DISTANCE;
use super::record::Record;
use super::standing::Standing;
use super::{what, whereabouts};
use crate::base::words::{agree, short_list};
use crate::map::code_id::comparable;
use crate::map::geometry::{Ring, bounds, centre, footprint, format_position, within};
use crate::map::{Map, Polygon, PolygonId, PolygonKind};
use crate::plan::{
    Addition, Change, Edit, Landmarks, Op, Place, Plan, PointRef, PolygonRef, Purpose,
};

/// A difference between the app and the map that the steps should leave, which is no change of
/// theirs.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Unplanned {
    /// The difference as a plan would name it, such as `move a corner of Hall`.
    pub what: String,
    /// What the app has now.
    pub why: String,
    /// Where on the map it is, in whole pixels.
    #[serde(skip)]
    pub(crate) at: Option<[i64; 2]>,
    /// For a point that has moved, where it should be.
    #[serde(skip)]
    pub(crate) planned_at: Option<[i64; 2]>,
}

impl Unplanned {
    pub(super) fn new(what: String, why: String, at: Option<kurbo::Point>) -> Self {
        Self { what, why, at: at.map(|at| whole_pixels([at.x, at.y])), planned_at: None }
    }
}

/// A verdict can be compared for equality, so it holds no fractions.
fn whole_pixels(position: [f64; 2]) -> [i64; 2] {
    position.map(|along| along.round() as i64)
}

#[derive(Default)]
pub(super) struct Differences {
    pub harm: Vec<Unplanned>,
    pub other_work: Vec<Unplanned>,
}

/// `finished` is [`Standing::finished`].
pub(super) fn find(record: &Record, standing: &Standing<'_>, finished: &Map) -> Differences {
    let plan = Plan::comparing(&standing.after, finished, Purpose::Compare, Vec::new());
    let originals = Originals::of(&standing.after, finished);
    let mut found = Differences::default();
    for change in plan.changes() {
        let slip = match &change.edit {
            Edit::Add(added) => originals
                .doubled_by(added)
                .map(|original| format!("It lies on {original}, which is now there twice.")),
            Edit::Rename { to, .. } if standing.is_typed_by_hand(to) => Some(format!(
                "It is now called “{to}”, like the name that a step had for another zone."
            )),
            _ => None,
        };
        let is_a_slip = slip.is_some();
        let why = slip.unwrap_or_else(|| why(&plan, change));
        let at = place(change, [finished, &standing.after]);
        let planned_at = change.origin().map(whole_pixels);
        let unplanned = Unplanned { planned_at, ..Unplanned::new(what(change), why, at) };
        // Of a layer that the plan did not see, nobody can tell what is new.
        let saw_its_layer = change.polygons().all(|id| record.before.has_any(id.kind()));
        if is_a_slip || is_harm(&change.edit) {
            found.harm.push(unplanned);
        } else if change.op() != Op::Add || saw_its_layer {
            found.other_work.push(unplanned);
        }
    }
    found.harm.extend(harm_to_points(record, standing));
    found.harm.extend(unknown_dangling_polygons(standing));
    found
}

/// The point of a change, or the middle of its polygon in the first of the maps that has it.
fn place(change: &Change, maps: [&Map; 2]) -> Option<kurbo::Point> {
    match &change.edit {
        Edit::Move { to, .. } => Some(*to),
        Edit::Split(departure) | Edit::Attach(departure) => Some(departure.to.position),
        Edit::AddPoint { point } => Some(point.position),
        Edit::DeletePoint { at, .. } => Some(*at),
        _ => {
            let id = change.polygons().next()?;
            maps.into_iter().find_map(|map| Some(centre(&map.ring(map.polygon(id)?))))
        }
    }
}

/// What a person can add or relabel in the app costs nothing.
fn is_harm(edit: &Edit) -> bool {
    match edit {
        Edit::Move { .. }
        | Edit::Split(_)
        | Edit::Attach(_)
        | Edit::Reshape { .. }
        | Edit::Delete { .. }
        | Edit::DeletePoint { .. } => true,
        Edit::Add(_) | Edit::AddPoint { .. } | Edit::Rename { .. } | Edit::Regroup { .. } => false,
    }
}

fn why(plan: &Plan, change: &Change) -> String {
    match &change.edit {
        Edit::Move { from, to, .. } => format!(
            "The point has moved {}, from {} to {}.",
            plan.distance(from.distance(*to)),
            format_position(*from),
            format_position(*to)
        ),
        Edit::Split(departure) | Edit::Attach(departure) => format!(
            "{} {} left the point at {} for one at {}.",
            labels(&departure.polygons),
            agree(departure.polygons.len(), "has", "have"),
            format_position(departure.from),
            format_position(departure.to.position)
        ),
        Edit::Reshape { polygon, .. } => format!("{} has other corners.", the(polygon)),
        Edit::Delete { polygon } => format!("{} is gone.", the(polygon)),
        Edit::DeletePoint { at, polygons, .. } => {
            let gone = format!("The point at {} is gone.", format_position(*at));
            if polygons.is_empty() {
                return gone;
            }
            let has = agree(polygons.len(), "has", "have");
            format!("{gone} {} {has} lost a corner, and cannot be drawn.", labels(polygons))
        }
        Edit::Add(added) => format!("{} is new.", the(&added.polygon)),
        Edit::AddPoint { point } => {
            format!("The point at {} is new.", format_position(point.position))
        }
        Edit::Rename { to, .. } if to.is_empty() => "It has no name now.".into(),
        Edit::Rename { to, .. } => format!("It is now called “{to}”."),
        Edit::Regroup { to: Some(group), .. } => format!("It is now in the group “{group}”."),
        Edit::Regroup { to: None, .. } => "It is now in no group.".into(),
    }
}

/// `The zone`, or `The triangle tri-E325D867`: the words for its change leave such a key out.
fn the(polygon: &PolygonRef) -> String {
    let kind = polygon.id.kind();
    if polygon.is_unnamed() { format!("The {kind} {polygon}") } else { format!("The {kind}") }
}

fn labels(polygons: &[PolygonRef]) -> String {
    short_list(&polygons.iter().map(PolygonRef::label).collect::<Vec<_>>())
}

/// The expected polygons that are still there, for finding the one that a new polygon doubles.
struct Originals<'a> {
    map: &'a Map,
    triangles_by_outline: HashMap<Vec<[i64; 2]>, &'a PolygonId>,
    zones_by_name: HashMap<String, Vec<(&'a PolygonId, &'a Polygon)>>,
}

impl<'a> Originals<'a> {
    fn of(expected: &Map, map: &'a Map) -> Self {
        let mut originals = Self {
            map,
            triangles_by_outline: HashMap::default(),
            zones_by_name: HashMap::default(),
        };
        for (id, polygon) in map.polygons().filter(|(id, _)| expected.polygon(id).is_some()) {
            if id.kind() == PolygonKind::Zone {
                let name = comparable(polygon.label(id));
                originals.zones_by_name.entry(name).or_default().push((id, polygon));
            } else {
                originals.triangles_by_outline.insert(footprint(&map.ring(polygon)), id);
            }
        }
        originals
    }

    /// A triangle with the same outline, or a zone of the same name that it mostly covers: the
    /// importer doubles a zone whose corner was edited. One room can hold two zones on purpose.
    fn doubled_by(&self, added: &Addition) -> Option<PolygonRef> {
        let ring: Ring =
            added.corners.iter().filter_map(|corner| self.map.position(corner.point())).collect();
        if added.polygon.id.kind() != PolygonKind::Zone {
            let id = self.triangles_by_outline.get(&footprint(&ring))?;
            return Some(PolygonRef::of(id, self.map));
        }
        let area = bounds(&ring);
        for (id, zone) in self.zones_by_name.get(&comparable(added.polygon.label()))? {
            let other = bounds(&self.map.ring(zone));
            if 2.0 * area.intersect(other).area() > area.area().min(other.area()) {
                return Some(PolygonRef::of(id, self.map));
            }
        }
        None
    }
}

/// What two maps of the same outlines can still differ in.
fn harm_to_points(record: &Record, standing: &Standing<'_>) -> Vec<Unplanned> {
    let Standing { now, after, .. } = standing;
    // A verb, the point, and what it has come to.
    let mut harmed = Vec::new();
    let mut doubled = HashSet::default();
    for (stray, twin) in &standing.strays {
        // A stray at the place that a point has yet to move to is no twin so far.
        let places = now.position(stray).zip(now.position(twin));
        if places.is_some_and(|(a, b)| within(a, b, MERGE_DISTANCE))
            && !standing.spares.contains(stray)
            && doubled.insert(twin)
        {
            harmed.push(("double", twin, "There are two points here, where there should be one."));
        }
    }
    for id in &standing.replaced {
        harmed.push((
            "replace",
            id,
            "The point that was here is gone, with its calibration. This one is new.",
        ));
    }
    // Calibration that was to return is missing, and has come to no harm.
    let returning: HashSet<_> = record.returned.iter().map(|kept| &kept.point).collect();
    for (id, expected) in after.points().filter(|(id, _)| !returning.contains(id)) {
        let Some(point) = now.point(id) else { continue };
        let is_cleared = now.calibration(point).is_some_and(|calibration| calibration.is_empty());
        if is_cleared
            && !expected.calibration().is_empty()
            && point.position.distance(expected.position) < MERGE_DISTANCE
            && !standing.replaced.contains(id)
        {
            harmed.push(("clear", id, "It should have its calibration, and has none."));
        }
    }

    let (landmarks, mut harm) = (Landmarks::of(after), Vec::new());
    for (verb, id, why) in harmed {
        let at = now.position(id).unwrap_or_default();
        let point = PointRef::of(id, now).among(&[]).words;
        let what = format!("{verb} {point} at {}", whereabouts(&landmarks, at));
        harm.push(Unplanned::new(what, why.into(), Some(at)));
    }
    harm
}

/// One that the steps knew is reported with the point that it lost.
fn unknown_dangling_polygons(standing: &Standing<'_>) -> Vec<Unplanned> {
    let mut harm = Vec::new();
    for id in standing.now.dangling.keys() {
        let is_known = |map: &Map| map.listed_polygon(id).is_some();
        let saw_its_layer = standing.before.has_any(id.kind());
        if saw_its_layer && !is_known(&standing.before) && !is_known(&standing.after) {
            let polygon = PolygonRef::of(id, standing.now);
            let what = format!("add {}", polygon.title(&Place::default()).words);
            let why = format!("{} has lost a corner, and cannot be drawn.", the(&polygon));
            harm.push(Unplanned::new(what, why, None));
        }
    }
    harm
}
