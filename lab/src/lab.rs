//! The library's one way in.

use std::num::NonZero;
use std::path::{Path, PathBuf};

use crate::campaign::{self, Outcome, Placement, Sweep};
use crate::comparison::{self, Comparison};
use crate::context::{Context, Listener, Worker};
use crate::error::Error;
use crate::outputs::{self, Outputs};
use crate::report::{self, Report};
use crate::rerun::{self, Repetition};
use crate::scenario::Setup;
use crate::studies::{self, Reproduction};
use crate::sweep::batch;
use crate::view;

/// Each method does what the subcommand of `routemend` with its name does.
#[derive(Debug)]
pub struct Lab(Context);

impl Lab {
    pub fn new(worker: Worker) -> Self {
        Self(Context::new(worker))
    }

    /// How many runs go at once, or how many tasks of Slurm. The default is one run for each core.
    pub fn set_jobs(&mut self, jobs: Option<NonZero<usize>>) {
        self.0.jobs = jobs;
    }

    /// Those that arose since the last call, also in work that then failed. A [`Listener`] may call it, to
    /// show them before the runs end.
    pub fn take_warnings(&self) -> Vec<String> {
        self.0.take_warnings()
    }

    /// Simulates a scenario once for each protocol.
    pub fn run(
        &self,
        setup: &Setup,
        seed: u64,
        outputs: &Outputs,
        listener: Listener,
    ) -> Result<Comparison, Error> {
        comparison::run(&self.0, setup, seed, outputs, listener)
    }

    /// Does the runs that the folder lacks, and writes its report.
    pub fn sweep(
        &self,
        sweep: &Sweep,
        folder: &Path,
        placement: Placement,
        listener: Listener,
    ) -> Result<Outcome, Error> {
        campaign::sweep(&self.0, sweep, folder, placement, listener)
    }

    /// Repeats a paper's experiments. There is an outcome for each study.
    pub fn reproduce(
        &self,
        reproduction: &Reproduction,
        folder: &Path,
        placement: Placement,
        listener: Listener,
    ) -> Result<Vec<Outcome>, Error> {
        studies::reproduce(&self.0, reproduction, folder, placement, listener)
    }

    /// Does one of the `parts` into which a batch of runs was dealt, from 0. Returns how many runs failed.
    pub fn work(
        &self,
        batch: &Path,
        part: usize,
        parts: NonZero<usize>,
        listener: Listener,
    ) -> Result<usize, Error> {
        batch::work(&self.0, batch, part, parts, listener)
    }

    /// Writes a result folder's report again; in the folder of all studies, that of each.
    pub fn report(&self, folder: &Path) -> Result<Vec<Report>, Error> {
        report::report(&self.0, folder, &studies::names())
    }

    /// Does every run of a result folder again, and changes nothing in it. `inputs` stand in for the files
    /// of which it holds no copy.
    pub fn rerun(
        &self,
        folder: &Path,
        inputs: &[PathBuf],
        listener: Listener,
    ) -> Result<Vec<Repetition>, Error> {
        rerun::rerun(&self.0, folder, &studies::names(), inputs, listener)
    }

    /// Writes a page that plays these traces side by side.
    pub fn view(&self, traces: &[PathBuf], page: &Path) -> Result<(), Error> {
        outputs::check_files([&page.to_owned()], traces)?;
        view::write(page, &view::page(traces, None, Vec::new())?)
    }
}
