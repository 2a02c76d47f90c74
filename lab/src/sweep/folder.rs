//! A result folder.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::atomic;
use super::copies::Copies;
use super::json::{self, FlawKind};
use super::plan::{FORMAT, Plan};
use super::runs::Runs;
use super::stored_code::StoredCode;
use crate::error::Error;
use crate::result::RunResult;

pub const PAGE: &str = "report.html";
pub const CSV: &str = "results.csv";
pub const FIGURES: &str = "figures";
const PLAN: &str = "sweep.json";
const RUNS: &str = "runs";
const INPUTS: &str = "inputs";
const CODE: &str = "code";
const FAILED: &str = "failed";
const LOCKS: &str = ".locks";
const START_OF_CSV: &[u8] = b"protocol,seed,";

pub struct Folder(PathBuf);

/// While it lives, no other process starts the run. The system ends it if this process dies.
pub struct Claim {
    path: PathBuf,
    _lock: Option<File>,
}

impl Drop for Claim {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

#[derive(Serialize, Deserialize)]
pub struct Failure {
    pub format: u32,
    pub command: String,
    pub error: String,
}

impl Folder {
    pub fn at(path: &Path) -> Result<Self, Error> {
        crate::scenario::absolute(path).map(|path| Self(path.into())).map_err(Error::BadInput)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn runs(&self) -> Runs {
        Runs(self.0.join(RUNS))
    }

    pub fn inputs(&self) -> Copies {
        Copies(self.0.join(INPUTS))
    }

    pub fn code(&self) -> StoredCode {
        StoredCode(self.0.join(CODE))
    }

    pub fn plan(&self) -> Result<Option<Plan>, Error> {
        let path = self.0.join(PLAN);
        let advice =
            "If it is routemend's, delete it and give the same command again: no finished run is lost";
        path.exists().then(|| json::read(&path, FORMAT).map_err(|flaw| flaw.refusal(advice))).transpose()
    }

    /// Those among its folders of these names that have a plan.
    pub fn studies(&self, names: &[&'static str]) -> Result<Vec<(&'static str, Self)>, Error> {
        let mut studies = Vec::new();
        for &name in names {
            let inner = Self(self.0.join(name));
            studies.extend(inner.plan()?.map(|_| (name, inner)));
        }
        Ok(studies)
    }

    pub fn holds_no_results(&self) -> Error {
        Error::BadInput(format!("{} holds no results; sweep or reproduce makes them", self.0.display()))
    }

    /// Refuses to let a report replace files that no report has written. `is_used` tells whether one may have.
    pub fn check_spares_files(&self, is_used: impl FnOnce() -> Result<bool, Error>) -> Result<(), Error> {
        let figures =
            fs::read_dir(self.0.join(FIGURES)).into_iter().flatten().flatten().map(|entry| entry.path());
        let figures = figures.filter(|path| path.extension().is_some_and(|extension| extension == "svg"));
        // First the files, since another sweep may be filling the folder, and it writes them last.
        let found =
            [CSV, PAGE].map(|name| self.0.join(name)).into_iter().chain(figures).find(|path| path.is_file());
        let mut start = Vec::new();
        let _ = File::open(self.0.join(CSV))
            .and_then(|csv| csv.take(START_OF_CSV.len() as u64).read_to_end(&mut start));
        match found {
            Some(path) if !START_OF_CSV.starts_with(&start) || !is_used()? => Err(Error::BadInput(format!(
                "{} is not from a report of this folder, and a report would replace it; move it, or use another folder",
                path.display()
            ))),
            _ => Ok(()),
        }
    }

    /// Refuses a plan that would mix with another, or replace what is not its own. It changes nothing.
    pub fn check_takes(&self, plan: &Plan) -> Result<(), Error> {
        let what =
            |plan: &Plan| plan.study.as_ref().map_or_else(|| "a sweep".to_owned(), |study| study.identity());
        if let Some(earlier) = self.plan()?.filter(|earlier| what(earlier) != what(plan)) {
            return Err(Error::BadInput(format!(
                "{} holds {}, which does not mix with {}; choose another --out",
                self.0.display(),
                what(&earlier),
                what(plan)
            )));
        }
        let mut has_results = false;
        for (_, result) in self.runs().all() {
            match result {
                Err(flaw) if flaw.kind == FlawKind::Newer => return Err(flaw.refusal("")),
                result => has_results |= result.is_ok(),
            }
        }
        self.check_spares_files(|| Ok(has_results || self.plan()?.is_some()))
    }

    /// Creates it if need be, copies the plan's files, and notes the plan as its latest.
    pub fn begin(&self, plan: &Plan) -> Result<(), Error> {
        for part in [RUNS, LOCKS] {
            fs::create_dir_all(self.0.join(part)).map_err(|error| {
                let message = format!("cannot write {}: {error}", self.0.display());
                if error.kind() == io::ErrorKind::StorageFull {
                    Error::Failed(message)
                } else {
                    Error::BadInput(message)
                }
            })?;
        }
        self.inputs().add_scenario(Path::new(plan.base.source()))?;
        plan.files.iter().try_for_each(|input| self.inputs().add(input))?;
        atomic::write_json(&self.0.join(PLAN), plan)
    }

    pub fn write(&self, name: &str, content: &[u8]) -> Result<(), Error> {
        atomic::write(&self.0.join(name), content)
    }

    pub fn store(&self, name: &str, result: &RunResult) -> Result<(), Error> {
        atomic::write_json(&self.runs().path_of(name), result)?;
        let _ = fs::remove_file(self.0.join(format!("{FAILED}/{name}.json")));
        Ok(())
    }

    pub fn store_failure(&self, name: &str, failure: &Failure) -> Result<(), Error> {
        atomic::write_json(&self.0.join(format!("{FAILED}/{name}.json")), failure)
    }

    /// None if another process has the run, and this one is not to wait for it.
    pub fn claim(&self, name: &str, waits: bool) -> Option<Claim> {
        let path = self.0.join(LOCKS).join(name);
        // Without locks, as on some network disks, a run may be done twice, with the same result.
        let lock = File::create(&path).ok();
        match lock.as_ref().map(|file| (file, file.try_lock())) {
            Some((file, Err(TryLockError::WouldBlock))) if waits => drop(file.lock()),
            Some((_, Err(TryLockError::WouldBlock))) => return None,
            _ => {}
        }
        Some(Claim { path, _lock: lock })
    }

    pub fn failures(&self) -> Vec<Failure> {
        let is_open =
            |path: &&PathBuf| path.file_name().is_some_and(|name| !self.0.join(RUNS).join(name).exists());
        json::list(&self.0.join(FAILED))
            .iter()
            .filter(is_open)
            .flat_map(|path| json::read(path, FORMAT))
            .collect()
    }
}
