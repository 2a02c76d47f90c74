//! The reader of recordings, and a router run on what it reads.

#![no_main]

use routemend_core::recording::Recording;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Ok(recording) = Recording::parse(file) else { return };
    let mut router = recording.router();
    for step in recording.steps().flatten() {
        step.replay(&mut router);
        while let Some(output) = router.poll() {
            std::hint::black_box(router.trace_line(&output));
        }
    }
});
