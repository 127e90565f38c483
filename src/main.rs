//! The `multipl` command.

fn main() -> std::process::ExitCode {
    multipath_prolog::run_command_line()
}
