//! The text of an id, hashed once.
//!
//! A large floor looks its ids up millions of times. With the hash at hand, and one allocation for
//! all the mentions of a point, a lookup reads no text at all.

use std::borrow::Cow;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{Arc, LazyLock};

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::base::text::composed;

/// Texts that differ only in how their accents are composed have one hash, but are not equal.
#[derive(Clone)]
pub(crate) struct HashedText {
    text: Arc<str>,
    hash: u32,
    is_composed: bool,
}

impl HashedText {
    /// The text with its accents composed.
    pub fn composed(&self) -> Cow<'_, str> {
        if self.is_composed { Cow::Borrowed(&self.text) } else { composed(&self.text) }
    }

    /// Whether the two are equal once their accents are composed.
    pub fn is_equivalent(&self, other: &Self) -> bool {
        self == other || self.hash == other.hash && self.composed() == other.composed()
    }
}

impl From<Arc<str>> for HashedText {
    fn from(text: Arc<str>) -> Self {
        static HASHER: LazyLock<foldhash::fast::RandomState> = LazyLock::new(Default::default);
        let composed = composed(&text);
        let (hash, is_composed) = (HASHER.hash_one(&composed) as u32, *composed == *text);
        Self { text, hash, is_composed }
    }
}

impl From<&str> for HashedText {
    fn from(text: &str) -> Self {
        Arc::<str>::from(text).into()
    }
}

impl Deref for HashedText {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl PartialEq for HashedText {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && (Arc::ptr_eq(&self.text, &other.text) || self.text == other.text)
    }
}

impl Eq for HashedText {}

impl Ord for HashedText {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.text.cmp(&other.text)
    }
}

impl PartialOrd for HashedText {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for HashedText {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.hash);
    }
}

impl fmt::Debug for HashedText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl Serialize for HashedText {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}

impl<'de> Deserialize<'de> for HashedText {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Arc::<str>::deserialize(deserializer).map(Self::from)
    }
}

impl JsonSchema for HashedText {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        str::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        str::json_schema(generator)
    }
}
