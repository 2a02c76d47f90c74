//! A sweep from its request to its report, here or on other machines.

use std::collections::BTreeSet;
use std::num::NonZero;
use std::path::Path;

use crate::context::{Context, Listener, Progress};
use crate::error::Error;
use crate::report::{self, Report};
use crate::scenario::{Files, Scenario, Setup};
use crate::simulation::memory;
use crate::sweep::folder::Folder;
use crate::sweep::kept::{self, Keeping, Kept};
use crate::sweep::plan::{Axis, Plan, Seeds, Series};
use crate::sweep::{batch, local};

/// Protocols by values by seeds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    pub setup: Setup,
    pub seeds: Seeds,
    /// Several make a grid.
    pub vary: Vec<Axis>,
    /// The files to keep of each run. A run that the folder has without them is done again.
    pub keep: Vec<Kept>,
    /// Of the tables of nodes, in seconds; 1 by default.
    pub interval: Option<f64>,
}

impl Sweep {
    pub fn new(setup: Setup, seeds: Seeds) -> Self {
        Self { setup, seeds, vary: Vec::new(), keep: Vec::new(), interval: None }
    }
}

/// Where the missing runs are done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    Here,
    /// Wherever the caller runs [`Outcome::commands`].
    Commands,
    /// In a job array, of at most this many tasks.
    Slurm {
        tasks: Option<NonZero<usize>>,
    },
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// The names of the sweep's runs, done or not. The folder may hold others, of earlier sweeps.
    pub runs: Vec<String>,
    /// How many runs failed here. They are in no mean, and the same sweep tries them again.
    pub failed: usize,
    /// None if the runs were handed out, or if all failed.
    pub report: Option<Report>,
    /// With [`Placement::Commands`]: a shell command for each missing run.
    pub commands: Vec<String>,
    /// With [`Placement::Commands`]: the command that writes the report when they are done.
    pub report_command: Option<String>,
}

pub fn sweep(
    context: &Context,
    sweep: &Sweep,
    folder: &Path,
    placement: Placement,
    listener: Listener,
) -> Result<Outcome, Error> {
    let base = sweep.setup.draft(context)?;
    let protocols = base.unchecked().choose_protocols(&sweep.setup.protocols);
    let series = protocols.iter().map(|protocol| Series {
        label: None,
        protocol: protocol.clone(),
        settings: Vec::new(),
    });
    let mut plan = Plan::new(base, series.collect(), sweep.vary.clone(), sweep.seeds.0.clone());
    plan.keep = Keeping { files: sweep.keep.clone(), interval: sweep.interval };
    let files = Files::new(context);
    plan.settle(&files)?;
    let first = plan.run(0, &files)?.job.scenario;
    // The report knows an attribute by ns-3's spelling.
    for axis in &mut plan.axes {
        axis.key =
            first.ns3.keys().find(|name| name.eq_ignore_ascii_case(&axis.key)).unwrap_or(&axis.key).clone();
    }
    let with_cheats: Vec<_> =
        protocols.iter().flat_map(|protocol| first.protocols_and_cheats(protocol)).collect();
    Scenario { ns3: Default::default(), ..plan.base.unchecked() }
        .warn_of_unused_parameters(context, &with_cheats);
    first.warn_of_unused_parameters(context, &with_cheats);
    first.warn_of_foreign_groups(context, &protocols);
    let folder = Folder::at(folder)?;
    folder.check_takes(&plan)?;
    carry_out(&plan, &files, &folder, placement, listener)
}

/// For a settled plan, and a folder that takes it.
pub fn carry_out(
    plan: &Plan,
    files: &Files,
    folder: &Folder,
    placement: Placement,
    listener: Listener,
) -> Result<Outcome, Error> {
    let context = files.context;
    folder.begin(plan)?;
    for part in plan.code.keys() {
        context.code_of(part)?.iter().try_for_each(|code| folder.code().add(code))?;
    }
    let (mut missing, mut names) = (Vec::new(), BTreeSet::new());
    for index in 0..plan.runs() {
        let name = plan.run(index, files)?.name;
        if !names.insert(name.clone()) {
            continue;
        }
        match folder.runs().read(&name) {
            Some(Ok(_)) if kept::are_there(&plan.keep.outputs(folder.path(), &name)) => continue,
            Some(Err(flaw)) => context.warn(format!("{flaw}; that run is done again")),
            _ => {}
        }
        missing.push(index);
    }
    listener(Progress::Surveyed {
        folder: folder.path(),
        missing: missing.len(),
        runs: plan.distinct_runs(),
    });
    let mut outcome = Outcome { runs: names.into_iter().collect(), ..Outcome::default() };
    match placement {
        Placement::Commands => {
            outcome.commands = batch::commands(context, folder, plan, &missing)?;
            outcome.report_command = Some(batch::report_command(context, folder)?);
        }
        Placement::Slurm { tasks } if !missing.is_empty() => {
            batch::submit(context, folder, plan, &missing, tasks, listener)?;
        }
        Placement::Here | Placement::Slurm { .. } => {
            let at_once = context.at_once(missing.len());
            let memory_share = memory::share(at_once, at_once);
            outcome.failed = local::work(folder, plan, files, &missing, at_once, memory_share, listener)?;
            let has_results = outcome.failed < plan.distinct_runs();
            outcome.report = has_results.then(|| report::write(context, folder)).transpose()?;
        }
    }
    Ok(outcome)
}
