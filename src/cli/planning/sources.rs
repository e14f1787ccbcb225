//! The files of `--state` and `--base`.

use std::path::Path;

use crate::base::error::Result;
use crate::cli::environment::Input;
use crate::cli::outputs;
use crate::formats::State;

/// Kept until the end: a backup from a pipe is read again when the result is written.
pub(super) struct Sources {
    pub state: Option<Input>,
    pub base: Option<Input>,
    /// If not, zones are taken to be writable.
    pub may_write_backup: bool,
}

impl Sources {
    pub fn state(&self, open: impl FnOnce(&Path) -> Result<State>) -> Result<Option<State>> {
        let mut state = self.state.as_ref().map(|input| read(input, open)).transpose()?;
        state
            .iter_mut()
            .for_each(|state| state.map.origin.zones_from_snapshot &= self.may_write_backup);
        Ok(state)
    }

    pub fn base(&self, location: Option<&str>) -> Result<Option<State>> {
        self.base.as_ref().map(|input| read(input, |path| State::open(path, location))).transpose()
    }

    /// For a plan with no changes, which is what the untouched export gives.
    pub fn warn_if_swapped(&self) {
        for input in self.state.iter().chain(&self.base) {
            outputs::warn_of_edits_left_out(input, "Are the two files swapped?");
        }
    }
}

fn read(input: &Input, open: impl FnOnce(&Path) -> Result<State>) -> Result<State> {
    let mut state = input.with(open)?;
    state.map.origin.file = Some(input.name().into());
    Ok(state)
}
