//! The order of exports and backups in time. Their dates are kept as they were written.

use std::fmt;

use jiff::Timestamp;

/// A date to compare. One that is not ISO 8601 with an offset compares as text, and a missing one
/// is the earliest.
#[derive(Clone, Debug, Default, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) struct Date {
    /// In UTC and with all nine decimals, so that it sorts as text.
    text: Option<String>,
    time: Option<Timestamp>,
}

impl Date {
    pub fn of(written: &Option<String>) -> Self {
        match written.as_deref().map(str::parse::<Timestamp>) {
            Some(Ok(time)) => Self { text: Some(format!("{time:.9}")), time: Some(time) },
            _ => Self { text: written.clone(), time: None },
        }
    }

    pub fn is_missing(&self) -> bool {
        self.text.is_none()
    }

    pub fn time(&self) -> Option<Timestamp> {
        self.time
    }
}

/// `2026-01-19T14:30:00Z`, or nothing.
impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.time {
            Some(time) => time.fmt(f),
            None => f.write_str(self.text.as_deref().unwrap_or_default()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_are_in_the_order_of_time_however_they_are_written() {
        let date = |text: &str| Date::of(&Some(text.into()));
        let noon = date("2026-01-19T12:00:00Z");
        assert_eq!(date("2026-01-19T13:00:00+01:00"), noon);
        assert!(date("2026-01-19T12:00:00.5Z") > noon);
        assert!(date("2026-01-18") < noon && noon < date("2026-01-20"));
        assert!(Date::of(&None) < noon);
    }
}
