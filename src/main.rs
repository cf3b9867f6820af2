//! The `certsat` command.

fn main() -> std::process::ExitCode {
    certsat::cli::run(std::env::args_os().collect()).into()
}
