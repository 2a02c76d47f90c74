//! `routemend sweep`, `reproduce`, `work` and `report`: the commands that fill a result folder.

use std::num::NonZero;
use std::path::{Path, PathBuf};

use routemend_lab::{
    Axis, Error, Kept, Lab, Outcome, Placement, Protocol, RadioModel, Report, Reproduction, Seeds, Sweep,
};

use super::setup::Options;
use crate::table::{self, Align};
use crate::terminal::{self, Count};

#[derive(clap::Args)]
pub struct SweepArguments {
    #[command(flatten)]
    options: Options,
    /// Runs each of a key's values, such as mobility.max_speed=5,10,20 or nodes=20..100:20; repeat it for a grid
    #[arg(long, value_name = "KEY=V1,V2")]
    vary: Vec<Axis>,
    /// Such as 1-10 or 1,4,7-9
    #[arg(long, default_value = "1-10")]
    seeds: Seeds,
    /// Keeps these files of each run, in the folder's nodes/ and traces/
    #[arg(long, value_name = "FILES", value_delimiter = ',', ignore_case = true)]
    keep: Vec<Kept>,
    /// With --keep nodes, the length of a row's interval [default: 1]
    #[arg(long, value_name = "SECONDS", requires = "keep")]
    interval: Option<f64>,
    #[command(flatten)]
    place: Place,
}

#[derive(clap::Args)]
pub struct StudyArguments {
    /// With all, each study gets a folder inside DIR
    #[arg(value_parser = ["prm", "lrcn", "ira", "optimization", "all"], ignore_case = true)]
    study: String,
    /// Keeps every protocol, and cuts seeds, speeds and duration
    #[arg(long)]
    quick: bool,
    #[arg(long, ignore_case = true, default_value_t = RadioModel::Fast)]
    radio: RadioModel,
    /// Other seeds than the study's, such as 1-3
    #[arg(long)]
    seeds: Option<Seeds>,
    /// Other top speeds than the study's, such as 1,10,20
    #[arg(long, value_delimiter = ',')]
    speeds: Vec<f64>,
    /// Gives this protocol alone the duration of --quick, since it is slow to simulate
    #[arg(long, value_name = "SPEC", value_delimiter = ',')]
    shorten: Vec<Protocol>,
    /// Changes a key of every run, such as radio.standard=g
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    #[command(flatten)]
    place: Place,
}

#[derive(clap::Args)]
pub struct WorkArguments {
    batch: PathBuf,
    /// Which part, from 0
    part: usize,
    /// Into how many parts the batch is dealt
    parts: NonZero<usize>,
    /// Runs the Python code that the batch's folder holds
    #[arg(long)]
    trust_code: bool,
}

/// Where runs are done, and where their results go.
#[derive(clap::Args)]
struct Place {
    /// The result folder; runs that it already has are not done again
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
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

impl Place {
    fn placement(&self) -> Placement {
        match self {
            Self { slurm: true, .. } => Placement::Slurm { tasks: self.tasks },
            Self { print_commands: true, .. } => Placement::Commands,
            _ => Placement::Here,
        }
    }
}

pub fn sweep(
    lab: &mut Lab,
    SweepArguments { options, vary, seeds, keep, interval, place }: SweepArguments,
) -> Result<(), Error> {
    let mut sweep = Sweep::new(options.into(), seeds);
    (sweep.vary, sweep.keep, sweep.interval) = (vary, keep, interval);
    lab.set_jobs(place.jobs);
    let outcome = terminal::with_progress(lab, Count::Runs, |listener| {
        lab.sweep(&sweep, &place.out, place.placement(), listener)
    })?;
    show(lab, &[outcome])
}

pub fn reproduce(lab: &mut Lab, arguments: StudyArguments) -> Result<(), Error> {
    let StudyArguments { study, quick, radio, seeds, speeds, shorten, settings, place } = arguments;
    let mut wanted = Reproduction::new(study);
    (wanted.quick, wanted.radio, wanted.seeds) = (quick, radio, seeds);
    (wanted.speeds, wanted.shorten, wanted.settings) = (speeds, shorten, settings);
    lab.set_jobs(place.jobs);
    let outcomes = terminal::with_progress(lab, Count::Runs, |listener| {
        lab.reproduce(&wanted, &place.out, place.placement(), listener)
    })?;
    show(lab, &outcomes)
}

pub fn work(
    lab: &mut Lab,
    WorkArguments { batch, part, parts, trust_code }: WorkArguments,
) -> Result<(), Error> {
    lab.set_trusts_code(trust_code);
    fail_if_any(terminal::with_progress(lab, Count::Runs, |listener| {
        lab.work(&batch, part, parts, listener)
    })?)
}

pub fn report(lab: &Lab, folder: &Path) -> Result<(), Error> {
    let reports = lab.report(folder)?;
    terminal::show_warnings(lab);
    reports.iter().try_for_each(show_report)
}

fn show(lab: &Lab, outcomes: &[Outcome]) -> Result<(), Error> {
    terminal::show_warnings(lab);
    for outcome in outcomes {
        outcome.report.iter().try_for_each(show_report)?;
        terminal::print(&outcome.commands.iter().map(|command| format!("{command}\n")).collect::<String>())?;
        outcome
            .report_command
            .iter()
            .for_each(|command| eprintln!("routemend: when they are done: {command}"));
    }
    fail_if_any(outcomes.iter().map(|outcome| outcome.failed).sum())
}

fn show_report(Report { page, title, cautions, means, verdicts, .. }: &Report) -> Result<(), Error> {
    let cautions: String = cautions.iter().map(|caution| format!("{caution}\n")).collect();
    let (means, gap) = (table::render(means, Align::Right), if verdicts.is_empty() { "" } else { "\n" });
    terminal::print(&format!("{title}\n{cautions}\n{means}{gap}{}\n", table::render(verdicts, Align::Left)))?;
    eprintln!("routemend: wrote {}, with results.csv and figures/", page.display());
    Ok(())
}

fn fail_if_any(failed: usize) -> Result<(), Error> {
    match failed {
        0 => Ok(()),
        _ => Err(Error::Failed(format!(
            "{failed} of the runs failed, and are in no mean; the same command tries them again"
        ))),
    }
}
