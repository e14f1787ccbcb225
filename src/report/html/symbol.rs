//! The sign that stands for a kind of change or notice, on the map and in the list.

use serde::Serialize;

use crate::base::finding::Level;
use crate::plan::{Code, Notice, Op};

/// Each has a shape of its own in `symbols.html`, so that none relies on its colour. They are
/// in the order of the legend.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Symbol {
    Move,
    Split,
    Attach,
    Add,
    /// Only on the map. The list has a new point among the other new things.
    Point,
    Reshape,
    Relabel,
    Delete,
    Error,
    Warning,
    Missing,
    Nudge,
    Note,
}

impl Symbol {
    pub fn of_change(op: Op) -> Self {
        match op {
            Op::Move => Self::Move,
            Op::Split => Self::Split,
            Op::Attach => Self::Attach,
            Op::Add | Op::AddPoint => Self::Add,
            Op::Reshape => Self::Reshape,
            Op::Rename | Op::Regroup => Self::Relabel,
            Op::Delete | Op::DeletePoint => Self::Delete,
        }
    }

    pub fn of_notice(notice: &Notice) -> Self {
        match notice.code {
            Code::MissingPolygon => Self::Missing,
            Code::BelowThreshold => Self::Nudge,
            _ => Self::of_level(notice.level),
        }
    }

    pub fn of_level(level: Level) -> Self {
        match level {
            Level::Error => Self::Error,
            Level::Warning => Self::Warning,
            Level::Info => Self::Note,
        }
    }
}
