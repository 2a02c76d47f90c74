//! `routemend run`.

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::Error;
use crate::outputs::Outputs;
use crate::parallel::{cores, on_all_cores};
use crate::result::{self, RunResult};
use crate::scenario::{Files, Options, Scenario};
use crate::simulation::{self, Job, Messages, memory};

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
    #[command(flatten)]
    outputs: Outputs,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let draft = arguments.options.draft()?;
    let scenario = draft.clone().finish(&Files::default())?;
    draft.warn_of_overruled_settings(&[&scenario]);
    let jobs = plan(arguments, &scenario)?;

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
    for (job, outcome) in jobs.iter().zip(outcomes) {
        match outcome {
            Ok(result) => results.push(result),
            Err(cause) => failures.push(format!("the run of {} failed: {cause}", job.protocol)),
        }
    }
    if !results.is_empty() {
        crate::print(&render(arguments, &scenario, &results))?;
    }
    for result in &results {
        result.warnings().iter().for_each(|warning| eprintln!("routemend: {} {warning}", result.protocol));
    }
    if failures.is_empty() { Ok(()) } else { Err(Error::Failed(failures.join("\n"))) }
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
