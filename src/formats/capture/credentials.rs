//! The values that a recording shows to be keys, by how its URLs, headers and cookies use them.

use std::collections::BTreeSet;

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::address::{Address, is_key, is_plain};
use super::secrets::{is_key_member, looks_random, pieces, words};
use super::spellings::MIN_LENGTH;
use super::style::MapStyle;

/// What pages send where they have no key.
const PLACEHOLDERS: [&str; 8] =
    ["anonymous", "default", "deleted", "include", "public", "undefined", "unknown", "redacted"];

#[derive(Default)]
pub(super) struct Credentials {
    /// These are taken out of everything.
    pub known: BTreeSet<String>,
    /// These words may also be a part of the map, so they are taken out of links only.
    pub suspected: BTreeSet<String>,
}

impl Credentials {
    pub fn append(&mut self, other: Self) {
        self.known.extend(other.known);
        self.suspected.extend(other.suspected);
    }

    /// Notes what a URL calls a key: `?key=VALUE`, `/key/VALUE`, `user:VALUE@`.
    pub fn learn_url(&mut self, url: &str) {
        let authority = url.split_once("://").and_then(|(_, rest)| rest.split(['/', '?']).next());
        if let Some((login, _)) = authority.and_then(|authority| authority.rsplit_once('@')) {
            self.learn_login(login);
        }
        for (piece, key) in pieces(url) {
            let Some(key) = key else { continue };
            let long = words(key).filter(|word| word.len() >= MIN_LENGTH);
            self.suspected.extend(long.map(str::to_owned));
            // `/token/refresh` is an action.
            if piece.contains('=') || !is_plain(key) {
                self.learn_named(piece.split('=').next().unwrap_or_default(), key);
            }
        }
        // Beside a user, `pass` is no mountain pass.
        for name in ["pass", "pw"] {
            if !url.contains(name) {
                continue;
            }
            let address = Address::new(url);
            let has_user = ["user", "username", "login"].map(|name| address.parameter(name));
            if let Some(password) = address.parameter(name)
                && has_user.iter().any(Option::is_some)
            {
                self.learn(password);
            }
        }
    }

    /// Notes the keys in the headers, the cookies and the request's body of a HAR's entry.
    pub fn learn_entry(&mut self, entry: &Value) {
        let (request, response) = (&entry["request"], &entry["response"]);
        for message in [request, response] {
            for (name, value) in pairs(&message["headers"]) {
                self.learn_header(&name.to_ascii_lowercase(), value);
            }
            for (name, value) in pairs(&message["cookies"]) {
                self.learn_cookie(name, value);
            }
        }
        let form = &request["postData"];
        for (name, value) in pairs(&request["queryString"]).chain(pairs(&form["params"])) {
            if is_key(name, value) {
                self.learn_named(name, value);
            }
        }
        let text = form["text"].as_str().unwrap_or_default();
        // Pages send JSON under any media type.
        if let Ok(body) = serde_json::from_str(text) {
            self.learn_member("", &body);
        } else if form["mimeType"].as_str().is_some_and(|kind| kind.contains("urlencoded")) {
            self.learn_url(&format!("?{text}"));
        }
    }

    fn learn_member(&mut self, name: &str, value: &Value) {
        match value {
            // In JSON, `key` mostly names a column or a record, as in `"key": "B01003"`.
            Value::String(text) if is_key(name, "") || is_key(name, text) && looks_random(text) => {
                self.learn_named(name, text);
            }
            Value::Object(members) => {
                for (name, member) in members {
                    self.learn_member(name, member);
                }
            }
            Value::Array(items) => {
                for item in items {
                    self.learn_member("", item);
                }
            }
            _ => {}
        }
    }

    /// Style editors keep their keys in a style's `metadata`.
    pub fn learn_metadata(&mut self, style: &MapStyle) {
        let Some(Value::Object(metadata)) = style.rest.get("metadata") else { return };
        for (name, value) in metadata {
            if let Some(value) = value.as_str().filter(|value| is_key_member(name, value)) {
                self.learn_named(name, value);
            }
        }
    }

    fn learn_header(&mut self, name: &str, value: &str) {
        match name {
            "cookie" => {
                for (name, value) in value.split(';').filter_map(|pair| pair.split_once('=')) {
                    self.learn_cookie(name.trim(), value);
                }
            }
            // Firefox has a line for each cookie. Its attributes follow the first `;`.
            "set-cookie" => {
                for line in value.lines() {
                    self.learn_header("cookie", line.split(';').next().unwrap_or(line));
                }
            }
            "referer" | "location" => self.learn_url(value),
            _ if !is_key_member(name.trim_start_matches("x-"), value) => {}
            _ => match value.split_once(' ') {
                Some((scheme, key)) if name.ends_with("authorization") || scheme == "Bearer" => {
                    self.learn(key);
                    if scheme.eq_ignore_ascii_case("basic")
                        && let Ok(login) = base64_simd::forgiving_decode_to_vec(key.as_bytes())
                    {
                        self.learn_login(&String::from_utf8_lossy(&login));
                    }
                }
                _ => self.learn_named(name, value),
            },
        }
    }

    /// Most cookies hold settings, such as `city=Chicago`, which the map may have too.
    fn learn_cookie(&mut self, name: &str, value: &str) {
        const SESSION_ENDINGS: [&str; 4] = ["sid", "auth", "login", "srf"];
        let (name, value) = (name.to_ascii_lowercase(), value.trim().trim_matches('"'));
        // `sidebar` and `author` name none.
        let ends_part = |ending| name.split(['.', '-', '_']).any(|part| part.ends_with(ending));
        let names_session = name.contains("sess") || SESSION_ENDINGS.into_iter().any(ends_part);
        if is_key(&name, value)
            || (names_session && !is_plain(value))
            || words(value).any(looks_random)
        {
            self.learn(value);
        }
    }

    /// `user:password`. Some servers take their key as the user.
    fn learn_login(&mut self, login: &str) {
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        self.learn(password);
        if looks_random(user) {
            self.learn(user);
        }
    }

    /// `appId=parking` names an application after what its map shows.
    fn learn_named(&mut self, name: &str, value: &str) {
        let name = name.to_ascii_lowercase().replace(['-', '_'], "");
        if !(is_plain(value) && (name.ends_with("appid") || name.ends_with("appcode"))) {
            self.learn(value);
        }
    }

    fn learn(&mut self, value: &str) {
        let decoded = percent_decode_str(value.trim()).decode_utf8_lossy();
        let is_placeholder = decoded.starts_with('{') && !decoded.contains('"')
            || decoded.bytes().all(|byte| byte == b'*')
            || PLACEHOLDERS.iter().any(|word| word.eq_ignore_ascii_case(&decoded));
        if decoded.len() >= MIN_LENGTH && !is_placeholder {
            // A signed token is a key in parts, and a part may come back alone.
            self.known.extend(words(&decoded).filter(|word| looks_random(word)).map(str::to_owned));
            self.known.insert(decoded.into_owned());
        }
    }
}

/// The items of a HAR's list of names and values.
fn pairs(list: &Value) -> impl Iterator<Item = (&str, &str)> {
    let items = list.as_array().into_iter().flatten();
    items.filter_map(|item| Some((item["name"].as_str()?, item["value"].as_str()?)))
}
