//! The command line: statuses, safety of outputs, and `check`, `inspect` and `diff`.

use std::process::Stdio;

use serde_json::json;

use crate::floor::{Floor, edited, id, near};
use crate::snapshot;
use crate::support::{Run, Sandbox, fixture};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("export.svg", Floor::new().svg())
        .write("edited.svg", edited().svg())
        .write("state.json", format!("{:#}", edited().state()));
    sandbox
}

fn transcript<const N: usize>(sandbox: &Sandbox, commands: [&str; N]) -> String {
    commands.map(|command| sandbox.run(command)).iter().map(Run::to_string).collect()
}

#[test]
fn exit_code_tells_whether_there_are_changes() {
    let sandbox = sandbox();
    let statuses =
        ["plan edited.svg", "plan edited.svg --exit-code", "plan export.svg --exit-code"]
            .map(|command| sandbox.run(command).status);
    assert_eq!(statuses, [0, 1, 0]);
}

#[test]
fn apply_writes_only_when_told_and_never_over_an_input() {
    let sandbox = sandbox();
    let commands = [
        "apply edited.svg -o after.json",
        "apply edited.svg --yes -o ./edited.svg",
        "apply edited.svg --state state.json --yes -o state.json",
        "apply edited.svg --yes -o after.txt",
        "apply edited.svg --yes -o after.tapmap",
        "apply edited.svg --yes -o nowhere/after.json",
        "plan edited.svg -o edited.svg",
        "export export.svg -o export.svg",
    ];
    snapshot!(
        "apply_refuses",
        commands.map(|command| sandbox.run(command).exits(2).stderr).concat()
    );
    assert_eq!(sandbox.list("."), ["edited.svg", "export.svg", "state.json"]);
}

#[test]
fn a_blocked_plan_has_status_1_and_an_empty_one_is_written() {
    let sandbox = sandbox();
    sandbox.write("missing.svg", Floor::new().erase("Store").svg());
    snapshot!("strict", sandbox.run("apply missing.svg --strict --yes -o after.json").exits(1));
    assert!(!sandbox.path("after.json").exists());
    sandbox.run("apply export.svg --state state.json --yes -o after.json").exits(0);
    sandbox.run("diff state.json after.json --exit-code").exits(0);
}

#[test]
fn in_place_keeps_each_old_file() {
    let sandbox = sandbox();
    let original = sandbox.text("state.json");
    for _ in 0..2 {
        sandbox.run("apply edited.svg --state state.json --in-place --yes").exits(0);
    }
    assert_ne!(sandbox.text("state.json"), original);
    assert_eq!(
        (sandbox.text("state.old.json"), sandbox.text("state.old-2.json")),
        (original, sandbox.text("state.json"))
    );
}

#[test]
fn standard_input_is_read_and_json_is_alone_on_standard_output() {
    let sandbox = sandbox();
    let piped = sandbox.pipe("apply - --yes --format json -o after.json", edited().svg()).exits(0);
    assert_eq!(
        (piped.stdout, piped.stderr.as_str()),
        (edited().plan().to_json(), "Wrote after.json.\n")
    );
    assert!(sandbox.pipe("plan -", "<svg>").stderr.starts_with("error: standard input, line 1:"));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run = sandbox()
        .run_with("plan edited.svg", |command| _ = command.stdout(Stdio::from(writer)))
        .exits(0);
    assert_eq!(run.stderr, "");
}

#[test]
fn no_colour_goes_down_a_pipe() {
    let run = sandbox().run_with("plan edited.svg", |run| _ = run.env("CLICOLOR_FORCE", "1"));
    assert!(run.stdout.contains("Pillar") && !run.stdout.contains('\u{1b}'), "{run}");
}

#[test]
fn all_lists_every_notice() {
    let (sandbox, mut floor) = (Sandbox::new(), Floor::new());
    for index in 0..12 {
        let x = 10.0 + 70.0 * f64::from(index);
        floor.draw("zones", None, None, &[[x, 20.0], [x + 30.0, 60.0]]);
    }
    sandbox.write("e.svg", floor.svg());
    let [some, all] =
        ["plan e.svg", "plan e.svg --all"].map(|run| sandbox.run(run).exits(0).stdout);
    assert_eq!(
        [some.matches("unnamed shape at").count(), all.matches("unnamed shape at").count()],
        [10, 12],
        "{all}"
    );
    assert!(some.contains("--all") && !all.contains("--all"), "{some}");
}

#[test]
fn each_output_is_as_if_it_were_the_only_one() {
    let sandbox = sandbox();
    let apply = |outputs: &str| {
        let command = format!("apply edited.svg --state state.json --yes {outputs}");
        sandbox.run_with(&command, |run| _ = run.env("SOURCE_DATE_EPOCH", "0"))
    };
    apply("-o never.json -o nowhere/never.svg").exits(2);
    assert!(!sandbox.path("never.json").exists());

    apply("-o alone.json").exits(0);
    apply("-o alone.svg").exits(0);
    apply("-o app/steps.json --for-app app").exits(2);
    apply("-o both.json -o app/both.svg --for-app app --in-place").exits(0);
    assert_eq!(sandbox.text("both.json"), sandbox.text("alone.json"));
    assert_eq!(sandbox.text("state.json"), sandbox.text("alone.json"));
    assert_eq!(sandbox.text("app/both.svg"), sandbox.text("alone.svg"));
    assert!(sandbox.path("app/steps.json").exists());
}

#[test]
fn a_number_from_another_review_skips_nothing() {
    let sandbox = sandbox();
    let reviewed = sandbox.run("plan edited.svg --format json").json();
    let digest = reviewed["digest"].as_str().unwrap();
    let command = format!("apply edited.svg --skip 1 --expect {digest} --yes -o after.json");
    sandbox.write("edited.svg", edited().drag("C1", [60.0, 0.0]).svg());
    let stale = sandbox.run(&command).exits(1);
    assert!(stale.stderr.contains(digest) && !sandbox.path("after.json").exists(), "{stale}");

    sandbox.write("edited.svg", edited().svg()).run(&command).exits(0);
    sandbox.run("plan edited.svg --state state.json --skip 2 -o plan.json").exits(0);
    let saved = sandbox.run("plan plan.json --state state.json --format json").json();
    let again = format!("plan edited.svg --state state.json --expect {}", saved["digest"]);
    sandbox.run(&again.replace('"', "")).exits(0);
}

#[test]
#[cfg(unix)]
fn runs_in_place_at_once_lose_no_change() {
    let sandbox = sandbox();
    sandbox.write("state.json", Floor::new().state().to_string());
    let points = ["A1", "B1", "C1", "A3", "B3", "C3"];
    for point in points {
        sandbox.write(&format!("{point}.svg"), Floor::new().drag(point, [0.0, 30.0]).svg());
    }
    let start = |point| {
        let arguments = format!("apply {point}.svg --state state.json --in-place --yes");
        sandbox.command(&arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    };
    for mut run in points.map(start) {
        assert!(run.wait().unwrap().success());
    }
    let state: serde_json::Value = serde_json::from_str(&sandbox.text("state.json")).unwrap();
    for point in points {
        assert_eq!(state["mapPoints"][id(point)]["position"][1], near(point, [0.0, 30.0])[1]);
    }
}

#[test]
#[cfg(unix)]
fn a_full_disk_prints_one_message_and_leaves_nothing() {
    let sandbox = Sandbox::new();
    for name in ["edited.svg", "backup.tapmap"] {
        sandbox.write(name, std::fs::read(fixture(&format!("demo/{name}"))).unwrap());
    }
    for output in ["new.tapmap", "new.svg", "new.json"] {
        // A limit on the size of files stands in for a full disk.
        let run = std::process::Command::new("sh")
            .args(["-c", r#"trap '' XFSZ; ulimit -f 2; exec "$@""#, "sh"])
            .arg(env!("CARGO_BIN_EXE_tapdiff"))
            .args(["apply", "edited.svg", "--state", "backup.tapmap", "--yes", "-o", output])
            .current_dir(sandbox.path("."))
            .output()
            .unwrap();
        let message = String::from_utf8(run.stderr).unwrap();
        assert!(
            message.starts_with(&format!("error: {output}: "))
                && message.contains("cannot write it"),
            "{message}"
        );
        assert_eq!((run.status.code(), message.lines().count()), (Some(2), 2), "{message}");
        assert_eq!(sandbox.list("."), ["backup.tapmap", "edited.svg"]);
    }
}

#[test]
fn check_lists_every_fault_with_its_place() {
    let sandbox = sandbox();
    let mut state = Floor::new().state();
    (state["zones"]["hall"]["corners"][0], state["zones"]["store"]["corners"][3]) =
        ("gone".into(), "lost".into());
    (state["mapPoints"][id("A3")]["position"], state["location"]["pixelsPerMeter"]) =
        (json!([300, 500]), json!(null));
    let mut drawn = Floor::new();
    drawn.pull("Store", "S1", [150.0, 50.0]).erase("tri-A1-upper").shape("Hall").ring.pop();
    sandbox
        .write("bad.json", state.to_string())
        .write("bad.svg", drawn.svg())
        .write("bare.svg", "<svg><g id='zones'>\n<path d='M0 0L'/></g></svg>");
    snapshot!(
        "check",
        transcript(
            &sandbox,
            ["check export.svg edited.svg state.json", "check bad.json bad.svg bare.svg"]
        )
    );
}

#[test]
fn inspect_and_diff_take_drawings_states_and_plans() {
    let sandbox = sandbox();
    sandbox.run("apply edited.svg --state state.json --yes -o after.json").exits(0);
    sandbox.run("plan edited.svg -o plan.json").exits(0);
    sandbox.run("plan edited.svg --skip 2 --state state.json -o other.json").exits(0);
    snapshot!(
        "inspect",
        transcript(&sandbox, ["inspect edited.svg", "inspect state.json", "inspect plan.json"])
    );
    let commands = [
        "diff state.json after.json --exit-code",
        "diff export.svg edited.svg",
        "diff export.svg state.json",
        "diff plan.json other.json",
    ];
    snapshot!("diff", transcript(&sandbox, commands));
}

#[test]
fn every_command_has_an_example_completions_and_a_manual() {
    let sandbox = Sandbox::new();
    let (completions, manual) =
        (sandbox.run("completions zsh").exits(0).stdout, sandbox.run("man").exits(0).stdout);
    let help = sandbox.run("--help").exits(0).stdout;
    let (_, list) = help.split_once("Commands:\n").unwrap();
    let names = list.lines().map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = names.filter(|name| *name != "help").collect();
    assert!(commands.contains(&"plan") && commands.contains(&"man"), "{commands:?}");
    for command in commands {
        let help = sandbox.run(&format!("{command} --help")).exits(0).stdout;
        assert!(help.contains(&format!("\n  tapdiff {command} ")), "{command} has no example");
        assert!(!help.contains("Restore"), "{command} speaks of a button that the app lacks");
        assert!(completions.contains(&format!("({command})")), "{command} has no completions");
        assert!(manual.contains(&format!("tapdiff {command}")), "{command} is not in the manual");
    }
}
