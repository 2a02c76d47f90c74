//! Does a result folder's runs again, from what it holds, and finds what differs.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::code::Code;
use crate::context::{Context, Listener, Progress};
use crate::error::Error;
use crate::outputs::Outputs;
use crate::parallel::on_threads;
use crate::result::RunResult;
use crate::scenario::{Files, InputFile, attributes};
use crate::simulation::{self, Job, Messages, memory};
use crate::sweep::folder::Folder;
use crate::sweep::json::{self, FlawKind};

/// How one stored result compares with its run done again.
#[derive(Debug)]
#[non_exhaustive]
pub struct Repetition {
    /// The result; or the folder, if it lacks runs of its sweep.
    pub file: PathBuf,
    /// A sentence for each figure that differs, or one for why the run could not be compared. Empty if all agree.
    pub differences: Vec<String>,
}

pub fn rerun(
    context: &Context,
    path: &Path,
    parts: &[&'static str],
    inputs: &[PathBuf],
    listener: Listener,
) -> Result<Vec<Repetition>, Error> {
    let top = Folder::at(path)?;
    let studies = top.studies(parts)?;
    let (files, mut code) = (Files::new(context), BTreeMap::new());
    let (mut jobs, mut repetitions, mut makers) = (Vec::new(), Vec::new(), BTreeSet::new());
    for folder in [&top].into_iter().chain(studies.iter().map(|(_, study)| study)) {
        let before = jobs.len();
        for (file, result) in folder.runs().all() {
            match result {
                Ok(result) => {
                    makers.insert(result.maker());
                    jobs.push((prepare(&files, folder, inputs, &mut code, result, &file)?, file));
                }
                Err(flaw) if flaw.kind == FlawKind::Newer => return Err(flaw.refusal("")),
                Err(flaw) => repetitions.push(Repetition { file, differences: vec![flaw.problem] }),
            }
        }
        let (found, planned) = (jobs.len() - before, folder.plan()?.map_or(0, |plan| plan.distinct_runs()));
        if found < planned {
            let problem = format!("the sweep has {planned} runs, and only {found} have a sound result");
            repetitions.push(Repetition { file: folder.path().to_owned(), differences: vec![problem] });
        }
    }
    if jobs.is_empty() && repetitions.is_empty() {
        return Err(top.holds_no_results());
    }
    let own = RunResult::own_maker();
    for maker in makers.into_iter().filter(|maker| *maker != own) {
        context.warn(format!("results of {maker} are repeated by {own}, so figures may differ"));
    }

    listener(Progress::Began(jobs.len()));
    let at_once = context.at_once(jobs.len());
    let memory_share = memory::share(at_once, at_once);
    repetitions.extend(on_threads(at_once, &jobs, |(job, file)| {
        let again = simulation::run(context, job, memory_share, listener, Messages::Kept);
        listener(Progress::Ended);
        let differences = again.and_then(|again| compare(file, &again));
        let differences = differences.unwrap_or_else(|cause| vec![format!("the run failed: {cause}")]);
        Repetition { file: file.clone(), differences }
    }));
    repetitions.sort_by(|a, b| a.file.cmp(&b.file));
    Ok(repetitions)
}

fn prepare(
    files: &Files,
    folder: &Folder,
    given: &[PathBuf],
    found: &mut BTreeMap<(String, String), Code>,
    result: RunResult,
    file: &Path,
) -> Result<Job, Error> {
    let refuse = |problem: String| Error::BadInput(format!("{}: {problem}", file.display()));
    let RunResult { protocol, seed, mut scenario, code, .. } = result;
    let code = code.into_iter().map(|key| match found.entry(key) {
        Entry::Occupied(known) => Ok(known.get().clone()),
        Entry::Vacant(new) => {
            let code = folder.code().find(files.context, &new.key().0, &new.key().1)?;
            Ok(new.insert(code).clone())
        }
    });
    let code: Vec<Code> = code.collect::<Result<_, Error>>().map_err(|error| refuse(error.to_string()))?;
    // Only the worker runs the code, so only it can tell what that defines.
    if code.is_empty() && !protocol.is_installed() {
        return Err(refuse(format!(
            "this program lacks the protocol {protocol}; use the command of its crate"
        )));
    }
    // A folder from elsewhere gets no attribute that a scenario could not.
    attributes::settle(&mut scenario, files).map_err(refuse)?;
    let mut job = Job::new(&protocol, seed, scenario, Outputs::default(), code);
    for (input, reading) in job.scenario.inputs() {
        let InputFile { path, digest, .. } = &input;
        let copy = folder.inputs().copy_of(&input);
        let mut candidates = copy.iter().chain(given).chain([path]);
        let found = candidates.find(|candidate| files.holds(candidate, &input, &reading));
        let found = found.ok_or_else(|| {
            refuse(format!(
                "the folder has no sound copy of {}, and no file there has its content; name one that has with --input",
                path.display()
            ))
        })?;
        job.sources.insert(digest.clone(), found.clone());
    }
    Ok(job)
}

/// By the file's own keys, since an earlier release wrote fewer.
fn compare(file: &Path, again: &RunResult) -> Result<Vec<String>, String> {
    let stored: Value = json::read(file, u32::MAX).map_err(|flaw| flaw.problem)?;
    let again = serde_json::to_value(again).expect("a result is plain data");
    let mut differences = Vec::new();
    for (key, stored) in stored.as_object().into_iter().flatten() {
        if !["version", "ns3_version", "scenario", "series"].contains(&key.as_str()) {
            list_differences(key, stored, &again[key], &mut differences);
        }
    }
    Ok(differences)
}

fn list_differences(key: &str, stored: &Value, again: &Value, differences: &mut Vec<String>) {
    match (stored, again) {
        (Value::Object(one), Value::Object(other)) => {
            for name in one.keys().chain(other.keys().filter(|name| !one.contains_key(*name))) {
                list_differences(&format!("{key}.{name}"), &stored[name], &again[name], differences);
            }
        }
        (Value::Array(one), Value::Array(other)) => {
            for index in 0..one.len().max(other.len()) {
                list_differences(&format!("{key}.{index}"), &stored[index], &again[index], differences);
            }
        }
        // A tool that rewrites JSON may turn 1.0 into 1.
        _ if stored == again || stored.as_f64().is_some_and(|number| Some(number) == again.as_f64()) => {}
        _ => differences.push(format!("{key} was {stored}, and is {again}")),
    }
}
