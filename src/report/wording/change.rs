//! The words for each kind of change.

use anstyle::Style;

use super::Description;
use super::phrases::{company, named_or_counted, vector};
use crate::base::words::{agree, count, list};
use crate::map::PolygonKind;
use crate::map::geometry::{JITTER, format_position};
use crate::plan::{Addition, Change, Departure, Edit, Op, Plan, Purpose, Staying, Title};
use crate::report::page::{ADDED, CHANGED, LOST, SPLIT};

/// How changes of one kind are shown.
pub(crate) struct Traits {
    pub sign: char,
    pub verb: &'static str,
    /// What it is counted as: `move`, `new zone`.
    pub noun: &'static str,
    /// The heading that it stands under in a long plan.
    pub section: &'static str,
    pub style: Style,
}

pub(crate) fn traits(change: &Change) -> Traits {
    const LEFT: &str = "Corners that leave their points";
    const NEW: &str = "New shapes";
    const OTHER: &str = "Other changes to shapes";
    let is_zone = change.polygons().next().is_some_and(|id| id.kind == PolygonKind::Zone);
    let (sign, verb, noun, section, style) = match change.op() {
        Op::Move => ('~', "move", "move", "Points that move", CHANGED),
        Op::Split => ('±', "split", "split", LEFT, SPLIT),
        Op::Attach => ('>', "attach", "attachment", LEFT, SPLIT),
        Op::Add if is_zone => ('+', "zone", "new zone", NEW, ADDED),
        Op::Add => ('+', "triangle", "new triangle", NEW, ADDED),
        Op::Reshape if is_zone => ('~', "reshape", "reshaped zone", OTHER, CHANGED),
        Op::Reshape => ('~', "reshape", "reshaped triangle", OTHER, CHANGED),
        Op::Rename => ('~', "rename", "rename", OTHER, CHANGED),
        Op::Regroup => ('~', "regroup", "regrouped zone", OTHER, CHANGED),
        Op::Delete => ('-', "delete", "deletion", "Deletions", LOST),
        Op::AddPoint => ('+', "point", "new point", "New points", ADDED),
        Op::DeletePoint => ('-', "delete", "deleted point", "Deleted points", LOST),
    };
    Traits { sign, verb, noun, section, style }
}

pub(crate) fn describe(plan: &Plan, change: &Change) -> Description {
    let Traits { sign, verb, .. } = traits(change);
    let Title { words: mut subject, id, is_name } = change.title();
    // The verb says that it is a triangle, or a point.
    if !is_name && matches!(change.op(), Op::Add | Op::AddPoint) {
        subject = change.place.to_string().trim_start().to_owned();
    }
    let mut words = Description { sign, verb, subject, id, ..Description::default() };
    if let Some((from, to)) = change.edit.drag() {
        words.headline = vector(plan, to - from);
        words.pixels = format!("{} → {}", format_position(from), format_position(to));
    }
    let group = |group: &Option<String>| group.clone().unwrap_or_else(|| "no group".into());
    match &change.edit {
        Edit::Move { polygons, calibration, .. } => {
            words.detail = format!("with {}", company(polygons));
            match calibration {
                Some(had) if had.is_empty() => words.detail += "; it has no calibration on record",
                Some(had) => words.loss = format!("clears its calibration ({had})"),
                None if plan.body.purpose == Some(Purpose::Undo) => {
                    words.loss = "clears any calibration made since".into();
                }
                None => words.loss = "clears its calibration".into(),
            }
        }
        Edit::Split(departure) => {
            let gets =
                agree(departure.polygons.len(), "gets a corner of its", "get a corner of their");
            words.detail = format!(
                "{} {gets} own; {}",
                company(&departure.polygons),
                old_point(plan, departure)
            );
        }
        Edit::Attach(departure @ Departure { polygons, to, .. }) => {
            let joins = agree(polygons.len(), "joins", "join");
            let (polygons, old) = (company(polygons), old_point(plan, departure));
            words.detail = format!("{polygons} {joins} {}; {old}", to.point.among(&[]));
        }
        Edit::Add(added) => (words.headline, words.detail) = addition(plan, change, added),
        Edit::Reshape { corners, .. } => {
            let corners: Vec<_> = corners.iter().map(|corner| corner.point.to_string()).collect();
            let whose = if plan.body.purpose.is_some() { "other" } else { "the drawing's" };
            words.headline = format!("takes {whose} corners");
            words.detail = format!("on {}", list(&corners));
        }
        Edit::Rename { to, .. } if to.is_empty() => words.headline = "→ no name".into(),
        Edit::Rename { to, .. } => words.headline = format!("→ {to}"),
        Edit::Regroup { from, to, .. } => {
            words.headline = format!("{} → {}", group(from), group(to))
        }
        Edit::Delete { polygon } => {
            // In a comparison, its points may go by changes of their own.
            let points = if plan.body.purpose.is_some() { "" } else { ", and its points stay" };
            words.loss = format!("the {} is deleted{points}", polygon.id.kind);
        }
        Edit::AddPoint { point } => words.pixels = format_position(point.position),
        Edit::DeletePoint { at, polygons, calibration, .. } => {
            words.pixels = format_position(*at);
            let mut lost = Vec::new();
            match calibration {
                Some(had) if had.is_empty() => {
                    words.detail = "it has no calibration on record".into()
                }
                Some(had) => lost.push(format!("its calibration is lost ({had})")),
                None => lost.push("any calibration that it has is lost".into()),
            }
            if !polygons.is_empty() {
                let loses = agree(polygons.len(), "loses", "lose");
                lost.push(format!("{} {loses} a corner", company(polygons)));
            }
            words.loss = lost.join("; ");
        }
    }
    words
}

/// What becomes of the point that polygons leave: `2 triangles keep Fire Exit`.
fn old_point(plan: &Plan, Departure { point, staying, .. }: &Departure) -> String {
    let Staying { zones, triangles, first } = staying;
    let point = point.name.as_deref().unwrap_or("the old point");
    match zones.saturating_add(*triangles) {
        // In a comparison, a change of its own may delete it.
        0 if plan.body.purpose.is_some() => format!("{point} is left with no shape"),
        0 => format!("{point} stays where it is, with no shape"),
        n => {
            let polygons = named_or_counted(first.iter(), *zones, *triangles);
            format!("{polygons} {} {point}", agree(n, "keeps", "keep"))
        }
    }
}

/// The headline and the detail.
fn addition(plan: &Plan, change: &Change, added: &Addition) -> (String, String) {
    let copy = added.copy_of.as_ref().map(|original| format!("a copy of {original}"));
    let group = added.group.as_ref().map(|group| {
        format!("in {}{group}", if added.is_new_group { "the new group " } else { "" })
    });
    let new = added.corners.iter().filter(|corner| corner.new).count();
    // Each split that it needs makes one of its corners.
    let is_split = |number: &&usize| plan.change(**number).is_some_and(|it| it.op() == Op::Split);
    let splits: Vec<_> = change.needs().iter().filter(is_split).map(usize::to_string).collect();
    let existing = added.corners.len().saturating_sub(new + splits.len());
    let mut parts = Vec::new();
    if existing > 0 {
        parts.push(count(existing, "existing point"));
    }
    if !splits.is_empty() {
        let n = splits.len();
        let points = if parts.is_empty() { count(n, "point") } else { n.to_string() };
        parts.push(format!("{points} from {} {}", agree(n, "change", "changes"), list(&splits)));
    }
    if new > 0 {
        parts.push(if parts.is_empty() { count(new, "new point") } else { format!("{new} new") });
    }
    let mut points = parts.join(", ");
    match added.shared_new_points {
        0 => {}
        1 if new == 1 => points += " (shared)",
        shared => points += &format!(" ({shared} shared)"),
    }
    if added.snapped_pixels > JITTER {
        points += &format!("; a corner snaps {} to reach one", plan.distance(added.snapped_pixels));
    }
    ([copy, group].into_iter().flatten().collect::<Vec<_>>().join(", "), points)
}
