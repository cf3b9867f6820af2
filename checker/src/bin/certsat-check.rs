//! The checker alone, with no solver linked in.

fn main() -> std::process::ExitCode {
    certsat_checker::command::run(std::env::args_os().collect()).into()
}
