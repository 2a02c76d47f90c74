//! `routemend run`.

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::Error;
use crate::outputs::Outputs;
use crate::protocol::Protocol;
use crate::result::{self, RunResult};
use crate::scenario::{self, RadioModel, Scenario};
use crate::simulation::{self, Job};

const PROGRESS_STEPS: u64 = 1000;

#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML file, or a built-in name: prm, lrcn, ira
    scenario: PathBuf,
    /// A protocol to run, such as aodv+prm; repeat it to compare several [default: the scenario's]
    #[arg(long = "protocol", short, value_name = "SPEC", value_delimiter = ',')]
    protocols: Vec<Protocol>,
    /// Decides movement, traffic and every other random draw
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
    /// The radio model [default: the scenario's]
    #[arg(long, ignore_case = true)]
    radio: Option<RadioModel>,
    /// Changes a key of the scenario, such as mobility.max_speed=20
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Prints a JSON object a line, in place of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    outputs: Outputs,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let mut scenario = scenario::load(&arguments.scenario, &arguments.settings)?;
    scenario.radio.model = arguments.radio.unwrap_or(scenario.radio.model);
    let jobs = plan(arguments, &scenario)?;

    let bar = ProgressBar::new(PROGRESS_STEPS * jobs.len() as u64);
    bar.set_style(
        ProgressStyle::with_template("simulating {wide_bar} {percent}%, {eta} left")
            .expect("the template is valid"),
    );
    let outcomes =
        simulation::run_all(&jobs, &|fraction| bar.inc((fraction * PROGRESS_STEPS as f64).round() as u64));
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
    let mut protocols: Vec<&Protocol> = Vec::new();
    for protocol in if arguments.protocols.is_empty() { &scenario.protocols } else { &arguments.protocols } {
        if !protocols.contains(&protocol) {
            protocols.push(protocol);
        }
    }
    let job = |protocol: &&Protocol| {
        let outputs = if protocols.len() == 1 {
            arguments.outputs.clone()
        } else {
            arguments.outputs.named_for(protocol)
        };
        outputs.check(&arguments.scenario)?;
        Ok(Job {
            protocol: (*protocol).clone(),
            seed: arguments.seed,
            scenario: scenario.for_protocol(protocol),
            outputs,
        })
    };
    let jobs: Vec<Job> = protocols.iter().map(job).collect::<Result<_, Error>>()?;
    for (key, _) in scenario.settings() {
        if !jobs.iter().any(|job| job.scenario.settings().any(|(used, _)| used == key)) {
            eprintln!("routemend: {key} has no effect on the protocols of this run");
        }
    }
    Ok(jobs)
}

fn render(arguments: &Arguments, scenario: &Scenario, results: &[RunResult]) -> String {
    if arguments.json {
        return results
            .iter()
            .map(|result| serde_json::to_string(result).expect("a result is plain data") + "\n")
            .collect();
    }
    let Scenario { nodes, duration, traffic, .. } = scenario;
    let name = arguments.scenario.display();
    format!(
        "{name}: {nodes} nodes, {} flows, {duration} s, seed {}\n\n{}",
        traffic.flows,
        arguments.seed,
        result::side_by_side(results)
    )
}
