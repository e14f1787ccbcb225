//! A shape made ready for comparing: its name, its group, and its corners in map pixels.

mod corners;
mod groups;
mod subpaths;

use std::borrow::Cow;
use std::fmt;
use std::rc::Rc;

use kurbo::{Affine, Point};

use super::mesh::{Face, Mesh};
use super::names::NameIndex;
use crate::base::words::{count, list};
use crate::map::geometry::{
    JITTER, ROUNDING, centre, footprint, format_position, signed_area, within,
};
use crate::map::{Map, PolygonKind};
use crate::plan::{Code, Notice};
use crate::svg::stroke::is_near;
use crate::svg::{Canvas, Form, GroupIndex, Name, Object, Outline};
use groups::{Member, is_known};
use subpaths::KnownPoints;

pub(super) struct Shape<'a> {
    pub name: Option<&'a Name>,
    /// An id such as `a`, which Illustrator may have given it. A zone might still be called that.
    pub minimal_id: Option<&'a Name>,
    pub layer: Option<PolygonKind>,
    /// Spelt as in the snapshot, if it has such a group.
    pub group: Option<Rc<str>>,
    pub outline: Cow<'a, Outline>,
    pub line: usize,
    /// Whether it is one of several polygons of one path, which all have the path's name.
    pub shares_element: bool,
    remarks: Vec<Remark>,
}

/// How a shape differs from what was drawn.
enum Remark {
    /// What was left out of it, as a noun for each thing.
    Decoration(Vec<&'static str>),
    /// It was a stroke with no fill, which may have lain to either side of its path.
    OnlyStroke,
    /// The name of a small quadrilateral in its group, which was left out.
    NamedDetail(String),
    /// Its id, which was taken for one that an editor made up.
    DefaultName(String),
    /// The name of a group around it, which was not taken.
    OuterName(String),
}

impl Remark {
    fn code(&self) -> Code {
        match self {
            Self::Decoration(_) | Self::OnlyStroke | Self::NamedDetail(_) => Code::Decoration,
            Self::DefaultName(_) | Self::OuterName(_) => Code::NameKept,
        }
    }
}

/// The shapes that may be polygons. Decoration is left out: see [`notices`].
pub(super) fn shapes<'a>(
    canvas: &'a Canvas,
    snapshot: &Map,
    names: &NameIndex<'_>,
) -> Vec<Shape<'a>> {
    let points = KnownPoints::new(canvas, snapshot);
    let mut members = Vec::with_capacity(canvas.objects.len());
    // Where each object's shapes start among the members, and where the last one's end.
    let mut starts = Vec::with_capacity(canvas.objects.len() + 1);
    for object in &canvas.objects {
        starts.push(members.len());
        add_members(object, &points, names, &mut members);
    }
    starts.push(members.len());

    let meanings = groups::meanings(canvas, snapshot, names);
    for (index, group) in canvas.groups.iter().enumerate().rev() {
        let objects = starts.get(group.objects.start..=group.objects.end);
        if let Some(&[start, .., end]) = objects.filter(|_| meanings[index].may_wrap) {
            groups::unwrap(GroupIndex(index), group, &mut members[start..end], names, &points);
        }
    }

    let finish = |mut member: Member<'a>| {
        let Member { ref shape, parent, wrapper, is_decoration, .. } = member;
        // An image matters here only if it may be a polygon that was turned into pixels.
        let is_mere_image = shape.outline.form == Form::Image
            && !shape.name.is_some_and(|name| is_known(name, shape.layer, names));
        if shape.layer == Some(PolygonKind::Zone) {
            let outermost = parent.and_then(|parent| meanings[parent].outermost);
            let group = outermost.filter(|_| outermost != wrapper);
            member.shape.group = group.and_then(|group| meanings[group].spelling.clone());
            let lost_name = member.lost_name(group, canvas);
            member.shape.remarks.extend(lost_name);
        }
        (!is_decoration && !is_mere_image).then_some(member.shape)
    };
    members.into_iter().filter_map(finish).collect()
}

fn add_members<'a>(
    object: &'a Object,
    points: &KnownPoints<'_>,
    names: &NameIndex<'_>,
    members: &mut Vec<Member<'a>>,
) {
    let Object { layer, line, .. } = *object;
    let name = object.name.as_ref();
    let mut add = |outline, shares_element, remark: Option<Remark>| {
        let shape = Shape {
            name: name.filter(|name| !name.is_invented() || is_known(name, layer, names)),
            minimal_id: name.filter(|name| name.is_minimal()),
            layer,
            group: None,
            outline,
            line,
            shares_element,
            remarks: Vec::from_iter(remark),
        };
        members.push(Member {
            shape,
            doubtful_name: name.filter(|name| name.is_doubtful()),
            parent: object.group,
            wrapper: None,
            passed_over: None,
            is_decoration: false,
        });
    };
    if let [only] = &object.outlines[..] {
        return add(Cow::Borrowed(only), false, None);
    }
    let (outlines, mut remark) = subpaths::read(&object.outlines, points);
    let shares_element = outlines.len() > 1;
    for outline in outlines {
        add(outline, shares_element, remark.take());
    }
}

/// A note for each shape in the layers that is not all of what was drawn. They must be settled.
pub(super) fn notices<'s, 'a: 's>(shapes: impl IntoIterator<Item = &'s Shape<'a>>) -> Vec<Notice> {
    let mut notices = Vec::new();
    for shape in shapes.into_iter().filter(|shape| shape.layer.is_some()) {
        for remark in &shape.remarks {
            let notice = Notice::info(remark.code(), format!("{} {remark}.", shape.describe()));
            notices.push(Notice { line: Some(shape.line), ..notice.at(centre(shape.vertices())) });
        }
    }
    notices
}

/// The end of a sentence about the shape.
impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Decoration(nouns) => {
                let mut nouns = nouns.clone();
                nouns.sort_unstable();
                let counts: Vec<_> =
                    nouns.chunk_by(|a, b| a == b).map(|same| count(same.len(), same[0])).collect();
                write!(f, "is read as its outline, without its decoration: {}", list(&counts))
            }
            Self::OnlyStroke => f.write_str(
                "is an expanded stroke with no fill, so its corners are known only to within the \
                 stroke's width",
            ),
            Self::NamedDetail(name) => write!(
                f,
                "is read as its outline, without its decoration: `{name}`. If that is a zone, \
                 move it out of the group"
            ),
            Self::DefaultName(name) => write!(
                f,
                "does not take the name `{name}`, which editors give to unnamed objects. Rename \
                 it in the app if that was meant"
            ),
            Self::OuterName(name) => write!(
                f,
                "keeps its name: `{name}` is the name of a group around it. Rename the shape \
                 itself if that was meant"
            ),
        }
    }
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
        self.outline.ring()
    }

    /// Its corners as a polygon of this kind, or why it is none, as the end of a sentence.
    pub fn corners(
        &self,
        kind: PolygonKind,
        mesh: &Mesh<'_>,
    ) -> Result<Cow<'_, [Point]>, Flaw<'_>> {
        self.corners_by(kind, |position| mesh.has_point_at(position))
    }

    fn corners_by(
        &self,
        kind: PolygonKind,
        is_known: impl Fn(Point) -> bool,
    ) -> Result<Cow<'_, [Point]>, Flaw<'_>> {
        if let Some(flaw) = self.flaw_of_outline() {
            return Err(flaw);
        }
        let mut corners = Cow::Borrowed(self.vertices());
        if corners.len() > kind.corners() {
            corners = corners::without_anchors(&corners, kind.corners(), is_known).into();
            if !corners::is_straight_between(self.vertices(), &corners) {
                return Err(Flaw::Curved);
            }
        }
        if corners.len() == kind.corners() {
            Ok(corners)
        } else {
            Err(Flaw::Corners(corners.len(), kind))
        }
    }

    /// Why it is no polygon of any kind.
    fn flaw_of_outline(&self) -> Option<Flaw<'_>> {
        match &*self.outline {
            Outline { malformed: Some(why), .. } => Some(Flaw::Malformed(why)),
            Outline { form, .. } if *form != Form::Path => Some(Flaw::Form(*form)),
            Outline { bulge, .. } => (*bulge > JITTER).then_some(Flaw::Curved),
        }
    }

    /// Whether it is a polygon of this kind, as far as can be told before the frame is chosen.
    fn looks_like(&self, kind: PolygonKind) -> bool {
        self.corners_by(kind, |_| false).is_ok()
    }

    fn area(&self) -> f64 {
        signed_area(self.vertices()).abs()
    }

    /// Why it is skipped as a drawing of this polygon, if it is.
    pub fn flaw_as(&self, face: &Face<'_>, mesh: &Mesh<'_>) -> Option<Flaw<'_>> {
        self.corners(face.kind(), mesh).err().filter(|_| !self.traces(&face.ring))
    }

    /// Whether a shape with too few corners is just what the ring looks like, as when two of its
    /// points coincide, or an optimiser dropped a corner on a straight edge.
    fn traces(&self, ring: &[Point]) -> bool {
        let vertices = self.vertices();
        let is_corner = |vertex: &Point| ring.iter().any(|at| within(*vertex, *at, JITTER));
        self.flaw_of_outline().is_none()
            && vertices.iter().all(is_corner)
            && ring.iter().all(|corner| is_near(vertices, *corner, JITTER))
    }

    /// What it is, for a count of such things.
    fn noun(&self) -> &'static str {
        match self.outline.form {
            Form::Path if self.outline.bulge > JITTER => "curve",
            Form::Path if self.vertices().len() == 2 => "line",
            Form::Path => "shape",
            Form::Circle => "circle",
            Form::Ellipse => "ellipse",
            Form::Lines => "line drawing",
            Form::Image => "image",
            Form::Glyphs => "outlined label",
        }
    }

    fn note_decoration(&mut self, noun: &'static str) {
        match self.remarks.last_mut() {
            Some(Remark::Decoration(nouns)) => nouns.push(noun),
            _ => self.remarks.push(Remark::Decoration(vec![noun])),
        }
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
    Form(Form),
    Curved,
    Corners(usize, PolygonKind),
}

impl fmt::Display for Flaw<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed(why) => why,
            Self::Form(Form::Circle) => "is a circle, which has no corners",
            Self::Form(Form::Ellipse) => "is an ellipse, which has no corners",
            Self::Form(Form::Lines) => "is made of lines that are not joined into one path",
            Self::Form(Form::Image) => "is an image, which has no outline",
            Self::Form(Form::Glyphs) => "is a path of many small pieces, such as outlined text",
            Self::Form(Form::Path) | Self::Curved => "has a curved edge or a rounded corner",
            Self::Corners(2, _) => "is a line, which encloses nothing",
            Self::Corners(found, kind) => {
                let found = count(*found, "corner");
                return write!(f, "has {found}, and a {kind} needs {}", kind.corners());
            }
        })
    }
}
