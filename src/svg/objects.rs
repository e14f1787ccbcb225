//! Puts an editor's elements back together into the objects that the designer drew.
//!
//! An object's *body* is the element that has its true outline: the fill, if there is one. Its
//! strokes and further coats of paint are saved next to the body, or in one group with it.

use kurbo::{Point, Rect, Shape, Triangle};
use roxmltree::NodeId;

use super::canvas::Object;
use super::tree::{Instance, Tree};
use super::{Form, Name, Outline, stroke, without_copy_mark};
use crate::map::code_id::comparable;
use crate::map::geometry::{JITTER, ROUNDING, within};

/// How an object was saved.
#[derive(Clone, Copy)]
pub(super) struct Saved<'a> {
    pub instance: Instance<'a>,
    /// The innermost layer or group that a person named. No object reaches beyond one.
    pub scope: Option<NodeId>,
    pub bounds: Rect,
    /// How much its transform enlarges a stroke.
    pub scale: f64,
    /// Whether its outline is that of its clip, which it paints.
    pub paints_clip: bool,
}

/// An object that a later element may belong to.
#[derive(Clone, Copy)]
struct EarlierObject<'a> {
    index: usize,
    saved: Saved<'a>,
}

#[derive(Default)]
pub(super) struct Objects<'a> {
    objects: Vec<Object>,
    previous: Option<EarlierObject<'a>>,
    /// The first object in each container that is open, outermost first.
    firsts: Vec<Option<EarlierObject<'a>>>,
}

impl<'a> Objects<'a> {
    pub fn len(&self) -> usize {
        self.objects.len()
    }

    pub fn finish(self) -> Vec<Object> {
        self.objects
    }

    pub fn open_container(&mut self) {
        self.firsts.push(None);
    }

    pub fn close_layer(&mut self) {
        self.firsts.pop();
    }

    /// Makes one object of a group that holds nothing but unnamed copies of one outline: several
    /// fills, or a shadow. Side by side in a layer, such copies are separate shapes.
    pub fn close_group(&mut self, scope: Option<NodeId>) {
        let first = self.firsts.pop().flatten();
        let Some(first) = first.filter(|first| first.saved.scope == scope) else { return };
        let Some([body, coats @ ..]) = self.objects.get(first.index..) else { return };
        let is_coat = |coat: &Object| {
            coat.given_name().is_none()
                && (coat.layer, coat.group) == (body.layer, body.group)
                && have_same_outlines(coat, body)
        };
        if body.given_name().is_none() && coats.iter().all(is_coat) {
            let are_hidden = coats.iter().all(|coat| coat.is_hidden);
            self.objects[first.index].is_hidden &= are_hidden;
            self.objects.truncate(first.index + 1);
            self.previous = Some(first);
        }
    }

    /// Adds an element, as a part of an earlier object or as an object of its own.
    pub fn add(&mut self, mut new: Object, saved: Saved<'a>, tree: &Tree<'a>) {
        // A stroke that is clipped is often in a container of its own, so two are looked at.
        let firsts = self.firsts.iter().rev().take(2).flatten().copied();
        let owner = self.previous.into_iter().chain(firsts).find_map(|candidate| {
            let old = self.objects.get(candidate.index)?;
            let is_near = candidate.saved.bounds.inflate(JITTER, JITTER).overlaps(saved.bounds);
            if !is_near || candidate.saved.scope != saved.scope || !have_one_name(old, &new) {
                return None;
            }
            Some((candidate, relate((old, candidate.saved), (&new, saved), tree)?))
        });
        let Some((mut owner, relation)) = owner else {
            let added = Some(EarlierObject { index: self.objects.len(), saved });
            self.objects.push(new);
            self.previous = added;
            for first in self.firsts.iter_mut().rev().take_while(|first| first.is_none()) {
                *first = added;
            }
            return;
        };
        let old = &mut self.objects[owner.index];
        if old.given_name().is_none() && (old.name.is_none() || new.given_name().is_some()) {
            old.name = new.name;
        }
        old.is_hidden &= new.is_hidden;
        match relation {
            Relation::Paint => {}
            Relation::Body => (old.outlines, owner.saved) = (new.outlines, saved),
            Relation::NextLine => {
                owner.saved.bounds = owner.saved.bounds.union(saved.bounds);
                old.outlines[0].form = Form::Lines;
                old.outlines[0].vertices.append(&mut new.outlines[0].vertices);
            }
        }
        self.previous = Some(owner);
    }
}

/// What a new element is to an earlier object.
enum Relation {
    /// A stroke, or another coat of paint.
    Paint,
    /// Its body: so far, the object was a stroke, or paint on a part of a clip.
    Body,
    NextLine,
}

fn relate<'a>(
    old: (&Object, Saved<'a>),
    new: (&Object, Saved<'a>),
    tree: &Tree<'a>,
) -> Option<Relation> {
    /// A stroke is not this many times as large as its body, even with sharp mitres.
    const MAX_GROWTH: f64 = 4.0;
    let ((old_object, old_saved), (new_object, new_saved)) = (old, new);
    if continues(&old_object.outlines, &new_object.outlines) {
        return Some(Relation::NextLine);
    }
    let [old_size, new_size] = [old_saved, new_saved].map(|saved| saved.bounds.size().max_side());
    if old_size.max(new_size) > MAX_GROWTH * old_size.min(new_size)
        || are_separate_triangles(&old_object.outlines, &new_object.outlines)
    {
        return None;
    }
    let is_filled = |saved: Saved<'a>| tree.is_filled(saved.instance);
    let is_stroke_of = |(part, saved): (&Object, Saved<'a>), body: &Object| {
        let [body] = &body.outlines[..] else { return false };
        let width = || tree.stroke_width(saved.instance) * saved.scale;
        stroke::is_expanded_stroke(&part.outlines, body.ring())
            || matches!(&part.outlines[..], [only]
                if stroke::is_offset(only, body.ring(), width) && !is_filled(saved))
    };
    if have_same_outlines(old_object, new_object) {
        // Two that are painted alike are a shape and its copy.
        let is_paint = old_saved.paints_clip
            || new_saved.paints_clip
            || old_saved.instance.node == new_saved.instance.node
            || is_filled(old_saved) != is_filled(new_saved);
        let was_cut = old_saved.paints_clip && old_object.outlines[0].malformed.is_some();
        is_paint.then_some(if was_cut { Relation::Body } else { Relation::Paint })
    } else if is_stroke_of(new, old_object) {
        Some(Relation::Paint)
    } else {
        is_stroke_of(old, new_object).then_some(Relation::Body)
    }
}

/// A quick answer for a mesh without names, where each triangle would be tried on its neighbour.
/// Of a triangle and its stroke, one has the other's centre in it.
fn are_separate_triangles(a: &[Outline], b: &[Outline]) -> bool {
    let triangle = |outlines: &[Outline]| match outlines {
        [only] => <[Point; 3]>::try_from(only.ring()).ok().map(|[a, b, c]| Triangle::new(a, b, c)),
        _ => None,
    };
    let (Some(a), Some(b)) = (triangle(a), triangle(b)) else { return false };
    let (a_centre, b_centre) = (a.centroid(), b.centroid());
    !a.contains(b_centre) && !b.contains(a_centre) && !within(a_centre, b_centre, ROUNDING)
}

fn have_same_outlines(a: &Object, b: &Object) -> bool {
    a.outlines.len() == b.outlines.len()
        && a.outlines.iter().zip(&b.outlines).all(|(a, b)| stroke::is_same(a, b))
}

/// An editor names one part of an object, or every part, with its mark for a copy if it must.
fn have_one_name(a: &Object, b: &Object) -> bool {
    let (Some(first), Some(second)) = (a.given_name(), b.given_name()) else { return true };
    let is_marked = |stem: &Name, name: &Name| {
        name.raw().starts_with(stem.raw())
            && without_copy_mark(&comparable(&name.decoded())) == Some(&comparable(&stem.decoded()))
    };
    first.decoded() == second.decoded() || is_marked(first, second)
}

/// Whether `next` is a line from an end of one of `lines`.
fn continues(lines: &[Outline], next: &[Outline]) -> bool {
    const MAX_VERTICES: usize = 128;
    let is_line = |outline: &Outline| outline.form == Form::Path && outline.vertices.len() == 2;
    let ([lines], [next]) = (lines, next) else { return false };
    let touches = |end: &_| lines.vertices.iter().any(|vertex| within(*vertex, *end, JITTER));
    (is_line(lines) || (lines.form == Form::Lines && lines.vertices.len() < MAX_VERTICES))
        && is_line(next)
        && next.vertices.iter().any(touches)
}
