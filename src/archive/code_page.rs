//! Finds the code page of entry names that are not UTF-8.
//!
//! Windows writes names in the code page of its language, and a ZIP does not say which that was.
//! The best evidence is the archive's own JSON, which refers to its files by name. Without that,
//! the reading that looks most like words is taken.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

/// More names than this tell nothing new.
const MAX_NAMES: usize = 100;

/// An entry's name, as it is stored.
pub(super) struct RawName<'a> {
    pub bytes: &'a [u8],
    /// Whether the entry is known to be no folder, whatever its name ends in.
    pub is_file: bool,
}

#[derive(Clone, Copy)]
pub(super) enum CodePage {
    /// By its number. Explorer and 7-Zip use these.
    Dos(u16),
    Windows(&'static Encoding),
}

impl CodePage {
    /// What the ZIP specification names. It reads any bytes.
    const STANDARD: Self = Self::Dos(437);

    /// The code page that suits best those of `names` that are not UTF-8, if there are any.
    /// `references` gives text that may mention them.
    pub fn guess(names: &[RawName<'_>], references: impl FnOnce() -> String) -> Option<Self> {
        let undecoded: Vec<_> =
            names.iter().filter(|name| str::from_utf8(name.bytes).is_err()).collect();
        if undecoded.is_empty() {
            return None;
        }
        let has_slashes = names.iter().any(|name| name.bytes.contains(&b'/'));
        let references = references();
        let score = |page: &Self| {
            let (mut sample, mut splits) = (Vec::new(), 0);
            for name in &undecoded {
                let decoded = page.try_decode(name.bytes)?;
                splits += usize::from(splits_a_letter(&decoded, name.is_file, has_slashes));
                sample.push(decoded);
            }
            sample.truncate(MAX_NAMES);
            let oddities: usize = sample.iter().map(|name| oddities(name)).sum();
            Some((Reverse(mentioned_length(&sample, &references)), splits, oddities))
        };
        let scored = candidates(&undecoded).filter_map(|page| Some((score(&page)?, page)));
        // Of equals, this takes the first.
        Some(scored.min_by_key(|(score, _)| *score).map_or(Self::STANDARD, |(_, page)| page))
    }

    /// A name that is UTF-8 is read as that, in any archive.
    pub fn decode(page: Option<Self>, name: &[u8]) -> String {
        let decoded = match (str::from_utf8(name), page) {
            (Err(_), Some(page)) => page.try_decode(name),
            _ => None,
        };
        decoded.unwrap_or_else(|| String::from_utf8_lossy(name).into_owned())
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
fn candidates(names: &[&RawName<'_>]) -> impl Iterator<Item = CodePage> + use<> {
    use CodePage::{Dos, Windows};
    use encoding_rs as web;

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let sample: Vec<_> = names.iter().take(MAX_NAMES).map(|name| name.bytes).collect();
    detector.feed(&sample.join(&b' '), true);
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

/// Whether a backslash in this reading of a name is more likely the second byte of a letter, as it
/// is in Shift JIS's 表 and Big5's 功, than the end of a folder's name.
fn splits_a_letter(name: &str, is_file: bool, archive_has_slashes: bool) -> bool {
    for (at, _) in name.match_indices('\\') {
        let (before, after) = (&name[..at], &name[at + 1..]);
        if !before.ends_with(|c: char| !c.is_ascii()) {
            continue;
        }
        let folder = before.rsplit('\\').next().unwrap_or_default();
        let is_one_accent = folder.chars().count() == 1 && folder.len() == 2;
        let lacks_a_name = after.starts_with('.') || (after.is_empty() && is_file);
        if archive_has_slashes || is_one_accent || lacks_a_name {
            return true;
        }
    }
    false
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
