fn main() -> std::process::ExitCode {
    routemend::main()
}
