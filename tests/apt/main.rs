//! Aptomar archives, through the program and the library.

#![allow(clippy::unwrap_used, reason = "a test's helpers may panic")]

#[path = "../support/mod.rs"]
#[macro_use]
mod support;

mod check;
mod commands;
mod floor;
mod geojson;
mod reproject;
mod samples;
