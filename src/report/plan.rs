//! The printed plan.

use std::fmt;

use super::hints::hint;
use super::page::{ADDED, CHANGED, FAINT, LOST, Page, SPLIT, STRONG, level_style};
use super::wording::{self, Description};
use crate::base::finding::Level;
use crate::plan::{Change, Code, Gate, Notice, Op, Plan};

/// A longer plan gets its summary on top too, and a heading for each kind of change.
const SHORT_PLAN: usize = 20;
/// How many notices of one kind are shown unless all are asked for.
const MAX_OF_A_KIND: usize = 10;

#[derive(Clone, Copy, Default)]
pub(crate) struct Layout {
    pub all_notices: bool,
    pub gate: Gate,
}

pub(crate) fn write(page: &mut Page, plan: &Plan, layout: Layout) {
    page.plain(wording::heading(plan)).end_line().gap();
    let changes = plan.numbered();
    let is_long = changes.len() > SHORT_PLAN;
    if is_long {
        summary(page, plan);
    }
    let columns = Columns::of(plan);
    for section in changes.chunk_by(|(a, _), (b, _)| heading(a) == heading(b)) {
        if is_long {
            page.gap()
                .put(STRONG, format!("{} ({})", heading(section[0].0), section.len()))
                .end_line();
        }
        section.iter().for_each(|(change, is_kept)| columns.write(page, plan, change, *is_kept));
    }
    page.gap();
    for kind in plan.notices().chunk_by(Notice::is_like) {
        notices(page, plan, kind, layout.all_notices);
    }
    summary(page.gap(), plan);
    if plan.pass(layout.gate).is_err() {
        let has_errors = plan.pass(Gate::Normal).is_err();
        page.put(
            LOST,
            format!(
                "It cannot be applied as it is: see the {} above.",
                if has_errors { "errors" } else { "warnings" }
            ),
        )
        .end_line();
    }
}

fn heading(change: &Change) -> &'static str {
    match change.op() {
        Op::Move => "Points that move",
        Op::Split | Op::Attach => "Points that polygons leave",
        Op::Add => "New polygons",
        Op::Reshape | Op::Rename | Op::Regroup => "Other changes to polygons",
        Op::Delete => "Deletions",
    }
}

fn summary(page: &mut Page, plan: &Plan) {
    page.put(STRONG, wording::tally(plan));
    let losses = wording::losses(plan);
    if losses.is_empty() && !plan.changes().is_empty() {
        page.plain(" No calibration is lost.");
    }
    page.end_line();
    for loss in losses {
        page.put(LOST, loss).end_line();
    }
}

pub(crate) struct Columns {
    number: usize,
    verb: usize,
}

impl Columns {
    pub fn of(plan: &Plan) -> Self {
        let all = || plan.changes().iter().chain(plan.skipped());
        Self {
            number: 2 + all().map(|change| change.number).max().unwrap_or(0).to_string().len(),
            verb: all().map(|change| wording::describe(plan, change).verb.len()).max().unwrap_or(0),
        }
    }

    pub fn write(&self, page: &mut Page, plan: &Plan, change: &Change, is_kept: bool) {
        let Description { sign, verb, subject, headline, pixels, detail, loss } =
            wording::describe(plan, change);
        let (number, verb) =
            (format!("{:1$} ", change.number, self.number), format!("{verb:0$}  ", self.verb));
        let indent = number.len() + 2 + verb.len();
        if !is_kept {
            page.hang(indent)
                .put(FAINT, format!("{number}  {verb}{subject}  (skipped)"))
                .end_line();
            return;
        }
        let style = match change.op() {
            Op::Add => ADDED,
            Op::Delete => LOST,
            Op::Split | Op::Attach => SPLIT,
            _ => CHANGED,
        };
        page.hang(indent)
            .plain(&number)
            .put(style, format!("{sign} {verb}"))
            .put(STRONG, subject)
            .plain(format!("  {headline}"));
        if !pixels.is_empty() {
            page.plain("   ").put(FAINT, pixels);
        }
        page.end_line();
        if !detail.is_empty() {
            page.hang(indent).plain(" ".repeat(indent) + &detail);
            if !loss.is_empty() {
                page.plain("; ").put(LOST, loss);
            }
            page.end_line();
        }
    }
}

/// Notices of one code and level.
fn notices(page: &mut Page, plan: &Plan, notices: &[Notice], all: bool) {
    let Some(first @ &Notice { level, code, .. }) = notices.first() else { return };
    let label = |page: &mut Page| {
        _ = page.plain("  ").put(level_style(level), format!("{level}:")).plain(" ")
    };
    let shown = if all || level == Level::Error && notices.len() <= 5 * MAX_OF_A_KIND {
        notices
    } else {
        &notices[..notices.len().min(MAX_OF_A_KIND)]
    };
    for notice in shown {
        label(page);
        page.plain(&notice.message);
        if let Some(number) = notice.change.filter(|_| code != Code::NeedsSkipped) {
            page.plain(" ").put(FAINT, format!("(change {number})"));
        }
        page.end_line();
    }
    if shown.len() < notices.len() {
        label(page);
        page.plain(wording::more_of_a_kind(first, notices.len() - shown.len()))
            .plain(" --all lists them.")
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
