//! Doing runs on this machine.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::folder::{Failure, Folder};
use super::plan::{FORMAT, Plan, Run};
use super::shell;
use crate::error::Error;
use crate::parallel::on_threads;
use crate::scenario::Files;
use crate::simulation::{self, Messages};

const STEPS_A_RUN: u64 = 1000;
/// How often a log, which shows no bar, gets a line.
const LOG_LINES: usize = 20;

struct Worker<'a> {
    folder: &'a Folder,
    plan: &'a Plan,
    files: &'a Files,
    memory_share: u64,
    bar: ProgressBar,
    began: Instant,
    total: usize,
    ended: AtomicUsize,
    failed: AtomicUsize,
    /// An error, such as a full disk, after which no run is started.
    fatal: OnceLock<Error>,
}

/// Returns how many of the runs failed. Each of those has been reported.
pub fn work(
    folder: &Folder,
    plan: &Plan,
    files: &Files,
    runs: &[usize],
    threads: usize,
    memory_share: u64,
) -> Result<usize, Error> {
    let style = ProgressStyle::with_template("{wide_bar} {msg}, {eta} left").expect("the template is valid");
    let bar = ProgressBar::new(STEPS_A_RUN * runs.len() as u64).with_style(style);
    bar.set_message(format!("0 of {} runs", runs.len()));
    let worker = Worker {
        folder,
        plan,
        files,
        memory_share,
        bar,
        began: Instant::now(),
        total: runs.len(),
        ended: 0.into(),
        failed: 0.into(),
        fatal: OnceLock::new(),
    };
    // What another process is doing comes last: by then it is done, or that process has died.
    let put_off = on_threads(threads, runs, |&index| worker.attempt(index, false));
    on_threads(threads, &put_off.into_iter().flatten().collect::<Vec<_>>(), |&index| {
        worker.attempt(index, true)
    });
    worker.bar.finish_and_clear();
    worker.fatal.into_inner().map_or(Ok(worker.failed.into_inner()), Err)
}

impl Worker<'_> {
    /// Gives the index back if the run was put off.
    fn attempt(&self, index: usize, waits: bool) -> Option<usize> {
        if self.fatal.get().is_some() {
            return None;
        }
        let outcome = self.plan.run(index, self.files).and_then(|run| {
            let Some(_claim) = self.folder.claim(&run.name, waits) else { return Ok(Some(index)) };
            if self.folder.has_result(&run.name) {
                self.bar.inc(STEPS_A_RUN);
            } else {
                self.simulate(run)?;
            }
            self.count_run();
            Ok(None)
        });
        outcome.map_err(|error| self.fatal.set(error)).unwrap_or(None)
    }

    fn simulate(&self, run: Run) -> Result<(), Error> {
        let progress = |fraction: f64| self.bar.inc((fraction * STEPS_A_RUN as f64).round() as u64);
        match simulation::run(&run.job, self.memory_share, &progress, Messages::Kept) {
            Ok(mut result) => {
                result.series = run.label;
                self.folder.store(&run.name, &result)
            }
            Err(error) => {
                self.failed.fetch_add(1, Ordering::Relaxed);
                let (command, error) = (shell::routemend(&run.arguments)?, error.to_string());
                self.bar.suspend(|| eprintln!("routemend: a run failed: {error}\n  {command}"));
                self.folder.store_failure(&run.name, &Failure { format: FORMAT, command, error })
            }
        }
    }

    fn count_run(&self) {
        let (ended, total) = (self.ended.fetch_add(1, Ordering::Relaxed) + 1, self.total);
        self.bar.set_message(format!("{ended} of {total} runs"));
        if self.bar.is_hidden() && total > 1 && ended % total.div_ceil(LOG_LINES) == 0 {
            let left = self.began.elapsed().mul_f64((total - ended) as f64 / ended as f64);
            eprintln!("routemend: {ended} of {total} runs, {} left", HumanDuration(left));
        }
    }
}
