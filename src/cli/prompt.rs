//! Questions at the terminal. They go to standard error, so that standard output stays the report.

use std::path::Path;

use super::terminal;
use crate::base::error::Result;
use crate::base::words::list;
use crate::job::Planned;
use crate::plan::{Gate, Plan, Selection};
use crate::report::page::STRONG;
use crate::report::plan::Columns;
use crate::report::wording;

/// Anything but a yes is a no.
pub(super) fn confirm_writing<'a>(paths: impl Iterator<Item = &'a Path>) -> bool {
    let action = |path: &Path| {
        format!("{} {}", if path.is_file() { "replace" } else { "write" }, path.display())
    };
    let mut question = list(&paths.map(action).collect::<Vec<_>>()) + "?";
    question[..1].make_ascii_uppercase();
    terminal::tell(|page| _ = page.end_line());
    matches!(ask(&question, "[y/N]").as_deref(), Some("y" | "yes"))
}

/// Asks about each change. `None` if the user quits.
pub(super) fn choose_changes(planned: &Planned, _: Gate) -> Result<Option<Planned>> {
    let Some(selection) = choose(planned.plan()) else { return Ok(None) };
    let chosen = planned.select(&selection)?;
    tell_choice(chosen.plan());
    Ok(Some(chosen))
}

fn choose(plan: &Plan) -> Option<Selection> {
    let columns = Columns::of(plan);
    let mut refused = std::collections::BTreeSet::new();
    terminal::tell(|page| _ = page.plain(wording::heading(plan)).end_line());
    'changes: for (index, change) in plan.changes().iter().enumerate() {
        terminal::tell(|page| {
            columns.write(page.end_line(), plan, change, true);
            for notice in
                plan.notices().iter().filter(|notice| notice.change == Some(change.number()))
            {
                page.plain(format!("  {}: {}", notice.level(), notice.message())).end_line();
            }
        });
        if let Some(needed) = change.needs().iter().find(|needed| refused.contains(*needed)) {
            terminal::tell(|page| {
                _ = page.plain(format!("Skipped: it needs change {needed}.")).end_line()
            });
            refused.insert(change.number());
            continue;
        }
        loop {
            match ask("Take it?", "[y]es, [n]o, [a]ll the rest, [d]one: skip the rest, [q]uit:")?
                .as_str()
            {
                "y" | "yes" => break,
                "n" | "no" => {
                    refused.insert(change.number());
                    break;
                }
                "a" | "all" => break 'changes,
                "d" | "done" => {
                    refused.extend(plan.changes()[index..].iter().map(|change| change.number()));
                    break 'changes;
                }
                "q" | "quit" => return None,
                _ => {}
            }
        }
    }
    terminal::tell(|page| _ = page.end_line());
    Some(
        refused
            .into_iter()
            .fold(Selection::default(), |selection, number| selection.skip(number.to_string())),
    )
}

/// Says how to make the same choice without the questions.
fn tell_choice(plan: &Plan) {
    if !plan.skipped().is_empty() {
        let option = format!("--skip {} --expect {}", wording::skipped(plan), plan.digest());
        terminal::tell(|page| {
            _ = page
                .plain("Your answers amount to ")
                .put(STRONG, option)
                .plain(".")
                .end_line()
                .gap()
        });
    }
}

/// The answer in lower case, or `None` at the end of input.
fn ask(question: &str, choices: &str) -> Option<String> {
    terminal::tell(|page| _ = page.put(STRONG, question).plain(format!(" {choices} ")));
    let mut answer = String::new();
    std::io::stdin()
        .read_line(&mut answer)
        .ok()
        .filter(|read| *read > 0)
        .map(|_| answer.trim().to_lowercase())
}
