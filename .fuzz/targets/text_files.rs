//! The readers of movement, activity, traffic, polygon, scenario and trace files, in any encoding, gzipped or not.

#![no_main]

use std::hint::black_box;
use std::sync::LazyLock;

use routemend_lab::inputs::{Movement, Traffic, read_activity};
use tempfile::NamedTempFile;

static FILE: LazyLock<NamedTempFile> =
    LazyLock::new(|| NamedTempFile::new().expect("there is a scratch file"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = FILE.path();
    std::fs::write(path, bytes).expect("the scratch file takes it");
    black_box((
        Movement::read(path).is_ok(),
        read_activity(path).is_ok(),
        Traffic::read(path).is_ok(),
        routemend_lab::readers::movement_with_each_key(path),
        routemend_lab::readers::buildings(path),
        routemend_lab::readers::scenario(path),
        routemend_lab::readers::trace(path),
    ));
    // As text, FCD takes another way in.
    black_box(Movement::parse(&String::from_utf8_lossy(bytes), String::new).is_ok());
    // BonnMotion's second file.
    black_box(
        Movement::parse("0 1 2 3 4 5 6 7 8 9 10 11", || String::from_utf8_lossy(bytes).into_owned()).is_ok(),
    );
});
