//! How long work tells its caller how far it has come.

use std::fmt;
use std::sync::Arc;

/// A listener for long work. The default hears nothing.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Listener>>);

type Listener = dyn Fn(u64, u64) + Send + Sync;

impl Progress {
    /// Calls `listener(done, total)`, both in bytes, as the work goes on, possibly from
    /// several threads. Work with several passes starts again from zero for each.
    pub fn new(listener: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(listener)))
    }

    pub(crate) fn report(&self, done: u64, total: u64) {
        if let Some(listener) = &self.0 {
            listener(done, total);
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}
