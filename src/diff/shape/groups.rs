//! What a named group of the drawing is: a group of zones, or the *wrapper* of one shape, which
//! takes its name. Editors wrap a shape to save its stroke, and designers to add a door or a label.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::subpaths::KnownPoints;
use super::{Remark, Shape};
use crate::diff::names::NameIndex;
use crate::diff::observations::NameDoubt;
use crate::diff::tolerances::{DETAIL_AREA, MAX_WRAPPED, ORNAMENT_AREA, OVERHANG};
use crate::map::code_id::{comparable, same_group, symbols};
use crate::map::geometry::bounds;
use crate::map::{Map, PolygonKind};
use crate::svg::{Canvas, Form, GroupIndex, Name, NamedGroup, without_copy_mark};

/// What a group's name says about it.
pub(super) struct Meaning {
    /// Its name as a group of zones, spelt as in the snapshot. `None` if it cannot be one.
    pub spelling: Option<Rc<str>>,
    /// The outermost group that has a spelling, of this one and those around it.
    pub outermost: Option<GroupIndex>,
    pub may_wrap: bool,
    /// In a drawing with no `zones` layer, the innermost group that looks like a group of zones,
    /// of this one and those around it.
    pub likeliest: Option<GroupIndex>,
}

/// One for each group of the canvas.
pub(super) fn meanings(canvas: &Canvas, snapshot: &Map, names: &NameIndex<'_>) -> Vec<Meaning> {
    let spellings = Spellings::of(canvas, snapshot);
    // A layer that was renamed still holds the groups that were exported in it.
    let exported = canvas.groups.iter().filter(|group| spellings.exported(&group.name).is_some());
    let renamed_layers: HashSet<_> = exported.filter_map(|group| Some(group.parent?.0)).collect();

    let mut meanings: Vec<Meaning> = Vec::with_capacity(canvas.groups.len());
    for (index, NamedGroup { name, parent, layer, objects }) in canvas.groups.iter().enumerate() {
        let (code, old) = (comparable(&name.decoded()), spellings.exported(name));
        // A layer within an artboard of its own name is no group.
        let repeats_layer =
            layer.is_some_and(|kind| kind.layer() == code) && symbols(&name.decoded()).is_empty();
        let is_meant = !name.is_invented() && !repeats_layer;
        let is_for_zones = old.is_some() || code.ends_with("-zones") || is_meant && code == "zones";
        let is_beside_such =
            objects.len() > 1 && parent.is_some_and(|it| renamed_layers.contains(&it.0));
        let spelling = match old {
            None if is_meant => Some(spellings.for_new(name)),
            old => old,
        };
        let (mut outermost, mut likeliest) = match parent {
            Some(parent) => (meanings[*parent].outermost, meanings[*parent].likeliest),
            None => (None, None),
        };
        if spelling.is_some() {
            outermost.get_or_insert(GroupIndex(index));
            if is_for_zones || is_beside_such {
                likeliest = Some(GroupIndex(index));
            }
        }
        let may_wrap = !is_for_zones && (is_meant || is_known(name, *layer, names));
        meanings.push(Meaning { spelling, outermost, may_wrap, likeliest });
    }
    meanings
}

/// One spelling for each group of zones, however its elements spell it.
#[derive(Default)]
struct Spellings<'a> {
    exact: HashMap<&'a str, Rc<str>>,
    /// The first of the snapshot's groups with each code ID.
    by_code: HashMap<String, Rc<str>>,
    /// The drawing's, by code ID and emoji. The least is taken, so the file's order plays no part.
    new: HashMap<(String, String), Rc<str>>,
}

impl<'a> Spellings<'a> {
    fn of(canvas: &Canvas, snapshot: &'a Map) -> Self {
        let mut spellings = Self::default();
        for group in snapshot.polygons().filter_map(|(_, zone)| zone.group()) {
            let spelling = spellings.exact.entry(group).or_insert_with(|| group.into());
            spellings.by_code.entry(comparable(group)).or_insert_with(|| spelling.clone());
        }
        let outermost = canvas.groups.iter().filter(|group| group.parent.is_none());
        let mut typed: Vec<_> = outermost.map(|group| group.name.typed()).collect();
        typed.sort_unstable();
        for name in typed {
            spellings.new.entry((comparable(&name), symbols(&name))).or_insert_with(|| name.into());
        }
        // Names with no letter or digit have nothing in common.
        spellings.by_code.remove("");
        spellings.new.retain(|(code, _), _| !code.is_empty());
        spellings
    }

    fn exported(&self, name: &Name) -> Option<Rc<str>> {
        let decoded = name.decoded();
        if let Some(exact) = self.exact.get(name.raw()).or(self.exact.get(&*decoded)) {
            return Some(exact.clone());
        }
        let alike = self.by_code.get(&comparable(&decoded))?;
        if same_group(Some(alike), Some(&decoded)) { Some(alike.clone()) } else { None }
    }

    fn for_new(&self, name: &Name) -> Rc<str> {
        let decoded = name.decoded();
        let spelling = self.new.get(&(comparable(&decoded), symbols(&decoded)));
        spelling.cloned().unwrap_or_else(|| name.typed().into())
    }
}

/// Whether a polygon of the snapshot has the name. A zone may really be called `Group 1`.
pub(super) fn is_known(name: &Name, layer: Option<PolygonKind>, names: &NameIndex<'_>) -> bool {
    !name.is_minimal() && layer.is_some_and(|kind| !names.find(kind, name).is_empty())
}

/// A shape, while the groups around it are being read.
pub(super) struct Member<'a> {
    pub shape: Shape<'a>,
    /// The group that is this shape, and so is not its group of zones.
    pub wrapper: Option<GroupIndex>,
    /// The innermost group that would be its wrapper, if the shape had no name already.
    pub passed_over: Option<GroupIndex>,
    pub is_decoration: bool,
}

impl<'a> Member<'a> {
    pub fn new(shape: Shape<'a>) -> Self {
        Self { shape, wrapper: None, passed_over: None, is_decoration: false }
    }

    /// Gives a zone its group, and notes the names on and around it that are not taken.
    pub fn take_group(&mut self, meanings: &[Meaning], canvas: &'a Canvas) {
        let parent = self.shape.object.group;
        let meaning = parent.map(|parent| &meanings[parent.0]);
        let is_in_layer = self.shape.layer == Some(PolygonKind::Zone);
        let group = if is_in_layer {
            meaning.and_then(|it| it.outermost)
        } else if !canvas.layers.contains(&PolygonKind::Zone)
            && self.shape.looks_like(PolygonKind::Zone)
        {
            meaning.and_then(|it| it.likeliest)
        } else {
            return;
        };
        let group = group.filter(|group| Some(*group) != self.wrapper);
        self.shape.group = group.and_then(|group| meanings[group.0].spelling.clone());
        if self.shape.name.is_none() {
            let around = parent.map(|parent| &canvas.groups[parent]);
            let around = around.filter(|it| it.objects.len() == 1 && it.name.suits_a_room());
            let name = self.shape.doubtful_name().or(around.map(|around| &around.name));
            self.shape.untaken_name = name.map(|name| (name, NameDoubt::EditorsDefault));
        } else if is_in_layer {
            self.shape.remarks.extend(self.outer_name(group, canvas));
        }
    }

    /// The name of a group around a named zone that is not `group`, its group of zones.
    fn outer_name(&self, group: Option<GroupIndex>, canvas: &Canvas) -> Option<Remark> {
        let name = self.shape.name?;
        if self.passed_over == group {
            return None;
        }
        let outer = &canvas.groups[self.passed_over?].name;
        let [own_code, outer_code] = [name, outer].map(|name| comparable(&name.decoded()));
        let is_repeated = own_code == outer_code
            || without_copy_mark(&own_code) == Some(&outer_code)
            || without_copy_mark(&outer_code) == Some(&own_code);
        if is_repeated { None } else { Some(Remark::OuterName(outer.typed())) }
    }
}

/// Reads a group as the wrapper of one shape, if it is one: it holds one unnamed polygon, its
/// *body*, and otherwise nothing that could be a polygon of its own.
///
/// Groups must come from the inside out, so that the nearest name wins.
pub(super) fn unwrap<'a>(
    index: GroupIndex,
    group: &'a NamedGroup,
    members: &mut [Member<'a>],
    names: &NameIndex<'_>,
    points: &KnownPoints<'_>,
) {
    if let [only] = members {
        return take_name(only, index, group, names);
    }
    if members.len() > MAX_WRAPPED {
        return;
    }
    let Some(kind) = group.layer else { return };
    let Some(body) = body(members, kind) else { return };
    // A large image may well have its corners on the room's.
    let is_on_points =
        |shape: &Shape<'_>| shape.outline.form != Form::Image && points.are_under(shape.vertices());
    // Named polygons within an outline that can be none are the rooms of a floor.
    let is_room = |it: &Member<'_>| it.shape.name.is_some() && it.shape.looks_like(kind);
    if !members[body].shape.looks_like(kind)
        && !is_known(&group.name, group.layer, names)
        && members.iter().any(is_room)
    {
        return;
    }
    let mut decoration = Vec::new();
    let mut rivals = Vec::new();
    for (position, member) in members.iter().enumerate() {
        if position == body || member.is_decoration {
            continue;
        }
        if decorates(&member.shape, &members[body].shape, kind, names)
            && !is_on_points(&member.shape)
        {
            decoration.push(position);
        } else if member.shape.name.is_some() {
            return;
        } else if member.shape.looks_like(kind) {
            rivals.push(position);
        }
    }
    // Several polygons in the wrapper of a known one are that polygon and its copies or pieces.
    if !rivals.is_empty() && !is_known(&group.name, group.layer, names) {
        return;
    }
    take_name(&mut members[body], index, group, names);
    if members[body].wrapper != Some(index) {
        return;
    }
    for position in rivals {
        take_name(&mut members[position], index, group, names);
    }
    for position in decoration {
        members[position].is_decoration = true;
        let shape = &members[position].shape;
        if let Some(name) = shape.name
            && shape.looks_like(kind)
        {
            members[body].shape.note_detail(name.typed());
        } else if shape.outline.form != Form::Image {
            // Images have a note of their own.
            let noun = members[position].shape.noun();
            members[body].shape.note_decoration(noun);
        }
    }
}

fn take_name<'a>(
    member: &mut Member<'a>,
    index: GroupIndex,
    group: &'a NamedGroup,
    names: &NameIndex<'_>,
) {
    if member.shape.name.is_none_or(|name| repeats(group, name, names)) {
        member.shape.name.get_or_insert(&group.name);
        member.wrapper = Some(index);
    } else {
        member.passed_over.get_or_insert(index);
    }
}

/// Some editors give a polygon's name both to the shape and to its wrapper.
fn repeats(group: &NamedGroup, name: &Name, names: &NameIndex<'_>) -> bool {
    let Some(kind) = group.layer else { return false };
    let polygons = names.find(kind, &group.name);
    !polygons.is_empty() && polygons == names.find(kind, name)
}

/// The largest polygon, unless it is a detail of something larger that is none.
fn body(members: &[Member<'_>], kind: PolygonKind) -> Option<usize> {
    let of_all = largest(members, |shape| shape.outline.form != Form::Image)?;
    match largest(members, |shape| shape.looks_like(kind)) {
        Some(polygon) if !is_detail(&members[polygon].shape, &members[of_all].shape) => {
            Some(polygon)
        }
        _ => Some(of_all),
    }
}

fn largest(members: &[Member<'_>], is_eligible: impl Fn(&Shape<'_>) -> bool) -> Option<usize> {
    (0..members.len())
        .filter(|&it| !members[it].is_decoration && is_eligible(&members[it].shape))
        .max_by(|&a, &b| members[a].shape.area().total_cmp(&members[b].shape.area()))
}

/// Whether a shape adorns the body. What has a polygon's name never does, and nor does what is
/// large or far enough to be a polygon that was redrawn badly.
fn decorates(
    shape: &Shape<'_>,
    body: &Shape<'_>,
    kind: PolygonKind,
    names: &NameIndex<'_>,
) -> bool {
    let is_unreadable = shape.outline.malformed.is_some();
    if is_unreadable || shape.name.is_some_and(|name| is_known(name, shape.layer, names)) {
        false
    } else if shape.looks_like(kind) {
        // A mesh has triangles of all sizes.
        kind == PolygonKind::Zone && is_detail(shape, body)
    } else {
        let room = bounds(body.vertices());
        let around = room.inflate(room.width() * OVERHANG, room.height() * OVERHANG);
        matches!(shape.outline.form, Form::Image | Form::Glyphs)
            || (shape.area() <= ORNAMENT_AREA * body.area()
                && around.overlaps(bounds(shape.vertices())))
    }
}

/// Whether a shape is much smaller than the body, and in it or on its edge: a door, a desk.
fn is_detail(shape: &Shape<'_>, body: &Shape<'_>) -> bool {
    let thickness = bounds(shape.vertices()).size().min_side();
    let room = bounds(body.vertices()).inflate(thickness * OVERHANG, thickness * OVERHANG);
    shape.area() < DETAIL_AREA * body.area() && room.contains(shape.centre())
}
