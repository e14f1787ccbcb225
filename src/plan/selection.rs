//! Choosing which changes to apply.

use std::collections::BTreeSet;

use super::{Change, Code, Landmarks, Notice, Plan, PointRef, PolygonRef};
use crate::base::error::{Error, Result};
use crate::base::words::{agree, list};
use crate::map::Map;
use crate::map::code_id::same_name;

/// Which changes of a plan to keep. The default keeps all.
///
/// A selector is a number (`3`), a range (`5-9`), the name or id of a point or a polygon, or
/// several of these with commas between. A name stands for every change to what it names.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    only: Vec<String>,
    skip: Vec<String>,
}

impl Selection {
    /// Keeps only these changes, and those of other calls.
    #[must_use]
    pub fn only(mut self, selector: impl Into<String>) -> Self {
        self.only.push(selector.into());
        self
    }

    /// Leaves these changes out.
    #[must_use]
    pub fn skip(mut self, selector: impl Into<String>) -> Self {
        self.skip.push(selector.into());
        self
    }

    /// All but the changes with these numbers.
    pub(crate) fn skipping(numbers: impl IntoIterator<Item = usize>) -> Self {
        Self { only: Vec::new(), skip: numbers.into_iter().map(|it| it.to_string()).collect() }
    }
}

impl Plan {
    /// The plan with only the selected changes, checked anew on `state`, the map that it applies
    /// to. A change that needs one that is left out is left out too, with a warning.
    ///
    /// # Errors
    /// When a selector matches no change.
    pub fn select(mut self, selection: &Selection, state: &Map) -> Result<Self> {
        if selection.only.is_empty() && selection.skip.is_empty() {
            return Ok(self);
        }
        let (only, skip) = (self.resolve(&selection.only)?, self.resolve(&selection.skip)?);
        if let Some(earlier) = self.skipped().iter().find(|change| only.contains(&change.number)) {
            let cause = format!("change {} was left out when the plan was saved", earlier.number);
            return Err(Error::usage(cause, "Plan again from the drawing to review it."));
        }
        let mut kept: BTreeSet<_> = self.changes().iter().map(Change::number).collect();
        if !selection.only.is_empty() {
            kept.retain(|number| only.contains(number));
        }
        kept.retain(|number| !skip.contains(number));
        loop {
            let orphans = self.orphans(&kept);
            if orphans.is_empty() {
                break;
            }
            for (number, missing) in &orphans {
                kept.remove(number);
                self.body.notices.push(skipped_too(*number, missing));
            }
        }
        let left_out = self.body.changes.extract_if(.., |change| !kept.contains(&change.number));
        self.body.skipped.extend(left_out);
        self.body.skipped.sort_by_key(Change::number);
        self.body.notices.retain(|notice| {
            !notice.code.goes_with_its_change()
                || notice.change.is_none_or(|number| kept.contains(&number))
        });
        Ok(self.checked(&Landmarks::of(state)))
    }

    /// The kept changes that need others that are not kept, with those.
    fn orphans(&self, kept: &BTreeSet<usize>) -> Vec<(usize, Vec<usize>)> {
        let mut orphans = Vec::new();
        for change in self.changes().iter().filter(|change| kept.contains(&change.number)) {
            let mut missing = change.needs.clone();
            missing.retain(|need| !kept.contains(need));
            if !missing.is_empty() {
                orphans.push((change.number, missing));
            }
        }
        orphans
    }

    fn resolve(&self, selectors: &[String]) -> Result<BTreeSet<usize>> {
        let numbers = self.changes().iter().chain(self.skipped()).map(Change::number).collect();
        let mut resolved = BTreeSet::new();
        for selector in selectors {
            // A name may hold a comma. A list of numbers is never a name.
            if selector.contains(char::is_alphabetic)
                && let Some(named) = self.by_name(selector)
            {
                resolved.extend(named);
                continue;
            }
            for part in selector.split(',').map(str::trim) {
                let found = by_number(part, &numbers).or_else(|| self.by_name(part));
                resolved.extend(found.ok_or_else(|| no_match(part, numbers.len()))?);
            }
        }
        Ok(resolved)
    }

    fn by_name(&self, text: &str) -> Option<Vec<usize>> {
        let all = self.changes().iter().chain(self.skipped());
        let named: Vec<_> = all.filter(|it| is_about(it, text)).map(Change::number).collect();
        (!named.is_empty()).then_some(named)
    }
}

/// `3` or `5-9`. Both ends must be among the plan's `numbers`.
fn by_number(text: &str, numbers: &BTreeSet<usize>) -> Option<Vec<usize>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let (first, last): (usize, usize) = (first.parse().ok()?, last.parse().ok()?);
    if first > last || !numbers.contains(&first) || !numbers.contains(&last) {
        return None;
    }
    Some(numbers.range(first..=last).copied().collect())
}

fn is_about(change: &Change, text: &str) -> bool {
    let mut names = vec![change.new_name()];
    if let Some(PointRef { id, name }) = change.edit.point() {
        names.extend([name.as_deref(), Some(id.as_str()), Some(id.short())]);
    }
    for PolygonRef { id, name } in change.edit.polygons() {
        names.extend([name.as_deref(), Some(id.key()), Some(id.short())]);
    }
    names.into_iter().flatten().any(|name| same_name(name, text))
}

fn skipped_too(number: usize, missing: &[usize]) -> Notice {
    let numbers: Vec<_> = missing.iter().map(usize::to_string).collect();
    let noun = agree(numbers.len(), "change", "changes");
    let message = format!("Change {number} is skipped too: it needs {noun} {}.", list(&numbers));
    Notice::warning(Code::NeedsSkipped, message).on_change(number)
}

fn no_match(selector: &str, changes: usize) -> Error {
    let remedy = match changes {
        0 => "The plan has no changes to choose from.".into(),
        last => format!(
            "Give a number from 1 to {last}, or the name or id of a point or a shape in the \
             plan."
        ),
    };
    Error::usage(format!("no change matches `{selector}`"), remedy)
}
