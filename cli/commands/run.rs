//! `routemend run`.

use std::path::PathBuf;

use routemend_lab::{Error, Lab, Outputs, RunResult, Setup};

use super::setup::Options;
use super::{figures, view};
use crate::terminal::{self, Count};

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
    /// Writes one event a line: time, node, event, fields
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Writes a CSV with a row for each node and interval: its place, its energy and its packets
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,
    /// The length of that interval [default: 1]
    #[arg(long, value_name = "SECONDS", requires = "nodes")]
    interval: Option<f64>,
    /// Writes a capture for each node into this folder
    #[arg(long, value_name = "DIR")]
    pcap: Option<PathBuf>,
    /// Writes FlowMonitor's XML
    #[arg(long, value_name = "FILE")]
    flowmon: Option<PathBuf>,
    /// Writes NetAnim's XML
    #[arg(long, value_name = "FILE")]
    netanim: Option<PathBuf>,
    /// Writes each router's inputs into this folder, for `replay`
    #[arg(long, value_name = "DIR")]
    record: Option<PathBuf>,
    /// Checks for a forwarding loop at each route change, and stops with the cycle
    #[arg(long)]
    watch_loops: bool,
}

pub fn run(lab: &Lab, arguments: Arguments) -> Result<(), Error> {
    let Arguments {
        options,
        seed,
        json,
        view,
        trace,
        nodes,
        interval,
        pcap,
        flowmon,
        netanim,
        record,
        watch_loops,
    } = arguments;
    let (setup, mut outputs) = (Setup::from(options), Outputs::default());
    (outputs.view, outputs.trace, outputs.pcap, outputs.flowmon) = (view, trace, pcap, flowmon);
    (outputs.netanim, outputs.record, outputs.watch_loops) = (netanim, record, watch_loops);
    (outputs.nodes, outputs.interval) = (nodes, interval);
    let done =
        terminal::with_progress(lab, Count::Percent, |listener| lab.run(&setup, seed, &outputs, listener))?;
    terminal::print(&if json { json_lines(&done.results) } else { table(&setup, &done.results) })?;
    terminal::show_warnings(lab);
    done.page.iter().for_each(|page| view::announce(page));
    if done.failures.is_empty() { Ok(()) } else { Err(Error::Failed(done.failures.join("\n"))) }
}

fn json_lines(results: &[RunResult]) -> String {
    results
        .iter()
        .map(|result| serde_json::to_string(result).expect("a result is plain data") + "\n")
        .collect()
}

fn table(setup: &Setup, results: &[RunResult]) -> String {
    let Some(first) = results.first() else { return String::new() };
    format!(
        "{}: {} nodes, {} flows, {} s, range {} m, seed {}\n\n{}",
        setup.scenario.display(),
        first.nodes(),
        first.flows.len(),
        first.duration(),
        first.range_m.unwrap_or(f64::NAN),
        first.seed,
        figures::side_by_side(results)
    )
}
