//! A worker: one job in, progress and a result out.

use std::ffi::OsString;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{fs, io};

use routemend_core::HostedBuildings;
use routemend_core::ledger::{History, Ledger, NodeInterval, Series, Step, TrafficClass};

use super::attribute_check::check_attribute;
use super::bridge::exit;
use super::flows::Flow;
use super::job::{Job, SIMULATE};
use super::message::{Message, tell};
use super::plan::{Run, plan};
use super::timetable::{Timetable, nanoseconds};
use super::{agent, entry, memory, node_table, summary};
use crate::code::{self, Interpreter};
use crate::result::RunResult;
use crate::scenario::Scenario;
use crate::scenario::attributes::CHECK_ATTRIBUTE;

/// Into how many steps a result's timeline divides the duration.
const TIMELINE_STEPS: u64 = 40;

static IS_SIMULATING: AtomicBool = AtomicBool::new(false);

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

/// Ends a worker's run as one that failed. In any other process it gives the cause back.
pub fn fail_run(cause: String) -> String {
    if IS_SIMULATING.load(Ordering::Relaxed) { fail(cause) } else { cause }
}

fn fail(cause: String) -> ! {
    tell(&Message::Failed(cause));
    exit(1)
}

fn read_job() -> Result<Job, String> {
    let mut order = String::new();
    io::stdin().read_line(&mut order).map_err(|error| error.to_string())?;
    serde_json::from_str(&order).map_err(|error| error.to_string())
}

fn simulate() -> Result<RunResult, String> {
    IS_SIMULATING.store(true, Ordering::Relaxed);
    let mut job = read_job()?;
    let trace = job.outputs.trace.as_ref().map(|path| path.display().to_string()).unwrap_or_default();
    let mut ledger = routemend_core::open_ledger(&trace)?;
    if let Some(megabytes) = job.max_memory {
        let cause =
            format!("it needed more than its cap of {megabytes} MB of memory; the key max_memory sets that");
        memory::watch(megabytes, || fail(cause));
    }
    let interpreter = (!job.code.is_empty()).then(code::interpreter).transpose()?;
    if let Some(interpreter) = interpreter {
        job.code.iter().try_for_each(|code| interpreter.load(code))?;
        interpreter.begin_run(job.seed)?;
    }
    if !job.protocol.is_installed() {
        return Err(format!("the worker lacks the protocol {}", job.protocol));
    }
    if job.is_steered {
        job.protocol = agent::take_over(&job.protocol, ledger.ledger())?;
    }
    let Run { plan, flows, buildings } = plan(&job).map_err(|error| error.to_string())?;
    brief(ledger.ledger(), &job, &flows);
    let crowds = job.scenario.crowds();
    let bases = crowds.iter().flat_map(|crowd| {
        std::iter::repeat_n(Scenario::protocol_of(crowd, &job.protocol).language(), crowd.nodes.len())
    });
    let readable = ledger.ledger().learn_bases(bases);
    let (buildings, mut timetable) = (HostedBuildings(buildings), Timetable::new(&flows, job.seed));
    let totals = entry::ffi::simulate(&plan, &buildings, &mut timetable, Pin::new(&mut *ledger))
        .map_err(|error| error.what().replace("std::bad_alloc", "the system refused it more memory"))?;
    if let Some(path) = &job.outputs.flowmon {
        fs::write(path, format!("<?xml version=\"1.0\" ?>\n{}", totals.flow_monitor_xml))
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    let packets = ledger.into_totals();
    if let Some(path) = &job.outputs.nodes {
        node_table::write(path, &plan, &packets.history.intervals, &readable)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    if job.is_steered {
        agent::tell_last_fates();
    }
    let mut result = summary::summarize(job, &flows, packets, totals);
    for (part, mut by_node) in interpreter.map(Interpreter::end_run).transpose()?.unwrap_or_default() {
        let values = (0..result.nodes()).map(|node| by_node.remove(&node).unwrap_or_default());
        result.values.insert(part, values.collect());
    }
    Ok(result)
}

/// Tells the ledger each flow's class, and what to keep of the run's history.
fn brief(ledger: &mut Ledger, Job { scenario, outputs, .. }: &Job, flows: &[Flow]) {
    let kinds = scenario.traffic.kinds();
    for (number, flow) in (0..).zip(flows) {
        let (name, traffic) = kinds[flow.kind];
        ledger.classify(number, TrafficClass { name: name.map(str::to_owned), deadline: traffic.deadline });
    }
    let [duration, end, interval] =
        [scenario.duration, scenario.end(), outputs.interval_seconds()].map(nanoseconds);
    let [step, duration, end, interval] =
        [duration.div_ceil(TIMELINE_STEPS), duration, end, interval].map(Duration::from_nanos);
    let nodes = vec![NodeInterval::default(); scenario.total_nodes() as usize];
    ledger.keep_history(History {
        steps: Series::new(step, duration, Step::default()),
        intervals: if outputs.nodes.is_some() {
            Series::new(interval, end, nodes)
        } else {
            Series::default()
        },
    });
}
