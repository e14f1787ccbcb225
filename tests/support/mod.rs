//! Runs the built program in a temporary folder.

#![allow(
    dead_code,
    clippy::unwrap_used,
    reason = "each test binary uses its own share, and may panic"
)]

use std::fmt;
use std::fs;
use std::io::{Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use proptest::test_runner::{Config, RngSeed};
use zip::write::SimpleFileOptions;

/// `snapshot!("name", text)` compares with `snapshots/<test binary>/name.snap`.
#[macro_export]
macro_rules! snapshot {
    ($name:expr, $text:expr) => {
        insta::with_settings!({
            snapshot_path => concat!(
                env!("CARGO_MANIFEST_DIR"), "/snapshots/", env!("CARGO_CRATE_NAME")
            ),
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, { insta::assert_snapshot!($name, $text.to_string()) })
    };
}

/// Settings for a property test that tries the same cases in every run, and writes no file.
pub fn seeded(seed: u64, cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() }
}

/// The path of a file under `fixtures/`.
pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name)
}

/// A ZIP of these entries, deflated, in this order.
pub fn zip(entries: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<[u8]>)>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        zip.start_file(name.as_ref(), SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The entries of a ZIP, in its order.
pub fn unzip(bytes: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let entry = |index| {
        let (mut file, mut content) = (zip.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut content).unwrap();
        (file.name().unwrap().into_owned(), content)
    };
    (0..zip::ZipArchive::new(Cursor::new(bytes)).unwrap().len()).map(entry).collect()
}

/// A temporary folder that is the program's working directory.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names in a folder, hidden ones too, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let items = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            items.map(|item| item.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The program with these arguments, for a test to start itself.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tapdiff"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env_remove("SOURCE_DATE_EPOCH");
        command
    }

    /// Runs the program. The arguments are split at spaces.
    pub fn run(&self, arguments: &str) -> Run {
        self.run_with(arguments, |_| {})
    }

    /// Runs the program with these bytes on its standard input.
    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref()).unwrap();
        file.rewind().unwrap();
        self.run_with(arguments, |command| _ = command.stdin(file))
    }

    /// Runs the program after `prepare` has set its environment, or added arguments.
    pub fn run_with(&self, arguments: &str, prepare: impl FnOnce(&mut Command)) -> Run {
        let mut command = self.command(arguments);
        prepare(&mut command);
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run {
            arguments: arguments.into(),
            status: output.status.code().unwrap_or(-1),
            stdout,
            stderr,
        }
    }
}

/// How a run came out. It prints as a transcript, for a snapshot.
pub struct Run {
    arguments: String,
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{self}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).map_err(|error| format!("{error}\n{self}")).unwrap()
    }

    /// The findings of `check --format json` for its first file, each as `level code`.
    #[track_caller]
    pub fn findings(&self) -> Vec<String> {
        let report = self.json();
        let line = |finding: &serde_json::Value| {
            ["level", "code"].map(|key| finding[key].as_str().unwrap()).join(" ")
        };
        report["files"][0]["findings"].as_array().unwrap().iter().map(line).collect()
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "$ tapdiff {}\n{}", self.arguments, self.stdout)?;
        if !self.stderr.is_empty() {
            write!(f, "--- stderr\n{}", self.stderr)?;
        }
        writeln!(f, "--- status {}", self.status)
    }
}
