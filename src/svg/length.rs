//! Lengths, in user units.

use kurbo::{Rect, Size};
use svgtypes::{Length, LengthListParser, LengthUnit};

use super::element::{Node, plain_attribute};
use crate::base::words::excerpt;

/// Why a shape's numbers could not be read, as the end of a sentence about it.
pub(super) type Malformed = String;

pub(super) fn malformed(attribute: &str, value: &str) -> Malformed {
    format!("has malformed numbers in {attribute}=\"{}\"", excerpt(value.trim()))
}

/// A length that stands in `attribute`. `whole` is what 100 % stands for.
pub(super) fn parse(attribute: &str, value: &str, whole: f64) -> Result<f64, Malformed> {
    const RELATIVE_UNITS: &[&str] = &["em", "ex", "rem", "ch", "lh", "vw", "vh", "vmin", "vmax"];
    let number = value.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = &value[number.len()..];
    if RELATIVE_UNITS.contains(&unit) {
        return Err(format!(
            "has its {attribute} in `{unit}`, a unit that depends on the font or the window"
        ));
    }
    let length = value.parse().ok().and_then(|length| user_units(length, whole));
    length.ok_or_else(|| malformed(attribute, value))
}

/// The length in an attribute, if the element has it.
pub(super) fn of(node: Node<'_>, attribute: &str, whole: f64) -> Result<Option<f64>, Malformed> {
    let value = plain_attribute(node, attribute).map(str::trim).filter(|value| *value != "auto");
    value.map(|value| parse(attribute, value, whole)).transpose()
}

/// The first of a list of lengths, as text has for `x` and `y`.
pub(super) fn first(node: Node<'_>, attribute: &str) -> Option<f64> {
    user_units(LengthListParser::from(node.attribute(attribute)?).next()?.ok()?, 0.0)
}

/// Takes the font to have the default size, which is near enough to put lines of text in order.
pub(super) fn user_units(Length { number, unit }: Length, whole: f64) -> Option<f64> {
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

/// The box that `x`, `y`, `width` and `height` give. `default` stands in for the last two.
pub(super) fn rect(node: Node<'_>, viewport: Size, default: Size) -> Result<Rect, Malformed> {
    let x = of(node, "x", viewport.width)?.unwrap_or(0.0);
    let y = of(node, "y", viewport.height)?.unwrap_or(0.0);
    let width = of(node, "width", viewport.width)?.unwrap_or(default.width);
    let height = of(node, "height", viewport.height)?.unwrap_or(default.height);
    if width < 0.0 || height < 0.0 {
        return Err("has a negative width or height, which SVG does not allow".into());
    }
    Ok(Rect::new(x, y, x + width, y + height))
}
