//! What the steps do besides the plan's changes. No list is cut short.

use foldhash::HashSet;
use geo::Intersects;

use super::importer::{MERGE_DISTANCE, Work, screens};
use super::replace::ReplaceLosses;
use super::trial::{MergedPoints, Trial};
use super::{SideEffect, SideEffectCode as Code, whereabouts};
use crate::base::words::{agree, count, list};
use crate::map::geometry::{bounds, format_position, geo_polygon};
use crate::map::spatial::Boxes;
use crate::map::{Map, Polygon, PolygonId, PolygonKind};
use crate::plan::PointRef;

/// `losses` are given if a step replaces the location. `of_sequel` are those of an undo.
pub(super) fn find(
    trial: &Trial<'_>,
    losses: Option<ReplaceLosses>,
    of_sequel: Vec<(Code, String)>,
) -> Vec<SideEffect> {
    let mut found = of_sequel;
    found.extend(losses.map(of_replace).unwrap_or_default());
    found.extend(of_merges(trial));
    found.extend(of_points(trial.work));
    found.extend(of_zones(trial));
    found.sort_by_key(|(code, _)| *code);
    found.into_iter().map(|(code, message)| SideEffect { code, message }).collect()
}

fn of_replace(losses: ReplaceLosses) -> Vec<(Code, String)> {
    let mut message = format!(
        "Replace deletes the location's {}, which no backup holds, and all that was recorded since \
         this backup was made.",
        screens::LOST_BY_REPLACE
    );
    if !losses.surveys {
        message += " The signal surveys come back as they were exported.";
    }
    let mut found = vec![(Code::LocationReplaced, message)];
    let message = "After Replace, the app works out every point's calibration anew from its \
                   samples. Where those are scattered, a point can shift by tens of centimetres.";
    found.push((Code::CalibrationRecomputed, message.into()));
    if losses.surveys {
        found.push((Code::SurveysLost, "Replace deletes the location's signal surveys.".into()));
    }
    if losses.floor_plan {
        let message = "Replace deletes the floor plan, which this backup does not hold.";
        found.push((Code::FloorPlanLost, message.into()));
    }
    found
}

fn of_merges(trial: &Trial<'_>) -> Vec<(Code, String)> {
    let goal = trial.work.goal;
    let mut found = Vec::new();
    for MergedPoints { points, survivor } in &trial.merges {
        // One that the plan deletes is a change, and no side effect.
        let staying = points.iter().filter(|id| goal.point(id).is_some());
        let names: Vec<_> = staying.map(|id| PointRef::of(id, goal).to_string()).collect();
        if names.len() < 2 {
            continue;
        }
        let message = format!(
            "The points {} lie within {MERGE_DISTANCE} px of each other at {}, and the importer \
             merges them. The one with the most samples stays, and takes the others' shapes and \
             recorded positions. Their scans and photos are lost.",
            list(&names),
            whereabouts(&trial.landmarks, trial.model.position(*survivor))
        );
        found.push((Code::PointsMerged, message));
    }
    for at in &trial.model.risky_merges {
        let message = format!(
            "The merge at {} can leave shapes without a corner, depending on calibration that an \
             export does not show. To be sure, plan against a backup, or first delete the spare \
             points there in the app.",
            whereabouts(&trial.landmarks, *at)
        );
        found.push((Code::MergeUnsure, message));
    }
    found
}

fn of_points(work: &Work<'_>) -> Vec<(Code, String)> {
    let mut found = Vec::new();
    if let n @ 1.. = work.moves.len() {
        let message = format!(
            "The importer clears the calibration of the {}, but keeps the correction that was \
             measured at the old place. In AR, {} can be off by as much as the move, so calibrate \
             {} again.",
            if n == 1 { "point that moves".into() } else { format!("{n} points that move") },
            agree(n, "its marker", "their markers"),
            agree(n, "it", "them")
        );
        found.push((Code::CorrectionKept, message));
    }
    found.extend(photos_kept(work).map(|message| (Code::PhotoKept, message)));
    for (_, point) in work.goal.points().filter(|(id, _)| work.start.point(id).is_none()) {
        if let Some(name) = point.name() {
            let at = format_position(point.position);
            let message = format!("The importer cannot name the new point at {at} “{name}”.");
            found.push((Code::PointUnnamed, message));
        }
    }
    found
}

/// Only a backup tells which points have a photo.
fn photos_kept(work: &Work<'_>) -> Option<String> {
    const UNMARKED: &str = "The importer does not mark a moved point's photo as outdated";
    if !work.start.is_from_backup() {
        let advice = "If one has a photo, take it again.";
        return (!work.moves.is_empty()).then(|| format!("{UNMARKED}. {advice}"));
    }
    let mut names = Vec::new();
    for (id, _) in &work.moves {
        if work.start.point(id).is_some_and(|point| point.has_photo) {
            names.push(PointRef::of(id, work.start).to_string());
        }
    }
    (!names.is_empty()).then(|| format!("{UNMARKED}. Take a new one at {}.", list(&names)))
}

fn of_zones(trial: &Trial<'_>) -> Vec<(Code, String)> {
    let work = trial.work;
    let mut found = Vec::new();
    if trial.runs_triangles_pass() {
        let message = "The importer counts anew which triangles are in each zone. If you chose a \
                       zone's triangles by hand in the app, choose them again afterwards.";
        found.push((Code::MembersRecounted, message.into()));
    } else if let zones @ [_, ..] = &zones_with_other_members(work)[..] {
        let message = format!(
            "After the moves, {} other triangles, but the app keeps the old lists. To edit one, \
             tap the orange number beside the zone in the “Zones” drawer: {}.",
            agree(zones.len(), "1 zone touches", &format!("{} touch", count(zones.len(), "zone"))),
            list(zones)
        );
        found.push((Code::MembersStale, message));
    }
    for zone in &work.new_zones {
        if let Some(old) = work.start.polygon(zone.id) {
            let message = format!(
                "The app cannot change a zone's group, so “{}” is deleted and made again. Its \
                 points keep their calibration. Its lock, and triangles chosen by hand, are reset.",
                old.label(zone.id)
            );
            found.push((Code::ZoneRemade, message));
        }
    }
    if let Some(group) = trial.spare_group {
        let message = format!(
            "The importer reads zones only in a group, and this map shows none, so the app gets \
             the empty group “{}”.",
            screens::group_name(group)
        );
        found.push((Code::GroupMade, message));
    }
    found
}

/// The names of the zones that touch other triangles after the moves than before.
fn zones_with_other_members<'a>(work: &Work<'a>) -> Vec<&'a str> {
    if work.moves.is_empty() {
        return Vec::new();
    }
    let (before, after) = (MemberFinder::of(work.start), MemberFinder::of(work.goal));
    // A zone that is made again is counted as it is made.
    let remade: HashSet<_> = work.new_zones.iter().map(|zone| zone.id).collect();
    let mut names = Vec::new();
    for (id, zone) in work.goal.of_kind(PolygonKind::Zone) {
        if !remade.contains(id)
            && let Some(old) = work.start.polygon(id)
            && before.in_zone(old) != after.in_zone(zone)
        {
            names.push(zone.label(id));
        }
    }
    names
}

/// Finds a zone's members: the triangles that it touches.
struct MemberFinder<'a> {
    map: &'a Map,
    triangles: Boxes<(&'a PolygonId, &'a Polygon)>,
}

impl<'a> MemberFinder<'a> {
    fn of(map: &'a Map) -> Self {
        let triangles = map.of_kind(PolygonKind::Triangle);
        let boxes = triangles.map(|(id, triangle)| (bounds(&map.ring(triangle)), (id, triangle)));
        Self { map, triangles: Boxes::new(boxes) }
    }

    fn in_zone(&self, zone: &Polygon) -> HashSet<&'a PolygonId> {
        let ring = self.map.ring(zone);
        let outline = geo_polygon(&ring);
        let mut members = HashSet::default();
        for &(id, triangle) in self.triangles.meeting(bounds(&ring)) {
            if outline.intersects(&geo_polygon(&self.map.ring(triangle))) {
                members.insert(id);
            }
        }
        members
    }
}
