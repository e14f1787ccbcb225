//! Times whole processes, and prints the results as a Markdown table.

#![allow(
    dead_code,
    clippy::unwrap_used,
    clippy::expect_used,
    reason = "each benchmark uses its own share, and may panic"
)]

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

/// The built program.
pub const TAPDIFF: &str = env!("CARGO_BIN_EXE_tapdiff");

/// The best times and the highest memory of several runs.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_mib: f64,
}

/// Runs `command`, a program and its arguments, in `folder`. Every run must succeed.
pub fn measure(folder: &Path, runs: usize, command: &[&str]) -> Measure {
    measure_after(folder, runs, command, || {})
}

/// Like [`measure`], with an untimed `prepare` before each run.
pub fn measure_after(
    folder: &Path,
    runs: usize,
    command: &[&str],
    mut prepare: impl FnMut(),
) -> Measure {
    let runs = (0..runs).map(|_| {
        prepare();
        once(folder, command)
    });
    runs.reduce(|a, b| Measure {
        seconds: a.seconds.min(b.seconds),
        cpu_seconds: a.cpu_seconds.min(b.cpu_seconds),
        peak_mib: a.peak_mib.max(b.peak_mib),
    })
    .expect("at least one run")
}

fn once(folder: &Path, command: &[&str]) -> Measure {
    // GNU time is told to print what the BSD one does, but gives memory in KiB, not bytes.
    let (flags, units_in_a_mib): (&[&str], _) = if cfg!(target_os = "macos") {
        (&["-l"], 1024.0 * 1024.0)
    } else {
        (&["-f", "%U user %S sys %M maximum"], 1024.0)
    };
    let start = Instant::now();
    let output = Command::new("/usr/bin/time")
        .args(flags)
        .args(command)
        .current_dir(folder)
        .stdout(Stdio::null())
        .output();
    let seconds = start.elapsed().as_secs_f64();
    let output = output.expect("/usr/bin/time is installed");
    let report = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed:\n{report}");
    let words: Vec<_> = report.split_whitespace().collect();
    let before =
        |label| words.windows(2).rfind(|pair| pair[1] == label).unwrap()[0].parse::<f64>().unwrap();
    Measure {
        seconds,
        cpu_seconds: before("user") + before("sys"),
        peak_mib: before("maximum") / units_in_a_mib,
    }
}

pub fn print_header() {
    println!(
        "| Run | Wall time | CPU time | Peak memory | Wall time against the peer |\n\
         |---|--:|--:|--:|--:|"
    );
}

pub fn print_row(name: &str, measure: Measure, peer: Option<Measure>) {
    let Measure { seconds, cpu_seconds, peak_mib } = measure;
    let ratio = peer.map(|peer| format!("{:.2} ×", seconds / peer.seconds)).unwrap_or_default();
    println!("| {name} | {seconds:.3} s | {cpu_seconds:.2} s | {peak_mib:.0} MiB | {ratio} |");
}
