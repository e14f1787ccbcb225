//! The signs of the files that stand alone. A `head` is a file's first 64 KiB, gunzipped and
//! decoded, and may stop anywhere.

use super::Kind;

type Sign = fn(&str) -> bool;

/// The first that fits gets the file.
const SIGNS: [(Kind, Sign); 5] = [
    (Kind::Svg, is_svg),
    (Kind::Survey, is_survey),
    (Kind::Plan, is_plan),
    (Kind::State, is_state),
    (Kind::Capture, is_capture),
];

pub(super) fn kind(head: &str) -> Option<Kind> {
    SIGNS.into_iter().find(|(kind, fits)| kind.is_built_in() && fits(head)).map(|(kind, _)| kind)
}

/// Whether files of this kind stand alone.
pub(super) fn knows(kind: Kind) -> bool {
    SIGNS.iter().any(|(known, _)| *known == kind)
}

fn is_svg(head: &str) -> bool {
    head.trim_start().starts_with('<')
        && (head.contains("<svg") || head.contains(":svg") || head.contains("<!DOCTYPE svg"))
}

/// The app sorts the keys, so a long list of beacons comes before the schema.
pub(crate) fn is_survey(head: &str) -> bool {
    let Some(members) = head.trim_start().strip_prefix('{') else { return false };
    members.trim_start().starts_with("\"beaconReference\"")
        || members.contains("\"tapresolver.mapsurvey")
}

/// With sorted keys, `format` comes after the basis and the changes. A state can have a zone that
/// is called `basis`.
fn is_plan(head: &str) -> bool {
    (is_object_with(head, "tapdiff-plan") || is_object_with(head, "basis"))
        && !is_object_with(head, "mapPoints")
}

/// With sorted keys, the header comes after all the points.
fn is_state(head: &str) -> bool {
    let has_a_map =
        ["tapResolver", "mapPoints", "vertices"].iter().any(|key| is_object_with(head, key));
    // The steps for the app hold two.
    has_a_map && !is_object_with(head, "tapdiff-steps")
}

/// The keys come in any order, so the head may hold nothing but tiles or the HAR.
fn is_capture(head: &str) -> bool {
    const KEY_PAIRS: [[&str; 2]; 5] = [
        ["metadata", "capturedAt"],
        ["viewport", "version"],
        ["viewport", "metadata"],
        ["har", "log"],
        ["tiles", "data"],
    ];
    let has = |key: &&str| head.contains(&format!("\"{key}\""));
    let Some(members) = head.trim_start().strip_prefix('{') else { return false };
    let is_bare_har = members.trim_start().starts_with("\"log\"")
        && ["entries", "creator", "pages"].iter().any(has);
    is_bare_har || (!has(&"mapPoints") && KEY_PAIRS.iter().any(|keys| keys.iter().all(has)))
}

/// A few lines of text above the object, such as a comment, leave the file the kind that it was.
/// Its reader then says what is wrong with it.
fn is_object_with(head: &str, word: &str) -> bool {
    const MAX_PREAMBLE_BYTES: usize = 1000;
    let Some((preamble, object)) = head.trim_start().split_once('{') else { return false };
    preamble.len() <= MAX_PREAMBLE_BYTES
        && !preamble.starts_with(['<', '['])
        && !preamble.contains("<svg")
        && !preamble.contains('\0')
        && object.contains(&format!("\"{word}\""))
}
