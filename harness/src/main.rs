fn main() -> std::process::ExitCode {
    clrlayout::main()
}
