//! A job on bytes gives what the program writes. `tests/library.rs` tests the job on its own.

use std::io::Cursor;
use std::time::{Duration, SystemTime};

use tapdiff::Gate;
use tapdiff::job::{Input, Job, Planned, Settings};

use crate::support::{Sandbox, fixture, unzip};

const SECONDS: u64 = 1_900_000_000;

fn now() -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(SECONDS)
}

/// The demo's files, on disk and in a job.
fn demo(names: &[&str]) -> (Sandbox, Planned) {
    let (sandbox, mut job) = (Sandbox::new(), Job::new());
    for name in names {
        let bytes = std::fs::read(fixture(&format!("demo/{name}"))).unwrap();
        sandbox.write(name, &bytes);
        job.add(Input::from_bytes(name, bytes)).unwrap();
    }
    (sandbox, job.plan(&Settings::default()).unwrap())
}

fn apply(sandbox: &Sandbox, options: &str) {
    let command = format!("apply edited.svg --state backup.tapmap --yes {options}");
    sandbox
        .run_with(&command, |run| _ = run.env("SOURCE_DATE_EPOCH", SECONDS.to_string()))
        .exits(0);
}

#[test]
fn each_output_has_the_same_bytes() {
    let (sandbox, planned) = demo(&["edited.svg", "backup.tapmap"]);
    let applied = planned.apply(Gate::Normal).unwrap();
    let names: Vec<_> = planned.outputs().into_iter().map(|kind| planned.file_name(kind)).collect();
    assert_eq!(names, ["edited-applied.svg", "edited-applied.json", "backup-applied.tapmap"]);
    for (output, name) in planned.outputs().into_iter().zip(names) {
        apply(&sandbox, &format!("-o {name}"));
        let mut bytes = Cursor::new(Vec::new());
        applied.write(output, &mut bytes, now()).unwrap();
        assert!(bytes.into_inner() == sandbox.read(&name), "{name}");
    }
}

#[test]
fn the_zip_for_the_app_holds_the_folder_for_the_app() {
    let (sandbox, planned) = demo(&["edited.svg", "backup.tapmap", "survey.mapsurvey"]);
    for (replace, options) in [(false, ""), (true, "--replace --survey survey.mapsurvey")] {
        apply(&sandbox, &format!("--for-app app {options}"));
        let delivery = planned.deliver(Gate::Normal, replace).unwrap();
        assert_eq!(delivery.backup().is_some(), replace);
        let mut zip = Cursor::new(Vec::new());
        planned.write_zip(&delivery, &mut zip, now()).unwrap();

        let mut entries = unzip(zip.get_ref());
        entries.sort();
        let names: Vec<_> = entries.iter().map(|(name, _)| name.clone()).collect();
        assert_eq!(names, sandbox.list("app"));
        for (name, bytes) in entries {
            assert!(bytes == sandbox.read(&format!("app/{name}")), "{name}");
        }
    }
}
