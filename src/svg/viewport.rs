//! Viewports: where the content of an `svg` or a `symbol` ends up.

use kurbo::{Affine, Rect, Size, Vec2};
use svgtypes::{Align, AspectRatio, ViewBox};

use super::element::Node;
use super::length::{self, Malformed};

/// The canvas: the root's `viewBox`, or else its size.
pub(super) fn of_root(root: Node<'_>) -> Option<Rect> {
    let by_size = || Some(length::rect(root, Size::ZERO, Size::ZERO).ok()?.size().to_rect());
    view_box(root).or_else(by_size).filter(|canvas| canvas.area() > 0.0)
}

/// The box that a nested `svg` or a `symbol` fills. The `use` that shows it can resize it.
pub(super) fn port(node: Node<'_>, user: Option<Node<'_>>, outer: Size) -> Result<Rect, Malformed> {
    let port = length::rect(node, outer, outer)?;
    match user {
        Some(user) => Ok(port.with_size(length::rect(user, outer, port.size())?.size())),
        None => Ok(port),
    }
}

fn view_box(node: Node<'_>) -> Option<Rect> {
    let ViewBox { x, y, w, h } = node.attribute("viewBox")?.parse().ok()?;
    Some(Rect::new(x, y, x + w, y + h)).filter(Rect::is_finite)
}

/// Fits the element's `viewBox` into `port`. Gives the transform, and the viewport in there.
pub(super) fn fit(node: Node<'_>, port: Rect) -> (Affine, Size) {
    let Some(view) = view_box(node) else {
        return (Affine::translate(port.origin().to_vec2()), port.size());
    };
    let ratio: AspectRatio = node
        .attribute("preserveAspectRatio")
        .and_then(|value| value.parse().ok())
        .unwrap_or_default();
    let (across, down) = (port.width() / view.width(), port.height() / view.height());
    let uniform = if ratio.slice { across.max(down) } else { across.min(down) };
    let scale = if ratio.align == Align::None {
        Vec2::new(across, down)
    } else {
        Vec2::new(uniform, uniform)
    };
    let (left, top) = match ratio.align {
        Align::None | Align::XMinYMin => (0.0, 0.0),
        Align::XMidYMin => (0.5, 0.0),
        Align::XMaxYMin => (1.0, 0.0),
        Align::XMinYMid => (0.0, 0.5),
        Align::XMidYMid => (0.5, 0.5),
        Align::XMaxYMid => (1.0, 0.5),
        Align::XMinYMax => (0.0, 1.0),
        Align::XMidYMax => (0.5, 1.0),
        Align::XMaxYMax => (1.0, 1.0),
    };
    let slack = Vec2::new(
        left * (port.width() - view.width() * scale.x),
        top * (port.height() - view.height() * scale.y),
    );
    let fitted = Affine::translate(-view.origin().to_vec2())
        .then_scale_non_uniform(scale.x, scale.y)
        .then_translate(port.origin().to_vec2() + slack);
    (fitted, view.size())
}
