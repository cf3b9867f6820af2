//! The `certsat` command.

#[global_allocator]
static ALLOCATOR: certsat::cli::Allocator = certsat::cli::Allocator;

fn main() -> std::process::ExitCode {
    certsat::cli::run(std::env::args_os().collect()).into()
}
