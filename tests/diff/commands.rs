//! The command line: statuses, safety of outputs, and `check`, `inspect` and `diff`.

use std::process::Stdio;

use serde_json::json;

use crate::floor::{Floor, edited, id};
use crate::snapshot;
use crate::support::{Run, Sandbox};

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
    (0..2).for_each(|_| {
        _ = sandbox.run("apply edited.svg --state state.json --in-place --yes").exits(0)
    });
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
    assert!(
        !sandbox()
            .run_with("plan edited.svg", |command| _ = command.env("CLICOLOR_FORCE", "1"))
            .stdout
            .contains('\u{1b}')
    );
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
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .map_while(|line| line.split_whitespace().next())
        .filter(|name| *name != "help");
    for command in listed {
        assert!(
            sandbox
                .run(&format!("{command} --help"))
                .stdout
                .contains(&format!("  tapdiff {command} ")),
            "{command} has no example"
        );
        assert!(
            completions.contains(&format!("({command})"))
                && manual.contains(&format!("tapdiff {command}")),
            "{command}"
        );
    }
}
