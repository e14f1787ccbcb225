//! The words for a gesture: `62 points move 2.00 m right together, with Room 119 and 4 more zones`.

use std::f64::consts::PI;

use foldhash::HashSet;
use kurbo::{Affine, Vec2};

use super::phrases::{points_by_name, samples, vector};
use super::{Description, traits};
use crate::base::words::{agree, count, list};
use crate::map::PolygonKind;
use crate::plan::{Change, Gesture, GestureKind, Op, Plan, PolygonRef};

/// `members` are the changes to speak of.
pub(crate) fn describe_gesture(plan: &Plan, gesture: &Gesture, members: &[&Change]) -> Description {
    let (moves, departures): (Vec<&Change>, Vec<&Change>) =
        members.iter().partition(|change| change.op() == Op::Move);
    let mut subject = Vec::new();
    subject.extend((!moves.is_empty()).then(|| count(moves.len(), "point")));
    subject.extend((!departures.is_empty()).then(|| count(departures.len(), "corner")));

    let movement = movement(plan, gesture, members.len());
    let together = agree(members.len(), "", " together");
    let headline = format!("{movement}{together}, with {}", carried(members));

    let cleared: Vec<_> = moves.iter().copied().filter(|it| it.loses_calibration()).collect();
    let mut detail = Vec::new();
    if !departures.is_empty() {
        detail.push(left_behind(&departures));
    }
    let loss = match cleared.len() {
        0 => {
            let nothing = agree(moves.len(), "the point has", "the points have");
            detail.extend((!moves.is_empty()).then(|| format!("{nothing} no calibration to lose")));
            String::new()
        }
        _ => format!("clears the calibration of {}{}", points_by_name(&cleared), samples(&cleared)),
    };
    Description {
        sign: members.first().map_or('~', |first| traits(first).sign),
        verb: gesture_verb(gesture.kind),
        subject: list(&subject),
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

/// What `n` points do: `turn 90° clockwise`.
fn movement(plan: &Plan, gesture: &Gesture, n: usize) -> String {
    let transform = gesture.transform();
    let [a, b, _, d, ..] = transform.as_coeffs();
    let (scale, angle) = (Vec2::new(a, b).length(), Vec2::new(a, b).atan2());
    let are = agree(n, "is", "are");
    let also_scaled = match percent(scale) {
        same if same == percent(1.0) => String::new(),
        size => format!(" and {are} scaled to {size}"),
    };
    let moves = agree(n, "moves", "move");
    match gesture.kind {
        GestureKind::Drag => format!("{moves} {}", vector(plan, transform.translation())),
        GestureKind::Scale => format!("{are} scaled to {}", percent(scale)),
        GestureKind::Stretch => {
            let (width, height) = (percent(a), percent(d));
            format!("{are} scaled to {width} in width and {height} in height")
        }
        GestureKind::Turn => {
            let way = match angle {
                _ if degrees(angle.abs()) == degrees(PI) => "",
                0.0.. => " clockwise",
                _ => " anticlockwise",
            };
            let turns = agree(n, "turns", "turn");
            format!("{turns} {}{way}{also_scaled}", degrees(angle.abs()))
        }
        GestureKind::Mirror => format!("{are} mirrored{}{also_scaled}", flip(transform)),
        GestureKind::Other => moves.into(),
    }
}

fn flip(mirror: Affine) -> &'static str {
    // The cosine of one degree.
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

/// The polygons that go along. If none is a zone, where the triangles are.
fn carried(members: &[&Change]) -> String {
    let mut seen = HashSet::default();
    let all = members.iter().flat_map(|change| change.edit.polygons());
    let (zones, triangles): (Vec<&PolygonRef>, Vec<&PolygonRef>) = all
        .filter(|polygon| seen.insert(&polygon.id))
        .partition(|polygon| polygon.id.kind == PolygonKind::Zone);
    if let [first, _, _, _, ..] = zones[..] {
        return format!("{first} and {}", count(zones.len() - 1, "more zone"));
    }
    let mut parts: Vec<_> = zones.iter().map(ToString::to_string).collect();
    match triangles[..] {
        [] if !zones.is_empty() => {}
        [only] => parts.push(only.to_string()),
        _ => parts.push(count(triangles.len(), "triangle")),
    }
    let place = members.iter().map(|change| &change.place).find(|place| !place.is_unknown());
    match place.filter(|_| zones.is_empty()) {
        Some(place) => format!("{}{place}", list(&parts)),
        None => list(&parts),
    }
}

/// What splits and attachments do, as opposed to moves.
fn left_behind(departures: &[&Change]) -> String {
    let n = departures.len();
    let attached = departures.iter().filter(|change| change.op() == Op::Attach).count();
    let fate = match attached {
        0 => agree(n, "the corner gets a point of its own", "the corners get points of their own"),
        _ if attached == n => {
            agree(n, "the corner joins another point", "the corners join other points")
        }
        _ => "the corners get points of their own, or join others",
    };
    let mut seen = HashSet::default();
    let old: Vec<_> = departures.iter().copied().filter(|it| seen.insert(it.point())).collect();
    let stay = agree(old.len(), "stays where it is", "stay where they are");
    let old = if old.iter().any(|change| change.name().is_some()) {
        points_by_name(&old)
    } else {
        agree(old.len(), "the old point", "the old points").into()
    };
    format!("{fate}, and {old} {stay}")
}
