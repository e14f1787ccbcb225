//! Findings, limited in number: a fault of the recorder repeats in every tile.

use indexmap::IndexMap;

use crate::base::finding::{Finding, Level};

const MAX_PER_CODE: usize = 100;

#[derive(Debug, Default)]
pub(super) struct Findings {
    listed: Vec<Finding>,
    totals: IndexMap<(Level, &'static str), usize>,
}

impl Findings {
    pub fn push(&mut self, finding: Finding) {
        let total = self.totals.entry((finding.level, finding.code)).or_default();
        *total += 1;
        if *total <= MAX_PER_CODE {
            self.listed.push(finding);
        }
    }

    pub fn note(&mut self, code: &'static str, message: impl Into<String>) {
        self.push(Finding::new(Level::Info, code, message));
    }

    pub fn warn(&mut self, code: &'static str, message: impl Into<String>) {
        self.push(Finding::warning(code, message));
    }

    pub fn append(&mut self, later: Self) {
        self.extend(later.listed);
        for (kind, total) in later.totals {
            *self.totals.entry(kind).or_default() += total.saturating_sub(MAX_PER_CODE);
        }
    }

    pub fn into_vec(mut self) -> Vec<Finding> {
        for ((level, code), total) in self.totals {
            if total > MAX_PER_CODE {
                let message = format!("and {} more of this kind", total - MAX_PER_CODE);
                self.listed.push(Finding::new(level, code, message));
            }
        }
        self.listed
    }
}

impl Extend<Finding> for Findings {
    fn extend<I: IntoIterator<Item = Finding>>(&mut self, findings: I) {
        for finding in findings {
            self.push(finding);
        }
    }
}
