//! Questions at the terminal. They go to standard error, so that standard output stays the report.

use std::collections::BTreeSet;
use std::io::{IsTerminal, stdin};
use std::path::Path;

use super::{Answer, terminal};
use crate::base::error::{Error, Result};
use crate::base::finding::Level;
use crate::base::words::list;
use crate::job::Planned;
use crate::plan::{Change, Code, Gate, Notice, Plan, Selection};
use crate::report::entries::{Entry, entries};
use crate::report::page::{Page, STRONG, level_style};
use crate::report::plan::Columns;
use crate::report::wording;

/// The options of a command that asks before it writes.
#[derive(clap::Args)]
pub(super) struct Consent {
    /// Do not ask; required without a terminal
    #[arg(short, long)]
    yes: bool,
    /// Ask about each change
    #[arg(short, long, conflicts_with = "yes")]
    interactive: bool,
}

impl Consent {
    /// The changes that the user wants. `None` if they quit.
    pub fn choose(&self, planned: Planned, gate: Gate) -> Result<Option<Planned>> {
        if self.interactive && stdin().is_terminal() {
            return choose_changes(&planned, gate);
        }
        Ok(Some(planned))
    }

    pub fn allows_writing<'a>(&self, paths: impl Iterator<Item = &'a Path>) -> Result<bool> {
        if !self.yes && !stdin().is_terminal() {
            let cause = "nothing was written: there is no terminal to ask at";
            return Err(Error::usage(cause, "Review the plan, then add --yes."));
        }
        Ok(self.yes || confirm_writing(paths))
    }
}

pub(super) fn declined() -> Answer {
    terminal::say("Nothing was written.");
    Answer::No
}

/// Asks whether to write these files. Anything but a yes is a no.
fn confirm_writing<'a>(paths: impl Iterator<Item = &'a Path>) -> bool {
    let action = |path: &Path| {
        format!("{} {}", if path.is_file() { "replace" } else { "write" }, path.display())
    };
    let mut question = list(&paths.map(action).collect::<Vec<_>>()) + "?";
    question[..1].make_ascii_uppercase();
    terminal::say("");
    matches!(ask(&question, "[y/N]").as_deref(), Some("y" | "yes"))
}

/// Asks about each change, or once about all those of a gesture. `None` if the user quits.
fn choose_changes(planned: &Planned, gate: Gate) -> Result<Option<Planned>> {
    let plan = planned.plan();
    let mut interview = Interview { planned, refused: BTreeSet::new(), settled: BTreeSet::new() };
    // Nobody should answer every question only to learn that no answers would have done.
    let with_none = planned.select(&skipping(plan.changes().iter().map(Change::number)))?;
    if with_none.plan().pass(gate).is_err() {
        return Ok(Some(planned.clone()));
    }
    terminal::say(wording::heading(plan));
    if interview.ask_about_entries().is_none() {
        return Ok(None);
    }
    // A gesture, "all the rest", or the choice as a whole can still hold a change that blocks.
    loop {
        let chosen = interview.chosen()?;
        let kept: BTreeSet<_> = chosen.plan().changes().iter().map(Change::number).collect();
        let obstacle = chosen.plan().blocking(gate).into_iter().find_map(|notice| {
            Some((notice, notice.change().filter(|number| kept.contains(number))?))
        });
        let Some((notice, number)) = obstacle else {
            interview.tell_options(chosen.plan());
            return Ok(Some(chosen));
        };
        terminal::tell(|page| show_notice(page.end_line(), notice));
        if interview.ask_about_obstacle(notice, number).is_none() {
            return Ok(None);
        }
    }
}

/// The answers so far. A method that asks gives `None` if the user quits.
struct Interview<'a> {
    planned: &'a Planned,
    /// The numbers of the changes that are left out.
    refused: BTreeSet<usize>,
    /// The numbers of the changes whose conflict the drawing wins.
    settled: BTreeSet<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Reply {
    Yes,
    No,
    AllTheRest,
    NoneOfTheRest,
}

impl Interview<'_> {
    fn ask_about_entries(&mut self) -> Option<()> {
        let plan = self.planned.plan();
        let entries = entries(plan);
        let columns = Columns::of(plan);
        let mut is_done = false;
        for entry in &entries {
            let numbers: Vec<_> = kept(entry).map(Change::number).collect();
            if is_done || numbers.is_empty() {
                self.refused.extend(numbers);
                continue;
            }
            let is_about = |notice: &&Notice| notice.change().is_some_and(|n| numbers.contains(&n));
            let notices: Vec<_> = plan.notices().iter().filter(is_about).collect();
            terminal::tell(|page| {
                columns.write_entry(page.end_line(), entry);
                for notice in &notices {
                    show_notice(page, notice);
                }
            });

            let missing = |change: &Change| {
                change.needs().iter().copied().find(|needed| self.refused.contains(needed))
            };
            let missing: Option<Vec<_>> = kept(entry).map(missing).collect();
            if let Some([needed, ..]) = missing.as_deref() {
                terminal::say(format!("Skipped: it needs change {needed}."));
                self.refused.extend(numbers);
                continue;
            }
            let conflict = notices.iter().find(|notice| is_open_conflict(notice));
            if let (Some(conflict), [number]) = (conflict, &numbers[..]) {
                self.ask_about_obstacle(conflict, *number)?;
                continue;
            }
            let question = if numbers.len() > 1 { "Take them?" } else { "Take it?" };
            let choices = "[y]es, [n]o, [a]ll the rest, [d]one: skip the rest, [q]uit:";
            let replies = [Reply::Yes, Reply::No, Reply::AllTheRest, Reply::NoneOfTheRest];
            match choose(question, choices, &replies)? {
                Reply::Yes => {}
                Reply::AllTheRest => break,
                reply @ (Reply::No | Reply::NoneOfTheRest) => {
                    self.refused.extend(numbers);
                    is_done = reply == Reply::NoneOfTheRest;
                }
            }
        }
        Some(())
    }

    /// Settles or leaves out the change that `notice` blocks.
    fn ask_about_obstacle(&mut self, notice: &Notice, number: usize) -> Option<()> {
        // No option could repeat the choice for a saved plan.
        if is_open_conflict(notice) && self.planned.drawing().is_some() {
            let question = format!("Let the drawing win change {number}?");
            let choices = "[y]es, [n]o: keep what the app has, [q]uit:";
            if choose(&question, choices, &[Reply::Yes, Reply::No])? == Reply::Yes {
                self.settled.insert(number);
                return Some(());
            }
        } else {
            let question = format!("Change {number} blocks the plan. Leave it out?");
            choose(&question, "[y]es, [q]uit:", &[Reply::Yes])?;
        }
        self.refused.insert(number);
        Some(())
    }

    fn chosen(&self) -> Result<Planned> {
        let mut plan = self.planned.plan().clone();
        for number in &self.settled {
            plan = plan.settle_for_drawing(*number);
        }
        self.planned.with_plan(plan).select(&skipping(self.refused.iter().copied()))
    }

    /// Says how to make the same choice without the questions.
    fn tell_options(&self, chosen: &Plan) {
        let mut options = Vec::new();
        if !self.settled.is_empty() {
            options.push("--prefer drawing".to_owned());
        }
        if !chosen.skipped().is_empty() {
            let (numbers, digest) = (wording::skipped(chosen), chosen.digest());
            options.push(format!("--skip {numbers} --expect {digest}"));
        }
        terminal::say("");
        if !options.is_empty() {
            terminal::tell(|page| {
                page.plain("Your answers amount to ").put(STRONG, options.join(" ")).plain(".");
                page.end_line().gap();
            });
        }
    }
}

fn kept<'a>(entry: &Entry<'a>) -> impl Iterator<Item = &'a Change> {
    entry.changes.iter().filter(|(_, is_kept)| *is_kept).map(|(change, _)| *change)
}

fn skipping(numbers: impl Iterator<Item = usize>) -> Selection {
    numbers.fold(Selection::default(), |selection, number| selection.skip(number.to_string()))
}

fn is_open_conflict(notice: &Notice) -> bool {
    notice.code() == Code::Conflict.as_str() && notice.level() == Level::Error
}

fn show_notice(page: &mut Page, notice: &Notice) {
    page.plain("  ").put(level_style(notice.level()), format!("{}:", notice.level()));
    page.plain(" ").plain(notice.message()).end_line();
}

/// Asks until the reply is one of `allowed`. `None` is to quit.
fn choose(question: &str, choices: &str, allowed: &[Reply]) -> Option<Reply> {
    loop {
        let reply = match ask(question, choices)?.as_str() {
            "y" | "yes" => Reply::Yes,
            "n" | "no" => Reply::No,
            "a" | "all" => Reply::AllTheRest,
            "d" | "done" => Reply::NoneOfTheRest,
            "q" | "quit" => return None,
            _ => continue,
        };
        if allowed.contains(&reply) {
            return Some(reply);
        }
    }
}

/// The answer in lower case, or `None` at the end of input.
fn ask(question: &str, choices: &str) -> Option<String> {
    terminal::tell(|page| _ = page.put(STRONG, question).plain(format!(" {choices} ")));
    let mut answer = String::new();
    match stdin().read_line(&mut answer) {
        Ok(1..) => Some(answer.trim().to_lowercase()),
        Ok(0) | Err(_) => None,
    }
}
