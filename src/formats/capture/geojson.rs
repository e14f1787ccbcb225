//! GeoJSON, held as text: a tree of it takes many times its size.

use kurbo::Rect;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use serde_json::value::{RawValue, to_raw_value};

use super::body::{Store, StoredBody};
use crate::base::error::Result;

/// The `data` of a source: GeoJSON, or a string that is its URL.
#[derive(Clone, Debug, Serialize)]
pub(super) struct GeoJsonText(Box<RawValue>);

#[derive(Deserialize, Serialize)]
#[serde(tag = "type")]
struct FeatureCollection<'a> {
    #[serde(borrow)]
    features: Vec<&'a RawValue>,
}

impl<'de> Deserialize<'de> for GeoJsonText {
    /// Goes through a tree, because serde cannot give raw text beside flattened members.
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        to_raw_value(&Value::deserialize(deserializer)?).map(Self).map_err(serde::de::Error::custom)
    }
}

impl GeoJsonText {
    pub fn read(body: &StoredBody, store: &Store) -> Result<Option<Self>> {
        Ok(store.json(body)?.map(Self))
    }

    pub fn collection(features: Vec<&RawValue>) -> Option<Self> {
        to_raw_value(&FeatureCollection { features }).map(Self).ok()
    }

    pub fn url(&self) -> Option<String> {
        serde_json::from_str(self.0.get()).ok()
    }

    /// The features of a collection. Anything else stands for itself.
    pub fn features(&self) -> Vec<&RawValue> {
        let collection = serde_json::from_str::<FeatureCollection>(self.0.get());
        collection.map_or_else(|_| vec![&*self.0], |collection| collection.features)
    }

    pub fn is_empty(&self) -> bool {
        self.features().is_empty()
    }

    /// `None` if it has no position.
    pub fn bounds(&self) -> Option<Rect> {
        let mut bounds = None;
        for feature in self.features() {
            extend(&mut bounds, &serde_json::from_str(feature.get()).unwrap_or_default());
        }
        bounds
    }

    /// Has `edit` rewrite each string. All other text stays as it is.
    pub fn edit_strings(&mut self, mut edit: impl FnMut(&mut String)) {
        let (text, mut edited, mut copied, mut scanned) = (self.0.get(), String::new(), 0, 0);
        while let Some(quote) = text[scanned..].find('"') {
            let start = scanned + quote;
            let mut strings = serde_json::Deserializer::from_str(&text[start..]).into_iter();
            let Some(Ok::<&RawValue, _>(literal)) = strings.next() else { break };
            scanned = start + literal.get().len();
            if let Ok(before) = serde_json::from_str::<String>(literal.get()) {
                let mut after = before.clone();
                edit(&mut after);
                if after != before {
                    edited.extend([&text[copied..start], &Value::String(after).to_string()]);
                    copied = scanned;
                }
            }
        }
        if copied > 0
            && let Ok(edited) = RawValue::from_string(edited + &text[copied..])
        {
            self.0 = edited;
        }
    }
}

/// Grows `bounds` around every position in a piece of GeoJSON.
fn extend(bounds: &mut Option<Rect>, value: &Value) {
    if let (Some(x), Some(y)) = (value[0].as_f64(), value[1].as_f64()) {
        *bounds = Some(bounds.unwrap_or(Rect::new(x, y, x, y)).union_pt((x, y)));
        return;
    }
    let members = ["geometry", "geometries", "coordinates"].map(|key| value.get(key));
    for part in members.into_iter().flatten().chain(value.as_array().into_iter().flatten()) {
        extend(bounds, part);
    }
}
