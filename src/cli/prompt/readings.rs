//! Asks which other readings of the drawing to take.

use super::{ask, show_notice};
use crate::base::error::Result;
use crate::cli::terminal;
use crate::job::Planned;
use crate::plan::{Choice, Plan};
use crate::report::hints::choices_in_doubt;
use crate::report::page::FAINT;

pub(super) struct Readings<'a> {
    plan_with: &'a dyn Fn(&[String]) -> Result<Planned>,
    /// The ids of the choices that the user has taken.
    taken: Vec<String>,
}

impl<'a> Readings<'a> {
    pub fn new(plan_with: &'a dyn Fn(&[String]) -> Result<Planned>) -> Self {
        Self { plan_with, taken: Vec::new() }
    }

    /// Offers all the choices, or those in doubt, until the user wants no more. `None` if they quit.
    pub fn ask(&mut self, mut planned: Planned, lists_all: bool) -> Option<Planned> {
        loop {
            let plan = planned.plan();
            let listed = if lists_all { list_all(plan) } else { list_doubts(plan) };
            if listed.is_empty() {
                return Some(planned);
            }
            let reply = ask("Take one of these readings?", "its number, [n]o, [q]uit:")?;
            let index = reply.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            match (index.and_then(|index| listed.get(index)), reply.as_str()) {
                (Some(choice), _) => planned = self.take(choice).unwrap_or(planned),
                (None, "" | "n" | "no") => return Some(planned),
                (None, "q" | "quit") => return None,
                (None, _) => {}
            }
        }
    }

    fn take(&mut self, choice: &Choice) -> Option<Planned> {
        self.taken.push(choice.id().to_owned());
        let planned = (self.plan_with)(&self.taken);
        // It may rule out one that was taken before.
        if let Err(error) = &planned {
            self.taken.pop();
            terminal::say(format!("That does not go with your other answers: {}.", error.reason()));
        }
        planned.ok()
    }
}

fn list_doubts(plan: &Plan) -> Vec<&Choice> {
    let mut listed = Vec::new();
    for notice in plan.notices() {
        let choices = choices_in_doubt(plan, notice);
        if !choices.is_empty() {
            terminal::tell(|page| show_notice(page, notice));
        }
        for choice in choices {
            listed.push(choice);
            show(listed.len(), choice);
        }
    }
    listed
}

fn list_all(plan: &Plan) -> Vec<&Choice> {
    let listed: Vec<_> = plan.choices().iter().filter(|choice| !choice.is_taken()).collect();
    for (number, choice) in (1..).zip(&listed) {
        show(number, choice);
    }
    listed
}

fn show(number: usize, choice: &Choice) {
    terminal::tell(|page| {
        page.hang(7).plain(format!("{number:>5}  {} ", choice.message()));
        page.put(FAINT, format!("({})", choice.id())).end_line();
    });
}
