//! The `csp2ccs` command.

fn main() -> std::process::ExitCode {
    csp2ccs::cli::main()
}
