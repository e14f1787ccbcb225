//! An element's own transform, as a browser reads it.

use kurbo::{Affine, Rect, Size, Vec2};
use svgtypes::{Angle, Transform, TransformOrigin};

use super::element::Node;
use super::length::{self, Malformed, malformed};
use super::style::StyleSheet;

/// `fill_box` is the bounding box of a shape. That of a group is not known yet.
pub(super) fn of<'a>(
    node: Node<'a>,
    sheet: &StyleSheet<'a>,
    viewport: Size,
    fill_box: Option<Rect>,
) -> Result<Affine, Malformed> {
    for property in ["transform", "translate", "rotate", "scale"] {
        if sheet.is_in_doubt(node, property) {
            return Err(
                "may be moved by a conditional or complex CSS rule, which is not read".into()
            );
        }
        if property != "transform" && sheet.css_value(node, property).is_some_and(moves) {
            return Err(format!("is moved by the CSS property `{property}`, which is not read"));
        }
    }
    let Some(value) = sheet.value(node, "transform").filter(|value| moves(value)) else {
        return Ok(Affine::IDENTITY);
    };
    // Chromium applies it, as SVG 2 says. librsvg does not, as SVG 1.1 says.
    if node.tag_name().name() == "symbol" {
        return Err("is in a `symbol` with a transform, which only some programs apply".into());
    }
    let is_css = sheet.css_value(node, "transform").is_some();
    // Percentages and the origin refer to the reference box.
    let reference = match (sheet.css_value(node, "transform-box"), fill_box) {
        (None | Some("view-box"), _) => viewport.to_rect(),
        (Some("fill-box" | "content-box"), Some(fill_box)) => fill_box,
        (Some(other), _) => {
            let transform = parse(value, is_css, Size::ZERO)?;
            let is_shift = transform.with_translation(Vec2::ZERO) == Affine::IDENTITY;
            return if is_shift && !value.contains('%') {
                Ok(transform)
            } else {
                Err(format!("is transformed about a `transform-box: {other}` of unknown size"))
            };
        }
    };
    let mut origin = reference.origin().to_vec2();
    if let Some(value) = sheet.value(node, "transform-origin") {
        if sheet.css_value(node, "transform-origin").is_some() {
            value
                .split_whitespace()
                .try_for_each(|offset| need_unit("transform-origin", offset))?;
        }
        origin += parse_origin(value, reference.size())
            .ok_or_else(|| malformed("transform-origin", value))?;
    }
    let transform = parse(value, is_css, reference.size())?;
    Ok(Affine::translate(origin) * transform * Affine::translate(-origin))
}

fn moves(value: &str) -> bool {
    !["none", "initial", "unset"].iter().any(|keyword| value.eq_ignore_ascii_case(keyword))
}

/// Browsers drop a declaration with a bare number, and some editors do not.
fn need_unit(property: &str, value: &str) -> Result<(), Malformed> {
    if value.parse::<f64>().is_ok_and(|number| number != 0.0) {
        return Err(format!("has a CSS `{property}` without units, which browsers ignore"));
    }
    Ok(())
}

fn parse_origin(value: &str, reference: Size) -> Option<Vec2> {
    let origin: TransformOrigin = value.parse().ok()?;
    Some(Vec2::new(
        length::user_units(origin.x_offset, reference.width)?,
        length::user_units(origin.y_offset, reference.height)?,
    ))
}

/// A property has CSS's syntax, and an attribute has SVG's. Neither holds in the other's place.
fn parse(value: &str, is_css: bool, reference: Size) -> Result<Affine, Malformed> {
    if is_css {
        return parse_css(value, reference);
    }
    match value.parse() {
        Ok(Transform { a, b, c, d, e, f }) => Ok(Affine::new([a, b, c, d, e, f])),
        Err(_) if parse_css(value, reference).is_ok() => {
            Err("has CSS in its `transform` attribute, which not every browser reads".into())
        }
        Err(_) => Err(malformed("transform", value)),
    }
}

fn parse_css(value: &str, reference: Size) -> Result<Affine, Malformed> {
    let broken = || malformed("transform", value);
    let number = |text: &str| text.parse::<f64>().map_err(|_| broken());
    let angle = |text| css_angle(text, value);
    let mut product = Affine::IDENTITY;
    for function in value.strip_suffix(')').ok_or_else(broken)?.split(')') {
        let (name, arguments) = function.split_once('(').ok_or_else(broken)?;
        let name = name.trim().to_ascii_lowercase();
        let arguments: Vec<_> = arguments.split(',').map(str::trim).collect();
        product *= match (name.as_str(), arguments.as_slice()) {
            ("translate" | "translatex", [x]) => {
                Affine::translate((css_shift(x, reference.width)?, 0.0))
            }
            ("translatey", [y]) => Affine::translate((0.0, css_shift(y, reference.height)?)),
            ("translate", [x, y]) | ("translate3d", [x, y, _]) => {
                Affine::translate((css_shift(x, reference.width)?, css_shift(y, reference.height)?))
            }
            ("scale", [factor]) => Affine::scale(number(factor)?),
            ("scale", [x, y]) => Affine::scale_non_uniform(number(x)?, number(y)?),
            ("scalex", [x]) => Affine::scale_non_uniform(number(x)?, 1.0),
            ("scaley", [y]) => Affine::scale_non_uniform(1.0, number(y)?),
            ("rotate" | "rotatez", [turn]) => Affine::rotate(angle(turn)?),
            ("skew" | "skewx", [x]) => Affine::skew(angle(x)?.tan(), 0.0),
            ("skewy", [y]) => Affine::skew(0.0, angle(y)?.tan()),
            ("skew", [x, y]) => Affine::skew(angle(x)?.tan(), angle(y)?.tan()),
            ("matrix", [a, b, c, d, e, f]) => Affine::new([
                number(a)?,
                number(b)?,
                number(c)?,
                number(d)?,
                number(e)?,
                number(f)?,
            ]),
            ("matrix3d" | "rotate3d" | "scale3d" | "rotatex" | "rotatey" | "perspective", _) => {
                return Err(format!("has the 3D transform `{name}`, which is not read"));
            }
            _ => return Err(broken()),
        };
    }
    Ok(product)
}

fn css_shift(text: &str, whole: f64) -> Result<f64, Malformed> {
    need_unit("transform", text)?;
    length::parse("transform", text, whole)
}

/// In radians. `text` is a part of the property's `value`.
fn css_angle(text: &str, value: &str) -> Result<f64, Malformed> {
    need_unit("transform", text)?;
    let angle: Angle = text.parse().map_err(|_| malformed("transform", value))?;
    Ok(angle.to_degrees().to_radians())
}
