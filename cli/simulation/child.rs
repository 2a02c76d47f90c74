//! The child process: one job in, progress and a result out.

use std::fs::{self, File};
use std::io::{self, BufWriter, LineWriter, Write};
use std::path::Path;

use super::bridge::ffi::{self, EnergyPlan, Plan, Point, Setting};
use super::{Job, Report, summary};
use crate::error::Error;
use crate::scenario::RadioModel;

const NANOSECONDS: i64 = 1_000_000_000;

/// Receives what the simulation tells while it runs.
pub struct Observer {
    job: Job,
    trace: Option<Box<dyn Write>>,
}

impl Observer {
    pub fn progress(&mut self, fraction: f64) {
        report(&Report::Progress(fraction));
    }

    pub fn trace(&mut self, nanoseconds: i64, node: u32, event: &str, fields: &str) {
        let (seconds, fraction) = (nanoseconds / NANOSECONDS, nanoseconds % NANOSECONDS);
        self.write_trace(|trace| writeln!(trace, "{seconds}.{fraction:09} {node} {event} {fields}"));
    }

    pub fn flow_monitor(&mut self, xml: &str) {
        if let Some(path) = &self.job.outputs.flowmon {
            stop_unless_written(path, fs::write(path, format!("<?xml version=\"1.0\" ?>\n{xml}")));
        }
    }

    fn write_trace(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if let Some((trace, path)) = self.trace.as_mut().zip(self.job.outputs.trace.as_ref()) {
            stop_unless_written(path, write(trace));
        }
    }
}

fn stop_unless_written(path: &Path, written: io::Result<()>) {
    if let Err(error) = written {
        eprintln!("routemend: cannot write {}: {error}", path.display());
        ffi::exit_without_teardown(1);
    }
}

/// With the parent gone, nobody wants the rest.
fn report(report: &Report) {
    let line = serde_json::to_string(report).expect("a report is plain data");
    if writeln!(io::stdout(), "{line}").is_err() {
        ffi::exit_without_teardown(1);
    }
}

/// A pipe gets whole lines, since it may be the one that carries the reports.
fn open_trace(path: &Path) -> io::Result<Box<dyn Write>> {
    let file = File::create(path)?;
    Ok(if file.metadata()?.is_file() {
        Box::new(BufWriter::new(file))
    } else {
        Box::new(LineWriter::new(file))
    })
}

pub fn serve() -> Result<(), Error> {
    let job: Job =
        serde_json::from_reader(io::stdin().lock()).map_err(|error| Error::BadInput(error.to_string()))?;
    let open = |path: &Path| {
        open_trace(path).map_err(|error| Error::Failed(format!("cannot write {}: {error}", path.display())))
    };
    let trace = job.outputs.trace.as_deref().map(open).transpose()?;
    let mut observer = Observer { job, trace };
    let totals = ffi::simulate(&plan(&observer.job), &mut observer)
        .map_err(|error| Error::Failed(error.to_string()))?;
    observer.write_trace(|trace| trace.flush());
    report(&Report::Done(Box::new(summary::summarize(observer.job, totals))));
    ffi::exit_without_teardown(0);
    Ok(())
}

fn plan(job: &Job) -> Plan {
    let scenario = &job.scenario;
    let point = |&[x, y]: &[f64; 2]| Point { x, y };
    Plan {
        protocol: job.protocol.to_string(),
        settings: scenario.settings().map(|(key, value)| Setting { key, value }).collect(),
        seed: job.seed,
        nodes: scenario.nodes,
        area: point(&scenario.area),
        duration: scenario.duration,
        min_speed: scenario.mobility.min_speed,
        max_speed: scenario.mobility.max_speed,
        pause: scenario.mobility.pause,
        positions: scenario.mobility.positions.iter().map(point).collect(),
        flows: scenario.traffic.flows,
        rate: scenario.traffic.rate,
        bytes: scenario.traffic.bytes,
        earliest_start: scenario.traffic.start[0],
        latest_start: scenario.traffic.start[1],
        reactive_share: scenario.traffic.reactive_share,
        fast_radio: scenario.radio.model == RadioModel::Fast,
        rts: scenario.radio.rts,
        fading: scenario.radio.fading,
        energy: scenario.energy.as_ref().map_or_else(EnergyPlan::default, |energy| EnergyPlan {
            initial_joules: energy.initial_joules,
            transmit_watts: energy.transmit_watts,
            receive_watts: energy.receive_watts,
            idle_watts: energy.idle_watts,
            downs_interface: !job.protocol.is_stock(),
        }),
        trace: job.outputs.trace.is_some(),
        flow_monitor: job.outputs.flowmon.is_some(),
        pcap_prefix: job
            .outputs
            .pcap
            .as_ref()
            .map(|folder| folder.join("node").display().to_string())
            .unwrap_or_default(),
    }
}
