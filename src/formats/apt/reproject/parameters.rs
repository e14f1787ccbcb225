//! A projection in PROJ's terms, which proj4wkt writes and proj4rs reads.

use indexmap::IndexMap;
use proj4wkt::builder::Node;

use super::refusal::Refusal;
use crate::formats::apt::crs::WGS_84_RADIUS;

/// As in `+proj=tmerc +lon_0=9`. A flag has an empty value.
pub(super) struct Parameters(IndexMap<String, String>);

impl Parameters {
    pub fn of(node: &Node<'_>) -> Option<Self> {
        let mut definition = Vec::new();
        proj4wkt::Formatter::new(&mut definition).format(node).ok()?;
        Some(Self::parse(str::from_utf8(&definition).ok()?))
    }

    pub fn parse(definition: &str) -> Self {
        let words = definition.split_whitespace().map(|word| word.trim_start_matches('+'));
        let pairs = words.map(|word| word.split_once('=').unwrap_or((word, "")));
        Self(pairs.map(|(key, value)| (key.into(), value.into())).collect())
    }

    pub fn to_proj_string(&self) -> String {
        let words = self.0.iter().map(|(key, value)| match value.as_str() {
            "" => format!("+{key} "),
            _ => format!("+{key}={value} "),
        });
        words.collect()
    }

    pub fn projection(&self) -> &str {
        self.0.get("proj").map_or("", String::as_str)
    }

    pub fn get(&self, key: &str) -> Option<f64> {
        self.0.get(key)?.parse().ok()
    }

    /// 0 if it is absent.
    pub fn number(&self, key: &str) -> f64 {
        self.get(key).unwrap_or_default()
    }

    pub fn set(&mut self, key: &str, value: f64) {
        self.0.insert(key.into(), value.to_string());
    }

    pub fn remove(&mut self, key: &str) -> Option<String> {
        self.0.shift_remove(key)
    }

    fn make_spherical(&mut self, radius: f64) {
        self.0.retain(|key, _| !["a", "b", "rf"].contains(&key.as_str()));
        self.set("R", radius);
    }

    /// GDAL puts what WKT 1 cannot state into a PROJ string beside it. The rest must agree.
    pub fn extend(&mut self, extension: &Self) -> Result<(), Refusal> {
        for key in ["lon_0", "lat_0", "lat_1", "lat_2", "lat_ts", "x_0", "y_0", "k"] {
            if let (Some(ours), Some(theirs)) = (self.get(key), extension.get(key))
                && (ours - theirs).abs() > 1e-6 * ours.abs().max(1.0)
            {
                return Err(Refusal::ExtensionDisagrees);
            }
        }
        if let Some(radius) = extension.get("R") {
            self.make_spherical(radius);
        } else if extension.get("b").is_some() && extension.get("b") == extension.get("a") {
            self.make_spherical(extension.number("a"));
        } else if extension.projection() == "webmerc" {
            self.make_spherical(WGS_84_RADIUS);
        }
        if let Some(axes) = extension.0.get("axis") {
            self.0.insert("axis".into(), axes.clone());
        }
        Ok(())
    }

    /// The name settles only the sphere, and only while all else is as in Web Mercator.
    pub fn make_web_mercator(&mut self) -> Result<(), Refusal> {
        if self.projection() != "merc" || self.get("R").is_some() {
            return Ok(());
        }
        let is_usual = self.get("a") == Some(WGS_84_RADIUS)
            && self.get("k").is_none_or(|scale| scale == 1.0)
            && ["lon_0", "lat_ts", "x_0", "y_0"].iter().all(|key| self.number(key) == 0.0);
        if !is_usual {
            return Err(Refusal::NameDisagrees);
        }
        self.make_spherical(WGS_84_RADIUS);
        Ok(())
    }
}
