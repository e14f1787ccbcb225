//! The library, for the page's worker. Requests and answers are JSON, and `page/library.js` names
//! their members. Every decision about a plan is made in `tapdiff`.

mod host;
mod problem;
mod reviewing;
mod settings;

use serde::Serialize;
use tapdiff::formats::BackupLocation;
use tapdiff::job::{self, FileInfo, Input, Job, Question, Role};
use wasm_bindgen::prelude::*;

use problem::{Problem, Result};
use reviewing::Reviewing;

/// The files of one visit to the page, and the plan that is made from them.
#[wasm_bindgen]
#[derive(Default)]
pub struct Session {
    job: Job,
    reviewing: Option<Reviewing>,
    /// The `steps.json` of an earlier visit, to check a fresh export against.
    earlier_steps: Option<Input>,
}

#[derive(Serialize)]
struct Files {
    files: Vec<FileInfo>,
    question: Option<Question>,
    locations: Vec<BackupLocation>,
}

#[wasm_bindgen]
impl Session {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        std::panic::set_hook(Box::new(|panic| host::note_panic(&panic.to_string())));
        Self::default()
    }

    pub fn add(&mut self, name: &str, handle: u32) -> Result<()> {
        self.job.add(host::input(name, handle))?;
        self.earlier_steps = None;
        Ok(())
    }

    pub fn remove(&mut self, name: &str) {
        self.job.remove(name);
    }

    pub fn set_role(&mut self, name: &str, role: &str) -> Result<()> {
        Ok(self.job.set_role(name, serde_json::from_str(role)?)?)
    }

    pub fn files(&self) -> Result<String> {
        // Planning tells what is wrong with a backup whose locations cannot be listed.
        let locations = self.job.locations().unwrap_or_default();
        json(&Files { files: self.job.files(), question: self.job.question(), locations })
    }

    /// Gives the review of the whole plan, as HTML.
    pub fn plan(&mut self, settings: &str) -> Result<String> {
        self.reviewing = None;
        let reviewing = Reviewing::new(self.job.clone(), serde_json::from_str(settings)?)?;
        self.reviewing.insert(reviewing).to_html()
    }

    pub fn floor_plan(&mut self) -> Result<()> {
        self.reviewing()?.write_floor_plan()
    }

    pub fn choose(&mut self, choice: &str) -> Result<String> {
        json(&self.reviewing()?.choose(serde_json::from_str(choice)?)?)
    }

    pub fn deliver(&mut self) -> Result<String> {
        self.earlier_steps = None;
        json(&self.reviewing()?.write_steps()?)
    }

    /// `now` is in milliseconds since 1970.
    pub fn write(&mut self, output: &str, now: f64) -> Result<()> {
        let now = std::time::UNIX_EPOCH + std::time::Duration::from_secs(now as u64 / 1000);
        self.reviewing()?.write(serde_json::from_str(output)?, now)
    }

    pub fn write_zip(&mut self, replacement: u32) -> Result<()> {
        self.reviewing()?.write_zip(host::HeldFile::new(replacement))
    }

    /// Keeps the file if it is a `steps.json`, and says whether it is.
    pub fn take_steps(&mut self, name: &str, handle: u32) -> bool {
        let input = host::input(name, handle);
        let is_steps = input.is_steps();
        if is_steps {
            self.earlier_steps = Some(input);
        }
        is_steps
    }

    /// Checks a fresh export against the steps. Gives `null` for a file that is no such export.
    pub fn verify(&mut self, name: &str, handle: u32) -> Result<String> {
        let fresh = host::input(name, handle);
        if !holds_app_data(&fresh)? {
            return json(&());
        }
        let verdict = match &self.earlier_steps {
            Some(steps) => job::verify_steps(steps, &fresh)?,
            None => job::verify(self.reviewing()?.delivery()?, &fresh)?,
        };
        json(&reviewing::Arrival::from(verdict))
    }
}

impl Session {
    fn reviewing(&mut self) -> Result<&mut Reviewing> {
        self.reviewing.as_mut().ok_or_else(|| Problem::bug("there is no plan yet"))
    }
}

/// Whether it is a backup, a state or an export that nobody has edited.
fn holds_app_data(input: &Input) -> Result<bool> {
    let mut alone = Job::new();
    alone.add(input.clone())?;
    Ok(alone.files().iter().any(|file| file.role == Some(Role::State)) || input.is_untouched())
}

fn json(answer: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string(answer)?)
}
