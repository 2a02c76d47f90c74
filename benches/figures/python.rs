//! The figures of the Python package, which `benches/python/` measures on the installed wheel.

use std::path::Path;
use std::process::Command;

pub fn print(part: &str) {
    let python =
        std::env::var_os("ROUTEMEND_PYTHON").expect("scripts/bench installs the wheel, and sets this");
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR"));
    let script =
        checkout.join("benches/python").join(if part == "speed" { "speed.py" } else { "learning.py" });
    let mut command = Command::new(python);
    let status = command.arg(script).arg(part).env("PYTHONPATH", checkout.join("examples/python")).status();
    assert!(status.expect("Python starts").success(), "the benchmark failed");
}
