//! The diff, from a drawing to a plan and on to the app's data.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test may panic")]

mod backup;
mod commands;
mod editors;
mod export;
mod floor;
mod frozen;
mod identity;
mod limits;
mod merge;
mod points;
mod properties;
mod refusals;
mod review;
mod saved;
mod selection;
mod slips;
#[path = "../support/mod.rs"]
mod support;
