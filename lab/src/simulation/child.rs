//! A worker: one job in, progress and a result out.

use std::ffi::OsString;
use std::pin::Pin;
use std::{fs, io};

use super::attribute_check::check_attribute;
use super::bridge::exit;
use super::job::{Job, SIMULATE};
use super::message::{Message, tell};
use super::plan::plan;
use super::{entry, memory, summary};
use crate::result::RunResult;
use crate::scenario::attributes::CHECK_ATTRIBUTE;

/// Call it first in a program that is to be a [`Worker`](crate::Worker), with the arguments after the worker's
/// own. If they ask for a worker's task, it does that and ends the process. Otherwise it returns.
pub fn serve_if_worker(arguments: impl IntoIterator<Item = OsString>) {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    let words: Vec<&str> = arguments.iter().map(|word| word.to_str().unwrap_or_default()).collect();
    match words[..] {
        [SIMULATE] => tell(&Message::Done(Box::new(simulate().unwrap_or_else(|cause| fail(cause))))),
        [CHECK_ATTRIBUTE, "--", name, value] => check_attribute(name, value),
        _ => return,
    }
    exit(0);
}

fn fail(cause: String) -> ! {
    tell(&Message::Failed(cause));
    exit(1)
}

fn simulate() -> Result<RunResult, String> {
    let job: Job = serde_json::from_reader(io::stdin().lock()).map_err(|error| error.to_string())?;
    if !job.protocol.is_installed() {
        return Err(format!("the worker lacks the protocol {}", job.protocol));
    }
    let trace = job.outputs.trace.as_ref().map(|path| path.display().to_string()).unwrap_or_default();
    let mut ledger = routemend_core::open_ledger(&trace)?;
    if let Some(megabytes) = job.max_memory {
        let cause =
            format!("it needed more than its cap of {megabytes} MB of memory; the key max_memory sets that");
        memory::watch(megabytes, || fail(cause));
    }
    let plan = plan(&job).map_err(|error| error.to_string())?;
    let totals = entry::ffi::simulate(&plan, Pin::new(&mut *ledger))
        .map_err(|error| error.what().replace("std::bad_alloc", "the system refused it more memory"))?;
    if let Some(path) = &job.outputs.flowmon {
        fs::write(path, format!("<?xml version=\"1.0\" ?>\n{}", totals.flow_monitor_xml))
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    Ok(summary::summarize(job, &plan.flows, ledger.into_totals(), totals))
}
