//! Finds the keys that an object repeats. Parsed JSON keeps only the last, and hides the rest.

use std::collections::HashSet;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

const MAX_REPEATS: usize = 1000;

/// A key that occurs again in one object.
pub(crate) struct Repeat {
    /// The JSON path of the object.
    pub object: String,
    key: String,
}

impl Repeat {
    pub fn path(&self) -> String {
        self.object.clone() + &key_step(&self.key)
    }
}

/// Those before any fault of syntax, up to a thousand. No tree is built.
pub(crate) fn repeated_keys(text: &str) -> Vec<Repeat> {
    let mut walk = Walk::default();
    // Whoever parses the text reports its syntax.
    let _ = walk.deserialize(&mut serde_json::Deserializer::from_str(text));
    walk.repeats
}

fn key_step(key: &str) -> String {
    super::path(&[key]).split_off("$".len())
}

enum PathSegment {
    Key(String),
    Index(usize),
}

#[derive(Default)]
struct Walk {
    /// From the root to the value being read.
    steps: Vec<PathSegment>,
    repeats: Vec<Repeat>,
}

impl Walk {
    fn path(&self) -> String {
        self.steps.iter().fold("$".into(), |path, step| match step {
            PathSegment::Key(key) => path + &key_step(key),
            PathSegment::Index(index) => format!("{path}[{index}]"),
        })
    }
}

impl<'de> DeserializeSeed<'de> for &mut Walk {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! skip {
    ($($method:ident($($value:ty)?)),*) => {
        $(fn $method<E>(self $(, _: $value)?) -> Result<(), E> { Ok(()) })*
    };
}

impl<'de> Visitor<'de> for &mut Walk {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    skip!(visit_unit(), visit_bool(bool), visit_str(&str));
    skip!(visit_i64(i64), visit_u64(u64), visit_f64(f64));

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        for index in 0.. {
            self.steps.push(PathSegment::Index(index));
            let item = items.next_element_seed(&mut *self)?;
            self.steps.pop();
            if item.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let mut seen = HashSet::new();
        while let Some(key) = members.next_key::<String>()? {
            if seen.contains(&key) && self.repeats.len() < MAX_REPEATS {
                self.repeats.push(Repeat { object: self.path(), key: key.clone() });
            }
            self.steps.push(PathSegment::Key(key));
            members.next_value_seed(&mut *self)?;
            if let Some(PathSegment::Key(key)) = self.steps.pop() {
                seen.insert(key);
            }
        }
        Ok(())
    }
}
