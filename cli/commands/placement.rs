//! Carries out a plan here or elsewhere, and reports on it.

use std::num::NonZero;
use std::path::PathBuf;

use crate::error::Error;
use crate::scenario::Files;
use crate::simulation::memory;
use crate::sweep::folder::Folder;
use crate::sweep::plan::Plan;
use crate::sweep::{batch, fail_if_any, local};
use crate::{parallel, report};

/// Where runs are done, and where their results go.
#[derive(clap::Args)]
pub struct Placement {
    /// The result folder; runs that it already has are not done again
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// How many runs at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Submits the missing runs to Slurm as a job array; the folder must be on a shared disk
    #[arg(long, conflicts_with = "print_commands")]
    slurm: bool,
    /// With --slurm, at most this many tasks share the runs; one more job writes the report
    #[arg(long, value_name = "N", requires = "slurm")]
    tasks: Option<NonZero<usize>>,
    /// Prints a command for each missing run, for GNU parallel
    #[arg(long)]
    print_commands: bool,
}

impl Placement {
    pub fn is_local(&self) -> bool {
        !self.slurm && !self.print_commands
    }

    pub fn carry_out(&self, plan: &Plan, files: &Files, folder: &Folder) -> Result<(), Error> {
        folder.begin(plan)?;
        let mut missing = Vec::new();
        for index in 0..plan.runs() {
            missing.extend((!folder.has_result(&plan.run(index, files)?.name)).then_some(index));
        }
        eprintln!(
            "routemend: {}: {} of {} runs are missing",
            folder.path().display(),
            missing.len(),
            plan.runs()
        );
        let jobs = self.jobs.map(NonZero::get);
        if self.print_commands {
            return batch::print_commands(folder, plan, &missing);
        }
        if self.slurm && !missing.is_empty() {
            let limits = batch::Limits { tasks: self.tasks.map(NonZero::get), at_once: jobs };
            return batch::submit(folder, plan, &missing, &limits);
        }
        let at_once = jobs.unwrap_or_else(parallel::cores).min(missing.len());
        let failed = local::work(folder, plan, files, &missing, at_once, memory::share(at_once, at_once))?;
        if failed < plan.runs() {
            report::write(folder)?;
        }
        fail_if_any(failed)
    }
}
