//! The diff, from a drawing to a plan and on to the app's data.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test may panic")]

mod afternoons;
mod app;
mod backup;
mod browser;
mod caps;
mod choices;
mod commands;
mod damage;
mod editors;
mod evidence;
mod export;
mod floor;
mod frames;
mod frozen;
mod gestures;
mod identity;
mod intent;
mod job;
mod limits;
mod live;
mod meant;
mod merge;
mod objects;
mod points;
mod prompts;
mod properties;
mod refusals;
mod review;
mod review_map;
mod rounds;
mod saved;
mod selection;
mod slips;
#[path = "../support/mod.rs"]
mod support;
mod words;
