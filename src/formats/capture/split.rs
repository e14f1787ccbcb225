//! Cuts a bundle's two long lists into batches as it streams by, so that every core can parse.
//!
//! This only follows strings and brackets. Whether the pieces are JSON is for serde to say.

use std::io::{self, Read};
use std::ops::Range;

/// The most JSON held at once: one item, and all that is outside the two lists.
pub(super) const MAX_HELD_BYTES: usize = 256 << 20;

/// A list that may be too long to hold.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) enum LongList {
    Tiles,
    Har,
    /// The entries of a HAR that is the whole file.
    BareHar,
}

impl LongList {
    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Tiles => &["tiles"],
            Self::Har => &["har", "log", "entries"],
            Self::BareHar => &["log", "entries"],
        }
    }

    pub fn path(self, index: usize) -> String {
        format!("$.{}[{index}]", self.keys().join("."))
    }
}

/// Consecutive items of a list, as a JSON array.
pub(super) struct Batch {
    pub list: LongList,
    pub first: usize,
    pub json: Vec<u8>,
}

struct OpenList {
    list: LongList,
    /// Where the items not yet handed out start, just after the `[`.
    start: usize,
    first: usize,
    commas: usize,
}

pub(super) struct Splitter<R> {
    reader: R,
    batch_bytes: usize,
    /// The document so far, less the items handed out.
    text: Vec<u8>,
    scanned: usize,
    depth: usize,
    /// The current key at each of the outer levels.
    keys: [String; 3],
    in_string: bool,
    last_string: Range<usize>,
    open: Option<OpenList>,
}

impl<R: Read> Splitter<R> {
    pub fn new(reader: R, batch_bytes: usize) -> Self {
        let (text, keys, last_string) = Default::default();
        Self {
            reader,
            batch_bytes,
            text,
            scanned: 0,
            depth: 0,
            keys,
            in_string: false,
            last_string,
            open: None,
        }
    }

    /// The next batch, or `None` at the end. Fails with `FileTooLarge` past [`MAX_HELD_BYTES`].
    pub fn next_batch(&mut self) -> io::Result<Option<Batch>> {
        loop {
            if let Some(batch) = self.scan() {
                return Ok(Some(batch));
            }
            if self.text.len() > MAX_HELD_BYTES {
                return Err(io::ErrorKind::FileTooLarge.into());
            }
            if self.reader.by_ref().take(self.batch_bytes as u64).read_to_end(&mut self.text)? == 0
            {
                return Ok(None);
            }
        }
    }

    /// The document with its two lists emptied.
    pub fn into_rest(self) -> Vec<u8> {
        self.text
    }

    fn scan(&mut self) -> Option<Batch> {
        loop {
            if self.in_string {
                let rest = self.text.get(self.scanned..)?;
                self.scanned += memchr::memchr2(b'"', b'\\', rest).unwrap_or(rest.len());
            }
            let byte = *self.text.get(self.scanned)?;
            self.scanned += 1;
            match byte {
                b'\\' if self.in_string => self.scanned += 1,
                b'"' => {
                    let start =
                        if self.in_string { self.last_string.start } else { self.scanned - 1 };
                    self.last_string = start..self.scanned;
                    self.in_string = !self.in_string;
                }
                b':' if self.open.is_none() => self.note_key(),
                b'{' | b'[' => self.descend(byte),
                b',' | b']' | b'}' => {
                    let batch = self.end_item(byte);
                    self.depth = self.depth.saturating_sub(usize::from(byte != b','));
                    if batch.is_some() {
                        return batch;
                    }
                }
                _ => {}
            }
        }
    }

    fn note_key(&mut self) {
        let quoted = self.text.get(std::mem::take(&mut self.last_string)).unwrap_or_default();
        if let Some(key) = self.keys.get_mut(self.depth.wrapping_sub(1)) {
            *key = serde_json::from_slice(quoted).unwrap_or_default();
        }
    }

    fn descend(&mut self, bracket: u8) {
        if bracket == b'[' && self.open.is_none() {
            let is_here = |list: &LongList| {
                self.keys.get(..self.depth).is_some_and(|keys| keys == list.keys())
            };
            let list =
                [LongList::Tiles, LongList::Har, LongList::BareHar].into_iter().find(is_here);
            self.open =
                list.map(|list| OpenList { list, start: self.scanned, first: 0, commas: 0 });
        }
        if let Some(key) = self.keys.get_mut(self.depth) {
            key.clear();
        }
        self.depth += 1;
    }

    /// Hands out the pending items if `delimiter` ends the list, or if there are enough of them.
    fn end_item(&mut self, delimiter: u8) -> Option<Batch> {
        let open = self.open.as_mut().filter(|open| self.depth == open.list.keys().len() + 1)?;
        let (list, first, start, end) = (open.list, open.first, open.start, self.scanned - 1);
        let items = &self.text[start..end];
        open.commas += 1;
        if delimiter == b',' && items.len() < self.batch_bytes {
            return None;
        }
        // A comma with nothing on one side is left in, for serde to refuse.
        let has_stray_comma = items.trim_ascii().is_empty() && (delimiter == b',' || first > 0);
        let json = [&b"["[..], if has_stray_comma { b"," } else { items }, b"]"].concat();
        open.first = open.commas;
        if delimiter == b',' {
            self.text.drain(start..=end);
            self.scanned = start;
        } else {
            self.text.drain(start..end);
            self.scanned = start + 1;
            self.open = None;
        }
        Some(Batch { list, first, json })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::{Index, select};
    use proptest::test_runner::RngSeed;
    use serde_json::{Value, json};

    use super::*;

    /// Splits the text, parses the pieces and puts them back together.
    fn rejoin(text: &[u8], batch_bytes: usize) -> Option<Value> {
        let mut splitter = Splitter::new(text, batch_bytes);
        let batches: Vec<Batch> = std::iter::from_fn(|| splitter.next_batch().unwrap()).collect();
        let mut whole: Value = serde_json::from_slice(&splitter.into_rest()).ok()?;
        let parsed =
            batches.iter().map(|batch| serde_json::from_slice::<Vec<Value>>(&batch.json).ok());
        for (batch, items) in batches.iter().zip(parsed.collect::<Option<Vec<_>>>()?) {
            let list = whole
                .pointer_mut(&format!("/{}", batch.list.keys().join("/")))
                .unwrap()
                .as_array_mut()
                .unwrap();
            assert_eq!(list.len(), batch.first);
            list.extend(items);
        }
        Some(whole)
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..<_>::default()
        })]

        #[test]
        fn the_pieces_parse_exactly_when_the_whole_does(
            words in prop::collection::vec(r#"[a"\\\[\]{},:]{0,5}"#, 0..5),
            damage in prop::option::of((any::<Index>(), select(&br#",[]{}"\: "#[..]), 0..2usize)),
            batch_bytes in 1..40usize,
        ) {
            let items = words.iter().map(|word| json!({word: [word], "tiles": [1, 2]}));
            let har = json!({"log": {"entries": items.collect::<Vec<_>>()}});
            let whole = json!({"a": {"tiles": [0]}, "har": har, "tiles": words, "z": [words]});
            let mut text = whole.to_string().into_bytes();
            if let Some((place, byte, replaced)) = damage {
                let at = place.index(text.len());
                text.splice(at..at + replaced, [byte]);
            }
            prop_assert_eq!(rejoin(&text, batch_bytes), serde_json::from_slice(&text).ok());
        }
    }
}
