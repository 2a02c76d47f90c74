//! The reader of result folders, and the report made from one. Each line of the input is a file.

#![no_main]

use std::fs;
use std::sync::LazyLock;

use tempfile::TempDir;

/// A result counts only under a name that fits it. These fit the first three of the stored folder.
const FILES: [&str; 5] = [
    "sweep.json",
    "runs/aodv-seed1-0000000000000000000a.json",
    "runs/aodv-seed1-0000000000000000000b.json",
    "runs/aodv-seed2-0000000000000000000c.json",
    "failed/d.json",
];

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
    let folder = TempDir::new().expect("there is a scratch folder");
    for part in ["runs", "failed"] {
        fs::create_dir(folder.path().join(part)).expect("it takes a folder");
    }
    folder
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut lines = bytes.split(|&byte| byte == b'\n');
    for path in FILES.map(|name| FOLDER.path().join(name)) {
        match lines.next().filter(|line| !line.is_empty()) {
            Some(line) => fs::write(path, line).expect("the scratch folder takes it"),
            None => drop(fs::remove_file(path)),
        }
    }
    std::hint::black_box(routemend_lab::readers::result_folder(FOLDER.path()));
});
