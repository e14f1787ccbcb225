//! The kinds of member that recur throughout the schema.

use crate::base::json::{Cursor, Members, Unknown};
use crate::base::words::excerpt;
use crate::formats::apt::geometry::is_on_earth;
use crate::formats::apt::model::{Date, Georeference};

pub(super) fn string(object: &mut Members<'_>, key: &'static str) -> String {
    object.required_string(key).unwrap_or_default().to_owned()
}

pub(super) fn number(object: &mut Members<'_>, key: &'static str) -> Option<f64> {
    object.required(key)?.number()
}

/// The schema means to forbid an empty array, but misspells `minItems`.
pub(super) fn array<'a>(object: &mut Members<'a>, key: &'static str) -> Vec<Cursor<'a>> {
    let Some(cursor) = object.required(key) else { return Vec::new() };
    let items = cursor.items();
    if items.as_ref().is_some_and(Vec::is_empty) {
        cursor.warning("empty-list", format!("`{key}` is empty. List at least one."));
    }
    items.unwrap_or_default()
}

pub(super) fn date(object: &mut Members<'_>, key: &'static str) -> Option<Date> {
    let cursor = object.required(key)?;
    let text = cursor.string()?;
    let date = Date::parse(&text.replace('–', "-"));
    if date.is_none() {
        let expected = "an ISO 8601 date and time, such as 2012-12-19T08:46Z";
        cursor
            .error("invalid-date", format!("expected {expected}, but found \"{}\"", excerpt(text)));
    } else if text.contains('–') {
        cursor.warning(
            "date-dashes",
            "Aptomar's reader takes a date with en dashes for 1 January. Use hyphens.",
        );
    }
    date
}

pub(super) fn georeference(cursor: &Cursor<'_>, needs_elevation: bool) -> Option<Georeference> {
    let mut object = cursor.object()?;
    let [longitude, latitude] = ["longitude", "latitude"].map(|key| number(&mut object, key));
    let elevation = object.optional("elevation");
    if elevation.is_none() && needs_elevation {
        cursor.warning(
            "later-schema",
            "only Aptomar's later schema lets `elevation` be left out. Add it.",
        );
    }
    let (elevation, longitude, latitude) =
        (elevation.and_then(|at| at.number()), longitude?, latitude?);
    if !is_on_earth(longitude, latitude) {
        cursor.warning(
            "out-of-range",
            "a longitude lies within ±180 and a latitude within ±90. Are they swapped?",
        );
    }
    Some(Georeference { longitude, latitude, elevation, unknown: object.unknown() })
}

/// The other members of an object to which the schema allows none.
pub(super) fn closed(object: &Members<'_>) -> Unknown {
    for (key, member) in object.rest() {
        member.error(
            "unknown-key",
            format!(
                "the schema does not allow `{}` here, so Aptomar's reader refuses it. Remove it.",
                excerpt(key)
            ),
        );
    }
    object.unknown()
}
