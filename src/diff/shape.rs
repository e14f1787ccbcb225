//! A shape made ready for comparing: its name, its group, and its corners in map pixels.

use std::borrow::Cow;
use std::rc::Rc;

use foldhash::HashMap;
use kurbo::{Affine, Line, ParamCurveNearest, Point};

use super::mesh::{Face, Mesh};
use super::names::NameIndex;
use crate::base::words::count;
use crate::map::code_id::comparable;
use crate::map::geometry::{
    JITTER, ROUNDING, Ring, cell, centre, edges, footprint, format_position, within,
};
use crate::map::{Map, PolygonKind};
use crate::svg::{Canvas, Name, Outline};

pub(super) struct Shape<'a> {
    pub name: Option<&'a Name>,
    /// An id such as `a`, which Illustrator may have given it. A zone might still be called that.
    pub minimal_id: Option<&'a Name>,
    pub layer: Option<PolygonKind>,
    /// Spelt as in the snapshot, if it has such a group.
    pub group: Option<Rc<str>>,
    pub outline: Cow<'a, Outline>,
    pub line: usize,
}

pub(super) fn shapes<'a>(
    canvas: &'a Canvas,
    snapshot: &Map,
    names: &NameIndex<'_>,
) -> Vec<Shape<'a>> {
    let groups = resolve_groups(canvas, snapshot);
    let figures = canvas.shapes.iter().map(|shape| {
        // A zone may really be called `Stroke` or `Group 1`.
        let is_known = |name: &Name| {
            !name.is_minimal() && shape.layer.is_some_and(|kind| !names.find(kind, name).is_empty())
        };
        let name = shape.name.as_ref().filter(|name| !name.is_invented() || is_known(name));
        let around = shape.group.map(|index| &groups[index]);
        let wrapper = around.and_then(|group| group.wrapper).filter(|_| name.is_none());
        // A wrapper that lends its name is not also the zone's group.
        let group = around
            .and_then(|group| group.outermost.as_ref())
            .filter(|(index, _)| Some(*index) != wrapper);
        Shape {
            name: name.or(wrapper.map(|index| &canvas.groups[index].name)),
            minimal_id: shape.name.as_ref().filter(|name| name.is_minimal()),
            layer: shape.layer,
            group: group
                .map(|(_, name)| name.clone())
                .filter(|_| shape.layer == Some(PolygonKind::Zone)),
            outline: Cow::Borrowed(&shape.outline),
            line: shape.line,
        }
    });
    figures.collect()
}

/// What a `g` and those around it mean for the shapes in it.
#[derive(Clone, Default)]
struct Surroundings {
    outermost: Option<(usize, Rc<str>)>,
    /// The group whose name an unnamed shape takes.
    wrapper: Option<usize>,
}

fn resolve_groups(canvas: &Canvas, snapshot: &Map) -> Vec<Surroundings> {
    let known: Vec<&str> = snapshot.polygons().filter_map(|(_, zone)| zone.group()).collect();
    let exact: HashMap<&str, Rc<str>> =
        known.iter().map(|group| (*group, Rc::from(*group))).collect();
    let mut by_code: HashMap<String, Rc<str>> =
        known.iter().rev().map(|group| (comparable(group), exact[group].clone())).collect();
    by_code.remove("");
    let new_spellings = new_spellings(canvas);
    let mut resolved: Vec<Surroundings> = Vec::with_capacity(canvas.groups.len());
    for (index, group) in canvas.groups.iter().enumerate() {
        let mut around = group.parent.map(|parent| resolved[parent].clone()).unwrap_or_default();
        let decoded = group.name.decoded();
        let code = comparable(&decoded);
        let in_snapshot =
            exact.get(group.name.raw()).or(exact.get(&*decoded)).or(by_code.get(&code));
        // A layer within an artboard of its own name is no group.
        if in_snapshot.is_some()
            || !(group.name.is_invented()
                || PolygonKind::ALL.iter().any(|kind| kind.layer() == code))
        {
            let spelling = || {
                in_snapshot
                    .or(new_spellings.get(&code))
                    .cloned()
                    .unwrap_or_else(|| group.name.typed().into())
            };
            around.outermost.get_or_insert_with(|| (index, spelling()));
            let lends_name =
                group.holds_one_shape && in_snapshot.is_none() && !code.ends_with("-zones");
            around.wrapper = lends_name.then_some(index);
        }
        resolved.push(around);
    }
    resolved
}

/// One spelling for the groups of each code ID, whatever their order in the file.
fn new_spellings(canvas: &Canvas) -> HashMap<String, Rc<str>> {
    let mut typed: Vec<_> = canvas
        .groups
        .iter()
        .filter(|group| group.parent.is_none())
        .map(|group| group.name.typed())
        .collect();
    typed.sort_unstable();
    typed
        .into_iter()
        .rev()
        .map(|name| (comparable(&name), name.into()))
        .filter(|(code, _)| !code.is_empty())
        .collect()
}

impl<'a> Shape<'a> {
    /// Brings the outline into map pixels, and drops repeated vertices.
    pub fn settle(&mut self, frame: Affine) {
        if frame != Affine::IDENTITY {
            self.outline.to_mut().transform(frame);
        }
        let repeats = |a: &Point, b: &Point| within(*a, *b, ROUNDING);
        if self.vertices().windows(2).any(|pair| repeats(&pair[0], &pair[1])) {
            self.outline.to_mut().vertices.dedup_by(|a, b| repeats(a, b));
        }
    }

    /// Without the first vertex again at the end.
    pub fn vertices(&self) -> &[Point] {
        match &self.outline.vertices[..] {
            [open @ .., last]
                if open.first().is_some_and(|first| within(*first, *last, ROUNDING)) =>
            {
                open
            }
            all => all,
        }
    }

    /// Its corners as a polygon of this kind, or why it is none, as the end of a sentence.
    pub fn corners(
        &self,
        kind: PolygonKind,
        mesh: &Mesh<'_>,
    ) -> Result<Cow<'_, [Point]>, Flaw<'_>> {
        if let Some(why) = &self.outline.malformed {
            return Err(Flaw::Malformed(why));
        }
        if self.outline.bulge > JITTER {
            return Err(Flaw::Curved);
        }
        let mut corners = Cow::Borrowed(self.vertices());
        if corners.len() > kind.corners() {
            drop_anchors(corners.to_mut(), kind.corners(), mesh);
        }
        if corners.len() == kind.corners() {
            Ok(corners)
        } else {
            Err(Flaw::Corners(corners.len(), kind))
        }
    }

    /// Why it is skipped as a drawing of this entry, if it is.
    pub fn flaw_as(&self, entry: &Face<'_>, mesh: &Mesh<'_>) -> Option<Flaw<'_>> {
        self.corners(entry.kind(), mesh).err().filter(|_| !self.traces(&entry.ring))
    }

    /// Whether a shape with too few corners is just what the ring looks like, as when two of its
    /// points coincide, or an optimiser dropped a corner on a straight edge.
    fn traces(&self, ring: &[Point]) -> bool {
        let vertices = self.vertices();
        let is_on_outline = |corner: &Point| {
            edges(vertices)
                .any(|(a, b)| Line::new(a, b).nearest(*corner, 0.0).distance_sq <= JITTER * JITTER)
        };
        self.outline.malformed.is_none()
            && self.outline.bulge <= JITTER
            && vertices
                .iter()
                .all(|vertex| ring.iter().any(|corner| within(*vertex, *corner, JITTER)))
            && ring.iter().all(is_on_outline)
    }

    /// What to call it in a message, at the start of a sentence.
    pub fn describe(&self) -> String {
        match (self.name, self.vertices()) {
            (Some(name), _) => name.typed(),
            (None, []) => "An unnamed shape".into(),
            (None, vertices) => {
                format!("The unnamed shape at {}", format_position(centre(vertices)))
            }
        }
    }

    /// An order that owes nothing to the file's, nor to where rings start.
    pub fn order(&self) -> impl Ord + use<'a> {
        (footprint(self.vertices()), self.name, self.group.clone(), self.layer)
    }
}

/// Why a shape is no triangle or zone. It prints as the end of a sentence.
pub(crate) enum Flaw<'a> {
    Malformed(&'a str),
    Curved,
    Corners(usize, PolygonKind),
}

impl std::fmt::Display for Flaw<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Malformed(why) => f.write_str(why),
            Self::Curved => f.write_str("has a curved edge or a rounded corner"),
            Self::Corners(found, kind) => {
                write!(f, "has {}, and a {kind} needs {}", count(*found, "corner"), kind.corners())
            }
        }
    }
}

/// Drops vertices that lie on the line between their neighbours, until `wanted` are left.
fn drop_anchors(ring: &mut Ring, wanted: usize, mesh: &Mesh<'_>) {
    // Choosing each time is quadratic, so a long ring is first thinned in one pass.
    const MAX_WEIGHED: usize = 64;
    let offset = |before: Point, at: Point, after: Point| {
        Line::new(before, after).nearest(at, 0.0).distance_sq.sqrt()
    };
    if ring.len() > MAX_WEIGHED {
        let mut kept = vec![ring[0]];
        for pair in ring[1..].windows(2) {
            if kept.last().is_some_and(|last| offset(*last, pair[0], pair[1]) > JITTER) {
                kept.push(pair[0]);
            }
        }
        kept.extend(ring.last());
        *ring = kept;
    }
    while (wanted + 1..=MAX_WEIGHED).contains(&ring.len()) {
        let n = ring.len();
        let offsets = (0..n).map(|index| {
            (index, offset(ring[(index + n - 1) % n], ring[index], ring[(index + 1) % n]))
        });
        // A real corner can lie on a straight edge too, so one that the snapshot has goes last.
        let rank = |&(index, offset): &(usize, f64)| {
            (mesh.has_point_at(ring[index]), (offset * 1e3) as u64, cell(ring[index]))
        };
        let Some((stray, _)) = offsets.filter(|(_, offset)| *offset <= JITTER).min_by_key(rank)
        else {
            return;
        };
        ring.remove(stray);
    }
}
