//! Which tile a URL asks for: by a source's URL template, or else by the look of it.

use super::address::{Address, is_clock};
use super::grid::Zxy;

/// A tile URL with placeholders, such as `https://{s}.example.org/{z}/{x}/{-y}{ratio}.png?layer=a`.
#[derive(Debug)]
pub(super) struct Template {
    address: Address,
    site: String,
}

/// How well a URL fits a template. Greater is better.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(super) struct UrlMatch {
    same_host: bool,
    same_parameters: usize,
}

impl Template {
    pub fn new(template: &str) -> Self {
        let mut address = Address::new(template);
        address.path = address.path.replace("{ratio}", "").replace("{r}", "");
        Self { site: address.site(), address }
    }

    /// The tile, if the URL fits. `site` is the URL's own, which the caller works out once.
    pub fn read(&self, url: &Address, site: &str) -> Option<(UrlMatch, Zxy)> {
        let mut placeholders = Placeholders::default();
        let mut fit = UrlMatch {
            same_host: placeholders.fill(&self.address.host, &url.host).is_some(),
            same_parameters: self.address.query.len(),
        };
        if !fit.same_host && self.site != site {
            return None;
        }
        placeholders.fill(&self.address.path, &url.path)?;
        for (name, pattern) in &self.address.query {
            if !is_clock(name, pattern) {
                placeholders.fill(pattern, url.parameter(name)?)?;
            } else if url.parameter(name) != Some(pattern) {
                fit.same_parameters -= 1;
            }
        }
        Some((fit, placeholders.tile()?))
    }
}

/// The values that a URL gives to a template's placeholders.
#[derive(Default)]
struct Placeholders {
    z: Option<u32>,
    x: Option<u32>,
    y: Option<u32>,
    counts_from_south: bool,
    whole: Option<Zxy>,
}

impl Placeholders {
    /// Matches without backtracking: a placeholder runs up to the text that follows it.
    fn fill(&mut self, mut pattern: &str, mut text: &str) -> Option<()> {
        while let Some((literal, rest)) = pattern.split_once('{')
            && let Some((name, rest)) = rest.split_once('}')
        {
            text = text.strip_prefix(literal)?;
            let end = match rest.split('{').next() {
                Some(following) if !following.is_empty() => text.find(following)?,
                _ => text.len(),
            };
            let (value, after) = text.split_at(end);
            match name {
                "z" => self.z = Some(value.parse().ok()?),
                "x" => self.x = Some(value.parse().ok()?),
                "y" | "-y" => {
                    (self.y, self.counts_from_south) = (Some(value.parse().ok()?), name == "-y")
                }
                "quadkey" => self.whole = Some(from_quadkey(value)?),
                "bbox-epsg-3857" => self.whole = Some(from_box(value)?),
                _ if value.contains('/') => return None,
                _ => {}
            }
            (pattern, text) = (rest, after);
        }
        (pattern == text).then_some(())
    }

    fn tile(&self) -> Option<Zxy> {
        let tile = self.whole.or_else(|| Some(Zxy { z: self.z?, x: self.x?, y: self.y? }))?;
        Some(if self.counts_from_south { tile.flipped() } else { tile })
    }
}

fn from_quadkey(key: &str) -> Option<Zxy> {
    key.chars().try_fold(Zxy::default(), |tile, digit| {
        let digit = digit.to_digit(4)?;
        Some(Zxy { z: tile.z + 1, x: tile.x << 1 | digit & 1, y: tile.y << 1 | digit >> 1 })
    })
}

/// WMS names a tile by its west, south, east and north edges in metres. Any other box is no tile.
fn from_box(edges: &str) -> Option<Zxy> {
    const EQUATOR: f64 = 40_075_016.685_578_49;
    /// In tiles: about a pixel.
    const TOLERANCE: f64 = 0.004;
    let edges: Vec<f64> = edges.split(',').map(|edge| edge.parse().ok()).collect::<Option<_>>()?;
    let [west, south, east, north] = edges[..] else { return None };
    let z = (EQUATOR / (east - west)).log2().round();
    let lines = [west, -north, east, -south].map(|edge| (edge / EQUATOR + 0.5) * z.exp2());
    let [x, y] = [lines[0].round(), lines[1].round()];
    let mut offsets = lines.iter().zip([x, y, x + 1.0, y + 1.0]).map(|(line, whole)| line - whole);
    let is_tile = z >= 0.0 && y >= 0.0 && offsets.all(|offset| offset.abs() < TOLERANCE);
    // A map that was panned around the world asks past the 180th meridian.
    is_tile.then_some(Zxy { z: z as u32, x: x.rem_euclid(z.exp2()) as u32, y: y as u32 })
}

/// The order of the three numbers that end the path of a tile's URL.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub enum TileOrder {
    /// Zoom, column and row, as most servers have it.
    #[default]
    Zxy,
    /// Zoom, row and column, as most WMTS servers have it.
    Zyx,
}

/// The tile that a URL seems to ask for, and the address that it shares with the rest of its set.
pub(super) fn guess(url: &Address) -> Option<(Zxy, Address)> {
    guess_in_order(url, TileOrder::Zxy)
}

pub(super) fn guess_in_order(url: &Address, order: TileOrder) -> Option<(Zxy, Address)> {
    const NAMES: [&[&str]; 3] =
        [&["z", "zoom", "tilematrix"], &["x", "col", "tilecol"], &["y", "row", "tilerow"]];
    let mut shared = Address { host: url.site(), ..url.clone() };
    // WMTS may put the name of the grid before the zoom: `EPSG:3857:9`.
    let number = |text: &str| text.rsplit(':').next()?.parse().ok();
    let named = |names: &[&str]| names.iter().find_map(|name| number(url.parameter(name)?));
    if let [Some(z), Some(x), Some(y)] = NAMES.map(named) {
        shared.query.retain(|(name, _)| !NAMES.iter().any(|names| names.contains(&name.as_str())));
        return Some((Zxy { z, x, y }, shared));
    }
    if let Some(tile) = url.parameter("bbox").and_then(from_box) {
        shared.query.retain(|(name, _)| name != "bbox");
        return Some((tile, shared));
    }
    let mut segments = url.path.trim_end_matches('/').rsplitn(4, '/');
    let y = segments.next()?.split('.').next()?.parse().ok()?;
    let (x, z) = (segments.next()?.parse().ok()?, number(segments.next()?)?);
    shared.path = format!("{}/", segments.next()?);
    let is_arcgis = shared.path.ends_with("Server/tile/");
    let (x, y) = if order == TileOrder::Zyx || is_arcgis { (y, x) } else { (x, y) };
    Some((Zxy { z, x, y }, shared))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(template: &str, url: &str) -> Option<String> {
        let url = Address::new(url);
        Template::new(template).read(&url, &url.site()).map(|(_, tile)| tile.to_string())
    }

    #[test]
    fn every_form_of_template_finds_the_same_tile() {
        for (template, url) in [
            ("https://t.org/{z}/{x}/{y}.pbf?key=AAA", "http://T.org/3/1/2.pbf?key=BBB&v=7"),
            ("https://{s}.t.org/{z}/{y}/{x}", "https://one.t.org/3/2/1"),
            ("https://a.t.org/{z}/{x}/{y}{ratio}.png", "https://b.t.org/3/1/2@2x.png"),
            ("https://t.org/{prefix}/{x}_{y}_{z}.jpg", "https://t.org/12/1_2_3.jpg"),
            ("https://t.org/a b/{z}/{x}/{-y}.png", "https://t.org/a%20b/3/1/5.png"),
            ("https://t.org/t?y={y}&x={x}&z={z}&l=a", "https://t.org/t?l=a&Z=3&X=1&Y=2"),
            ("https://t.org/r{quadkey}.png", "https://t.org/r021.png"),
            (
                "https://t.org/?bbox={bbox-epsg-3857}",
                "https://t.org/?bbox=-15028131,5009377,-10018754,10018754",
            ),
        ] {
            assert_eq!(read(template, url).as_deref(), Some("3/1/2"), "{template}");
        }
    }

    #[test]
    fn another_host_path_or_parameter_does_not_fit() {
        for url in [
            "https://u.org/a/3/1/2.png?l=a",
            "https://t.org/b/3/1/2.png?l=a",
            "https://t.org/a/3/1/2.png?l=b",
            "https://t.org/a/3/1/2.png",
        ] {
            assert_eq!(read("https://t.org/a/{z}/{x}/{y}.png?l=a", url), None, "{url}");
        }
    }

    #[test]
    fn common_urls_are_guessed_without_a_template() {
        for end in [
            "3/1/2",
            "v4/3/1/2@2x.vector.pbf?a=1",
            "MapServer/tile/3/2/1",
            "wmts?TileRow=2&TileCol=1&TileMatrix=e:3",
        ] {
            let (tile, _) = guess(&Address::new(&format!("https://t.org/{end}"))).unwrap();
            assert_eq!(tile.to_string(), "3/1/2", "{end}");
        }
        assert_eq!(guess(&Address::new("https://t.org/fonts/1/0-255.pbf")), None);
    }
}
