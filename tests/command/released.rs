//! The crate's released paths lead where they did. scripts/check-api compares the items behind them.

use std::path::Path;
use std::process::ExitCode;

use routemend_core::register::Register;

#[test]
fn the_paths_that_moved_into_the_lab_still_work() {
    let _main: fn() -> ExitCode = routemend::main;
    let _main_with: fn(Register) -> ExitCode = routemend::main_with;
    let _allocator = routemend::Allocator;
    let absent = Path::new("absent");
    assert_eq!(routemend::inputs::Traffic::read(absent).unwrap_err().exit_code(), ExitCode::from(2));
    assert!(!routemend::readers::scenario(absent));
    assert_eq!(routemend::parallel::on_all_cores(&[1, 2], |number| 2 * number), [2, 4]);
    let sample: routemend::statistics::Sample = [(1, 3.0), (2, 5.0)].into_iter().collect();
    assert_eq!(sample.estimate().unwrap().mean, 4.0);
}
