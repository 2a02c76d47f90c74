//! `routemend run`.

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use tempfile::TempDir;

use crate::error::Error;
use crate::outputs::{self, Outputs};
use crate::parallel::{cores, on_all_cores};
use crate::result::{self, RunResult};
use crate::scenario::{Files, Options, Scenario};
use crate::simulation::{self, Job, Messages, memory};
use crate::view;

const PROGRESS_STEPS: u64 = 1000;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    options: Options,
    /// Decides movement, traffic and every other random draw
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
    /// Prints a JSON object a line, in place of the table
    #[arg(long)]
    json: bool,
    /// Writes a page that plays the run, with its protocols side by side
    #[arg(long, value_name = "FILE")]
    view: Option<PathBuf>,
    #[command(flatten)]
    outputs: Outputs,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let draft = arguments.options.draft()?;
    let scenario = draft.clone().finish(&Files::default())?;
    draft.warn_of_overruled_settings(&[&scenario]);
    let mut jobs = plan(arguments, &scenario)?;
    let _scratch = arguments.view.as_ref().map(|_| trace_for_the_page(&mut jobs)).transpose()?;

    let bar = ProgressBar::new(PROGRESS_STEPS * jobs.len() as u64);
    bar.set_style(
        ProgressStyle::with_template("simulating {wide_bar} {percent}%, {eta} left")
            .expect("the template is valid"),
    );
    let progress = |fraction: f64| bar.inc((fraction * PROGRESS_STEPS as f64).round() as u64);
    let at_once = cores().min(jobs.len());
    let memory_share = memory::share(at_once, at_once);
    let outcomes = on_all_cores(&jobs, |job| simulation::run(job, memory_share, &progress, Messages::Shown));
    bar.finish_and_clear();

    let mut results = Vec::new();
    let mut failures = Vec::new();
    let mut traces = Vec::new();
    for (job, outcome) in jobs.iter().zip(outcomes) {
        match outcome {
            Ok(result) => {
                results.push(result);
                traces.extend(job.outputs.trace.clone());
            }
            Err(cause) => failures.push(format!("the run of {} failed: {cause}", job.protocol)),
        }
    }
    if !results.is_empty() {
        crate::print(&render(arguments, &scenario, &results))?;
    }
    for result in &results {
        result.warnings().iter().for_each(|warning| eprintln!("routemend: {} {warning}", result.protocol));
    }
    if let Some(path) = arguments.view.as_ref().filter(|_| !traces.is_empty()) {
        let has_tcp = results[0].goodput_bps.is_some();
        let notes = has_tcp.then(|| "The TCP flows are not shown, and are in no count.".to_owned());
        let source = &arguments.options.scenario;
        let subject = source.file_name().unwrap_or(source.as_os_str()).to_string_lossy();
        let page = view::page(&traces, Some(&subject), notes.into_iter().collect());
        let written = page.and_then(|page| view::write(path, &page));
        failures.extend(written.err().map(|error| format!("--view: {error}")));
    }
    if failures.is_empty() { Ok(()) } else { Err(Error::Failed(failures.join("\n"))) }
}

/// Gives each job that has no trace one in a folder, which lasts as long as the value.
fn trace_for_the_page(jobs: &mut [Job]) -> Result<TempDir, Error> {
    view::check_count(jobs.len())?;
    let scratch =
        TempDir::new().map_err(|error| Error::Failed(format!("--view needs a temporary folder: {error}")))?;
    for (index, job) in jobs.iter_mut().enumerate() {
        let trace = job.outputs.trace.get_or_insert_with(|| scratch.path().join(format!("{index}.tr")));
        if trace.metadata().is_ok_and(|found| !found.is_file()) {
            return Err(Error::BadInput(format!(
                "--view reads the trace again, so {} must be a file",
                trace.display()
            )));
        }
    }
    Ok(scratch)
}

fn plan(arguments: &Arguments, scenario: &Scenario) -> Result<Vec<Job>, Error> {
    let protocols = scenario.choose_protocols(&arguments.options.protocols);
    let files = [&scenario.mobility.file, &scenario.mobility.activity, &scenario.traffic.file];
    let inputs = files.into_iter().flatten().chain([&arguments.options.scenario]);
    let mut jobs = Vec::new();
    for protocol in &protocols {
        let mut outputs = if protocols.len() == 1 {
            arguments.outputs.clone()
        } else {
            arguments.outputs.named_for(protocol)
        };
        if protocol.spec().is_none() && (outputs.record.take().is_some() | outputs.watch_loops) {
            let message =
                format!("--record and --watch-loops work on routemend's own protocols, not on {protocol}");
            if protocols.len() == 1 {
                return Err(Error::BadInput(message));
            }
            eprintln!("routemend: {message}");
        }
        if outputs.flowmon.is_some() && protocol.to_string() == "ns3-dsr" {
            eprintln!(
                "routemend: --flowmon finds no flows under ns3-dsr: FlowMonitor follows UDP and TCP, and ns-3's DSR \
                 wraps them in a protocol of its own"
            );
        }
        outputs.check(inputs.clone())?;
        jobs.push(Job::new(protocol, arguments.seed, scenario.for_protocol(protocol), outputs));
    }
    if let Some(page) = &arguments.view {
        outputs::check_files(jobs.iter().flat_map(|job| job.outputs.files()).chain([page]), inputs)?;
    }
    scenario.warn_of_unused_parameters(&protocols);
    Ok(jobs)
}

fn render(arguments: &Arguments, scenario: &Scenario, results: &[RunResult]) -> String {
    if arguments.json {
        return results
            .iter()
            .map(|result| serde_json::to_string(result).expect("a result is plain data") + "\n")
            .collect();
    }
    let Scenario { nodes, duration, .. } = scenario;
    let name = arguments.options.scenario.display();
    format!(
        "{name}: {nodes} nodes, {} flows, {duration} s, range {} m, seed {}\n\n{}",
        results[0].flows.len(),
        results[0].range_m.unwrap_or(f64::NAN),
        arguments.seed,
        result::side_by_side(results)
    )
}
