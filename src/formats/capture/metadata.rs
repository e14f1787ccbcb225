//! A bundle's `metadata` and `viewport`, and the rules for their shape.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::grid::View;
use crate::base::json::Cursor;
use crate::base::words::excerpt;

/// The web page that was recorded.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct WebPage {
    pub title: String,
    pub url: String,
    pub captured_at: String,
}

/// A string, with an error if it is not valid. `what` says what was expected.
pub(super) fn checked<'a>(
    cursor: &Cursor<'a>,
    what: &str,
    is_valid: impl Fn(&str) -> bool,
) -> Option<&'a str> {
    cursor.string().inspect(|text| {
        if !is_valid(text) {
            cursor
                .error("wrong-value", format!("expected {what}, but found \"{}\"", excerpt(text)));
        }
    })
}

fn within(cursor: &Cursor, what: &str, min: f64, max: f64) -> Option<f64> {
    let number = cursor.number()?;
    if !(min..=max).contains(&number) {
        cursor.error(
            "out-of-range",
            format!("expected {what} from {min} to {max}, but found {number}"),
        );
        return None;
    }
    Some(number)
}

pub(super) fn page(metadata: &Cursor) -> Option<WebPage> {
    const LIBRARIES: [&str; 5] = ["maplibre", "mapbox", "leaflet", "openlayers", "unknown"];
    let mut members = metadata.object()?;
    let url = members
        .required("url")
        .and_then(|url| checked(&url, "the page's URL", |url| !url.is_empty()));
    let is_time = |text: &str| jiff::fmt::temporal::Pieces::parse(text).is_ok();
    let time =
        members.required("capturedAt").and_then(|time| checked(&time, "an ISO 8601 time", is_time));
    let title = members.given("title");
    if title.is_none() {
        metadata.warning(
            "missing-title",
            "there is no `title`, so the viewer shows the page's URL. Add one.",
        );
    }
    members.given_string("userAgent");
    if let Some(mut library) = members.given_object("mapLibrary") {
        let expected = format!("one of {}", LIBRARIES.join(", "));
        library
            .given("type")
            .and_then(|name| checked(&name, &expected, |name| LIBRARIES.contains(&name)));
        library.given_string("version");
    }
    if let Some(mut statistics) = members.given_object("captureStats") {
        let zooms = statistics.given_items("zoomLevels");
        let counts = ["totalRequests", "tileCount", "estimatedSize", "recordingDuration"];
        for number in counts.into_iter().filter_map(|key| statistics.given(key)).chain(zooms) {
            number.number();
        }
    }
    let [title, url, captured_at] = [title.and_then(|title| title.string()), url, time]
        .map(|text| text.unwrap_or_default().to_owned());
    Some(WebPage { title, url, captured_at })
}

/// Whether the page's library counts zooms in tiles of 256 pixels, and so one more than MapLibre.
pub(super) fn has_small_tiles(metadata: &Value) -> bool {
    matches!(metadata["mapLibrary"]["type"].as_str(), Some("leaflet" | "openlayers"))
}

pub(super) fn view(viewport: &Cursor) -> Option<View> {
    let mut members = viewport.object()?;
    let center = members.required("center").and_then(|center| position(&center));
    // A map that is smaller than one tile has a zoom below 0.
    let zoom = members.required("zoom").and_then(|zoom| within(&zoom, "a zoom", -22.0, 22.0));
    for corner in
        members.given("bounds").and_then(|bounds| pair(&bounds, "two corners")).iter().flatten()
    {
        position(corner);
    }
    let bearing = members.given("bearing").and_then(|bearing| bearing.number()).unwrap_or_default();
    let pitch = members
        .given("pitch")
        .and_then(|pitch| within(&pitch, "a pitch", 0.0, 180.0))
        .unwrap_or_default();
    Some(View { center: center?, zoom: zoom?, bearing, pitch })
}

fn position(cursor: &Cursor) -> Option<[f64; 2]> {
    let [longitude, latitude] = pair(cursor, "[longitude, latitude]")?;
    // A map that was panned around the world counts its longitude on past 180.
    let (longitude, latitude) = (longitude.number(), within(&latitude, "a latitude", -90.0, 90.0));
    Some([longitude?, latitude?])
}

fn pair<'a>(cursor: &Cursor<'a>, what: &str) -> Option<[Cursor<'a>; 2]> {
    let items = cursor.items()?;
    if items.len() != 2 {
        cursor
            .error("wrong-value", format!("expected {what}, but found a list of {}", items.len()));
    }
    items.try_into().ok()
}
