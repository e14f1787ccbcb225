//! `tapdiff::live`, for the page's worker. Requests and answers are JSON, and `page/library.js`
//! names their members. A file is given by the worker's handle for it.

mod host;
mod problem;

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::Serialize;
use serde_json::from_str;
use tapdiff::live;
use wasm_bindgen::prelude::*;

use problem::{Problem, Result};

#[wasm_bindgen]
#[derive(Default)]
pub struct Session(live::Session);

#[wasm_bindgen]
impl Session {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        std::panic::set_hook(Box::new(|panic| host::note_panic(&panic.to_string())));
        Self::default()
    }

    pub fn examine(&mut self, name: &str, handle: u32) {
        self.0.examine(handle, host::input(name, handle));
    }

    pub fn take_drop(&mut self) -> Result<String> {
        json(&self.0.take_drop().into_iter().map(Problem::from).collect::<Vec<_>>())
    }

    pub fn renew(&mut self, name: &str, handle: u32) {
        self.0.renew(handle, host::input(name, handle));
    }

    pub fn remove(&mut self, handle: u32) {
        self.0.remove(handle);
    }

    pub fn set_role(&mut self, handle: u32, role: &str) -> Result<()> {
        self.0.set_role(handle, from_str(role)?);
        Ok(())
    }

    pub fn set_task(&mut self, task: &str) -> Result<()> {
        self.0.set_task(from_str(task)?);
        Ok(())
    }

    pub fn overview(&self) -> Result<String> {
        json(&self.0.overview())
    }

    pub fn show(&mut self, settings: &str, choices: &str) -> Result<String> {
        json(&self.0.show(from_str(settings)?, from_str(choices)?)?)
    }

    pub fn tick(&mut self, ticks: &str) -> Result<String> {
        json(&self.0.tick(from_str(ticks)?)?)
    }

    pub fn foresee(&mut self) -> Result<String> {
        json(&self.0.foresee()?)
    }

    pub fn preview(&mut self, choice: &str) -> Result<String> {
        json(&self.0.preview(choice)?)
    }

    pub fn prepare_choice(&mut self, choice: &str) -> Result<()> {
        Ok(self.0.prepare_choice(choice)?)
    }

    pub fn take_choice(&mut self, choice: &str) -> Result<String> {
        json(&self.0.take_choice(choice)?)
    }

    pub fn steps(&mut self) -> Result<String> {
        json(&self.0.steps()?)
    }

    pub fn write(&mut self, download: &str, now: f64) -> Result<Option<String>> {
        let download = from_str(download)?;
        host::download(|file| self.0.write(&download, file, time(now)))
    }

    pub fn write_zip(&mut self, replacement: u32) -> Result<String> {
        host::download(|file| self.0.write_zip(host::HeldFile::new(replacement), file))
    }

    pub fn pretend(&mut self, misses_one: bool, now: f64) -> Result<String> {
        Ok(self.0.pretend(misses_one, time(now))?)
    }
}

fn time(milliseconds_since_1970: f64) -> SystemTime {
    UNIX_EPOCH + Duration::from_secs(milliseconds_since_1970 as u64 / 1000)
}

fn json(answer: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string(answer)?)
}
