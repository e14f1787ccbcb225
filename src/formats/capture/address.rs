//! URLs taken apart for comparing.

use percent_encoding::percent_decode_str;

/// A URL or a URL template, decoded, without its scheme, user and `@2x`.
#[derive(Clone, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(super) struct Address {
    pub host: String,
    pub path: String,
    /// Sorted, with names in lower case, and without keys and tokens, which vary between requests.
    pub query: Vec<(String, String)>,
}

impl Address {
    pub fn new(url: &str) -> Self {
        let mut address = Self::with_ratio(url);
        address.path = address.path.replace("@2x", "").replace("@3x", "");
        address
    }

    /// Keeps `@2x`, for files that differ by it.
    pub fn with_ratio(url: &str) -> Self {
        let url = url.split('#').next().unwrap_or(url);
        let (url, query) = url.split_once('?').unwrap_or((url, ""));
        let url = url.trim_start_matches("pmtiles://");
        let url = url.split_once("://").map_or(url, |(_, rest)| rest);
        let (authority, path) = url.split_at(url.find('/').unwrap_or(url.len()));
        let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let pairs = query.split('&').filter(|pair| !pair.is_empty()).map(|pair| {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            (decode(name).to_ascii_lowercase(), decode(value))
        });
        let mut query: Vec<_> =
            pairs.filter(|(name, value)| !is_transient(name) && !is_key(name, value)).collect();
        query.sort();
        let host = authority.rsplit('@').next().unwrap_or(authority).to_ascii_lowercase();
        // Mapbox's TileJSON names the hosts that its library no longer asks.
        let host = if host.ends_with(".tiles.mapbox.com") { "api.mapbox.com".into() } else { host };
        Self { host, path: decode(path), query }
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    /// Without the time or the counter that a page adds when it polls. A style may tell its sources
    /// apart by just that, so it is a part of an address otherwise.
    pub fn without_clock(mut self) -> Self {
        self.query.retain(|(name, value)| !is_clock(name, value));
        self
    }

    /// With only the parameters by which a map server picks a layer.
    pub fn layer(mut self) -> Self {
        const NAMES: &str =
            "layer layers lyrs style styles tilematrixset typename typenames request";
        self.query.retain(|(name, _)| lists(NAMES, name));
        self
    }

    /// The host without what spreads requests over servers: `b.tile.org`, `tile-b.org` and
    /// `tile2.org` are all one site under a domain.
    pub fn site(&self) -> String {
        let Some((label, rest)) = self.host.split_once('.') else { return self.host.clone() };
        let is_domain = rest.contains('.') && rest.contains(|c: char| c.is_ascii_alphabetic());
        if !is_domain {
            return self.host.clone();
        }
        let stem = match label.rsplit_once('-').unwrap_or(("", label)) {
            (stem, shard) if shard.len() == 1 => stem,
            _ => label.trim_end_matches(|c: char| c.is_ascii_digit()),
        };
        if stem.is_empty() { rest.to_owned() } else { format!("{stem}.{rest}") }
    }
}

/// A URL of a style or a TileJSON as the map library would request it.
pub(super) fn resolve(url: &str, base: &str) -> String {
    match url.strip_prefix("mapbox://") {
        Some(tileset) if !tileset.contains('/') => {
            format!("https://api.mapbox.com/v4/{tileset}.json")
        }
        Some(path) if let Some(style) = path.strip_prefix("sprites/") => {
            format!("https://api.mapbox.com/styles/v1/{style}/sprite")
        }
        _ if url.contains("://") => url.to_owned(),
        _ => url::Url::parse(base)
            .and_then(|base| base.join(url))
            .map_or_else(|_| url.to_owned(), String::from),
    }
}

/// Whether `name` is one of `names`, which spaces separate.
pub(super) fn lists(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

/// Whether a parameter holds a key: an API key, a token, a signature or a password.
///
/// Whole names count and not parts, so `keyword`, `author` and `taxonKey` are no keys.
pub(super) fn is_key(name: &str, value: &str) -> bool {
    const ENDINGS: &str = "apikey accesskey appkey authkey licensekey secretkey subscriptionkey \
        token secret password passwd passphrase passcode pwd credential signature sessionid \
        sessid appid appcode authorization jwt";
    // These also pick data, as in `key=amenity` and `session=2019`.
    const AMBIGUOUS: [&str; 8] = ["key", "auth", "sig", "session", "pass", "pw", "tk", "ak"];
    let name = name.to_ascii_lowercase().replace(['-', '_'], "");
    if AMBIGUOUS.contains(&name.as_str()) {
        return !is_plain(value);
    }
    !name.ends_with("pagetoken") && ENDINGS.split(' ').any(|ending| name.ends_with(ending))
}

/// Whether the value is ordinary words, such as `Parks` or `addr:street`, or a small number.
pub(super) fn is_plain(value: &str) -> bool {
    let is_number = value.len() < 6 && value.chars().all(|c| c.is_ascii_digit());
    is_number || value.split([':', '_', '-', '+', ' ']).all(is_word)
}

fn is_word(text: &str) -> bool {
    let tail = text.strip_prefix(char::is_uppercase).unwrap_or(text);
    text.len() < 16 && tail.chars().all(char::is_lowercase)
}

/// Whether a parameter, in lower case, changes from visit to visit and picks no data.
fn is_transient(name: &str) -> bool {
    matches!(name, "_" | "sku" | "mtsid" | "secure" | "expires" | "policy")
        || name.starts_with("x-amz-")
}

/// Whether a parameter, in lower case, only keeps a cache from answering.
pub(super) fn is_clock(name: &str, value: &str) -> bool {
    const NAMES: &str = "t ts timestamp now cb cachebust cachebuster nocache rand random rnd dc";
    let name = name.trim_start_matches('_');
    // It may stand alone, as in `?1772355600000`.
    let stamp = if value.is_empty() { name } else { value };
    let is_milliseconds = stamp.starts_with('1') && has_digits(stamp, &[13]);
    let is_random =
        stamp.strip_prefix("0.").is_some_and(|rest| has_digits(rest, &[15, 16, 17, 18]));
    match name {
        "time" | "v" | "r" => is_milliseconds || is_random || has_digits(value, &[10]),
        _ if value.is_empty() => is_milliseconds || is_random,
        // `t=2019` picks a year.
        _ => {
            let is_year = has_digits(value, &[4]) && ("1800".."2100").contains(&value);
            lists(NAMES, name) && value.starts_with(|c: char| c.is_ascii_digit()) && !is_year
        }
    }
}

fn has_digits(text: &str, lengths: &[usize]) -> bool {
    lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_told_by_its_whole_name_and_its_value() {
        let holds_key = |pair: &str| Address::new(&format!("/?{pair}")).query.is_empty();
        for pair in "key=AbC1 key={key} api_key=a access_token=a X-Goog-Signature=a".split(' ') {
            assert!(holds_key(pair), "{pair}");
        }
        let others = "keyword=A1 author=A1 designation=A1 taxonKey=212 quadkey=0212303 passage=A1 \
            key=addr:street key=7 session=2019 pageToken=A1 parks";
        for pair in others.split(' ') {
            assert!(!holds_key(pair), "{pair}");
        }
    }

    #[test]
    fn shards_of_a_host_are_one_site() {
        let site = |host| Address::new(&format!("https://{host}/")).site();
        assert_eq!(
            ["b.tile.example.org", "tile-b.example.org", "tile2.example.org"].map(site),
            ["tile.example.org"; 3]
        );
        assert_eq!(["10.0.0.1:80", "x.org"].map(site), ["10.0.0.1:80", "x.org"]);
    }
}
