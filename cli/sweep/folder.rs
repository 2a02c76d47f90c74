//! A result folder. Every file in it appears whole or not at all, whoever else is writing.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::plan::{FORMAT, Plan};
use crate::error::Error;
use crate::result::{self, RunResult};

const PLAN: &str = "sweep.json";
const RUNS: &str = "runs";
const FAILED: &str = "failed";
const LOCKS: &str = ".locks";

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

/// Reads a JSON file whose key `format` is at most `newest`.
pub fn read_json<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<T, Error> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let refuse = |cause: String| Error::BadInput(format!("{}: {cause}", path.display()));
    let damaged =
        |error: serde_json::Error| refuse(format!("the file is damaged, or not routemend's: {error}"));
    let text = crate::text_file::read(path, crate::inputs::MAX_BYTES)?;
    let Version { format } = serde_json::from_str(&text).map_err(damaged)?;
    if format > newest {
        return Err(refuse(format!(
            "it has format {format}, and this routemend reads formats up to {newest}"
        )));
    }
    serde_json::from_str(&text).map_err(damaged)
}

fn write_atomically(path: &Path, content: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    // As any new file, for others on a shared disk; the umask still applies.
    let mut file = tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    file.as_file_mut().write_all(content)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

impl Folder {
    pub fn at(path: &Path) -> Result<Self, Error> {
        crate::scenario::absolute(path).map(|path| Self(path.into())).map_err(Error::BadInput)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Creates it if need be, and notes the plan as its latest.
    pub fn begin(&self, plan: &Plan) -> Result<(), Error> {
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
        self.write_json(PLAN, plan)
    }

    pub fn plan(&self) -> Result<Option<Plan>, Error> {
        let path = self.0.join(PLAN);
        path.exists().then(|| read_json(&path, FORMAT)).transpose()
    }

    pub fn write(&self, name: &str, content: &[u8]) -> Result<(), Error> {
        let path = self.0.join(name);
        write_atomically(&path, content)
            .map_err(|error| Error::Failed(format!("cannot write {}: {error}", path.display())))
    }

    pub fn write_json(&self, name: &str, value: &impl Serialize) -> Result<(), Error> {
        self.write(name, (serde_json::to_string(value).expect("plain data") + "\n").as_bytes())
    }

    /// A result that something else has damaged counts as missing.
    pub fn has_result(&self, name: &str) -> bool {
        read_json::<RunResult>(&self.0.join(format!("{RUNS}/{name}.json")), result::FORMAT).is_ok()
    }

    pub fn store(&self, name: &str, result: &RunResult) -> Result<(), Error> {
        self.write_json(&format!("{RUNS}/{name}.json"), result)?;
        let _ = fs::remove_file(self.0.join(format!("{FAILED}/{name}.json")));
        Ok(())
    }

    pub fn store_failure(&self, name: &str, failure: &Failure) -> Result<(), Error> {
        self.write_json(&format!("{FAILED}/{name}.json"), failure)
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

    pub fn results(&self) -> impl Iterator<Item = Result<RunResult, Error>> {
        self.list(RUNS).into_iter().map(|path| read_json(&path, result::FORMAT))
    }

    pub fn failures(&self) -> Vec<Failure> {
        let is_open =
            |path: &&PathBuf| path.file_name().is_some_and(|name| !self.0.join(RUNS).join(name).exists());
        self.list(FAILED).iter().filter(is_open).flat_map(|path| read_json(path, FORMAT)).collect()
    }

    fn list(&self, part: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.0.join(part)).into_iter().flatten().flatten();
        let is_ours = |name: &str| name.ends_with(".json") && !name.starts_with('.');
        let ours = entries.filter(|entry| entry.file_name().to_str().is_some_and(is_ours));
        let mut paths: Vec<PathBuf> = ours.map(|entry| entry.path()).collect();
        paths.sort();
        paths
    }
}
