//! A [`Router`] behind the flat types of the bridge.

mod inputs;
mod outputs;

use std::collections::BTreeSet;
use std::error::Error;
use std::sync::Mutex;

use smallvec::SmallVec;

use super::router::ffi;
use super::tape::Tape;
use crate::link::Directory;
use crate::recording::Recorder;
use crate::register::Variant;
use crate::router::own_state::Senses;
use crate::router::{Needs, Notice, Output, Parameters, Router, parameters};

#[derive(Default)]
struct Attachment {
    directory: Directory,
    /// The address that messages are broadcast to; 0 while the interface is down.
    everyone: u32,
    /// Its device reports failed unicasts, and the sender of every frame.
    has_feedback: bool,
}

pub struct HostedRouter {
    router: Router,
    needs: Needs,
    /// By interface. Inline, since every frame that is heard needs one.
    attachments: SmallVec<[Attachment; 2]>,
    /// The output last polled, which C++ may still ask about.
    current: Option<Output>,
    /// Likewise, once there are no more outputs.
    notice: Option<Notice>,
    tape: Option<Tape>,
}

/// Once for a simulation, not for each of its nodes.
fn warn_once(warning: String) {
    static GIVEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if GIVEN.lock().is_ok_and(|mut given| given.insert(warning.clone())) {
        eprintln!("routemend: {warning}");
    }
}

pub fn new_router(
    spec: &str,
    settings: &[ffi::Setting],
    seed: u64,
    node: u32,
    record_file: &str,
) -> Result<Box<HostedRouter>, Box<dyn Error>> {
    let mut parameters = Parameters::default();
    for setting in settings {
        parameters.set(&setting.key, setting.value)?;
        parameters::find(&setting.key)?.warning(setting.value).into_iter().for_each(warn_once);
    }
    let spec: Variant = spec.parse()?;
    spec.warnings().into_iter().for_each(warn_once);
    let record = || Tape::new(Recorder::of(node, &spec, &parameters, seed), record_file);
    let tape = (!record_file.is_empty()).then(record).transpose()?;
    let router = spec.router(&parameters, seed);
    Ok(Box::new(HostedRouter {
        needs: router.needs(),
        router,
        attachments: SmallVec::new(),
        current: None,
        notice: None,
        tape,
    }))
}

impl HostedRouter {
    pub fn finish_recording(&mut self) -> Result<(), String> {
        self.tape.as_mut().map_or(Ok(()), Tape::finish)
    }

    pub fn needs(&self) -> ffi::Needs {
        let Needs { ref ports, header, signal, acknowledgements, overhearing, backlog, .. } = self.needs;
        ffi::Needs {
            ports: ports.clone(),
            header_protocol: header.map_or(0, |header| header.ip_protocol),
            signal,
            acknowledgements,
            overhearing,
            backlog,
            expired: self.router.wants_expired(),
            may_loop: self.router.may_loop(),
            lies: self.router.lies(),
            own_state: self.router.senses() >= Senses::OwnState,
            locations: self.router.senses() >= Senses::Locations,
        }
    }
}
