//! The program at a terminal, through a pseudo-terminal: its questions, and its colours.

#![cfg(unix)]

use rexpect::process::WaitStatus;
use rexpect::session::{PtySession, spawn_command};
use serde_json::{Value, json};

use crate::floor::{At, Floor, at, edited, id, near};
use crate::support::Sandbox;

/// Only a program that hangs ever waits this long.
const TIMEOUT_MS: u64 = 120_000;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("e.svg", edited().svg()).write("s.json", Floor::new().state().to_string());
    sandbox
}

/// A run at a terminal, and all that it has shown.
struct Terminal {
    session: PtySession,
    shown: String,
}

impl Terminal {
    fn start(sandbox: &Sandbox, arguments: &str) -> Self {
        Self::start_with(sandbox, arguments, ("NO_COLOR", "1"))
    }

    fn start_with(sandbox: &Sandbox, arguments: &str, (name, value): (&str, &str)) -> Self {
        let mut command = sandbox.command(arguments);
        command.env_remove("NO_COLOR").env("TERM", "xterm").env(name, value);
        Self { session: spawn_command(command, Some(TIMEOUT_MS)).unwrap(), shown: String::new() }
    }

    #[track_caller]
    fn wait_for(&mut self, text: &str) -> &mut Self {
        self.shown += &(self.session.exp_string(text).unwrap() + text);
        self
    }

    #[track_caller]
    fn answer(&mut self, question: &str, answer: &str) -> &mut Self {
        self.wait_for(question).session.send_line(answer).unwrap();
        self
    }

    /// Asserts the exit status, and gives all that was shown.
    #[track_caller]
    fn exits(&mut self, expected: i32) -> String {
        self.shown += &self.session.exp_eof().unwrap();
        let status = self.session.process().wait().unwrap();
        assert!(
            matches!(status, WaitStatus::Exited(_, code) if code == expected),
            "{}",
            self.shown
        );
        std::mem::take(&mut self.shown)
    }
}

fn position(sandbox: &Sandbox, file: &str, point: &str) -> At {
    let mut state: Value = serde_json::from_str(&sandbox.text(file)).unwrap();
    serde_json::from_value(state["mapPoints"][id(point)]["position"].take()).unwrap()
}

/// Runs the options that the answers were said to amount to, and expects the same result.
#[track_caller]
fn expect_options_repeat(sandbox: &Sandbox, shown: &str) -> String {
    let (_, rest) = shown.split_once("Your answers amount to ").unwrap();
    let (options, _) = rest.split_once('.').unwrap();
    sandbox.run(&format!("apply e.svg --state s.json --yes -o again.json {options}")).exits(0);
    assert_eq!(sandbox.text("again.json"), sandbox.text("new.json"));
    options.to_owned()
}

#[test]
fn only_a_yes_writes() {
    let sandbox = sandbox();
    let start = || Terminal::start(&sandbox, "apply e.svg -o new.json");
    for no in ["", "n", "yeah"] {
        let shown = start().answer("Write new.json? [y/N]", no).exits(1);
        assert!(shown.contains("Nothing was written."), "{shown}");
    }
    let mut closed = start();
    closed.wait_for("[y/N]").session.send_control('d').unwrap();
    closed.exits(1);
    assert!(!sandbox.path("new.json").exists());

    start().answer("Write new.json?", "Y").exits(0);
    assert_eq!(position(&sandbox, "new.json", "B2"), near("B2", [40.0, 30.0]));
    start().answer("Replace new.json?", "yes").exits(0);
}

#[test]
fn the_plan_and_the_steps_come_before_the_question() {
    let sandbox = sandbox();
    let mut terminal = Terminal::start(&sandbox, "apply e.svg --for-app app -o new.svg");
    terminal.wait_for("Plan:").wait_for("In the app").wait_for("Write app and write new.svg?");
    assert_eq!(sandbox.list("."), ["e.svg", "s.json"]);
    terminal.answer("[y/N]", "y").exits(0);
    assert_eq!(sandbox.list("."), ["app", "e.svg", "new.svg", "s.json"]);
}

#[test]
fn the_answers_amount_to_options() {
    let sandbox = sandbox();
    let shown = Terminal::start(&sandbox, "apply e.svg --state s.json -i -o new.json")
        .answer("Take it?", "what?")
        .answer("Take it?", "n")
        .answer("Take it?", "y")
        .answer("Take it?", "d")
        .answer("Write new.json?", "y")
        .exits(0);
    let options = expect_options_repeat(&sandbox, &shown);
    assert!(options.starts_with("--skip 1,3,4 --expect "), "{options}");
}

#[test]
fn all_takes_the_rest_and_quit_writes_nothing() {
    let sandbox = sandbox();
    let start = || Terminal::start(&sandbox, "apply e.svg --state s.json -i -o new.json");
    start().answer("Take it?", "y").answer("Take it?", "q").exits(1);
    assert!(!sandbox.path("new.json").exists());
    let shown = start().answer("Take it?", "a").answer("Write new.json?", "y").exits(0);
    assert!(!shown.contains("skipped") && shown.matches("Take it?").count() == 1, "{shown}");
}

#[test]
fn a_gesture_is_one_question() {
    let sandbox = sandbox();
    sandbox.write("e.svg", Floor::new().slide("Store", [0.0, 160.0]).svg());
    let shown = Terminal::start(&sandbox, "apply e.svg --state s.json -i -o new.json")
        .answer("Take them?", "n")
        .answer("Write new.json?", "y")
        .exits(0);
    assert!(expect_options_repeat(&sandbox, &shown).starts_with("--skip 1-4 "), "{shown}");
    assert_eq!(position(&sandbox, "new.json", "S3"), at("S3"));
}

#[test]
fn the_answer_to_a_conflict_settles_it() {
    let (in_app, drawn) = (near("B2", [-50.0, 0.0]), near("B2", [40.0, 30.0]));
    for (answer, expected) in [("y", drawn), ("n", in_app)] {
        let (sandbox, mut state) = (sandbox(), Floor::new().state());
        state["mapPoints"][id("B2")]["position"] = json!(in_app);
        sandbox.write("s.json", state.to_string());
        sandbox.write("e.svg", Floor::new().drag("B2", [40.0, 30.0]).svg());
        let shown = Terminal::start(&sandbox, "apply e.svg --state s.json -i -o new.json")
            .answer("Let the drawing win", answer)
            .answer("Write new.json?", "y")
            .exits(0);
        assert_eq!(position(&sandbox, "new.json", "B2"), expected);
        expect_options_repeat(&sandbox, &shown);
    }
}

#[test]
fn all_the_rest_does_not_take_a_conflict() {
    let (sandbox, mut state) = (sandbox(), Floor::new().state());
    state["mapPoints"][id("C3")]["position"] = json!(near("C3", [0.0, 50.0]));
    sandbox.write("s.json", state.to_string());
    sandbox.write("e.svg", Floor::new().drag("A1", [0.0, 30.0]).drag("C3", [60.0, 0.0]).svg());
    Terminal::start(&sandbox, "apply e.svg --state s.json -i -o new.json")
        .answer("Take it?", "a")
        .answer("Let the drawing win", "n")
        .answer("Write new.json?", "y")
        .exits(0);
    assert_eq!(position(&sandbox, "new.json", "A1"), near("A1", [0.0, 30.0]));
    assert_eq!(position(&sandbox, "new.json", "C3"), near("C3", [0.0, 50.0]));
}

#[test]
fn nothing_is_asked_when_no_answer_would_do() {
    let sandbox = sandbox();
    sandbox.write("e.svg", Floor::new().drag("B2", [40.0, 30.0]).erase("Store").svg());
    let shown = Terminal::start(&sandbox, "apply e.svg --strict -i -o new.json").exits(1);
    assert!(shown.contains("1 warning") && !shown.contains("Take it?"), "{shown}");
}

#[test]
fn a_second_run_in_place_waits_for_the_first() {
    let sandbox = sandbox();
    sandbox.write("other.svg", Floor::new().drag("A3", [0.0, 60.0]).svg());
    let mut first = Terminal::start(&sandbox, "apply e.svg --state s.json --in-place");
    first.wait_for("Replace s.json?");
    let mut second = Terminal::start(&sandbox, "apply other.svg --state s.json --in-place --yes");
    second.wait_for("Waiting for another run");
    first.answer("[y/N]", "y").exits(0);
    second.exits(0);
    assert_eq!(position(&sandbox, "s.json", "B2"), near("B2", [40.0, 30.0]));
    assert_eq!(position(&sandbox, "s.json", "A3"), near("A3", [0.0, 60.0]));
}

#[test]
fn a_state_that_changes_while_the_question_is_open_is_kept() {
    let sandbox = sandbox();
    let mut terminal = Terminal::start(&sandbox, "apply e.svg --state s.json --in-place");
    terminal.wait_for("Replace s.json?");
    sandbox.write("s.json", "from the phone");
    terminal.answer("[y/N]", "y").exits(1);
    assert_eq!(sandbox.text("s.json"), "from the phone");
}

#[test]
fn a_terminal_gets_colour_unless_it_declines() {
    let sandbox = sandbox();
    let shown = |variable| Terminal::start_with(&sandbox, "plan e.svg", variable).exits(0);
    let [coloured, declined, dumb] =
        [("NO_COLOR", ""), ("NO_COLOR", "1"), ("TERM", "dumb")].map(shown);
    const RED: &str = "\u{1b}[31m";
    let is_loss_in_red = |line: &str| line.contains(RED) && line.contains("calibration");
    assert!(coloured.lines().any(is_loss_in_red), "{coloured}");
    assert!(declined.contains("calibration") && !declined.contains('\u{1b}'), "{declined}");
    assert_eq!(dumb, declined);
}

#[test]
fn a_reading_in_doubt_is_asked_about_first() {
    let (sandbox, mut floor) = (sandbox(), Floor::new());
    floor.drag("B2", [40.0, 30.0]).shape("tri-B2-lower").ring[0] = at("B2");
    sandbox.write("e.svg", floor.svg());
    let shown = Terminal::start(&sandbox, "apply e.svg --state s.json -o new.json -i")
        .wait_for("1 triangle stayed behind at Pillar")
        .answer("Take one of these readings?", "1")
        .answer("Take it?", "y")
        .answer("[y/N]", "y")
        .exits(0);
    assert_eq!(position(&sandbox, "new.json", "B2"), near("B2", [40.0, 30.0]));
    assert_eq!(expect_options_repeat(&sandbox, &shown), "--choose move:000000B2");
}

#[test]
fn any_other_reading_can_be_asked_for() {
    let sandbox = sandbox();
    let shown = Terminal::start(&sandbox, "apply e.svg --state s.json -o new.json -i")
        .answer("[o]ther readings", "o")
        .wait_for("1  Leave Pillar")
        .answer("Take one of these readings?", "1")
        .answer("Take one of these readings?", "n")
        .answer("Take it?", "a")
        .answer("[y/N]", "y")
        .exits(0);
    assert_eq!(position(&sandbox, "new.json", "B2"), at("B2"));
    assert_eq!(expect_options_repeat(&sandbox, &shown), "--choose keep:000000B2");
}
