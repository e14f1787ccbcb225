//! The `tapdiff` program.

/// A large floor is millions of small allocations, and this plans it an eighth sooner.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    tapdiff::cli::run()
}
