//! A router's recording on its way to a file.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::Time;
use crate::recording::Recorder;
use crate::router::own_state::Reading;
use crate::router::{Input, Router};

const CHUNK_BYTES: usize = 1 << 15;

/// The file is open only while it is written, since a run may have more nodes than a process has handles.
pub struct Tape {
    /// None once it is finished.
    recorder: Option<Recorder>,
    path: String,
    failure: Option<io::Error>,
}

impl Tape {
    pub fn new(recorder: Recorder, path: &str) -> Result<Self, String> {
        File::create(path).map_err(|error| format!("cannot write {path}: {error}"))?;
        Ok(Self { recorder: Some(recorder), path: path.to_owned(), failure: None })
    }

    pub fn handle(&mut self, router: &mut Router, now: Time, input: Input) {
        let Some(recorder) = &mut self.recorder else { return router.handle(now, input) };
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| recorder.handle(router, now, input))) {
            if self.finish().is_ok() {
                eprintln!("routemend: a replay of {} repeats this panic", self.path);
            }
            resume_unwind(panic);
        }
        if recorder.untaken_bytes() >= CHUNK_BYTES {
            let bytes = recorder.take();
            self.write(&bytes);
        }
    }

    pub fn sense(&mut self, router: &mut Router, now: Time, reading: Reading) {
        match &mut self.recorder {
            Some(recorder) => recorder.sense(router, now, reading),
            None => router.sense(now, reading),
        }
    }

    fn write(&mut self, bytes: &[u8]) {
        if self.failure.is_none() {
            self.failure = OpenOptions::new()
                .append(true)
                .open(&self.path)
                .and_then(|mut file| file.write_all(bytes))
                .err();
        }
    }

    pub fn finish(&mut self) -> Result<(), String> {
        if let Some(recorder) = self.recorder.take() {
            self.write(&recorder.finish());
        }
        self.failure.take().map_or(Ok(()), |error| Err(format!("cannot write {}: {error}", self.path)))
    }
}
