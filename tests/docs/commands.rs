//! Runs the `sh` blocks of each page in order, in a folder that holds only the reader's files.

use std::path::Path;
use std::process::{Command, Output};

use crate::page::Page;
use crate::support::Sandbox;
use crate::{in_repository, inputs};

/// Stands in for the reader, and for the builds that a test cannot start.
const PRELUDE: &str = r#"
# Answers yes where a command would ask. With no PATH, `convert` cannot fetch anything with npm.
tapdiff() {
  case "$*" in
    *--yes*) ;;
    apply* | *--for-app*) set -- "$@" --yes ;;
  esac
  PATH=/nonexistent "$TAPDIFF" "$@"
}

# `cargo run` runs the built program. `.ci/run` and `.ci/install` try the other uses of Cargo.
cargo() {
  case "$*" in
    "run -q -- "*) shift 3; (cd "$REPOSITORY"; tapdiff "$@") ;;
    test* | install* | build* | bench* | doc*) ;;
    *) echo "nothing stands in for: cargo $*" >&2; return 2 ;;
  esac
}
"#;

/// The project's own scripts build for minutes, so they are only looked for.
fn stub_script(line: &str) -> String {
    const FOLDERS: [&str; 4] = [".ci/", "benches/", "tests/", "web/"];
    match line.split_whitespace().next() {
        Some(script) if FOLDERS.iter().any(|folder| script.starts_with(folder)) => {
            format!("test -x \"$REPOSITORY/{script}\"")
        }
        _ => line.into(),
    }
}

/// Runs a script up to its first command that fails.
pub fn shell(sandbox: &Sandbox, script: &str) -> Output {
    let program = Path::new(env!("CARGO_BIN_EXE_tapdiff"));
    // Git starts the program by its name.
    let path = format!("{}:{}", program.parent().unwrap().display(), env!("PATH"));
    let lines: Vec<_> = script.lines().map(stub_script).collect();
    Command::new("sh")
        .args(["-euc", &format!("{PRELUDE}\n{}", lines.join("\n"))])
        .current_dir(sandbox.path(""))
        .env_clear()
        .envs([("PATH", path.as_str()), ("EDITOR", "test -f"), ("GIT_CONFIG_NOSYSTEM", "1")])
        .env("HOME", sandbox.path(""))
        .env("TAPDIFF", program)
        .env("REPOSITORY", in_repository(""))
        .output()
        .unwrap()
}

/// A report on each block of the page that fails.
fn failures(page: &Page) -> Vec<String> {
    let sandbox = inputs::folder_for(page);
    let mut failures = Vec::new();
    for block in page.shell_blocks() {
        let Output { status, stdout, stderr } = shell(&sandbox, block);
        if !status.success() {
            let printed = String::from_utf8([stdout, stderr].concat()).unwrap();
            failures.push(format!("{}: {status} from\n{block}\n{printed}", page.path));
        }
    }
    failures
}

#[test]
fn every_command_in_the_docs_succeeds() {
    let failures: Vec<_> = Page::all().iter().flat_map(failures).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_wrong_command_fails_its_page() {
    for (command, status) in [
        ("tapdiff plan edited.svg --no-such-flag", 2),
        ("tapdiff plan no-such-file.svg", 2),
        ("tapdiff plan edited.svg --exit-code", 1),
        ("cargo run -q -- plan no-such-file.svg", 2),
        (".ci/no-such-script", 1),
    ] {
        let text = format!("```sh\n{command}\ntapdiff --version\n```\n");
        let failures = failures(&Page { path: "page.md".into(), text }).concat();
        assert!(failures.starts_with(&format!("page.md: exit status: {status}")), "{failures}");
    }
}
