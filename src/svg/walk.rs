//! One pass over the element tree, gathering objects, groups, text and the background.

use std::collections::BTreeMap;

use kurbo::{Affine, Point, Size};
use roxmltree::{Document, NodeId};
use smallvec::smallvec;
use svgtypes::Color;

use super::canvas::{Canvas, Caption, Dot, GroupIndex, NamedGroup, Object};
use super::clip::Clip;
use super::context::{Context, Inside, OpenElement};
use super::element::{Node, href, is_container};
use super::layers::{self, LayerElement};
use super::name::{IdConventions, Name};
use super::objects::{Objects, Saved};
use super::outline::{Form, Outline, Outlines, bounding_box, outlines};
use super::text::{DataLayer, LineCounter, Text, TextPlace};
use super::tree::{Instance, Tree, Use};
use super::{element, found, length, transform, viewport};
use crate::base::error::{Error, Result};
use crate::base::words::excerpt;
use crate::base::xml::{MAX_DEPTH, too_deep};
use crate::map::PolygonKind;
use crate::map::code_id::comparable;

/// How much markup all `use` elements together may repeat.
const MAX_REUSED_BYTES: usize = 32 << 20;
/// Far more than any floor has, and what still fits in memory.
const MAX_SHAPES: usize = 2_000_000;
/// Later groups get the default colours.
const MAX_COLOURS: usize = 256;
/// A zone's four corners, and the first again. Straight outlines with more are glyphs.
const MAX_POLYGON_VERTICES: usize = 5;

#[derive(Default)]
pub(super) struct Found {
    pub canvas: Canvas,
    pub text: Text,
    /// The `href` of the backdrop.
    pub background: Option<String>,
    /// By the group's comparable code ID, which is empty for ungrouped zones.
    pub colours: BTreeMap<String, Option<Color>>,
}

pub(super) fn walk(document: &Document<'_>) -> Result<Found> {
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        let tag = excerpt(root.tag_name().name());
        let cause = format!("expected an SVG, but found XML that starts with <{tag}>");
        return Err(Error::invalid(cause, "Save the drawing in the format SVG."));
    }
    let (tree, conventions) = (Tree::new(document)?, IdConventions::of(document));
    let found = Walker::new(&tree, conventions).run(None)?;
    // Illustrator writes a document's only layer as the root. Others put the file's name there.
    let code = Name::of(root, conventions).map(|name| comparable(&name.decoded()));
    match code.and_then(|code| layers::kind_of(root, &code, None)) {
        Some(kind) if !found.canvas.layers.contains(&kind) => {
            Walker::new(&tree, conventions).run(Some(kind))
        }
        _ => Ok(found),
    }
}

struct Walker<'s, 'a> {
    tree: &'s Tree<'a>,
    conventions: IdConventions,
    /// At the last element met outside any `use`.
    lines: LineCounter,
    being_used: Vec<NodeId>,
    reused_bytes: usize,
    outline_count: usize,
    objects: Objects<'a>,
    layers: Vec<LayerElement<'a>>,
    found: Found,
}

impl<'s, 'a> Walker<'s, 'a> {
    fn new(tree: &'s Tree<'a>, conventions: IdConventions) -> Self {
        Self {
            tree,
            conventions,
            lines: LineCounter::default(),
            being_used: Vec::new(),
            reused_bytes: 0,
            outline_count: 0,
            objects: Objects::default(),
            layers: Vec::new(),
            found: Found::default(),
        }
    }

    /// `layer` is the layer that the root is.
    fn run(mut self, layer: Option<PolygonKind>) -> Result<Found> {
        let root = self.tree.document.root_element();
        self.found.canvas.view_box = viewport::of_root(root);
        self.found.canvas.layers.extend(layer);
        let viewport = self.found.canvas.view_box.unwrap_or_default().size();
        let context = Context { viewport, layer, ..Context::default() };
        self.objects.open_container();
        let mut stack = vec![OpenElement::below(root, context, Inside::Layer(None))];
        while let Some(open) = stack.last_mut() {
            if let Some(node) = open.advance() {
                let inner = self.visit(node, open)?;
                stack.extend(inner);
            } else if let Some(open) = stack.pop() {
                self.leave(open);
            }
        }
        self.found.canvas.objects = self.objects.finish();
        layers::set_spares_aside(&self.layers, &mut self.found.canvas.objects, self.tree);
        Ok(self.found)
    }

    /// Takes in one element, and gives it back as open if it has content to visit.
    fn visit(
        &mut self,
        node: Node<'a>,
        parent: &OpenElement<'a>,
    ) -> Result<Option<OpenElement<'a>>> {
        let (tag, outer) = (node.tag_name().name(), &parent.context);
        // The app's heat maps are thousands of circles, and none can be a polygon.
        if matches!(tag, "circle" | "ellipse" | "line") && outer.layer.is_none() && !outer.in_dots {
            return Ok(None);
        }
        if self.being_used.is_empty() {
            self.lines.advance_to(node);
        }
        if outer.depth >= MAX_DEPTH {
            return Err(too_deep().at_line(self.lines.line));
        }
        let mut name = match &parent.inside {
            Inside::Use(Some(name)) => Some(name.clone()),
            // A symbol's name is that of its entry in a panel, not of the shapes that it shows.
            _ if tag == "symbol" => None,
            _ => Name::of(node, self.conventions),
        };
        let mut context = Context { depth: outer.depth + 1, ..outer.clone() };
        let mut layer = None;
        // An optimiser can merge a layer into its only child, so a lone shape may be one.
        if tag != "use" && (is_container(node) || context.layer.is_none()) {
            layer = self.read_special_name(node, &mut name, &mut context);
        }
        let is_visible = self.tree.is_visible(node).unwrap_or(!outer.is_invisible);
        let is_displayed = !outer.is_undisplayed && self.tree.is_displayed(node);
        context.is_invisible = layer.is_none() && !is_visible;
        context.is_undisplayed = layer.is_none() && !is_displayed;
        if is_container(node) && name.as_ref().is_some_and(|name| !name.is_invented()) {
            context.scope = Some(node.id());
        }
        let outlines = outlines(node, context.viewport);
        self.move_and_clip(node, &outlines, layer.is_some(), &mut context);
        self.read_text(node, &context);

        if tag == "use" {
            return self.enter_use(node, name, context);
        }
        if matches!(tag, "svg" | "symbol") {
            self.enter_viewport(node, layer.is_some(), &mut context);
        }
        if is_container(node) {
            return Ok(Some(self.enter_container(node, name, layer, context)));
        }
        let is_floor_plan = matches!(tag, "image" | "rect")
            && (context.in_background
                || (tag == "image" && name.as_ref().is_some_and(Name::is_map_background)));
        if is_floor_plan || tag == "image" {
            context.in_background = is_floor_plan;
            found::consider(node, &context, self.tree, &mut self.found);
        }
        if !is_floor_plan && (tag != "image" || context.layer.is_some()) {
            self.add_element(node, name, outlines, &context)?;
        }
        Ok(None)
    }

    /// Notes what a name of the app's means for the elements below. A layer's name is taken away,
    /// as it names no shape or group. Gives the kind, for one of the two layers.
    fn read_special_name(
        &mut self,
        node: Node<'a>,
        name: &mut Option<Name>,
        context: &mut Context<'a>,
    ) -> Option<PolygonKind> {
        let code = comparable(&name.as_ref()?.decoded());
        match code.as_str() {
            "data" => {
                context.in_data = true;
                self.found.text.data_layer = self.found.text.data_layer.max(DataLayer::Present);
                name.take_if(|_| context.layer.is_none());
            }
            Name::MAP_BACKGROUND => context.in_background = true,
            "mappoints-original" => context.in_dots = true,
            _ => {}
        }
        let kind = layers::kind_of(node, &code, context.layer)?;
        *name = None;
        (context.layer, context.group, context.coloured_group) = (Some(kind), None, None);
        (context.scope, context.clip, context.viewport_clip) = (Some(node.id()), None, None);
        if !self.found.canvas.layers.contains(&kind) {
            self.found.canvas.layers.push(kind);
        }
        Some(kind)
    }

    fn move_and_clip(
        &self,
        node: Node<'a>,
        outlines: &[Outline],
        is_layer: bool,
        context: &mut Context<'a>,
    ) {
        if let Some(why) =
            element::why_skipped(node).map(String::from).or_else(|| self.tree.unread_geometry(node))
        {
            context.place(Err(why));
        }
        if !self.tree.may_move_or_clip(node) {
            return;
        }
        let fill_box = bounding_box(outlines);
        context.place(transform::of(node, &self.tree.geometry, context.viewport, fill_box));
        if !is_layer && let Some(clip) = Clip::of(node, self.tree, context) {
            context.clip = Some(clip.into());
        }
    }

    fn enter_viewport(&self, node: Node<'a>, is_layer: bool, context: &mut Context<'a>) {
        let user = context.shown_by.filter(|by| by.target == node).map(|by| by.node);
        let port = match viewport::port(node, user, context.viewport) {
            Ok(port) => port,
            Err(why) => return context.place(Err(why)),
        };
        if context.layer.is_some() && !is_layer && !self.tree.shows_overflow(node) {
            context.viewport_clip = Some(Clip::of_viewport(port, context.transform).into());
        }
        let (transform, size) = viewport::fit(node, port);
        context.transform *= transform;
        context.viewport = size;
    }

    fn read_text(&mut self, node: Node<'a>, context: &Context<'a>) {
        let Found { text, canvas, .. } = &mut self.found;
        let (transform, line) = (context.transform, self.lines.line);
        let place = TextPlace { transform, line, in_data_layer: context.in_data };
        if !matches!(node.tag_name().name(), "text" | "foreignObject") {
            // Inkscape keeps the text that it outlines.
            if let Some(outlined) = node.attribute("aria-label") {
                text.add(outlined, Point::ZERO, place);
            }
            return;
        }
        let earlier = text.runs.len();
        text.add_element(node, place);
        if let (Some(layer), runs @ [first, ..]) = (context.layer, &text.runs[earlier..])
            && !context.in_data
        {
            let words: String = runs.iter().map(|run| run.text.as_str()).collect();
            let text = excerpt(words.trim()).into_owned();
            canvas.captions.push(Caption { text, position: first.position, layer });
        }
    }

    fn enter_container(
        &mut self,
        node: Node<'a>,
        name: Option<Name>,
        layer: Option<PolygonKind>,
        mut context: Context<'a>,
    ) -> OpenElement<'a> {
        self.objects.open_container();
        let objects = self.objects.len()..self.objects.len();
        let inside = match (layer, name) {
            (Some(kind), _) => {
                self.layers.push(LayerElement { kind, node, objects });
                Inside::Layer(Some(self.layers.len() - 1))
            }
            (None, Some(name)) => {
                let groups = &mut self.found.canvas.groups;
                let index = GroupIndex(groups.len());
                if !name.is_invented() {
                    context.coloured_group.get_or_insert(index);
                }
                let parent = context.group.replace(index);
                groups.push(NamedGroup { name, parent, layer: context.layer, objects });
                Inside::Container(Some(index))
            }
            (None, None) => Inside::Container(None),
        };
        OpenElement::below(node, context, inside)
    }

    fn leave(&mut self, open: OpenElement<'a>) {
        match open.inside {
            Inside::Use(_) => drop(self.being_used.pop()),
            Inside::Layer(index) => {
                self.objects.close_layer();
                if let Some(index) = index {
                    self.layers[index].objects.end = self.objects.len();
                }
            }
            Inside::Container(index) => {
                self.objects.close_group(open.context.scope);
                if let Some(index) = index {
                    self.found.canvas.groups[index].objects.end = self.objects.len();
                }
            }
        }
    }

    fn enter_use(
        &mut self,
        node: Node<'a>,
        name: Option<Name>,
        mut context: Context<'a>,
    ) -> Result<Option<OpenElement<'a>>> {
        if context.is_in_manifest() {
            self.found.text.data_layer = DataLayer::HoldsOutlines;
            return Ok(None);
        }
        let reference = href(node).unwrap_or_default();
        let Some(target) = self.tree.resolve(reference) else {
            let why = format!("is a copy of `{}`, which is not in the file", excerpt(reference));
            self.add_element(node, name, smallvec![Outline::unreadable(why)], &context)?;
            return Ok(None);
        };
        self.reused_bytes += target.range().len();
        let refuse = |cause| {
            let remedy = "Expand the symbols, or unlink the clones, in the editor.";
            Err(Error::limit(cause, remedy).at_line(self.lines.line))
        };
        if self.being_used.contains(&target.id()) {
            return refuse(format!("`use` elements form a cycle through `{}`", excerpt(reference)));
        }
        if self.reused_bytes > MAX_REUSED_BYTES {
            return refuse("`use` elements expand past the limit of 32 MiB".into());
        }
        let rect = length::rect(node, context.viewport, Size::ZERO);
        context.place(rect.map(|rect| Affine::translate(rect.origin().to_vec2())));
        context.shown_by = Some(Use { node, target });
        self.being_used.push(target.id());
        let name = name.filter(|name| !name.is_invented());
        Ok(Some(OpenElement::at(target, context, Inside::Use(name))))
    }

    /// `outlines` are in the element's own coordinates.
    fn add_element(
        &mut self,
        node: Node<'a>,
        name: Option<Name>,
        mut outlines: Outlines,
        context: &Context<'a>,
    ) -> Result<()> {
        if context.is_in_manifest() && !outlines.is_empty() {
            self.found.text.data_layer = DataLayer::HoldsOutlines;
            // A polygon drawn on the wrong layer is kept, to be reported.
            outlines.retain(|outline| {
                outline.bulge == 0.0 && outline.vertices.len() <= MAX_POLYGON_VERTICES
            });
        }
        if outlines.is_empty() {
            return Ok(());
        }
        self.outline_count += outlines.len();
        if self.outline_count > MAX_SHAPES {
            let cause = format!("the drawing has more than the limit of {MAX_SHAPES} shapes");
            let remedy = "Remove the artwork that is not part of the map.";
            return Err(Error::limit(cause, remedy).at_line(self.lines.line));
        }
        for outline in &mut outlines {
            // Artwork can have curves by the million, and none of them is shown.
            if context.layer.is_none() {
                outline.curve = None;
            }
            match &context.malformed {
                Some(why) => *outline = Outline::unreadable(why.to_string()),
                None => outline.transform(context.transform),
            }
        }
        let (layer, group, line) = (context.layer, context.group, self.lines.line);
        let (is_hidden, window) = (context.is_undisplayed || context.is_invisible, None);
        let mut object = Object { name, layer, group, outlines, is_hidden, window, line };
        if context.in_dots && self.add_dot(&object) {
            return Ok(());
        }
        let (clip, page) = (context.clip.as_deref(), self.found.canvas.view_box);
        let paints_clip = clip.is_some_and(|clip| clip.apply(&mut object, context.scope, page));
        if let Some(viewport) = &context.viewport_clip {
            viewport.mark_if_cut(&mut object, page);
        }
        let instance = Instance { node, shown_by: context.shown_by };
        // A large mesh has a style rule for each triangle, so a named one is taken to be painted.
        if layer != Some(PolygonKind::Triangle) || object.given_name().is_none() {
            object.is_hidden |= self.tree.is_unpainted(instance);
        }
        if layer == Some(PolygonKind::Zone) && object.outlines[0].form == Form::Path {
            self.note_colour(instance, context.coloured_group);
        }
        let saved = Saved {
            instance,
            scope: context.scope,
            bounds: bounding_box(&object.outlines).unwrap_or_default(),
            scale: context.transform.determinant().abs().sqrt(),
            paints_clip,
        };
        self.objects.add(object, saved, self.tree);
        Ok(())
    }

    /// False if the object is no dot, but something that was drawn on their layer.
    fn add_dot(&mut self, object: &Object) -> bool {
        let Canvas { groups, dots, .. } = &mut self.found.canvas;
        let is_round = |outline: &Outline| outline.form != Form::Path || outline.bulge > 0.0;
        let name = object.given_name().or(object.group.map(|index| &groups[index].name));
        let (Some(name), Some(bounds)) = (name, bounding_box(&object.outlines)) else {
            return false;
        };
        let is_dot = object.outlines.iter().all(is_round);
        if is_dot {
            dots.push(Dot { name: name.clone(), position: bounds.center() });
        }
        is_dot
    }

    /// A group has the colour of its first zone.
    fn note_colour(&mut self, zone: Instance<'a>, group: Option<GroupIndex>) {
        let Found { colours, canvas, .. } = &mut self.found;
        if colours.len() < MAX_COLOURS {
            let code = group.map(|index| comparable(&canvas.groups[index].name.decoded()));
            colours.entry(code.unwrap_or_default()).or_insert_with(|| self.tree.fill_colour(zone));
        }
    }
}
