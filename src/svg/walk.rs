//! One pass over the element tree, gathering shapes, groups, text and the background.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use foldhash::HashMap;
use kurbo::{Affine, Point, Rect, Size};
use roxmltree::{Document, Node, NodeId};
use svgtypes::Color;

use super::fill::Fills;
use super::lettering::{DataLayer, Lettering, Setting};
use super::level::{Context, Level};
use super::name::Habits;
use super::outline::outlines;
use super::placement::{self, Malformed};
use super::{Backdrop, Canvas, Group, Name, Outline, Shape};
use crate::base::error::{Error, Result};
use crate::base::text::line_of;
use crate::base::words::excerpt;
use crate::base::xml::{MAX_DEPTH, too_deep};
use crate::map::PolygonKind;
use crate::map::code_id::comparable;
use crate::map::geometry::footprint;

/// How much markup all `use` elements together may repeat.
const MAX_REUSED_BYTES: usize = 32 << 20;
const MAX_SHAPES: usize = 2_000_000;
/// Later groups get the default colours: each look-up reads the whole style sheet.
const MAX_COLOURS: usize = 256;

#[derive(Default)]
pub(super) struct Found {
    pub canvas: Canvas,
    pub lettering: Lettering,
    /// The `href` of the backdrop.
    pub background: Option<String>,
    /// By the group's comparable code ID, which is empty for ungrouped zones.
    pub colours: BTreeMap<String, Option<Color>>,
}

pub(super) fn walk(document: &Document<'_>) -> Result<Found> {
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        let cause = format!(
            "expected an SVG, but found XML that starts with <{}>",
            excerpt(root.tag_name().name())
        );
        return Err(Error::invalid(cause, "Save the drawing in the format SVG."));
    }
    let sized =
        || placement::bounds(root, Size::ZERO, Size::ZERO).ok().map(|port| port.size().to_rect());
    let view_box = placement::view_box(root).or_else(sized).filter(|view| view.area() > 0.0);
    let mut walker = Walker {
        document,
        habits: Habits::of(document),
        by_id: OnceCell::new(),
        fills: OnceCell::new(),
        being_used: Vec::new(),
        reused_bytes: 0,
        counted: (0, 1),
        found: Found::default(),
    };
    walker.found.canvas.view_box = view_box;
    let viewport = view_box.unwrap_or_default().size();
    walker.run(Level::below(root, Context { viewport, ..Context::default() }))?;
    Ok(walker.found)
}

struct Walker<'a, 'input> {
    document: &'a Document<'input>,
    habits: Habits,
    by_id: OnceCell<HashMap<&'a str, Node<'a, 'input>>>,
    fills: OnceCell<Fills<'a>>,
    being_used: Vec<NodeId>,
    reused_bytes: usize,
    /// The offset and the line of the last element met outside any `use`.
    counted: (usize, usize),
    found: Found,
}

impl<'a, 'input> Walker<'a, 'input> {
    fn run(&mut self, root: Level<'a, 'input>) -> Result<()> {
        let mut levels = vec![root];
        while let Some(level) = levels.last_mut() {
            if let Some(node) = level.advance() {
                let inner = self.element(node, level.user.clone(), &level.context)?;
                levels.extend(inner);
            } else if let Some(Level { user, group, .. }) = levels.pop() {
                self.being_used.pop_if(|_| user.is_some());
                group
                    .into_iter()
                    .for_each(|(index, first_shape)| self.close_group(index, first_shape));
            }
        }
        Ok(())
    }

    /// Takes in one element, and gives the level below it if there is one to visit.
    fn element(
        &mut self,
        node: Node<'a, 'input>,
        user: Option<(Node<'a, 'input>, Option<Name>)>,
        outer: &Context,
    ) -> Result<Option<Level<'a, 'input>>> {
        if self.being_used.is_empty() {
            let (offset, line) = self.counted;
            let start = node.range().start.max(offset);
            self.counted = (
                start,
                line + line_of(&self.document.input_text().as_bytes()[offset..], start - offset)
                    - 1,
            );
        }
        if outer.depth >= MAX_DEPTH {
            return Err(too_deep().at_line(self.line()));
        }
        let (user, lent_name) = user.unzip();
        let tag = node.tag_name().name();
        // A symbol's name is that of its entry in a panel, not of the shapes that it shows.
        let name =
            lent_name.flatten().or_else(|| Name::of(node, self.habits).filter(|_| tag != "symbol"));
        let mut context = Context { depth: outer.depth + 1, ..outer.clone() };
        context.place(placement::transform(node, context.viewport));

        if tag == "use" {
            return self.reuse(node, name, context);
        }
        let is_container = matches!(tag, "g" | "a" | "switch" | "svg" | "symbol");
        let name = name.filter(|name| !self.enter_layer(name, is_container, &mut context));
        let setting = Setting {
            transform: context.transform,
            line: self.line(),
            in_data_layer: context.in_data,
        };
        if let Some(outlined) = node.attribute("aria-label").filter(|_| tag != "text") {
            self.found.lettering.add(outlined, Point::ZERO, setting);
        }
        match tag {
            "text" => self.found.lettering.add_text(node, setting),
            "image" => self.backdrop(node, Some(node), &context),
            // Figma draws an image as a rectangle filled with a pattern.
            "rect" if context.in_background => {
                self.backdrop(node, self.pattern_image(node), &context)
            }
            "svg" | "symbol" => {
                let port = viewport_of(node, user, context.viewport)
                    .map(|port| placement::fit(node, port));
                context.viewport =
                    port.as_ref().map_or(context.viewport, |(_, viewport)| *viewport);
                context.place(port.map(|(fitted, _)| fitted));
                return Ok(Some(self.open_group(node, name, context)));
            }
            _ if is_container => return Ok(Some(self.open_group(node, name, context))),
            _ => self.shapes(
                node,
                outlines(node, context.viewport).unwrap_or_default(),
                name,
                &context,
            )?,
        }
        Ok(None)
    }

    /// Notes what a special name means for the elements below. True if it is a layer's, and so
    /// names no shape or group.
    fn enter_layer(&mut self, name: &Name, is_container: bool, context: &mut Context) -> bool {
        // An optimiser can merge a layer into its only child, so a lone shape may be one.
        if !is_container && context.layer.is_some() {
            return false;
        }
        let code = comparable(&name.decoded());
        if let Some(kind) = PolygonKind::ALL
            .into_iter()
            .find(|kind| kind.layer() == code && context.layer != Some(*kind))
        {
            (context.layer, context.group, context.coloured_group) = (Some(kind), None, None);
            if !self.found.canvas.layers.contains(&kind) {
                self.found.canvas.layers.push(kind);
            }
            return true;
        }
        if code == "data" {
            context.in_data = true;
            self.found.lettering.data_layer =
                self.found.lettering.data_layer.max(DataLayer::Present);
        }
        context.in_background |= code == "map-background";
        code == "data" && context.layer.is_none()
    }

    fn open_group(
        &mut self,
        node: Node<'a, 'input>,
        name: Option<Name>,
        mut context: Context,
    ) -> Level<'a, 'input> {
        let Some(name) = name else { return Level::below(node, context) };
        let Canvas { shapes, groups, .. } = &mut self.found.canvas;
        let index = groups.len();
        context.coloured_group = context.coloured_group.or((!name.is_invented()).then_some(index));
        groups.push(Group { name, parent: context.group.replace(index), holds_one_shape: false });
        Level { group: Some((index, shapes.len())), ..Level::below(node, context) }
    }

    fn close_group(&mut self, index: usize, first_shape: usize) {
        // Figma and Sketch draw one object as two paths, its fill and its stroke.
        let Canvas { shapes, groups, .. } = &mut self.found.canvas;
        if let [fill, stroke] = &shapes[first_shape..]
            && [fill, stroke].iter().all(|shape| {
                shape.name.as_ref().is_none_or(Name::is_invented) && shape.group == Some(index)
            })
            && footprint(&fill.outline.vertices) == footprint(&stroke.outline.vertices)
        {
            shapes.pop();
        }
        groups[index].holds_one_shape = shapes.len() == first_shape + 1;
    }

    fn shapes(
        &mut self,
        node: Node<'a, 'input>,
        outlines: Vec<Outline>,
        name: Option<Name>,
        context: &Context,
    ) -> Result<()> {
        for mut outline in outlines {
            if context.is_lettering() {
                self.found.lettering.data_layer = DataLayer::HoldsOutlines;
                // A polygon drawn on the wrong layer is kept, to be reported.
                if outline.bulge > 0.0 || outline.vertices.len() > 5 {
                    continue;
                }
            }
            match &context.malformed {
                Some(why) => outline = Outline::unreadable(why.to_string()),
                None => outline.transform(context.transform),
            }
            if self.found.canvas.shapes.len() == MAX_SHAPES {
                let cause = format!("the drawing has more than the limit of {MAX_SHAPES} shapes");
                return Err(Error::limit(cause, "Remove the artwork that is not part of the map.")
                    .at_line(self.line()));
            }
            let (layer, group, line) = (context.layer, context.group, self.line());
            self.found.canvas.shapes.push(Shape {
                name: name.clone(),
                layer,
                group,
                outline,
                line,
            });
            if layer == Some(PolygonKind::Zone) && self.found.colours.len() < MAX_COLOURS {
                let group = context
                    .coloured_group
                    .map(|index| comparable(&self.found.canvas.groups[index].name.decoded()));
                let fill = || self.fills.get_or_init(|| Fills::new(self.document)).of(node);
                self.found.colours.entry(group.unwrap_or_default()).or_insert_with(fill);
            }
        }
        Ok(())
    }

    fn reuse(
        &mut self,
        node: Node<'a, 'input>,
        name: Option<Name>,
        mut context: Context,
    ) -> Result<Option<Level<'a, 'input>>> {
        if context.is_lettering() {
            self.found.lettering.data_layer = DataLayer::HoldsOutlines;
            return Ok(None);
        }
        let reference = href(node).unwrap_or_default();
        let Some(target) = self.resolve(reference) else {
            let why = format!("is a copy of `{}`, which is not in the file", excerpt(reference));
            return self
                .shapes(node, vec![Outline::unreadable(why)], name, &context)
                .map(|()| None);
        };
        self.reused_bytes += target.range().len();
        let refuse = |cause| {
            Err(Error::limit(cause, "Expand the symbols, or unlink the clones, in the editor.")
                .at_line(self.line()))
        };
        if self.being_used.contains(&target.id()) {
            return refuse(format!("`use` elements form a cycle through `{}`", excerpt(reference)));
        }
        if self.reused_bytes > MAX_REUSED_BYTES {
            return refuse("`use` elements expand past the limit of 32 MiB".into());
        }
        let offset = placement::bounds(node, context.viewport, Size::ZERO);
        context.place(offset.map(|port| Affine::translate(port.origin().to_vec2())));
        self.being_used.push(target.id());
        let user = Some((node, name.filter(|name| !name.is_invented())));
        Ok(Some(Level { next: Some(target), takes_siblings: false, context, user, group: None }))
    }

    /// Takes `map-background` as the backdrop, or else the largest image.
    fn backdrop(&mut self, frame: Node<'_, '_>, image: Option<Node<'_, '_>>, context: &Context) {
        let Ok(bounds) = placement::bounds(frame, context.viewport, Size::ZERO) else { return };
        let placement = context.transform
            * Affine::new([bounds.width(), 0.0, 0.0, bounds.height(), bounds.x0, bounds.y0]);
        let candidate = Backdrop { placement, is_named: context.in_background };
        let rank = |backdrop: Backdrop| (backdrop.is_named, backdrop.placement.determinant().abs());
        let (size, view) = (
            context.transform.transform_rect_bbox(bounds).size(),
            self.found.canvas.view_box.unwrap_or_default(),
        );
        let is_logo = !candidate.is_named
            && size.width < view.width() / 2.0
            && size.height < view.height() / 2.0;
        if !is_logo && self.found.canvas.backdrop.is_none_or(|best| rank(candidate) > rank(best)) {
            self.found.canvas.backdrop = Some(candidate);
            self.found.background = image.and_then(href).map(str::to_owned);
        }
    }

    fn pattern_image(&self, rect: Node<'_, '_>) -> Option<Node<'a, 'input>> {
        let pattern =
            self.resolve(rect.attribute("fill")?.strip_prefix("url(")?.trim_end_matches(')'))?;
        let content = pattern.first_element_child()?;
        href(content).and_then(|reference| self.resolve(reference)).or(Some(content))
    }

    /// The element that `#id` names. Other files are never opened.
    fn resolve(&self, reference: &str) -> Option<Node<'a, 'input>> {
        let id = reference.trim().strip_prefix('#')?;
        // Reversed, so that the first of several elements with one id wins.
        let index = || {
            self.document
                .descendants()
                .rev()
                .filter_map(|node| Some((node.attribute("id")?, node)))
                .collect()
        };
        let by_id = self.by_id.get_or_init(index);
        by_id
            .get(id)
            .or_else(|| by_id.get(&*percent_encoding::percent_decode_str(id).decode_utf8_lossy()))
            .copied()
    }

    fn line(&self) -> usize {
        self.counted.1
    }
}

fn href<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attributes()
        .find(|attribute| attribute.name() == "href")
        .map(|attribute| attribute.value())
}

/// The box of a nested `svg` or a `symbol`. The `use` that shows it can resize it.
fn viewport_of(
    node: Node<'_, '_>,
    user: Option<Node<'_, '_>>,
    outer: Size,
) -> Result<Rect, Malformed> {
    let port = placement::bounds(node, outer, outer)?;
    let Some(user) = user else { return Ok(port) };
    Ok(port.with_size(placement::bounds(user, outer, port.size())?.size()))
}
