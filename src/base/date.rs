//! The dates of exports and backups, which are kept as they were written.

use std::cmp::Ordering;

use jiff::Timestamp;

/// `None` unless it is ISO 8601 with an offset, as in `2026-01-19T14:30:00Z`.
pub(crate) fn parse(date: Option<&str>) -> Option<Timestamp> {
    date?.parse().ok()
}

/// Dates that cannot be parsed are compared as text, and a missing one is the earliest.
pub(crate) fn compare(first: Option<&str>, second: Option<&str>) -> Ordering {
    match (parse(first), parse(second)) {
        (Some(first), Some(second)) => first.cmp(&second),
        _ => first.cmp(&second),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_are_in_the_order_of_time_however_they_are_written() {
        let noon = Some("2026-01-19T12:00:00Z");
        assert!(compare(Some("2026-01-19T13:00:00+01:00"), noon).is_eq());
        assert!(compare(Some("2026-01-19T12:00:00.5Z"), noon).is_gt());
        assert!(compare(Some("2026-01-18"), noon).is_lt());
        assert!(compare(None, noon).is_lt());
    }
}
