//! A bundle as it was written, in either dialect, and the rules for its shape.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::body::{Body, Intake, TileFormat};
use super::findings::Findings;
use super::grid::{View, Zxy};
use super::secrets::safe_name;
use super::split::List;
use super::style::Style;
use crate::base::error::Result;
use crate::base::finding::Finding;
use crate::base::json::{Cursor, Document, Members};
use crate::base::words::excerpt;

#[derive(Default)]
pub(super) struct Bundle {
    pub page: Page,
    pub view: Option<View>,
    pub style: Option<Style>,
    pub resources: Vec<Resource>,
    pub records: Records,
    /// The faults of everything but the items of `tiles` and of the HAR.
    pub faults: Vec<Finding>,
}

/// The web page that was recorded.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Page {
    pub title: String,
    pub url: String,
    pub captured_at: String,
}

/// The items of `tiles` and of the HAR, and the faults found so far.
#[derive(Default)]
pub(super) struct Records {
    pub tiles: Vec<Record>,
    pub responses: Vec<Record>,
    /// The items of `tiles` that were too faulty to read.
    pub unreadable_tiles: usize,
    pub findings: Findings,
}

/// An item of `tiles`, or a response in the HAR.
pub(super) struct Record {
    pub index: usize,
    pub url: Option<Box<str>>,
    pub status: u16,
    pub label: Option<Label>,
    pub body: Body,
}

/// What an item of `tiles` says of itself.
pub(super) struct Label {
    pub tile: Zxy,
    pub source: Box<str>,
    /// The extension's `sourceId` and `format` are only guesses from the request.
    pub is_guess: bool,
    pub format: TileFormat,
}

/// A sprite or a glyph range. Its name is a key of the specification's maps, or the extension's URL.
pub(super) struct Resource {
    pub name: String,
    /// The extension's label for a glyph range, for when the URL does not tell.
    pub glyph_label: Option<String>,
    pub body: Body,
}

impl Record {
    pub fn path(&self) -> String {
        if self.label.is_some() { List::Tiles } else { List::Har }.path(self.index)
    }
}

impl Records {
    pub fn read(list: List, first: usize, items: Vec<Value>, intake: &mut Intake) -> Result<Self> {
        let mut records = Self::default();
        for (index, item) in (first..).zip(items) {
            let document = Document::new(item, None);
            let (found, kept) = match list {
                List::Tiles => (tile(index, &document.root()), &mut records.tiles),
                List::Har => (response(index, &document.root()), &mut records.responses),
            };
            match found {
                Some((record, bytes)) => kept.push(Record { body: intake.add(&bytes)?, ..record }),
                None => records.unreadable_tiles += usize::from(matches!(list, List::Tiles)),
            }
            records.findings.extend(document.into_findings().into_iter().map(|finding| {
                let within = finding.path.as_deref().unwrap_or_default().trim_start_matches('$');
                Finding { path: Some(list.path(index) + within), ..finding }
            }));
        }
        Ok(records)
    }
}

impl Bundle {
    /// `rest` is the document less its two lists, whose items are in `parts`.
    pub fn read(
        rest: Value,
        parts: impl Iterator<Item = Records>,
        intake: &mut Intake,
    ) -> Result<Self> {
        let (document, mut bundle) = (Document::new(rest, None), Self::default());
        if let Some(mut root) = document.root().object() {
            if let Some(version) =
                root.required("version").filter(|version| version.value() != "1.0")
            {
                let found = excerpt(&version.value().to_string()).into_owned();
                version.error(
                    "unsupported-version",
                    format!("expected the version \"1.0\", but found {found}"),
                );
            }
            bundle.page =
                root.required("metadata").and_then(|metadata| page(&metadata)).unwrap_or_default();
            bundle.view = root.required("viewport").and_then(|viewport| view(&viewport));
            bundle.style = given(&mut root, "style").and_then(|style| Style::read(&style));
            given(&mut root, "tiles").and_then(|tiles| tiles.items());
            given(&mut root, "har").and_then(|har| {
                har.object()?.required("log")?.object()?.required("entries")?.items()
            });
            for (resource, bytes) in
                given(&mut root, "resources").and_then(|all| resources(&all)).unwrap_or_default()
            {
                bundle.resources.push(Resource { body: intake.add(&bytes)?, ..resource });
            }
        }
        bundle.faults = document.into_findings();
        let records = &mut bundle.records;
        records.findings.extend(bundle.faults.iter().cloned());
        for part in parts {
            records.tiles.extend(part.tiles);
            records.responses.extend(part.responses);
            records.unreadable_tiles += part.unreadable_tiles;
            records.findings.append(part.findings);
        }
        Ok(bundle)
    }
}

/// An optional member. The extension writes `null` for what it does not know.
fn given<'a>(members: &mut Members<'a>, key: &'static str) -> Option<Cursor<'a>> {
    members.optional(key).filter(|member| !member.value().is_null())
}

fn checked<'a>(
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

fn within(cursor: &Cursor, what: &str, least: f64, most: f64) -> Option<f64> {
    let number = cursor.number()?;
    if !(least..=most).contains(&number) {
        cursor.error(
            "out-of-range",
            format!("expected {what} from {least} to {most}, but found {number}"),
        );
        return None;
    }
    Some(number)
}

fn page(metadata: &Cursor) -> Option<Page> {
    const LIBRARIES: [&str; 5] = ["maplibre", "mapbox", "leaflet", "openlayers", "unknown"];
    let mut members = metadata.object()?;
    let url = members
        .required("url")
        .and_then(|url| checked(&url, "the page's URL", |url| !url.is_empty()));
    let is_time = |text: &str| jiff::fmt::temporal::Pieces::parse(text).is_ok();
    let time =
        members.required("capturedAt").and_then(|time| checked(&time, "an ISO 8601 time", is_time));
    let title = given(&mut members, "title");
    if title.is_none() {
        metadata.warning(
            "missing-title",
            "there is no `title`, so the viewer shows the page's URL. Add one.",
        );
    }
    given(&mut members, "userAgent").and_then(|agent| agent.string());
    if let Some(mut library) =
        given(&mut members, "mapLibrary").and_then(|library| library.object())
    {
        let expected = format!("one of {}", LIBRARIES.join(", "));
        given(&mut library, "type")
            .and_then(|name| checked(&name, &expected, |name| LIBRARIES.contains(&name)));
        given(&mut library, "version").and_then(|version| version.string());
    }
    if let Some(mut statistics) =
        given(&mut members, "captureStats").and_then(|statistics| statistics.object())
    {
        let zooms = given(&mut statistics, "zoomLevels")
            .and_then(|zooms| zooms.items())
            .unwrap_or_default();
        let counts = ["totalRequests", "tileCount", "estimatedSize", "recordingDuration"];
        for number in counts.into_iter().filter_map(|key| given(&mut statistics, key)).chain(zooms)
        {
            number.number();
        }
    }
    let [title, url, captured_at] = [title.and_then(|title| title.string()), url, time]
        .map(|text| text.unwrap_or_default().to_owned());
    Some(Page { title, url, captured_at })
}

fn view(viewport: &Cursor) -> Option<View> {
    fn pair<'a>(cursor: &Cursor<'a>, what: &str) -> Option<[Cursor<'a>; 2]> {
        let wrong = |items: &Vec<_>| {
            cursor.error(
                "wrong-value",
                format!("expected {what}, but found a list of {}", items.len()),
            )
        };
        cursor.items()?.try_into().inspect_err(wrong).ok()
    }
    let position = |cursor: &Cursor| {
        let [longitude, latitude] = pair(cursor, "[longitude, latitude]")?;
        // A map that was panned around the world counts its longitude on past 180.
        let (longitude, latitude) =
            (longitude.number(), within(&latitude, "a latitude", -90.0, 90.0));
        Some([longitude?, latitude?])
    };
    let mut members = viewport.object()?;
    let center = members.required("center").and_then(|center| position(&center));
    let zoom = members.required("zoom").and_then(|zoom| within(&zoom, "a zoom", 0.0, 22.0));
    for corner in given(&mut members, "bounds")
        .and_then(|bounds| pair(&bounds, "two corners"))
        .iter()
        .flatten()
    {
        position(corner);
    }
    let bearing =
        given(&mut members, "bearing").and_then(|bearing| bearing.number()).unwrap_or_default();
    let pitch = given(&mut members, "pitch")
        .and_then(|pitch| within(&pitch, "a pitch", 0.0, 180.0))
        .unwrap_or_default();
    Some(View { center: center?, zoom: zoom?, bearing, pitch })
}

fn decode(text: &str) -> Option<Vec<u8>> {
    let strict = base64_simd::STANDARD.decode_to_vec(text);
    strict.or_else(|_| base64_simd::forgiving_decode_to_vec(text.as_bytes())).ok()
}

fn base64(data: &Cursor) -> Option<Vec<u8>> {
    let bytes = decode(data.string()?);
    if bytes.is_none() {
        data.error(
            "invalid-base64",
            "this is not valid base64. Record the map again, or remove the item.",
        );
    }
    bytes
}

fn tile(index: usize, item: &Cursor) -> Option<(Record, Vec<u8>)> {
    let mut members = item.object()?;
    let [z, x, y] = ["z", "x", "y"].map(|key| {
        let member = members.required(key)?;
        let whole = member.value().as_f64().filter(|number| f64::from(*number as u32) == *number);
        whole.map(|number| number as u32).or_else(|| member.read("a whole number from 0 up"))
    });
    let url = given(&mut members, "url").and_then(|url| url.string());
    let guessed = given(&mut members, "sourceId").filter(|_| members.optional("source").is_none());
    let is_guess = guessed.is_some() && url.is_some();
    let source = guessed.or_else(|| members.required("source")).and_then(|source| source.string());
    let bytes = members.required("data").and_then(|data| base64(&data));
    let format = members.required("format").and_then(|format| {
        const NAMES: [&str; 5] = ["pbf", "mvt", "png", "jpg", "webp"];
        checked(&format, "one of pbf, mvt, png, jpg, webp", |name| NAMES.contains(&name))?;
        TileFormat::deserialize(format.value()).ok()
    });
    let label = Label {
        tile: Zxy { z: z?, x: x?, y: y? },
        source: safe_name(source?).into(),
        is_guess,
        format: format?,
    };
    Some((
        Record {
            index,
            url: url.map(Into::into),
            status: 200,
            label: Some(label),
            body: Body::default(),
        },
        bytes?,
    ))
}

fn response(index: usize, entry: &Cursor) -> Option<(Record, Vec<u8>)> {
    let mut members = entry.object()?;
    let url =
        members.required("request").and_then(|request| request.object()?.required("url")?.string());
    let mut response = members.required("response")?.object()?;
    let status = response.required("status").and_then(|status| status.number());
    let mut bytes = Vec::new();
    if let Some(mut content) = given(&mut response, "content").and_then(|content| content.object())
        && let Some(text) = given(&mut content, "text")
    {
        bytes = match given(&mut content, "encoding") {
            Some(encoding) if encoding.value() == "base64" => base64(&text)?,
            // The specification has bodies in base64 whether or not they say so; HAR does not.
            _ => text.string().map(|text| decode(text).unwrap_or_else(|| text.into()))?,
        };
    }
    Some((
        Record {
            index,
            url: Some(url?.into()),
            status: status? as u16,
            label: None,
            body: Body::default(),
        },
        bytes,
    ))
}

fn resources(all: &Cursor) -> Option<Vec<(Resource, Vec<u8>)>> {
    let named = |(name, data): (&str, Cursor)| {
        // The specification's table has sprite JSON in base64, and its example as plain text.
        let plain = data.value().as_str().filter(|text| text.trim_start().starts_with('{'));
        let bytes = plain.map(Vec::from).or_else(|| base64(&data))?;
        Some((Resource { name: name.into(), glyph_label: None, body: Body::default() }, bytes))
    };
    let listed = |item: &Cursor| {
        let mut members = item.object()?;
        let (url, data) =
            (members.required("url").and_then(|url| url.string()), members.required("data"));
        let (resource, bytes) = named((url?, data?))?;
        let [font, start, end] =
            ["fontStack", "rangeStart", "rangeEnd"].map(|key| &item.value()[key]);
        let glyph_label = font.as_str().map(|font| format!("{font}/{start}-{end}.pbf"));
        Some((Resource { glyph_label, ..resource }, bytes))
    };
    let read = |group: &Cursor| match group.value() {
        Value::Array(_) => Some(group.items()?.iter().filter_map(listed).collect::<Vec<_>>()),
        _ => Some(group.object()?.rest().filter_map(named).collect()),
    };
    if all.value().is_array() {
        return read(all);
    }
    let mut groups = all.object()?;
    Some(
        ["sprites", "glyphs"]
            .into_iter()
            .filter_map(|key| read(&given(&mut groups, key)?))
            .flatten()
            .collect(),
    )
}
