//! The steps as a person reads them, from top to bottom. The page and the terminal both show this.

use foldhash::{HashMap, HashSet};

use super::{Delivery, Undelivered};
use crate::map::Table;

/// A part of a step's words.
#[derive(Clone, Debug)]
pub(crate) enum Line {
    Text(String),
    /// What a person knows from then on, such as where a button is. Later steps leave it out.
    Once(String),
    /// What the step destroys.
    Caution(String),
    /// How to open the file picker, and the file to pick.
    Pick {
        how: &'static str,
        file: String,
    },
    /// The alert that the app shows, in several lines.
    Answer(String),
    /// The switches to set in a section of “Export Options”.
    Switches {
        section: &'static str,
        switches: [Switch; 2],
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Switch {
    pub name: &'static str,
    pub is_on: bool,
    /// The number of the last step that set this switch, if that set it the other way.
    pub unlike_step: Option<usize>,
}

/// One thing to tick off.
pub(crate) struct ChecklistEntry {
    /// With its number. Getting ready has none.
    pub title: String,
    pub lines: Vec<Line>,
}

impl Line {
    /// The line as it stands among a step's `details`.
    pub fn sentence(&self) -> String {
        match self {
            Self::Text(text) | Self::Once(text) | Self::Caution(text) => text.clone(),
            Self::Pick { how, file } => format!("{how} {file}."),
            Self::Answer(_) => "The app answers as shown below.".into(),
            Self::Switches { section, switches } => {
                let [first, second] = switches.map(|it| format!("“{}” {}", it.name, it.position()));
                format!("Under “{section}”, turn {first} and {second}.")
            }
        }
    }
}

impl Switch {
    pub(super) fn new(name: &'static str, is_on: bool) -> Self {
        Self { name, is_on, unlike_step: None }
    }

    pub fn position(self) -> &'static str {
        if self.is_on { "on" } else { "off" }
    }
}

impl Delivery {
    /// The [`Delivery::checklist`] without what an earlier entry has said.
    pub(crate) fn entries(&self) -> Vec<ChecklistEntry> {
        let mut said = HashSet::default();
        let mut last_set = HashMap::default();
        let mut entries = Vec::new();
        for (number, words) in self.checklist().into_iter().enumerate() {
            let mut lines = Vec::new();
            for line in &words.lines {
                if let Line::Once(text) = line
                    && !said.insert(text)
                {
                    continue;
                }
                let mut line = line.clone();
                if let Line::Switches { section, switches } = &mut line {
                    for switch in switches {
                        let last = last_set.insert((*section, switch.name), (number, switch.is_on));
                        if let Some((step, was_on)) = last
                            && was_on != switch.is_on
                        {
                            switch.unlike_step = Some(step);
                        }
                    }
                }
                lines.push(line);
            }
            let title = match number {
                0 => words.title.clone(),
                _ => format!("{number}. {}", words.title),
            };
            entries.push(ChecklistEntry { title, lines });
        }
        entries
    }

    /// The changes that will not arrive, under the reason that they share.
    pub(crate) fn undelivered_by_reason(&self) -> Table<&str, Vec<&Undelivered>> {
        let mut by_reason = Table::<_, Vec<_>>::default();
        for change in self.undelivered() {
            by_reason.entry(change.why.as_str()).or_default().push(change);
        }
        by_reason
    }
}
