//! Whether a text holds positions on a map, whatever its format and even if it is cut short.

use memchr::memmem;

/// One position in a page or a script is likely the centre of its map.
const MIN_POSITIONS: usize = 2;

pub(super) fn are_in(text: &[u8]) -> bool {
    const NAMES: &str = "coordinates lat latitude latlng lnglat location position marker \
        circlemarker polyline point linestring polygon multilinestring multipolygon";
    let text = text.to_ascii_lowercase();
    // A library's own code has no quotes round its names.
    let is_number = |value| skip(value, b"[-").first().is_some_and(u8::is_ascii_digit);
    names_positions(NAMES, &text)
        || values_of("\"coordinates", &text).any(is_number)
        || is_geographic_json(&text)
        || is_geographic_xml(&text)
        || is_geographic_table(&text)
}

/// Whether a text has Leaflet's option for TMS, or a template that counts rows from the south.
pub(super) fn sets_tms(text: &[u8]) -> bool {
    values_of("tms", text).any(|value| value.starts_with(b"true") || value.starts_with(b"!0"))
        || memmem::find(text, b"/{-y}").is_some()
}

fn names_positions(names: &str, text: &[u8]) -> bool {
    let named = names.split(' ').flat_map(|name| values_of(name, text));
    named.filter(|value| starts_with_degrees(value)).count() >= MIN_POSITIONS
}

/// What follows the word wherever it stands: `[1, 2]…` in `"name": [1, 2]` and in `name([1, 2])`.
fn values_of<'a>(name: &'a str, text: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
    let starts_word = |at: &usize| !text[..*at].last().is_some_and(u8::is_ascii_alphabetic);
    let places = memmem::find_iter(text, name).filter(starts_word);
    places.map(|at| skip(&text[at + name.len()..], b"\\\"':=>("))
}

fn skip<'a>(text: &'a [u8], punctuation: &[u8]) -> &'a [u8] {
    let is_skipped = |byte: &&u8| byte.is_ascii_whitespace() || punctuation.contains(byte);
    &text[text.iter().take_while(is_skipped).count()..]
}

/// Whether the first value is a number such as `-87.69`. One with a unit is from a style sheet.
fn starts_with_degrees(value: &[u8]) -> bool {
    let digits = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let number = skip(value, b"[-");
    let (whole, rest) = number.split_at(digits(number));
    let Some(fraction) = rest.strip_prefix(b".") else { return false };
    let (decimals, rest) = fraction.split_at(digits(fraction));
    let has_unit = rest.first().is_some_and(|byte| *byte == b'%' || byte.is_ascii_alphabetic());
    (1..=3).contains(&whole.len()) && decimals.len() >= 2 && !has_unit
}

/// GeoJSON in any wrapper, Esri JSON, TopoJSON, a route, or a bare list of pairs.
fn is_geographic_json(text: &[u8]) -> bool {
    const MEMBERS: [&str; 5] = ["geometry", "coordinates", "arcs", "rings", "overview_polyline"];
    /// In a script, these are of any drawing.
    const NAMES: &str = "\"y coord coords latlngs path points pos";
    const TYPES: [&[u8]; 2] = [b"topology\"", b"featurecollection\""];
    let is_nested = |value: &[u8]| matches!(value, [b'{' | b'[', ..]);
    let start = skip(text, b"\xEF\xBB\xBF\x1E");
    let Some((b'{' | b'[', rest)) = start.split_first() else { return false };
    (is_nested(skip(rest, b"")) && starts_with_degrees(rest))
        || MEMBERS.iter().any(|member| values_of(member, text).any(is_nested))
        || names_positions(NAMES, text)
        || values_of("\"type", text).any(|value| TYPES.iter().any(|it| value.starts_with(it)))
}

fn is_geographic_xml(text: &[u8]) -> bool {
    const ELEMENTS: [&str; 6] = ["<kml", "<gpx", "<osm ", "<gml:pos", "<gml:coord", "<georss:"];
    skip(text, b"\xEF\xBB\xBF").starts_with(b"<")
        && ELEMENTS.iter().any(|element| memmem::find(text, element.as_bytes()).is_some())
}

/// CSV whose heading has a column for latitude and one for longitude.
fn is_geographic_table(text: &[u8]) -> bool {
    const MAX_HEADING_BYTES: usize = 4096;
    let Some(end) = memchr::memchr(b'\n', &text[..text.len().min(MAX_HEADING_BYTES)]) else {
        return false;
    };
    let heading = String::from_utf8_lossy(&text[..end]);
    let words: Vec<_> = heading.split(|c: char| !c.is_ascii_alphabetic()).collect();
    let has = |names: &[&str]| names.iter().any(|name| words.contains(name));
    !heading.contains(['{', '<', '='])
        && has(&["lat", "latitude", "y"])
        && has(&["lon", "lng", "long", "longitude", "x"])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_found_in_any_wrapper() {
        for text in [
            r#"{"data": [{"type": "Feature", "geometry": {"ty"#,
            r#"{"shape": "{\"coordinates\": [1, 2]}"}"#,
            r#"[{"stop_lat": "41.87"}, {"stop_lat": "41.88"}]"#,
            r#"[{"at": "POINT(-87.69 41.87)"}, {"at": "POINT (-87.68 41.87)"}]"#,
            "[[41.87, -87.69, 0.5]]",
            r#"{"type": "FeatureCollection", "feat"#,
            r#"[{"x": -87.69, "y": 41.87}, {"x": -87.68, "y": 41.87}]"#,
            r#"[{"coords": [41.87, -87.69]}, {"coords": [41.88, -87.69]}]"#,
            r#"wells({"type": "Point", "coordinates": [-9761000, 5141000]})"#,
            r#"var wells = {"type": "Point", "coordinates": [-87.69, 41.87]};"#,
            "<script>L.marker([41.87, -87.69]); L.marker(\n[41.88, -87.69])</script>",
            "<?xml version='1.0'?><kml>",
            "name;Latitude;Longitude\nWell;41,87;-87,69",
        ] {
            assert!(are_in(text.as_bytes()), "{text}");
        }
    }

    #[test]
    fn settings_scripts_and_style_sheets_hold_none() {
        for text in [
            r#"{"centre": {"lat": 41.87, "lng": -87.69}, "elementType": "geometry"}"#,
            r#"{"coordinates": "Koordinaten", "flat": 1.25, "plat": 2.25}"#,
            "function f(lat, lng) {\nreturn {geometry: {coordinates: [0, 0]}, kml: '<kml'} }",
            "a { clip-path: polygon(12.25% 0); background-position: 1.25em }",
        ] {
            assert!(!are_in(text.as_bytes()), "{text}");
        }
    }
}
