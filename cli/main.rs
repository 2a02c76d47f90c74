#[global_allocator]
static ALLOCATOR: routemend::Allocator = routemend::Allocator;

fn main() -> std::process::ExitCode {
    routemend::main()
}
