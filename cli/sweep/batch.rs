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

/// Submits one array, whose tasks share the runs if it cannot have a task for each; then the report.
pub fn submit(folder: &Folder, plan: &Plan, runs: &[usize], at_once: Option<usize>) -> Result<(), Error> {
    let tasks = runs.len().min(array_size(&slurm("scontrol", &["show", "config"])?));
    let batch = store(folder, plan, runs)?;
    let stem = batch.trim_end_matches(".json");
    // The script opens its own log, since sbatch would expand any % in the path.
    let script = |suffix: &str, command: String| -> Result<String, Error> {
        let path = format!("{stem}{suffix}.sh");
        let log = shell::quote(stem)?;
        folder.write(
            &path,
            format!("#!/bin/sh\nexec >>{log}-\"$SLURM_JOB_ID\".log 2>&1\nexec {command}\n").as_bytes(),
        )?;
        Ok(path)
    };
    let work = format!("{} \"$SLURM_ARRAY_TASK_ID\" {tasks}", shell::routemend(&["work", &batch])?);
    let throttle = at_once.map(|count| format!("%{count}")).unwrap_or_default();
    let array = sbatch(&format!("--array=0-{}{throttle}", tasks - 1), &script("", work)?)?;
    eprintln!("routemend: submitted {} runs as the {tasks} tasks of Slurm job {array}", runs.len());
    let report =
        sbatch(&format!("--dependency=afterany:{array}"), &script("-report", report_command(folder)?)?)?;
    eprintln!(
        "routemend: job {report} then writes the report; logs go to {}",
        Path::new(stem).with_file_name("").display()
    );
    Ok(())
}

/// Returns the job's number.
fn sbatch(option: &str, script: &str) -> Result<String, Error> {
    let answer =
        slurm("sbatch", &["--parsable", "--job-name=routemend", "--output=/dev/null", option, script])?;
    Ok(answer.trim().split(';').next().unwrap_or_default().to_owned())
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
