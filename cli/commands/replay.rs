//! `routemend replay`.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use routemend_core::recording::{MAGIC, Recording};
use routemend_core::trace;
use routemend_lab::Error;
use routemend_lab::inputs::MAX_BYTES;

use crate::terminal;

const PRINTED_AT_ONCE: usize = 1 << 16;

/// A foreign file is known by its first bytes, and the rest stays unread.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let too_long = || io::Error::other(format!("the file is over the limit of {MAX_BYTES} bytes"));
    let size = Some(file.metadata()?.len()).filter(|&size| size <= MAX_BYTES).ok_or_else(too_long)?;
    let mut bytes = Vec::new();
    (&mut file).take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
    if bytes == MAGIC {
        bytes.try_reserve_exact(size as usize)?;
        file.take(MAX_BYTES).read_to_end(&mut bytes)?;
    }
    if bytes.len() as u64 > MAX_BYTES { Err(too_long()) } else { Ok(bytes) }
}

pub fn replay(path: &Path) -> Result<(), Error> {
    let refuse = |cause: &dyn std::fmt::Display| Error::BadInput(format!("{}: {cause}", path.display()));
    if path.is_dir() {
        return Err(refuse(&"this is a folder; name one node's file in it, such as node-0.rec"));
    }
    let bytes = read(path).map_err(|error| refuse(&error))?;
    let recording = Recording::parse(&bytes).map_err(|error| refuse(&error))?;
    let (mut router, header) = (recording.router(), &recording.header);
    let (mut text, mut outputs) = (String::new(), Vec::new());
    let (mut inputs, mut first_difference) = (0u64, None);
    for step in recording.steps() {
        let step = step.map_err(|error| refuse(&error))?;
        inputs += 1;
        step.replay(&mut router);
        outputs.clear();
        outputs.extend(std::iter::from_fn(|| router.poll()));
        let lines = outputs.iter().filter_map(|output| router.trace_line(output));
        text.extend(lines.map(|line| trace::router_line(step.time, header.node, &line)));
        if first_difference.is_none() && !step.led_to(&outputs) {
            first_difference = Some(format!("input {inputs}, at {:.9} s", step.time.as_secs_f64()));
        }
        if text.len() >= PRINTED_AT_ONCE {
            terminal::print(&std::mem::take(&mut text))?;
        }
    }
    terminal::print(&text)?;
    match first_difference {
        Some(place) => Err(Error::Failed(format!(
            "{}: the outputs first differ at {place} from those that routemend {} recorded",
            path.display(),
            header.version
        ))),
        None => {
            eprintln!(
                "routemend: {} gave the recorded outputs for all {inputs} inputs of node {}",
                header.spec, header.node
            );
            Ok(())
        }
    }
}
