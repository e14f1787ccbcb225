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
        let image = image.as_ref();
        let background = Background::from_image(&input::read(image)?).ok_or_else(|| {
            Error::invalid(
                "expected a PNG, JPEG, GIF or WebP image",
                "Convert the floor plan to PNG.",
            )
            .in_file(image)
        })?;
        Ok(Self { background: Some(background), ..self })
    }

    /// Links are relative to the SVG that holds them.
    pub(super) fn found_beside(&mut self, svg: &Path) {
        if let Some(Background::Linked { folder, .. }) = &mut self.background {
            *folder = folder_of(svg).to_owned();
        }
    }
}

#[derive(Clone)]
pub(crate) enum Background {
    /// A `data:` URI as XML spells it. It stays in the text of its SVG, which is mostly this.
    Embedded {
        text: Arc<String>,
        uri: Range<usize>,
    },
    Linked {
        href: String,
        folder: PathBuf,
    },
}

impl Background {
    pub(super) fn embedded_in(text: String, uri: Range<usize>) -> Self {
        Self::Embedded { text: text.into(), uri }
    }

    pub(super) fn from_href(href: String) -> Self {
        Self::Linked { href, folder: ".".into() }
    }

    /// `None` if the bytes are no image that every editor and browser shows.
    pub fn from_image(bytes: &[u8]) -> Option<Self> {
        let uri = data_uri(bytes)?;
        let whole = 0..uri.len();
        Some(Self::embedded_in(uri, whole))
    }

    /// The `href` for an SVG in the folder `destination`.
    pub(super) fn href_from(&self, destination: &Path) -> Cow<'_, str> {
        /// Spaces stay: Illustrator reads a link as a path, and browsers forgive them.
        const SPECIAL_IN_A_LINK: &AsciiSet = &CONTROLS.add(b'%').add(b'#').add(b'?');
        match self {
            Self::Embedded { text, uri } => unwrapped(&text[uri.clone()]),
            Self::Linked { href, folder } => {
                let rebased = || {
                    let (folder, destination) =
                        (folder.canonicalize().ok()?, destination.canonicalize().ok()?);
                    let way = pathdiff::diff_paths(folder, destination)?;
                    let steps = way.iter().map(|step| {
                        format!(
                            "{}/",
                            utf8_percent_encode(&step.to_string_lossy(), SPECIAL_IN_A_LINK)
                        )
                    });
                    Some(steps.chain([href.clone()]).collect::<String>())
                };
                is_relative(href).then(rebased).flatten().map_or(href.into(), Cow::Owned)
            }
        }
    }

    /// The image as a `data:` URI made afresh from its bytes, so that nothing else of the SVG
    /// gets through. A link is followed only to an image in the SVG's folder, or below it.
    #[cfg(feature = "review")]
    pub fn to_data_uri(&self) -> Option<String> {
        data_uri(&match self {
            Self::Embedded { text, uri } => {
                let uri = unwrapped(&text[uri.clone()]);
                base64_simd::forgiving_decode_to_vec(uri.split_once(";base64,")?.1.as_bytes())
                    .ok()?
            }
            Self::Linked { href, folder } => {
                let (folder, href) =
                    (folder.canonicalize().ok()?, href.trim_start_matches("file://"));
                let spellings = [href.into(), percent_decode_str(href).decode_utf8_lossy()];
                let image =
                    spellings.iter().find_map(|link| folder.join(&**link).canonicalize().ok())?;
                (image.starts_with(&folder) && image.is_file())
                    .then(|| input::read(&image).ok())??
            }
        })
    }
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

fn data_uri(bytes: &[u8]) -> Option<String> {
    let subtype = match imagesize::image_type(bytes).ok()? {
        ImageType::Png => "png",
        ImageType::Jpeg => "jpeg",
        ImageType::Gif => "gif",
        ImageType::Webp => "webp",
        _ => return None,
    };
    let mut uri = format!("data:image/{subtype};base64,");
    base64_simd::STANDARD.encode_append(bytes, &mut uri);
    Some(uri)
}

/// The value of an attribute from its XML spelling. Base64 loses the line breaks put into it.
fn unwrapped(spelt: &str) -> Cow<'_, str> {
    if memchr::memchr3(b'&', b'\n', b'\r', spelt.as_bytes()).is_none() {
        return spelt.into();
    }
    let element = format!("<a b=\"{}\"/>", spelt.replace('"', "&quot;"));
    let parsed = roxmltree::Document::parse(&element).ok();
    let mut value = parsed
        .as_ref()
        .and_then(|document| document.root_element().attribute("b"))
        .unwrap_or(spelt)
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
