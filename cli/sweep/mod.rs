//! `routemend sweep`: many runs into one folder, of which only the missing ones are done.

mod axis;
pub mod batch;
pub mod folder;
mod local;
pub mod plan;
mod shell;

use std::num::NonZero;
use std::path::PathBuf;

use folder::Folder;
use plan::{Axis, FORMAT, Plan, Seeds, Series};

use crate::error::Error;
use crate::scenario::{Files, Options, Scenario};
use crate::simulation::memory;
use crate::{parallel, report};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    options: Options,
    /// Runs each of a key's values, such as mobility.max_speed=5,10,20 or nodes=20..100:20; repeat it for a grid
    #[arg(long, value_name = "KEY=V1,V2")]
    vary: Vec<Axis>,
    /// Such as 1-10 or 1,4,7-9
    #[arg(long, default_value = "1-10")]
    seeds: Seeds,
    #[command(flatten)]
    placement: Placement,
}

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
    /// Prints a command for each missing run, for GNU parallel
    #[arg(long)]
    print_commands: bool,
}

pub fn sweep(arguments: &Arguments) -> Result<(), Error> {
    let base = arguments.options.draft()?;
    let protocols = base.unchecked().choose_protocols(&arguments.options.protocols);
    let series = protocols.iter().map(|protocol| Series {
        label: None,
        protocol: protocol.clone(),
        settings: Vec::new(),
    });
    let mut plan = Plan {
        format: FORMAT,
        base,
        series: series.collect(),
        axes: arguments.vary.clone(),
        seeds: arguments.seeds.0.clone(),
        study: None,
    };
    let files = Files::default();
    plan.check(&files)?;
    let first = plan.run(0, &files)?.job.scenario;
    // The report knows an attribute by ns-3's spelling.
    for axis in &mut plan.axes {
        axis.key =
            first.ns3.keys().find(|name| name.eq_ignore_ascii_case(&axis.key)).unwrap_or(&axis.key).clone();
    }
    Scenario { ns3: Default::default(), ..plan.base.unchecked().clone() }
        .warn_of_unused_parameters(&protocols);
    first.warn_of_unused_parameters(&protocols);
    arguments.placement.carry_out(&plan, &files, &Folder::at(&arguments.placement.out)?)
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
            return batch::submit(folder, plan, &missing, jobs);
        }
        let at_once = jobs.unwrap_or_else(parallel::cores).min(missing.len());
        let failed = local::work(folder, plan, files, &missing, at_once, memory::share(at_once, at_once))?;
        if failed < plan.runs() {
            report::write(folder)?;
        }
        fail_if_any(failed)
    }
}

fn fail_if_any(failed: usize) -> Result<(), Error> {
    match failed {
        0 => Ok(()),
        _ => Err(Error::Failed(format!(
            "{failed} of the runs failed, and are in no mean; the same command tries them again"
        ))),
    }
}
