//! A shape made ready for comparing: its name, its group, and its corners in map pixels.

mod corners;
mod groups;
mod naming;
mod subpaths;

use std::borrow::Cow;
use std::rc::Rc;

use foldhash::HashSet;
use kurbo::{Affine, Point};

use super::alignment::has_vertex_at;
use super::mesh::{Face, Mesh};
use super::names::NameIndex;
use super::observations::NameDoubt;
use crate::map::PolygonKind;
use crate::map::geometry::{
    JITTER, ROUNDING, centre, footprint, format_position, signed_area, within,
};
use crate::svg::stroke::is_near;
use crate::svg::{Canvas, Form, GroupIndex, Name, Object, Outline, Window};
use groups::{Member, is_known};
use subpaths::KnownPoints;

pub(super) struct Shape<'a> {
    /// What it was read from.
    pub object: &'a Object,
    pub name: Option<&'a Name>,
    /// A name that it has in the file, and that is taken for an editor's.
    pub untaken_name: Option<(&'a Name, NameDoubt)>,
    pub layer: Option<PolygonKind>,
    /// Spelt as in the snapshot, if it has such a group.
    pub group: Option<Rc<str>>,
    pub outline: Cow<'a, Outline>,
    /// Whether it is hidden or unpainted, while other shapes in its layer show.
    pub is_hidden: bool,
    /// Whether it has no name, and is behind a clip that crops such shapes, as hatching is.
    pub is_pattern: bool,
    /// Whether it is one of several polygons of one path, which all have the path's name.
    pub shares_element: bool,
    pub remarks: Vec<Remark>,
}

/// How a shape differs from what was drawn.
pub(super) enum Remark {
    /// What was left out of it, as a noun for each thing.
    Decoration(Vec<&'static str>),
    /// It was a stroke with no fill, which may have lain to either side of its path.
    OnlyStroke,
    /// The names of small quadrilaterals in its group, which were left out.
    NamedDetails(Vec<String>),
    /// A clip hides some of it.
    Cropped,
    /// The name of a group around it, which was not taken.
    OuterName(String),
}

/// The shapes that may be polygons. Decoration is left out, with a [`Remark`].
pub(super) fn shapes<'a>(
    canvas: &'a Canvas,
    mesh: &Mesh<'_>,
    names: &NameIndex<'_>,
) -> Vec<Shape<'a>> {
    let points = KnownPoints::new(canvas, mesh);
    let mut members = Vec::with_capacity(canvas.objects.len());
    // Where each object's shapes start among the members, and where the last one's end.
    let mut starts = Vec::with_capacity(canvas.objects.len() + 1);
    for object in &canvas.objects {
        starts.push(members.len());
        add_members(object, &points, names, &mut members);
    }
    starts.push(members.len());

    let meanings = groups::meanings(canvas, mesh.map, names);
    for (index, group) in canvas.groups.iter().enumerate().rev() {
        if meanings[index].may_wrap
            && let Some(&[start, .., end]) = starts.get(group.objects.start..=group.objects.end)
        {
            groups::unwrap(GroupIndex(index), group, &mut members[start..end], names, &points);
        }
    }

    let patterned = patterned_windows(&members);
    let shown: HashSet<_> =
        canvas.objects.iter().filter(|it| !it.is_hidden).map(|it| it.layer).collect();
    let mut shapes = Vec::with_capacity(members.len());
    for mut member in members {
        // An image matters here only if it may be a polygon that was turned into pixels.
        let is_mere_image = member.shape.outline.form == Form::Image
            && !member.shape.name.is_some_and(|name| is_known(name, member.shape.layer, names));
        if member.is_decoration || is_mere_image {
            continue;
        }
        member.take_group(&meanings, canvas);
        let (window, mut shape) = (member.shape.object.window, member.shape);
        shape.is_hidden &= shown.contains(&shape.layer);
        shape.is_pattern =
            shape.name.is_none() && window.is_some_and(|it| patterned.contains(&it.id));
        if matches!(window, Some(Window { crops: true, .. })) {
            shape.remarks.push(Remark::Cropped);
        }
        shapes.push(shape);
    }
    naming::drop_serial_names(&mut shapes, canvas, names);
    shapes
}

/// The windows that crop several unnamed shapes. One alone may just stick out.
fn patterned_windows(members: &[Member<'_>]) -> HashSet<usize> {
    let (mut once, mut again) = (HashSet::default(), HashSet::default());
    for member in members.iter().filter(|member| member.shape.name.is_none()) {
        if let Some(Window { id, crops: true }) = member.shape.object.window
            && !once.insert(id)
        {
            again.insert(id);
        }
    }
    again
}

fn add_members<'a>(
    object: &'a Object,
    points: &KnownPoints<'_>,
    names: &NameIndex<'_>,
    members: &mut Vec<Member<'a>>,
) {
    if let [only] = &object.outlines[..] {
        members.push(Member::new(Shape::new(object, Cow::Borrowed(only), names)));
        return;
    }
    let (outlines, mut remark) = subpaths::read(&object.outlines, points);
    let shares_element = outlines.len() > 1;
    for outline in outlines {
        let remarks = Vec::from_iter(remark.take());
        let shape = Shape { shares_element, remarks, ..Shape::new(object, outline, names) };
        members.push(Member::new(shape));
    }
}

impl<'a> Shape<'a> {
    fn new(object: &'a Object, outline: Cow<'a, Outline>, names: &NameIndex<'_>) -> Self {
        let Object { ref name, layer, is_hidden, .. } = *object;
        Self {
            object,
            name: name.as_ref().filter(|name| !name.is_invented() || is_known(name, layer, names)),
            untaken_name: None,
            layer,
            group: None,
            outline,
            is_hidden,
            is_pattern: false,
            shares_element: false,
            remarks: Vec::new(),
        }
    }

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

    /// Its element's name, if a person may have typed what counts as invented.
    pub fn doubtful_name(&self) -> Option<&'a Name> {
        self.object.name.as_ref().filter(|name| name.is_doubtful())
    }

    /// Whether it lies where its group of zones can be told. Having none then means ungrouped.
    pub fn shows_its_group(&self) -> bool {
        self.layer == Some(PolygonKind::Zone) || self.group.is_some()
    }

    /// Without the first vertex again at the end.
    pub fn vertices(&self) -> &[Point] {
        self.outline.ring()
    }

    pub fn centre(&self) -> Point {
        centre(self.vertices())
    }

    /// Whether it lies where polygons are sought: in a layer, or anywhere if there is none.
    pub fn is_on_the_map(&self, layers: &[PolygonKind]) -> bool {
        self.layer.is_some() || layers.is_empty()
    }

    /// Its corners as a polygon of this kind, or why it is none.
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
            corners = corners::without_collinear(&corners, kind.corners(), is_known).into();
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

    /// Its corners that are on none of the face's or, if it is no face's drawing, on no point.
    pub fn stray_corners(&self, face: Option<&Face<'_>>, mesh: &Mesh<'_>) -> Vec<Point> {
        let mut corners =
            corners::without_collinear(self.vertices(), 3, |at| mesh.has_point_at(at));
        corners.retain(|&corner| match face {
            Some(face) => !has_vertex_at(&face.ring, corner),
            None => !mesh.has_point_at(corner),
        });
        corners
    }

    /// Why it is no polygon of any kind.
    fn flaw_of_outline(&self) -> Option<Flaw<'_>> {
        match &*self.outline {
            Outline { malformed: Some(why), .. } => Some(Flaw::Malformed(why)),
            Outline { form, .. } if *form != Form::Path => Some(Flaw::Form(*form)),
            Outline { bulge, .. } if *bulge > JITTER => Some(Flaw::Curved),
            _ => None,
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
        let flaw = self.corners(face.kind(), mesh).err()?;
        if self.traces(&face.ring) { None } else { Some(flaw) }
    }

    /// Whether a shape with too few corners is just what the ring looks like, as when two of its
    /// points coincide, or an optimiser dropped a corner on a straight edge.
    fn traces(&self, ring: &[Point]) -> bool {
        let vertices = self.vertices();
        self.flaw_of_outline().is_none()
            && vertices.iter().all(|vertex| has_vertex_at(ring, *vertex))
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

    fn note_detail(&mut self, name: String) {
        match self.remarks.first_mut() {
            Some(Remark::NamedDetails(names)) => names.push(name),
            _ => self.remarks.insert(0, Remark::NamedDetails(vec![name])),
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

/// Why a shape is no triangle or zone.
pub(super) enum Flaw<'a> {
    Malformed(&'a str),
    Form(Form),
    Curved,
    Corners(usize, PolygonKind),
}
