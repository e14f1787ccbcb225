//! Code IDs: the app's way of turning a name into a key.

use crate::base::text::composed;

/// `Café & Shop` gives `café--shop`.
pub(crate) fn code_id(name: &str) -> String {
    let keep = |c: char| match c {
        ' ' | '_' | '-' => Some('-'),
        c => c.is_alphanumeric().then_some(c),
    };
    // Composed first: an accent on its own is no letter.
    composed(name).chars().flat_map(char::to_lowercase).filter_map(keep).collect()
}

/// The form in which code IDs are compared: each editor mangles the dashes its own way.
pub(crate) fn comparable(name: &str) -> String {
    code_id(name).split('-').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
}

/// Whether two names have one code ID. Names with no letter or digit must be equal.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    if a == b {
        return true;
    }
    let code = comparable(a);
    !code.is_empty() && code == comparable(b)
}

/// A spelling that all the spellings of a name share: its code ID, unless that is empty.
pub(crate) fn name_key(name: &str) -> String {
    let code = comparable(name);
    if code.is_empty() { name.to_owned() } else { code }
}

/// The emoji and like signs in a name, which its code ID leaves out.
pub(crate) fn symbols(name: &str) -> String {
    // Below this are letters, accents, and typographic dashes and quotes.
    const FIRST_SYMBOL: char = '\u{2190}';
    name.chars().filter(|c| *c >= FIRST_SYMBOL && !c.is_alphanumeric()).collect()
}

/// Whether two zones are in one group, or both in none. An editor may drop an emoji, but never
/// puts another in its place.
pub(crate) fn same_group(a: Option<&str>, b: Option<&str>) -> bool {
    let [a, b] = [a, b].map(|group| group.map_or("", str::trim));
    if a == b {
        return true;
    }
    let [of_a, of_b] = [a, b].map(symbols);
    same_name(a, b) && (of_a == of_b || of_a.is_empty() || of_b.is_empty())
}

/// Whether it is a key that the app or tapdiff made up: `tri-` and a UUID, or the start of one.
pub(crate) fn is_generated(name: &str) -> bool {
    let digits = name.strip_prefix("tri-").and_then(|rest| rest.get(..8));
    digits.is_some_and(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_the_app() {
        assert_eq!(code_id("Café & Shop"), "café--shop");
        assert_eq!(code_id("Cafe\u{301}_Зал 2"), "café-зал-2");
    }

    #[test]
    fn comparison_forgives_dashes_only() {
        assert!(same_name("_Café---Shop_", "Café & Shop"));
        assert!(!same_name("Cafe Shop", "Café Shop"));
        assert!(!same_name("🦖", "🦕"));
    }
}
