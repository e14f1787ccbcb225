//! The words for a gesture: `62 points move 2.00 m right together, with Room 119 and 4 more zones`.

use std::f64::consts::PI;

use foldhash::HashSet;
use kurbo::{Affine, Vec2};

use super::phrases::{by_name, named_or_counted, samples, vector};
use super::{Description, traits};
use crate::base::words::{agree, count, list};
use crate::map::PolygonKind;
use crate::map::geometry::JITTER;
use crate::plan::{Change, Gesture, GestureKind, Op, Plan, PolygonRef};

/// `members` are the changes to speak of.
pub(crate) fn describe_gesture(plan: &Plan, gesture: &Gesture, members: &[&Change]) -> Description {
    let (moves, departures): (Vec<&Change>, Vec<&Change>) =
        members.iter().partition(|change| change.op() == Op::Move);
    let mut subject = Vec::new();
    for (changes, noun) in [(&moves, "point"), (&departures, "corner")] {
        if !changes.is_empty() {
            subject.push(count(changes.len(), noun));
        }
    }

    let movement = movement(plan, gesture, members.len());
    let travel = travel(plan, gesture, members);
    let headline = format!("{movement}, with {}{travel}", carried(members));

    let cleared: Vec<_> = moves.iter().copied().filter(|it| it.loses_calibration()).collect();
    let mut detail = Vec::new();
    if !departures.is_empty() {
        detail.push(left_behind(&departures));
    }
    let mut loss = String::new();
    if !cleared.is_empty() {
        let points = by_name(cleared.iter().map(|change| change.name()), "point");
        loss = format!("clears the calibration of {points}{}", samples(&cleared));
    } else if !moves.is_empty() {
        let have = agree(moves.len(), "the point has", "the points have");
        detail.push(format!("{have} no calibration on record"));
    }
    Description {
        sign: members.first().map_or('~', |first| traits(first).sign),
        verb: gesture_verb(gesture.kind),
        subject: list(&subject),
        id: String::new(),
        headline,
        pixels: String::new(),
        detail: detail.join("; "),
        loss,
    }
}

pub(crate) fn gesture_verb(kind: GestureKind) -> &'static str {
    match kind {
        GestureKind::Drag => "drag",
        GestureKind::Turn => "turn",
        GestureKind::Scale => "scale",
        GestureKind::Mirror => "mirror",
        GestureKind::Stretch => "stretch",
        GestureKind::Other => "move",
    }
}

/// What `n` points do: `turn 90° clockwise together`.
fn movement(plan: &Plan, gesture: &Gesture, n: usize) -> String {
    let transform = gesture.transform();
    let [a, b, _, d, ..] = transform.as_coeffs();
    let (scale, angle) = (Vec2::new(a, b).length(), Vec2::new(a, b).atan2());
    let (are, together) = (agree(n, "is", "are"), agree(n, "", " together"));
    let also_scaled = match percent(scale) {
        same if same == percent(1.0) => String::new(),
        size => format!(" and {are} scaled to {size}"),
    };
    let moves = agree(n, "moves", "move");
    match gesture.kind {
        GestureKind::Drag => format!("{moves} {}{together}", vector(plan, transform.translation())),
        GestureKind::Scale => format!("{are} scaled{together} to {}", percent(scale)),
        GestureKind::Stretch => {
            let (width, height) = (percent(a), percent(d));
            format!("{are} scaled{together} to {width} in width and {height} in height")
        }
        GestureKind::Turn => {
            let way = match angle {
                _ if degrees(angle.abs()) == degrees(PI) => "",
                0.0.. => " clockwise",
                _ => " anticlockwise",
            };
            let turns = agree(n, "turns", "turn");
            format!("{turns} {}{way}{together}{also_scaled}", degrees(angle.abs()))
        }
        GestureKind::Mirror => format!("{are} mirrored{}{together}{also_scaled}", flip(transform)),
        GestureKind::Other => format!("{moves}{together}"),
    }
}

/// How far the points go as a whole, which a turn or a scale does not tell.
fn travel(plan: &Plan, gesture: &Gesture, members: &[&Change]) -> String {
    let drags = members.iter().filter_map(|change| change.edit.drag());
    let mean = drags.map(|(from, to)| to - from).sum::<Vec2>() / members.len() as f64;
    // About their own middle, they go nowhere but for rounding.
    let is_edit = mean.length() > plan.body.threshold_pixels.max(JITTER);
    if gesture.kind == GestureKind::Drag || !is_edit {
        return String::new();
    }
    let whose = agree(members.len(), "it", "their middle");
    format!("; {whose} moves {}", vector(plan, mean))
}

fn flip(mirror: Affine) -> &'static str {
    /// The cosine of one degree. No eye tells an axis that leans less from an upright one.
    const UPRIGHT: f64 = 0.999_85;
    let [a, b, ..] = mirror.as_coeffs();
    match a / a.hypot(b) {
        UPRIGHT.. => " top to bottom",
        cosine if cosine <= -UPRIGHT => " left to right",
        _ => "",
    }
}

fn percent(factor: f64) -> String {
    format!("{}%", (factor * 1000.0).round() / 10.0)
}

fn degrees(radians: f64) -> String {
    format!("{}°", (radians.to_degrees() * 10.0).round() / 10.0)
}

/// The polygons of some changes in words, and how many there are.
fn polygons_of(changes: &[&Change]) -> (String, usize) {
    let mut seen = HashSet::default();
    let all = changes.iter().flat_map(|change| change.edit.polygons());
    let (zones, triangles): (Vec<&PolygonRef>, Vec<&PolygonRef>) = all
        .filter(|polygon| seen.insert(&polygon.id))
        .partition(|polygon| polygon.id.kind == PolygonKind::Zone);
    let words = match zones[..] {
        [first, _, _, _, ..] => format!("{first} and {}", count(zones.len() - 1, "more zone")),
        _ => {
            named_or_counted(zones.iter().chain(&triangles).copied(), zones.len(), triangles.len())
        }
    };
    (words, seen.len())
}

/// The polygons that go along. If none is a zone, it says where they are.
fn carried(members: &[&Change]) -> String {
    let (polygons, _) = polygons_of(members);
    let mut ids = members.iter().flat_map(|change| change.polygons());
    match members.iter().map(|change| &change.place).find(|place| !place.is_unknown()) {
        Some(place) if ids.all(|id| id.kind != PolygonKind::Zone) => format!("{polygons}{place}"),
        _ => polygons,
    }
}

/// What splits and attachments do: `Lobby gets 4 corners of its own; the old points stay …`.
fn left_behind(departures: &[&Change]) -> String {
    let (polygons, n) = polygons_of(departures);
    let attached = departures.iter().filter(|change| change.op() == Op::Attach).count();
    let mut deeds = Vec::new();
    if attached < departures.len() {
        let corners = count(departures.len() - attached, "corner");
        deeds.push(format!(
            "{} {corners} of {} own",
            agree(n, "gets", "get"),
            agree(n, "its", "their")
        ));
    }
    if attached > 0 {
        deeds.push(format!("{} {}", agree(n, "joins", "join"), count(attached, "other point")));
    }
    let mut seen = HashSet::default();
    let old: Vec<_> = departures.iter().filter(|change| seen.insert(change.point())).collect();
    let stay = agree(old.len(), "stays where it is", "stay where they are");
    let old = if old.iter().any(|change| change.name().is_some()) {
        by_name(old.iter().map(|change| change.name()), "point")
    } else {
        agree(old.len(), "the old point", "the old points").into()
    };
    format!("{polygons} {}; {old} {stay}", list(&deeds))
}
