//! The results in a folder. Each has a name that follows from what it is, so that no run counts twice.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::json::{self, Flaw, FlawKind};
use crate::code::Digests;
use crate::digest;
use crate::protocol::Protocol;
use crate::result::{self, RunResult};
use crate::scenario::Scenario;

fn start_of_name(protocol: &Protocol, seed: u64) -> String {
    format!("{protocol}-seed{seed}-")
}

/// It differs between any two runs that could differ in their result. Files count by content, and not by path.
pub fn name(
    versions: [&str; 2],
    series: Option<&str>,
    protocol: &Protocol,
    seed: u64,
    scenario: &Scenario,
    code: &Digests,
) -> String {
    let mut scenario = scenario.clone();
    scenario.rename_files(|_| PathBuf::new());
    let mut text = serde_json::to_string(&(versions, series, scenario)).expect("a scenario is plain data");
    text.extend(code.iter().map(|(part, digest)| format!(" {part}={digest}")));
    start_of_name(protocol, seed) + &digest::of(&text)
}

fn check_name(result: &RunResult, stem: &str) -> Result<(), String> {
    let RunResult { version, ns3_version, series, protocol, seed, scenario, code, .. } = result;
    let Some(rest) = stem.strip_prefix(&start_of_name(protocol, *seed)) else {
        return Err(format!("it holds the run of {protocol} with seed {seed}, which its name does not say"));
    };
    let fits = if result.is_named_by_content() {
        stem == name([version, ns3_version], series.as_deref(), protocol, *seed, scenario, code)
    } else {
        digest::has_form(rest)
    };
    if fits { Ok(()) } else { Err("its name is not that of the run that it holds; is it a copy?".to_owned()) }
}

fn read(path: &Path) -> Result<RunResult, Flaw> {
    let result: RunResult = json::read(path, result::FORMAT)?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let checked = check_name(&result, &stem)
        .and_then(|()| result.check().map_err(|problem| format!("it contradicts itself: {problem}")));
    checked.map(|()| result).map_err(|problem| Flaw {
        path: path.to_owned(),
        kind: FlawKind::Untrue,
        problem,
    })
}

pub struct Runs(pub PathBuf);

impl Runs {
    pub fn path_of(&self, name: &str) -> PathBuf {
        self.0.join(format!("{name}.json"))
    }

    /// None if there is no such file.
    pub fn read(&self, name: &str) -> Option<Result<RunResult, Flaw>> {
        Some(self.path_of(name)).filter(|path| path.exists()).map(|path| read(&path))
    }

    pub fn all(&self) -> impl Iterator<Item = (PathBuf, Result<RunResult, Flaw>)> + use<> {
        // The name of another release's result cannot be worked out, so a copy may have one of the right form.
        let mut seen = HashSet::new();
        json::list(&self.0).into_iter().map(move |path| {
            let result = read(&path).and_then(|result| {
                let RunResult { version, ns3_version, series, protocol, seed, scenario, code, .. } = &result;
                let run = || {
                    serde_json::json!([version, ns3_version, series, protocol, seed, scenario, code])
                        .to_string()
                };
                if result.is_named_by_content() || seen.insert(digest::of(&run())) {
                    return Ok(result);
                }
                Err(Flaw {
                    path: path.clone(),
                    kind: FlawKind::Untrue,
                    problem: "another file holds this run".to_owned(),
                })
            });
            (path, result)
        })
    }
}
