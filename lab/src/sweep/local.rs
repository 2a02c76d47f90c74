//! Doing runs on this machine.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::folder::{Failure, Folder};
use super::json::FlawKind;
use super::kept::{self, Unfinished};
use super::plan::{FORMAT, Plan, Run};
use super::shell;
use crate::context::{Listener, Progress};
use crate::error::Error;
use crate::parallel::on_threads;
use crate::scenario::{Files, Sources};
use crate::simulation::{self, Job, Messages};

struct Shift<'a> {
    folder: &'a Folder,
    plan: &'a Plan,
    files: &'a Files<'a>,
    sources: Sources,
    memory_share: u64,
    listener: Listener<'a>,
    failed: AtomicUsize,
    /// An error, such as a full disk, after which no run is started.
    fatal: OnceLock<Error>,
}

/// Returns how many of the runs failed. The listener has heard of each.
pub fn work(
    folder: &Folder,
    plan: &Plan,
    files: &Files,
    runs: &[usize],
    threads: usize,
    memory_share: u64,
    listener: Listener,
) -> Result<usize, Error> {
    listener(Progress::Began(runs.len()));
    let sources = folder.inputs().sources(&plan.files);
    let shift = Shift {
        folder,
        plan,
        files,
        sources,
        memory_share,
        listener,
        failed: 0.into(),
        fatal: OnceLock::new(),
    };
    // What another process is doing comes last: by then it is done, or that process has died.
    let put_off = on_threads(threads, runs, |&index| shift.attempt(index, false));
    on_threads(threads, &put_off.into_iter().flatten().collect::<Vec<_>>(), |&index| {
        shift.attempt(index, true)
    });
    shift.fatal.into_inner().map_or(Ok(shift.failed.into_inner()), Err)
}

impl Shift<'_> {
    /// Gives the index back if the run was put off.
    fn attempt(&self, index: usize, waits: bool) -> Option<usize> {
        if self.fatal.get().is_some() {
            return None;
        }
        let outcome = self.plan.run(index, self.files).and_then(|run| {
            let Some(_claim) = self.folder.claim(&run.name, waits) else { return Ok(Some(index)) };
            match self.folder.runs().read(&run.name) {
                Some(Ok(_)) if kept::are_there(&self.plan.keep.outputs(self.folder.path(), &run.name)) => {
                    (self.listener)(Progress::Advanced(1.0))
                }
                Some(Err(flaw)) if flaw.kind == FlawKind::Newer => return Err(flaw.refusal("")),
                _ => self.simulate(run)?,
            }
            (self.listener)(Progress::Ended);
            Ok(None)
        });
        outcome.map_err(|error| self.fatal.set(error)).unwrap_or(None)
    }

    fn simulate(&self, run: Run) -> Result<(), Error> {
        let unfinished = Unfinished::of(self.plan.keep.outputs(self.folder.path(), &run.name))?;
        let job = Job { sources: self.sources.clone(), outputs: unfinished.outputs.clone(), ..run.job };
        let context = self.files.context;
        match simulation::run(context, &job, self.memory_share, self.listener, Messages::Kept) {
            Ok(mut result) => {
                result.series = run.label;
                unfinished.finish()?;
                self.folder.store(&run.name, &result)
            }
            Err(error) => {
                context.running.check_not_stopped()?;
                self.failed.fetch_add(1, Ordering::Relaxed);
                let plugins =
                    job.code.iter().flat_map(|code| self.folder.code().arguments(&code.part, &code.digest));
                let arguments: Vec<String> = run.arguments.into_iter().chain(plugins).collect();
                let command = shell::routemend(&context.worker, &arguments)?;
                (self.listener)(Progress::Failed { error: &error, command: &command });
                self.folder.store_failure(&run.name, &Failure { format: FORMAT, command, error })
            }
        }
    }
}
