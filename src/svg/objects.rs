//! Puts an editor's elements back together into the objects that the designer drew.
//!
//! An object's *body* is the element that has its true outline: the fill, if there is one. Its
//! strokes and further coats of paint are saved next to the body, or in one group with it.

use kurbo::{Rect, Shape, Triangle};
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
        if body.given_name().is_none() && coats.iter().all(|coat| is_coat_of(coat, body)) {
            let are_hidden = coats.iter().all(|coat| coat.is_hidden);
            self.objects[first.index].is_hidden &= are_hidden;
            self.objects.truncate(first.index + 1);
            self.previous = Some(first);
        }
    }

    /// Adds an element, as a part of an earlier object or as an object of its own.
    pub fn add(&mut self, mut new: Object, saved: Saved<'a>, tree: &Tree<'a>) {
        let Some((mut owner, relation)) = self.owner_of(&new, saved, tree) else {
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

    /// The earlier object that a new element is a part of.
    fn owner_of(
        &self,
        new: &Object,
        saved: Saved<'a>,
        tree: &Tree<'a>,
    ) -> Option<(EarlierObject<'a>, Relation)> {
        // A stroke that is clipped is often in a container of its own, so two are looked at.
        let firsts = self.firsts.iter().rev().take(2).flatten().copied();
        for candidate in self.previous.into_iter().chain(firsts) {
            if let Some(old) = self.objects.get(candidate.index)
                && candidate.saved.bounds.inflate(JITTER, JITTER).overlaps(saved.bounds)
                && candidate.saved.scope == saved.scope
                && have_one_name(old, new)
                && let Some(relation) = relate((old, candidate.saved), (new, saved), tree)
            {
                return Some((candidate, relation));
            }
        }
        None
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
    if have_same_outlines(old_object, new_object) {
        // Two that are painted alike are a shape and its copy.
        let is_paint = old_saved.paints_clip
            || new_saved.paints_clip
            || old_saved.instance.node == new_saved.instance.node
            || tree.is_filled(old_saved.instance) != tree.is_filled(new_saved.instance);
        let was_cut = old_saved.paints_clip && old_object.outlines[0].malformed.is_some();
        is_paint.then_some(if was_cut { Relation::Body } else { Relation::Paint })
    } else if is_stroke_of(new, old_object, tree) {
        Some(Relation::Paint)
    } else {
        is_stroke_of(old, new_object, tree).then_some(Relation::Body)
    }
}

fn is_stroke_of<'a>((part, saved): (&Object, Saved<'a>), body: &Object, tree: &Tree<'a>) -> bool {
    let [body] = &body.outlines[..] else { return false };
    if stroke::is_expanded_stroke(&part.outlines, body.ring()) {
        return true;
    }
    let [only] = &part.outlines[..] else { return false };
    stroke::is_offset(only, body.ring(), || tree.stroke_width(saved.instance) * saved.scale)
        && !tree.is_filled(saved.instance)
}

fn is_coat_of(coat: &Object, body: &Object) -> bool {
    coat.given_name().is_none()
        && (coat.layer, coat.group) == (body.layer, body.group)
        && have_same_outlines(coat, body)
}

/// A quick answer for a mesh without names, where each triangle would be tried on its neighbour.
/// Of a triangle and its stroke, one has the other's centre in it.
fn are_separate_triangles(a: &[Outline], b: &[Outline]) -> bool {
    let (Some(a), Some(b)) = (as_triangle(a), as_triangle(b)) else { return false };
    let (a_centre, b_centre) = (a.centroid(), b.centroid());
    !a.contains(b_centre) && !b.contains(a_centre) && !within(a_centre, b_centre, ROUNDING)
}

fn as_triangle(outlines: &[Outline]) -> Option<Triangle> {
    let [only] = outlines else { return None };
    let &[a, b, c] = only.ring() else { return None };
    Some(Triangle::new(a, b, c))
}

fn have_same_outlines(a: &Object, b: &Object) -> bool {
    a.outlines.len() == b.outlines.len()
        && a.outlines.iter().zip(&b.outlines).all(|(a, b)| stroke::is_same(a, b))
}

/// An editor names one part of an object, or every part, with its mark for a copy if it must.
fn have_one_name(a: &Object, b: &Object) -> bool {
    let (Some(first), Some(second)) = (a.given_name(), b.given_name()) else { return true };
    first.decoded() == second.decoded() || is_marked_as_copy(second, first)
}

fn is_marked_as_copy(name: &Name, original: &Name) -> bool {
    name.raw().starts_with(original.raw())
        && without_copy_mark(&comparable(&name.decoded())) == Some(&comparable(&original.decoded()))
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
