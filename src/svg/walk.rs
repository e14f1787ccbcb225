//! One pass over the element tree, which finds the layers, the groups and the objects in them.

use kurbo::{Affine, Size};
use roxmltree::NodeId;
use smallvec::smallvec;

use super::canvas::{GroupIndex, NamedGroup, Object};
use super::context::Context;
use super::element::{Content, Node, href, is_container};
use super::found::Found;
use super::layers::{self, LayerElement};
use super::name::{IdConventions, Name};
use super::objects::{Objects, Saved};
use super::outline::{Form, Outline, Outlines, bounding_box, outlines};
use super::text::{DataLayer, LineCounter};
use super::tree::{Instance, Tree, Use};
use super::{length, viewport};
use crate::base::error::{Error, Result};
use crate::base::words::excerpt;
use crate::base::xml::{self, MAX_DEPTH, too_deep};
use crate::map::PolygonKind;
use crate::map::code_id::comparable;

/// How much markup all `use` elements together may repeat.
const MAX_REUSED_BYTES: usize = 32 << 20;
/// Far more than any floor has, and what still fits in memory.
const MAX_SHAPES: usize = 2_000_000;
/// A zone's four corners, and the first again. Straight outlines with more are glyphs.
const MAX_POLYGON_VERTICES: usize = 5;

pub(super) fn walk(text: &str) -> Result<Found> {
    let document = &xml::parse(text)?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        let tag = excerpt(root.tag_name().name());
        let cause = format!("expected an SVG, but found XML that starts with <{tag}>");
        return Err(Error::invalid(cause, "Save the drawing in the format SVG."));
    }
    let (tree, conventions) = (Tree::new(document)?, IdConventions::of(document));
    let lines = LineCounter::at_start(document, text);
    let found = Walker::new(&tree, conventions, lines).run(None)?;
    // Illustrator writes a document's only layer as the root. Others put the file's name there.
    let code = Name::of(root, conventions).map(|name| comparable(&name.decoded()));
    match code.and_then(|code| layers::kind_of(root, &code, None)) {
        Some(kind) if !found.canvas.layers.contains(&kind) => {
            Walker::new(&tree, conventions, lines).run(Some(kind))
        }
        _ => Ok(found),
    }
}

/// An element that the walk is inside. The stack of these is explicit, so that the deepest
/// drawing allowed is read on any thread.
struct OpenElement<'a> {
    role: Role,
    context: Context<'a>,
    unvisited: Content<'a>,
}

enum Role {
    /// A layer, by its place among those found. The root has none.
    Layer(Option<usize>),
    /// Any other container, with its group if it has a name.
    Container(Option<GroupIndex>),
    /// A `use`, with the name that it gives to what it shows.
    Use(Option<Name>),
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
    fn new(tree: &'s Tree<'a>, conventions: IdConventions, lines: LineCounter) -> Self {
        Self {
            tree,
            conventions,
            lines,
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
        let context = Context::of_root(viewport, layer);
        self.objects.open_container();
        let mut stack =
            vec![OpenElement { role: Role::Layer(None), context, unvisited: Content::of(root) }];
        while let Some(open) = stack.last_mut() {
            if let Some(node) = open.unvisited.next() {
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
        let mut name = match &parent.role {
            Role::Use(Some(name)) => Some(name.clone()),
            // A symbol's name is that of its entry in a panel, not of the shapes that it shows.
            _ if tag == "symbol" => None,
            _ => Name::of(node, self.conventions),
        };
        let mut context = outer.clone();
        let layer = self.read_special_name(node, &mut name, &mut context);
        if is_container(node) && name.as_ref().is_some_and(|name| !name.is_invented()) {
            context.scope = Some(node.id());
        }
        let outlines = outlines(node, context.viewport);
        context.enter(node, &outlines, self.tree);
        if let Some(kind) = layer {
            context.start_layer(kind, node);
        }
        self.found.add_text(node, &context, self.lines.line);

        if tag == "use" {
            return self.enter_use(node, name, context);
        }
        if is_container(node) {
            return Ok(Some(self.enter_container(node, name, layer, context)));
        }
        let is_floor_plan = match tag {
            "image" => context.in_background || name.as_ref().is_some_and(Name::is_map_background),
            "rect" => context.in_background,
            _ => false,
        };
        if is_floor_plan || tag == "image" {
            self.found.consider_backdrop(node, is_floor_plan, &context, self.tree);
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
        // An optimiser can merge a layer into its only child, so a lone shape may be one.
        let may_be_special = is_container(node) || context.layer.is_none();
        if !may_be_special || node.tag_name().name() == "use" {
            return None;
        }
        let code = comparable(&name.as_ref()?.decoded());
        match code.as_str() {
            "data" => {
                context.in_data = true;
                self.found.text.data_layer = self.found.text.data_layer.max(DataLayer::Present);
                if context.layer.is_none() {
                    *name = None;
                }
            }
            Name::MAP_BACKGROUND => context.in_background = true,
            "mappoints-original" => context.in_dots = true,
            _ => {}
        }
        let kind = layers::kind_of(node, &code, context.layer)?;
        *name = None;
        if !self.found.canvas.layers.contains(&kind) {
            self.found.canvas.layers.push(kind);
        }
        Some(kind)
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
        let role = match (layer, name) {
            (Some(kind), _) => {
                self.layers.push(LayerElement { kind, node, objects });
                Role::Layer(Some(self.layers.len() - 1))
            }
            (None, Some(name)) => {
                let groups = &mut self.found.canvas.groups;
                let index = GroupIndex(groups.len());
                if !name.is_invented() {
                    context.coloured_group.get_or_insert(index);
                }
                let parent = context.group.replace(index);
                groups.push(NamedGroup { name, parent, layer: context.layer, objects });
                Role::Container(Some(index))
            }
            (None, None) => Role::Container(None),
        };
        OpenElement { role, context, unvisited: Content::of(node) }
    }

    fn leave(&mut self, open: OpenElement<'a>) {
        match open.role {
            Role::Use(_) => drop(self.being_used.pop()),
            Role::Layer(index) => {
                self.objects.close_layer();
                if let Some(index) = index {
                    self.layers[index].objects.end = self.objects.len();
                }
            }
            Role::Container(index) => {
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
        const REMEDY: &str = "Expand the symbols, or unlink the clones, in the editor.";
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
        if self.being_used.contains(&target.id()) {
            let cause = format!("`use` elements form a cycle through `{}`", excerpt(reference));
            return Err(Error::limit(cause, REMEDY).at_line(self.lines.line));
        }
        if self.reused_bytes > MAX_REUSED_BYTES {
            let cause = "`use` elements expand past the limit of 32 MiB";
            return Err(Error::limit(cause, REMEDY).at_line(self.lines.line));
        }
        let rect = length::rect(node, context.viewport, Size::ZERO);
        context.place(rect.map(|rect| Affine::translate(rect.origin().to_vec2())));
        context.shown_by = Some(Use { node, target });
        self.being_used.push(target.id());
        let role = Role::Use(name.filter(|name| !name.is_invented()));
        Ok(Some(OpenElement { role, context, unvisited: Content::only(target) }))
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
            context.bring_to_root(outline);
        }
        let (layer, group, line) = (context.layer, context.group, self.lines.line);
        let (is_hidden, window) = (context.is_hidden(), None);
        let mut object = Object { name, layer, group, outlines, is_hidden, window, line };
        if context.in_dots && self.found.add_dot(&object) {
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
            self.found.note_colour(instance, context.coloured_group, self.tree);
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
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blank_lines_before_the_xml_are_counted() {
        let svg = "<?xml version='1.0'?>\n<svg>\n<rect width='5' height='5'/></svg>";
        for (before, line) in [("", 3), (" ", 3), ("\n\r\n", 5)] {
            assert_eq!(walk(&format!("{before}{svg}")).unwrap().canvas.objects[0].line, line);
        }
    }
}
