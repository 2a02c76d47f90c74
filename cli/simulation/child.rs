//! The child process: one job in, progress and a result out.

use std::fs::{self, File};
use std::io::{self, BufWriter, LineWriter, Write};
use std::path::Path;

use super::bridge::ffi;
use super::plan::plan;
use super::{Job, Report, memory, summary};
use crate::error::Error;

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

fn fail(cause: String) -> ! {
    report(&Report::Failed(cause));
    ffi::exit_without_teardown(1);
    unreachable!("the process has ended")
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
    if let Some(megabytes) = job.max_memory {
        let cause =
            format!("it needed more than its cap of {megabytes} MB of memory; the key max_memory sets that");
        memory::watch(megabytes, || fail(cause));
    }
    let plan = plan(&job).unwrap_or_else(|error| fail(error.to_string()));
    let mut observer = Observer { job, trace };
    let totals = ffi::simulate(&plan, &mut observer).unwrap_or_else(|error| {
        fail(error.what().replace("std::bad_alloc", "the system refused it more memory"))
    });
    observer.write_trace(|trace| trace.flush());
    report(&Report::Done(Box::new(summary::summarize(observer.job, &plan.flows, totals))));
    ffi::exit_without_teardown(0);
    Ok(())
}
