//! The printed plan.

use std::fmt;

use super::entries::{Entry, entries};
use super::hints::{choices_in_doubt, flag, hint};
use super::page::{FAINT, LOST, PLAIN, Page, STRONG};
use super::wording::{self, Description, traits};
use crate::base::finding::Level;
use crate::plan::{Change, Choice, Code, Gate, Notice, Plan, Title};

/// A plan of more entries gets its summary on top too, and a heading for each kind of change.
const SHORT_PLAN: usize = 20;
/// How many notices of one kind are shown unless all are asked for.
const MAX_OF_A_KIND: usize = 10;

#[derive(Clone, Copy, Default)]
pub(crate) struct Layout<'a> {
    /// Whether to list every notice, every change of a gesture, and every choice.
    pub lists_all: bool,
    pub gate: Gate,
    /// What the way into the app loses besides.
    pub losses_in_app: &'a [String],
}

pub(crate) fn write(page: &mut Page, plan: &Plan, layout: Layout<'_>) {
    let all = layout.lists_all;
    page.plain(wording::heading(plan)).end_line();
    for choice in plan.choices().iter().filter(|choice| choice.is_taken()) {
        page.hang(2).plain(format!("Chosen, {}: {}", choice.id(), choice.message())).end_line();
    }
    page.gap();
    let (above, below): (Vec<_>, Vec<_>) =
        (plan.notices().chunk_by(Notice::is_like)).partition(|kind| kind[0].code.casts_doubt());
    for kind in above {
        notices(page, plan, kind, all);
    }
    page.gap();

    let entries = entries(plan);
    let is_long = if all { plan.numbered().len() } else { entries.len() } > SHORT_PLAN;
    if is_long {
        summary(page, plan, layout);
    }
    let columns = Columns::of(plan);
    let section_of = |entry: &Entry<'_>| traits(entry.first()).section;
    for section in entries.chunk_by(|a, b| section_of(a) == section_of(b)) {
        if is_long {
            let changes: usize = section.iter().map(|entry| entry.changes.len()).sum();
            page.gap().put(STRONG, format!("{} ({changes})", section_of(&section[0]))).end_line();
        }
        for entry in section {
            columns.write_entry(page, entry);
            if all && entry.is_gesture() {
                for &(change, is_kept) in &entry.changes {
                    columns.write(page, plan, change, is_kept);
                }
            }
        }
    }
    if !all && entries.iter().any(Entry::is_gesture) {
        page.gap().put(FAINT, "  --all lists the changes in each range of numbers.").end_line();
    }
    page.gap();
    for kind in below {
        notices(page, plan, kind, all);
    }
    if all && plan.choices().iter().any(|choice| !choice.is_taken()) {
        page.gap().put(STRONG, "Other readings").end_line();
        for choice in plan.choices().iter().filter(|choice| !choice.is_taken()) {
            write_choice(page.plain("  "), choice);
        }
    }

    summary(page.gap(), plan, layout);
    if plan.pass(layout.gate).is_err() {
        let blocking = if plan.pass(Gate::Normal).is_err() { "errors" } else { "warnings" };
        let verdict = format!("It cannot be applied as it is: see the {blocking} above.");
        page.put(LOST, verdict).end_line();
    }
}

fn summary(page: &mut Page, plan: &Plan, layout: Layout<'_>) {
    page.put(STRONG, wording::tally(plan));
    let losses = [&wording::losses(plan), layout.losses_in_app].concat();
    if wording::is_harmless(plan, &losses) {
        page.plain(" No calibration is lost.");
    }
    page.end_line();
    for loss in losses {
        page.put(LOST, loss).end_line();
    }
    if let Some(unused) = wording::unused_points(plan) {
        page.plain(unused).end_line();
    }
}

/// The widths that line up the entries of a plan.
pub(crate) struct Columns {
    number: usize,
    verb: usize,
}

impl Columns {
    pub fn of(plan: &Plan) -> Self {
        let mut columns = Self { number: 0, verb: 0 };
        for change in plan.changes().iter().chain(plan.skipped()) {
            let digits = change.number.checked_ilog10().unwrap_or(0) as usize + 1;
            let gesture = plan.gesture_of(change);
            let number = if gesture.is_some() { 2 * digits + 1 } else { digits };
            let verb = gesture.map_or(0, |gesture| wording::gesture_verb(gesture.kind).len());
            columns.number = columns.number.max(number);
            columns.verb = columns.verb.max(verb).max(traits(change).verb.len());
        }
        columns
    }

    fn write(&self, page: &mut Page, plan: &Plan, change: &Change, is_kept: bool) {
        let words = wording::describe(plan, change);
        self.write_entry(page, &Entry { changes: vec![(change, is_kept)], words });
    }

    pub fn write_entry(&self, page: &mut Page, entry: &Entry<'_>) {
        let Description { sign, verb, subject, id, headline, pixels, detail, loss } = &entry.words;
        let subject =
            Title { words: subject.clone(), id: id.clone(), ..Title::default() }.to_string();
        let number = format!("  {:>1$} ", entry.numbers(), self.number);
        let verb = format!("{verb:0$}  ", self.verb);
        let indent = number.len() + 2 + verb.len();
        let skipped = entry.skipped();
        page.hang(indent);
        if skipped.len() == entry.changes.len() {
            page.put(FAINT, format!("{number}  {verb}{subject}  (skipped)")).end_line();
            return;
        }
        page.plain(&number).put(traits(entry.first()).style, format!("{sign} {verb}"));
        // A gesture's subject and headline are one sentence.
        page.put(STRONG, subject)
            .plain(if entry.is_gesture() { " " } else { "  " })
            .plain(headline);
        if !pixels.is_empty() {
            page.plain("   ").put(FAINT, pixels);
        }
        if !skipped.is_empty() {
            page.plain("  ").put(FAINT, format!("({} skipped)", wording::ranges(&skipped)));
        }
        page.end_line();

        let mut lead = " ".repeat(indent);
        for (style, text) in [(PLAIN, detail), (LOST, loss)] {
            if !text.is_empty() {
                page.hang(indent).plain(&lead).put(style, text);
                lead = "; ".into();
            }
        }
        if !detail.is_empty() || !loss.is_empty() {
            page.end_line();
        }
    }
}

fn write_choice(page: &mut Page, choice: &Choice) {
    page.hang(6).plain(flag(choice.id())).plain("  ").plain(choice.message()).end_line();
}

/// Notices of one code and level.
fn notices(page: &mut Page, plan: &Plan, notices: &[Notice], all: bool) {
    let Some(&Notice { level, code, .. }) = notices.first() else { return };
    let is_whole = all || level == Level::Error && notices.len() <= 5 * MAX_OF_A_KIND;
    let shown = if is_whole { notices } else { &notices[..notices.len().min(MAX_OF_A_KIND)] };
    // Namesakes can give one sentence several times, for different places.
    for same in shown.chunk_by(|a, b| (&a.message, a.change) == (&b.message, b.change)) {
        let notice = &same[0];
        page.plain("  ").label(level).plain(&notice.message);
        if let Some(number) = notice.change
            && code != Code::NeedsSkipped
        {
            page.plain(" ").put(FAINT, format!("(change {number})"));
        }
        if same.len() > 1 {
            page.plain(" ").put(FAINT, format!("({} times)", same.len()));
        }
        page.end_line();
        for choice in same.iter().flat_map(|notice| choices_in_doubt(plan, notice)) {
            write_choice(page.plain("    "), choice);
        }
    }
    if shown.len() < notices.len() {
        page.plain("  ").label(level);
        page.plain(wording::more_of_a_kind(notices.len() - shown.len()))
            .plain(format!(" ({}). --all lists them.", code.as_str()))
            .end_line();
    }
    if let Some(hint) = hint(plan, notices) {
        page.hang(4).plain("    ").plain(hint.with_flags).end_line();
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut page = Page::default();
        write(&mut page, self, Layout::default());
        f.write_str(&page.into_text())
    }
}
