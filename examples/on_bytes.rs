//! The whole job on bytes, as a server or a web page would do it. Only `main` touches a file.
//!
//! ```text
//! cargo run --example on_bytes                      # the demo
//! cargo run --example on_bytes -- FILE…             # a drawing, and whatever goes with it
//! ```

use std::error::Error;
use std::io::Cursor;
use std::time::SystemTime;

use tapdiff::job::{self, Input, Job, Output, Settings};
use tapdiff::{Gate, Selection};

const DEMO: [(&str, &[u8]); 2] = [
    ("state.json", include_bytes!("../fixtures/demo/state.json")),
    ("edited.svg", include_bytes!("../fixtures/demo/edited.svg")),
];

fn main() -> Result<(), Box<dyn Error>> {
    let mut inputs = Vec::new();
    for path in std::env::args().skip(1) {
        inputs.push(Input::from_bytes(&path, std::fs::read(&path)?));
    }
    if inputs.is_empty() {
        inputs.extend(DEMO.map(|(name, bytes)| Input::from_bytes(name, bytes)));
    }
    Ok(run(inputs, SystemTime::now())?)
}

fn run(inputs: Vec<Input>, now: SystemTime) -> tapdiff::Result<()> {
    // The files come in any order. Each is told by its content.
    let mut job = Job::new();
    for input in inputs {
        job.add(input)?;
    }
    let planned = job.plan(&Settings::default())?;

    // This program's policy: leave out every move, so that no calibration is lost.
    let mut selection = Selection::default();
    for change in planned.plan().changes() {
        if change.op() == tapdiff::Op::Move {
            selection = selection.skip(change.number().to_string());
        }
    }
    let planned = planned.select(&selection)?;
    println!("{}", planned.plan());

    // The way into the app.
    let delivery = planned.deliver(Gate::Normal, false)?;
    for file in delivery.files() {
        println!("{}: {} bytes", file.name, file.bytes.len());
    }
    for (words, number) in delivery.checklist().iter().zip(1..) {
        println!("{number}. {}", words.title);
    }

    // A fresh export of the result. Here it stands in for the one that the app would make.
    let mut export = Cursor::new(Vec::new());
    planned.apply(Gate::Normal)?.write(Output::Svg, &mut export, now)?;
    let verdict = job::verify(&delivery, &Input::from_bytes("fresh.svg", export.into_inner()))?;
    println!("{}", verdict.summary());
    Ok(())
}
