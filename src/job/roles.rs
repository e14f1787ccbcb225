//! Which file is what.
//!
//! Each file claims the role that was chosen for it, or else the one that its content suggests.
//! A chosen claim wins. Two other claims to one role are a question for the user.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::Input;
use crate::base::date::Date;
use crate::base::error::Error;
use crate::kind::Kind;

/// What a file is for in a [`Job`](super::Job).
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// The edited drawing, or a saved plan. A job needs this one, and no other.
    Edited,
    /// The untouched export, whose manifest stands in for the drawing's.
    Base,
    /// The app's data as it is now: a backup, a JSON state or a fresh export.
    State,
    /// The location's surveys, to carry into a backup.
    Survey,
    /// The image of the floor plan, for a drawing that only links to it or has none.
    FloorPlan,
}

impl Role {
    const ALL: [Self; 5] = [Self::Edited, Self::Base, Self::State, Self::Survey, Self::FloorPlan];

    /// The likeliest comes first.
    pub(crate) fn possible_for(kind: Option<Kind>) -> &'static [Self] {
        match kind {
            Some(Kind::Svg) => &[Self::Edited, Self::Base, Self::State],
            Some(Kind::Plan) => &[Self::Edited],
            Some(Kind::State | Kind::Tapmap) => &[Self::State, Self::Base],
            Some(Kind::Survey) => &[Self::Survey],
            Some(Kind::Image) => &[Self::FloorPlan],
            _ => &[],
        }
    }
}

/// `the edited drawing`, and so on.
impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Edited => "the edited drawing",
            Self::Base => "the untouched export",
            Self::State => "the app's data as it is now",
            Self::Survey => "the survey",
            Self::FloorPlan => "the floor plan",
        })
    }
}

/// A file of a [`Job`](super::Job), as it is understood.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct FileInfo {
    /// What it is called.
    pub name: String,
    /// What kind of file it is.
    pub kind: Option<Kind>,
    /// What it is used for. `None` if it is not used, or a [`Question`] about it is open.
    pub role: Option<Role>,
    /// The roles that it could be given.
    pub possible_roles: Vec<Role>,
}

/// Several files fit one role, and only the user knows which is meant.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Question {
    /// The role to give.
    pub role: Role,
    /// The names of the files that fit it.
    pub candidates: Vec<String>,
}

impl Question {
    pub(super) fn into_error(self) -> Error {
        let cause = format!("more than one file could be {}", self.role);
        Error::usage(cause, "Choose one, or take the others out.").with_details(self.candidates)
    }
}

#[derive(Clone, Debug)]
pub(super) struct JobFile {
    pub input: Input,
    pub chosen_role: Option<Role>,
}

impl JobFile {
    /// What its manifest says, or `None` if it has no manifest.
    fn export_date(&self) -> Option<Date> {
        Some(self.input.drawing().ok()?.snapshot().ok()?.header.date())
    }
}

/// The files, and the role that each claims.
pub(super) struct Assignment<'a> {
    files: &'a [JobFile],
    claims: Vec<Option<Role>>,
}

impl<'a> Assignment<'a> {
    pub fn of(files: &'a [JobFile]) -> Self {
        let likeliest =
            |file: &JobFile| Role::possible_for(file.input.known_kind()).first().copied();
        let claims = files.iter().map(|file| file.chosen_role.or_else(|| likeliest(file)));
        let mut assignment = Self { files, claims: claims.collect() };
        assignment.tell_exports_apart();
        assignment
    }

    /// Every SVG has claimed to be the edited drawing. If one is, the untouched ones are not.
    fn tell_exports_apart(&mut self) {
        let rivals: Vec<usize> = self.claimants(Role::Edited).collect();
        if rivals.len() < 2 {
            return;
        }
        let (exports, edited): (Vec<usize>, Vec<usize>) = rivals.into_iter().partition(|&index| {
            let file = &self.files[index];
            file.chosen_role.is_none()
                && file.input.known_kind() == Some(Kind::Svg)
                && file.input.is_untouched()
        });
        let Some(&first) = edited.first() else { return };
        let edited = self.chosen(Role::Edited).unwrap_or(first);
        for export in exports {
            self.claims[export] = self.role_beside(&self.files[edited], &self.files[export]);
        }
    }

    /// The role of an untouched export, from its date and that of the edited drawing.
    fn role_beside(&self, edited: &JobFile, export: &JobFile) -> Option<Role> {
        if edited.input.is_plan() {
            return Some(Role::State);
        }
        let Some(edited_at) = edited.export_date() else {
            return Some(if self.chosen(Role::Base).is_some() { Role::State } else { Role::Base });
        };
        match export.export_date().unwrap_or_default().cmp(&edited_at) {
            Ordering::Less => None,
            Ordering::Equal => Some(Role::Base),
            Ordering::Greater => Some(Role::State),
        }
    }

    pub fn claim(&self, index: usize) -> Option<Role> {
        self.claims[index]
    }

    fn claimants(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.files.len()).filter(move |&index| self.claims[index] == Some(role))
    }

    fn chosen(&self, role: Role) -> Option<usize> {
        self.files.iter().position(|file| file.chosen_role == Some(role))
    }

    fn holder(&self, role: Role) -> Option<usize> {
        let mut claimants = self.claimants(role);
        match (claimants.next(), claimants.next()) {
            (Some(only), None) => Some(only),
            _ => self.chosen(role),
        }
    }

    /// The file that plays this role.
    pub fn input(&self, role: Role) -> Option<&'a Input> {
        self.holder(role).map(|index| &self.files[index].input)
    }

    pub fn question(&self) -> Option<Question> {
        let is_open =
            |role: &Role| self.holder(*role).is_none() && self.claims.contains(&Some(*role));
        let role = Role::ALL.into_iter().find(is_open)?;
        let names = self.claimants(role).map(|index| self.files[index].input.name().to_owned());
        Some(Question { role, candidates: names.collect() })
    }

    pub fn describe(&self) -> Vec<FileInfo> {
        let mut described = Vec::new();
        for (index, JobFile { input, .. }) in self.files.iter().enumerate() {
            described.push(FileInfo {
                name: input.name().to_owned(),
                kind: input.known_kind(),
                role: self.claims[index].filter(|role| self.holder(*role) == Some(index)),
                possible_roles: Role::possible_for(input.known_kind()).to_vec(),
            });
        }
        described
    }
}
