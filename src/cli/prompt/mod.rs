//! Questions at the terminal. They go to standard error, so that standard output stays the report.

mod readings;

use std::collections::BTreeSet;
use std::io::{IsTerminal, stdin};
use std::path::Path;

use super::{Answer, terminal};
use crate::base::error::{Error, Result};
use crate::base::words::list;
use crate::job::Planned;
use crate::job::ticks::Ticks;
use crate::plan::{Change, Gate, Notice, Plan, Selection};
use crate::report::entries::{Entry, entries};
use crate::report::hints::flag;
use crate::report::page::{Page, STRONG};
use crate::report::plan::Columns;
use crate::report::wording;
use readings::Readings;

/// The options of a command that asks before it writes.
#[derive(clap::Args)]
pub(super) struct Consent {
    /// Do not ask; required without a terminal
    #[arg(short, long)]
    yes: bool,
    /// Ask about other readings, and about each change
    #[arg(short, long, conflicts_with = "yes")]
    interactive: bool,
}

impl Consent {
    /// The changes that the user wants. `None` if they quit.
    pub fn choose(&self, planned: Planned, gate: Gate) -> Result<Option<Planned>> {
        if !self.interactive || !stdin().is_terminal() {
            return Ok(Some(planned));
        }
        Ok(match choose_changes(&planned, gate, false)? {
            Ending::Chosen(chosen) => Some(chosen),
            Ending::Quit | Ending::OtherReadings => None,
        })
    }

    /// Like [`Self::choose`], with the plan's choices too. `plan_with` plans again with some.
    pub fn choose_with_readings(
        &self,
        mut planned: Planned,
        gate: Gate,
        plan_with: impl Fn(&[String]) -> Result<Planned>,
    ) -> Result<Option<Planned>> {
        // A saved plan cannot be read again, and a choice would shift the numbers of a selection.
        let is_fixed = planned.drawing().is_none() || !planned.plan().skipped().is_empty();
        if !self.interactive || is_fixed || !stdin().is_terminal() {
            return self.choose(planned, gate);
        }
        let mut readings = Readings::new(&plan_with);
        let mut lists_all = planned.plan().changes().is_empty();
        loop {
            let Some(read) = readings.ask(planned, lists_all) else { return Ok(None) };
            planned = read;
            let has_others = planned.plan().choices().iter().any(|choice| !choice.is_taken());
            match choose_changes(&planned, gate, has_others)? {
                Ending::Chosen(chosen) => return Ok(Some(chosen)),
                Ending::Quit => return Ok(None),
                Ending::OtherReadings => lists_all = true,
            }
        }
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

/// How the questions about the changes end.
enum Ending {
    Chosen(Planned),
    Quit,
    /// The user wants to see the choices. The questions then start again.
    OtherReadings,
}

/// Asks about each change, or once about all those of a gesture.
fn choose_changes(planned: &Planned, gate: Gate, has_other_readings: bool) -> Result<Ending> {
    let plan = planned.plan();
    let mut interview = Interview { planned, ticks: Ticks::default() };
    // Nobody should answer every question only to learn that no answers would have done.
    let with_none =
        planned.select(&Selection::skipping(plan.changes().iter().map(Change::number)))?;
    if with_none.plan().pass(gate).is_err() {
        return Ok(Ending::Chosen(planned.clone()));
    }
    terminal::say(wording::heading(plan));
    match interview.ask_about_entries(has_other_readings) {
        None => return Ok(Ending::Quit),
        Some(Reply::OtherReadings) => return Ok(Ending::OtherReadings),
        Some(_) => {}
    }
    // A gesture, "all the rest", or the choice as a whole can still hold a change that blocks.
    loop {
        let chosen = interview.ticks.made_in(planned)?;
        let kept: BTreeSet<_> = chosen.plan().changes().iter().map(Change::number).collect();
        let obstacle = chosen.plan().blocking(gate).into_iter().find_map(|notice| {
            Some((notice, notice.change().filter(|number| kept.contains(number))?))
        });
        let Some((notice, number)) = obstacle else {
            interview.tell_options(chosen.plan());
            return Ok(Ending::Chosen(chosen));
        };
        terminal::tell(|page| show_notice(page.end_line(), notice));
        if interview.ask_about_obstacle(notice, number).is_none() {
            return Ok(Ending::Quit);
        }
    }
}

/// The answers so far. A method that asks gives `None` if the user quits.
struct Interview<'a> {
    planned: &'a Planned,
    ticks: Ticks,
}

#[derive(Clone, Copy, PartialEq)]
enum Reply {
    Yes,
    No,
    AllTheRest,
    NoneOfTheRest,
    OtherReadings,
}

impl Interview<'_> {
    /// Gives [`Reply::OtherReadings`] if the user breaks off for those.
    fn ask_about_entries(&mut self, has_other_readings: bool) -> Option<Reply> {
        let mut replies = vec![Reply::Yes, Reply::No, Reply::AllTheRest, Reply::NoneOfTheRest];
        let mut keys = String::from("[y]es, [n]o, [a]ll the rest, [d]one: skip the rest, ");
        if has_other_readings {
            replies.push(Reply::OtherReadings);
            keys += "[o]ther readings, ";
        }
        keys += "[q]uit:";
        let plan = self.planned.plan();
        let entries = entries(plan);
        let columns = Columns::of(plan);
        let mut is_done = false;
        for entry in &entries {
            let numbers: Vec<_> = kept(entry).map(Change::number).collect();
            if is_done || numbers.is_empty() {
                self.ticks.unticked.extend(numbers);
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
                change.needs().iter().copied().find(|needed| self.ticks.unticked.contains(needed))
            };
            let missing: Option<Vec<_>> = kept(entry).map(missing).collect();
            if let Some([needed, ..]) = missing.as_deref() {
                terminal::say(format!("Skipped: it needs change {needed}."));
                self.ticks.unticked.extend(numbers);
                continue;
            }
            let conflict = notices.iter().find(|notice| notice.is_open_conflict());
            if let (Some(conflict), [number]) = (conflict, &numbers[..]) {
                self.ask_about_obstacle(conflict, *number)?;
                continue;
            }
            let question = if numbers.len() > 1 { "Take them?" } else { "Take it?" };
            match choose(question, &keys, &replies)? {
                Reply::OtherReadings => return Some(Reply::OtherReadings),
                Reply::Yes => {}
                Reply::AllTheRest => break,
                reply @ (Reply::No | Reply::NoneOfTheRest) => {
                    self.ticks.unticked.extend(numbers);
                    is_done = reply == Reply::NoneOfTheRest;
                }
            }
        }
        Some(Reply::Yes)
    }

    /// Settles or leaves out the change that `notice` blocks.
    fn ask_about_obstacle(&mut self, notice: &Notice, number: usize) -> Option<()> {
        // No option could repeat the choice for a saved plan.
        if notice.is_open_conflict() && self.planned.drawing().is_some() {
            let question = format!("Let the drawing win change {number}?");
            let keys = "[y]es, [n]o: keep what the app has, [q]uit:";
            if choose(&question, keys, &[Reply::Yes, Reply::No])? == Reply::Yes {
                self.ticks.drawing_wins.push(number);
                return Some(());
            }
        } else {
            let question = format!("Change {number} blocks the plan. Leave it out?");
            choose(&question, "[y]es, [q]uit:", &[Reply::Yes])?;
        }
        self.ticks.unticked.push(number);
        Some(())
    }

    /// Says how to make the same choice without the questions.
    fn tell_options(&self, chosen: &Plan) {
        let taken = chosen.choices().iter().filter(|choice| choice.is_taken());
        let mut options: Vec<_> = taken.map(|choice| flag(choice.id())).collect();
        if !self.ticks.drawing_wins.is_empty() {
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

fn show_notice(page: &mut Page, notice: &Notice) {
    page.plain("  ").label(notice.level()).plain(notice.message()).end_line();
}

/// Asks until the reply is one of `allowed`. `None` is to quit.
fn choose(question: &str, keys: &str, allowed: &[Reply]) -> Option<Reply> {
    loop {
        let reply = match ask(question, keys)?.as_str() {
            "y" | "yes" => Reply::Yes,
            "n" | "no" => Reply::No,
            "a" | "all" => Reply::AllTheRest,
            "d" | "done" => Reply::NoneOfTheRest,
            "o" | "other" => Reply::OtherReadings,
            "q" | "quit" => return None,
            _ => continue,
        };
        if allowed.contains(&reply) {
            return Some(reply);
        }
    }
}

/// The answer in lower case, or `None` at the end of input.
fn ask(question: &str, keys: &str) -> Option<String> {
    terminal::tell(|page| _ = page.put(STRONG, question).plain(format!(" {keys} ")));
    let mut answer = String::new();
    match stdin().read_line(&mut answer) {
        Ok(1..) => Some(answer.trim().to_lowercase()),
        Ok(0) | Err(_) => None,
    }
}
