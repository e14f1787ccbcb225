//! Where on the world the tiles lie, and where the map opens.
//!
//! A URL that no template explains is read as z/x/y on Web Mercator's grid, which is a guess. All
//! the layers of a map are recorded at the same places, so the others can put that guess to a test.

use kurbo::Rect;

use super::address::{Address, lists};
use super::bundle::Response;
use super::findings::Findings;
use super::grid::{self, View, Zxy};
use super::matching::OrderOfHost;
use super::style::{MapStyle, StyleSource};
use super::template::{self, TileOrder};
use super::tileset::TileSet;

/// Where a part of the map is.
struct Area {
    name: String,
    /// For each zoom up to its last, the bounds of all that it has at that zoom or deeper.
    by_zoom: Vec<Rect>,
}

impl Area {
    fn of_tiles(name: &str, tiles: impl Iterator<Item = Zxy>) -> Self {
        let mut by_zoom = Vec::new();
        for tile in tiles {
            let (zooms, bounds) = (tile.z as usize + 1, tile.bounds());
            by_zoom.resize(by_zoom.len().max(zooms), bounds);
            for known in &mut by_zoom[..zooms] {
                *known = known.union(bounds);
            }
        }
        Self { name: format!("`{name}`"), by_zoom }
    }

    /// Compares at the deepest zoom that both have, because a low zoom meets everything.
    fn meets(&self, other: &Self) -> bool {
        let deepest = self.by_zoom.iter().zip(&other.by_zoom).next_back();
        deepest.is_some_and(|(own, other)| own.overlaps(*other))
    }
}

/// Turns over the sets that count their rows from the south, and warns of each doubtful grid.
pub(super) fn check_grids(
    sets: &mut [TileSet],
    view: Option<View>,
    style: &MapStyle,
    features: impl Iterator<Item = Rect>,
    har: &[Response],
    order: OrderOfHost,
    findings: &mut Findings,
) {
    // Of several layers, a script does not tell which one it means.
    let page_sets_tms = sets.len() == 1 && har.iter().any(|response| response.body.sets_tms);
    let (mut guessed, mut certain) = (Vec::new(), Vec::new());
    for set in sets {
        let has_template = style.sources.get(&set.name).is_some_and(|own| !own.tiles.is_empty());
        let url = Address::new(set.url());
        match template::guess(&url) {
            Some((_, shared)) if !has_template => {
                let words = url_words(&url, &shared);
                let guesses_order = shared.path != url.path && order(&url.host) == TileOrder::Zxy;
                let doubt = doubt(&words, page_sets_tms, guesses_order);
                guessed.push((words, doubt, set));
            }
            _ => certain.push(&*set),
        }
    }
    if guessed.is_empty() {
        return;
    }
    let mut known: Vec<_> =
        certain.iter().map(|set| Area::of_tiles(&set.name, set.coordinates())).collect();
    if let Some(view) = view.filter(|view| !view.is_placeholder()) {
        let by_zoom = vec![view.surroundings(); view.zoom as usize + 1];
        known.push(Area { name: "the viewport".into(), by_zoom });
    }
    if known.is_empty()
        && let Some(bounds) =
            features.filter(|bounds| grid::are_degrees(*bounds)).reduce(|a, b| a.union(b))
    {
        known.push(Area { name: "the features".into(), by_zoom: vec![bounds] });
    }
    // The base map goes first, because it is the likeliest to be on the usual grid.
    guessed.sort_by_key(|(_, _, set)| (set.cover(), set.first_index));
    for (words, doubt, set) in guessed {
        if names_other_grid(&words) {
            let message = format!(
                "the URLs of `{}` name another grid than Web Mercator's, on which its tiles are \
                 drawn. They are likely in the wrong place. Record the map in Web Mercator, if \
                 the page offers that.",
                set.name
            );
            findings.warn("tile-grid", message);
            continue;
        }
        check_against(&known, set, doubt, findings);
        known.push(Area::of_tiles(&set.name, set.coordinates()));
    }
}

/// What speaks against z/x/y on the usual grid, unless another part of the map confirms that.
fn doubt(words: &[String], page_sets_tms: bool, guesses_order: bool) -> Option<&'static str> {
    if page_sets_tms || has_word(words, "tms") {
        Some("its URLs or the page say TMS, whose rows count from the south")
    } else if guesses_order && has_word(words, "wmts") {
        Some("WMTS mostly has z/y/x. If so, convert with the tile order zyx for its host")
    } else if has_word(words, "tilematrixset") && !names_web_mercator(words) {
        Some("its URLs name a grid that tapdiff does not know")
    } else {
        None
    }
}

fn check_against(known: &[Area], set: &mut TileSet, doubt: Option<&str>, findings: &mut Findings) {
    let area = Area::of_tiles(&set.name, set.coordinates());
    let flipped = Area::of_tiles(&set.name, set.coordinates().map(Zxy::flipped));
    let transposed = Area::of_tiles(&set.name, set.coordinates().map(Zxy::transposed));
    let only_met_by = |reading: &Area, rival: &Area| {
        known.iter().find(|other| reading.meets(other) && !rival.meets(other))
    };
    if only_met_by(&area, &flipped).is_some() {
        return;
    }
    let name = &area.name;
    if let Some(other) = only_met_by(&flipped, &area) {
        set.flip_rows();
        let message = format!(
            "{name} meets {} only if its rows count from the south, as in TMS, so it is placed \
             that way. Check that the map opens in the right hemisphere.",
            other.name
        );
        findings.warn("tile-grid", message);
    } else if let Some(other) = only_met_by(&transposed, &area) {
        let message = format!(
            "{} and {name} lie apart, and would meet if the paths of one were z/y/x. Convert \
             with the tile order zyx for its host.",
            other.name
        );
        findings.warn("tile-order", message);
    } else if let Some(other) = known.first()
        && !known.iter().any(|other| area.meets(other))
    {
        let message = format!(
            "{name} lies apart from {}, so one of them may be on another grid, and in the wrong \
             place",
            other.name
        );
        findings.warn("tile-grid", message);
    } else if let Some(doubt) = doubt {
        findings.warn("tile-grid", format!("{name} may be in the wrong place: {doubt}."));
    }
}

/// The words of a tile's URL in lower case, without the tile's own numbers.
fn url_words(url: &Address, shared: &Address) -> Vec<String> {
    let mut parts = vec![shared.path.as_str()];
    parts.extend(shared.query.iter().flat_map(|(name, value)| [name.as_str(), value]));
    // WMTS may put the name of the grid before the zoom.
    let zooms = url.path.split('/').chain(url.parameter("tilematrix"));
    parts.extend(zooms.filter_map(|zoom| Some(zoom.rsplit_once(':')?.0)));
    let words = parts.iter().flat_map(|part| part.split(|c: char| !c.is_ascii_alphanumeric()));
    words.map(str::to_ascii_lowercase).collect()
}

fn names_other_grid(words: &[String]) -> bool {
    /// The codes of world and national grids, which some servers give without `EPSG`.
    const CODES: &str = "4326 4258 4490 3395 3413 3031 2056 21781 25832 25833 27700 28992";
    !names_web_mercator(words)
        && (has_part(words, "epsg wgs84 crs84 geodetic") || has_word(words, CODES))
}

fn names_web_mercator(words: &[String]) -> bool {
    has_part(words, "3857 900913 3785 102100 webmercator googlemaps")
        || has_word(words, "mercator pm")
}

fn has_word(words: &[String], names: &str) -> bool {
    words.iter().any(|word| lists(names, word))
}

fn has_part(words: &[String], names: &str) -> bool {
    names.split(' ').any(|name| words.iter().any(|word| word.contains(name)))
}

pub(super) fn choose_view(
    given: Option<View>,
    sets: &[TileSet],
    style: &MapStyle,
    findings: &mut Findings,
) -> View {
    if let Some(view) = given
        && (!view.is_placeholder() || sets.iter().any(covers_origin))
    {
        return view;
    }
    // Images blur at another size, and vectors do not.
    let largest = sets.iter().max_by_key(|set| (set.tiles.len(), !set.format.is_vector()));
    let mut extents = style.sources.values().filter_map(|source| source.data.as_ref()?.bounds());
    let (view, what) = if let Some(set) = largest
        && let Some(view) = View::of_tiles(set.coordinates())
    {
        let offset = style.sources.get(&set.name).map_or(0.0, StyleSource::zoom_offset);
        (View { zoom: view.zoom + offset, ..view }, "tiles")
    } else if let Some(bounds) = extents.find(|bounds| grid::are_degrees(*bounds)) {
        (View::of_bounds(bounds), "features")
    } else {
        return given.unwrap_or_default();
    };
    let message = format!("the viewport is unknown, so the map opens on its {what}");
    findings.note("view-from-tiles", message);
    view
}

/// Whether it has tiles at longitude and latitude 0, where the extension's placeholder looks.
fn covers_origin(set: &TileSet) -> bool {
    set.coordinates().any(|tile| tile.z >= 9 && tile.x == 1 << (tile.z - 1) && tile.y == tile.x)
}
