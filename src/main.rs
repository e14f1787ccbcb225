//! The `tapdiff` program.

fn main() -> std::process::ExitCode {
    tapdiff::cli::run()
}
