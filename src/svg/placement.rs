//! Lengths, transforms and viewports: where an element's coordinates end up.

use kurbo::{Affine, Rect, Size, Vec2};
use roxmltree::Node;
use svgtypes::{Align, AspectRatio, Length, LengthListParser, LengthUnit, Transform, ViewBox};

use crate::base::words::excerpt;

/// Why numbers could not be read, as the end of a sentence about the shape.
pub(super) type Malformed = String;

pub(super) fn malformed(attribute: &str, value: &str) -> Malformed {
    format!("has malformed numbers in {attribute}=\"{}\"", excerpt(value.trim()))
}

/// An attribute's length in user units. `whole` is what 100 % stands for.
pub(super) fn length(
    node: Node<'_, '_>,
    attribute: &str,
    whole: f64,
) -> Result<Option<f64>, Malformed> {
    let Some(value) = node.attribute(attribute).map(str::trim).filter(|value| *value != "auto")
    else {
        return Ok(None);
    };
    let length = value.parse().ok().and_then(|length| user_units(length, whole));
    length.map(Some).ok_or_else(|| malformed(attribute, value))
}

/// The first of a list of lengths, as text has for `x` and `y`.
pub(super) fn first_length(node: Node<'_, '_>, attribute: &str) -> Option<f64> {
    user_units(LengthListParser::from(node.attribute(attribute)?).next()?.ok()?, 0.0)
}

fn user_units(Length { number, unit }: Length, whole: f64) -> Option<f64> {
    const DPI: f64 = 96.0;
    const DEFAULT_FONT_SIZE: f64 = 16.0;
    let factor = match unit {
        LengthUnit::None | LengthUnit::Px => 1.0,
        LengthUnit::In => DPI,
        LengthUnit::Cm => DPI / 2.54,
        LengthUnit::Mm => DPI / 25.4,
        LengthUnit::Pt => DPI / 72.0,
        LengthUnit::Pc => DPI / 6.0,
        LengthUnit::Em => DEFAULT_FONT_SIZE,
        LengthUnit::Ex => DEFAULT_FONT_SIZE / 2.0,
        LengthUnit::Percent => whole / 100.0,
    };
    Some(number * factor).filter(|length| length.is_finite())
}

/// The box that `x`, `y`, `width` and `height` give. `unsized_as` stands in for the last two.
pub(super) fn bounds(
    node: Node<'_, '_>,
    viewport: Size,
    unsized_as: Size,
) -> Result<Rect, Malformed> {
    let (x, y) = (
        length(node, "x", viewport.width)?.unwrap_or(0.0),
        length(node, "y", viewport.height)?.unwrap_or(0.0),
    );
    let width = length(node, "width", viewport.width)?.unwrap_or(unsized_as.width);
    let height = length(node, "height", viewport.height)?.unwrap_or(unsized_as.height);
    Ok(Rect::new(x, y, x + width, y + height))
}

/// The element's own transform, from its style or its attribute.
pub(super) fn transform(node: Node<'_, '_>, viewport: Size) -> Result<Affine, Malformed> {
    let Some(value) = property(node, "transform").map(str::trim).filter(|value| *value != "none")
    else {
        return Ok(Affine::IDENTITY);
    };
    // CSS spells the same transforms with units.
    let parsed = value.parse().or_else(|_| value.replace("px", "").replace("deg", "").parse());
    let Transform { a, b, c, d, e, f } = parsed.map_err(|_| malformed("transform", value))?;
    let origin = match property(node, "transform-origin") {
        None => Vec2::ZERO,
        Some(value) => {
            let origin = value
                .parse::<svgtypes::TransformOrigin>()
                .ok()
                .filter(|_| property(node, "transform-box").is_none());
            let offset = origin.and_then(|at| {
                user_units(at.x_offset, viewport.width)
                    .zip(user_units(at.y_offset, viewport.height))
            });
            offset.ok_or_else(|| malformed("transform-origin", value))?.into()
        }
    };
    Ok(Affine::translate(origin) * Affine::new([a, b, c, d, e, f]) * Affine::translate(-origin))
}

fn property<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    styled(node, name).or_else(|| node.attribute(name))
}

/// A property's value in the element's `style`. A CSS tokenizer would stop at the first
/// declaration it does not know.
pub(super) fn styled<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    let declarations =
        node.attribute("style")?.rsplit(';').filter_map(|declaration| declaration.split_once(':'));
    declarations
        .filter(|(property, _)| property.trim() == name)
        .map(|(_, value)| value.trim())
        .next()
}

pub(super) fn view_box(node: Node<'_, '_>) -> Option<Rect> {
    let ViewBox { x, y, w, h } = node.attribute("viewBox")?.parse().ok()?;
    Some(Rect::new(x, y, x + w, y + h)).filter(Rect::is_finite)
}

/// Fits the content of a nested `svg` or a `symbol` into `port`, and gives its new viewport.
pub(super) fn fit(node: Node<'_, '_>, port: Rect) -> (Affine, Size) {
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
