//! What all work shares: the program that simulates, and where warnings and progress go.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use crate::parallel;

/// The program that is started for each simulation: the `routemend` command, or any that calls
/// [`serve_if_worker`](crate::serve_if_worker). Runs that are handed to other machines need the command.
#[derive(Clone, Debug)]
pub struct Worker {
    pub(crate) program: PathBuf,
    pub(crate) arguments: Vec<OsString>,
}

impl Worker {
    pub fn new(program: impl Into<PathBuf>) -> Self {
        Self { program: program.into(), arguments: Vec::new() }
    }

    /// They come before those that say what to do, as `-m routemend` would after `python`.
    pub fn with_arguments(mut self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self.arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        command
    }
}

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
    warnings: Mutex<Vec<String>>,
}

impl Context {
    pub fn new(worker: Worker) -> Self {
        Self { worker, jobs: None, warnings: Mutex::default() }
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
