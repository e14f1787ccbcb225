//! Finds the code page of entry names that are not UTF-8.
//!
//! Windows writes names in the code page of its language, and a ZIP does not say which that was.
//! The best evidence is the archive's own JSON, which refers to its files by name. Without that,
//! the reading that looks most like words is taken.

use std::collections::BTreeSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

/// More names than this tell nothing new.
const MAX_NAMES: usize = 100;

#[derive(Clone, Copy)]
pub(super) enum CodePage {
    /// By its number. Explorer and 7-Zip use these.
    Dos(u16),
    Windows(&'static Encoding),
}

impl CodePage {
    /// What the ZIP specification names. It reads any bytes.
    const STANDARD: Self = Self::Dos(437);

    /// The code page that suits all of `names` best. `references` is text that may mention them.
    pub fn guess(names: &[&[u8]], references: &str) -> Self {
        let score = |page: &Self| {
            let decoded: Vec<_> =
                names.iter().map(|name| page.try_decode(name)).collect::<Option<_>>()?;
            let sample = &decoded[..decoded.len().min(MAX_NAMES)];
            let oddities: usize = sample.iter().map(|name| oddities(name)).sum();
            Some((std::cmp::Reverse(mentioned_length(sample, references)), oddities))
        };
        let scored = candidates(names).filter_map(|page| Some((score(&page)?, page)));
        // Of equals, this takes the first.
        scored.min_by_key(|(score, _)| *score).map_or(Self::STANDARD, |(_, page)| page)
    }

    pub fn decode(self, name: &[u8]) -> String {
        self.try_decode(name).unwrap_or_else(|| String::from_utf8_lossy(name).into_owned())
    }

    fn try_decode(self, name: &[u8]) -> Option<String> {
        match self {
            Self::Dos(number) => DECODING_TABLE_CP_MAP.get(&number)?.decode_string_checked(name),
            Self::Windows(encoding) => {
                encoding.decode_without_bom_handling_and_without_replacement(name).map(String::from)
            }
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Dos(number) => format!("code page {number}"),
            Self::Windows(encoding) => encoding.name().to_owned(),
        }
    }
}

/// The likeliest first. The detector knows no Western DOS code page, so those come before it.
fn candidates(names: &[&[u8]]) -> impl Iterator<Item = CodePage> {
    use CodePage::{Dos, Windows};
    use encoding_rs as web;

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&names[..names.len().min(MAX_NAMES)].join(&b' '), true);
    let detected = Windows(detector.guess(None, Utf8Detection::Deny));
    let western = [Dos(850), CodePage::STANDARD, Windows(web::WINDOWS_1252), Dos(852)];
    let dos = [866, 857, 737, 775, 862, 720].map(Dos);
    let windows = [
        web::SHIFT_JIS,
        web::GBK,
        web::EUC_KR,
        web::BIG5,
        web::WINDOWS_874,
        web::WINDOWS_1250,
        web::WINDOWS_1251,
        web::WINDOWS_1253,
        web::WINDOWS_1254,
        web::WINDOWS_1255,
        web::WINDOWS_1256,
        web::WINDOWS_1257,
        web::WINDOWS_1258,
    ];
    western.into_iter().chain([detected]).chain(dos).chain(windows.map(Windows))
}

/// How many characters of the names' non-ASCII parts occur in `references`. A part ends at a dot
/// too, because a file may be referred to without its extension.
fn mentioned_length(names: &[String], references: &str) -> usize {
    let parts = names.iter().flat_map(|name| name.split(['/', '\\', '.']));
    let parts: BTreeSet<_> = parts.filter(|part| !part.is_ascii()).take(MAX_NAMES).collect();
    let mentioned = parts.into_iter().filter(|part| references.contains(part));
    mentioned.map(|part| part.chars().count()).sum()
}

/// How many characters of a name stand where they would in no word.
fn oddities(name: &str) -> usize {
    let is_accented = |c: char| matches!(c, 'À'..='ɏ');
    let is_other_script = |c: char| c.is_alphabetic() && !c.is_ascii() && !is_accented(c);
    let characters: Vec<_> = [' ', ' '].into_iter().chain(name.chars()).collect();
    let is_odd = |&&[earlier, previous, c]: &&[char; 3]| {
        let is_symbol = !c.is_ascii() && !c.is_alphabetic();
        let is_inner_capital = previous.is_lowercase() && c.is_uppercase();
        let mixes_scripts = (previous.is_ascii_alphabetic() && is_other_script(c))
            || (is_other_script(previous) && (c.is_ascii_alphabetic() || is_accented(c)));
        // Windows' `á` is the `ß` of DOS.
        let is_misplaced_sharp_s = c == 'ß' && !"aeiouäöü".contains(previous);
        is_symbol
            || is_inner_capital
            || mixes_scripts
            || is_misplaced_sharp_s
            || [earlier, previous, c].into_iter().all(is_accented)
    };
    characters.array_windows().filter(is_odd).count()
}
