//! What is pinned to the map, and keeps its size there: a mark for each change and notice, and the
//! names of the zones.

use foldhash::HashMap;
use kurbo::{Point, Rect};
use serde::Serialize;

use super::notices::NoticeRow;
use super::outlines::last_ring;
use super::symbol::Symbol;
use crate::base::words::excerpt;
use crate::map::geometry::{Ring, bounds, centre, round_position, xy};
use crate::map::{Map, PolygonId, PolygonKind};
use crate::plan::{Change, Effect, Label, Op, Outcome, Plan};

#[derive(Serialize)]
pub(super) struct Mark {
    /// A change's number, or a notice's letter.
    pub label: String,
    pub symbol: Symbol,
    #[serde(with = "xy")]
    pub at: Point,
    drag: Option<Drag>,
    /// What to bring into view when it is chosen: left, top, right, bottom.
    focus: [f64; 4],
    pub look: Look,
    /// The points that a change makes, or the stray corners of a shape that is left out.
    corners: Vec<Corner>,
    /// The shapes that it is about.
    #[serde(skip)]
    pub rings: Vec<Ring>,
    is_skipped: bool,
    pub tag: Tag,
}

/// What stands at a mark's place, beside its label.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Look {
    Symbol,
    /// A notice's place is often that of a change, so the symbol goes with the label.
    Ring,
    /// Nothing: the shape's outline says where it is, and a sign would be taken for a point.
    Shape,
}

#[derive(Serialize)]
struct Corner(#[serde(with = "xy")] Point);

/// The way that a point came to its mark.
#[derive(Serialize)]
struct Drag {
    #[serde(with = "xy")]
    from: Point,
    degrees: f64,
}

/// Where a label goes.
#[derive(Default, Serialize)]
pub(super) struct Tag {
    /// From what it labels, in CSS pixels.
    pub offset: [f64; 2],
    /// There is no room for it until a map pixel takes this many CSS pixels. Zero is always.
    pub min_zoom: f64,
    /// It has no room in the view that is printed, and that a page without its script shows.
    pub is_crowded_on_paper: bool,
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

/// What a mark points out.
struct Subject<'a> {
    /// Where a dragged point was.
    from: Option<Point>,
    at: Point,
    rings: &'a [Ring],
}

impl Mark {
    /// `surroundings` is how much of the floor to show around it, in map pixels.
    fn new(label: String, symbol: Symbol, subject: &Subject<'_>, surroundings: f64) -> Self {
        let &Subject { from, at, rings } = subject;
        let extent = Rect::from_points(from.unwrap_or(at), at);
        let extent = rings.iter().fold(extent, |extent, ring| extent.union(bounds(ring)));
        let margin_share = if rings.is_empty() { 1.0 } else { 0.2 };
        let margin = surroundings.max(extent.size().max_side() * margin_share);
        let Rect { x0, y0, x1, y1 } = extent.inflate(margin, margin).expand();
        let drag = from.map(|from| Drag {
            from: round_position(from),
            degrees: (at - from).atan2().to_degrees().round(),
        });
        Self {
            label,
            symbol,
            look: match symbol {
                Symbol::Error | Symbol::Warning | Symbol::Note => Look::Ring,
                Symbol::Add => Look::Shape,
                _ => Look::Symbol,
            },
            corners: Vec::new(),
            rings: rings.to_vec(),
            at: round_position(at),
            drag,
            focus: [x0, y0, x1, y1],
            is_skipped: false,
            tag: Tag::default(),
        }
    }

    /// Where it has a sign.
    pub fn places(&self) -> impl Iterator<Item = Point> {
        let own = (self.look != Look::Shape).then_some(self.at);
        let corners = self.corners.iter().map(|Corner(at)| *at);
        self.drag.iter().map(|drag| drag.from).chain(own).chain(corners)
    }

    /// The symbols that a change's mark puts on the map.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        [self.symbol].into_iter().chain(self.corners.iter().map(|_| Symbol::Point))
    }

    /// Its places, and the vertices of its shapes.
    pub fn reach(&self) -> impl Iterator<Item = Point> {
        self.places().chain(self.rings.iter().flatten().copied())
    }

    /// The way that is clear of its own arrow, in radians.
    pub fn heading(&self) -> Option<f64> {
        self.drag.as_ref().map(|drag| drag.degrees.to_radians())
    }
}

/// Enough of the floor to tell which room a corner is in, in map pixels.
fn surroundings(plan: &Plan, map: &Map) -> f64 {
    const METERS: f64 = 4.0;
    plan.scale().map_or(map.size().max_side() / 20.0, |scale| scale.pixels_per_meter() * METERS)
}

/// `whole` is the outcome of every change, the skipped ones too.
pub(super) fn of_changes(plan: &Plan, whole: &Outcome<'_>) -> Vec<Mark> {
    let surroundings = surroundings(plan, whole.before);
    let mut marks = Vec::new();
    for (change, is_kept) in plan.numbered() {
        marks.push(Mark { is_skipped: !is_kept, ..of_change(plan, change, whole, surroundings) });
    }
    marks
}

fn of_change(plan: &Plan, change: &Change, whole: &Outcome<'_>, surroundings: f64) -> Mark {
    let (mut dragged, mut rings, mut point) = (None, Vec::new(), None);
    let (mut symbol, mut corners) = (Symbol::of_change(change.op()), Vec::new());
    for effect in plan.effects_of(change) {
        match effect {
            Effect::MovePoint { before, after, .. } => dragged = Some((before, after)),
            Effect::SetCorner { before: (_, before), after, .. } => {
                dragged = Some((before, after.position));
            }
            Effect::SetRing { polygon, .. } | Effect::SetLabel { polygon, .. } => {
                rings = vec![last_ring(&polygon.id, whole)];
            }
            Effect::RemovePoint { before, .. } => point = Some(before),
            Effect::MakePoint { after, .. } if change.op() == Op::AddPoint => {
                (point, symbol) = (Some(after), Symbol::Point);
            }
            // A split's own symbol stands on its new point.
            Effect::MakePoint { .. } if change.op() == Op::Split => {}
            Effect::MakePoint { after, .. } => corners.push(Corner(round_position(after))),
        }
    }
    let subject = match dragged {
        Some((from, at)) => Subject { from: Some(from), at, rings: &[] },
        None => Subject {
            from: None,
            at: point.unwrap_or_else(|| centre(&rings.concat())),
            rings: &rings,
        },
    };
    let mark = Mark::new(change.number().to_string(), symbol, &subject, surroundings);
    Mark { corners, ..mark }
}

pub(super) fn of_notices(plan: &Plan, notices: &[NoticeRow], map: &Map) -> Vec<Mark> {
    let surroundings = surroundings(plan, map);
    notices.iter().filter_map(|notice| of_notice(notice, surroundings)).collect()
}

/// `None` for a notice that has no place.
fn of_notice(notice: &NoticeRow, surroundings: f64) -> Option<Mark> {
    let (from, at) = (notice.dragged_to.and(notice.at), notice.dragged_to.or(notice.at)?);
    let subject = Subject { from, at, rings: &notice.rings };
    let mut mark = Mark::new(notice.letter.clone()?, notice.symbol, &subject, surroundings);
    if let Some(sketch) = &notice.sketch {
        mark.look = Look::Shape;
        mark.at = round_position(middle(&sketch.rings.concat()));
        mark.corners = sketch.stray_corners.iter().copied().map(Corner).collect();
    }
    Some(mark)
}

/// The middle of the box around a ring. Unlike the mean of its vertices, it is not drawn towards
/// the many that trace a curve.
fn middle(ring: &[Point]) -> Point {
    bounds(ring).center()
}

/// The new zones first, so that their names get room. A renamed zone has both its names.
pub(super) fn zone_names(plan: &Plan, whole: &Outcome<'_>) -> Vec<ZoneName> {
    let name = |id: &PolygonId, text, added_by| {
        let ring = last_ring(id, whole);
        let (at, width) = (round_position(centre(&ring)), bounds(&ring).width());
        ZoneName { text, at, width, added_by, tag: Tag::default() }
    };
    let (mut names, mut new_names) = (Vec::new(), HashMap::default());
    for (change, effect) in plan.effects() {
        if let Effect::SetRing { polygon, before: None, .. } = effect
            && polygon.id.kind == PolygonKind::Zone
        {
            names.push(name(&polygon.id, excerpt(polygon.label()).into(), Some(change.number())));
        }
        if let Effect::SetLabel { polygon, label: Label::Name, after: Some(after), .. } = effect {
            new_names.insert(&polygon.id, after);
        }
    }
    for (id, zone) in whole.before.of_kind(PolygonKind::Zone) {
        let old = excerpt(zone.label(id));
        let text = match new_names.get(id) {
            Some(new) => format!("{old} → {}", excerpt(new)),
            None => old.into(),
        };
        names.push(name(id, text, None));
    }
    names
}
