//! One scenario and one seed, under each of several protocols.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use crate::context::{Context, Listener, Progress};
use crate::error::Error;
use crate::outputs::{self, Outputs};
use crate::parallel::on_threads;
use crate::result::RunResult;
use crate::scenario::{Draft, Files, Scenario, Setup};
use crate::simulation::{self, Episode, Job, Messages, memory};
use crate::view;

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// Of the runs that succeeded, in the order of the protocols.
    pub results: Vec<RunResult>,
    /// A message for each run that failed, and for a page that could not be written.
    pub failures: Vec<String>,
    /// The page that plays the runs, if one was asked for and written.
    pub page: Option<PathBuf>,
}

pub fn run(
    context: &Context,
    setup: &Setup,
    seed: u64,
    outputs: &Outputs,
    listener: Listener,
) -> Result<Comparison, Error> {
    let (draft, scenario) = settle(context, setup, seed)?;
    let mut jobs = plan(context, setup, &scenario, seed, outputs)?;
    let _scratch = outputs.view.as_ref().map(|_| trace_for_the_page(&mut jobs)).transpose()?;

    listener(Progress::Began(jobs.len()));
    let at_once = context.at_once(jobs.len());
    let memory_share = memory::share(at_once, at_once);
    let outcomes = on_threads(at_once, &jobs, |job| {
        let outcome = simulation::run(context, job, memory_share, listener, Messages::PassedOn);
        listener(Progress::Ended);
        outcome
    });

    let (mut comparison, mut traces) = (Comparison::default(), Vec::new());
    for (job, outcome) in jobs.iter().zip(outcomes) {
        match outcome {
            Ok(result) => {
                result
                    .warnings()
                    .iter()
                    .for_each(|warning| context.warn(format!("{} {warning}", job.protocol)));
                comparison.results.push(result);
                traces.extend(job.outputs.trace.clone());
            }
            Err(cause) => comparison.failures.push(format!("the run of {} failed: {cause}", job.protocol)),
        }
    }
    if let Some(path) = outputs.view.as_ref().filter(|_| !traces.is_empty()) {
        let has_tcp = comparison.results[0].goodput_bps.is_some();
        let notes = has_tcp.then(|| "The TCP flows are not shown, and are in no count.".to_owned());
        let subject = Path::new(draft.title()).file_name().unwrap_or_default().to_string_lossy();
        let page = view::page(&traces, Some(&subject), notes.into_iter().collect());
        match page.and_then(|page| view::write(path, &page)) {
            Ok(()) => comparison.page = Some(path.clone()),
            Err(error) => comparison.failures.push(format!("--view: {error}")),
        }
    }
    Ok(comparison)
}

/// Of the first protocol.
pub fn episode(context: &Context, setup: &Setup, seed: u64) -> Result<Episode, Error> {
    let (_, scenario) = settle(context, setup, seed)?;
    let job = plan(context, setup, &scenario, seed, &Outputs::default())?.into_iter().next();
    Episode::begin(&context.worker, job.ok_or_else(|| Error::BadInput("no protocol is named".to_owned()))?)
}

fn settle(context: &Context, setup: &Setup, seed: u64) -> Result<(Draft, Scenario), Error> {
    let draft = setup.draft(context)?;
    let scenario = draft.clone().finish(&Files::new(context), seed)?;
    draft.warn_of_overruled_settings(context, &[&scenario]);
    Ok((draft, scenario))
}

/// Gives each job that has no trace one in a file without a name, of which even a kill leaves nothing.
fn trace_for_the_page(jobs: &mut [Job]) -> Result<Vec<File>, Error> {
    view::check_count(jobs.len())?;
    let mut scratch = Vec::new();
    for job in jobs {
        match &job.outputs.trace {
            Some(trace) if trace.metadata().is_ok_and(|found| !found.is_file()) => {
                let problem = format!("--view reads the trace again, so {} must be a file", trace.display());
                return Err(Error::BadInput(problem));
            }
            Some(_) => {}
            None => {
                let file = tempfile::tempfile()
                    .map_err(|error| Error::Failed(format!("--view needs a temporary file: {error}")))?;
                // In a container, /proc may know this process by another number than it knows itself.
                let own = std::fs::canonicalize("/proc/self")
                    .map_err(|error| Error::Failed(format!("--view needs /proc, or --trace: {error}")))?;
                job.outputs.trace = Some(own.join(format!("fd/{}", file.as_raw_fd())));
                scratch.push(file);
            }
        }
    }
    Ok(scratch)
}

fn plan(
    context: &Context,
    setup: &Setup,
    scenario: &Scenario,
    seed: u64,
    wanted: &Outputs,
) -> Result<Vec<Job>, Error> {
    let protocols = scenario.choose_protocols(&setup.protocols);
    let files = scenario.input_files();
    let inputs = files.iter().map(|file| &file.path).chain([&setup.scenario]);
    wanted.check_interval(scenario.total_nodes(), scenario.end())?;
    let mut jobs = Vec::new();
    for protocol in &protocols {
        scenario.check_attacks(protocol).map_err(Error::BadInput)?;
        let mut outputs = if protocols.len() == 1 { wanted.clone() } else { wanted.named_for(protocol) };
        outputs.view = None;
        let has_ours = scenario.protocols_with(protocol).iter().any(|protocol| protocol.spec().is_some());
        if !has_ours && (outputs.record.take().is_some() | outputs.watch_loops) {
            let message =
                format!("--record and --watch-loops work on routemend's own protocols, not on {protocol}");
            if protocols.len() == 1 {
                return Err(Error::BadInput(message));
            }
            context.warn(message);
        }
        if outputs.flowmon.is_some() && protocol.to_string() == "ns3-dsr" {
            context.warn(
                "--flowmon finds no flows under ns3-dsr: FlowMonitor follows UDP and TCP, and ns-3's DSR wraps \
                 them in a protocol of its own"
                    .to_owned(),
            );
        }
        outputs.check(inputs.clone())?;
        let code = context.code_for(&scenario.protocols_with(protocol))?;
        jobs.push(Job::new(protocol, seed, scenario.for_protocol(protocol), outputs, code));
    }
    if let Some(page) = &wanted.view {
        outputs::check_files(jobs.iter().flat_map(|job| job.outputs.files()).chain([page]), inputs)?;
    }
    scenario.warn_of_unused_parameters(context, &protocols);
    scenario.warn_of_foreign_groups(context, &protocols);
    Ok(jobs)
}
