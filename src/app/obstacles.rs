//! Compares a trial with the plan, effect by effect, and says why a change did not arrive.

use std::collections::BTreeMap;

use foldhash::HashSet;
use kurbo::Point;

use super::importer::{
    MERGE_DISTANCE, PointHandle, Skip, StoredTriangle, is_readable_group, is_triangle_name,
    is_writable,
};
use super::trial::Trial;
use super::whereabouts;
use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::base::words::{agree, list};
use crate::map::geometry::centre;
use crate::map::spatial::Nearby;
use crate::map::{PointId, Polygon, PolygonId, PolygonKind};
use crate::plan::{Effect, Label, Landmarks, Op, Plan, PolygonRef};

pub(super) enum Obstacle {
    TriangleStays,
    NoGroup,
    UnusableName,
    NameStays,
    LonePoint,
    Flat,
    Exists,
    /// With the triangle that has its centre here.
    Overlaps(Point),
    /// It lies on this triangle, which the plan deletes.
    Supplants(String),
    /// The importer would put a corner on another point, or merge it with one.
    Crowded,
    /// Three points lie together here, and the importer would merge them wrongly.
    BrokenMerge(Point),
    /// The plan's notice of what the change does without others that were left out.
    Unsound(String),
    /// The numbers of changes that were left out.
    Needs(Vec<usize>),
}

impl Obstacle {
    /// Whether it lies in the importer itself, and not in another change.
    pub fn is_the_importers(&self) -> bool {
        !matches!(self, Self::Unsound(_) | Self::Needs(_))
    }

    pub fn why(&self, landmarks: &Landmarks, has_drawing: bool) -> String {
        match self {
            Self::TriangleStays if !has_drawing => {
                "Nothing in the app deletes one triangle, so it stays.".into()
            }
            Self::NoGroup if !has_drawing => "The app's importer makes a zone only in a group, \
                and nothing in the app takes a zone out of one. To have it in no group, draw it \
                anew in the app."
                .into(),
            Self::TriangleStays => "Nothing in the app deletes one triangle, so it stays. You can \
                keep it and move its corners instead."
                .into(),
            Self::NoGroup => "The app's importer makes a zone only in a group, and nothing in the \
                app takes a zone out of one. Put the zone in a group in the drawing, or draw it in \
                the app."
                .into(),
            Self::UnusableName => "The app cannot take its name, or its group's: that is blank, \
                holds a control character, or means something else to the importer. Choose another."
                .into(),
            Self::NameStays => "Nothing in the app takes a triangle's name away.".into(),
            Self::LonePoint => "The app's importer makes a point only as a corner. Add it by hand \
                in the app."
                .into(),
            Self::Flat => {
                "The app's importer skips a triangle with almost no area. Draw it larger.".into()
            }
            Self::Exists => "The app's importer skips a triangle on the same three points as \
                another. Keep only one of them."
                .into(),
            Self::Overlaps(at) => format!(
                "The app's importer skips a new triangle that overlaps another, however slightly. \
                 This one overlaps the triangle around {}. Let the two meet only at shared \
                 corners.",
                whereabouts(landmarks, *at)
            ),
            Self::Supplants(triangle) => format!(
                "It takes the place of {triangle}, which the app cannot delete, and the app's \
                 importer skips a new triangle that overlaps another."
            ),
            Self::Crowded => format!(
                "One of its corners lies within {MERGE_DISTANCE} px or 1 cm of another point, and \
                 the app's importer would mix the two up. Draw the corner further away, or delete \
                 the spare point in the app."
            ),
            Self::BrokenMerge(at) => format!(
                "It needs the switch “Triangles”, and with that the app's importer would damage \
                 the map as it merges the points that lie together at {}. Delete the spare points \
                 there in the app first.",
                whereabouts(landmarks, *at)
            ),
            Self::Unsound(notice) => format!(
                "It fits only together with another change that is left out. On its own: {notice}"
            ),
            Self::Needs(numbers) => {
                let numbers: Vec<_> = numbers.iter().map(usize::to_string).collect();
                let n = numbers.len();
                let (noun, verb) = (agree(n, "change", "changes"), agree(n, "is", "are"));
                format!("It needs {noun} {}, which {verb} left out.", list(&numbers))
            }
        }
    }
}

/// The changes that did not arrive, by number.
///
/// # Errors
/// When the trial went wrong, and no change is to blame.
pub(super) fn find(plan: &Plan, trial: &Trial<'_>) -> Result<BTreeMap<usize, Obstacle>> {
    let mut found = BTreeMap::new();
    for (change, effect) in plan.effects() {
        if change.op() == Op::AddPoint && change.point().is_some_and(|id| trial.point(id).is_none())
        {
            found.insert(change.number(), Obstacle::LonePoint);
        } else if let Some(obstacle) = obstacle_to(effect, trial) {
            found.entry(change.number()).or_insert(obstacle);
        }
    }
    if found.is_empty() {
        found = broken_merges(plan, trial);
    }
    if found.is_empty() && !is_as_planned(trial) {
        let error = Error::new(
            ErrorKind::Blocked,
            "nothing was written: the app's importer would change more than is planned",
            "Leave changes out to find the one that it cannot take.",
        );
        return Err(error.suggesting(Setting::Selection));
    }
    Ok(found)
}

fn obstacle_to(effect: Effect<'_>, trial: &Trial<'_>) -> Option<Obstacle> {
    let model = &trial.model;
    let planned = effect.polygon().and_then(|polygon| trial.work.goal.polygon(&polygon.id));
    match effect {
        // The one arrives with the polygon that it is made for, and the other is done by hand.
        Effect::MakePoint { .. } | Effect::RemovePoint { .. } => None,
        Effect::MovePoint { point, after, .. } => {
            let position = model.point(&point.id).map(|point| model.position(point));
            (position != Some(after)).then_some(Obstacle::Crowded)
        }
        Effect::SetCorner { polygon, before: (left, _), after } => {
            planned?;
            let (corners, taken) =
                (trial.polygon(&polygon.id)?.corners, trial.point(&after.point.id));
            let is_merged_back = after.new && taken == trial.point(&left.id);
            let uses = corners.iter().filter(|corner| Some(**corner) == taken).count();
            (uses != 1 || is_merged_back).then_some(Obstacle::Crowded)
        }
        Effect::SetRing { polygon, after: None, .. } => {
            let stays = polygon.id.kind() == PolygonKind::Triangle
                && trial.work.start.listed_polygon(&polygon.id).is_some();
            stays.then_some(Obstacle::TriangleStays)
        }
        Effect::SetRing { polygon, after: Some(_), .. } => to_ring(&polygon.id, planned?, trial),
        Effect::SetLabel { polygon, label, .. } => {
            let (planned, arrived) = (planned?, trial.polygon(&polygon.id)?);
            match label {
                Label::Name => to_name(&polygon.id, planned.name(), arrived.name, trial),
                Label::Group if arrived.group != planned.group() => Some(to_making(planned)),
                // It was made again, which finds its corners anew.
                Label::Group => to_ring(&polygon.id, planned, trial),
                // The app gives its own.
                Label::Uuid => None,
            }
        }
    }
}

fn to_name(
    id: &PolygonId,
    planned: Option<&str>,
    arrived: Option<&str>,
    trial: &Trial<'_>,
) -> Option<Obstacle> {
    let is_triangle = id.kind() == PolygonKind::Triangle;
    let Some(name) = planned.map(str::trim) else {
        return (is_triangle && arrived.is_some()).then_some(Obstacle::NameStays);
    };
    // A new triangle that is named like `tri-E325D867` gets a UUID in its place.
    if is_triangle && trial.work.start.polygon(id).is_none() && !is_triangle_name(name) {
        return None;
    }
    (arrived.map(str::trim) != Some(name)).then_some(Obstacle::UnusableName)
}

fn to_ring(id: &PolygonId, planned: &Polygon, trial: &Trial<'_>) -> Option<Obstacle> {
    let Some(arrived) = trial.polygon(id) else {
        return Some(match trial.skip(id) {
            Some(Skip::Flat) => Obstacle::Flat,
            Some(Skip::Exists) => Obstacle::Exists,
            Some(Skip::NoPoint) => Obstacle::Crowded,
            Some(Skip::Overlaps(other)) => to_overlap(trial.model.triangle(other), trial),
            None => to_making(planned),
        });
    };
    let is_collapsed =
        HashSet::from_iter(arrived.corners).len() < HashSet::from_iter(planned.points()).len();
    (is_collapsed || !is_ring(planned.points(), arrived.corners, trial))
        .then_some(Obstacle::Crowded)
}

fn to_overlap(other: &StoredTriangle, trial: &Trial<'_>) -> Obstacle {
    match other.id.as_ref().filter(|id| trial.work.goal.polygon(id).is_none()) {
        Some(deleted) => Obstacle::Supplants(PolygonRef::of(deleted, trial.work.start).to_string()),
        None => Obstacle::Overlaps(centre(&trial.model.ring(&other.corners))),
    }
}

/// Why a zone was not made.
fn to_making(zone: &Polygon) -> Obstacle {
    match zone.group() {
        None => Obstacle::NoGroup,
        Some(group) if is_readable_group(group) && zone.name().is_none_or(is_writable) => {
            Obstacle::Crowded
        }
        Some(_) => Obstacle::UnusableName,
    }
}

fn is_ring(planned: &[PointId], arrived: &[PointHandle], trial: &Trial<'_>) -> bool {
    planned.iter().map(|id| trial.point(id)).eq(arrived.iter().copied().map(Some))
}

/// Blames the changes that bring a point to such a place, or else all that need a triangles pass.
fn broken_merges(plan: &Plan, trial: &Trial<'_>) -> BTreeMap<usize, Obstacle> {
    let broken = &trial.model.broken_merges;
    let Some(&first) = broken.first() else { return BTreeMap::new() };
    let places = Nearby::new(broken.iter().map(|at| (*at, *at)));
    let (mut at_place, mut elsewhere) = (BTreeMap::new(), BTreeMap::new());
    for (change, effect) in plan.effects() {
        let is_of_triangle =
            effect.polygon().is_some_and(|polygon| polygon.id.kind() == PolygonKind::Triangle);
        if is_of_triangle || !effect.corners().is_empty() {
            elsewhere.insert(change.number(), Obstacle::BrokenMerge(first));
        }
        if let Effect::SetCorner { after, .. } = effect
            && let Some((_, at)) = places.items(after.position, MERGE_DISTANCE).next()
        {
            at_place.insert(change.number(), Obstacle::BrokenMerge(*at));
        }
    }
    if at_place.is_empty() { elsewhere } else { at_place }
}

/// Whether the whole map came out as planned, with every point in its place and none to spare.
fn is_as_planned(trial: &Trial<'_>) -> bool {
    let (goal, model) = (trial.work.goal, &trial.model);
    let mut expected = HashSet::default();
    for (id, planned) in goal.points() {
        let Some(point) = trial.point(id) else { return false };
        // A merge leaves a point where its twin was, and no further off.
        if model.position(point).distance(planned.position) >= MERGE_DISTANCE {
            return false;
        }
        expected.insert(point);
    }
    for (id, planned) in goal.polygons() {
        if !trial.polygon(id).is_some_and(|it| is_ring(planned.points(), it.corners, trial)) {
            return false;
        }
    }
    model.broken_merges.is_empty()
        && trial.points().count() == expected.len()
        && trial.points().all(|(_, point)| expected.contains(&point))
}
