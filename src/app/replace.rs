//! What the way through the app's *Replace Existing* would lose, and whether that is accepted.

use crate::base::error::{Error, ErrorKind, Result, Setting};
use crate::kind::Kind;
use crate::plan::Gate;
use crate::state::State;

/// What Replace deletes that a backup can bring back, and this one does not.
#[derive(Clone, Copy)]
pub(super) struct ReplaceLosses {
    pub surveys: bool,
    pub floor_plan: bool,
}

impl ReplaceLosses {
    /// Fails if the state is no backup, or if there is a loss and the gate does not force it.
    pub fn accept(backup: &State, gate: Gate) -> Result<Self> {
        if backup.kind() != Kind::Tapmap {
            let error = Error::usage(
                "Replace needs a backup, which holds much that this file does not",
                "In the app's list of locations, tap “Backup”, and plan against that .tapmap file.",
            );
            return Err(backup.map().name_file(error).suggesting(Setting::State));
        }
        #[cfg(feature = "tapmap")]
        let losses = Self { surveys: !backup.has_surveys(), floor_plan: !backup.has_floor_plan() };
        #[cfg(not(feature = "tapmap"))]
        let losses = Self { surveys: true, floor_plan: true };

        let blocked = |cause: &str, remedy: &str| {
            Error::new(ErrorKind::Blocked, format!("nothing was written: {cause}"), remedy)
        };
        if losses.floor_plan && gate != Gate::Force {
            let error = blocked(
                "Replace would delete the floor plan, which this backup does not hold",
                "Make the backup again with “Include map images” on, or accept the loss.",
            );
            return Err(backup.map().name_file(error).suggesting(Setting::Force));
        }
        if losses.surveys && gate != Gate::Force {
            let error = blocked(
                "Replace would delete the location's signal surveys, which no backup holds",
                "In the app, tap “Export Survey Data (.mapsurvey)”, and add that file. If the \
                 location has no surveys, or they may go, accept the loss.",
            );
            return Err(error.suggesting(Setting::Survey).suggesting(Setting::Force));
        }
        Ok(losses)
    }
}
