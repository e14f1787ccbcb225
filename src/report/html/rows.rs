//! The changes, as rows of the list, and the two ways to group them.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::notices::Alert;
use super::symbol::Symbol;
use crate::map::Table;
use crate::plan::{Change, Choice, ChoiceKind, Effect, Plan};
use crate::report::entries::entries;
use crate::report::wording::{self, Description};

/// A list with more entries than this opens grouped by zone.
const SHORT_LIST: usize = 30;
/// A gesture with more changes than this opens folded.
const SHORT_GESTURE: usize = 4;

#[derive(Serialize)]
pub(super) struct ChangeRow {
    number: usize,
    fingerprint: String,
    symbol: Symbol,
    words: Description,
    zone: Option<String>,
    is_skipped: bool,
    is_conflict: bool,
    loss: Option<Loss>,
    /// The changes that it names as needed.
    needs: Vec<usize>,
    /// The changes that are ticked with it: all that it needs, directly or not.
    ticks: BTreeSet<usize>,
    /// The changes that are unticked with it: all that need it, directly or not.
    unticks: BTreeSet<usize>,
    alerts: Vec<Alert>,
    /// Its other readings, and the choices that have made it what it is.
    choices: Vec<Choice>,
}

/// What a change destroys for good.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Loss {
    Calibration,
    Polygon,
}

#[derive(Serialize)]
pub(super) struct List {
    /// In the order of their numbers.
    rows: Vec<ChangeRow>,
    by_gesture: Vec<Group>,
    by_zone: Vec<Group>,
    opens_by_zone: bool,
    kinds: BTreeSet<Symbol>,
}

/// Changes under one heading. A run of changes that belong to no gesture has none.
#[derive(Default, Serialize)]
struct Group {
    heading: Option<Description>,
    /// Indices into the rows.
    rows: Vec<usize>,
    is_folded: bool,
}

pub(super) fn of_changes(plan: &Plan, mut alerts: BTreeMap<usize, Vec<Alert>>) -> Vec<ChangeRow> {
    let changes = plan.numbered();
    let mut choices: BTreeMap<usize, Vec<Choice>> = BTreeMap::new();
    for choice in plan.choices() {
        for &number in choice.changes() {
            choices.entry(number).or_default().push(in_its_row(choice));
        }
    }
    let conflicts: BTreeSet<_> = (plan.notices().iter())
        .filter(|notice| notice.is_open_conflict())
        .filter_map(|notice| notice.change)
        .collect();
    let (mut needs, mut needed_by) = (Links::new(), Links::new());
    for (change, _) in &changes {
        for &need in change.needs() {
            needs.entry(change.number()).or_default().push(need);
            needed_by.entry(need).or_default().push(change.number());
        }
    }
    let row = |(change, is_kept): (&Change, bool)| ChangeRow {
        number: change.number(),
        fingerprint: change.fingerprint(),
        symbol: Symbol::of_change(change.op()),
        words: wording::describe(plan, change),
        zone: change.zone().map(str::to_owned),
        is_skipped: !is_kept,
        is_conflict: conflicts.contains(&change.number()),
        loss: loss(change),
        needs: change.needs().to_vec(),
        ticks: reachable(&needs, change.number()),
        unticks: reachable(&needed_by, change.number()),
        alerts: alerts.remove(&change.number()).unwrap_or_default(),
        choices: choices.remove(&change.number()).unwrap_or_default(),
    };
    changes.into_iter().map(row).collect()
}

/// The row of a change has named its point already.
fn in_its_row(choice: &Choice) -> Choice {
    let message = if choice.changes().len() > 1 {
        choice.message()
    } else if choice.is_of(ChoiceKind::Move) {
        "Move the point itself, and clear its calibration."
    } else if choice.is_of(ChoiceKind::Keep) {
        "Leave the point in place with its calibration, and give its shapes a new one."
    } else {
        choice.message()
    };
    choice.worded(message)
}

fn loss(change: &Change) -> Option<Loss> {
    if change.loses_calibration() || change.deletes_calibration() {
        return Some(Loss::Calibration);
    }
    change.edit.results().find_map(Effect::removed_polygon).map(|_| Loss::Polygon)
}

/// From the number of a change to the numbers of others.
type Links = BTreeMap<usize, Vec<usize>>;

fn reachable(links: &Links, start: usize) -> BTreeSet<usize> {
    let (mut found, mut waiting) = (BTreeSet::new(), vec![start]);
    while let Some(number) = waiting.pop() {
        for &next in links.get(&number).into_iter().flatten() {
            if next != start && found.insert(next) {
                waiting.push(next);
            }
        }
    }
    found
}

impl List {
    pub fn new(plan: &Plan, rows: Vec<ChangeRow>) -> Self {
        let (by_gesture, by_zone) = (by_gesture(plan, &rows), by_zone(plan));
        let entry_count =
            |group: &Group| if group.heading.is_some() { 1 } else { group.rows.len() };
        let is_long = by_gesture.iter().map(entry_count).sum::<usize>() > SHORT_LIST;
        Self {
            // With a heading over nearly every row, few rows would be in view.
            opens_by_zone: is_long && (2..=rows.len() / 2).contains(&by_zone.len()),
            kinds: rows.iter().map(|row| row.symbol).collect(),
            rows,
            by_gesture,
            by_zone,
        }
    }
}

fn by_gesture(plan: &Plan, rows: &[ChangeRow]) -> Vec<Group> {
    let index = |(change, _): &(&Change, bool)| {
        rows.binary_search_by_key(&change.number(), |row| row.number).ok()
    };
    let mut groups: Vec<Group> = Vec::new();
    for entry in entries(plan) {
        let members: Vec<_> = entry.changes.iter().filter_map(index).collect();
        let heading = entry.is_gesture().then_some(entry.words);
        match groups.last_mut() {
            Some(run) if run.heading.is_none() && heading.is_none() => run.rows.extend(members),
            _ => {
                let is_folded = members.len() > SHORT_GESTURE;
                groups.push(Group { heading, rows: members, is_folded });
            }
        }
    }
    groups
}

/// The zones come in the order of their names, and the changes in no zone last.
fn by_zone(plan: &Plan) -> Vec<Group> {
    let titled = |title: &str| Group {
        heading: Some(Description { subject: title.to_owned(), ..Description::default() }),
        ..Group::default()
    };
    let mut zones: Table<&str, Group> = Table::default();
    let mut elsewhere = titled("In no zone");
    for (index, (change, _)) in plan.numbered().into_iter().enumerate() {
        let group = match change.zone() {
            Some(zone) => zones.entry(zone).or_insert_with(|| titled(zone)),
            None => &mut elsewhere,
        };
        group.rows.push(index);
    }
    zones.sort_by_cached_key(|name, _| natural_order(name));
    zones.into_values().chain([elsewhere]).filter(|group| !group.rows.is_empty()).collect()
}

/// A key that ignores case, and puts `Room 9` before `Room 10`.
fn natural_order(name: &str) -> Vec<(Option<usize>, Vec<u8>)> {
    let name = name.to_lowercase();
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let digit_count = |run: &[u8]| run.iter().all(u8::is_ascii_digit).then_some(run.len());
    runs.map(|run| (digit_count(run), run.to_vec())).collect()
}
