//! The library's one way in.

use std::num::NonZero;
use std::path::{Path, PathBuf};

use crate::campaign::{self, Outcome, Placement, Sweep};
use crate::code;
use crate::comparison::{self, Comparison};
use crate::context::{Context, Listener};
use crate::error::Error;
use crate::outputs::{self, Outputs};
use crate::report::{self, Report, Table};
use crate::rerun::{self, Repetition};
use crate::scenario::Setup;
use crate::simulation::Episode;
use crate::studies::{self, Reproduction};
use crate::sweep::folder::Folder;
use crate::sweep::{batch, stored_code};
use crate::view;
use crate::worker::Worker;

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

    /// Whether `rerun` and `work` may run the code that a result folder holds. By default they may not.
    #[doc(hidden)]
    pub fn set_trusts_code(&mut self, trusts: bool) {
        self.0.trusts_code = trusts;
    }

    /// Runs a file of Python, or one of a result folder's code files. Specs can then name its parts.
    #[doc(hidden)]
    pub fn load_plugin(&self, file: &Path) -> Result<(), Error> {
        let refuse = |problem| Error::BadInput(format!("--plugin {}: {problem}", file.display()));
        let interpreter = code::interpreter().map_err(refuse)?;
        if file.extension().is_some_and(|extension| extension == "json") {
            self.0.adopt(stored_code::read(file)?).map_err(refuse)
        } else {
            interpreter.open(file).map_err(refuse)
        }
    }

    /// For another thread: ends the workers of the call that is under way, and lets no more start. A sweep keeps
    /// the runs that it has finished.
    pub fn stop(&self) {
        self.0.running.stop();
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

    /// Begins a run in which the caller chooses each next hop.
    #[doc(hidden)]
    pub fn episode(&self, setup: &Setup, seed: u64) -> Result<Episode, Error> {
        comparison::episode(&self.0, setup, seed)
    }

    /// Those of an [`Outcome::runs`] that are done.
    #[doc(hidden)]
    pub fn table(&self, folder: &Path, runs: &[String]) -> Result<Table, Error> {
        report::table(&Folder::at(folder)?, runs)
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
