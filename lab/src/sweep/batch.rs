//! Runs that are handed to other processes: to GNU parallel, or to Slurm.

use std::num::NonZero;
use std::path::Path;
use std::process::Command;

use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::plan::{FORMAT, Plan, Series};
use super::{atomic, json, local, shell};
use crate::context::{Context, Listener, Progress};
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

/// Returns how many runs failed.
pub fn work(
    context: &Context,
    path: &Path,
    part: usize,
    parts: NonZero<usize>,
    listener: Listener,
) -> Result<usize, Error> {
    let Batch { plan, runs, .. } =
        json::read(path, FORMAT).map_err(|flaw| flaw.refusal("The sweep's command writes it again"))?;
    let folder = Folder::at(&path.with_file_name(".."))?;
    let share = runs.into_iter().skip(part).step_by(parts.get());
    let runs: Vec<usize> = share.filter(|&index| index < plan.runs()).collect();
    for (part, digest) in &plan.code {
        let refuse = |problem| Error::BadInput(format!("{}: {problem}", path.display()));
        let code = folder.code().find(context, part, digest).map_err(|error| refuse(error.to_string()))?;
        context.adopt(code).map_err(refuse)?;
    }
    if let Some(Series { protocol, .. }) = plan.series.iter().find(|series| !series.protocol.is_installed()) {
        return Err(Error::BadInput(format!(
            "{}: this program lacks the protocol {protocol}",
            path.display()
        )));
    }
    // GNU parallel starts a part for each core. Slurm shows a task only its own cores, and limits it itself.
    let memory_share = memory::share(1, parallel::cores().min(parts.get()));
    let files = Files::as_planned(context, &plan.files, folder.inputs().sources(&plan.files));
    local::work(&folder, &plan, &files, &runs, 1, memory_share, listener)
}

/// Returns the file's path. Its name tells its content, so a later sweep never changes it.
fn store(folder: &Folder, plan: &Plan, runs: &[usize]) -> Result<String, Error> {
    let batch = Batch { format: FORMAT, plan: plan.clone(), runs: runs.to_vec() };
    let name = format!("{BATCHES}/{}.json", digest::of(&serde_json::to_string(&batch).expect("plain data")));
    let path = folder.path().join(name);
    atomic::write_json(&path, &batch)?;
    Ok(path.display().to_string())
}

/// It trusts the code that this very sweep has stored.
fn work_command(context: &Context, plan: &Plan, batch: &str) -> Result<String, Error> {
    let trust = (!plan.code.is_empty()).then_some("--trust-code");
    shell::routemend(&context.worker, &["work"].into_iter().chain(trust).chain([batch]).collect::<Vec<_>>())
}

pub fn commands(
    context: &Context,
    folder: &Folder,
    plan: &Plan,
    runs: &[usize],
) -> Result<Vec<String>, Error> {
    let command = work_command(context, plan, &store(folder, plan, runs)?)?;
    if command.contains('\n') {
        return Err(Error::BadInput(
            "a path with a line break in it cannot be printed on one line".to_owned(),
        ));
    }
    Ok((0..runs.len()).map(|part| format!("{command} {part} {}", runs.len())).collect())
}

pub fn report_command(context: &Context, folder: &Folder) -> Result<String, Error> {
    shell::routemend(&context.worker, &["report", &folder.path().display().to_string()])
}

/// Submits one array, whose tasks share the runs if it cannot have a task for each; then the report.
pub fn submit(
    context: &Context,
    folder: &Folder,
    plan: &Plan,
    runs: &[usize],
    most_tasks: Option<NonZero<usize>>,
    listener: Listener,
) -> Result<(), Error> {
    let most = array_size(&slurm("scontrol", &["show", "config"])?);
    let tasks = most_tasks.into_iter().map(NonZero::get).fold(most.min(runs.len()), usize::min);
    let batch = store(folder, plan, runs)?;
    let stem = batch.trim_end_matches(".json");
    let submit = |option: String, suffix: &str, command: String| {
        let script = format!("{stem}{suffix}.sh");
        folder.write(&script, format!("#!/bin/sh\nexec {command}\n").as_bytes())?;
        sbatch(&option, &log_pattern(stem), &script)
    };
    let work = format!("{} \"$SLURM_ARRAY_TASK_ID\" {tasks}", work_command(context, plan, &batch)?);
    let throttle = context.jobs.map(|count| format!("%{count}")).unwrap_or_default();
    let array = submit(format!("--array=0-{}{throttle}", tasks - 1), "", work)?;
    listener(Progress::Submitted { job: &array, runs: runs.len(), tasks });
    let report =
        submit(format!("--dependency=afterany:{array}"), "-report", report_command(context, folder)?)?;
    listener(Progress::ReportScheduled { job: &report, logs: &Path::new(stem).with_file_name("") });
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
