//! Makes an SVG file of each icon: from its symbol in the sprite, or else around its largest PNG.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::Node;
use serde_json::Value;

use crate::archive::Archive;
use crate::base::error::Result;
use crate::base::json::Unknown;
use crate::base::words::{excerpt, short_list};
use crate::base::xml::{self, SVG_NAMESPACE};
use crate::formats::comapeocat::MAX_TEXT_BYTES;
use crate::formats::comapeocat::losses::{Losses, Part};

/// One SVG with a `<symbol>` for each icon.
pub(super) const SPRITE: &str = "icons.svg";
const MAX_SPRITE_BYTES: u64 = 50_000_000;
const XLINK: &str = r#"xmlns:xlink="http://www.w3.org/1999/xlink""#;

/// The icons that the presets use. A preset whose icon is missing loses it.
pub(super) fn read(
    archive: &mut Archive,
    presets: &mut Unknown,
    losses: &mut Losses,
) -> BTreeMap<String, String> {
    let mut symbols = symbols(archive).unwrap_or_else(|error| {
        losses.of(Part::File(SPRITE)).dropped(&[], error.reason());
        BTreeMap::new()
    });
    let files = largest_files(archive);
    let mut icons = BTreeMap::new();
    for (id, preset) in presets {
        let Value::Object(preset) = preset else { continue };
        let Some(icon) = preset.get("icon").and_then(Value::as_str).map(str::to_owned) else {
            continue;
        };
        if icons.contains_key(&icon) {
            continue;
        }
        let symbol = symbols.remove(&icon).or_else(|| symbols.remove(&format!("{icon}-12")));
        if let Some(svg) = symbol.or_else(|| from_file(archive, files.get(&icon)?, losses)) {
            icons.insert(icon, svg);
        } else {
            let why = format!("there is no icon `{}` that can be read", excerpt(&icon));
            losses.of(Part::Categories).dropped(&[id, "icon"], &why);
            preset.shift_remove("icon");
        }
    }
    // The builder adds `-12` to the id of an icon's small version.
    let ids = symbols.keys().map(|id| id.trim_end_matches("-12"));
    let ids = ids.chain(files.keys().map(String::as_str));
    let unused: BTreeSet<_> = ids.filter(|id| !icons.contains_key(*id)).collect();
    if !unused.is_empty() {
        let why = format!("no preset uses {}", short_list(&Vec::from_iter(unused)));
        losses.of(Part::File("icons/")).dropped(&[], &why);
    }
    icons
}

/// Each symbol of the sprite as an SVG of its own, by id.
fn symbols(archive: &mut Archive) -> Result<BTreeMap<String, String>> {
    if !archive.contains(SPRITE) {
        return Ok(BTreeMap::new());
    }
    let (text, _) = archive.read_text(SPRITE, MAX_SPRITE_BYTES)?;
    let document = xml::parse(&text)?;
    let symbols = document.descendants().filter(|node| node.has_tag_name("symbol"));
    let outermost =
        symbols.filter(|it| !it.ancestors().skip(1).any(|up| up.has_tag_name("symbol")));
    // A symbol that leans on the sprite's own namespaces cannot stand alone.
    Ok(outermost.filter_map(standalone).filter(|(_, svg)| xml::parse(svg).is_ok()).collect())
}

/// The symbol's id, and an SVG with its attributes and its content as they were written.
fn standalone(symbol: Node) -> Option<(String, String)> {
    let source = symbol.document().input_text();
    let mut svg = format!(r#"<svg xmlns="{SVG_NAMESPACE}" {XLINK}"#);
    for attribute in symbol.attributes().filter(|it| it.namespace().is_none()) {
        svg += &format!(" {}", &source[attribute.range()]);
    }
    let content: String = symbol.children().map(|child| &source[child.range()]).collect();
    Some((symbol.attribute("id")?.to_owned(), format!("{svg}>{content}</svg>\n")))
}

/// The best file of each icon.
fn largest_files(archive: &Archive) -> BTreeMap<String, String> {
    let mut entries: Vec<_> = archive.entries().collect();
    entries.sort_by_key(|entry| (entry.name.ends_with(".svg"), entry.size));
    entries.iter().filter_map(|entry| Some((icon_id(&entry.name)?, entry.name.clone()))).collect()
}

/// `tree`, of `icons/tree-large@3x.png`.
fn icon_id(file: &str) -> Option<String> {
    let (stem, _) = file.strip_prefix("icons/")?.rsplit_once('.')?;
    let stem = stem.rsplit_once('@').map_or(stem, |(stem, _)| stem);
    let sizes = ["-small", "-medium", "-large", "-24px", "-100px"];
    Some(sizes.iter().find_map(|size| stem.strip_suffix(size)).unwrap_or(stem).to_owned())
}

fn from_file(archive: &mut Archive, name: &str, losses: &mut Losses) -> Option<String> {
    if name.ends_with(".svg") {
        return archive.read_text(name, MAX_TEXT_BYTES).ok().map(|(svg, _)| svg);
    }
    let png = archive.read(name, MAX_TEXT_BYTES).ok()?;
    let imagesize::ImageSize { width, height } = imagesize::blob_size(&png).ok()?;
    let message =
        "the icon has no drawing, so this image is wrapped in an SVG, and may look blurred";
    losses.of(Part::File(name)).changed(&[], message);
    let data = base64_simd::STANDARD.encode_to_string(&png);
    Some(format!(
        "<svg xmlns=\"{SVG_NAMESPACE}\" {XLINK} viewBox=\"0 0 {width} {height}\">\
         <image width=\"{width}\" height=\"{height}\" \
         xlink:href=\"data:image/png;base64,{data}\"/></svg>\n"
    ))
}
