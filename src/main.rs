fn main() -> std::process::ExitCode {
    lqc::main()
}
