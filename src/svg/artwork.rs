//! What an export shows besides the map: the floor plan, and the colours of the groups.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use imagesize::ImageType;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use svgtypes::Color;

use crate::base::atomic::folder_of;
use crate::base::error::{Error, Result};
use crate::base::{input, words};
use crate::map::code_id::comparable;

/// The background and the group colours of an export. The default has neither.
#[derive(Clone, Debug, Default)]
pub struct Artwork {
    pub(crate) background: Option<Background>,
    /// By the group's comparable code ID, which is empty for ungrouped zones.
    pub(super) colours: BTreeMap<String, Option<Color>>,
}

impl Artwork {
    /// Embeds a PNG, JPEG, GIF or WebP file as the background.
    pub fn with_background(self, image: impl AsRef<Path>) -> Result<Self> {
        let path = image.as_ref();
        self.with_background_bytes(&input::read(path)?).map_err(|error| error.in_file(path))
    }

    /// Embeds a PNG, JPEG, GIF or WebP image as the background.
    pub fn with_background_bytes(self, image: &[u8]) -> Result<Self> {
        let Some(background) = Background::from_image(image) else {
            let cause = "expected a PNG, JPEG, GIF or WebP image";
            return Err(Error::invalid(cause, "Convert the floor plan to PNG."));
        };
        Ok(Self { background: Some(background), ..self })
    }

    /// Whether there is a background, embedded or linked.
    pub fn has_background(&self) -> bool {
        self.background.is_some()
    }

    pub(crate) fn embeds_image(&self) -> bool {
        matches!(self.background, Some(Background::Embedded { .. }))
    }

    /// The path or URL of a background that is linked and not embedded, with `%20` and the like
    /// decoded.
    pub fn linked_image(&self) -> Option<Cow<'_, str>> {
        match self.background.as_ref()? {
            Background::Linked { href, .. } => Some(percent_decode_str(href).decode_utf8_lossy()),
            Background::Embedded { .. } => None,
        }
    }

    /// The colour that a group's zones were drawn in. Ungrouped zones are the group `""`.
    pub(crate) fn group_colour(&self, group: &str) -> Option<Color> {
        self.colours.get(&comparable(group)).copied().flatten()
    }

    /// The colours of these groups, as `#rrggbb`.
    pub(crate) fn colours_of<'a>(
        &self,
        groups: impl Iterator<Item = &'a str>,
    ) -> BTreeMap<String, String> {
        let mut colours = BTreeMap::new();
        for group in groups {
            if let Some(Color { red, green, blue, .. }) = self.group_colour(group) {
                colours.insert(group.to_owned(), format!("#{}", words::hex(&[red, green, blue])));
            }
        }
        colours
    }

    /// An artwork of nothing but what [`Artwork::colours_of`] gave.
    pub(crate) fn of_colours(colours: &BTreeMap<String, String>) -> Self {
        let colours =
            colours.iter().map(|(group, colour)| (comparable(group), colour.parse().ok()));
        Self { background: None, colours: colours.collect() }
    }

    /// Links are relative to the SVG that holds them.
    pub(super) fn found_beside(&mut self, svg: &Path) {
        if let Some(Background::Linked { folder, .. }) = &mut self.background {
            *folder = Some(folder_of(svg).to_owned());
        }
    }
}

#[derive(Clone)]
pub(crate) enum Background {
    /// A `data:` URI as XML spells it. It stays in the text that it was read with, uncopied.
    Embedded { text: Arc<String>, uri: Range<usize> },
    /// `folder` holds the SVG. A drawing from memory has none, so its link is never followed.
    Linked { href: String, folder: Option<PathBuf> },
}

impl Background {
    pub(super) fn embedded_in(text: Arc<String>, uri: Range<usize>) -> Self {
        Self::Embedded { text, uri }
    }

    pub(super) fn from_href(href: String) -> Self {
        Self::Linked { href, folder: None }
    }

    /// `None` if the bytes are no image that every editor and browser shows.
    pub fn from_image(bytes: &[u8]) -> Option<Self> {
        let uri = data_uri(bytes)?;
        let whole = 0..uri.len();
        Some(Self::embedded_in(Arc::new(uri), whole))
    }

    /// The `href` for an SVG in the folder `destination`. With none, a link stays as it is.
    pub(super) fn href_from(&self, destination: Option<&Path>) -> Cow<'_, str> {
        match self {
            Self::Embedded { text, uri } => attribute_value(&text[uri.clone()]),
            Self::Linked { href, folder } => {
                if is_relative(href)
                    && let (Some(folder), Some(destination)) = (folder, destination)
                    && let Some(prefix) = link_prefix(destination, folder)
                {
                    return (prefix + href).into();
                }
                href.into()
            }
        }
    }

    /// The image's media type and its bytes. The type is read from the bytes, so that nothing else
    /// of the SVG gets through. A link is followed only to an image in the SVG's folder, or below.
    pub fn image(&self) -> Option<(&'static str, Vec<u8>)> {
        let bytes = match self {
            Self::Embedded { text, uri } => {
                let uri = attribute_value(&text[uri.clone()]);
                let (_, base64) = uri.split_once(";base64,")?;
                base64_simd::forgiving_decode_to_vec(base64.as_bytes()).ok()?
            }
            Self::Linked { href, folder } => read_within(folder.as_deref()?, href)?,
        };
        Some((media_type(&bytes)?, bytes))
    }

    /// The [`Background::image`] as a `data:` URI.
    pub fn to_data_uri(&self) -> Option<String> {
        data_uri(&self.image()?.1)
    }
}

/// What a link in the folder `from` must start with to reach the folder `to`, as in `../art/`.
fn link_prefix(from: &Path, to: &Path) -> Option<String> {
    /// Spaces stay: Illustrator reads a link as a path, and browsers forgive them.
    const SPECIAL_IN_A_LINK: &AsciiSet = &CONTROLS.add(b'%').add(b'#').add(b'?');
    let path = pathdiff::diff_paths(to.canonicalize().ok()?, from.canonicalize().ok()?)?;
    let mut prefix = String::new();
    for component in &path {
        prefix.extend(utf8_percent_encode(&component.to_string_lossy(), SPECIAL_IN_A_LINK));
        prefix.push('/');
    }
    Some(prefix)
}

/// The file that a link names, if it is in `folder` or below it.
fn read_within(folder: &Path, href: &str) -> Option<Vec<u8>> {
    let folder = folder.canonicalize().ok()?;
    let href = href.trim_start_matches("file://");
    let spellings = [href.into(), percent_decode_str(href).decode_utf8_lossy()];
    let image = spellings.iter().find_map(|link| folder.join(&**link).canonicalize().ok())?;
    if image.starts_with(&folder) && image.is_file() { input::read(&image).ok() } else { None }
}

/// `embedded, 1.2 MB`, or the link.
impl fmt::Display for Background {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Embedded { uri, .. } => {
                write!(f, "embedded, {}", words::bytes(uri.len() as u64 * 3 / 4))
            }
            Self::Linked { href, .. } => {
                write!(f, "linked, {}", percent_decode_str(href).decode_utf8_lossy())
            }
        }
    }
}

impl fmt::Debug for Background {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn media_type(image: &[u8]) -> Option<&'static str> {
    match imagesize::image_type(image).ok()? {
        ImageType::Png => Some("image/png"),
        ImageType::Jpeg => Some("image/jpeg"),
        ImageType::Gif => Some("image/gif"),
        ImageType::Webp => Some("image/webp"),
        _ => None,
    }
}

fn data_uri(bytes: &[u8]) -> Option<String> {
    let mut uri = format!("data:{};base64,", media_type(bytes)?);
    base64_simd::STANDARD.encode_append(bytes, &mut uri);
    Some(uri)
}

/// The value of an attribute from its XML spelling. Base64 loses the line breaks put into it.
fn attribute_value(escaped: &str) -> Cow<'_, str> {
    if memchr::memchr3(b'&', b'\n', b'\r', escaped.as_bytes()).is_none() {
        return escaped.into();
    }
    let element = format!("<a b=\"{}\"/>", escaped.replace('"', "&quot;"));
    let parsed = roxmltree::Document::parse(&element).ok();
    let mut value = parsed
        .as_ref()
        .and_then(|document| document.root_element().attribute("b"))
        .unwrap_or(escaped)
        .to_owned();
    if value.contains(";base64,") {
        value.retain(|c| !c.is_ascii_whitespace());
    }
    value.into()
}

/// Not a URL, a drive or a path from the root.
fn is_relative(href: &str) -> bool {
    !href.is_empty()
        && !href.starts_with(['/', '\\', '#'])
        && !href.split('/').next().is_some_and(|first| first.contains(':'))
}
