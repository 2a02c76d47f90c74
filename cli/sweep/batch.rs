//! Runs that are handed to other processes: to GNU parallel, or to Slurm.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde::{Deserialize, Serialize};

use super::folder::{Folder, read_json};
use super::plan::{FORMAT, Plan};
use super::{local, shell};
use crate::error::Error;
use crate::scenario::Files;
use crate::simulation::memory;
use crate::{digest, parallel};

const BATCHES: &str = "batches";
/// Slurm's default for MaxArraySize, less the index that it does not allow.
const DEFAULT_ARRAY_SIZE: usize = 1000;

#[derive(Serialize, Deserialize)]
struct Batch {
    format: u32,
    plan: Plan,
    runs: Vec<usize>,
}

#[derive(clap::Args)]
pub struct WorkArguments {
    batch: PathBuf,
    /// Which part, from 0
    part: usize,
    /// Into how many parts the batch is dealt
    parts: std::num::NonZero<usize>,
}

/// `routemend work`.
pub fn work(arguments: &WorkArguments) -> Result<(), Error> {
    let batch: Batch = read_json(&arguments.batch, FORMAT)?;
    let folder = Folder::at(&arguments.batch.with_file_name(".."))?;
    let share = batch.runs.into_iter().skip(arguments.part).step_by(arguments.parts.get());
    let runs: Vec<usize> = share.filter(|&index| index < batch.plan.runs()).collect();
    // GNU parallel starts a part for each core. Slurm shows a task only its own cores, and limits it itself.
    let memory_share = memory::share(1, parallel::cores().min(arguments.parts.get()));
    super::fail_if_any(local::work(&folder, &batch.plan, &Files::default(), &runs, 1, memory_share)?)
}

/// Returns the file's path. Its name tells its content, so a later sweep never changes it.
fn store(folder: &Folder, plan: &Plan, runs: &[usize]) -> Result<String, Error> {
    let batch = Batch { format: FORMAT, plan: plan.clone(), runs: runs.to_vec() };
    let name = format!("{BATCHES}/{}.json", digest::of(&serde_json::to_string(&batch).expect("plain data")));
    folder.write_json(&name, &batch)?;
    Ok(folder.path().join(name).display().to_string())
}

pub fn print_commands(folder: &Folder, plan: &Plan, runs: &[usize]) -> Result<(), Error> {
    let command = shell::routemend(&["work", &store(folder, plan, runs)?])?;
    if command.contains('\n') {
        return Err(Error::BadInput(
            "a path with a line break in it cannot be printed on one line".to_owned(),
        ));
    }
    crate::print(
        &(0..runs.len()).map(|part| format!("{command} {part} {}\n", runs.len())).collect::<String>(),
    )?;
    eprintln!("routemend: when they are done: {}", report_command(folder)?);
    Ok(())
}

fn report_command(folder: &Folder) -> Result<String, Error> {
    shell::routemend(&["report", &folder.path().display().to_string()])
}

/// How much of a cluster a sweep may take.
pub struct Limits {
    pub tasks: Option<usize>,
    pub at_once: Option<usize>,
}

/// Submits one array, whose tasks share the runs if it cannot have a task for each; then the report.
pub fn submit(folder: &Folder, plan: &Plan, runs: &[usize], limits: &Limits) -> Result<(), Error> {
    let most = array_size(&slurm("scontrol", &["show", "config"])?);
    let tasks = limits.tasks.into_iter().fold(most.min(runs.len()), usize::min);
    let batch = store(folder, plan, runs)?;
    let stem = batch.trim_end_matches(".json");
    let submit = |option: String, suffix: &str, command: String| {
        let script = format!("{stem}{suffix}.sh");
        folder.write(&script, format!("#!/bin/sh\nexec {command}\n").as_bytes())?;
        sbatch(&option, &log_pattern(stem), &script)
    };
    let work = format!("{} \"$SLURM_ARRAY_TASK_ID\" {tasks}", shell::routemend(&["work", &batch])?);
    let throttle = limits.at_once.map(|count| format!("%{count}")).unwrap_or_default();
    let array = submit(format!("--array=0-{}{throttle}", tasks - 1), "", work)?;
    eprintln!("routemend: submitted {} runs as the {tasks} tasks of Slurm job {array}", runs.len());
    let report = submit(format!("--dependency=afterany:{array}"), "-report", report_command(folder)?)?;
    eprintln!(
        "routemend: job {report} then writes the report; logs go to {}",
        Path::new(stem).with_file_name("").display()
    );
    Ok(())
}

/// Slurm opens the log, so that it can write there why it ended a task.
fn log_pattern(stem: &str) -> String {
    // sbatch expands nothing in a name with a backslash, so those tasks share one log.
    if stem.contains('\\') {
        format!("{}.log", stem.replace('\\', r"\\"))
    } else {
        format!("{}-%j.log", stem.replace('%', "%%"))
    }
}

/// Returns the job's number.
fn sbatch(option: &str, log: &str, script: &str) -> Result<String, Error> {
    let output = format!("--output={log}");
    let arguments = ["--parsable", "--job-name=routemend", "--open-mode=append", &output, option, script];
    match slurm("sbatch", &arguments) {
        Ok(answer) => Ok(answer.trim().split(';').next().unwrap_or_default().to_owned()),
        Err(Error::Failed(problem)) if problem.contains("submit limit") => {
            Err(Error::Failed(format!("{problem}\neach task counts as a job: ask for fewer with --tasks")))
        }
        Err(error) => Err(error),
    }
}

fn slurm(program: &str, arguments: &[&str]) -> Result<String, Error> {
    let output = Command::new(program).args(arguments).output();
    let output =
        output.map_err(|error| Error::Failed(format!("--slurm needs Slurm's {program}: {error}")))?;
    if !output.status.success() {
        return Err(Error::Failed(format!(
            "{program} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Each task also counts as a job, so half of the cluster's jobs are left to others.
fn array_size(configuration: &str) -> usize {
    let setting = |name: &str| {
        let (_, rest) = configuration.split_once(name)?;
        rest.trim_start_matches([' ', '=']).split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    let size = setting("MaxArraySize").unwrap_or(DEFAULT_ARRAY_SIZE);
    let others = [setting("max_array_tasks"), setting("MaxJobCount").map(|jobs| jobs / 2)];
    others.into_iter().flatten().fold(size, usize::min).max(1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tightest_limit_holds() {
        let sizes = "MaxArraySize            = 1001\nMaxJobCount             = 10000\n";
        assert_eq!(super::array_size(sizes), 1001);
        assert_eq!(super::array_size(&format!("{sizes}SchedulerParameters = max_array_tasks=30,x=1")), 30);
        assert_eq!(super::array_size("MaxArraySize = 1001\nMaxJobCount = 100"), 50);
    }
}
