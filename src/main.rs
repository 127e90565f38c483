//! The `multipl` command.

#[cfg(target_os = "linux")]
mod allocator;

fn main() -> std::process::ExitCode {
    multipath_prolog::run_command_line()
}
