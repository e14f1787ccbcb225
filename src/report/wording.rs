//! A plan in words, for the printed plan and the review page alike.

use std::collections::BTreeMap;

use kurbo::Point;
use serde::Serialize;

use crate::base::words::{agree, count, list, short_list};
use crate::map::geometry::{JITTER, format_position};
use crate::map::{Calibration, PolygonKind};
use crate::plan::{Addition, Change, Departure, Edit, Notice, Op, Plan, PolygonRef, Staying};

/// One change. The parts hold names from the drawing, unescaped.
#[derive(Default, Serialize)]
pub(crate) struct Description {
    pub sign: char,
    /// `move`, `split`, `zone`, …
    pub verb: &'static str,
    pub subject: String,
    /// What happens to the subject: `1.24 m right`.
    pub headline: String,
    /// `3532.4, 7055.6 → 3590.9, 7055.6`, for a point that is dragged.
    pub pixels: String,
    pub detail: String,
    /// What is lost for good.
    pub loss: String,
}

pub(crate) fn describe(plan: &Plan, change: &Change) -> Description {
    let dragged = |from: Point, to: Point| Description {
        headline: format!("{} {}", plan.distance(from.distance(to)), direction(from, to)),
        pixels: format!("{} → {}", format_position(from), format_position(to)),
        ..Description::default()
    };
    let departure =
        |sign, verb, Departure { point, from, to, polygons, staying }: &Departure| Description {
            sign,
            verb,
            subject: format!(
                "{} → {}",
                point.among(polygons),
                if to.new { "a new point".into() } else { to.point.to_string() }
            ),
            detail: format!(
                "{}: {}   {}",
                agree(polygons.len(), "leaves", "leave"),
                company(polygons),
                stayers(staying)
            ),
            ..dragged(*from, to.position)
        };
    let about = |sign, verb, polygon: &PolygonRef, headline: String| Description {
        sign,
        verb,
        subject: polygon.to_string(),
        headline,
        ..Description::default()
    };
    let group = |group: &Option<String>| group.clone().unwrap_or_else(|| "no group".into());
    match &change.edit {
        Edit::Move { point, from, to, polygons, calibration } => {
            let (kept, loss) = match calibration {
                Some(calibration) if calibration.is_empty() => {
                    ("; it has no calibration to lose", String::new())
                }
                Some(calibration) => ("", format!("clears its calibration ({calibration})")),
                None => ("", "clears its calibration".into()),
            };
            let detail = format!("with {}{kept}", company(polygons));
            Description {
                sign: '~',
                verb: "move",
                subject: point.among(polygons),
                detail,
                loss,
                ..dragged(*from, *to)
            }
        }
        Edit::Split(split) => departure('±', "split", split),
        Edit::Attach(attach) => departure('>', "attach", attach),
        Edit::Add(added) => {
            let (headline, detail) = addition(plan, added);
            Description {
                detail,
                ..about('+', added.polygon.id.kind.noun(), &added.polygon, headline)
            }
        }
        Edit::Reshape { polygon, corners } => {
            let corners: Vec<_> = corners.iter().map(|corner| corner.point.to_string()).collect();
            Description {
                detail: format!("on {}", list(&corners)),
                ..about('~', "reshape", polygon, "takes the drawing's corners".into())
            }
        }
        Edit::Rename { polygon, to } => about('~', "rename", polygon, format!("→ {to}")),
        Edit::Regroup { polygon, from, to } => {
            about('~', "regroup", polygon, format!("{} → {}", group(from), group(to)))
        }
        Edit::Delete { polygon } => Description {
            detail: "its points stay".into(),
            loss: format!("deletes the {}", polygon.id.kind),
            ..about('-', "delete", polygon, String::new())
        },
    }
}

fn addition(plan: &Plan, added: &Addition) -> (String, String) {
    let copy = added.copy_of.as_ref().map(|original| format!("a copy of {original}"));
    let group = added.group.as_ref().map(|group| {
        format!("in {}{group}", if added.is_new_group { "the new group " } else { "" })
    });
    let new = added.corners.iter().filter(|corner| corner.new).count();
    let mut points = match (added.corners.len() - new, new) {
        (0, new) => count(new, "new point"),
        (existing, 0) => count(existing, "existing point"),
        (existing, new) => format!("{}, {new} new", count(existing, "existing point")),
    };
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

/// As seen on the map, where y points down.
fn direction(from: Point, to: Point) -> &'static str {
    const WAYS: [&str; 8] =
        ["right", "down-right", "down", "down-left", "left", "up-left", "up", "up-right"];
    WAYS[((to - from).atan2() / std::f64::consts::FRAC_PI_4).round().rem_euclid(8.0) as usize
        % WAYS.len()]
}

/// `Dunk Theater and 6 triangles`.
fn company(polygons: &[PolygonRef]) -> String {
    let zones = polygons.iter().filter(|polygon| polygon.id.kind == PolygonKind::Zone).count();
    named_or_counted(polygons, zones, polygons.len() - zones)
}

fn stayers(&Staying { zones, triangles, ref first }: &Staying) -> String {
    match zones.saturating_add(triangles) {
        0 => "no polygon stays, but the old point does".into(),
        n => {
            format!("{}: {}", agree(n, "stays", "stay"), named_or_counted(first, zones, triangles))
        }
    }
}

/// Zones have names that people know; a triangle's is worth giving only when it is alone.
fn named_or_counted(known: &[PolygonRef], zones: usize, triangles: usize) -> String {
    const MAX_ZONES_NAMED: usize = 4;
    let of = |kind| {
        known.iter().filter(move |polygon| polygon.id.kind == kind).map(PolygonRef::to_string)
    };
    let mut parts: Vec<_> = of(PolygonKind::Zone).take(MAX_ZONES_NAMED).collect();
    if zones > parts.len() {
        parts.push(count(zones - parts.len(), "more zone"));
    }
    match of(PolygonKind::Triangle).next() {
        Some(only) if triangles == 1 => parts.push(only),
        _ => parts.extend((triangles > 0).then(|| count(triangles, "triangle"))),
    }
    if parts.is_empty() { "no polygon".into() } else { list(&parts) }
}

/// `museum, exported 2026-01-19 14:30 UTC. Edits count beyond 0.50 m (23.6 px).`
pub(crate) fn heading(plan: &Plan) -> String {
    let body = &plan.body;
    let date = |text: &String| {
        text.parse::<jiff::Timestamp>()
            .map_or_else(|_| text.clone(), |time| time.strftime("%F %R UTC").to_string())
    };
    let exported = body
        .exported_at
        .as_ref()
        .map(|text| format!(", exported {}", date(text)))
        .unwrap_or_default();
    let in_pixels = if plan.scale().is_some() {
        format!(" ({:.1} px)", body.threshold_pixels)
    } else {
        String::new()
    };
    let snap = (body.snap_pixels != body.threshold_pixels)
        .then(|| format!(" Corners snap within {}.", plan.distance(body.snap_pixels)));
    format!(
        "{}{exported}. Edits count beyond {}{in_pixels}.{}",
        body.location,
        plan.distance(body.threshold_pixels),
        snap.unwrap_or_default()
    )
}

/// What a change counts as: `move`, `new zone`.
pub(crate) fn noun(change: &Change) -> &'static str {
    match (change.op(), change.polygons().next().map(|id| id.kind)) {
        (Op::Add, Some(PolygonKind::Zone)) => "new zone",
        (Op::Add, _) => "new triangle",
        (Op::Move, _) => "move",
        (Op::Split, _) => "split",
        (Op::Attach, _) => "attachment",
        (Op::Reshape, _) => "reshaped polygon",
        (Op::Rename, _) => "rename",
        (Op::Regroup, _) => "regrouped zone",
        (Op::Delete, _) => "deletion",
    }
}

/// `Plan: 1 move, 1 split, 1 new zone.`
pub(crate) fn tally(plan: &Plan) -> String {
    let mut counts = BTreeMap::new();
    for change in plan.changes() {
        let kind = change.polygons().next().filter(|_| change.op() == Op::Add).map(|id| id.kind);
        counts.entry((change.op(), kind)).or_insert((0, noun(change))).0 += 1;
    }
    let counts: Vec<_> = counts.into_values().map(|(n, noun)| count(n, noun)).collect();
    let skipped = match plan.skipped().len() {
        0 => String::new(),
        n => format!(" {} skipped.", count(n, "change")),
    };
    format!(
        "Plan: {}.{skipped}",
        if counts.is_empty() { "no changes".into() } else { counts.join(", ") }
    )
}

/// A sentence for the calibration that is lost, and one for what is deleted.
pub(crate) fn losses(plan: &Plan) -> Vec<String> {
    let (mut points, mut samples, mut deleted) = (Vec::new(), 0u64, Vec::new());
    for change in plan.changes() {
        match &change.edit {
            Edit::Move { point, polygons, calibration, .. }
                if !calibration.as_ref().is_some_and(Calibration::is_empty) =>
            {
                points.push(point.name.clone().unwrap_or_else(|| point.among(polygons)));
                samples = samples
                    .saturating_add(calibration.map_or(0, |calibration| calibration.samples));
            }
            Edit::Delete { polygon } => deleted.push(polygon.label()),
            _ => {}
        }
    }
    let mut sentences = Vec::new();
    if !points.is_empty() {
        let (n, amount) = (
            points.len(),
            if samples > 0 {
                format!(" ({})", count(samples as usize, "sample"))
            } else {
                String::new()
            },
        );
        sentences.push(format!(
            "{} {} calibration{amount}: {}.",
            count(n, "point"),
            agree(n, "loses its", "lose their"),
            short_list(&points)
        ));
    }
    if !deleted.is_empty() {
        sentences.push(format!(
            "{} {} deleted: {}.",
            count(deleted.len(), "polygon"),
            agree(deleted.len(), "is", "are"),
            short_list(&deleted)
        ));
    }
    sentences
}

/// Stands for notices that are too many to list.
pub(crate) fn more_of_a_kind(like: &Notice, n: usize) -> String {
    format!("… and {n} more of this kind ({}).", like.code())
}

/// The changes that are left out, as `--skip` takes them: `1,2,5-9`.
pub(crate) fn skipped(plan: &Plan) -> String {
    let format_position = |run: &[Change]| match run {
        [first, _, .., last] => format!("{}-{}", first.number, last.number),
        _ => run.iter().map(|change| change.number.to_string()).collect::<Vec<_>>().join(","),
    };
    plan.skipped()
        .chunk_by(|a, b| b.number.checked_sub(a.number) == Some(1))
        .map(format_position)
        .collect::<Vec<_>>()
        .join(",")
}
