//! URLs taken apart for comparing.

use percent_encoding::percent_decode_str;

/// A URL or a URL template, decoded, without its scheme, user and `@2x`.
#[derive(Clone, Debug, Default, Eq, Hash, PartialEq)]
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
        let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        let pairs = pairs.map(|(name, value)| (name.to_ascii_lowercase(), decode(value)));
        let mut query: Vec<_> = pairs.filter(|(name, _)| !is_secret(name)).collect();
        query.sort();
        let host = authority.rsplit('@').next().unwrap_or(authority).to_ascii_lowercase();
        Self { host, path: decode(path), query }
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    /// The host without what spreads requests over servers: `b.tile.org`, `tile-b.org` and
    /// `tile2.org` are all one site under a domain.
    pub fn site(&self) -> String {
        let is_domain =
            |rest: &str| rest.contains('.') && rest.contains(|c: char| c.is_ascii_alphabetic());
        let Some((label, rest)) = self.host.split_once('.').filter(|(_, rest)| is_domain(rest))
        else {
            return self.host.clone();
        };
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
        _ if url.contains("://") => url.to_owned(),
        _ => url::Url::parse(base)
            .and_then(|base| base.join(url))
            .map_or_else(|_| url.to_owned(), String::from),
    }
}

/// Whether a parameter, in lower case, may be a key or something else that varies by visitor.
pub(super) fn is_secret(parameter: &str) -> bool {
    const PARTS: [&str; 12] = [
        "key",
        "token",
        "secret",
        "sig",
        "auth",
        "pass",
        "credential",
        "session",
        "expires",
        "appid",
        "app_",
        "sku",
    ];
    PARTS.iter().any(|part| parameter.contains(part)) && !parameter.contains("quad")
}

#[cfg(test)]
mod tests {
    use super::*;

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
