//! One cause, one notice. A triangle that stayed behind, or a point that was dragged across its
//! neighbours, has many triangles overlap or tear, and one remedy mends all of them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use kurbo::Point;

use super::soundness::PlacedPolygon;
use crate::base::words::count;
use crate::map::{PolygonId, PolygonKind};
use crate::plan::{
    Change, Choice, ChoiceKind, Code, Departure, Edit, Notice, Op, Outcome, Plan, notice,
};

/// The number of the change to look at, among those to the fault's polygons: one without which the
/// fault would go, and of those the one that takes a corner furthest.
pub(super) fn blame<'a>(
    fault: &Notice,
    suspects: impl Iterator<Item = &'a Change>,
    outcome: &Outcome<'_>,
) -> Option<usize> {
    let suspicion = |change: &Change| match change.edit.drag() {
        // A move takes every polygon along, and so tears nothing.
        Some(_) if fault.code == Code::TornEdge && change.op() == Op::Move => (false, 0),
        Some((from, to)) => (goes_without(fault, from, to, outcome), from.distance(to) as u64),
        None if change.edit.corners().is_empty() => (false, 0),
        None => (true, u64::MAX),
    };
    suspects.min_by_key(|change| Reverse(suspicion(change))).map(Change::number)
}

/// Whether the fault would go if the corner that was dragged to `to` were back at `from`.
fn goes_without(fault: &Notice, from: Point, to: Point, outcome: &Outcome<'_>) -> bool {
    let mut polygons = Vec::new();
    for id in &fault.polygons {
        let mut polygon = PlacedPolygon::of(id, outcome.points(id).unwrap_or_default(), outcome);
        for corner in polygon.ring.iter_mut().filter(|corner| **corner == to) {
            *corner = from;
        }
        polygons.push(polygon);
    }
    match &polygons[..] {
        [only] => only.new_fault().is_none(),
        [a, b] if fault.code == Code::Overlap => !a.triangle().is_some_and(|it| b.overlaps(&it)),
        _ => false,
    }
}

/// The faults, with one warning in place of all those between the two sides of a split, and one in
/// place of all others of a kind that one change makes.
pub(super) fn fold(plan: &Plan, outcome: &Outcome<'_>, faults: Vec<Notice>) -> Vec<Notice> {
    if faults.is_empty() {
        return faults;
    }
    let splits = lone_splits(plan);
    let (mut others, mut by_split) = (Vec::new(), BTreeMap::new());
    for fault in faults {
        match cause(&fault, &splits, outcome) {
            Some(split) => {
                by_split.entry(split.change.number).or_insert((split, Vec::new())).1.push(fault);
            }
            None => others.push(fault),
        }
    }
    let mut folded: Vec<_> =
        by_split.into_values().map(|(split, faults)| warning(split, &faults)).collect();
    notice::sort(&mut others);
    for alike in others.chunk_by(|a, b| (a.code, a.change) == (b.code, b.change)) {
        match first_for_all(alike) {
            Some(warning) => folded.push(warning),
            None => folded.extend_from_slice(alike),
        }
    }
    folded
}

/// `alike` have one code, and are about one change.
fn first_for_all(alike: &[Notice]) -> Option<Notice> {
    let [first @ Notice { change: Some(_), .. }, _, ..] = alike else { return None };
    let more = match first.code {
        Code::Overlap => "more overlap",
        Code::TornEdge => "more tear",
        Code::Flipped => "more such shape",
        _ => return None,
    };
    let more = count(alike.len() - 1, more);
    let message = format!("{} The same change makes {more}.", first.message);
    Some(Notice { message, polygons: polygons_of(alike), ..first.clone() })
}

fn polygons_of(faults: &[Notice]) -> Vec<PolygonId> {
    let all: BTreeSet<_> = faults.iter().flat_map(|fault| &fault.polygons).collect();
    all.into_iter().cloned().collect()
}

/// A split that is no part of a gesture, and that could be a move.
#[derive(Clone, Copy)]
struct Split<'a> {
    change: &'a Change,
    departure: &'a Departure,
    as_move: &'a Choice,
}

/// By each polygon that leaves.
fn lone_splits(plan: &Plan) -> HashMap<&PolygonId, Vec<Split<'_>>> {
    let mut splits: HashMap<_, Vec<_>> = HashMap::default();
    for as_move in plan.choices().iter().filter(|it| it.is_of(ChoiceKind::Move) && !it.is_taken()) {
        for change in as_move.changes().iter().filter_map(|number| plan.change(*number)) {
            let Edit::Split(departure) = &change.edit else { continue };
            if change.gesture.is_none() && departure.staying.triangles > 0 {
                for polygon in &departure.polygons {
                    let split = Split { change, departure, as_move };
                    splits.entry(&polygon.id).or_default().push(split);
                }
            }
        }
    }
    splits
}

/// The split that one of the fault's two triangles leaves by, while the other stays on the point.
fn cause<'a>(
    fault: &Notice,
    splits: &HashMap<&PolygonId, Vec<Split<'a>>>,
    outcome: &Outcome<'_>,
) -> Option<Split<'a>> {
    let ([a, b], Code::Overlap | Code::TornEdge) = (&fault.polygons[..], fault.code) else {
        return None;
    };
    for (leaver, stayer) in [(a, b), (b, a)] {
        for split in splits.get(leaver).into_iter().flatten() {
            let has_left = outcome.points(leaver)?.contains(&split.departure.to.point.id);
            if has_left && outcome.points(stayer)?.contains(&split.departure.point.id) {
                return Some(*split);
            }
        }
    }
    None
}

fn warning(Split { change, departure, as_move }: Split<'_>, faults: &[Notice]) -> Notice {
    let overlaps = faults.iter().any(|fault| fault.code == Code::Overlap);
    let (code, harm) =
        if overlaps { (Code::Overlap, "overlaps") } else { (Code::TornEdge, "tears") };
    let message = format!(
        "{} stayed behind at {}, so the mesh {harm} there. If you meant to move the point, choose \
         that.",
        count(departure.staying.triangles, PolygonKind::Triangle.noun()),
        change.title(),
    );
    let warning = Notice::warning(code, message).at(departure.from).on_change(change.number);
    Notice { polygons: polygons_of(faults), ..warning }.offering(as_move.id().to_owned())
}
