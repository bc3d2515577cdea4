fn main() -> std::process::ExitCode {
    sfm::command_line()
}
