//! What is pinned to the map, and keeps its size there: a mark for each change and notice, and the
//! names of the zones.

use std::collections::BTreeSet;

use foldhash::HashMap;
use kurbo::{Point, Rect};
use serde::Serialize;

use super::entries::NoticeEntry;
use super::outlines::last_ring;
use crate::base::finding::Level;
use crate::base::words::excerpt;
use crate::map::geometry::{Ring, bounds, centre, round_position, xy};
use crate::map::{PolygonId, PolygonKind};
use crate::plan::{Change, Code, Edit, Notice, Op, Outcome, Plan};

/// Each has a shape of its own in `symbols.html`, so that none relies on its colour.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Symbol {
    Move,
    Split,
    Attach,
    Add,
    Reshape,
    Relabel,
    Delete,
    Error,
    Warning,
    Missing,
    Nudge,
    Note,
}

impl Symbol {
    pub fn of_change(op: Op) -> Self {
        match op {
            Op::Move => Self::Move,
            Op::Split => Self::Split,
            Op::Attach => Self::Attach,
            Op::Add => Self::Add,
            Op::Reshape => Self::Reshape,
            Op::Rename | Op::Regroup => Self::Relabel,
            Op::Delete => Self::Delete,
        }
    }

    pub fn of_notice(notice: &Notice) -> Self {
        match (notice.code, notice.level) {
            (Code::MissingPolygon, _) => Self::Missing,
            (Code::BelowThreshold, _) => Self::Nudge,
            (_, Level::Error) => Self::Error,
            (_, Level::Warning) => Self::Warning,
            (_, Level::Info) => Self::Note,
        }
    }
}

#[derive(Serialize)]
pub(super) struct Mark {
    /// A change's number, or a notice's letter.
    pub label: String,
    pub symbol: Symbol,
    #[serde(with = "xy")]
    pub at: Point,
    pub drag: Option<Drag>,
    /// What to bring into view when it is chosen: left, top, right, bottom.
    focus: [f64; 4],
    /// Its place is often that of a change, so it is ringed, and the symbol goes with the label.
    pub is_ringed: bool,
    is_skipped: bool,
    pub tag: Tag,
}

/// The way that a point came to its mark.
#[derive(Serialize)]
pub(super) struct Drag {
    #[serde(with = "xy")]
    pub from: Point,
    degrees: f64,
}

/// Where a label goes.
#[derive(Default, Serialize)]
pub(super) struct Tag {
    /// From what it labels, in CSS pixels.
    pub offset: [f64; 2],
    /// There is no room for it until a map pixel takes this many CSS pixels. Zero is always.
    pub least_zoom: f64,
}

#[derive(Serialize)]
pub(super) struct ZoneName {
    pub text: String,
    #[serde(with = "xy")]
    pub at: Point,
    /// The zone's, in map pixels.
    #[serde(skip)]
    pub width: f64,
    /// The change that makes the zone.
    added_by: Option<usize>,
    pub tag: Tag,
}

impl Mark {
    /// `context` is how much of the floor to show around it, in map pixels.
    fn new(
        label: String,
        symbol: Symbol,
        from: Option<Point>,
        at: Point,
        rings: &[Ring],
        context: f64,
    ) -> Self {
        let extent = Rect::from_points(from.unwrap_or(at), at);
        let extent = rings.iter().fold(extent, |extent, ring| extent.union(bounds(ring)));
        let margin =
            context.max(extent.size().max_side() * if rings.is_empty() { 1.0 } else { 0.2 });
        let Rect { x0, y0, x1, y1 } = extent.inflate(margin, margin).expand();
        let drag = from.map(|from| Drag {
            from: round_position(from),
            degrees: (at - from).atan2().to_degrees().round(),
        });
        let is_ringed = matches!(symbol, Symbol::Error | Symbol::Warning | Symbol::Note);
        Self {
            label,
            symbol,
            is_ringed,
            at: round_position(at),
            drag,
            focus: [x0, y0, x1, y1],
            is_skipped: false,
            tag: Tag::default(),
        }
    }

    pub fn places(&self) -> impl Iterator<Item = Point> {
        self.drag.iter().map(|drag| drag.from).chain([self.at])
    }

    /// The way that is clear of its own arrow, in radians.
    pub fn heading(&self) -> Option<f64> {
        self.drag.as_ref().map(|drag| drag.degrees.to_radians())
    }
}

pub(super) fn of(plan: &Plan, notices: &[NoticeEntry], outcome: &Outcome<'_>) -> Vec<Mark> {
    /// Enough to tell which room a corner is in.
    const CONTEXT_METERS: f64 = 4.0;
    let context = plan.scale().map_or(outcome.before.size().max_side() / 20.0, |scale| {
        scale.pixels_per_meter() * CONTEXT_METERS
    });
    let of_change = |(change, is_kept): (&Change, bool)| {
        let mark = |from, at, rings| {
            Mark::new(
                change.number.to_string(),
                Symbol::of_change(change.op()),
                from,
                at,
                rings,
                context,
            )
        };
        let rings: Vec<Ring> = match &change.edit {
            Edit::Move { .. } | Edit::Split(_) | Edit::Attach(_) => Vec::new(),
            Edit::Add(added) => vec![added.corners.iter().map(|corner| corner.position).collect()],
            edit => edit.polygons().iter().map(|polygon| last_ring(&polygon.id, outcome)).collect(),
        };
        let mark = match &change.edit {
            Edit::Move { from, to, .. } => mark(Some(*from), *to, &rings),
            Edit::Split(departure) | Edit::Attach(departure) => {
                mark(Some(departure.from), departure.to.position, &rings)
            }
            _ => mark(None, centre(&rings.concat()), &rings),
        };
        Mark { is_skipped: !is_kept, ..mark }
    };
    let of_notice = |notice: &NoticeEntry| {
        let (from, at) = (notice.dragged_to.and(notice.at), notice.dragged_to.or(notice.at)?);
        Some(Mark::new(notice.letter.clone()?, notice.symbol, from, at, &notice.rings, context))
    };
    plan.numbered().into_iter().map(of_change).chain(notices.iter().filter_map(of_notice)).collect()
}

pub(super) fn zone_names(plan: &Plan, outcome: &Outcome<'_>) -> Vec<ZoneName> {
    let name = |id: &PolygonId, text, added_by| {
        let ring = last_ring(id, outcome);
        ZoneName {
            text,
            at: round_position(centre(&ring)),
            width: bounds(&ring).width(),
            added_by,
            tag: Tag::default(),
        }
    };
    let (mut names, mut renamed) = (Vec::new(), HashMap::default());
    for change in plan.changes() {
        match &change.edit {
            Edit::Add(added) if added.polygon.id.kind == PolygonKind::Zone => {
                names.push(name(
                    &added.polygon.id,
                    excerpt(added.polygon.label()).into(),
                    Some(change.number),
                ));
            }
            Edit::Rename { polygon, to } => {
                drop(renamed.insert(&polygon.id, format!(" → {}", excerpt(to))))
            }
            _ => {}
        }
    }
    names.extend(outcome.before.of_kind(PolygonKind::Zone).map(|(id, zone)| {
        name(
            id,
            format!("{}{}", excerpt(zone.label(id)), renamed.remove(id).unwrap_or_default()),
            None,
        )
    }));
    names
}

/// The symbols that are on the map.
pub(super) fn legend(marks: &[Mark]) -> Vec<Symbol> {
    marks.iter().map(|mark| mark.symbol).collect::<BTreeSet<_>>().into_iter().collect()
}
