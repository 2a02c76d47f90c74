//! What all work shares: the program that simulates, the code that it gets, and where warnings and progress go.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::Path;
use std::sync::Mutex;

use crate::code::{self, Code};
use crate::error::Error;
use crate::parallel;
use crate::protocol::Protocol;
use crate::worker::{Running, Worker};

/// What happens while a call is under way.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// A result folder lacks `missing` of its `runs`.
    Surveyed { folder: &'a Path, missing: usize, runs: usize },
    /// This many runs begin on this machine.
    Began(usize),
    /// This share of one run was simulated since its last report.
    Advanced(f64),
    /// A run has ended, or another process has done it.
    Ended,
    /// A run of a sweep failed. The command does it alone.
    Failed { error: &'a str, command: &'a str },
    /// A line that a single run wrote to its standard error, such as a warning of ns-3.
    Message(&'a str),
    /// A line of a trace that was sent to `/dev/stdout`.
    Output(&'a str),
    /// Slurm has taken `runs` as the `tasks` of the array `job`.
    Submitted { job: &'a str, runs: usize, tasks: usize },
    /// Slurm's `job` will write the report, and all jobs write their logs into `logs`.
    ReportScheduled { job: &'a str, logs: &'a Path },
}

/// It is called from several threads.
pub type Listener<'a> = &'a (dyn Fn(Progress) + Sync);

#[derive(Debug)]
pub struct Context {
    pub worker: Worker,
    pub jobs: Option<NonZero<usize>>,
    /// Whether code that a result folder holds may be run.
    pub trusts_code: bool,
    pub running: Running,
    /// By part. It is taken once, so that all runs get the same.
    code: Mutex<BTreeMap<String, Option<Code>>>,
    warnings: Mutex<Vec<String>>,
}

impl Context {
    pub fn new(worker: Worker) -> Self {
        let (running, code, warnings) = Default::default();
        Self { worker, jobs: None, trusts_code: false, running, code, warnings }
    }

    /// None for a part that is compiled in, or unknown.
    pub fn code_of(&self, part: &str) -> Result<Option<Code>, Error> {
        let Ok(interpreter) = code::interpreter() else { return Ok(None) };
        let mut known = self.code.lock().expect("no holder panics");
        if !known.contains_key(part) {
            known.insert(part.to_owned(), interpreter.code_of(part).map_err(Error::BadInput)?);
        }
        Ok(known[part].clone())
    }

    /// Of all their parts.
    pub fn code_for(&self, protocols: &[Protocol]) -> Result<Vec<Code>, Error> {
        let mut parts: Vec<&str> = protocols.iter().flat_map(Protocol::part_names).collect();
        parts.sort_unstable();
        parts.dedup();
        parts.into_iter().filter_map(|part| self.code_of(part).transpose()).collect()
    }

    /// Runs stored code, and gives it to the runs of its part.
    pub fn adopt(&self, code: Code) -> Result<(), String> {
        code::interpreter()?.load(&code)?;
        self.code.lock().expect("no holder panics").insert(code.part.clone(), Some(code));
        Ok(())
    }

    /// How many of these runs go at once.
    pub fn at_once(&self, runs: usize) -> usize {
        self.jobs.map_or_else(parallel::cores, NonZero::get).min(runs)
    }

    pub fn warn(&self, warning: String) {
        self.warnings.lock().expect("no holder panics").push(warning);
    }

    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.warnings.lock().expect("no holder panics"))
    }
}
